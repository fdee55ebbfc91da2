//! Finding what a PNG file holds that will not reach the saved picture.

use std::collections::BTreeSet;

use png::Info;

const SIGNATURE_LEN: usize = 8;
const CHECKSUM_LEN: usize = 4;

/// A warning for each kind of chunk that is left out, given what the decoder made of the file.
pub fn warnings(file: &[u8], info: &Info) -> Vec<String> {
    let kinds: BTreeSet<_> = chunk_kinds(file).collect();
    let warning = |kind: [u8; 4]| {
        let name = kind.escape_ascii();
        let was_read = match &kind {
            b"IHDR" | b"PLTE" | b"IDAT" | b"fcTL" | b"fdAT" => true,
            b"tRNS" => info.trns.is_some(),
            b"cICP" => info.coding_independent_code_points.is_some(),
            b"iCCP" => info.icc_profile.is_some(),
            b"sRGB" => info.srgb.is_some(),
            b"cHRM" => info.chrm_chunk.is_some(),
            b"gAMA" => info.gama_chunk.is_some(),
            b"eXIf" => info.exif_metadata.is_some(),
            b"acTL" => {
                return Some("the animation was left out: only its still image is edited".into());
            }
            _ => return Some(format!("the {name} chunk was left out")),
        };
        (!was_read).then(|| format!("the {name} chunk was ignored: it is damaged or out of place"))
    };
    kinds.into_iter().filter_map(warning).collect()
}

/// The decoder passes over damaged and unknown chunks in silence, so only the file can list them.
fn chunk_kinds(file: &[u8]) -> impl Iterator<Item = [u8; 4]> {
    let mut rest = file.get(SIGNATURE_LEN..).unwrap_or_default();
    let next = move || {
        let (&len, after_len) = rest.split_first_chunk()?;
        let (&kind, body) = after_len.split_first_chunk()?;
        rest = body.get(u32::from_be_bytes(len) as usize..)?.get(CHECKSUM_LEN..)?;
        Some(kind)
    };
    std::iter::from_fn(next).take_while(|kind| kind != b"IEND")
}
