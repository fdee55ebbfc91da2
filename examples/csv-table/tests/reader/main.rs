//! Small files, and the values that they hold.

mod exports;

use csv_table::{Numbers, Options, Source, Table};
use encoding_rs::{BIG5, GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};

fn read_column(bytes: impl AsRef<[u8]>, column: &str) -> Result<(Vec<f64>, usize), String> {
    let options = Options::default();
    let numbers = Source::new(bytes.as_ref().to_vec(), column, &options)
        .and_then(|source| Numbers::read(&Table::read(&source, column, &options)?, &options));
    numbers.map(|numbers| (numbers.values, numbers.blanks)).map_err(|error| error.to_string())
}

fn read(bytes: impl AsRef<[u8]>) -> Result<(Vec<f64>, usize), String> {
    read_column(bytes, "wait ms")
}

/// Each file's column `ms` has these values.
#[track_caller]
fn assert_values(cases: &[(&str, &[f64])]) {
    let results = cases.iter().map(|&(text, expected)| (text, expected, read_column(text, "ms")));
    let wrong: Vec<_> = results
        .filter(|(_, expected, found)| !found.as_ref().is_ok_and(|found| found.0 == *expected))
        .map(|case| format!("{case:?}"))
        .collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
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
        ("wait ms\r\n1\r\n\r\n1e999\r\n", "line 4: \"1e999\" is not a number"),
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
fn the_separator_is_the_one_under_which_header_and_rows_agree() {
    assert_values(&[
        ("host\tms\ttags\nh1\t3\ta;ms;b;c\nh2\t8\td;4;e;f\n", &[3.0, 8.0]),
        ("ms,doc\n3,\"|x|ms|y|\n|-|-|-|\n|a|1|b|\"\n8,none\n", &[3.0, 8.0]),
        ("name, first;ms\nx, y;1,5\nz;2\n", &[1.5, 2.0]),
        ("sep=:\nms:x\n3:a\n", &[3.0]),
        ("ms\n1,5\n2\n", &[1.5, 2.0]),
        ("ms\n\nsite\tms\na\t3\n", &[3.0]),
        ("Unit,ms\nDate,today\n\nsite,ms,note\na,3,x\nb,8,y\n", &[3.0, 8.0]),
        ("Exported,today\nsite,ms\na,3\nb,8\n", &[3.0, 8.0]),
        ("site, note, ms\na, \"b, c\", 3\n", &[3.0]),
    ]);
}

#[test]
fn quotes_swallow_no_rows() {
    assert_values(&[
        ("say\tms\n\"Well\t9\nplain\t8\na \"b\" c\t2\n", &[9.0, 8.0, 2.0]),
        ("a\tb\tms\nx\ty\t1\n\"\t\"\t5\n", &[1.0, 5.0]),
        ("size,ms\n3/4\" wide,1\n\"Big\" bend,5\n", &[1.0, 5.0]),
        ("ms,address\n1,\"2 Elm St\nSalem, OR\"\n5,\"say \"\"hi\"\"\"\n", &[1.0, 5.0]),
    ]);
}

#[test]
fn legacy_characters_stay_whole_and_names_are_found_in_them() {
    // The second byte of each file's first label is a bar.
    for (encoding, label) in [(SHIFT_JIS, "ポンプ"), (GBK, "東"), (BIG5, "四")] {
        let text = format!("name|wait ms|note\n{label}|70|\nb|90|\n");
        let bytes = encoding.encode(&text).0;
        assert_eq!(bytes.iter().filter(|&&byte| byte == b'|').count(), 7);
        assert_eq!(read(bytes), Ok((vec![70.0, 90.0], 0)), "{label}");
    }
    assert_eq!(read(b"name|wait ms\ncaf\xE9|70\nb|90\n"), Ok((vec![70.0, 90.0], 0)));
    for (encoding, name) in [(SHIFT_JIS, "時間"), (WINDOWS_1251, "Время"), (WINDOWS_1252, "Durée")]
    {
        let text = format!("id,{name}\na,7\n");
        assert_eq!(read_column(encoding.encode(&text).0, name), Ok((vec![7.0], 0)));
    }
}

#[test]
fn numbers_are_read_as_people_write_them() {
    assert_values(&[
        ("x;ms\na;1.234,5\nb;1 000\nc;1’500\n", &[1234.5, 1000.0, 1500.0]),
        ("x;ms\na;1.200\nb;1.200.000\n", &[1200.0, 1_200_000.0]),
        ("x\tms\na\t12,34,567\nb\t(3.5)\nc\t2-\nd\t１２\n", &[1_234_567.0, -3.5, -2.0, 12.0]),
        ("x,ms\na,$5\nb,-$2.50\n", &[5.0, -2.5]),
        ("x,ms\na,5 ms\nb,7ms\n", &[5.0, 7.0]),
        ("x,ms\na,1.200\nb,12.500\n", &[1.2, 12.5]),
        ("x,ms\na,7\nb,1.125\n", &[7.0, 1.125]),
        ("x\tms\n0.5\t1.200\n0.7\t12.500\n", &[1.2, 12.5]),
    ]);
}

#[test]
fn missing_values_count_with_the_blanks() {
    let text = "x,wait ms\na,4\nb,NA\nc,N/A\nd,null\ne,NaN\nf,\\N\ng,-\nh,\ni,6\n";
    assert_eq!(read(text), Ok((vec![4.0, 6.0], 7)));
    assert_eq!(read("wait ms\n4\n\n \n6\n\n\n"), Ok((vec![4.0, 6.0], 2)));
    assert_eq!(read("wait ms\r\r\n4\r\r\n6\r\r\n"), Ok((vec![4.0, 6.0], 0)));
}

#[test]
fn rows_that_are_not_data_are_left_out() {
    let texts = [
        "x,ms\na,120\nb,47\nc,905\nTotal,1072\nSource: a probe,\n",
        "x,ms\nGesamt,1072\na,120\nb,47\nc,905\n",
        "ms,x\n120,a\n47,b\n905,c\n1072,合計\n",
        "x;ms\na;120\nb;47\nc;905\nTotal (all sites);1.072\n\nFigures are provisional\n",
        "x,ms\na,120\nb,47\nc,905\n,1072\n",
        "x,ms\na,120\nb,47\nTotal,1072\nc,905\n",
        "x,ms\na,120\nb,47\nc,905\nSum,1072\nAverage,357.3\nMax,905\n",
        "x,y,ms\nn,a,120\nn,b,47\nn total,,167\ns,c,905\ns total,,905\nGrand Total,,1072\n",
        "x,ms\nTotal,1072\nSubtotal,167\na,120\nb,47\nSubtotal,905\nc,905\n",
        "x,ms\n,[ms]\na,120\nb,47\nc,905\n",
        "x,ms\n---,---\na,120\n# a remark\nb,47\nc,905\n(3 rows)\n",
        "Waits\nx,ms\na,120\nb,47\n\u{feff}Waits\n\"X\",MS\nc,905\n",
    ];
    assert_values(&texts.map(|text| (text, &[120.0, 47.0, 905.0][..])));
    assert_values(&[
        ("x,ms\na,120\nb,47\nJumla,167\nc,905\nd,31\nJumla,936\n", &[120.0, 47.0, 905.0, 31.0]),
        ("x,ms\na,33.3\nb,33.3\nc,33.3\nTotal,100.0\n", &[33.3; 3]),
        ("sex,ms\nF,1\nF,4\nM,2\nM,9\nTotal,3\nTotal,13\n", &[1.0, 4.0, 2.0, 9.0]),
    ]);
}

#[test]
fn data_that_resembles_a_total_stays() {
    assert_values(&[
        ("ms\n1\n2\n3\n", &[1.0, 2.0, 3.0]),
        ("x,ms\nn,1\ns,2\nx,ms\nn,3\n", &[1.0, 2.0, 3.0]),
        ("x,ms\n\nn,1\n\ns,2\n\nn,3\n", &[1.0, 2.0, 3.0]),
        ("x,ms,n,k\nbob,260,157,319\ncy,292,85,380\ngus,15,242,67\n", &[260.0, 292.0, 15.0]),
        ("ms\n5\n5\n", &[5.0, 5.0]),
        ("x,ms\nann,10\nbob,20\ncy,30\n", &[10.0, 20.0, 30.0]),
        ("run,ms\n1,1\n2,2\n3,3\n4,6\n", &[1.0, 2.0, 3.0, 6.0]),
        ("ms\n128\n256\n512\n1024\n2048\n", &[128.0, 256.0, 512.0, 1024.0, 2048.0]),
        ("film,ms\nAlien,117\nHeat,170\nTotal Recall,113\n", &[117.0, 170.0, 113.0]),
        ("firm,year,ms\nShell,2020,5\nTotal,2020,7\nBP,2020,4\n", &[5.0, 7.0, 4.0]),
        ("name,ms\nAnn,5\nBob,9\nMax,7\n", &[5.0, 9.0, 7.0]),
    ]);
}

#[test]
fn a_row_of_data_is_not_taken_for_the_header() {
    for (text, column) in [("x,n\na,7\nb,2\nc,5\n", "2"), ("a,2\nb,7\n", "2"), ("5\n1\n7\n", "1")] {
        assert!(read_column(text, column).unwrap_err().contains("looks like data"), "{text}");
    }
    assert_eq!(read_column("land,2023,2024\na,1,5\n", "2024"), Ok((vec![5.0], 0)));
    assert_eq!(read_column("0,1,2\n7,8,4\n", "1"), Ok((vec![8.0], 0)));
}
