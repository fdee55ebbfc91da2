use std::collections::BTreeSet;
use std::fs;

use crate::split;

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
        split(&input, "KEY", &out).unwrap();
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
        split(&input, "key", &dir.path().join("."))
            .unwrap_err()
            .to_string()
            .contains("is the input itself")
    );
    assert_eq!(
        (fs::read_to_string(&input).unwrap(), fs::read_dir(&dir).unwrap().count()),
        (text.to_owned(), 1)
    );
}
