//! Runs side by side. Each has a letter, which also marks its curves.

mod tables;

use super::naming::{self, Detail};
use super::plot::Ink;
use super::trajectory::{Flights, Pen};
use super::{Block, Line, LoadedRun, Page, Panel, Tone, pages, search};
use crate::mission::Definition;
use crate::runs::Record;

/// The widest that a user's text may make a column.
const CELL_WIDTH: usize = 28;
/// More fields than this make a poor name for a run, and crowd out the figures.
const FEW_FIELDS: usize = 3;

pub(crate) fn comparison(runs: &[&LoadedRun]) -> Vec<Panel> {
    Comparison::new(runs).pages().into_iter().flat_map(|page| page.panels).collect()
}

pub(crate) fn comparison_pages(runs: &[&LoadedRun]) -> Vec<Page> {
    Comparison::new(runs).pages()
}

/// A warning for each run whose input files have changed since it was solved.
pub(super) fn input_changes(runs: &[&LoadedRun]) -> impl Iterator<Item = String> {
    runs.iter().filter_map(|it| Some(format!("run {}: {}", it.run.id, it.input_changes.as_ref()?)))
}

/// A field's path, and the value that each run gives it.
type Difference = (String, Vec<Option<String>>);

pub(super) struct Comparison<'a> {
    runs: &'a [&'a LoadedRun],
    differences: Vec<Difference>,
    /// A pen for each run.
    pub pens: Vec<Pen>,
}

impl<'a> Comparison<'a> {
    pub fn new(runs: &'a [&'a LoadedRun]) -> Self {
        let definitions: Vec<_> = runs.iter().map(|run| &run.definition).collect();
        let differences = Definition::differences(&definitions);
        let details: Vec<_> = (0..runs.len()).map(|k| details(runs, k, &differences)).collect();
        let names = names(runs, &details);
        let pen = |(index, name): (usize, &String)| Pen {
            name: name.clone(),
            ink: Ink::Lettered(letter(index)),
            tone: Tone::Series(index),
        };
        Self { runs, differences, pens: names.iter().enumerate().map(pen).collect() }
    }

    pub fn flights(&self) -> Flights<'a> {
        let pens = self.pens.iter().cloned().zip(self.runs);
        Flights(pens.filter_map(|(pen, run)| Some((pen, run.flown()?))).collect())
    }

    pub fn pages(&self) -> Vec<Page> {
        let pens = self.pens.iter().cloned().zip(self.runs);
        let histories: Vec<_> = pens.map(|(pen, run)| (pen, &run.history)).collect();
        let mut first = vec![self.differences(), self.main_figures(), self.figures()];
        if self.differences.len() > FEW_FIELDS {
            first.swap(0, 1);
        }
        let changes =
            Vec::from_iter(input_changes(self.runs).map(|it| Line::new(it, Tone::Warning)));
        if !changes.is_empty() {
            first
                .insert(0, Panel::text("Warning", changes.into_iter().map(Block::Prose).collect()));
        }
        let mut pages = vec![
            Page::new("Figures", first),
            Page::new("Decision", [self.decisions()]),
            Page::new(Page::SEARCH, search::convergence(&histories)),
        ];
        let flights = self.flights();
        pages.extend(
            (!flights.0.is_empty()).then(|| pages::pages_of(&flights)).into_iter().flatten(),
        );
        pages
    }

    fn heading(&self, index: usize) -> Line {
        Line::new(letter(index).to_string(), Tone::Series(index))
            .and(format!(" {}", self.pens[index].name), Tone::Strong)
    }
}

/// A name for each run that no other has: its details if they fit, else their values alone, and
/// else its id.
fn names(runs: &[&LoadedRun], details: &[Vec<Detail>]) -> Vec<String> {
    let fitted = |details: &Vec<Detail>| naming::fitted(details, CELL_WIDTH - 2).to_string();
    let values = |details: &Vec<Detail>| {
        let values = Vec::from_iter(details.iter().map(Detail::bare)).join(", ");
        Line::from(values).clipped(CELL_WIDTH - 2).to_string()
    };
    let named: Vec<_> = details.iter().map(fitted).collect();
    let bare: Vec<_> = details.iter().map(values).collect();
    let is_own = |names: &[String], index: usize| {
        !names[index].is_empty() && names.iter().filter(|it| **it == names[index]).count() == 1
    };
    // Headings are read against one another, so all of them take the same form.
    let count = |names: &[String]| (0..names.len()).filter(|&index| is_own(names, index)).count();
    let names = if count(&bare) > count(&named) { bare } else { named };
    let name = |(index, loaded): (usize, &&LoadedRun)| match is_own(&names, index) {
        true => names[index].clone(),
        false => format!("{} {}", loaded.run.id, names[index]).trim_end().to_owned(),
    };
    runs.iter().enumerate().map(name).collect()
}

/// What sets a run apart: its label, and what it has that the others with that label do not. The
/// points of a study all have the study's label.
fn details(runs: &[&LoadedRun], index: usize, differences: &[Difference]) -> Vec<Detail> {
    let run = &runs[index].run;
    let is_peer = |&other: &usize| run.label.is_none() || runs[other].run.label == run.label;
    let peers: Vec<_> = (0..runs.len()).filter(is_peer).collect();
    let differs = |text: fn(&Record) -> String| {
        let own = text(&run.record);
        peers.iter().any(|&peer| text(&runs[peer].run.record) != own).then_some(own)
    };
    // A mission may leave the solver's settings out, so they come from the record.
    let is_aside = |path: &str| {
        ["name", "version", "solver.seed", "solver.method", "solver.effort"].contains(&path)
    };
    let is_telling = |(path, values): &&Difference| {
        !is_aside(path) && peers.iter().any(|&peer| values[peer] != values[index])
    };
    let fields: Vec<_> = differences.iter().filter(is_telling).collect();
    let label = run.label.iter().filter(|_| peers.len() < runs.len()).map(|it| Detail::text(it));
    if fields.len() > FEW_FIELDS {
        let mission = differs(|record| record.source.clone()).map(|name| Detail::text(&name));
        return label.chain(mission).chain(naming::changes(&run.record)).collect();
    }
    let field = |(path, values): &&Difference| {
        Detail::field(path, values[index].as_deref().unwrap_or("unset"))
    };
    let settings = [
        differs(|record| record.method.name().to_owned()).map(|it| Detail::text(&it)),
        differs(|record| record.effort.to_string()).map(|it| Detail::field("effort", &it)),
        differs(|record| record.seed.to_string()).map(|it| Detail::field("seed", &it)),
    ];
    label.chain(fields.iter().map(field)).chain(settings.into_iter().flatten()).collect()
}

fn letter(index: usize) -> char {
    ('A'..='Z').chain('a'..='z').nth(index).unwrap_or('?')
}
