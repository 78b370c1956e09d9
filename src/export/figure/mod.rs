//! Figures as SVG or PNG, drawn with plotters from the panels that the terminal shows.

mod chart;
mod map;
mod raster;
mod style;
mod thinning;

use std::error::Error;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, VPos};

use self::style::{GREY, INK, fitted, font};
use super::{ExportError, Format};
use crate::report::plot::Chart;
use crate::report::{Content, Figure, Panel, View};

/// The size of a figure in pixels, at a slide's 16:9. Plotters rounds points to whole pixels, so a
/// smaller one would make curves ragged.
const SIZE: (u32, u32) = (2_400, 1_350);
/// The size of a plot in a web page, which shows it at half of this.
const INLINE_SIZE: (u32, u32) = (1_080, 620);
const MARGIN: i32 = 40;
const HEADING_HEIGHT: i32 = 116;
const PANEL_TITLE_HEIGHT: i32 = 42;

type Area<B> = DrawingArea<B, Shift>;
type Drawn = Result<(), Box<dyn Error>>;

/// The bytes of a figure's file.
pub(crate) fn picture(figure: &Figure, format: Format) -> Result<Vec<u8>, ExportError> {
    let drawn = match format {
        Format::Svg => svg(SIZE, |page| sheet(figure, page)).map(String::into_bytes),
        Format::Png => raster::png(SIZE, |backend| sheet(figure, &backend.into_drawing_area())),
        _ => return Err(ExportError::NotAPicture(format)),
    };
    drawn.map_err(|error| ExportError::Drawing(error.to_string()))
}

/// One plot under its title, as an SVG element for a web page.
pub(super) fn inline(panel: &Panel) -> Result<String, ExportError> {
    let drawn = svg(INLINE_SIZE, |page| {
        draw(panel, &View::default(), page)?;
        Ok(page.present()?)
    });
    drawn.map_err(|error| ExportError::Drawing(error.to_string()))
}

fn svg(
    size: (u32, u32),
    draw: impl FnOnce(&Area<SVGBackend>) -> Drawn,
) -> Result<String, Box<dyn Error>> {
    let mut text = String::new();
    draw(&SVGBackend::with_string(&mut text, size).into_drawing_area())?;
    // Plotters cannot set a line's joins, and SVG's default grows spikes at sharp turns.
    let round = r#"<svg stroke-linejoin="round" stroke-linecap="round" "#;
    Ok(text.replacen("<svg ", round, 1))
}

fn sheet<B: DrawingBackend<ErrorType: 'static>>(figure: &Figure, page: &Area<B>) -> Drawn {
    page.fill(&WHITE)?;
    let (heading, body) = page.margin(30, 16, MARGIN, MARGIN / 2).split_vertically(HEADING_HEIGHT);
    let width = heading.dim_in_pixel().0;
    for (text, size, colour, y) in [(&figure.title, 52, INK, 0), (&figure.caption, 32, GREY, 60)] {
        heading.draw_text(
            &fitted(text, size, width),
            &font(size, colour, HPos::Left, VPos::Top),
            (0, y),
        )?;
    }
    let (left, right) =
        body.split_horizontally(if figure.leads.is_empty() { 0 } else { width * 2 / 5 });
    let columns = match figure.panels.len() {
        count @ 0..=3 => count.max(1),
        _ if !figure.leads.is_empty() => 2,
        count => count.div_ceil(2),
    };
    let leads = left.split_evenly((figure.leads.len().max(1), 1));
    let cells = right.split_evenly((figure.panels.len().div_ceil(columns).max(1), columns));
    for (panels, areas, columns) in [(&figure.leads, leads, 1), (&figure.panels, cells, columns)] {
        for (panel, area) in without_repeats(panels, columns).iter().zip(&areas) {
            draw(panel, &figure.view, area)?;
        }
    }
    Ok(page.present()?)
}

/// Leaves out a legend that the plot before has too, and an x axis's title that the plot below has.
fn without_repeats(panels: &[Panel], columns: usize) -> Vec<Panel> {
    let chart = |index: usize| match &panels.get(index)?.content {
        Content::Chart(chart) => Some(chart),
        _ => None,
    };
    let names = |chart: &Chart| Vec::from_iter(chart.series.iter().map(|it| it.name.clone()));
    let mut trimmed = panels.to_vec();
    for (index, panel) in trimmed.iter_mut().enumerate() {
        let Content::Chart(own) = &mut panel.content else { continue };
        if index.checked_sub(1).and_then(chart).is_some_and(|before| names(before) == names(own)) {
            own.series.iter_mut().for_each(|series| series.name.clear());
        }
        if chart(index + columns).is_some_and(|below| below.x.title == own.x.title) {
            own.x.title = "".into();
        }
    }
    trimmed
}

fn draw<B: DrawingBackend<ErrorType: 'static>>(
    panel: &Panel,
    view: &View,
    area: &Area<B>,
) -> Drawn {
    let (title, body) = area.margin(14, 0, 0, MARGIN).split_vertically(PANEL_TITLE_HEIGHT);
    let text = fitted(&panel.title, 32, title.dim_in_pixel().0);
    title.draw_text(&text, &font(32, INK, HPos::Left, VPos::Top), (0, 0))?;
    match &panel.content {
        Content::Chart(plot) => chart::draw(plot, view, &body),
        Content::Map(plot) => map::draw(plot, &body),
        Content::Text(_) | Content::Table(_) => Ok(()),
    }
}

#[cfg(test)]
mod tests;
