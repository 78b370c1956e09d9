//! Runs side by side. Each has a letter, which also marks its curves.

mod tables;

use super::naming::{self, Detail};
use super::plot::Ink;
use super::trajectory::{Flights, Pen};
use super::{Line, LoadedRun, Page, Panel, Tone, pages, search};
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
        let names: Vec<_> = (0..runs.len()).map(|index| name(runs, index, &differences)).collect();
        let pen = |(index, name): (usize, &String)| {
            let is_own = !name.is_empty() && names.iter().filter(|it| *it == name).count() == 1;
            let name = if is_own { name.clone() } else { format!("{} {name}", runs[index].run.id) };
            let (ink, tone) = (Ink::Lettered(letter(index)), Tone::Series(index));
            Pen { name: name.trim_end().to_owned(), ink, tone }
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

/// Its label, or else what it has that the others do not.
fn name(runs: &[&LoadedRun], index: usize, differences: &[Difference]) -> String {
    let run = &runs[index].run;
    let differs = |text: fn(&Record) -> String| {
        Some(text(&run.record)).filter(|own| runs.iter().any(|it| text(&it.run.record) != *own))
    };
    // A mission may leave the solver's settings out, so they come from the record.
    let is_aside = |path: &str| {
        ["name", "version", "solver.seed", "solver.method", "solver.effort"].contains(&path)
    };
    let fields: Vec<_> = differences.iter().filter(|(path, _)| !is_aside(path)).collect();
    let is_own = |label: &&String| runs.iter().any(|it| it.run.label.as_ref() != Some(label));
    let details = if let Some(label) = run.label.as_ref().filter(is_own) {
        vec![Detail::text(label)]
    } else if fields.len() > FEW_FIELDS {
        let mission = differs(|record| record.source.clone()).map(|name| Detail::text(&name));
        mission.into_iter().chain(naming::changes(&run.record)).collect()
    } else {
        let field = |(path, values): &&Difference| {
            Detail::field(path, values[index].as_deref().unwrap_or("unset"))
        };
        let settings = [
            differs(|record| record.method.name().to_owned()).map(|it| Detail::text(&it)),
            differs(|record| record.effort.to_string()).map(|it| Detail::field("effort", &it)),
            differs(|record| record.seed.to_string()).map(|it| Detail::field("seed", &it)),
        ];
        fields.iter().map(field).chain(settings.into_iter().flatten()).collect()
    };
    naming::fitted(&details, CELL_WIDTH - 2).to_string()
}

fn letter(index: usize) -> char {
    ('A'..='Z').chain('a'..='z').nth(index).unwrap_or('?')
}
