//! The missions, and what the selected one asks for.

use super::painter::{Border, Painter, Rows, sorted};
use crate::report::{Column, Line, Panel, Table, Tone, View, number};
use crate::tui::layout;
use crate::tui::model::{Check, Model};

pub(super) fn draw(painter: &mut Painter, model: &Model) {
    let missions = &model.missions;
    let shown: Vec<_> = missions.list.shown.iter().map(|&place| &missions.files[place]).collect();
    let [list, details] = layout::list_and_details(model.size, shown.len());
    let mut table = Table::new([
        Column::text("mission").cut_to(22),
        Column::text("title").cut_to(12).optional(1),
        Column::text("file").spare(2),
        Column::number("best days"),
    ]);
    for file in &shown {
        let title = match &file.check {
            Check::Valid(mission) if !mission.warnings.is_empty() => {
                Line::new("! ", Tone::Warning).and(file.title(), Tone::Plain)
            }
            Check::Valid(_) => file.title().into(),
            Check::Pending => Line::new(file.title(), Tone::Label),
            Check::Invalid(_) => Line::new(file.title(), Tone::Bad),
        };
        let best = number::days(file.best.as_ref().map(|(_, best)| best.flight_time_s));
        table.row([file.name.as_str().into(), title, file.origin().into(), best.into()]);
    }
    let window = missions.list.cursor.window(shown.len(), layout::list_rows(list));
    let mut lines = table.lines(Painter::list_width(list));
    lines.drain(1..window.start + 1);
    let rows = Rows { lines, window, selected: missions.list.cursor.index, marked: Vec::new() };
    let title = sorted("Missions", &missions.list);
    painter.list(list, Border::of_list(&title, &missions.list, shown.len()), &rows);

    let panel = match missions.selected() {
        Some(file) => file.details(),
        None if missions.files.is_empty() => Panel::note("", "Reading…"),
        None => Panel::note("", "No mission matches the filter; Esc drops it."),
    };
    painter.panel(details, &panel, &View::default(), missions.scroll, false);
}
