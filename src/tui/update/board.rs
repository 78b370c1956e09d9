//! Moving among the pages and panels of a run or a comparison, and within a plot.

use super::{ask, export_form};
use crate::export::Format;
use crate::report::{self, Content, Figure, Page, Shape, StudyPlot, View};
use crate::runs::Item;
use crate::tui::keys::{BoardAction, Step};
use crate::tui::layout;
use crate::tui::message::Effect;
use crate::tui::model::{Board, Form, Model, Screen, Subject};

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
        let area = layout::board(model.size, model.banner().is_some());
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

pub(super) fn act(model: &mut Model, action: BoardAction) -> Option<Effect> {
    if action == BoardAction::Export {
        return ask(model, export(model)?);
    }
    with_board(model, |board, model, number, page| {
        let shape = match board.focused(page).map(|panel| &panel.content) {
            Some(Content::Chart(chart)) => chart.shape,
            _ => Shape::Curve,
        };
        let view = if shape == Shape::Path { &mut board.paths } else { &mut board.curves };
        match action {
            BoardAction::Enlarge => board.enlarged = true,
            BoardAction::Zoom(factor) => view.magnify(factor, shape),
            BoardAction::Pan(by) => view.pan(by, shape),
            BoardAction::Cursor(steps) => view.step_cursor(steps, shape),
            BoardAction::Window(end) => view.cut(end),
            BoardAction::Export => {}
            BoardAction::Reset => *view = View::default(),
            BoardAction::Page(by) => {
                let Some(Ok(pages)) = model.pages() else { return };
                let next = (number as isize + by).rem_euclid(pages.len() as isize) as usize;
                *board =
                    Board { page: Some(pages[next].name), ..Board::new(board.subject.clone()) };
            }
        }
    });
    None
}

/// The export form for the focused plot as it is shown, or else for the whole comparison or report.
fn export(model: &Model) -> Option<Form> {
    let Screen::Board(board) = &model.screen else { return None };
    let plot = board.focused(model.page(board)?.1).filter(|panel| panel.is_plot());
    Some(match (plot, &board.subject) {
        (Some(panel), _) => {
            let run = model.run();
            let whole = match &board.subject {
                Subject::Report(item) => (item.name(), format!("Report of {item}")),
                _ => ("comparison", "Runs compared".to_owned()),
            };
            let figure = Figure {
                title: run.map_or(whole.1, |run| run.record.mission.clone()),
                caption: run.map(report::ending).unwrap_or_default(),
                panels: vec![panel.clone()],
                view: *board.view(panel),
                ..Figure::default()
            };
            export_form::of_panel(figure, run.map_or(whole.0, |run| &run.id))
        }
        (None, Subject::Comparison(ids)) => export_form::of_comparison(ids.clone()),
        (None, Subject::Report(Item::Run(id))) => {
            export_form::of_runs(vec![model.runs.find(id)?.clone()]).choosing(Format::Html)
        }
        (None, Subject::Report(study)) => {
            let table = model.studies.find(study.name())?.clone();
            export_form::of_study(table, StudyPlot::default(), false).choosing(Format::Html)
        }
        (None, Subject::Run(_)) => return None,
    })
}
