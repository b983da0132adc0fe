//! Line plots, with one legend below.

use plotters::coord::Shift;
use plotters::coord::ranged1d::{AsRangedCoord, ValueFormatter};
use plotters::prelude::*;

use upsu_sets::wording::printable;

const WIDTH: u32 = 760;
const PLOT_HEIGHT: u32 = 420;
/// Several figures stand in rows of two.
const PANEL_HEIGHT: u32 = 300;
const LEGEND_ROW: i32 = 36;
/// Points have whole positions, so an axis of bytes needs many.
const STEPS_PER_DOUBLING: f64 = 100.0;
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

pub(crate) struct Figure {
    pub(crate) title: String,
    pub(crate) axis: Axis,
    pub(crate) unit: &'static str,
    pub(crate) scale: Scale,
    pub(crate) series: Vec<Series>,
}

/// What grows from left to right.
#[derive(Clone, Copy)]
pub(crate) enum Axis {
    /// A named size. A point has its logarithm.
    Size(&'static str),
    /// All bytes of a union. A point has its [`megabytes_position`].
    Megabytes,
    /// A named count. A point has it as it is.
    Count(&'static str),
}

/// Where so many megabytes stand on their axis.
pub(crate) fn megabytes_position(megabytes: f64) -> i32 {
    (STEPS_PER_DOUBLING * megabytes.log2()).round() as i32
}

impl Axis {
    /// Its name, and the room beside the outer points.
    fn name_and_margin(self) -> (&'static str, i32) {
        match self {
            Self::Size(name) | Self::Count(name) => (name, 1),
            Self::Megabytes => ("MB, keys included", STEPS_PER_DOUBLING as i32 / 2),
        }
    }

    fn label(self, position: i32) -> String {
        match self {
            Self::Size(_) => power_of_two(position),
            Self::Count(_) if position < 0 => String::new(),
            Self::Count(_) => position.to_string(),
            Self::Megabytes => {
                let megabytes = (f64::from(position) / STEPS_PER_DOUBLING).exp2();
                ((100.0 * megabytes).round() / 100.0).to_string()
            }
        }
    }
}

pub(crate) enum Scale {
    Linear,
    Logarithmic,
}

pub(crate) struct Series {
    pub(crate) name: String,
    /// Where the points come from.
    pub(crate) source: String,
    pub(crate) is_dashed: bool,
    pub(crate) points: Vec<(i32, f64)>,
}

impl Figure {
    fn points(&self) -> impl Iterator<Item = (i32, f64)> {
        self.series.iter().flat_map(|series| series.points.iter().copied())
    }

    fn styled(&self) -> impl Iterator<Item = (&Series, ShapeStyle)> {
        self.series.iter().zip(COLOURS.iter().cycle().map(|colour| colour.stroke_width(2)))
    }
}

/// One figure, or several with the same series.
pub(crate) fn draw(figures: &[Figure]) -> anyhow::Result<String> {
    let (mut svg, rows) = (String::new(), figures.len().div_ceil(2));
    let plots_height = PLOT_HEIGHT.max(PANEL_HEIGHT * rows as u32);
    let height = plots_height + LEGEND_ROW as u32 * figures[0].series.len() as u32 + 16;
    let page = SVGBackend::with_string(&mut svg, (WIDTH, height)).into_drawing_area();
    page.fill(&WHITE)?;
    let (top, bottom) = page.split_vertically(plots_height);
    for (area, figure) in top.split_evenly((rows, figures.len().min(2))).iter().zip(figures) {
        plot_to_scale(area, figure)?;
    }
    legend(&bottom, &figures[0])?;
    page.present()?;
    drop((page, top, bottom));
    Ok(svg)
}

fn plot_to_scale(area: &DrawingArea<SVGBackend, Shift>, figure: &Figure) -> anyhow::Result<()> {
    let values = || figure.points().map(|(_, value)| value);
    let (least, most) = (values().fold(f64::MAX, f64::min), values().fold(1e-9, f64::max));
    match figure.scale {
        Scale::Linear => plot(area, figure, 0.0..1.05 * most + 1.0),
        Scale::Logarithmic => {
            let [low, high] = [(least / 1.1).log10().floor(), (most * 1.1).log10().ceil()];
            plot(area, figure, (0.99 * 10f64.powf(low)..1.01 * 10f64.powf(high)).log_scale())
        }
    }
}

fn plot<Y>(area: &DrawingArea<SVGBackend, Shift>, figure: &Figure, range: Y) -> anyhow::Result<()>
where
    Y: AsRangedCoord<Value = f64, CoordDescType: ValueFormatter<f64>>,
{
    let sizes = || figure.points().map(|(log_n, _)| log_n);
    let (first, last) = (sizes().min().unwrap_or(0), sizes().max().unwrap_or(0));
    let (axis, margin) = figure.axis.name_and_margin();
    let mut chart = ChartBuilder::on(area)
        .caption(&figure.title, (FONT, 22))
        .margin(12)
        .margin_right(28)
        .x_label_area_size(48)
        .y_label_area_size(68)
        .build_cartesian_2d(first - margin..last + margin, range)?;
    chart
        .configure_mesh()
        .x_desc(axis)
        .y_desc(figure.unit)
        .x_label_formatter(&|&position| figure.axis.label(position))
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
        area.draw(&Text::new(printable(&series.name), (122, y - 6), (FONT, 16)))?;
        let grey = (FONT, 14).into_font().color(&RGBColor(90, 90, 90));
        area.draw(&Text::new(printable(&series.source), (122, y + 10), grey))?;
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
