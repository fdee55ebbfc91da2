use std::collections::BTreeSet;
use std::fs;

use csv_table::Options;

use crate::split;

/// The name and bytes of each file that `split FILE ARGUMENTS OUTDIR` writes.
fn files(bytes: impl AsRef<[u8]>, arguments: &str) -> Result<Vec<(String, Vec<u8>)>, String> {
    let dir = tempfile::tempdir().unwrap();
    let (input, out) = (dir.path().join("in.csv"), dir.path().join("out"));
    fs::write(&input, bytes).unwrap();
    let mut all = vec![input.into_os_string()];
    all.extend(arguments.split(' ').map(Into::into).chain([out.clone().into_os_string()]));
    if let Err(error) = crate::run(&all) {
        assert!(!out.exists(), "a refusal writes nothing");
        return Err(format!("{error:#}"));
    }
    let entries = fs::read_dir(&out).unwrap().map(Result::unwrap);
    let files =
        entries.map(|e| (e.file_name().into_string().unwrap(), fs::read(e.path()).unwrap()));
    Ok(files.collect::<BTreeSet<_>>().into_iter().collect())
}

fn file(name: &str, bytes: impl AsRef<[u8]>) -> (String, Vec<u8>) {
    (name.to_owned(), bytes.as_ref().to_vec())
}

#[test]
fn any_key_gets_its_own_file_inside_the_folder() {
    let (long, longer) = ("é".repeat(500), "é".repeat(501));
    let keys = [
        "", "(empty)", "a/b", "a%2Fb", "..", "../up", "/abs", "Case", "case", "case+2", "NUL",
        " pad", "a\\b", &long, &longer,
    ];
    let dir = tempfile::tempdir().unwrap();
    let (input, out) = (dir.path().join("in.csv"), dir.path().join("out"));
    let rows = |round| keys.map(|key| format!("{key},{round}\n")).concat();
    fs::write(&input, format!("key,round\n{}{}", rows(1), rows(2))).unwrap();
    for _ in 0..2 {
        split(&input, "KEY", &out, &Options::default()).unwrap();
    }

    let files: Vec<_> = fs::read_dir(&out).unwrap().map(|entry| entry.unwrap().path()).collect();
    let contents: BTreeSet<_> =
        files.iter().map(|path| fs::read_to_string(path).unwrap()).collect();
    assert_eq!(contents, keys.map(|key| format!("key,round\n{key},1\n{key},2\n")).into());
    let folded: BTreeSet<_> =
        files.iter().map(|path| path.to_string_lossy().to_lowercase()).collect();
    assert_eq!((folded.len(), fs::read_dir(&dir).unwrap().count()), (keys.len(), 2));
}

#[test]
fn it_refuses_to_overwrite_its_input_before_writing_anything() {
    let dir = tempfile::tempdir().unwrap();
    let (input, text) = (dir.path().join("b.csv"), "key\na\nb\nc\n");
    fs::write(&input, text).unwrap();
    assert!(
        split(&input, "key", &dir.path().join("."), &Options::default())
            .unwrap_err()
            .to_string()
            .contains("is the input itself")
    );
    assert_eq!(
        (fs::read_to_string(&input).unwrap(), fs::read_dir(&dir).unwrap().count()),
        (text.to_owned(), 1)
    );
}

#[test]
fn rows_are_copied_byte_for_byte() {
    let encodings: [fn(&str) -> Vec<u8>; 3] = [
        |text| text.into(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for [header, a, b, last] in [
        ["\u{feff}\"key\",x\r\n", "\"a\",\"é\"\r\n", "b,\"two\nlines\"\r\n", "a, 🙂 "],
        ["key\tx\r", "a\t\"Big\" bend\r", "b\t3/4\" wide\r", "a\t\"open\r"],
        ["key;x;\n", "a;1\r\n", "b;\"\";\n", "a;2;;\n"],
    ] {
        for encode in encodings {
            let expected = vec![
                file("a.csv", encode(&[header, a, last].concat())),
                file("b.csv", encode(&[header, b].concat())),
            ];
            assert_eq!(files(encode(&[header, a, b, last].concat()), "key"), Ok(expected));
        }
    }
    let shift_jis = b"x|key\n\x83\x7C|a\n";
    assert_eq!(files(shift_jis, "key --encoding shift_jis"), Ok(vec![file("a.csv", shift_jis)]));
}

#[test]
fn only_data_gets_a_file() {
    let text = "Sales\nshop,kg\nunit,kg\nn,1\ns,2\nshop,kg\nn,4\nTotal,7\nSource: the tills,\n";
    let expected = vec![file("n.csv", "shop,kg\nn,1\nn,4\n"), file("s.csv", "shop,kg\ns,2\n")];
    assert_eq!(files(text, "shop"), Ok(expected));
    assert_eq!(files("shop,n\n,-\na,1\n", "shop"), Ok(vec![file("a.csv", "shop,n\na,1\n")]));
}

#[test]
fn a_value_or_a_position_is_not_taken_for_a_name() {
    for (text, column) in [("x,n\na,7\nb,2\nc,5\n", "2"), ("who,town\nann,Rye\nbob,Ely\n", "Rye")] {
        assert!(files(text, column).unwrap_err().contains("looks like data below line 1"));
    }
    let expected = vec![file("Ely.csv", "who,town\nbob,Ely\n")];
    assert_eq!(files("by,me\nwho,town\nbob,Ely\n", "town --header-line 2"), Ok(expected));
}

#[test]
fn it_points_out_keys_that_look_alike() {
    let dir = tempfile::tempdir().unwrap();
    let input = dir.path().join("in.csv");
    fs::write(&input, "key\nnorth\n North.\nsouth\né\ne\u{301}\nnorth\n").unwrap();
    let summary = split(&input, "key", &dir.path().join("out"), &Options::default()).unwrap();
    assert!(summary.starts_with("6 rows into 5 files\n"));
    assert!(summary.ends_with("look alike: \"north\" and \" North.\", and 1 more"), "{summary}");
}

#[test]
fn each_file_has_every_row_of_the_header() {
    let header = "Price,Close,High\nTicker,Q,Q\nDate,,\n";
    let (first, second) = ("2025-01-06,7.5,8\n", "2025-01-07,6.25,7\n");
    let expected = vec![
        file("2025-01-06.csv", [header, first].concat()),
        file("2025-01-07.csv", [header, second].concat()),
    ];
    for column in ["Price", "Date"] {
        assert_eq!(files([header, first, second].concat(), column), Ok(expected.clone()));
    }
}

#[test]
fn it_points_out_the_files_of_an_earlier_run_and_leaves_them() {
    let dir = tempfile::tempdir().unwrap();
    let input = dir.path().join("in.csv");
    fs::write(&input, "region,units\nnorth,2\nsouth,30\n").unwrap();
    let summary = || split(&input, "region", dir.path(), &Options::default()).unwrap();
    assert!(!summary().contains("also has"));

    for name in ["west.csv", "notes.txt"] {
        fs::write(dir.path().join(name), "old").unwrap();
    }
    assert!(summary().ends_with("also has a CSV file that is not of this run: \"west.csv\""));
    assert_eq!(fs::read_to_string(dir.path().join("west.csv")).unwrap(), "old");
}

#[test]
fn a_failed_measurement_in_the_first_row_is_data() {
    let text = "name,town,kg\nann,Rye,#DIV/0!\nbob,Rye,5\n";
    assert_eq!(files(text, "town"), Ok(vec![file("Rye.csv", text)]));
}
