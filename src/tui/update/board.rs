//! Moving among the pages and panels of a run or a comparison, and within a plot.

use crate::report::{Content, Page, Shape, View};
use crate::tui::keys::{BoardAction, Step};
use crate::tui::layout;
use crate::tui::model::{Board, Model, Screen};

/// Changes the board on show. From then on it stays on its page when a live run ends.
fn with_board(model: &mut Model, change: impl FnOnce(&mut Board, &Model, usize, &Page)) {
    let Screen::Board(board) = &model.screen else { return };
    let Some((number, page)) = model.page(board) else { return };
    let mut board = Board { page: Some(page.name), focus: board.focus_in(page), ..board.clone() };
    change(&mut board, model, number, page);
    model.screen = Screen::Board(board);
}

/// Scrolls the focused panel while it has more that way, and then moves the focus.
pub(super) fn step(model: &mut Model, step: Step) {
    with_board(model, |board, model, _, page| {
        let area = layout::board(model.size);
        let sheet = layout::sheet(&page.panels, board.focus, board.enlarged, area);
        let Some(&(_, tile)) = sheet.iter().find(|(index, _)| *index == board.focus) else {
            return;
        };
        let panel = &page.panels[board.focus];
        let scroll = layout::scrolled(panel, tile, board.scroll, step);
        if scroll != layout::scrolled(panel, tile, board.scroll, Step::Rows(0)) {
            board.scroll = scroll;
            return;
        }
        let edge = match step {
            Step::Pages(..0) => sheet.first(),
            Step::Pages(_) => sheet.last(),
            _ => None,
        };
        let focus = step.taken(edge.map_or(board.focus, |tile| tile.0), page.panels.len() - 1, 1);
        if focus != board.focus {
            (board.focus, board.scroll) = (focus, 0);
        }
    });
}

pub(super) fn act(model: &mut Model, action: BoardAction) {
    with_board(model, |board, model, number, page| {
        let shape = match board.focused(page).map(|panel| &panel.content) {
            Some(Content::Chart(chart)) => chart.shape(),
            _ => Shape::Curve,
        };
        let view = if shape == Shape::Path { &mut board.paths } else { &mut board.curves };
        match action {
            BoardAction::Enlarge => board.enlarged = true,
            BoardAction::Zoom(factor) => view.magnify(factor, shape),
            BoardAction::Pan(by) => view.pan(by, shape),
            BoardAction::Cursor(steps) => view.step_cursor(steps, shape),
            BoardAction::Reset => *view = View::default(),
            BoardAction::Page(by) => {
                let Some(Ok(pages)) = model.pages() else { return };
                let next = (number as isize + by).rem_euclid(pages.len() as isize) as usize;
                *board =
                    Board { page: Some(pages[next].name), ..Board::new(board.subject.clone()) };
            }
        }
    });
}
