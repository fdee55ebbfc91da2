//! Little CMS: conversions between RGB and lightness, chroma and hue, and tone curves.

use std::f32::consts::TAU;
use std::fmt;
use std::sync::Arc;

use anyhow::{Context, Result};
use lcms2::{
    CIExyY, ColorSpaceSignature, DisallowCache, Flags, GlobalContext, Intent, PixelFormat, Profile,
    ToneCurve, Transform,
};

pub type Rgb = [u16; 3];

/// Steps of a 16-bit plane for one unit of lightness, chroma and hue (in radians).
const STEPS: [f32; 3] = [655.35, 256.0, 65536.0 / TAU];

/// Without their caches, transforms can be shared between threads.
pub struct Converter {
    to_lab: Transform<Rgb, [f32; 3], GlobalContext, DisallowCache>,
    to_rgb: Transform<[f32; 3], Rgb, GlobalContext, DisallowCache>,
}

impl Converter {
    /// For pixels in an ICC profile's space, or else in sRGB.
    pub fn new(icc: Option<&[u8]>) -> Result<Self> {
        let rgb = icc
            .map_or_else(|| Ok(Profile::new_srgb()), Profile::new_icc)
            .context("its colour profile is damaged")?;
        anyhow::ensure!(
            rgb.color_space() == ColorSpaceSignature::RgbData,
            "its colour profile is not for RGB"
        );
        let lab = Profile::new_lab4_context(
            GlobalContext::new(),
            &CIExyY { x: 0.3457, y: 0.3585, Y: 1.0 },
        )?;
        let (context, intent, flags) =
            (GlobalContext::new, Intent::RelativeColorimetric, Flags::NO_CACHE);
        let (words, floats) = (PixelFormat::RGB_16, PixelFormat::Lab_FLT);
        Ok(Self {
            to_lab: Transform::new_flags_context(
                context(),
                &rgb,
                words,
                &lab,
                floats,
                intent,
                flags,
            )?,
            to_rgb: Transform::new_flags_context(
                context(),
                &lab,
                floats,
                &rgb,
                words,
                intent,
                flags,
            )?,
        })
    }

    pub fn to_lch(&self, pixels: &[Rgb]) -> impl Iterator<Item = [u16; 3]> + use<> {
        let mut lab = vec![[0.0; 3]; pixels.len()];
        self.to_lab.transform_pixels(pixels, &mut lab);
        lab.into_iter().map(|[l, a, b]| {
            let lch = [l, a.hypot(b), b.atan2(a).rem_euclid(TAU)];
            [0, 1, 2].map(|plane| (lch[plane] * STEPS[plane]).round() as u16)
        })
    }

    pub fn to_rgb(&self, lch: impl Iterator<Item = [u16; 3]>, pixels: &mut [Rgb]) {
        let to_lab = |steps: [u16; 3]| {
            let [l, chroma, hue] = [0, 1, 2].map(|plane| f32::from(steps[plane]) / STEPS[plane]);
            [l, chroma * hue.cos(), chroma * hue.sin()]
        };
        self.to_rgb.transform_pixels(&lch.map(to_lab).collect::<Vec<_>>(), pixels);
    }
}

/// A new value for each of the 65,536 values of a plane.
#[derive(Clone)]
pub struct Table(Arc<[u16]>);

impl Table {
    fn from_fn(value: impl Fn(u16) -> u16) -> Self {
        Self((0..=u16::MAX).map(value).collect())
    }

    /// From a function on the range from 0 to 1.
    pub fn from_fractions(fraction: impl Fn(f64) -> f64) -> Self {
        let max = f64::from(u16::MAX);
        Self::from_fn(|value| (fraction(f64::from(value) / max) * max).round() as u16)
    }

    pub fn gamma(exponent: f64) -> Self {
        let curve = ToneCurve::new(exponent);
        Self::from_fn(|value| curve.eval(value))
    }

    /// A curve through evenly spaced points.
    pub fn through(points: &[u16]) -> Self {
        let curve = ToneCurve::new_tabulated(points);
        Self::from_fn(|value| curve.eval(value))
    }

    /// Turns hues.
    pub fn turn(degrees: f32) -> Self {
        Self::from_fn(|hue| {
            hue.wrapping_add((degrees.to_radians().rem_euclid(TAU) * STEPS[2]) as u16)
        })
    }

    pub fn apply(&self, value: u16) -> u16 {
        self.0[usize::from(value)]
    }

    /// Exactly this table and then `next`, since each rounds to 16 bits anyway.
    pub fn then(&self, next: &Self) -> Self {
        Self::from_fn(|value| next.apply(self.apply(value)))
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "Table({}, {}, {})",
            self.apply(0),
            self.apply(u16::MAX / 2),
            self.apply(u16::MAX)
        )
    }
}
