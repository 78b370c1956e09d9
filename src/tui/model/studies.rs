//! The list of studies, and the one that is open.

use super::Cursor;
use crate::report::StudyPlot;
use crate::runs::{StudyTable, Unreadable};

#[derive(Debug, Default)]
pub(in crate::tui) struct Studies {
    pub tables: Vec<StudyTable>,
    /// Listed after the others.
    pub unreadable: Vec<Unreadable>,
    /// How the last attempt to list them ended.
    pub read: Option<Result<(), String>>,
    pub cursor: Cursor,
}

impl Studies {
    pub fn ids(&self) -> impl Iterator<Item = &str> {
        let readable = self.tables.iter().map(|table| table.study.id.as_str());
        readable.chain(self.unreadable.iter().map(|unreadable| unreadable.id.as_str()))
    }

    pub fn selected_id(&self) -> Option<&str> {
        self.ids().nth(self.cursor.index)
    }

    /// Makes a change to the list, and keeps the selection through it.
    pub fn change(&mut self, change: impl FnOnce(&mut Self)) {
        let before = self.selected_id().map(str::to_owned);
        change(self);
        let found = self.ids().position(|id| Some(id) == before.as_deref());
        self.cursor.settle(found, self.ids().count());
    }
}

#[derive(Debug)]
pub(in crate::tui) struct OpenStudy {
    pub id: String,
    /// Among its points.
    pub cursor: Cursor,
    pub plot: StudyPlot,
    pub enlarged: bool,
}

impl OpenStudy {
    pub fn new(id: String) -> Self {
        Self { id, cursor: Cursor::default(), plot: StudyPlot::default(), enlarged: false }
    }
}
