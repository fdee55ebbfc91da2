//! Reading and writing PNG files.

use std::fs::File;
use std::io::{BufWriter, Cursor, Read};
use std::path::Path;

use anyhow::{Result, ensure};
use png::{
    BitDepth, ColorType, Decoder, Encoder, Info, Limits, SrgbRenderingIntent, Transformations,
};

use crate::colour::Rgb;
use crate::omissions;
use crate::space::Space;

/// Editing takes about 40 bytes a pixel.
const MAX_PIXELS: u64 = 100_000_000;
/// Room for that many pixels, at 8 bytes each and not compressed.
const MAX_BYTES: usize = 1 << 30;

/// Any PNG, widened to 16-bit RGB.
#[derive(Clone, Debug, PartialEq)]
pub struct Picture {
    pub width: usize,
    pub pixels: Vec<Rgb>,
    pub alpha: Option<Vec<u16>>,
    /// Absent for sRGB.
    pub icc: Option<Vec<u8>>,
    /// Holds the orientation, which stays true because no edit moves a pixel.
    pub exif: Option<Vec<u8>>,
    /// Whether to save it with 16 bits a sample, and not 8.
    pub is_deep: bool,
    /// What its file held that was not honoured.
    pub warnings: Vec<String>,
}

impl Picture {
    /// Rings of colour.
    pub fn generate(width: usize, height: usize) -> Self {
        let pixel = |at: usize| {
            let (x, y) = (
                (at % width) as f32 / width as f32 - 0.5,
                (at / width) as f32 / height as f32 - 0.5,
            );
            [0.0, 2.1, 4.2].map(|phase| {
                (32767.0 * (1.0 + (x.hypot(y) * 25.0 + phase).sin() * (y + 0.5))) as u16
            })
        };
        Self {
            width,
            pixels: (0..width * height).map(pixel).collect(),
            alpha: None,
            icc: None,
            exif: None,
            is_deep: false,
            warnings: Vec::new(),
        }
    }

    pub fn height(&self) -> usize {
        self.pixels.len() / self.width
    }

    pub fn load(path: &Path) -> Result<Self> {
        let mut file = Vec::new();
        File::open(path)?.take(MAX_BYTES as u64).read_to_end(&mut file)?;
        let mut decoder = Decoder::new_with_limits(Cursor::new(&file), Limits { bytes: MAX_BYTES });
        decoder.set_transformations(Transformations::EXPAND);
        let mut reader = decoder.read_info()?;
        let (width, height) = reader.info().size();
        ensure!(
            u64::from(width) * u64::from(height) <= MAX_PIXELS,
            "{width} × {height} is over the limit of 100 million pixels"
        );
        let mut bytes = vec![0; reader.output_buffer_size().unwrap_or_default()];
        let frame = reader.next_frame(&mut bytes)?;
        let mut warnings = Vec::new();
        // Some programs write the Exif data after the pixels.
        if let Err(error) = reader.finish() {
            warnings.push(format!("the file is damaged after its pixels: {error}"));
        }
        warnings.extend(omissions::warnings(&file, reader.info()));

        let (channels, is_deep) =
            (frame.color_type.samples(), frame.bit_depth == BitDepth::Sixteen);
        // A byte repeated is the same share of 16 bits.
        let samples = bytes[..frame.buffer_size()]
            .chunks(1 + usize::from(is_deep))
            .map(|bytes| u16::from_be_bytes([bytes[0], bytes[bytes.len() - 1]]));
        let samples: Vec<u16> = samples.collect();
        let (is_grey, has_alpha) = (channels < 3, channels % 2 == 0);
        let Space { recode, icc } = Space::of(reader.info(), &mut warnings);
        Ok(Self {
            width: width as usize,
            pixels: samples
                .chunks(channels)
                .map(|pixel| if is_grey { [pixel[0]; 3] } else { [pixel[0], pixel[1], pixel[2]] })
                .map(|rgb| recode.as_ref().map_or(rgb, |table| rgb.map(|value| table.apply(value))))
                .collect(),
            alpha: has_alpha
                .then(|| samples.chunks(channels).map(|pixel| pixel[channels - 1]).collect()),
            icc,
            exif: reader.info().exif_metadata.as_deref().map(<[u8]>::to_vec),
            is_deep,
            warnings,
        })
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        let mut info = Info::with_size(self.width as u32, self.height() as u32);
        info.color_type = if self.alpha.is_some() { ColorType::Rgba } else { ColorType::Rgb };
        info.bit_depth = if self.is_deep { BitDepth::Sixteen } else { BitDepth::Eight };
        info.icc_profile = self.icc.as_deref().map(Into::into);
        info.srgb = self.icc.is_none().then_some(SrgbRenderingIntent::Perceptual);
        info.exif_metadata = self.exif.as_deref().map(Into::into);
        let alpha = |at: usize| self.alpha.as_ref().map(|alpha| alpha[at]);
        let samples =
            self.pixels.iter().enumerate().flat_map(|(at, &rgb)| rgb.into_iter().chain(alpha(at)));
        let bytes: Vec<u8> = match self.is_deep {
            true => samples.flat_map(u16::to_be_bytes).collect(),
            false => samples.map(|sample| ((u32::from(sample) + 128) / 257) as u8).collect(),
        };
        let mut writer =
            Encoder::with_info(BufWriter::new(File::create(path)?), info)?.write_header()?;
        writer.write_image_data(&bytes)?;
        Ok(writer.finish()?)
    }
}
