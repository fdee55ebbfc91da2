//! Each chunk of a PNG file is honoured, or the user is told that it was not.

use lazy_effects::Mode;
use lcms2::{CIExyY, Profile, ToneCurve};
use png::chunk::{ChunkType, cHRM, cICP, eXIf, gAMA, iCCP, sRGB, tEXt};
use png::{BitDepth, ColorType, Encoder, Info};

use crate::Editor;
use crate::colour::Converter;
use crate::picture::Picture;

type Chunk<'a> = (ChunkType, &'a [u8]);

const LINEAR: Chunk = (gAMA, &100_000_u32.to_be_bytes());
/// This share of white's light, out of 255, is 128 in sRGB.
const MID_GREY: u8 = 55;

/// A file of one 8-bit pixel, with a profile and other chunks before it.
fn file(pixel: &[u8], icc: Option<&[u8]>, chunks: &[Chunk]) -> Vec<u8> {
    let (mut bytes, mut info) = (Vec::new(), Info::with_size(1, 1));
    let colours = [ColorType::Grayscale, ColorType::GrayscaleAlpha, ColorType::Rgb];
    (info.color_type, info.bit_depth) = (colours[pixel.len() - 1], BitDepth::Eight);
    info.icc_profile = icc.map(Into::into);
    let mut writer = Encoder::with_info(&mut bytes, info).unwrap().write_header().unwrap();
    for &(kind, data) in chunks {
        writer.write_chunk(kind, data).unwrap();
    }
    writer.write_image_data(pixel).unwrap();
    writer.finish().unwrap();
    bytes
}

fn load(bytes: &[u8]) -> Picture {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    Picture::load(file.path()).unwrap()
}

fn saved(picture: &Picture) -> Picture {
    let file = tempfile::NamedTempFile::new().unwrap();
    picture.save(file.path()).unwrap();
    Picture::load(file.path()).unwrap()
}

/// The first sample, as it is saved.
fn level(picture: &Picture) -> u16 {
    saved(picture).pixels[0][0] / 257
}

fn grey_profile(gamma: f64) -> Vec<u8> {
    let white = CIExyY { x: 0.3457, y: 0.3585, Y: 1.0 };
    Profile::new_gray(&white, &ToneCurve::new(gamma)).unwrap().icc().unwrap()
}

#[track_caller]
fn assert_warns(picture: &Picture, words: &str) {
    let warnings = &picture.warnings;
    assert!(matches!(&warnings[..], [warning] if warning.contains(words)), "{warnings:?}");
}

#[test]
fn a_linear_grey_is_edited_as_the_same_grey_in_srgb() {
    for bytes in [
        file(&[128], None, &[]),
        file(&[MID_GREY], None, &[LINEAR]),
        file(&[MID_GREY; 3], None, &[LINEAR]),
        file(&[MID_GREY; 3], None, &[(cICP, &[1, 8, 0, 1])]),
        file(&[MID_GREY], Some(&grey_profile(1.0)), &[]),
    ] {
        let editor = Editor::new(load(&bytes)).unwrap();
        let mut photo = editor.open(Mode::Lazy);
        editor.edit(&mut photo);
        let edited = Picture { pixels: photo.export(0..1, 0..1), ..editor.picture };
        assert_eq!((level(&edited), edited.warnings.len()), (145, 0));
    }
}

#[test]
fn alpha_has_no_gamma() {
    let picture = load(&file(&[MID_GREY, 55], None, &[LINEAR]));
    assert_eq!((level(&picture), picture.alpha), (128, Some(vec![55 * 257])));
}

#[test]
fn colour_chunks_rank_as_cicp_iccp_srgb_gama() {
    let (cicp, srgb): (Chunk, Chunk) = ((cICP, &[1, 5, 0, 1]), (sRGB, &[0]));
    let icc = grey_profile(1.8);
    let pictures = [
        file(&[MID_GREY], Some(&icc), &[LINEAR, srgb, cicp]),
        file(&[MID_GREY], Some(&icc), &[LINEAR, srgb]),
        file(&[MID_GREY], None, &[LINEAR, srgb]),
        file(&[MID_GREY], None, &[LINEAR]),
    ];
    assert_eq!(pictures.map(|bytes| level(&load(&bytes))), [31, 71, 55, 128]);
}

#[test]
fn video_samples_are_brought_to_the_range_and_curve_of_srgb() {
    let level = |sample, codes: [u8; 4]| level(&load(&file(&[sample], None, &[(cICP, &codes)])));
    assert_eq!([0, 16, 126, 235].map(|sample| level(sample, [1, 13, 0, 0])), [0, 0, 128, 255]);
    assert_eq!(level(128, [1, 1, 0, 1]), 140);
}

#[test]
fn wide_primaries_are_honoured_and_saved() {
    let p3 = [31_270, 32_900, 68_000, 32_000, 26_500, 69_000, 15_000, 6_000].map(u32::to_be_bytes);
    let (chrm, cicp): (Chunk, Chunk) = ((cHRM, p3.as_flattened()), (cICP, &[12, 13, 0, 1]));
    // The chroma of the purest red is 136.8 in Display P3 and 106.8 in sRGB.
    for (chunks, chroma) in [(&[chrm][..], 136), (&[cicp], 136), (&[chrm, (sRGB, &[0])], 106)] {
        let picture = saved(&load(&file(&[255, 0, 0], None, chunks)));
        let converter = Converter::new(picture.icc.as_deref()).unwrap();
        assert_eq!(converter.to_lch(&picture.pixels).next().unwrap()[1] / 256, chroma);
    }
}

#[test]
fn an_rgb_profile_is_kept() {
    let icc = Profile::new_srgb().icc().unwrap();
    let picture = load(&file(&[MID_GREY; 3], Some(&icc), &[LINEAR]));
    assert_eq!((level(&picture), saved(&picture).icc), (55, Some(icc)));
}

#[test]
fn an_unusable_colour_chunk_gives_way_to_the_next_with_a_warning() {
    let rgb_profile = Profile::new_srgb().icc().unwrap();
    for (bytes, words) in [
        (file(&[MID_GREY], None, &[LINEAR, (cICP, &[9, 16, 0, 1])]), "high dynamic range"),
        (file(&[MID_GREY], None, &[LINEAR, (cICP, &[2, 13, 0, 1])]), "primaries 2"),
        (file(&[MID_GREY], None, &[LINEAR, (cHRM, &[0; 32])]), "cHRM"),
        (file(&[MID_GREY; 3], Some(b"no profile"), &[LINEAR]), "damaged"),
        (file(&[MID_GREY; 3], Some(&rgb_profile[..rgb_profile.len() / 2]), &[LINEAR]), "iCCP"),
        (file(&[MID_GREY; 3], Some(&grey_profile(1.8)), &[LINEAR]), "not for RGB"),
        (file(&[MID_GREY], Some(&rgb_profile), &[LINEAR]), "not for grey"),
    ] {
        let picture = load(&bytes);
        assert_warns(&picture, words);
        assert_eq!((level(&picture), picture.icc), (128, None), "{words}");
    }
}

#[test]
fn the_orientation_is_saved_from_before_or_after_the_pixels() {
    // Exif data with one entry: turn a quarter clockwise.
    let exif = b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
    let mut after = Vec::new();
    let mut writer = Encoder::new(&mut after, 1, 1).write_header().unwrap();
    writer.write_image_data(&[0]).unwrap();
    writer.write_chunk(eXIf, exif).unwrap();
    writer.finish().unwrap();
    for bytes in [file(&[0], None, &[(eXIf, exif)]), after] {
        let picture = load(&bytes);
        assert_eq!((saved(&picture).exif, picture.warnings), (Some(exif.to_vec()), vec![]));
    }
}

#[test]
fn a_file_that_is_cut_short_after_its_pixels_loads_with_a_warning() {
    let bytes = file(&[128], None, &[]);
    let picture = load(&bytes[..bytes.len() - 2]);
    assert_warns(&picture, "damaged after its pixels");
    assert_eq!(level(&picture), 128);
}

#[test]
fn a_chunk_that_cannot_be_decoded_is_reported() {
    let mut bad_checksum = file(&[MID_GREY], Some(&grey_profile(1.8)), &[LINEAR]);
    let name = bad_checksum.windows(4).position(|bytes| bytes == b"iCCP").unwrap() + 4;
    bad_checksum[name] ^= 1;
    for (bytes, words, expected) in [
        (bad_checksum, "iCCP", 128),
        (file(&[MID_GREY], None, &[LINEAR, (iCCP, b"name\0\0not compressed")]), "iCCP", 128),
        (file(&[MID_GREY], None, &[LINEAR, (sRGB, &[9])]), "sRGB", 128),
        (file(&[MID_GREY], None, &[(gAMA, &[0; 4])]), "gAMA", 55),
    ] {
        let picture = load(&bytes);
        assert_warns(&picture, &format!("{words} chunk was ignored: it is damaged"));
        assert_eq!(level(&picture), expected, "{words}");
    }
}

#[test]
fn an_animation_gives_its_still_image_and_a_warning() {
    for is_still_separate in [false, true] {
        let mut bytes = Vec::new();
        let mut encoder = Encoder::new(&mut bytes, 1, 1);
        encoder.set_animated(3 - u32::from(is_still_separate), 0).unwrap();
        encoder.set_sep_def_img(is_still_separate).unwrap();
        let mut writer = encoder.write_header().unwrap();
        for grey in [10, 20, 30] {
            writer.write_image_data(&[grey]).unwrap();
        }
        writer.finish().unwrap();
        let picture = load(&bytes);
        assert_warns(&picture, "animation was left out");
        assert_eq!(level(&picture), 10);
    }
}

#[test]
fn other_chunks_are_reported_once_for_each_kind() {
    let picture = load(&file(&[0], None, &[(tEXt, b"Title\0Rings"), (tEXt, b"Author\0Nobody")]));
    assert_warns(&picture, "tEXt chunk was left out");
}
