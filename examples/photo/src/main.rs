//! Edits a photo with Little CMS, strictly and lazily: `photo [IN.png OUT.png]`.

#[cfg(test)]
mod chunk_tests;
mod colour;
mod omissions;
mod photo;
mod picture;
mod space;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use lazy_effects::inspect::Compare;
use lazy_effects::{Mode, Resource};

use self::colour::{Converter, Table};
use self::photo::{CHROMA, Columns, HUE, LIGHTNESS, LazyPhoto, Photo, Rows};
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

    fn apply(&self, photo: &mut LazyPhoto, rows: Rows, width: usize) {
        photo.separate(rows.clone(), 0..width);
        for (plane, table) in &self.0 {
            match table {
                Some(table) => photo.adjust(*plane, rows.clone(), 0..width, table.clone()),
                None => photo.smooth(*plane, rows.clone(), width),
            }
        }
        photo.combine(rows, 0..width);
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

    fn edit(&self, photo: &mut LazyPhoto) {
        self.recipe.apply(photo, 0..self.picture.height(), self.picture.width);
    }

    /// How many pixels are worked on, counting each pass, to edit lazily and read a rectangle.
    fn work_for(&self, rows: Rows, columns: Columns) -> usize {
        let mut photo = self.open(Mode::Lazy);
        self.edit(&mut photo);
        photo.export(rows, columns);
        photo.discard().work()
    }

    /// Edits the whole picture and then reads, in each mode, and prints how they compare.
    fn compare<A: PartialEq + std::fmt::Debug>(
        &self,
        title: &str,
        read: impl Fn(&mut LazyPhoto) -> A,
    ) -> Result<A> {
        let rounds = (5_000_000 / self.picture.pixels.len()).clamp(1, 5);
        let edit_and_read = |photo: &mut LazyPhoto| {
            self.edit(photo);
            Ok(read(photo))
        };
        let comparison =
            Compare::new().rounds(rounds).run(|mode| Ok(self.open(mode)), edit_and_read)?;
        println!("\n{title}: identical in every mode\n{comparison}");
        Ok(comparison.answer)
    }
}

fn run(editor: Editor, output: Option<&Path>) -> Result<()> {
    let (height, width) = (editor.picture.height(), editor.picture.width);
    let tenth = |len: usize| len / 2..len / 2 + len.div_ceil(10);
    println!(
        "{width} × {height} pixels, converted, filtered {} times and converted back",
        editor.recipe.0.len()
    );
    editor.compare("A histogram of lightness", |photo| {
        photo.histogram(LIGHTNESS, 0..height, 0..width)
    })?;
    editor
        .compare("A crop of a tenth of the rows", |photo| photo.export(tenth(height), 0..width))?;
    editor.compare("A crop of a tenth of the rows and of the columns", |photo| {
        photo.export(tenth(height), tenth(width))
    })?;
    let percent = |part: usize, whole: usize| 100.0 * part as f64 / whole as f64;
    let (part, whole) =
        (editor.work_for(tenth(height), tenth(width)), editor.work_for(0..height, 0..width));
    println!(
        "That crop is {:.2}% of the area and takes {:.2}% of the work: {part} of {whole} pixels, counting each pass",
        percent(tenth(height).len() * tenth(width).len(), height * width),
        percent(part, whole)
    );
    let pixels = editor.compare("The whole picture", |photo| photo.export(0..height, 0..width))?;
    editor.compare("The whole picture, on all cores", |photo| {
        photo.par_flush();
        photo.export(0..height, 0..width)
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
            let editor = Picture::load(input)
                .and_then(Editor::new)
                .with_context(|| format!("cannot read {input:?} as a PNG image"))?;
            for warning in &editor.picture.warnings {
                eprintln!("photo: warning: {input:?}: {warning}");
            }
            run(editor, Some(output))
        }
        _ => bail!("usage: photo [IN.png OUT.png]"),
    }
}

fn main() -> ExitCode {
    try_main()
        .inspect_err(|error| eprintln!("photo: {error:#}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
