//! The manual's links work in the repository, in the packaged crate and as `lazy_effects::guide`.
//!
//! After changing a link or a picture, run this with `LAZY_EFFECTS_REFRESH=1`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::{env, fs};

use base64::prelude::{BASE64_STANDARD, Engine};

fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Git may have given it Windows' line ends.
fn read(path: &str) -> String {
    let text = fs::read_to_string(in_repository(path));
    text.unwrap_or_else(|error| panic!("{path}: {error}")).replace("\r\n", "\n")
}

/// Each page's text without its blocks of code, by the name of its file.
fn pages() -> BTreeMap<String, String> {
    let entries = fs::read_dir(in_repository("docs")).unwrap();
    let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let pages = names.filter(|name| name.ends_with(".md"));
    pages.map(|name| (name.clone(), prose(&read(&format!("docs/{name}"))))).collect()
}

fn prose(text: &str) -> String {
    text.split("```").step_by(2).collect()
}

/// The label and the target of each `[label]: target`.
fn definitions(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.lines().filter_map(|line| line.strip_prefix('[')?.split_once("]: "))
}

/// What stands between each `start` and the next `end`.
fn between<'t>(text: &'t str, start: &'t str, end: char) -> impl Iterator<Item = &'t str> {
    text.split(start).skip(1).filter_map(move |rest| rest.split(end).next())
}

fn anchors(text: &str) -> BTreeSet<String> {
    let headings = text.lines().filter(|line| line.starts_with('#'));
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches(['#', ' ']).to_lowercase().replace(' ', "-");
        words.chars().filter(|letter| letter.is_alphanumeric() || "-_".contains(*letter)).collect()
    };
    headings.map(anchor).collect()
}

/// `target` is relative to `docs/`.
fn assert_leads_somewhere(target: &str, from: &str, pages: &BTreeMap<String, String>) {
    let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
    let file = if file.is_empty() { from } else { file };
    let is_packaged = !file.contains('/') && in_repository("docs").join(file).is_file();
    assert!(is_packaged, "{from} links to {target}, which is not in docs/");
    let has_anchor = anchor.is_empty() || anchors(&pages[file]).contains(anchor);
    assert!(has_anchor, "{from} links to {target}, which has no such heading");
}

fn assert_current(path: &str, expected: &str) {
    if env::var_os("LAZY_EFFECTS_REFRESH").is_some() {
        fs::write(in_repository(path), expected).unwrap();
    }
    assert!(read(path) == expected, "{path} is out of date: set LAZY_EFFECTS_REFRESH=1");
}

#[test]
fn every_link_leads_to_something_that_is_packaged() {
    let pages = pages();
    for (name, text) in &pages {
        let defined: BTreeMap<_, _> = definitions(text).collect();
        for label in between(text, "][", ']') {
            assert!(defined.contains_key(label), "{name} does not define [{label}]");
        }
        defined.values().for_each(|target| assert_leads_somewhere(target, name, &pages));
        for target in between(text, "](", ')') {
            assert!(target.starts_with('#'), "{name}: the guide needs a label for {target}");
            assert_leads_somewhere(target, name, &pages);
        }
    }
    for name in ["README.md", "CHANGELOG.md"] {
        for target in between(&prose(&read(name)), "](", ')') {
            match target.strip_prefix("docs/") {
                Some(target) => assert_leads_somewhere(target, name, &pages),
                None => assert!(target.starts_with("LICENSE-"), "{name} links to {target}"),
            }
        }
    }
}

#[test]
fn the_guide_has_every_page_link_and_picture() {
    let (pages, guide) = (pages(), read("src/guide/mod.rs"));
    let declaration = |page: &str| {
        let name = format!(" = \"{}\"", page.trim_end_matches(".md"));
        let line = guide.lines().find(|line| line.contains(&name));
        line.unwrap_or_else(|| panic!("the guide has no module for {page}")).trim_start()
    };
    let (mut links, mut pictures) = (BTreeSet::new(), BTreeSet::new());
    for (page, text) in &pages {
        let has_pictures = declaration(page).contains("pictures.md");
        for (label, target) in definitions(text) {
            let (file, anchor) = target.split_at(target.find('#').unwrap_or(target.len()));
            if file.ends_with(".md") {
                let module = declaration(file).split(' ').next().unwrap();
                links.insert(format!("[{label}]: crate::guide::{module}{anchor}\n"));
            } else {
                assert!(has_pictures, "the guide's module for {page} needs the pictures");
                pictures.insert(format!("[{label}]: {}\n", data_url(file)));
            }
        }
    }
    assert_current("src/guide/links.md", &String::from_iter(links));
    assert_current("src/guide/pictures.md", &String::from_iter(pictures));
}

fn data_url(picture: &str) -> String {
    let path = format!("docs/{picture}");
    let (kind, bytes) = match picture.rsplit('.').next() {
        Some("svg") => ("svg+xml", read(&path).into_bytes()),
        Some("png") => ("png", fs::read(in_repository(&path)).unwrap()),
        _ => panic!("{picture} is neither SVG nor PNG"),
    };
    format!("data:image/{kind};base64,{}", BASE64_STANDARD.encode(bytes))
}

/// The pieces cannot be doctests, since none is a whole program.
#[test]
fn the_tutorial_is_the_benchmark_of_that_name() {
    let page = read("docs/tutorial.md");
    let pieces: Vec<_> =
        page.split("```").filter_map(|it| it.strip_prefix("rust,ignore\n")).collect();
    assert_eq!(pieces.join("\n"), read("benches/tutorial.rs"));
}
