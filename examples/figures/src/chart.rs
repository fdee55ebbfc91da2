//! Drawing speed-ups on logarithmic axes.

use std::path::Path;

use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;

pub struct Panel {
    pub title: &'static str,
    pub x_label: &'static str,
    pub y_label: &'static str,
    pub series: Vec<Series>,
}

pub struct Series {
    pub name: &'static str,
    pub points: Vec<(f64, f64)>,
}

/// Okabe and Ito's palette, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 5] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
];

const LEGEND_LINE: u32 = 20;

pub fn draw(path: &Path, panels: &[Panel]) -> Result<()> {
    let legend =
        LEGEND_LINE * panels.iter().map(|panel| panel.series.len() as u32).max().unwrap_or(0) + 10;
    let root = SVGBackend::new(path, (560 * panels.len() as u32, 400 + legend)).into_drawing_area();
    root.fill(&WHITE)?;
    for (area, panel) in root.split_evenly((1, panels.len())).iter().zip(panels) {
        let (plot, legend) = area.split_vertically(400);
        draw_plot(&plot, panel)?;
        for ((series, colour), y) in
            panel.series.iter().zip(COLOURS).zip((10..).step_by(LEGEND_LINE as usize))
        {
            legend.draw(&PathElement::new([(70, y), (95, y)], colour.stroke_width(3)))?;
            legend.draw(&Text::new(series.name, (102, y - 6), ("sans-serif", 16)))?;
        }
    }
    Ok(root.present()?)
}

fn draw_plot(area: &DrawingArea<SVGBackend<'_>, Shift>, panel: &Panel) -> Result<()> {
    let points = || panel.series.iter().flat_map(|series| &series.points);
    let (left, right) =
        points().fold((f64::MAX, f64::MIN), |(low, high), &(x, _)| (low.min(x), high.max(x)));
    let (bottom, top) =
        points().fold((0.5_f64, 2.0_f64), |(low, high), &(_, y)| (low.min(y), high.max(y)));
    let (bottom, top) = (10_f64.powf(bottom.log10().floor()), 10_f64.powf(top.log10().ceil()));
    let mut chart = ChartBuilder::on(area)
        .caption(panel.title, ("sans-serif", 20))
        .margin(12)
        .margin_right(28)
        .x_label_area_size(45)
        .y_label_area_size(70)
        .build_cartesian_2d((left..right).log_scale(), (bottom..top).log_scale())?;
    let number = |value: &f64| {
        if *value >= 9999.0 {
            format!("{value:.0e}")
        } else {
            format!("{}", (value * 1e4).round() / 1e4)
        }
    };
    (chart.configure_mesh().light_line_style(TRANSPARENT).label_style(("sans-serif", 15)))
        .x_desc(panel.x_label)
        .y_desc(panel.y_label)
        .x_label_formatter(&number)
        .y_label_formatter(&|value| number(value) + "×")
        .draw()?;
    chart
        .draw_series([Rectangle::new([(left, bottom), (right, 1.0)], BLACK.mix(0.07).filled())])?;
    chart.draw_series([Text::new(
        "  slower",
        (left, 0.9),
        ("sans-serif", 15).into_font().color(&BLACK.mix(0.6)),
    )])?;
    for (series, colour) in panel.series.iter().zip(COLOURS) {
        chart.draw_series(
            LineSeries::new(series.points.iter().copied(), colour.filled().stroke_width(2))
                .point_size(3),
        )?;
    }
    Ok(())
}
