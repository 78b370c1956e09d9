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
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
pub(super) use theme::Theme;

use super::layout::SMALLEST;
use super::model::{Model, Screen};
use crate::report::Line;

pub(super) fn draw(model: &Model, theme: Theme, frame: &mut Frame) {
    if let Some(caret) = paint(model, theme, frame.buffer_mut()) {
        frame.set_cursor_position(caret);
    }
}

/// The text on the screen, with a line for each row.
pub(super) fn text(model: &Model) -> String {
    let mut buffer = Buffer::empty(Rect::from((Position::ORIGIN, model.size)));
    paint(model, Theme::Plain, &mut buffer);
    let rows = buffer.content.chunks(usize::from(model.size.width).max(1));
    let rows = rows.map(|row| row.iter().map(|cell| cell.symbol()).collect::<String>());
    rows.map(|row| row.trim_end().to_owned() + "\n").collect()
}

/// Draws the screen, and returns where the terminal's cursor belongs if text is being typed.
fn paint(model: &Model, theme: Theme, buffer: &mut Buffer) -> Option<Position> {
    let area = buffer.area;
    let mut painter = Painter { buffer, theme, glyphs: model.glyphs };
    if area.width < SMALLEST.width || area.height < SMALLEST.height {
        let message = Line::from(format!("Needs {}x{}; q quits", SMALLEST.width, SMALLEST.height));
        painter.lines(area, &message.wrapped(area.width.into()));
        return None;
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
    caret
}
