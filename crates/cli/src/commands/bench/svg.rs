//! A line plot against log2 n, with its legend below.

use plotters::coord::Shift;
use plotters::coord::ranged1d::{AsRangedCoord, ValueFormatter};
use plotters::prelude::*;

const WIDTH: u32 = 760;
const PLOT_HEIGHT: u32 = 420;
const LEGEND_ROW: i32 = 36;
const FONT: &str = "sans-serif";
/// From Okabe and Ito's palette, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(0, 0, 0),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];

pub(super) struct Figure {
    pub(super) title: String,
    pub(super) unit: &'static str,
    pub(super) scale: Scale,
    pub(super) series: Vec<Series>,
}

pub(super) enum Scale {
    Linear,
    Logarithmic,
}

pub(super) struct Series {
    pub(super) name: String,
    /// Where the points come from.
    pub(super) source: String,
    pub(super) is_dashed: bool,
    pub(super) points: Vec<(i32, f64)>,
}

impl Figure {
    fn points(&self) -> impl Iterator<Item = (i32, f64)> {
        self.series.iter().flat_map(|series| series.points.iter().copied())
    }

    fn styled(&self) -> impl Iterator<Item = (&Series, ShapeStyle)> {
        self.series.iter().zip(COLOURS.iter().cycle().map(|colour| colour.stroke_width(2)))
    }
}

pub(super) fn draw(figure: &Figure) -> anyhow::Result<String> {
    let mut svg = String::new();
    let height = PLOT_HEIGHT + LEGEND_ROW as u32 * figure.series.len() as u32 + 16;
    let page = SVGBackend::with_string(&mut svg, (WIDTH, height)).into_drawing_area();
    page.fill(&WHITE)?;
    let (top, bottom) = page.split_vertically(PLOT_HEIGHT);
    let values = || figure.points().map(|(_, value)| value);
    let (least, most) = (values().fold(f64::MAX, f64::min), values().fold(1e-9, f64::max));
    match figure.scale {
        Scale::Linear => plot(&top, figure, 0.0..1.05 * most + 1.0)?,
        Scale::Logarithmic => {
            let [low, high] = [(least / 1.1).log10().floor(), (most * 1.1).log10().ceil()];
            plot(&top, figure, (0.99 * 10f64.powf(low)..1.01 * 10f64.powf(high)).log_scale())?;
        }
    }
    legend(&bottom, figure)?;
    page.present()?;
    drop((page, top, bottom));
    Ok(svg)
}

fn plot<Y>(area: &DrawingArea<SVGBackend, Shift>, figure: &Figure, range: Y) -> anyhow::Result<()>
where
    Y: AsRangedCoord<Value = f64, CoordDescType: ValueFormatter<f64>>,
{
    let sizes = || figure.points().map(|(log_n, _)| log_n);
    let (first, last) = (sizes().min().unwrap_or(0), sizes().max().unwrap_or(0));
    let mut chart = ChartBuilder::on(area)
        .caption(&figure.title, (FONT, 22))
        .margin(12)
        .margin_right(28)
        .x_label_area_size(48)
        .y_label_area_size(68)
        .build_cartesian_2d(first - 1..last + 1, range)?;
    chart
        .configure_mesh()
        .x_desc("receiver's set size n")
        .y_desc(figure.unit)
        .x_label_formatter(&|&log_n| power_of_two(log_n))
        // The narrower type drops the rounding errors of the ticks.
        .y_label_formatter(&|&value| (value as f32).to_string())
        .label_style((FONT, 16))
        .light_line_style(TRANSPARENT)
        .bold_line_style(BLACK.mix(0.12))
        .draw()?;
    for (series, style) in figure.styled() {
        let points = series.points.iter().copied();
        if series.is_dashed {
            chart.draw_series(DashedLineSeries::new(points.clone(), 6, 4, style))?;
        } else {
            chart.draw_series(LineSeries::new(points.clone(), style))?;
        }
        chart.draw_series(points.map(|point| marker(point, series, style)))?;
    }
    Ok(())
}

fn legend(area: &DrawingArea<SVGBackend, Shift>, figure: &Figure) -> anyhow::Result<()> {
    for ((series, style), y) in figure.styled().zip((12..).step_by(LEGEND_ROW as usize)) {
        let strokes: &[_] = if series.is_dashed { &[(80, 88), (104, 112)] } else { &[(80, 112)] };
        for &(from, to) in strokes {
            area.draw(&PathElement::new([(from, y), (to, y)], style))?;
        }
        area.draw(&marker((96, y), series, style))?;
        area.draw(&Text::new(series.name.as_str(), (122, y - 6), (FONT, 16)))?;
        let grey = (FONT, 14).into_font().color(&RGBColor(90, 90, 90));
        area.draw(&Text::new(series.source.as_str(), (122, y + 10), grey))?;
    }
    Ok(())
}

fn marker<At>(at: At, series: &Series, style: ShapeStyle) -> Circle<At, i32> {
    Circle::new(at, 4, if series.is_dashed { style } else { style.filled() })
}

fn power_of_two(exponent: i32) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |c: char| c.to_digit(10).map_or('⁻', |digit| RAISED[digit as usize]);
    std::iter::once('2').chain(exponent.to_string().chars().map(raise)).collect()
}
