//! Moving through the list on the screen, and sorting it.

use crate::mission::short_path;
use crate::report::{Column, Table};
use crate::runs::{Field, Order, Searchable};
use crate::tui::keys::Step;
use crate::tui::layout;
use crate::tui::model::{Cursor, Menu, Model, Pick, Screen};

pub(super) fn step(model: &mut Model, step: Step) {
    let list = match &mut model.screen {
        Screen::Missions => {
            model.missions.scroll = 0;
            &mut model.missions.list
        }
        Screen::Runs => {
            let length = model.runs.count();
            let rows = layout::list_rows(layout::runs(model.size, length)[0]);
            return model.runs.list.cursor.step(step, length, rows);
        }
        Screen::Studies => &mut model.studies.list,
        Screen::Study(open) => &mut open.list,
        Screen::Board(_) => return,
    };
    let length = list.shown.len();
    let rows = layout::list_rows(layout::list_and_details(model.size, length)[0]);
    list.cursor.step(step, length, rows);
}

/// Sorts the list by a field or, if it is sorted by that already, reverses it.
pub(super) fn sort(model: &mut Model, field: Field) {
    model.change_list(|list| {
        let reversed =
            list.query.order.as_ref().is_some_and(|it| it.field == field && !it.reversed);
        list.query.order = Some(Order { field, reversed });
    });
    step(model, Step::First);
}

pub(super) fn sort_menu(model: &Model) -> Option<Menu> {
    let fields = match &model.screen {
        Screen::Missions => fields(&model.missions.files, []),
        Screen::Studies => fields(&model.studies.tables, []),
        Screen::Runs => {
            let changes = model.runs.all().iter().flat_map(|run| &run.record.overrides);
            fields(model.runs.all(), changes.filter_map(|change| change.split('=').next()))
        }
        _ => {
            let table = model.study()?;
            let varied = table.grid.axes().iter().map(|axis| axis.path.as_str());
            fields(&Vec::from_iter(table.points.iter().map(|point| (table, point))), varied)
        }
    };
    let mut table = Table::new([Column::text("field"), Column::text("meaning")]);
    fields.iter().for_each(|(field, meaning)| table.row([field.name(), meaning]));
    let order = model.list()?.query.order.as_ref();
    let mut cursor = Cursor::default();
    cursor.settle(
        fields.iter().position(|it| Some(&it.0) == order.map(|it| &it.field)),
        fields.len(),
    );
    let picks = fields.into_iter().map(|(field, _)| Pick::Sort(field)).collect();
    Some(Menu {
        title: "Sort by; the same again reverses",
        lines: table.lines(table.width()),
        picks,
        cursor,
    })
}

/// The fields that any row has, and then the mission fields that were changed.
fn fields<'a>(
    rows: &[impl Searchable],
    changed: impl IntoIterator<Item = &'a str>,
) -> Vec<(Field, &'a str)> {
    let is_had = |field: &Field| rows.iter().any(|row| row.value(field).is_some());
    let named = Field::NAMED.into_iter().filter(|(field, ..)| is_had(field));
    let changed = std::collections::BTreeSet::from_iter(changed);
    let setting = |path: &'a str| {
        let is_shared = changed.iter().any(|it| *it != path && short_path(it) == short_path(path));
        (Field::Setting(if is_shared { path } else { short_path(path) }.to_owned()), path)
    };
    named
        .map(|(field, _, meaning)| (field, meaning))
        .chain(changed.iter().copied().map(setting))
        .collect()
}
