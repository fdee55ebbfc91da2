//! Windows' rules for names, and for files that are open.

use std::collections::BTreeMap;
use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Write};
use std::os::windows::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use lazy_effects::fs::{Backend, FileKind, LazyFs, Options, Os};
use tempfile::TempDir;

use crate::{on_disk, open};

#[derive(Clone, Copy, Debug)]
enum Call<'a> {
    Write(&'a str),
    Append(&'a str),
    Read(&'a str),
    Exists(&'a str),
    Metadata(&'a str),
    CreateDirAll(&'a str),
    Rename(&'a str, &'a str),
    Remove(&'a str),
    RemoveDirAll(&'a str),
}

#[derive(Debug, PartialEq)]
enum Answer {
    Done,
    Content(Vec<u8>),
    Exists(bool),
    Folder,
    Length(u64),
}

fn done((): ()) -> Answer {
    Answer::Done
}

fn described(metadata: Metadata) -> Answer {
    if metadata.is_dir() { Answer::Folder } else { Answer::Length(metadata.len()) }
}

impl Call<'_> {
    fn on_std(self, base: &Path, text: &str) -> io::Result<Answer> {
        match self {
            Self::Write(path) => fs::write(base.join(path), text).map(done),
            Self::Append(path) => {
                let mut file = File::options().append(true).create(true).open(base.join(path))?;
                file.write_all(text.as_bytes()).map(done)
            }
            Self::Read(path) => fs::read(base.join(path)).map(Answer::Content),
            Self::Exists(path) => fs::exists(base.join(path)).map(Answer::Exists),
            Self::Metadata(path) => fs::metadata(base.join(path)).map(described),
            Self::CreateDirAll(path) => fs::create_dir_all(base.join(path)).map(done),
            Self::Rename(from, to) => fs::rename(base.join(from), base.join(to)).map(done),
            Self::Remove(path) => fs::remove_file(base.join(path)).map(done),
            Self::RemoveDirAll(path) => fs::remove_dir_all(base.join(path)).map(done),
        }
    }

    fn on_lazy(self, lazy: &mut LazyFs, text: &str) -> io::Result<Answer> {
        match self {
            Self::Write(path) => lazy.write(path, text).map(done),
            Self::Append(path) => lazy.append(path, text).map(done),
            Self::Read(path) => lazy.read(path).map(Answer::Content),
            Self::Exists(path) => lazy.exists(path).map(Answer::Exists),
            Self::Metadata(path) => lazy.metadata(path).map(described),
            Self::CreateDirAll(path) => lazy.create_dir_all(path).map(done),
            Self::Rename(from, to) => lazy.rename(from, to).map(done),
            Self::Remove(path) => lazy.remove(path).map(done),
            Self::RemoveDirAll(path) => lazy.remove_dir_all(path).map(done),
        }
    }
}

/// Uses `name` in every way, in turns with `usual`, which may or may not be the same file.
fn programs<'a>(name: &'a str, usual: &'a str) -> [Vec<Call<'a>>; 8] {
    use Call::*;
    // Wine cannot truncate a device, and `LazyFs` reports a refused write only at the next call.
    let write = if name.to_lowercase().contains("nul") { Append(name) } else { Write(name) };
    [
        vec![Exists(name), Metadata(name), Read(name), Remove(name), Rename(name, "moved")],
        vec![write, Exists(usual), Append(name), Exists(name), Metadata(name), Read(name)],
        vec![Append(usual), Append(name), Append(usual), Read(name), Append(name), write],
        vec![Write(usual), Exists(name), Metadata(name), Remove(name), Exists(usual)],
        vec![Write(usual), Rename(name, "moved"), Append(name), Remove(usual), Exists(name)],
        vec![Write(usual), Write("new"), Rename("new", name), Append(usual), Read(name)],
        vec![CreateDirAll(name), Exists(name), Metadata(usual), write, Write(usual)],
        vec![Write(usual), CreateDirAll(name), RemoveDirAll(name), Exists(usual)],
    ]
}

/// Everything in a folder, by its true name. Folders have no content.
fn tree(dir: &TempDir) -> BTreeMap<PathBuf, Option<String>> {
    let root = dir.path().canonicalize().unwrap();
    let mut tree = BTreeMap::new();
    let mut folders = vec![root.clone()];
    while let Some(folder) = folders.pop() {
        for entry in fs::read_dir(folder).unwrap() {
            let path = entry.unwrap().path();
            let content = path.is_file().then(|| fs::read_to_string(&path).unwrap());
            tree.insert(path.strip_prefix(&root).unwrap().to_owned(), content);
            if path.is_dir() {
                folders.push(path);
            }
        }
    }
    tree
}

/// Runs a program in twin folders, and tells of the first difference. `base_in` spells the base.
fn difference(program: &[Call], base_in: fn(&Path) -> PathBuf) -> Option<String> {
    let dirs = [(); 2].map(|()| TempDir::new().unwrap());
    let [std_base, lazy_base] = dirs.each_ref().map(|dir| base_in(dir.path()));
    for base in [&std_base, &lazy_base] {
        fs::create_dir_all(base.join("sub")).unwrap();
    }
    let mut lazy = LazyFs::at(lazy_base).unwrap();
    for (step, call) in program.iter().enumerate() {
        let text = step.to_string();
        let expected = call.on_std(&std_base, &text).map_err(|error| error.kind());
        let actual = call.on_lazy(&mut lazy, &text).map_err(|error| error.kind());
        if actual != expected {
            return Some(format!("{:?} gives {actual:?}, not {expected:?}", &program[..=step]));
        }
    }
    lazy.finish().unwrap();
    let [expected, actual] = dirs.each_ref().map(tree);
    (actual != expected).then(|| format!("{program:?} leaves {actual:?}, not {expected:?}"))
}

#[track_caller]
fn assert_like_std(base_in: fn(&Path) -> PathBuf, names: &[[&str; 2]]) {
    let programs = names.iter().flat_map(|[name, usual]| programs(name, usual));
    let differences: Vec<_> = programs.filter_map(|it| difference(&it, base_in)).collect();
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}

/// No other device is named, since reading a console or a port would wait.
const DEVICES: &[[&str; 2]] = &[
    ["NUL", "a"],
    ["nul", "a"],
    ["nul.txt", "a"],
    ["sub/NUL", "a"],
    ["missing/NUL", "a"],
    ["a/NUL", "a"],
];

const ENDINGS: &[[&str; 2]] = &[
    ["dot.", "dot"],
    ["dots..", "dots"],
    ["space ", "space"],
    ["slash/", "slash"],
    [r"slash\", "slash"],
    ["here/.", "here"],
    ["sub./a", "sub/a"],
];

const ROUTES: &[[&str; 2]] = &[
    ["missing/../a", "a"],
    ["a/../a", "a"],
    ["a/b", "a"],
    ["sub/a", r"sub\a"],
    [r".\sub//a", "sub/a"],
    ["SUB/A", "sub/a"],
];

#[test]
fn the_null_device_is_no_file() {
    assert_like_std(Path::to_owned, DEVICES);
    let (dir, mut lazy) = open(Options::new());
    lazy.write("NUL", "gone").unwrap();
    assert_eq!(lazy.finish().is_ok(), fs::write(dir.path().join("NUL"), "gone").is_ok());
    assert_eq!(tree(&dir), BTreeMap::new());
}

#[test]
fn final_dots_spaces_and_slashes_mean_what_they_do_to_std() {
    assert_like_std(Path::to_owned, ENDINGS);
    let (dir, mut lazy) = open(Options::new());
    lazy.write("dot.", "kept").unwrap();
    lazy.write("slash/", "refused").unwrap_err();
    lazy.finish().unwrap();
    assert_eq!(tree(&dir), [("dot".into(), Some("kept".into()))].into());
}

#[test]
fn so_do_separators_case_and_parent_folders() {
    assert_like_std(Path::to_owned, ROUTES);
}

#[test]
fn forbidden_names_are_refused_at_the_call() {
    assert_like_std(Path::to_owned, &[["a?", "a"], ["a*", "a"], ["a|b", "a"], ["a<b/c", "a"]]);
}

#[test]
fn a_verbatim_base_keeps_names_as_they_are() {
    assert_like_std(|dir| dir.canonicalize().unwrap(), &[DEVICES, ENDINGS, ROUTES].concat());
}

#[test]
fn a_base_may_be_spelled_as_a_device() {
    let as_device = |dir: &Path| format!(r"\\.\{}", dir.display()).into();
    assert_like_std(as_device, &[["dot.", "dot"], ["sub/a", r"sub\a"]]);
}

#[test]
fn a_file_on_a_volume_is_no_device() {
    let kind_of = |path: &str| Os.identify(Path::new(path), true).ok().map(|(_, kind)| kind);
    assert_eq!(kind_of(r"\\.\NUL"), Some(FileKind::Special));
    assert_eq!(kind_of(r"\\.\PIPE\lazy-effects"), Some(FileKind::Special));
    assert_eq!(kind_of(r"\\.\Volume{00000000-0000-0000-0000-000000000000}\missing"), None);
}

#[test]
fn paths_may_be_longer_than_260_characters() {
    let long_name = "n".repeat(250);
    let (dotted, nested) = (format!("{long_name}."), format!("{long_name}/{long_name}"));
    assert_like_std(Path::to_owned, &[[&dotted, &long_name], [&nested, &long_name]]);
    let deep = |dir: &Path| dir.join("d".repeat(150)).join("e".repeat(150));
    assert_like_std(deep, &[["NUL", "a"], ["dot.", "dot"], ["slash/", "slash"], ROUTES[0]]);
}

fn open_alone(dir: &TempDir, name: &str) -> io::Result<File> {
    File::options().read(true).write(true).share_mode(0).open(dir.path().join(name))
}

#[test]
fn a_file_is_free_for_other_programs_once_its_buffer_is_written() {
    let (dir, mut lazy) = open(Options::new().buffer_size(4));
    for written in ["full", "fullfull", "fullfullfull"] {
        lazy.append("log", "full").unwrap();
        open_alone(&dir, "log").unwrap();
        assert_eq!(on_disk(&dir, "log").unwrap(), written);
    }
}

#[test]
fn a_file_that_is_kept_open_on_request_is_free_after_a_flush() {
    const ERROR_SHARING_VIOLATION: i32 = 32;
    let (dir, mut lazy) = open(Options::new().buffer_size(4).open_files(1));
    (0..2).for_each(|_| lazy.append("log", "full").unwrap());
    assert_eq!(open_alone(&dir, "log").unwrap_err().raw_os_error(), Some(ERROR_SHARING_VIOLATION));
    lazy.flush("log").unwrap();
    open_alone(&dir, "log").unwrap();
}

#[test]
fn bytes_wait_while_another_program_has_the_file_to_itself() {
    let (dir, mut lazy) = open(Options::new());
    fs::write(dir.path().join("log"), "0").unwrap();
    lazy.append("log", "1").unwrap();
    let other = open_alone(&dir, "log").unwrap();
    assert_ne!(lazy.flush("log").unwrap_err().kind(), ErrorKind::NotFound);
    drop(other);
    lazy.append("log", "2").unwrap();
    lazy.finish().unwrap();
    assert_eq!(on_disk(&dir, "log").unwrap(), "012");
}
