//! Edits a photo with Little CMS, strictly and lazily: `photo [IN.png OUT.png]`.

mod colour;
mod photo;
mod picture;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use lazy_effects::inspect::Compare;
use lazy_effects::{Mode, Resource};

use self::colour::{Converter, Table};
use self::photo::{CHROMA, HUE, LIGHTNESS, LazyPhoto, Photo, Rows};
use self::picture::Picture;

/// The filters, in order. One without a table smooths.
struct Recipe(Vec<(Resource, Option<Table>)>);

impl Recipe {
    /// Brighter, with more contrast, richer and a little warmer.
    fn new() -> Self {
        Self(vec![
            (LIGHTNESS, Some(Table::gamma(0.85))),
            (CHROMA, None),
            (LIGHTNESS, Some(Table::through(&[0, 14_000, 32_768, 51_500, 65_535]))),
            (CHROMA, Some(Table::through(&[0, 38_000, 65_535]))),
            (HUE, Some(Table::turn(10.0))),
            (CHROMA, Some(Table::gamma(0.97))),
            (HUE, Some(Table::turn(-4.0))),
        ])
    }

    fn apply(&self, photo: &mut LazyPhoto, rows: Rows) {
        photo.separate(rows.clone());
        for (plane, table) in &self.0 {
            match table {
                Some(table) => photo.adjust(*plane, rows.clone(), table.clone()),
                None => photo.smooth(*plane, rows.clone()),
            }
        }
        photo.combine(rows);
    }
}

struct Editor {
    picture: Picture,
    converter: Arc<Converter>,
    recipe: Recipe,
}

impl Editor {
    fn new(picture: Picture) -> Result<Self> {
        Ok(Self {
            converter: Arc::new(Converter::new(picture.icc.as_deref())?),
            picture,
            recipe: Recipe::new(),
        })
    }

    fn open(&self, mode: Mode) -> LazyPhoto {
        let Picture { width, pixels, .. } = &self.picture;
        LazyPhoto::with_mode(Photo::new(*width, pixels.clone(), Arc::clone(&self.converter)), mode)
    }

    /// Edits the whole picture and then reads, in each mode, and prints how they compare.
    fn compare<A: PartialEq + std::fmt::Debug>(
        &self,
        title: &str,
        read: impl Fn(&mut LazyPhoto) -> A,
    ) -> Result<A> {
        let rounds = (5_000_000 / self.picture.pixels.len()).clamp(1, 5);
        let edit_and_read = |photo: &mut LazyPhoto| {
            self.recipe.apply(photo, 0..self.picture.height());
            Ok(read(photo))
        };
        let comparison =
            Compare::new().rounds(rounds).run(|mode| Ok(self.open(mode)), edit_and_read)?;
        println!("\n{title}: identical in every mode\n{comparison}");
        Ok(comparison.answer)
    }
}

fn run(editor: Editor, output: Option<&Path>) -> Result<()> {
    let height = editor.picture.height();
    println!(
        "{} × {height} pixels, converted, filtered {} times and converted back",
        editor.picture.width,
        editor.recipe.0.len()
    );
    editor.compare("A histogram of lightness", |photo| photo.histogram(LIGHTNESS, 0..height))?;
    editor.compare("A crop of a tenth of the rows", |photo| {
        photo.export(height / 2..height / 2 + height.div_ceil(10))
    })?;
    let pixels = editor.compare("The whole picture", |photo| photo.export(0..height))?;
    editor.compare("The whole picture, on all cores", |photo| {
        lazy_effects::Error::or_panic(photo.runtime_mut().par_flush());
        photo.export(0..height)
    })?;
    output.map_or(Ok(()), |path| {
        Picture { pixels, ..editor.picture }
            .save(path)
            .with_context(|| format!("cannot write {path:?}"))
    })
}

fn try_main() -> Result<()> {
    match &std::env::args_os().skip(1).map(PathBuf::from).collect::<Vec<_>>()[..] {
        [] => run(Editor::new(Picture::generate(800, 600))?, None),
        [input, output] => {
            let editor = Picture::load(input).and_then(Editor::new);
            run(
                editor.with_context(|| format!("cannot read {input:?} as a PNG image"))?,
                Some(output),
            )
        }
        _ => bail!("usage: photo [IN.png OUT.png]"),
    }
}

fn main() -> ExitCode {
    try_main()
        .inspect_err(|error| eprintln!("photo: {error:#}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
