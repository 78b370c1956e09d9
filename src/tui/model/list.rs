//! A place in a list, and the filter on one.

use std::ops::Range;

use crate::tui::keys::Step;

#[derive(Clone, Copy, Debug, Default)]
pub(in crate::tui) struct Cursor {
    pub index: usize,
    /// The first row on screen.
    top: usize,
}

impl Cursor {
    /// In a list `length` long, of which `rows` are on screen.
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

    /// After the list has changed: on to the same item if it is `found`, else as near as can be.
    pub fn settle(&mut self, found: Option<usize>, length: usize) {
        self.index = found.unwrap_or(self.index.min(length.saturating_sub(1)));
    }
}

/// Whether every word of a filter is in the text, in any case.
pub(super) fn matches(filter: &str, text: impl FnOnce() -> String) -> bool {
    if filter.is_empty() {
        return true;
    }
    let text = text().to_lowercase();
    filter.to_lowercase().split_whitespace().all(|word| text.contains(word))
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
