//! A file's bytes and their encoding.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    BIG5, EUC_JP, EUC_KR, Encoding, GBK, ISO_2022_JP, MACINTOSH, SHIFT_JIS, UTF_8, UTF_16BE,
    UTF_16LE, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252,
};
use itertools::Itertools;

use crate::options::Options;
use crate::words::fold;

/// The whole file is held in memory.
const MAX_BYTES: u64 = 1 << 30;

/// How much text an encoding is guessed from. More is slower and hardly surer.
const SAMPLE_BYTES: usize = 1 << 15;

/// A file that is known to be text.
#[derive(Debug)]
pub struct Source {
    /// Without the byte order mark. UTF-16 has become UTF-8; anything else is as it was, so that a
    /// wrong guess at a code page cannot change what is copied.
    pub(crate) bytes: Vec<u8>,
    /// Empty if the file has none.
    pub byte_order_mark: Vec<u8>,
    pub(crate) file_encoding: &'static Encoding,
    pub(crate) is_guessed: bool,
}

impl Source {
    /// Reads a whole file.
    pub fn open(path: &Path, column: &str, options: &Options) -> Result<Self> {
        let (file, mut bytes) = (File::open(path)?, Vec::new());
        let is_small = file.metadata()?.len() <= MAX_BYTES
            && file.take(MAX_BYTES + 1).read_to_end(&mut bytes)? as u64 <= MAX_BYTES;
        ensure!(is_small, "it is larger than the limit of 1 GiB");
        Self::new(bytes, column, options)
    }

    /// The column's name helps to guess a legacy encoding.
    pub fn new(mut bytes: Vec<u8>, column: &str, options: &Options) -> Result<Self> {
        ensure!(
            !bytes.starts_with(b"PK\x03\x04") && !bytes.starts_with(b"\xD0\xCF\x11\xE0"),
            "it is a workbook or an archive: save the sheet as CSV"
        );
        let marked = Encoding::for_bom(&bytes);
        let byte_order_mark = bytes.drain(..marked.map_or(0, |(_, length)| length)).collect();
        let known = options.encoding.or(marked.map(|(encoding, _)| encoding));
        let known = known.or_else(|| unmarked_utf16(&bytes));
        if let Some(utf16) = known.filter(|&known| known == UTF_16LE || known == UTF_16BE) {
            let text = utf16.decode_without_bom_handling_and_without_replacement(&bytes);
            let text = text.context("it begins as UTF-16, but is damaged or cut short")?;
            bytes = text.into_owned().into_bytes();
        }
        if let Some(at) = bytes.iter().position(|&byte| byte == 0) {
            let line = bytes[..at].split(|&byte| byte == b'\n').count();
            bail!(
                "line {line} has a NUL, so it is not text: save it as CSV in UTF-8, or pass --encoding utf-16le or utf-16be if it is that"
            );
        }
        // Its characters are made of the bytes of commas and quotes.
        let shifts = || bytes.contains(&0x1B) && bytes.windows(3).any(|three| three == b"\x1B$B");
        ensure!(
            known.map_or_else(|| !shifts(), |known| known != ISO_2022_JP),
            "it is in ISO-2022-JP: save it as CSV in UTF-8"
        );
        ensure!(!bytes.trim_ascii().is_empty(), "it is empty");
        let known = known.or_else(|| str::from_utf8(&bytes).is_ok().then_some(UTF_8));
        let file_encoding = known.unwrap_or_else(|| guess_legacy(&bytes, column));
        Ok(Self { bytes, byte_order_mark, file_encoding, is_guessed: known.is_none() })
    }

    /// Whole lines of `bytes`, as the file has them.
    pub fn as_in_file<'a>(&self, lines: &'a [u8]) -> Cow<'a, [u8]> {
        let unit_bytes = match self.file_encoding {
            encoding if encoding == UTF_16LE => u16::to_le_bytes,
            encoding if encoding == UTF_16BE => u16::to_be_bytes,
            _ => return lines.into(),
        };
        String::from_utf8_lossy(lines).encode_utf16().flat_map(unit_bytes).collect()
    }
}

/// Separators, digits and line ends have a zero byte each, always on the same side.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let units = || bytes.chunks_exact(2).take(SAMPLE_BYTES);
    let zeros = |side: usize| units().filter(|unit| unit[side] == 0 && unit[1 - side] != 0).count();
    let (encoding, zeros) =
        [(UTF_16BE, zeros(0)), (UTF_16LE, zeros(1))].into_iter().max_by_key(|&(_, zeros)| zeros)?;
    (zeros >= 2 && zeros * 10 > units().count()).then_some(encoding)
}

/// The detector errs on short texts. It gives way to an encoding that has the column's name, or
/// whose lines agree better in their bars: of the usual separators, only a bar can be the second
/// byte of a character.
fn guess_legacy(bytes: &[u8], column: &str) -> &'static Encoding {
    let mut sample = Vec::new();
    for (index, line) in bytes.split_inclusive(|byte| b"\r\n".contains(byte)).enumerate() {
        if sample.len() <= SAMPLE_BYTES && (index < 200 || !line.is_ascii()) {
            sample.extend_from_slice(&line[..line.len().min(SAMPLE_BYTES)]);
        }
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, true);
    let detected = detector.guess(None, Utf8Detection::Deny);
    let western = [WINDOWS_1252, WINDOWS_1250, WINDOWS_1251, MACINTOSH];
    let eastern = [SHIFT_JIS, GBK, BIG5, EUC_KR, EUC_JP];
    let candidates = [detected].into_iter().chain(western).chain(eastern).chain([UTF_8]);
    let fitness = |encoding: &&'static Encoding| {
        let (text, has_errors) = encoding.decode_without_bom_handling(&sample);
        let bars = text.split(['\r', '\n']).map(|line| line.matches('|').count());
        let agreeing = bars.filter(|&bars| bars > 0).counts().into_values().max();
        Reverse((fold(&text).contains(&fold(column)), !has_errors, agreeing))
    };
    candidates.min_by_key(fitness).unwrap_or(detected)
}
