//! No source file imports another in a circle.
//!
//! This reads lines, not syntax, so it relies on the layout that `cargo fmt` gives.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fs;
use std::path::Path;

/// A module's place under its crate's root.
type ModulePath = Vec<String>;

/// One name that a `use` brings into a module.
struct Import {
    module: ModulePath,
    name: String,
    path: Vec<String>,
    is_reexport: bool,
}

#[derive(Default)]
struct Crate {
    /// The file that holds each module.
    files: BTreeMap<ModulePath, String>,
    imports: Vec<Import>,
}

impl Crate {
    /// Follows the `mod` items from `lib.rs`, leaving out those that are only for tests.
    fn new(sources: &BTreeMap<String, String>) -> Self {
        let mut this = Self::default();
        this.read(sources, "lib.rs", &sources["lib.rs"], &[]);
        this
    }

    fn read(&mut self, sources: &BTreeMap<String, String>, file: &str, text: &str, at: &[String]) {
        self.files.insert(at.to_vec(), file.to_owned());
        let (mut lines, mut is_for_tests) = (text.lines(), false);
        while let Some(line) = lines.next() {
            let code = line.trim();
            if code.starts_with("#[") || code.starts_with("//") {
                is_for_tests |= code == "#[cfg(test)]" || code.starts_with("#[cfg(all(test,");
                continue;
            }
            let is_public = code.starts_with("pub");
            let item = code.split_once(' ').filter(|_| is_public).map_or(code, |(_, item)| item);
            if let Some(name) = item.strip_prefix("mod ") {
                let child =
                    [at, &[name.trim_end_matches([';', ' ', '{', '}']).to_owned()]].concat();
                if name.ends_with('{') {
                    let end = line.replace(code, "}");
                    let body: Vec<_> = lines.by_ref().take_while(|&line| line != end).collect();
                    if !is_for_tests {
                        self.read(sources, file, &body.join("\n"), &child);
                    }
                } else if name.ends_with(';') && !is_for_tests {
                    let files = [".rs", "/mod.rs"].map(|ending| child.join("/") + ending);
                    let found = files.iter().find_map(|file| sources.get_key_value(file));
                    let (file, text) = found.expect("each module has a file");
                    self.read(sources, file, text, &child);
                }
            } else if let Some(start) = item.strip_prefix("use ").filter(|_| !is_for_tests) {
                let mut tree = start.to_owned();
                while !tree.contains(';') {
                    tree += lines.next().expect("a `use` ends");
                }
                let imports = leaves(&tree).into_iter().map(|(path, name)| Import {
                    module: at.to_vec(),
                    name,
                    path,
                    is_reexport: is_public,
                });
                self.imports.extend(imports);
            }
            is_for_tests = false;
        }
    }

    /// The module that `path` names or that defines what it names, unless another crate does.
    fn resolve(&self, from: &[String], path: &[String]) -> Option<ModulePath> {
        let mut module = from.to_vec();
        for (index, segment) in path.iter().enumerate() {
            let child = [&module[..], std::slice::from_ref(segment)].concat();
            match segment.as_str() {
                "crate" => module.clear(),
                "super" => drop(module.pop()),
                "self" => {}
                _ if self.files.contains_key(&child) => module = child,
                _ if index == 0 => return None,
                name => {
                    let mut imports = self.imports.iter();
                    return match imports.find(|it| it.module == module && it.name == name) {
                        Some(it) => self.resolve(&module, &[&it.path, &path[index + 1..]].concat()),
                        None => Some(module),
                    };
                }
            }
        }
        Some(module)
    }

    /// The shortest circle through each file that is on one, written as `a.rs -> b.rs -> a.rs`.
    fn circles(&self) -> BTreeSet<String> {
        let edges: BTreeSet<(&str, &str)> = (self.imports.iter())
            .filter(|import| !import.is_reexport)
            .filter_map(|import| {
                let target = self.resolve(&import.module, &import.path)?;
                Some((&*self.files[&import.module], &*self.files[&target]))
            })
            .filter(|(from, to)| from != to)
            .collect();
        self.files.values().filter_map(|file| circle_through(file, &edges)).collect()
    }
}

/// Each path in a `use` tree, with the name that it is given.
fn leaves(tree: &str) -> Vec<(Vec<String>, String)> {
    let (mut leaves, mut groups) = (Vec::new(), Vec::new());
    for piece in tree.split_inclusive(['{', '}', ',', ';']) {
        let (text, mark) = piece.split_at(piece.len() - 1);
        let (text, alias) = text.split_once(" as ").map_or((text, None), |(a, b)| (a, Some(b)));
        match mark {
            "{" => groups.push(text.trim()),
            "}" | "," | ";" if !text.trim().is_empty() => {
                let whole = groups.concat() + text.trim();
                let path: Vec<_> =
                    whole.trim_end_matches("::self").split("::").map(str::to_owned).collect();
                let name = alias.unwrap_or(&path[path.len() - 1]).to_owned();
                leaves.push((path, name));
            }
            _ => {}
        }
        if mark == "}" {
            groups.pop();
        }
    }
    leaves
}

fn circle_through(start: &str, edges: &BTreeSet<(&str, &str)>) -> Option<String> {
    let (mut routes, mut seen) = (VecDeque::from([vec![start]]), BTreeSet::new());
    while let Some(mut route) = routes.pop_front() {
        let last = route[route.len() - 1];
        if edges.contains(&(last, start)) {
            // So that a circle reads the same from each of its files.
            let first = (0..route.len()).min_by_key(|&at| route[at])?;
            route.rotate_left(first);
            return Some(format!("{} -> {}", route.join(" -> "), route[0]));
        }
        let onward = edges.iter().filter(|&&(from, to)| from == last && seen.insert(to));
        routes.extend(onward.map(|&(_, to)| [&route[..], &[to]].concat()));
    }
    None
}

/// The text of each Rust file in `folder`, by its path with `prefix` in front.
fn sources(folder: &Path, prefix: &str) -> BTreeMap<String, String> {
    let mut found = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = format!("{prefix}{}", entry.file_name().display());
        if entry.path().is_dir() {
            found.extend(sources(&entry.path(), &format!("{name}/")));
        } else if name.ends_with(".rs") {
            found.insert(name, fs::read_to_string(entry.path()).unwrap());
        }
    }
    found
}

fn circles_in(files: &[(&str, &str)]) -> Vec<String> {
    let sources = files.iter().map(|&(file, text)| (file.to_owned(), text.to_owned())).collect();
    Crate::new(&sources).circles().into_iter().collect()
}

#[test]
fn no_file_imports_another_in_a_circle() {
    let mut circles = Vec::new();
    for root in ["src", "derive/src"] {
        let sources = sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join(root), "");
        circles.extend(Crate::new(&sources).circles().iter().map(|it| format!("in {root}: {it}")));
    }
    assert!(circles.is_empty(), "files import each other:\n{}", circles.join("\n"));
}

#[test]
fn a_circle_is_found_through_groups_and_reexports() {
    let circles = circles_in(&[
        ("lib.rs", "mod a;\nmod inner;\npub use crate::inner::Renamed;"),
        ("a.rs", "use std::fmt;\nuse crate::{\n    Renamed,\n};"),
        ("inner/mod.rs", "mod b;\nmod c;\npub(crate) use self::b::{B as Renamed};"),
        ("inner/b.rs", "use super::{c::{self, C}};"),
        ("inner/c.rs", "use super::super::a::A;"),
    ]);
    assert_eq!(circles, ["a.rs -> inner/b.rs -> inner/c.rs -> a.rs"]);
}

#[test]
fn reexports_and_tests_make_no_circle() {
    let circles = circles_in(&[
        ("lib.rs", "mod a;\nmod b;\n#[cfg(test)]\nmod tests;\npub use self::a::A;\nstruct Root;"),
        ("a.rs", "use super::{Root, b::B};"),
        ("b.rs", "#[cfg(test)]\nmod tests {\n    use crate::A;\n}"),
    ]);
    assert_eq!(circles, [""; 0]);
}
