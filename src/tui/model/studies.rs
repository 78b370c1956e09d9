//! The list of studies, and the one that is open.

use super::List;
use crate::report::StudyPlot;
use crate::runs::{StudyTable, Unreadable};

#[derive(Debug, Default)]
pub(in crate::tui) struct Studies {
    pub tables: Vec<StudyTable>,
    /// The studies that cannot be read. Their indices follow those of `tables`.
    pub unreadable: Vec<Unreadable>,
    /// How the last attempt to list the studies ended; `None` before the first.
    pub read: Option<Result<(), String>>,
    pub list: List,
}

impl Studies {
    fn ids(&self) -> impl Iterator<Item = &str> {
        let readable = self.tables.iter().map(|table| table.study.id.as_str());
        readable.chain(self.unreadable.iter().map(|unreadable| unreadable.id.as_str()))
    }

    pub fn selected_id(&self) -> Option<&str> {
        self.ids().nth(self.list.selected()?)
    }

    pub fn find(&self, id: &str) -> Option<&StudyTable> {
        self.tables.iter().find(|table| table.study.id == id)
    }

    /// Makes a change to the list, and keeps the selection through it.
    pub fn change(&mut self, change: impl FnOnce(&mut Self)) {
        let before = self.selected_id().map(str::to_owned);
        change(self);
        self.list.refilter(&self.tables);
        let unreadable = self.list.query.select(&self.unreadable).into_iter();
        self.list.shown.extend(unreadable.map(|place| self.tables.len() + place));
        let place = self.ids().position(|id| Some(id) == before.as_deref());
        self.list.settle(place);
    }
}

#[derive(Debug)]
pub(in crate::tui) struct OpenStudy {
    pub id: String,
    /// The filter, the order and the cursor of the study's points.
    pub list: List,
    pub plot: StudyPlot,
    pub enlarged: bool,
}

impl OpenStudy {
    pub fn new(id: String) -> Self {
        Self { id, list: List::default(), plot: StudyPlot::default(), enlarged: false }
    }

    /// Catches up with a change to the points or the list, and keeps the selection through it.
    pub fn refilter(&mut self, table: &StudyTable) {
        let before = self.list.selected();
        self.list.refilter(&Vec::from_iter(table.points.iter().map(|point| (table, point))));
        self.list.settle(before);
    }

    /// Selects the nearest point in a direction on the map, of those that pass the filter.
    pub fn walk(&mut self, table: &StudyTable, by: [isize; 2]) -> Option<()> {
        let (grid, axes) = (&table.grid, self.plot.map_axes(table)?);
        let mut at = grid.indices(self.list.selected()?);
        loop {
            let mut point = 0;
            for (index, axis) in grid.axes().iter().enumerate() {
                let step = axes.iter().position(|&it| it == index).map_or(0, |k| by[k]);
                at[index] =
                    at[index].checked_add_signed(step).filter(|&it| it < axis.values.len())?;
                point = point * axis.values.len() + at[index];
            }
            if self.list.shown.contains(&point) {
                self.list.settle(Some(point));
                return Some(());
            }
        }
    }
}
