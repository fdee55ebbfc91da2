//! What people write in a table besides data.

use std::sync::LazyLock;

use foldhash::HashMap;
use itertools::Itertools;

const MISSING: &str = "na n/a n.a. #n/a <na> nan -nan null (null) none nil \\n - -- – — . ?";

const UNITS: &str = "% ‰ ns µs μs us ms s sec secs seconds milliseconds min minutes h hours days \
    years nm µm mm cm m km ft mi m2 m² m3 m³ mg g kg t lb lbs ml l L m/s km/h mph knots kt °C °F \
    ° K Pa hPa kPa bar psi Hz kHz MHz GHz V mV mA W kW kWh dB rpm ppm B kB KB MB GB KiB MiB GiB \
    bytes pcs count USD EUR GBP JPY CHF CNY INR $ € £ ¥ 円 元";

/// What a row of units has above a column that has none, or a row of types above any.
const UNIT_FILLERS: &str = "unit units einheit unité unidad 単位 单位 name id text string str int \
    integer float double number numeric date datetime bool boolean yyyy-mm-dd";

const NOTE_OPENINGS: &str = "source sources note notes footnote generated exported quelle hinweis \
    anmerkung fuente nota notas fonte bron källa źródło источник примечание 出典 注 来源 資料 출처";

const TOTALS: &str = "total totals sum totale totali totales totaux totaal totalt totais summe \
    summa suma soma somme somma gesamt insgesamt razem ogółem celkem spolu összesen yhteensä \
    ukupno skupaj kokku toplam jumlah tổng итого всего итог разом усього всього общо σύνολο \
    المجموع الإجمالي مجموع סה\"כ कुल รวม 合計 合计 総計 总计 總計 計 总和 합계 총계";

const SURE_TOTALS: &str = "subtotal subtotals sub-total sous-total subtotale subtotaal grandtotal \
    zwischensumme gesamtsumme gesamtergebnis подытог 小計 小计 소계";

const WHOLES: &str = "all overall combined alle ergebnis ensemble tous todos tutti все 全体 全部";

const AVERAGES: &str = "average avg mean median stddev stdev std durchschnitt mittelwert moyenne \
    promedio média gemiddelde среднее 平均 平均值 평균";

const EXTREMES: &str = "min max minimum maximum count rows records anzahl";

/// What a word says that its row may be.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Summary {
    /// No category is called this, as with "subtotal".
    SureTotal,
    Total,
    /// Often a category too, as with "all".
    Whole,
    Average,
    /// Often a name or a category too, as with "Max".
    Extreme,
    /// No word at all, in the first cell.
    Blank,
}

pub fn summary_word(lowercase: &str) -> Option<Summary> {
    static WORDS: LazyLock<HashMap<&str, Summary>> = LazyLock::new(|| {
        let lists = [
            (SURE_TOTALS, Summary::SureTotal),
            (TOTALS, Summary::Total),
            (WHOLES, Summary::Whole),
            (AVERAGES, Summary::Average),
            (EXTREMES, Summary::Extreme),
        ];
        let words = lists.map(|(list, kind)| list.split(' ').map(move |word| (word, kind)));
        words.into_iter().flatten().chain([("grand total", Summary::SureTotal)]).collect()
    });
    WORDS.get(lowercase).copied()
}

/// Also drops the byte order mark that joining files leaves, and DOS's end-of-file mark.
pub fn trim(text: &str) -> &str {
    match text.as_bytes() {
        [b'!'..=b'~', .., b'!'..=b'~'] | [b'!'..=b'~'] => text,
        _ => text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}' || c == '\x1A'),
    }
}

/// The same for names that differ only in case, spacing or the quotes around them.
pub fn fold(text: &str) -> String {
    text.trim_matches('"').split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase()
}

/// The columns of that name. numpy puts `# ` before the first.
pub fn columns_called(name: &str, names: &[String]) -> Vec<usize> {
    let name = fold(name);
    let plain = names.iter().positions(|text| fold(text) == name).collect_vec();
    let is_behind_a_mark = names[0].strip_prefix('#').is_some_and(|text| fold(text.trim()) == name);
    if plain.is_empty() && is_behind_a_mark { vec![0] } else { plain }
}

pub fn has_digit(text: &str) -> bool {
    text.bytes().any(|byte| byte.is_ascii_digit())
}

pub fn list(names: &[String]) -> String {
    names.iter().take(40).map(|name| excerpt(name)).join(", ")
}

/// Quoted and cut short, for a message.
pub fn excerpt(text: &str) -> String {
    format!("{:?}", text.chars().take(60).collect::<String>())
}

fn is_among(list: &str, text: &str) -> bool {
    list.split(' ').any(|word| word.eq_ignore_ascii_case(text))
}

pub fn is_missing(text: &str) -> bool {
    let is_short = text.len() <= "(null)".len() && !text.ends_with(|c: char| c.is_ascii_digit());
    text.is_empty() || (is_short && is_among(MISSING, text))
}

pub fn is_unit(text: &str) -> bool {
    text.len() <= "milliseconds".len() && UNITS.split(' ').any(|unit| unit == text)
}

pub fn suits_a_row_of_units(text: &str) -> bool {
    let is_bracketed = text.starts_with(['(', '[']) && text.ends_with([')', ']']);
    is_bracketed || is_unit(text.trim_start_matches("in ")) || is_among(UNIT_FILLERS, text)
}

/// As "Source: …" and "* estimated" do.
pub fn opens_like_a_note(text: &str) -> bool {
    let heading = text.split_once([':', '：']).map(|(heading, _)| fold(heading));
    ["# ", "* ", "** ", "†", "©", "※", "```"].iter().any(|mark| text.starts_with(mark))
        || heading.is_some_and(|heading| heading.split(' ').any(|w| is_among(NOTE_OPENINGS, w)))
}
