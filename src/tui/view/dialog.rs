//! Dialogs, drawn over the screen.

use ratatui::layout::{Margin, Position, Rect};
use ratatui::style::Style;

use super::painter::{Border, Painter, Rows, indented};
use crate::report::{Block, Line, Tone, View};
use crate::tui::layout::{self, FORM_WIDTH, cells};
use crate::tui::model::{Dialog, Form, Model, TextInput, Value};

const NAME_WIDTH: usize = 16;
/// The rows kept for a field's hint, so that the dialog does not jump as the focus moves.
const HINT_ROWS: usize = 3;
const FILTER_HINT: &str = " word !word days<40 seed=7 thrust_n=6 started>2026-01-31";

/// Draws any dialog, and returns where the terminal's cursor belongs if text is being typed.
pub(super) fn draw(painter: &mut Painter, model: &Model) -> Option<Position> {
    let dialog = model.dialog.as_ref()?;
    if !matches!(dialog, Dialog::Filter) {
        painter.buffer.set_style(layout::body(model.size), Style::new().dim());
    }
    match dialog {
        Dialog::Form(form) => return draw_form(painter, model, form),
        Dialog::Filter => {
            let filter = &model.list()?.text;
            let row = Rect::new(0, 0, model.size.width, 1);
            let prompt = Line::new("Filter: ", Tone::Strong);
            painter.line(row, &prompt.clone().left(row.width.into()));
            let place = indented(row, prompt.width());
            if filter.text().is_empty() {
                painter.line(place, &Line::new(FILTER_HINT, Tone::Label));
            }
            return Some(typed(painter, place, filter));
        }
        Dialog::Menu(menu) => {
            let area = layout::menu(model.size, &menu.lines);
            let window = menu.cursor.window(menu.picks.len(), layout::list_rows(area));
            let lines = [&menu.lines[..1], &menu.lines[window.start + 1..]].concat();
            let rows = Rows { lines, window, selected: menu.cursor.index, marked: Vec::new() };
            painter.list(
                area,
                Border { title: menu.title, focused: true, ..Border::default() },
                &rows,
            );
        }
        Dialog::Text { panel, scroll, .. } => {
            painter.panel(layout::text(model.size, panel), panel, &View::default(), *scroll, true);
        }
    }
    None
}

fn draw_form(painter: &mut Painter, model: &Model, form: &Form) -> Option<Position> {
    let width = usize::from(FORM_WIDTH.min(model.size.width)).saturating_sub(4);
    let mut notes = Line::from(form.hint()).wrapped(width);
    // An error takes the place of the hint.
    notes.resize(if form.error.is_some() { 0 } else { HINT_ROWS }, Line::default());
    let error = form.error.iter().flat_map(|error| Block::quotation(error, Tone::Bad));
    notes.extend(error.flat_map(|block| block.lines(width)));
    let fields: Vec<_> = form.shown().collect();
    let preface = form.preface.len() + usize::from(!form.preface.is_empty());
    let area = layout::centred(model.size, FORM_WIDTH, preface + fields.len() + notes.len() + 3);
    let foot = [if form.busy { "Working…" } else { "" }.into(), Line::default()];
    painter.frame(area, Border { title: &form.title, foot, focused: true });

    let inside = area.inner(Margin::new(2, 1));
    // Where room is short, the preface gives way first and then the fields scroll.
    let room = usize::from(inside.height).saturating_sub(notes.len() + 1).max(1);
    let preface = preface.min(room.saturating_sub(fields.len()));
    painter.lines(inside, form.preface.iter().take(preface));
    let place = fields.iter().position(|&(index, _)| index == form.focus).unwrap_or(0);
    let fields = fields.into_iter().skip((place + 1).saturating_sub(room)).take(room);
    let (mut rows, mut caret) = (inside.rows().skip(preface), None);
    for ((index, field), row) in fields.zip(rows.by_ref()) {
        let focused = index == form.focus;
        let (arrow, tone) = if focused { ("▸", Tone::Strong) } else { (" ", Tone::Label) };
        painter.line(row, &Line::new(format!("{arrow} {}", field.name), tone));
        let place = indented(row, NAME_WIDTH);
        match &field.value {
            Value::Text(input) | Value::Changes(input) if focused => {
                caret = Some(typed(painter, place, input))
            }
            Value::Text(input) | Value::Changes(input) => painter.line(place, &input.text().into()),
            Value::Choice { options, chosen } => {
                painter.line(place, &choice(options, *chosen, place))
            }
        }
    }
    rows.skip(1).zip(&notes).for_each(|(row, note)| painter.line(row, note));
    caret
}

/// All the options if they fit, and else the chosen one between arrows.
fn choice(options: &[String], chosen: usize, area: Rect) -> Line {
    let all = options.iter().enumerate().fold(Line::default(), |line, (index, option)| {
        match index == chosen {
            true => line.and(format!("[{option}]"), Tone::Strong),
            false => line.and(format!(" {option} "), Tone::Plain),
        }
    });
    match options.get(chosen) {
        Some(option) if all.width() > area.width.into() => {
            Line::new(format!("← {option} →"), Tone::Strong)
        }
        _ => all,
    }
}

/// Draws text that is being typed, scrolled to keep the caret in view. Returns the caret's place.
fn typed(painter: &mut Painter, area: Rect, input: &TextInput) -> Position {
    let (before, after) = input.around_caret();
    let room = usize::from(area.width);
    let tail = |count: usize| Line::from(String::from_iter(&before[before.len() - count..]));
    let mut tails = (0..=before.len().min(room)).rev().map(tail);
    let before = tails.find(|tail| tail.width() < room).unwrap_or_default();
    let caret = Position::new(area.x + cells(before.width()), area.y);
    let line = before.join(String::from_iter(after).into());
    // A default looks selected, since typing replaces it.
    if input.offered {
        painter.highlighted(area, &line)
    } else {
        painter.line(area, &line)
    }
    caret
}
