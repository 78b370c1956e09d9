//! The table of runs, over the selected one.

use ratatui::layout::Rect;

use super::board;
use super::dialog::filter_note;
use super::painter::{Border, Painter, Rows, position};
use crate::report::{self, Block, Line, Panel, Tone, number};
use crate::runs::{Run, Unreadable};
use crate::tui::layout;
use crate::tui::model::{Model, Row};

pub(super) fn draw(painter: &mut Painter, model: &Model) {
    let runs = &model.runs;
    let [list, details] = layout::runs(model.size, runs.count());
    let window = runs.cursor.window(runs.count(), layout::list_rows(list));
    // Only the rows on screen are set out, so a key costs the same with a thousand runs.
    let shown: Vec<_> = window.clone().filter_map(|place| runs.row(place)).collect();
    let mut lines = report::run_table(shown.iter().filter_map(|row| row.run()))
        .lines(Painter::list_width(list));
    lines.extend(shown.iter().filter_map(|row| match row {
        Row::Unreadable(unreadable) => Some(unreadable_row(unreadable)),
        Row::Run(_) => None,
    }));
    let is_marked = |(_, row): &(usize, &Row)| runs.marks.iter().any(|id| id == row.id());
    let marked = window.clone().zip(&shown).filter(is_marked).map(|(place, _)| place).collect();
    let mut title =
        format!("Runs by {}{}", runs.sorted_by(), if runs.reversed { ", reversed" } else { "" });
    if !runs.marks.is_empty() {
        title += &format!(", {} marked", runs.marks.len());
    }
    let foot = [filter_note(&runs.filter), position(runs.cursor.index, runs.count())];
    let rows = Rows { lines, window, selected: runs.cursor.index, marked };
    painter.list(list, Border { title: &title, foot, focused: true }, &rows);

    let panel = match (&runs.read, runs.selected()) {
        (Some(Err(error)), _) => {
            Panel::note("The runs cannot be listed", Line::new(error, Tone::Bad))
        }
        (_, Some(Row::Run(_))) if layout::has_preview(model.size) => {
            return preview(painter, model, details);
        }
        (_, Some(Row::Run(run))) => outline(run),
        (_, Some(Row::Unreadable(run))) => Panel::note(&run.id, Line::new(&run.cause, Tone::Bad)),
        (None, None) => Panel::note("", "Reading…"),
        _ if runs.filter.text().is_empty() => {
            let place = model.workspace.display();
            Panel::note(
                "No runs yet",
                format!("Press 1, choose a mission and press s. Runs are kept in {place}."),
            )
        }
        _ => Panel::note("", "No run matches the filter; Esc drops it."),
    };
    painter.still(details, &panel);
}

pub(super) fn unreadable_row(unreadable: &Unreadable) -> Line {
    Line::from(format!("{}  ", unreadable.id)).and("unreadable", Tone::Bad)
}

/// What the list itself knows of a run.
fn outline(run: &Run) -> Panel {
    let mut lines = report::standing(&run.state);
    lines.extend(run.state.figures.map(|figures| {
        let [from, to] = [figures.departure, figures.arrival].map(number::minute);
        let (delta_v, turns) =
            (number::fixed(figures.delta_v_km_s, 3), number::fixed(figures.revolutions, 1));
        format!("{from} to {to} UTC, {delta_v} km/s, {turns} revolutions").into()
    }));
    lines.push(
        format!("{}; started {}", report::settings(&run.record), run.record.created()).into(),
    );
    Panel::text(report::run_name(run), lines.into_iter().map(Block::Prose).collect())
}

/// As much of the run's first page as fits.
fn preview(painter: &mut Painter, model: &Model, area: Rect) {
    match model.pages().and_then(|pages| pages.as_ref().ok()?.first()) {
        Some(page) => {
            for (index, tile) in layout::sheet(&page.panels, 0, false, area) {
                painter.still(tile, &page.panels[index]);
            }
        }
        None => painter.still(area, &board::unread(model)),
    }
}
