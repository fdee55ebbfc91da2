//! Draws with cairo, directly and lazily, and reads part of it or all: `canvas [FOLDER]`.

mod canvas;
mod figure;
mod path;
mod scene;
mod surface;
#[cfg(test)]
mod tests;
mod ways;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};

use self::canvas::Canvas;
use self::path::Rect;
use self::scene::Shape;
use self::surface::{BYTES_PER_PIXEL, Surface, save_png};
use self::ways::Way;

const SHAPES: usize = 20_000;
const SIDE: usize = 4096;
const TILE: usize = 256;
const ROUNDS: usize = 2;

const WAYS: [(&str, Way); 4] = [
    ("direct drawing", ways::direct),
    ("recording surface", ways::recorded),
    ("culling by hand", ways::culled),
    ("lazy", ways::lazy),
];

/// Row by row.
fn tiles(side: usize, tile: usize) -> Vec<Rect> {
    let spans = move || (0..side).step_by(tile).map(move |start| start..start + tile);
    spans().flat_map(|rows| spans().map(move |columns| (rows.clone(), columns))).collect()
}

fn differing_pixels(a: &[Vec<u8>], b: &[Vec<u8>]) -> usize {
    let pairs =
        a.iter().zip(b).flat_map(|(a, b)| a.chunks(BYTES_PER_PIXEL).zip(b.chunks(BYTES_PER_PIXEL)));
    pairs.filter(|(a, b)| a != b).count()
}

/// Prints the best time of each way, from runs that take turns.
fn race(shapes: &[Shape], areas: &[Rect]) -> Result<()> {
    let mut best = [Duration::MAX; WAYS.len()];
    for _ in 0..ROUNDS {
        for ((_, way), best) in WAYS.iter().zip(&mut best) {
            let (surface, started) = (Surface::new(SIDE)?, Instant::now());
            let _drawn = way(surface, shapes, areas)?;
            *best = started.elapsed().min(*best);
        }
    }
    let [direct, .., lazy] = best;
    println!("  {:<18}{:>11}{:>16}{:>20}", "", "time", "against direct", "lazy against this");
    for ((name, _), time) in WAYS.iter().zip(best) {
        let (speed, lead) = (direct.div_duration_f64(time), time.div_duration_f64(lazy));
        println!("  {name:<18}{:>8.1} ms{speed:>15.2}×{lead:>19.2}×", time.as_secs_f64() * 1e3);
    }
    Ok(())
}

fn run(folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder).with_context(|| format!("cannot make {folder:?}"))?;
    let (shapes, all_tiles) = (scene::scatter(SHAPES, SIDE), tiles(SIDE, TILE));
    let tile = (SIDE / 2..SIDE / 2 + TILE, SIDE / 2..SIDE / 2 + TILE);
    println!(
        "{SHAPES} translucent shapes on {SIDE} × {SIDE} pixels, by cairo {}",
        cairo::version_string()
    );
    for (title, areas, file) in [
        ("One tile", vec![tile.clone()], Some("tile.png")),
        ("Every tile in turn", all_tiles, None),
        ("Everything at once", tiles(SIDE, SIDE), Some("everything.png")),
    ] {
        let canvas = Canvas { surface: Surface::new(SIDE)?, filled: Some(Vec::new()) };
        let (mut pixels, canvas) = ways::draw_lazily(canvas, &shapes, &areas)?;
        let filled = canvas.filled.unwrap_or_default();
        let (unclipped, _) = ways::direct(Surface::new(SIDE)?, &shapes, &areas)?;
        println!("\n{title}: {} fills ran", filled.len());
        if areas == [canvas.surface.everything()] {
            ensure!(pixels == unclipped, "the lazy pixels are not those of direct drawing");
            println!("  The pixels equal those of direct drawing.");
        } else {
            let (clipped, _) = ways::culled(Surface::new(SIDE)?, &shapes, &areas)?;
            let wrong = differing_pixels(&pixels, &clipped);
            ensure!(
                pixels == clipped,
                "{wrong} lazy pixels are not those of direct drawing under the same clip"
            );
            println!(
                "  The pixels equal those of direct drawing under the same clip. The clip changes {} of {}.",
                differing_pixels(&clipped, &unclipped),
                areas.len() * TILE * TILE
            );
        }
        race(&shapes, &areas)?;
        if areas == [tile.clone()] {
            save_png(figure::which_ran(&shapes, &filled, &tile)?, &folder.join("ran.png"))?;
        }
        file.map_or(Ok(()), |file| save_png(pixels.remove(0), &folder.join(file)))?;
    }
    println!("\nWrote tile.png, everything.png and ran.png to {}", folder.display());
    Ok(())
}

fn try_main() -> Result<()> {
    match &std::env::args_os().skip(1).map(PathBuf::from).collect::<Vec<_>>()[..] {
        [] => run(&Path::new(env!("CARGO_MANIFEST_DIR")).join("target")),
        [folder] if !folder.to_string_lossy().starts_with('-') => run(folder),
        _ => bail!("usage: canvas [FOLDER]"),
    }
}

fn main() -> ExitCode {
    try_main()
        .inspect_err(|error| eprintln!("canvas: {error:#}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
