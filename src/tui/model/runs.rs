//! The list of runs: its groups and its marks.

use std::collections::{HashMap, HashSet};

use super::{List, TextInput};
use crate::report::{Group, RunColumns};
use crate::runs::{Field, Listing, Order, Run, Unreadable};

/// A line of the list, by its place in the listing or among the groups.
#[derive(Clone, Copy, Debug)]
enum Place {
    Run(usize),
    Group(usize),
    Unreadable(usize),
}

pub(in crate::tui) enum Row<'a> {
    Run(&'a Run),
    /// A group's id, and those of its runs that pass the filter.
    Group(&'a str, Group<'a>),
    Unreadable(&'a Unreadable),
}

impl<'a> Row<'a> {
    pub fn runs(self) -> Vec<&'a Run> {
        match self {
            Self::Run(run) => vec![run],
            Self::Group(_, group) => group.0,
            Self::Unreadable(_) => Vec::new(),
        }
    }
}

/// The ids of the marked runs, each with its place in the order of marking.
#[derive(Debug, Default)]
pub(in crate::tui) struct Marks {
    turns: HashMap<String, usize>,
    made: usize,
}

impl Marks {
    pub fn len(&self) -> usize {
        self.turns.len()
    }

    pub fn is_empty(&self) -> bool {
        self.turns.is_empty()
    }

    pub fn contains(&self, id: &str) -> bool {
        self.turns.contains_key(id)
    }

    /// Marks all these runs or, if all are marked already, unmarks them.
    pub fn toggle(&mut self, ids: Vec<String>) {
        if ids.iter().all(|id| self.contains(id)) {
            return ids.iter().for_each(|id| _ = self.turns.remove(id));
        }
        for id in ids {
            self.made += 1;
            self.turns.entry(id).or_insert(self.made);
        }
    }
}

#[derive(Debug)]
pub(in crate::tui) struct Runs {
    listing: Listing,
    /// How the last attempt to list the runs ended; `None` before the first.
    pub read: Option<Result<(), String>>,
    pub columns: RunColumns,
    /// The filter, the order and the cursor. The cursor counts lines, while `shown` holds every run
    /// that passes the filter, folded or not.
    pub list: List,
    pub marks: Marks,
    /// The ids of the groups that show their runs.
    pub unfolded: HashSet<String>,
    groups: Vec<Vec<usize>>,
    lines: Vec<Place>,
}

impl Default for Runs {
    fn default() -> Self {
        let mut list = List { awaits_settings: true, ..List::default() };
        list.query.order = Some(Order { field: Field::Started, reversed: false });
        let (listing, read, columns, marks, unfolded, groups, lines) = Default::default();
        Self { listing, read, columns, list, marks, unfolded, groups, lines }
    }
}

impl Runs {
    pub fn all(&self) -> &[Run] {
        &self.listing.runs
    }

    /// The number of lines in the list.
    pub fn count(&self) -> usize {
        self.lines.len()
    }

    pub fn row(&self, line: usize) -> Option<Row<'_>> {
        Some(match *self.lines.get(line)? {
            Place::Run(index) => Row::Run(&self.all()[index]),
            Place::Unreadable(index) => Row::Unreadable(&self.listing.unreadable[index]),
            place @ Place::Group(index) => {
                let runs = self.groups[index].iter().map(|&run| &self.all()[run]);
                Row::Group(self.id(place), Group(runs.collect()))
            }
        })
    }

    fn id(&self, place: Place) -> &str {
        match place {
            Place::Run(index) => &self.all()[index].id,
            Place::Group(index) => self.all()[self.groups[index][0]].record.group().unwrap_or(""),
            Place::Unreadable(index) => &self.listing.unreadable[index].id,
        }
    }

    pub fn selected(&self) -> Option<Row<'_>> {
        self.row(self.list.cursor.index)
    }

    pub fn find(&self, id: &str) -> Option<&Run> {
        self.all().iter().find(|run| run.id == id)
    }

    /// The marked runs, in the order that they were marked.
    pub fn marked(&self) -> Vec<&Run> {
        let turn = |run: &Run| self.marks.turns.get(&run.id).copied();
        let mut marked: Vec<_> = self.all().iter().filter_map(|it| Some((turn(it)?, it))).collect();
        marked.sort_unstable_by_key(|&(turn, _)| turn);
        marked.into_iter().map(|(_, run)| run).collect()
    }

    pub fn group_ids(&self) -> impl Iterator<Item = &str> {
        (0..self.groups.len()).map(|index| self.id(Place::Group(index)))
    }

    pub fn replace(&mut self, listing: Listing) {
        self.change(|runs| runs.listing = listing);
        self.columns = RunColumns::of(self.all());
        if !self.marks.is_empty() {
            let ids: HashSet<_> = self.listing.runs.iter().map(|run| &run.id).collect();
            self.marks.turns.retain(|id, _| ids.contains(id));
        }
    }

    /// Shows new runs at once, with the first selected, before the disk is next read.
    pub fn add(&mut self, new: Vec<Run>) {
        let Some(first) = new.first().cloned() else { return };
        let mut listing = self.listing.clone();
        listing.runs.retain(|known| new.iter().all(|run| run.id != known.id));
        listing.runs.extend(new);
        self.list.text = TextInput::default();
        self.replace(listing);
        self.select(&first.id, first.record.group());
    }

    /// Makes a change to the list or the folding, and keeps the selection through it.
    pub fn change(&mut self, change: impl FnOnce(&mut Self)) {
        let before = self.lines.get(self.list.cursor.index).map(|&place| {
            let group =
                if let Place::Run(run) = place { self.all()[run].record.group() } else { None };
            (self.id(place).to_owned(), group.map(str::to_owned))
        });
        change(self);
        self.list.refilter(&self.listing.runs);
        self.fold();
        let unreadable = self.list.query.select(&self.listing.unreadable);
        self.lines.extend(unreadable.into_iter().map(Place::Unreadable));
        let (id, group) = before.unwrap_or_default();
        self.select(&id, group.as_deref());
    }

    /// Builds the lines. A group takes the place of its first run, and one with a single run that
    /// passes the filter is shown as that run.
    fn fold(&mut self) {
        let shown = self.list.shown.iter().map(|&run| (self.listing.runs[run].record.group(), run));
        let mut members = HashMap::<&str, Vec<usize>>::new();
        for (id, run) in shown.clone().filter_map(|(id, run)| Some((id?, run))) {
            members.entry(id).or_default().push(run);
        }
        (self.lines, self.groups) = Default::default();
        for (id, run) in shown {
            match id.map(|id| (id, members.remove(id))) {
                Some((_, None)) => {}
                Some((id, Some(runs))) if runs.len() > 1 => {
                    self.lines.push(Place::Group(self.groups.len()));
                    if self.unfolded.contains(id) {
                        self.lines.extend(runs.iter().copied().map(Place::Run));
                    }
                    self.groups.push(runs);
                }
                _ => self.lines.push(Place::Run(run)),
            }
        }
    }

    /// Puts the cursor on a line by its id, or on its group if the run is folded away.
    fn select(&mut self, id: &str, group: Option<&str>) {
        let line = |id: &str| self.lines.iter().position(|&place| self.id(place) == id);
        let found = line(id).or_else(|| line(group?));
        self.list.cursor.settle(found, self.count());
    }
}
