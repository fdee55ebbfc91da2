//! Short paths that lead to places whose own paths are too long to pass to the system.

use std::fs;
use std::os::unix::fs::symlink;

use lazy_effects::fs::LazyFs;
use tempfile::TempDir;

/// Has `link`, to a folder whose path is just within the limit, and `deeper`, to one past it.
fn deep_folders() -> TempDir {
    let dir = TempDir::new().unwrap();
    let mut deep = dir.path().canonicalize().unwrap();
    while deep.as_os_str().len() < 3950 {
        deep.push("d".repeat(100));
    }
    fs::create_dir_all(&deep).unwrap();
    symlink(&deep, dir.path().join("link")).unwrap();
    let inner = format!("link/{}", "e".repeat(200));
    fs::create_dir(dir.path().join(&inner)).unwrap();
    symlink(inner, dir.path().join("deeper")).unwrap();
    dir
}

#[test]
fn what_std_can_write_is_written() {
    let long_name = "n".repeat(200);
    for folder in ["link", "deeper"] {
        for (base, prefix) in [(".", folder), (folder, ".")] {
            let dir = deep_folders();
            let mut lazy = LazyFs::at(dir.path().join(base)).unwrap();
            for name in [&long_name, "short"] {
                lazy.write(format!("{prefix}/{name}"), "one").unwrap();
                lazy.append(format!("{prefix}/./{name}"), " two").unwrap();
            }
            let sizes = lazy.read_dir(prefix).unwrap().map(|it| it.unwrap().metadata().unwrap());
            assert_eq!(sizes.filter(|it| it.is_file() && it.len() == 7).count(), 2);
            lazy.finish().unwrap();
            assert_eq!(fs::read(dir.path().join(folder).join(&long_name)).unwrap(), b"one two");
        }
    }
}

#[test]
fn bytes_are_written_before_the_only_way_to_them_changes() {
    for removes in [false, true] {
        let dir = deep_folders();
        symlink("deeper", dir.path().join("way")).unwrap();
        let mut lazy = LazyFs::at(&dir).unwrap();
        lazy.write("way/file", "kept").unwrap();
        if removes { lazy.remove("way") } else { lazy.rename("way", "moved") }.unwrap();
        lazy.finish().unwrap();
        assert_eq!(fs::read(dir.path().join("deeper/file")).unwrap(), b"kept");
    }
}
