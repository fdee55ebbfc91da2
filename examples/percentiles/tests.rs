use crate::numbers;
use crate::table::Table;

fn read(bytes: impl AsRef<[u8]>) -> Result<(Vec<f64>, usize), String> {
    let numbers = Table::parse(bytes.as_ref(), "wait ms").and_then(|table| numbers::read(&table));
    numbers.map(|numbers| (numbers.values, numbers.blanks)).map_err(|error| error.to_string())
}

const PLAIN: &str = "name,Wait MS\na,1.5\n\"b, c\",\nd,2000\n";

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    let marked = format!("\u{feff}{PLAIN}");
    let texts = [
        PLAIN,
        &marked,
        &PLAIN.replace('\n', "\r\n"),
        &PLAIN.replace('\n', "\r"),
        PLAIN.trim_end(),
        &format!("Waits, by name\n\n{PLAIN},\n"),
        &format!("wait ms,\n{PLAIN}"),
        "sep=;\nname;Wait MS\na;1,5\nb, c;\nd;2.000\n",
        " wait  MS \tname\n 1.5 \ta\n\tb\n2,000\td\t\n",
    ];
    let encoded = [
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(PLAIN, u16::to_le_bytes),
        b"name,Wait MS\ncaf\xE9,1.5\nb,\nd,2e3".to_vec(),
    ];
    for bytes in texts.map(|text| text.as_bytes().to_vec()).into_iter().chain(encoded) {
        assert_eq!(read(&bytes), Ok((vec![1.5, 2000.0], 1)), "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn what_is_ambiguous_is_refused_with_its_line_and_cause() {
    for (text, expected) in [
        ("wait ms;x\n1,234;a\n", "line 2: \"1,234\" could be 1234 or 1.234"),
        ("wait ms;x\n7;a\n1.234;a\n", "line 3: \"1.234\" could be"),
        ("wait ms;x\n1.5;a\n2,5;a\n", "line 3: \"2,5\" is not a number"),
        ("wait ms\r\n1\r\n\r\nNaN\r\n", "line 4: \"NaN\" is not a number"),
        ("wait ms\n1,5\n", "line 2 has 2 cells"),
        ("a,wait ms,b\n1,2\n", "line 2 has 2 cells"),
        ("wait ms,note\n1,\"open\n2,x\n", "line 2: a quote is opened"),
        ("Wait ms,WAIT MS\n1,2\n", "line 1: 2 columns are called"),
        ("x,wait ms\na,1\nTotal,1\n", "line 3 looks like a row of totals"),
        ("wait ms\n9007199254740993\n", "line 2: 9007199254740993 has too many digits"),
        ("x,wait ms\na,\n", "no numbers"),
        ("a;b\n1;2\n", "line 1 has \"a\", \"b\""),
        ("\n", "empty"),
    ] {
        let error = read(text).unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn it_prints_nearest_rank_percentiles_and_the_largest() {
    let (file, mut out) = (tempfile::NamedTempFile::new().unwrap(), Vec::new());
    let rows: Vec<String> = (0..5000).map(|row| (row * 7919 % 5000 + 1).to_string()).collect();
    std::fs::write(&file, format!("ms\n{}", rows.join("\n"))).unwrap();
    crate::run(&[file.path().into(), "ms".into()], &mut out).unwrap();
    let expected =
        "5000 values, 0 blank cells\np50 2500\np90 4500\np99 4950\np99.9 4995\nlargest 5000 4999 ";
    assert!(String::from_utf8(out).unwrap().starts_with(expected));
}
