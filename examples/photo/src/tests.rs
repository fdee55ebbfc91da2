use std::fs::File;

use lazy_effects::check::{Checker, Dice};
use lazy_effects::{Inspect, Mode};
use png::{BitDepth, ColorType};

use crate::Editor;
use crate::colour::Table;
use crate::photo::{CHROMA, HUE, LIGHTNESS, PhotoOp};
use crate::picture::Picture;

const WIDTH: usize = 4;
const HEIGHT: usize = 6;

fn editor() -> Editor {
    Editor::new(Picture::generate(WIDTH, HEIGHT)).unwrap()
}

#[test]
fn the_annotations_are_true() {
    let (editor, tables) = (editor(), [Table::gamma(0.5), Table::turn(90.0)]);
    let op = |dice: &mut Dice| {
        let (plane, some_rows) = (dice.pick(&[LIGHTNESS, CHROMA, HUE]), dice.range(HEIGHT));
        let rows = dice.pick(&[0..HEIGHT, some_rows]);
        let some_columns = dice.range(WIDTH);
        let columns = dice.pick(&[0..WIDTH, some_columns]);
        match dice.below(8) {
            0 => PhotoOp::Separate { rows, columns },
            1 => PhotoOp::Combine { rows, columns },
            2 | 3 => PhotoOp::Adjust { plane, rows, columns, table: dice.pick(&tables) },
            4 => PhotoOp::SetAside { plane, rows, columns },
            5 => PhotoOp::Average { plane, rows, columns },
            6 => PhotoOp::Histogram { plane, rows, columns },
            _ => PhotoOp::Export { rows, columns },
        }
    };
    let checker =
        || Checker::new(|| editor.open(Mode::Strict).finish(), op, PartialEq::eq).programs(500);
    checker().assert();
    checker().in_parallel().assert();
}

#[test]
fn a_histogram_of_lightness_runs_no_other_planes_filter() {
    let editor = editor();
    let mut photo = editor.open(Mode::Lazy);
    photo.start_profile();
    editor.edit(&mut photo);
    assert_eq!(
        photo.histogram(LIGHTNESS, 0..HEIGHT, 0..WIDTH).iter().sum::<usize>(),
        WIDTH * HEIGHT
    );
    let rows = photo.finish_profile().by_kind();
    let mut ran: Vec<_> = rows.iter().map(|row| (row.name, row.stats.ran())).collect();
    ran.sort_unstable();
    assert_eq!(
        ran,
        [
            ("Adjust", 1),
            ("Average", 0),
            ("Combine", 0),
            ("Histogram", 1),
            ("Separate", 1),
            ("SetAside", 0)
        ]
    );
}

#[test]
fn a_crop_leaves_every_other_row_untouched() {
    let editor = editor();
    let [mut strict, mut lazy] = [Mode::Strict, Mode::Lazy].map(|mode| editor.open(mode));
    [&mut strict, &mut lazy].into_iter().for_each(|photo| editor.edit(photo));
    assert_eq!(lazy.export(2..3, 0..WIDTH), strict.export(2..3, 0..WIDTH));
    assert_eq!(lazy.discard().histogram(LIGHTNESS, 3..HEIGHT, 0..WIDTH)[0], WIDTH * (HEIGHT - 3));
}

#[test]
fn a_narrow_crop_does_work_in_proportion_to_its_area() {
    let editor = Editor::new(Picture::generate(60, 40)).unwrap();
    let passes = editor.work_for(0..40, 0..60) / (40 * 60);
    // Smoothing needs one more column on each side, converted and set aside.
    assert_eq!(editor.work_for(10..15, 20..27), passes * 5 * 7 + 2 * 2 * 5);

    let [mut strict, mut lazy] = [Mode::Strict, Mode::Lazy].map(|mode| editor.open(mode));
    [&mut strict, &mut lazy].into_iter().for_each(|photo| editor.edit(photo));
    assert_eq!(lazy.export(10..15, 20..27), strict.export(10..15, 20..27));
    lazy.par_flush();
    assert!(lazy.finish() == strict.finish());
}

#[test]
fn converting_there_and_back_is_close_but_lossy() {
    let (editor, rows) = (editor(), 0..HEIGHT);
    let mut photo = editor.open(Mode::Lazy);
    photo.separate(rows.clone(), 0..WIDTH);
    photo.combine(rows.clone(), 0..WIDTH);
    let (before, after) = (editor.picture.pixels.as_flattened(), photo.export(rows, 0..WIDTH));
    let worst = before.iter().zip(after.as_flattened()).map(|(a, b)| a.abs_diff(*b)).max().unwrap();
    assert!((1..128).contains(&worst), "{worst}");
}

#[test]
fn grey_alpha_and_deep_pictures_load_and_save() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("picture.png");
    for (colour, depth, bytes, pixel, alpha) in [
        (ColorType::Grayscale, BitDepth::One, &[0x80][..], [0xFFFF; 3], None),
        (ColorType::GrayscaleAlpha, BitDepth::Eight, &[1, 2], [0x0101; 3], Some(0x0202)),
        (ColorType::Rgb, BitDepth::Eight, &[1, 2, 3], [0x0101, 0x0202, 0x0303], None),
        (
            ColorType::Rgba,
            BitDepth::Sixteen,
            &[1, 2, 3, 4, 5, 6, 7, 8],
            [0x0102, 0x0304, 0x0506],
            Some(0x0708),
        ),
    ] {
        let mut encoder = png::Encoder::new(File::create(&path).unwrap(), 1, 1);
        encoder.set_color(colour);
        encoder.set_depth(depth);
        encoder.write_header().unwrap().write_image_data(bytes).unwrap();
        let picture = Picture::load(&path).unwrap();
        assert_eq!(
            (&picture.pixels[..], &picture.alpha),
            (&[pixel][..], &alpha.map(|alpha| vec![alpha]))
        );
        picture.save(&path).unwrap();
        assert_eq!(Picture::load(&path).unwrap(), picture);
    }
    std::fs::write(&path, "this is no image").unwrap();
    assert!(Picture::load(&path).unwrap_err().to_string().contains("signature"));
}
