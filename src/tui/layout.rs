//! Where things go. `view` draws by it, and `update` scrolls by it.

use ratatui::layout::{Constraint, Layout, Margin, Rect, Size};

use super::keys::Step;
use crate::report::{Block, Content, Glyphs, Line, PLOT_WIDTH, Panel, Shape, View};

/// The smallest terminal that is drawn in. A smaller one only gets a request for more room.
pub(super) const SMALLEST: Size = Size::new(30, 8);
pub(super) const FORM_WIDTH: u16 = 76;
pub(super) const FORM_TEXT_WIDTH: usize = FORM_WIDTH as usize - PADDED;
const BORDERS: usize = 2;
/// The columns taken by both borders and a space inside each.
const PADDED: usize = 4;

/// The screen between the tabs above and the key bar below.
pub(super) fn body(size: Size) -> Rect {
    Rect::new(0, 1, size.width, size.height.saturating_sub(2))
}

/// The area for a board's panels: under the names of its pages, and under any banner.
pub(super) fn board(size: Size, has_banner: bool) -> Rect {
    let top = 2 + u16::from(has_banner);
    Rect::new(0, top, size.width, size.height.saturating_sub(top + 1))
}

/// The area inside a panel's border. Text keeps a space from the border, unless room is short.
pub(super) fn inside(area: Rect, panel: &Panel) -> Rect {
    let padded = !panel.is_plot()
        && usize::from(area.width)
            >= text_width(panel).unwrap_or(PLOT_WIDTH + 2 * PADDED).min(PLOT_WIDTH + 2 * PADDED);
    area.inner(Margin::new(1 + u16::from(padded), 1))
}

/// How far a panel is scrolled after a step from `scroll`. A plot never is.
pub(super) fn scrolled(panel: &Panel, area: Rect, scroll: usize, step: Step) -> usize {
    if panel.is_plot() {
        return 0;
    }
    let Rect { width, height, .. } = inside(area, panel);
    let size = [width, height].map(usize::from);
    let lines = panel.lines(size, &View::default(), Glyphs::Unicode).len();
    step.taken(scroll, lines.saturating_sub(size[1]), size[1].saturating_sub(1))
}

/// A dialog's place: in the middle, and clear of the key bar.
pub(super) fn centred(size: Size, width: u16, height: usize) -> Rect {
    body(size).centered(Constraint::Length(width), Constraint::Length(cells(height)))
}

/// The rows of a list that fit between its borders and under its headings.
pub(super) fn list_rows(area: Rect) -> usize {
    usize::from(area.height).saturating_sub(BORDERS + 1)
}

/// The areas of a list and of its selection's details: side by side if each can have 70 columns.
pub(super) fn list_and_details(size: Size, rows: usize) -> [Rect; 2] {
    let area = body(size);
    if area.width >= 140 {
        return Layout::horizontal([Constraint::Fill(1); 2]).areas(area);
    }
    above(area, cells(rows.max(1) + BORDERS + 1).min(area.height * 9 / 20))
}

pub(super) fn has_preview(size: Size) -> bool {
    size.height >= 40
}

/// The list of runs, over a few lines on the selected one or, given room, its summary and plots.
pub(super) fn runs(size: Size, rows: usize) -> [Rect; 2] {
    let area = body(size);
    let wanted = cells(rows.max(5) + BORDERS + 1);
    if has_preview(size) {
        above(area, wanted.min(area.height - 20))
    } else {
        above(area, area.height - if area.height < 14 { 0 } else { 6 })
    }
}

fn above(area: Rect, height: u16) -> [Rect; 2] {
    Layout::vertical([Constraint::Length(height), Constraint::Fill(1)]).areas(area)
}

/// A dialog of text takes the whole screen, unless that is far more than it needs.
pub(super) fn text(size: Size, panel: &Panel) -> Rect {
    let width = usize::from(size.width.min(80)).saturating_sub(PADDED).max(1);
    centred(size, 80, panel.lines([width, 0], &View::default(), Glyphs::Unicode).len() + BORDERS)
}

pub(super) fn menu(size: Size, lines: &[Line]) -> Rect {
    let width = lines.iter().map(Line::width).max().unwrap_or(0).max(PLOT_WIDTH) + PADDED + 1;
    centred(size, cells(width), lines.len() + BORDERS)
}

pub(super) fn cells(count: usize) -> u16 {
    count.try_into().unwrap_or(u16::MAX)
}

/// One panel's place, by its number on the page.
pub(super) type Tile = (usize, Rect);

/// Sets panels out in rows, and the rows on as many screenfuls as they need.
///
/// Plots are made as large as lets the whole page fit on one, or else as small as still reads.
pub(super) fn sheets(panels: &[Panel], area: Rect) -> Vec<Vec<Tile>> {
    let (width, height) = (usize::from(area.width), usize::from(area.height));
    let narrowest = PLOT_WIDTH + BORDERS + if width < 150 { 0 } else { 10 };
    let most = (width / narrowest).max(1);
    let mut sheets = Vec::new();
    for abreast in 1..=most {
        let mut rows = rows(panels, width, width / abreast);
        rows.iter_mut().for_each(|row| row.height = row.height.min(height));
        sheets = pack(rows, height, |row| row.height);
        if sheets.len() <= 1 {
            break;
        }
    }
    sheets.into_iter().map(|rows| place(&rows, area)).collect()
}

/// The screenful that holds a panel, or that panel alone if it is enlarged.
pub(super) fn sheet(panels: &[Panel], focus: usize, enlarged: bool, area: Rect) -> Vec<Tile> {
    if enlarged {
        return vec![(focus, area)];
    }
    let holds = |sheet: &Vec<Tile>| sheet.iter().any(|(index, _)| *index == focus);
    sheets(panels, area).into_iter().find(holds).unwrap_or_default()
}

struct Row {
    /// Each panel's number and width.
    panels: Vec<(usize, usize)>,
    height: usize,
    /// Whether the row holds a plot or a table, which can use spare height.
    stretches: bool,
}

/// The width at which a panel of text reads well.
fn text_width(panel: &Panel) -> Option<usize> {
    let Content::Text(blocks) = &panel.content else { return None };
    let title = Line::from(panel.title.as_str()).width().min(PLOT_WIDTH - PADDED);
    Some(blocks.iter().map(Block::width).max().unwrap_or(PLOT_WIDTH).max(title) + PADDED)
}

fn rows(panels: &[Panel], width: usize, plot_width: usize) -> Vec<Row> {
    let wanted =
        |panel: &Panel| text_width(panel).unwrap_or(plot_width.max(panel.least_width)).min(width);
    let only_plots = panels.iter().all(Panel::is_plot);
    let height = |&(index, width): &(usize, usize)| match &panels[index].content {
        Content::Text(blocks) => {
            let inner = inside(Rect::new(0, 0, cells(width), 3), &panels[index]).width.into();
            blocks.iter().map(|block| block.lines(inner).len()).sum::<usize>() + BORDERS
        }
        Content::Chart(chart) if only_plots && chart.shape == Shape::Path => 16.max(plot_width / 4),
        _ => 10.max(plot_width / 5),
    };
    let row = |mut row: Vec<(usize, usize)>| {
        let stretches = |index: usize| text_width(&panels[index]).is_none();
        let stretchy = row.iter().filter(|(index, _)| stretches(*index)).count();
        let mut takers = if stretchy > 0 { stretchy } else { row.len() };
        let mut spare = width - row.iter().map(|(_, width)| width).sum::<usize>();
        for (_, width) in row.iter_mut().filter(|(index, _)| stretchy == 0 || stretches(*index)) {
            *width += spare / takers;
            (spare, takers) = (spare - spare / takers, takers - 1);
        }
        Row {
            height: row.iter().map(height).max().unwrap_or(0),
            stretches: stretchy > 0,
            panels: row,
        }
    };
    let widths = panels.iter().map(wanted).enumerate();
    pack(widths, width, |&(_, width)| width).into_iter().map(row).collect()
}

/// Packs consecutive items into bins, as many to a bin as fit.
fn pack<T>(
    items: impl IntoIterator<Item = T>,
    room: usize,
    size: impl Fn(&T) -> usize,
) -> Vec<Vec<T>> {
    let mut bins: Vec<Vec<T>> = Vec::new();
    for item in items {
        match bins
            .last_mut()
            .filter(|bin| bin.iter().map(&size).sum::<usize>() + size(&item) <= room)
        {
            Some(bin) => bin.push(item),
            None => bins.push(vec![item]),
        }
    }
    bins
}

fn place(rows: &[Row], area: Rect) -> Vec<Tile> {
    let any_stretches = rows.iter().any(|row| row.stretches);
    let mut takers = rows.iter().filter(|row| row.stretches).count().max(1);
    let mut spare = usize::from(area.height) - rows.iter().map(|row| row.height).sum::<usize>();
    let (mut tiles, mut y) = (Vec::new(), area.y);
    for (place, row) in rows.iter().enumerate() {
        let mut height = row.height;
        if row.stretches || (!any_stretches && place + 1 == rows.len()) {
            height += spare / takers;
            (spare, takers) = (spare - spare / takers, takers - 1);
        }
        let mut x = area.x;
        for &(index, width) in &row.panels {
            tiles.push((index, Rect::new(x, y, cells(width), cells(height))));
            x += cells(width);
        }
        y += cells(height);
    }
    tiles
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::report::{Column, Table};

    proptest! {
        #![proptest_config(crate::testing::seeded(128))]

        #[test]
        fn every_panel_is_placed_once_and_each_screenful_is_covered(
            words in prop::collection::vec(0..90usize, 1..9), width in 30..240u16, height in 5..70u16,
        ) {
            let panel = |&words: &usize| match words % 2 {
                0 => Panel::table("", Table::new([Column::text("x")])),
                _ => Panel::note("", "word ".repeat(words)),
            };
            let panels: Vec<_> = words.iter().map(panel).collect();
            let area = Rect::new(0, 2, width, height);
            let sheets = sheets(&panels, area);
            prop_assert!(sheets.iter().flatten().map(|tile| tile.0).eq(0..panels.len()));
            for sheet in sheets {
                prop_assert!(sheet.iter().all(|(_, tile)| area.union(*tile) == area));
                prop_assert_eq!(sheet.iter().map(|(_, tile)| tile.area()).sum::<u32>(), area.area());
            }
        }
    }
}
