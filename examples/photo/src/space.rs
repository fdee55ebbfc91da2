//! What a PNG's colour chunks say that its samples mean.

use anyhow::{Context, Result, bail, ensure};
use lcms2::{
    CIExyY, CIExyYTRIPLE, ColorSpaceSignature, Intent, PixelFormat, Profile, ToneCurve, Transform,
};
use png::{BitDepth, CodingIndependentCodePoints, ColorType, Info, SourceChromaticities};

use crate::colour::{Converter, Table};

/// The x and y of white, red, green and blue.
type Primaries = [(f32, f32); 4];

const D65: (f32, f32) = (0.3127, 0.329);
const SRGB: Primaries = [D65, (0.64, 0.33), (0.3, 0.6), (0.15, 0.06)];

/// The space to edit and save a picture in. The default is sRGB.
///
/// An RGB profile is kept whole. Any other space keeps its primaries, so that no colour is clipped,
/// and takes sRGB's tone curve, which suits 8 bits and viewers that ignore colour chunks.
#[derive(Default)]
pub struct Space {
    /// Brings the file's samples into this space, unless they are in it.
    pub recode: Option<Table>,
    /// Absent for sRGB.
    pub icc: Option<Vec<u8>>,
}

impl Space {
    /// Follows the first usable chunk in the specification's order, and warns of any before it.
    pub fn of(info: &Info, warnings: &mut Vec<String>) -> Self {
        let cicp = || Some(Self::from_cicp(info.coding_independent_code_points?, info.bit_depth));
        let iccp = || Some(Self::from_icc(info.icc_profile.as_deref()?, info.color_type));
        usable("cICP", cicp(), warnings)
            .or_else(|| usable("iCCP", iccp(), warnings))
            .or_else(|| info.srgb.map(|_| Self::default()))
            .unwrap_or_else(|| Self {
                recode: info.gama_chunk.map(|gamma| {
                    recode_to_srgb(|sample| sample.powf(f64::from(gamma.into_value()).recip()))
                }),
                icc: usable("cHRM", info.chrm_chunk.map(primaries_of).map(profile_for), warnings)
                    .flatten(),
            })
    }

    /// The numbers are those of ITU-T H.273.
    fn from_cicp(codes: CodingIndependentCodePoints, depth: BitDepth) -> Result<Self> {
        let primaries = match codes.color_primaries {
            1 => SRGB,
            5 => [D65, (0.64, 0.33), (0.29, 0.6), (0.15, 0.06)], // PAL
            6 | 7 => [D65, (0.63, 0.34), (0.31, 0.595), (0.155, 0.07)], // NTSC
            9 => [D65, (0.708, 0.292), (0.17, 0.797), (0.131, 0.046)], // BT.2020
            11 => [(0.314, 0.351), (0.68, 0.32), (0.265, 0.69), (0.15, 0.06)], // DCI-P3
            12 => [D65, (0.68, 0.32), (0.265, 0.69), (0.15, 0.06)], // Display P3
            other => bail!("colour primaries {other} are not supported"),
        };
        let curve = match codes.transfer_function {
            1 | 6 | 14 | 15 => bt709_curve()?,
            4 => ToneCurve::new(2.2),
            5 => ToneCurve::new(2.8),
            8 => ToneCurve::new(1.0),
            13 => srgb_curve()?,
            16 | 18 => bail!("high dynamic range is not supported"),
            other => bail!("transfer function {other} is not supported"),
        };
        let (black, white) = match (codes.is_video_full_range_image, depth) {
            (true, _) => (0.0, 1.0),
            (false, BitDepth::Sixteen) => (4096.0 / 65535.0, 60160.0 / 65535.0),
            (false, _) => (16.0 / 255.0, 235.0 / 255.0),
        };
        let to_light = |sample: f64| {
            f64::from(curve.eval(((sample - black) / (white - black)).clamp(0.0, 1.0) as f32))
        };
        Ok(Self { recode: Some(recode_to_srgb(to_light)), icc: profile_for(primaries)? })
    }

    fn from_icc(icc: &[u8], colour: ColorType) -> Result<Self> {
        if !matches!(colour, ColorType::Grayscale | ColorType::GrayscaleAlpha) {
            Converter::new(Some(icc))?;
            return Ok(Self { recode: None, icc: Some(icc.to_vec()) });
        }
        // A grey profile cannot describe the RGB that the picture becomes.
        let grey = Profile::new_icc(icc).context("its colour profile is damaged")?;
        ensure!(
            grey.color_space() == ColorSpaceSignature::GrayData,
            "its colour profile is not for grey"
        );
        let to_srgb = Transform::new(
            &grey,
            PixelFormat::GRAY_FLT,
            &Profile::new_srgb(),
            PixelFormat::RGB_FLT,
            Intent::RelativeColorimetric,
        )?;
        let recode = Table::from_fractions(|sample| {
            let mut rgb = [[0.0_f32; 3]];
            to_srgb.transform_pixels(&[sample as f32], &mut rgb);
            rgb[0][1].into()
        });
        Ok(Self { recode: Some(recode), icc: None })
    }
}

fn usable<T>(chunk: &str, meaning: Option<Result<T>>, warnings: &mut Vec<String>) -> Option<T> {
    meaning?.inspect_err(|why| warnings.push(format!("the {chunk} chunk was ignored: {why}"))).ok()
}

fn primaries_of(
    SourceChromaticities { white, red, green, blue }: SourceChromaticities,
) -> Primaries {
    [white, red, green, blue].map(|(x, y)| (x.into_value(), y.into_value()))
}

/// A profile with these primaries and sRGB's tone curve, unless that is sRGB itself.
fn profile_for(primaries: Primaries) -> Result<Option<Vec<u8>>> {
    if primaries == SRGB {
        return Ok(None);
    }
    let [white, red, green, blue] =
        primaries.map(|(x, y)| CIExyY { x: x.into(), y: y.into(), Y: 1.0 });
    let (triple, curve) = (CIExyYTRIPLE { Red: red, Green: green, Blue: blue }, srgb_curve()?);
    let icc = Profile::new_rgb(&white, &triple, &[&curve; 3])
        .and_then(|profile| profile.icc())
        .ok()
        .filter(|icc| Converter::new(Some(icc)).is_ok());
    icc.context("its primaries make no colour space").map(Some)
}

/// Little CMS's number for a curve that is straight near black and a power above.
const LINE_THEN_POWER: i16 = 4;

fn srgb_curve() -> lcms2::LCMSResult<ToneCurve> {
    ToneCurve::new_parametric(
        LINE_THEN_POWER,
        &[2.4, 1.0 / 1.055, 0.055 / 1.055, 1.0 / 12.92, 0.04045],
    )
}

fn bt709_curve() -> lcms2::LCMSResult<ToneCurve> {
    ToneCurve::new_parametric(
        LINE_THEN_POWER,
        &[1.0 / 0.45, 1.0 / 1.099, 0.099 / 1.099, 1.0 / 4.5, 0.081],
    )
}

/// From samples, whose light is `to_light`, to the samples that give the same light in sRGB.
fn recode_to_srgb(to_light: impl Fn(f64) -> f64) -> Table {
    Table::from_fractions(|sample| match to_light(sample) {
        light @ ..=0.003_130_8 => 12.92 * light,
        light => 1.055 * light.powf(1.0 / 2.4) - 0.055,
    })
}
