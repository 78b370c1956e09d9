//! Curves and paths, with their legend.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, VPos};

use super::style::{
    self, GREY, INK, LABEL_ROOM, LABEL_SIZE, Shares, colour, fitted, font, text_width,
};
use super::thinning::{Pixel, polylines};
use super::{Area, Drawn};
use crate::report::plot::{Band, Chart, Drawing, Frame, Ink, Series};
use crate::report::{Shape, View};

const LINE_WIDTH: u32 = 3;
/// The width in pixels of a line with so many strokes that wider ones would run together.
const FINE_LINE_WIDTH: u32 = 2;
const MANY_STROKES: usize = 1_500;
const BAND_OPACITY: f64 = 0.22;
/// A body that is smaller than this to scale is drawn at this radius, so that it can be found.
const LEAST_DISC_PX: f64 = 5.0;
const MARK_RADIUS: i32 = 9;
const LEGEND_ROW: u32 = 34;
const SWATCH_WIDTH: u32 = 44;

pub(super) fn draw<B: DrawingBackend<ErrorType: 'static>>(
    chart: &Chart,
    view: &View,
    area: &Area<B>,
) -> Drawn {
    let area = area.margin(legend(chart, area)? + 10, 0, 0, 0);
    let left = LABEL_ROOM + if chart.shape == Shape::Path { 20 } else { 0 };
    let (width, height) = area.dim_in_pixel();
    let size =
        [width.saturating_sub(left), height.saturating_sub(style::foot_room(&chart.x.title))]
            .map(|it| it.max(2));
    let Some(mut frame) =
        chart.frame(view, size.map(f64::from), (size[1] / 48).clamp(3, 9) as usize)
    else {
        let note = font(LABEL_SIZE, GREY, HPos::Left, VPos::Top);
        return Ok(area.draw_text("It has no value in this transfer.", &note, (0, 0))?);
    };
    let ticks =
        [frame.x_ticks((size[0] / 110).clamp(3, 12) as usize), std::mem::take(&mut frame.y_ticks)];
    let inside = style::axes(&area, ticks.map(Shares), [&chart.x.title, &chart.y.title], left)?;
    chart.series.iter().try_for_each(|series| trace(series, &frame, chart.shape, &inside))
}

fn trace<B: DrawingBackend<ErrorType: 'static>>(
    series: &Series,
    frame: &Frame,
    shape: Shape,
    area: &Area<B>,
) -> Drawn {
    let size = <[u32; 2]>::from(area.dim_in_pixel());
    let [width, height] = size.map(|pixels| f64::from(pixels.max(1) - 1));
    let pixel =
        |[x, y]: [f64; 2]| ((x * width).round() as i32, ((1.0 - y) * height).round() as i32);
    let colour = colour(series.tone);
    match series.ink {
        Ink::Line | Ink::Faint | Ink::Lettered(_) => {
            let Drawing { strokes, bands } = frame.drawing(series, LINE_WIDTH.into());
            for [lower, upper] in bands.iter().map(Band::edges) {
                let mut rim = Vec::from_iter(lower.chain(upper.rev()).map(pixel));
                rim.dedup();
                area.draw(&Polygon::new(rim, colour.mix(BAND_OPACITY).filled()))?;
            }
            let strokes = strokes.into_iter().chain(bands.iter().flat_map(Band::outline));
            let lines = polylines(strokes.map(|ends| ends.map(pixel)), size);
            let is_dense =
                shape == Shape::Path && lines.iter().map(Vec::len).sum::<usize>() > MANY_STROKES;
            let width = if is_dense { FINE_LINE_WIDTH } else { LINE_WIDTH };
            let pen = colour.stroke_width(if series.ink == Ink::Faint { 1 } else { width });
            lines.into_iter().try_for_each(|line| area.draw(&PathElement::new(line, pen)))?;
        }
        Ink::Points(symbol) => {
            frame.places(series).try_for_each(|place| mark(symbol, colour, pixel(place), area))?;
        }
        Ink::Disc(_, radius) => {
            // A body is drawn as a polygon, since plotters cannot clip a circle at the axes.
            let rim = (0..=96).map(|step| f64::from(step) / 96.0 * std::f64::consts::TAU);
            let (centre, radii) = (frame.place([series.x[0], series.y[0]]), frame.span(radius));
            let radii = [radii[0].max(LEAST_DISC_PX / width), radii[1].max(LEAST_DISC_PX / height)];
            let rim = rim
                .map(|angle| [0, 1].map(|k| centre[k] + radii[k] * [angle.cos(), angle.sin()][k]));
            let rim: Vec<_> =
                rim.map(|place| pixel(place.map(|share| share.clamp(0.0, 1.0)))).collect();
            // A low orbit lies mostly within the disc of its body, and must show through it.
            let opacity = if radii[1] > 0.25 { 0.35 } else { 1.0 };
            area.draw(&Polygon::new(rim.clone(), colour.mix(opacity).filled()))?;
            area.draw(&PathElement::new(rim, WHITE.stroke_width(1)))?;
        }
    }
    Ok(())
}

fn mark<B: DrawingBackend<ErrorType: 'static>>(
    symbol: char,
    colour: RGBColor,
    at: Pixel,
    area: &Area<B>,
) -> Drawn {
    match symbol {
        'o' => area.draw(&Circle::new(at, MARK_RADIUS, colour.stroke_width(LINE_WIDTH))),
        'x' => area.draw(&Cross::new(at, MARK_RADIUS, colour.stroke_width(LINE_WIDTH))),
        '←' => area.draw_text("←", &font(LABEL_SIZE, colour, HPos::Center, VPos::Center), at),
        // `@` marks the workbench's selected point, which a figure leaves out.
        '@' => Ok(()),
        _ => area.draw(&Circle::new(at, MARK_RADIUS - 2, colour.filled())),
    }?;
    Ok(())
}

/// Draws the legend, and returns its height in pixels.
fn legend<B: DrawingBackend<ErrorType: 'static>>(
    chart: &Chart,
    area: &Area<B>,
) -> Result<u32, Box<dyn std::error::Error>> {
    let (width, height) = area.dim_in_pixel();
    let (mut x, mut rows) = (width, 0);
    for series in chart.named_series() {
        let name = fitted(&series.name, LABEL_SIZE, width.saturating_sub(SWATCH_WIDTH));
        let length = SWATCH_WIDTH + text_width(&name, LABEL_SIZE);
        if x + length > width {
            if (rows + 1) * LEGEND_ROW > height / 3 {
                break;
            }
            (x, rows) = (0, rows + 1);
        }
        let (left, y) = (x as i32, (rows * LEGEND_ROW - LEGEND_ROW / 2) as i32);
        let colour = colour(series.tone);
        match series.ink {
            Ink::Line | Ink::Faint | Ink::Lettered(_) => {
                let pen = colour.stroke_width(if series.ink == Ink::Faint { 2 } else { 5 });
                area.draw(&PathElement::new([(left + 2, y), (left + 34, y)], pen))?;
            }
            Ink::Points(symbol) | Ink::Disc(symbol, _) => {
                mark(symbol, colour, (left + 24, y), area)?
            }
        }
        let text = font(LABEL_SIZE, INK, HPos::Left, VPos::Center);
        area.draw_text(&name, &text, (left + SWATCH_WIDTH as i32, y))?;
        x += length + 20;
    }
    Ok(rows * LEGEND_ROW)
}
