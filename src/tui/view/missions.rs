//! The missions, and what the selected one asks for.

use super::dialog::filter_note;
use super::painter::{Border, Painter, Rows, position};
use crate::report::{Column, Line, Panel, Table, Tone, View, number};
use crate::tui::layout;
use crate::tui::model::Model;

pub(super) fn draw(painter: &mut Painter, model: &Model) {
    let missions = &model.missions;
    let shown = missions.shown();
    let [list, details] = layout::list_and_details(model.size, shown.len());
    let mut table = Table::new([
        Column::text("mission").cut_to(22),
        Column::text("name").cut_to(12).optional(1),
        Column::text("file").spare(2),
        Column::number("best days"),
    ]);
    for file in &shown {
        let title = match &file.mission {
            Ok(mission) if mission.warnings.is_empty() => mission.title.as_str().into(),
            Ok(mission) => Line::new("! ", Tone::Warning).and(&mission.title, Tone::Plain),
            Err(_) => Line::new("invalid", Tone::Bad),
        };
        let origin = if file.path.is_some() { "saved" } else { "bundled" };
        let best = number::days(file.best.as_ref().map(|(_, best)| best.flight_time_s));
        table.row([file.name.as_str().into(), title, origin.into(), best.into()]);
    }
    let window = missions.cursor.window(shown.len(), layout::list_rows(list));
    let mut lines = table.lines(Painter::list_width(list));
    lines.drain(1..window.start + 1);
    let foot = [filter_note(&missions.filter), position(missions.cursor.index, shown.len())];
    let rows = Rows { lines, window, selected: missions.cursor.index, marked: Vec::new() };
    painter.list(list, Border { title: "Missions", foot, focused: true }, &rows);

    let panel = match missions.selected() {
        Some(file) => file.details(),
        None if missions.files.is_empty() => Panel::note("", "Reading…"),
        None => Panel::note("", "No mission matches the filter; Esc drops it."),
    };
    painter.panel(details, &panel, &View::default(), missions.scroll, false);
}
