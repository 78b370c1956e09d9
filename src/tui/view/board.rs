//! One run, or a comparison: pages of panels.

use ratatui::layout::Rect;

use super::painter::{Painter, indented};
use crate::report::{Block, Page, Panel, Tone};
use crate::tui::layout;
use crate::tui::model::{Board, Model};

pub(super) fn draw(painter: &mut Painter, model: &Model, board: &Board) {
    let (Some(Ok(pages)), Some((number, page))) = (model.pages(), model.page(board)) else {
        return painter.still(layout::body(model.size), &unread(model));
    };
    let names: Vec<_> = pages.iter().map(|page| page.name.to_owned()).collect();
    painter.tabs(Rect { height: 1, ..layout::body(model.size) }, &names, number);

    let banner = model.banner();
    let (area, focus) = (layout::board(model.size, banner.is_some()), board.focus_in(page));
    banner.iter().for_each(|it| painter.line(indented(Rect { y: area.y - 1, ..area }, 1), it));
    let sheet = layout::sheet(&page.panels, focus, board.enlarged, area);
    for &(index, tile) in &sheet {
        let (panel, focused) = (&page.panels[index], index == focus);
        painter.panel(
            tile,
            panel,
            board.view(panel),
            if focused { board.scroll } else { 0 },
            focused,
        );
    }
    if let Some((&(first, _), &(last, _))) = sheet.first().zip(sheet.last()) {
        off_screen(painter, area, page, [first, last]);
    }
}

/// Counts, on the top border, the panels that lie before and after those shown.
fn off_screen(painter: &mut Painter, area: Rect, page: &Page, [first, last]: [usize; 2]) {
    let count = page.panels.len();
    let text = match last - first + 1 {
        shown if shown == count => return,
        1 => format!(" {}/{count} ", first + 1),
        _ => format!(" {}-{}/{count} ", first + 1, last + 1),
    };
    let width = layout::cells(text.len());
    painter.line(Rect { x: area.right().saturating_sub(width + 1), width, ..area }, &text.into());
}

/// What stands in for pages that have not been read, or cannot be.
pub(super) fn unread(model: &Model) -> Panel {
    match model.pages() {
        Some(Err(error)) => Panel::text("Cannot be read", Block::quotation(error, Tone::Bad)),
        _ => Panel::note("", "Reading…"),
    }
}
