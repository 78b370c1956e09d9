//! What every list has: a filter, an order and a cursor.

use std::ops::Range;

use super::TextInput;
use crate::runs::{Query, QueryError, Searchable};
use crate::tui::keys::Step;

#[derive(Clone, Copy, Debug, Default)]
pub(in crate::tui) struct Cursor {
    pub index: usize,
    /// The first row on screen.
    top: usize,
}

impl Cursor {
    /// Moves the cursor in a list of `length` rows, of which `rows` are on screen.
    pub fn step(&mut self, step: Step, length: usize, rows: usize) {
        self.index = step.taken(self.index, length.saturating_sub(1), rows);
        self.top = self.window(length, rows).start;
    }

    /// The rows to show: those shown before, moved just enough to take in the cursor.
    pub fn window(self, length: usize, rows: usize) -> Range<usize> {
        let top = self.top.min(length.saturating_sub(rows)).min(self.index);
        let top = top.max((self.index + 1).saturating_sub(rows)).min(length);
        top..(top + rows).min(length)
    }

    /// Follows a change to the list: to the same item if it is `found`, else to the nearest row.
    pub fn settle(&mut self, found: Option<usize>, length: usize) {
        self.index = found.unwrap_or(self.index.min(length.saturating_sub(1)));
    }
}

#[derive(Debug, Default)]
pub(in crate::tui) struct List {
    /// The filter as typed.
    pub text: TextInput,
    pub query: Query,
    /// The error in the filter's text. The last valid filter stays in force meanwhile.
    pub fault: Option<QueryError>,
    /// Whether the rows' mission files are still being read, so that a filter on their fields must
    /// wait.
    pub awaits_settings: bool,
    pub cursor: Cursor,
    /// The places of the rows that pass, in order.
    pub shown: Vec<usize>,
}

impl List {
    pub fn is_filtered(&self) -> bool {
        !self.text.text().is_empty()
    }

    /// The index, among all the rows, of the row under the cursor.
    pub fn selected(&self) -> Option<usize> {
        self.shown.get(self.cursor.index).copied()
    }

    /// Applies the filter and the order to these rows.
    pub fn refilter<T: Searchable>(&mut self, rows: &[T]) {
        let parsed = self.text.text().parse().map(|filter| self.query.filter = filter);
        if self.awaits_settings && self.query.needs_settings() {
            (self.fault, self.shown) = (Some(QueryError::unread()), Vec::new());
            return;
        }
        self.fault = parsed.and_then(|()| self.query.check(rows)).err();
        self.shown = self.query.select(rows);
    }

    /// Puts the cursor on the row with this index among all the rows, if that row is shown.
    pub fn settle(&mut self, place: Option<usize>) {
        let found = self.shown.iter().position(|&shown| Some(shown) == place);
        self.cursor.settle(found, self.shown.len());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_list_scrolls_only_when_the_cursor_leaves_it() {
        let mut cursor = Cursor::default();
        let mut after = |step| {
            cursor.step(step, 100, 10);
            (cursor.index, cursor.window(100, 10))
        };
        assert_eq!(after(Step::Rows(-1)), (0, 0..10));
        assert_eq!(after(Step::Rows(12)), (12, 3..13));
        assert_eq!(after(Step::Rows(-5)), (7, 3..13));
        assert_eq!(after(Step::Last), (99, 90..100));
        assert_eq!(cursor.window(0, 10), 0..0);
    }
}
