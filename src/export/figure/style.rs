//! The colours, the font and the axes of a figure.

use std::ops::Range;
use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, PxScaleFont, ScaleFont};
use plotters::coord::Shift;
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, ValueFormatter};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::report::Tone;
use crate::report::plot::Tick;

pub(super) const INK: RGBColor = RGBColor(30, 30, 35);
pub(super) const GREY: RGBColor = RGBColor(105, 105, 112);
const GRID: RGBColor = RGBColor(228, 228, 232);
pub(super) const LABEL_SIZE: u32 = 27;
/// The pixels left of a plot, for the labels of its y axis.
pub(super) const LABEL_ROOM: u32 = 104;

/// The colours of the series, from Okabe and Ito's palette for colour-blind readers.
const SERIES: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(90, 60, 150),
];

pub(super) fn colour(tone: Tone) -> RGBColor {
    match tone {
        Tone::Plain => RGBColor(160, 160, 165),
        Tone::Strong => INK,
        Tone::Label => RGBColor(110, 200, 150),
        Tone::Good => SERIES[2],
        Tone::Warning => SERIES[4],
        Tone::Bad => RGBColor(200, 30, 30),
        Tone::Series(index) => SERIES[index % SERIES.len()],
    }
}

pub(super) fn font(size: u32, colour: RGBColor, across: HPos, up: VPos) -> TextStyle<'static> {
    ("DejaVu Sans, Verdana, sans-serif", size).into_font().color(&colour).pos(Pos::new(across, up))
}

/// The font that is built in, at the size that plotters means by `size`.
pub(super) fn typeface(size: f64) -> Option<PxScaleFont<&'static FontRef<'static>>> {
    /// Plotters' SVG backend divides a font's size by this to get the em.
    const SIZE_PER_EM: f64 = 1.24;
    static FONT: LazyLock<Option<FontRef<'static>>> =
        LazyLock::new(|| FontRef::try_from_slice(dejavu::sans::regular()).ok());
    let font = FONT.as_ref()?;
    let height_per_em = font.height_unscaled() / font.units_per_em()?;
    Some(font.into_scaled((size / SIZE_PER_EM) as f32 * height_per_em))
}

pub(super) fn text_width(text: &str, size: u32) -> u32 {
    let width = |font: PxScaleFont<_>| text.chars().map(|c| font.h_advance(font.glyph_id(c))).sum();
    typeface(size.into()).map_or(0.0, width).ceil() as u32
}

/// A user's text with nothing that XML forbids, cut to this width. Plotters escapes the rest.
pub(super) fn fitted(text: &str, size: u32, width: u32) -> String {
    let mut text = crate::text::safe(text).replace(['\u{fffe}', '\u{ffff}'], "?");
    if text_width(&text, size) > width {
        while text.pop().is_some() && text_width(&text, size) + size > width {}
        text.push('…');
    }
    text
}

/// An axis from 0 to 1, with the ticks that the terminal's plot has too.
pub(super) struct Shares(pub Vec<Tick>);

impl Ranged for Shares {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, share: &f64, (low, high): (i32, i32)) -> i32 {
        low.saturating_add((share * f64::from(high - low)).round() as i32)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let ticks = self.0.iter().filter(|_| !hint.weight().allow_light_points());
        ticks.map(|tick| tick.at).collect()
    }

    fn range(&self) -> Range<f64> {
        0.0..1.0
    }
}

impl ValueFormatter<f64> for Shares {
    fn format_ext(&self, share: &f64) -> String {
        self.0.iter().find(|tick| tick.at == *share).map(|it| it.label.clone()).unwrap_or_default()
    }
}

/// The room under a plot whose x axis has this title.
pub(super) fn foot_room(title: &str) -> u32 {
    if title.is_empty() { 44 } else { 78 }
}

/// Draws the axes and the grid, and gives the area that they enclose.
pub(super) fn axes<B: DrawingBackend<ErrorType: 'static>>(
    area: &DrawingArea<B, Shift>,
    [x, y]: [Shares; 2],
    titles: [&str; 2],
    left: u32,
) -> Result<DrawingArea<B, Shift>, Box<dyn std::error::Error>> {
    let mut chart = ChartBuilder::on(area)
        .y_label_area_size(left)
        .x_label_area_size(foot_room(titles[0]))
        .build_cartesian_2d(x, y)?;
    let (labels, size) = (font(LABEL_SIZE, GREY, HPos::Left, VPos::Top), area.dim_in_pixel());
    chart
        .configure_mesh()
        .bold_line_style(GRID.stroke_width(2))
        .axis_style(GREY.stroke_width(2))
        .set_all_tick_mark_size(8)
        .label_style(labels.clone())
        .axis_desc_style(labels)
        .x_desc(fitted(titles[0], LABEL_SIZE, size.0.saturating_sub(left)))
        .y_desc(fitted(titles[1], LABEL_SIZE, size.1))
        .draw()?;
    Ok(chart.plotting_area().strip_coord_spec())
}
