//! The list of studies, and one study's points beside its plot.

use super::painter::{Border, Painter, Rows, sorted};
use super::runs::unreadable_row;
use crate::report::{self, Line, Panel, StudyPlot, Tone};
use crate::tui::layout;
use crate::tui::model::{Model, OpenStudy};

pub(super) fn draw_list(painter: &mut Painter, model: &Model) {
    let studies = &model.studies;
    let shown = &studies.list.shown;
    let [list, details] = layout::list_and_details(model.size, shown.len());
    let window = studies.list.cursor.window(shown.len(), layout::list_rows(list));
    let unreadable =
        |place: usize| studies.unreadable.get(place.checked_sub(studies.tables.len())?);
    let tables = shown.iter().filter_map(|&place| studies.tables.get(place));
    let mut lines = report::study_table(tables).lines(Painter::list_width(list));
    lines.extend(shown.iter().filter_map(|&place| unreadable(place)).map(unreadable_row));
    lines.drain(1..window.start + 1);
    let rows = Rows { lines, window, selected: studies.list.cursor.index, marked: Vec::new() };
    let title = sorted("Studies", &studies.list);
    painter.list(list, Border::of_list(&title, &studies.list, shown.len()), &rows);

    let unreadable = studies.list.selected().and_then(unreadable);
    let panel = match (&studies.read, model.study(), unreadable) {
        (Some(Err(error)), ..) => {
            Panel::note("The studies cannot be listed", Line::new(error, Tone::Bad))
        }
        (_, Some(table), _) => StudyPlot::default().or_budget(table),
        (_, _, Some(study)) => Panel::note(&study.id, Line::new(&study.cause, Tone::Bad)),
        (None, ..) => Panel::note("", "Reading…"),
        _ if studies.list.is_filtered() => {
            Panel::note("", "No study matches the filter; Esc drops it.")
        }
        _ => Panel::note(
            "No studies yet",
            "A study solves one mission for each value of a field or two: \
             a range of thrusts, say, or a year of departures. Press n to start one.",
        ),
    };
    painter.still(details, &panel);
}

pub(super) fn draw_one(painter: &mut Painter, model: &Model, open: &OpenStudy) {
    let body = layout::body(model.size);
    let Some(table) = model.study() else {
        let note = if model.studies.read.is_none() {
            "Reading…"
        } else {
            "It is gone, or cannot be read."
        };
        return painter.still(body, &Panel::note(format!("Study {}", open.id), note));
    };
    let (shown, selected) = (&open.list.shown, open.list.selected());
    let plot = StudyPlot { point: selected, ..open.plot }.or_budget(table);
    if open.enlarged {
        return painter.still(body, &plot);
    }
    let [list, beside] = layout::list_and_details(model.size, shown.len());
    let window = open.list.cursor.window(shown.len(), layout::list_rows(list));
    let points = shown[window.clone()].iter().map(|&index| &table.points[index]);
    let lines = report::point_table(table, points).lines(Painter::list_width(list));
    let is_marked = |line: &usize| model.runs.marks.contains(&table.study.run_id(shown[*line]));
    let marked = window.clone().filter(is_marked).collect();
    let standing = report::study_standing(table);
    let title = format!("{}: {}", sorted(&format!("Study {}", open.id), &open.list), standing[0]);
    let mut border = Border::of_list(&title, &open.list, shown.len());
    let reason = selected.and_then(|index| table.points[index].state.reason.as_ref());
    let reason = reason.map(|reason| Line::new(reason, Tone::Warning)).or(standing.get(1).cloned());
    if !open.list.is_filtered() {
        border.foot[0] = reason.unwrap_or_default();
    }
    painter.list(list, border, &Rows { lines, window, selected: open.list.cursor.index, marked });
    painter.still(beside, &plot);
}
