//! The list of studies, and one study's points beside its plot.

use super::painter::{Border, Painter, Rows, position};
use super::runs::unreadable_row;
use crate::report::{self, Line, Panel, StudyPlot, Tone};
use crate::tui::layout;
use crate::tui::model::{Model, OpenStudy};

pub(super) fn draw_list(painter: &mut Painter, model: &Model) {
    let studies = &model.studies;
    let (count, selected) = (studies.ids().count(), studies.cursor.index);
    let [list, details] = layout::list_and_details(model.size, count);
    let window = studies.cursor.window(count, layout::list_rows(list));
    let mut lines = report::study_table(&studies.tables).lines(Painter::list_width(list));
    lines.extend(studies.unreadable.iter().map(unreadable_row));
    lines.drain(1..window.start + 1);
    let border = Border {
        title: "Studies",
        foot: [Line::default(), position(selected, count)],
        focused: true,
    };
    painter.list(list, border, &Rows { lines, window, selected, marked: Vec::new() });

    let unreadable = studies.unreadable.get(selected.saturating_sub(studies.tables.len()));
    let panel = match (&studies.read, model.study(), unreadable) {
        (Some(Err(error)), ..) => {
            Panel::note("The studies cannot be listed", Line::new(error, Tone::Bad))
        }
        (_, Some(table), _) => StudyPlot::default().panel(table),
        (_, _, Some(study)) => Panel::note(&study.id, Line::new(&study.cause, Tone::Bad)),
        (None, ..) => Panel::note("", "Reading…"),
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
    let (count, selected) = (table.points.len(), open.cursor.index);
    let plot = StudyPlot { point: Some(selected), ..open.plot }.panel(table);
    if open.enlarged {
        return painter.still(body, &plot);
    }
    let [list, beside] = layout::list_and_details(model.size, count);
    let window = open.cursor.window(count, layout::list_rows(list));
    let lines =
        report::point_table(table, &table.points[window.clone()]).lines(Painter::list_width(list));
    let marked = window
        .clone()
        .filter(|&index| model.runs.marks.contains(&table.study.run_id(index)))
        .collect();
    let standing = report::study_standing(table);
    let title = format!("Study {}: {}", open.id, standing[0]);
    let reason = table.points.get(selected).and_then(|point| point.state.reason.as_ref());
    let reason = reason.map(|reason| Line::new(reason, Tone::Warning)).or(standing.get(1).cloned());
    let foot = [reason.unwrap_or_default(), position(selected, count)];
    painter.list(
        list,
        Border { title: &title, foot, focused: true },
        &Rows { lines, window, selected, marked },
    );
    painter.still(beside, &plot);
}
