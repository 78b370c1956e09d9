//! Draws the model: one file a screen.

mod bars;
mod board;
mod dialog;
mod missions;
mod painter;
mod runs;
mod studies;
mod theme;

use painter::Painter;
use ratatui::Frame;
pub(super) use theme::Theme;

use super::layout::SMALLEST;
use super::model::{Model, Screen};
use crate::report::Line;

pub(super) fn draw(model: &Model, theme: Theme, frame: &mut Frame) {
    let area = frame.area();
    let mut painter = Painter { buffer: frame.buffer_mut(), theme, glyphs: model.glyphs };
    if area.width < SMALLEST.width || area.height < SMALLEST.height {
        let plea = Line::from(format!("Needs {}x{}; q quits", SMALLEST.width, SMALLEST.height));
        return painter.lines(area, &plea.wrapped(area.width.into()));
    }
    bars::tabs(&mut painter, model);
    match &model.screen {
        Screen::Missions => missions::draw(&mut painter, model),
        Screen::Runs => runs::draw(&mut painter, model),
        Screen::Studies => studies::draw_list(&mut painter, model),
        Screen::Study(open) => studies::draw_one(&mut painter, model, open),
        Screen::Board(board) => board::draw(&mut painter, model, board),
    }
    let caret = dialog::draw(&mut painter, model);
    bars::keys(&mut painter, model);
    if let Some(caret) = caret {
        frame.set_cursor_position(caret);
    }
}
