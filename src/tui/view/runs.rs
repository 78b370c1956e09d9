//! The table of runs, over the selected one.

use ratatui::layout::Rect;

use super::board;
use super::painter::{Border, Painter, Rows, sorted};
use crate::report::{self, Block, Line, Panel, Tone, number};
use crate::runs::{Run, Unreadable};
use crate::tui::layout;
use crate::tui::model::{Model, Row};

pub(super) fn draw(painter: &mut Painter, model: &Model) {
    let runs = &model.runs;
    let [list, details] = layout::runs(model.size, runs.count());
    let window = runs.list.cursor.window(runs.count(), layout::list_rows(list));
    // Only the rows on screen are set out, so a key costs the same with any number of runs.
    let shown: Vec<_> = window.clone().filter_map(|place| runs.row(place)).collect();
    let width = Painter::list_width(list);
    let columns = runs.columns.within(width);
    let (mut table, mut unreadable, mut marked) = (columns.table(), Vec::new(), Vec::new());
    for (line, row) in window.clone().zip(shown) {
        match &row {
            Row::Run(run) => table.row(columns.run(run)),
            Row::Group(id, group) => table.row(columns.group(group, runs.unfolded.contains(*id))),
            Row::Unreadable(folder) => unreadable.push(unreadable_row(folder)),
        }
        marked.extend(row.runs().iter().any(|run| runs.marks.contains(&run.id)).then_some(line));
    }
    let mut title = sorted("Runs", &runs.list);
    if !runs.marks.is_empty() {
        title += &format!(", {} marked", runs.marks.len());
    }
    let lines = [table.lines(width), unreadable].concat();
    let rows = Rows { lines, window, selected: runs.list.cursor.index, marked };
    painter.list(list, Border::of_list(&title, &runs.list, runs.count()), &rows);

    let panel = match (&runs.read, runs.selected()) {
        (Some(Err(error)), _) => {
            Panel::note("The runs cannot be listed", Line::new(error, Tone::Bad))
        }
        (_, Some(Row::Run(_))) if layout::has_preview(model.size) => {
            return preview(painter, model, details);
        }
        (_, Some(Row::Run(run))) => outline(run),
        (_, Some(Row::Group(_, group))) => group.outline(),
        (_, Some(Row::Unreadable(run))) => Panel::note(&run.id, Line::new(&run.cause, Tone::Bad)),
        (None, None) => Panel::note("", "Reading…"),
        _ if !runs.list.is_filtered() => {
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
    if let Some(step) = report::next_step(run) {
        lines.insert(1, step.into());
    }
    lines.extend(run.state.headline().figures.map(|figures| {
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

/// Draws as much of the selected run's first page as fits.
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
