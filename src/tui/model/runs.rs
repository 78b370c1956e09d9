//! The list of runs: its order, its filter and its marks.

use std::cmp::Ordering;

use super::{Cursor, TextInput, list};
use crate::report::run_name;
use crate::runs::{Listing, Run, Status, Unreadable};

/// A column to sort by, and its order.
type Sorting = (&'static str, fn(&Run, &Run) -> Ordering);

const SORTINGS: [Sorting; 8] = [
    ("age", |a, b| b.record.created_unix_s.total_cmp(&a.record.created_unix_s)),
    ("flight time", |a, b| by_result(a, b, |run| run.state.flight_time_s)),
    ("propellant", |a, b| by_result(a, b, |run| Some(run.state.figures?.propellant_kg))),
    ("residual", |a, b| by_figure(a, b, |run| run.state.residual_norm)),
    ("status", |a, b| a.state.status.cmp(&b.state.status)),
    ("progress", |a, b| by_figure(a, b, |run| Some(run.state.fraction))),
    ("mission", |a, b| a.record.source.cmp(&b.record.source)),
    ("label", |a, b| (a.label.is_none(), &a.label).cmp(&(b.label.is_none(), &b.label))),
];

/// Least first, and runs that lack the figure last.
fn by_figure(a: &Run, b: &Run, figure: fn(&Run) -> Option<f64>) -> Ordering {
    figure(a).unwrap_or(f64::MAX).total_cmp(&figure(b).unwrap_or(f64::MAX))
}

/// An attempt that never arrived must not head the list for being short.
fn by_result(a: &Run, b: &Run, figure: fn(&Run) -> Option<f64>) -> Ordering {
    let unsolved = |run: &Run| run.state.status != Status::Converged;
    unsolved(a).cmp(&unsolved(b)).then(by_figure(a, b, figure))
}

#[derive(Clone, Copy)]
pub(in crate::tui) enum Row<'a> {
    Run(&'a Run),
    Unreadable(&'a Unreadable),
}

impl<'a> Row<'a> {
    pub fn id(self) -> &'a str {
        match self {
            Self::Run(run) => &run.id,
            Self::Unreadable(unreadable) => &unreadable.id,
        }
    }

    pub fn run(self) -> Option<&'a Run> {
        match self {
            Self::Run(run) => Some(run),
            Self::Unreadable(_) => None,
        }
    }
}

#[derive(Debug, Default)]
pub(in crate::tui) struct Runs {
    pub listing: Listing,
    /// How the last attempt to list them ended.
    pub read: Option<Result<(), String>>,
    pub filter: TextInput,
    pub sorting: usize,
    pub reversed: bool,
    pub cursor: Cursor,
    /// In the order that they were marked.
    pub marks: Vec<String>,
    /// Those that pass the filter, in order: places among the runs, and then among the unreadable.
    order: Vec<usize>,
}

impl Runs {
    pub fn count(&self) -> usize {
        self.order.len()
    }

    pub fn row(&self, place: usize) -> Option<Row<'_>> {
        let (index, Listing { runs, unreadable, .. }) = (*self.order.get(place)?, &self.listing);
        runs.get(index)
            .map(Row::Run)
            .or_else(|| unreadable.get(index - runs.len()).map(Row::Unreadable))
    }

    pub fn selected(&self) -> Option<Row<'_>> {
        self.row(self.cursor.index)
    }

    pub fn find(&self, id: &str) -> Option<&Run> {
        self.listing.runs.iter().find(|run| run.id == id)
    }

    pub fn sorted_by(&self) -> &'static str {
        SORTINGS[self.sorting % SORTINGS.len()].0
    }

    /// Makes a change to the listing, the filter or the order, and keeps the selection through it.
    pub fn change(&mut self, change: impl FnOnce(&mut Self)) {
        let before = self.selected().map(|row| row.id().to_owned());
        change(self);
        let (filter, Listing { runs, unreadable, .. }) = (self.filter.text(), &self.listing);
        let text = |Run { id, record, state, .. }: &Run, name: String| {
            format!("{id} {name} {} {} {}", record.mission, state.status, record.method.name())
        };
        self.order = (0..runs.len())
            .filter(|&index| list::matches(&filter, || text(&runs[index], run_name(&runs[index]))))
            .collect();
        let (_, compare) = SORTINGS[self.sorting % SORTINGS.len()];
        self.order.sort_by(|&a, &b| compare(&runs[a], &runs[b]));
        if self.reversed {
            self.order.reverse();
        }
        let passes = |&index: &usize| {
            list::matches(&filter, || format!("{} unreadable", unreadable[index].id))
        };
        self.order.extend((0..unreadable.len()).filter(passes).map(|index| runs.len() + index));
        self.select(before.as_deref().unwrap_or_default());
    }

    /// Shows new runs at once, with the first selected, before the disk is next read.
    pub fn add(&mut self, new: Vec<Run>) {
        let first = new.first().map(|run| run.id.clone()).unwrap_or_default();
        self.change(|runs| {
            runs.filter = TextInput::default();
            runs.listing.runs.retain(|known| new.iter().all(|run| run.id != known.id));
            runs.listing.runs.extend(new);
        });
        self.select(&first);
    }

    fn select(&mut self, id: &str) {
        let found =
            (0..self.count()).find(|&place| self.row(place).is_some_and(|row| row.id() == id));
        self.cursor.settle(found, self.count());
    }
}
