//! Dialogs, drawn over the screen.

use ratatui::layout::{Margin, Position, Rect};
use ratatui::style::Style;

use super::painter::{Border, Painter, indented};
use crate::report::{Block, Line, Panel, Tone, View};
use crate::tui::keys;
use crate::tui::layout::{self, cells};
use crate::tui::model::{Dialog, Form, Model, Screen, Target, TextInput, Value};

const WIDTH: u16 = 72;
const NAME_WIDTH: usize = 16;
/// Kept for the hint, so that the dialog does not jump as the focus moves.
const HINT_ROWS: usize = 2;

/// Tells where the terminal's cursor belongs, if text is being typed.
pub(super) fn draw(painter: &mut Painter, model: &Model) -> Option<Position> {
    let dialog = model.dialog.as_ref()?;
    if !matches!(dialog, Dialog::Filter) {
        painter.buffer.set_style(layout::body(model.size), Style::new().dim());
    }
    match dialog {
        Dialog::Form(form) => return draw_form(painter, model, form),
        Dialog::Filter => {
            let filter = match model.screen {
                Screen::Missions => &model.missions.filter,
                _ => &model.runs.filter,
            };
            let row = Rect::new(0, 0, model.size.width, 1);
            let prompt = Line::new("Filter: ", Tone::Strong);
            painter.line(row, &prompt.clone().left(row.width.into()));
            return Some(typed(painter, indented(row, prompt.width()), filter));
        }
        Dialog::Delete(target) => {
            let question = match target {
                Target::Run(id) => format!("Delete run {id} and all its files?"),
                Target::Study(id) => format!("Delete study {id} and all its runs?"),
            };
            let blocks = [question.into(), "It cannot be undone. y deletes, n keeps.".into()];
            let panel = Panel::text("Delete", blocks.map(Block::Prose).into());
            painter.panel(layout::centred(model.size, 50, 4), &panel, &View::default(), 0, true);
        }
        Dialog::Help { scroll } => {
            let help = keys::help(&model.screen_contexts());
            painter.panel(layout::help(model.size, &help), &help, &View::default(), *scroll, true);
        }
    }
    None
}

/// For the foot of a list.
pub(super) fn filter_note(filter: &TextInput) -> Line {
    match filter.text() {
        text if text.is_empty() => Line::default(),
        text => Line::new(format!("filter: {text}"), Tone::Warning),
    }
}

fn draw_form(painter: &mut Painter, model: &Model, form: &Form) -> Option<Position> {
    let width = usize::from(WIDTH.min(model.size.width)).saturating_sub(4);
    let mut notes = Line::from(form.fields[form.focus].hint).wrapped(width);
    notes.resize(notes.len().max(HINT_ROWS), Line::default());
    let error = form.error.iter().flat_map(|error| Block::quotation(error, Tone::Bad));
    notes.extend(error.flat_map(|block| block.lines(width)));
    let area = layout::centred(model.size, WIDTH, form.fields.len() + notes.len() + 3);
    let foot = [if form.busy { "Working…" } else { "" }.into(), Line::default()];
    painter.frame(area, Border { title: &form.title, foot, focused: true });

    let inside = area.inner(Margin::new(2, 1));
    let first = (form.focus + 1).saturating_sub(inside.height.into());
    let (mut rows, mut caret) = (inside.rows(), None);
    for ((index, field), row) in form.fields.iter().enumerate().skip(first).zip(rows.by_ref()) {
        let focused = index == form.focus;
        let (arrow, tone) = if focused { ("▸", Tone::Strong) } else { (" ", Tone::Label) };
        painter.line(row, &Line::new(format!("{arrow} {}", field.name), tone));
        let place = indented(row, NAME_WIDTH);
        match &field.value {
            Value::Text(input) if focused => caret = Some(typed(painter, place, input)),
            Value::Text(input) => painter.line(place, &input.text().into()),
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
            true => line.and(format!("(●) {option}  "), Tone::Strong),
            false => line.and(format!("( ) {option}  "), Tone::Plain),
        }
    });
    match options.get(chosen) {
        Some(option) if all.width() > area.width.into() => {
            Line::new(format!("← {option} →"), Tone::Strong)
        }
        _ => all,
    }
}

/// Text being typed, scrolled to keep the caret in view. Tells where the caret is.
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
