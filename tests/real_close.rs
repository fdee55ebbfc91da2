//! The system's own `close` failing. This replaces it for the whole process, so it is a test apart.
#![cfg(all(target_os = "linux", target_env = "gnu"))]
#![allow(unsafe_code)]

use std::io::{self, ErrorKind, Write};
use std::path::Path;

use lazy_effects::fs::{Backend, Options, Os, WriteMode};

#[unsafe(no_mangle)]
extern "C" fn close(descriptor: libc::c_int) -> libc::c_int {
    let path = std::fs::read_link(format!("/proc/self/fd/{descriptor}"));
    // SAFETY: the caller gives the descriptor up, as it would to the function that this replaces.
    let result = unsafe { libc::syscall(libc::SYS_close, descriptor) };
    if !path.is_ok_and(|path| path.ends_with("on-nfs")) {
        return result as libc::c_int;
    }
    // SAFETY: the pointer is to this thread's own `errno`.
    unsafe { *libc::__errno_location() = libc::EDQUOT };
    -1
}

/// Hides the real file in another writer.
struct Wrapping;

impl Backend for Wrapping {
    fn open_write(&self, path: &Path, mode: WriteMode) -> io::Result<Box<dyn Write + Send>> {
        Ok(Box::new(io::BufWriter::with_capacity(0, Os.open_write(path, mode)?)))
    }
}

#[test]
fn finish_reports_what_close_reports() {
    for options in [Options::new(), Options::new().backend(Wrapping)] {
        let dir = tempfile::tempdir().unwrap();
        let mut fs = options.at(&dir).unwrap();
        fs.append("local", "kept").unwrap();
        fs.append("on-nfs", "lost").unwrap();
        let error = fs.finish().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::QuotaExceeded);
        assert!(!error.to_string().contains("local"), "{error}");
    }
}
