//! Runs side by side. Each has a letter, which also marks its curves.

use super::plot::{Ink, Series};
use super::trajectory::ELEMENTS;
use super::{Block, Column, Dossier, Line, Page, Panel, Table, Tone, number, search, solution};
use crate::astro::{Body, DAY_S};
use crate::mission::Definition;
use crate::runs::History;
use crate::solve::{Solution, Summary, Verdict};

/// The widest that a user's text may make a column.
const CELL_WIDTH: usize = 28;

/// A figure that runs are compared by.
struct Figure {
    name: &'static str,
    decimals: usize,
    value: fn(&Summary) -> f64,
    merit: Merit,
}

#[derive(PartialEq)]
enum Merit {
    Neither,
    Least,
    /// The least is best, and how far behind the others are is shown too.
    Decisive,
}

const FIGURES: [Figure; 7] = {
    const fn figure(
        name: &'static str,
        decimals: usize,
        merit: Merit,
        value: fn(&Summary) -> f64,
    ) -> Figure {
        Figure { name, decimals, value, merit }
    }
    [
        figure("Flight time d", 5, Merit::Decisive, |s| s.flight_time_s / DAY_S),
        figure("Propellant kg", 2, Merit::Decisive, |s| s.propellant_kg),
        figure("Delta-v km/s", 4, Merit::Decisive, |s| s.delta_v_km_s),
        figure("Revolutions", 1, Merit::Neither, |s| s.revolutions),
        figure("In shadow h", 1, Merit::Least, |s| s.shadow_s / 3_600.0),
        figure("Max eclipse min", 1, Merit::Least, |s| s.longest_eclipse_s / 60.0),
        figure("In the belts d", 2, Merit::Least, |s| s.radiation_belts_s / DAY_S),
    ]
};

pub(crate) fn comparison(runs: &[&Dossier]) -> Vec<Panel> {
    sections(runs).into_iter().flat_map(|page| page.panels).collect()
}

/// The first page ends with the first plot of each later one, to fill a large terminal.
pub(crate) fn comparison_pages(runs: &[&Dossier]) -> Vec<Page> {
    let mut pages = sections(runs);
    let firsts = pages.iter().rev().filter_map(|page| page.panels.first());
    let plots: Vec<_> = firsts.filter(|panel| panel.is_plot()).cloned().collect();
    pages[0].panels.extend(plots);
    pages
}

fn sections(runs: &[&Dossier]) -> Vec<Page> {
    let histories =
        |series: fn(&History) -> Series| overlay(runs, |run| Some(series(&run.history)));
    let convergence = [
        search::log_plot("Residual", histories(search::residual_series)),
        search::flight_time_plot(histories(search::flight_time_series)),
    ];
    let mut pages = vec![
        Page::new("Figures", [figures(runs), differences(runs)]),
        Page::new("Decision", [decisions(runs)]),
        Page::new("Convergence", convergence),
    ];
    for centre in [Body::Moon, Body::Earth] {
        let panels = ELEMENTS.iter().map(|element| {
            let leg = |run: &Dossier| {
                run.flown()?.legs.iter().find(|leg| leg.centre == centre).map(|l| element.series(l))
            };
            element.panel(centre, overlay(runs, leg))
        });
        let page = Page::new(centre.name(), panels);
        if !page.panels.iter().all(Panel::is_empty) {
            pages.push(page);
        }
    }
    pages
}

fn letter(index: usize) -> char {
    ('A'..='Z').chain('a'..='z').nth(index).unwrap_or('?')
}

fn overlay(runs: &[&Dossier], series: impl Fn(&Dossier) -> Option<Series>) -> Vec<Series> {
    let lettered = |(index, run): (usize, &&Dossier)| {
        Some(series(run)?.styled(&run.run.id, Ink::Lettered(letter(index)), Tone::Series(index)))
    };
    runs.iter().enumerate().filter_map(lettered).collect()
}

/// A table with a column for each run.
struct Sheet(Table);

impl Sheet {
    fn new(runs: &[&Dossier]) -> Self {
        let columns = runs.iter().enumerate().map(|(index, run)| {
            let heading = Line::new(letter(index).to_string(), Tone::Series(index));
            Column::headed(heading.and(format!(" {}", run.run.id), Tone::Strong))
        });
        Self(Table::new(std::iter::once(Column::text("")).chain(columns)))
    }

    fn row(&mut self, name: &str, cells: impl IntoIterator<Item = impl Into<Line>>) {
        let cells = cells.into_iter().map(|cell| cell.into().clipped(CELL_WIDTH));
        self.0.row(std::iter::once(Line::new(name, Tone::Label)).chain(cells));
    }
}

fn each(runs: &[&Dossier], text: impl Fn(&Solution) -> Option<String>) -> Vec<String> {
    let cell = |run: &&Dossier| run.outcome.solution.as_ref().and_then(&text);
    runs.iter().map(|run| cell(run).unwrap_or_else(|| number::ABSENT.to_owned())).collect()
}

fn figures(runs: &[&Dossier]) -> Panel {
    let mut sheet = Sheet::new(runs);
    let about = || runs.iter().map(|dossier| &dossier.run);
    sheet.row("Mission", about().map(|run| run.record.source.clone()));
    if about().any(|run| run.label.is_some()) {
        sheet.row("Label", about().map(|run| run.label.clone().unwrap_or_default()));
    }
    sheet.row("Status", about().map(|run| super::status_word(run.state.status)));
    sheet.row(
        "Method, seed",
        about().map(|run| format!("{}, {}", run.record.method.name(), run.record.seed)),
    );
    FIGURES.iter().for_each(|figure| figure.add_to(&mut sheet, runs));
    sheet.row("Departure UTC", each(runs, |s| Some(number::minute(s.summary.departure.epoch))));
    sheet.row("Arrival UTC", each(runs, |s| Some(number::minute(s.summary.arrival.epoch))));
    sheet.row("Residual", each(runs, |s| Some(number::scientific(s.residual_norm))));
    Panel::text("Figures (* is the best of those converged)", vec![Block::Abreast(sheet.0)])
}

impl Figure {
    fn add_to(&self, sheet: &mut Sheet, runs: &[&Dossier]) {
        let solutions = || runs.iter().map(|run| run.outcome.solution.as_ref());
        // Rounded as shown, so that no mark rests on a digit that cannot be seen.
        let scale = 10f64.powi(self.decimals as i32);
        let value = |solution: &Solution| ((self.value)(&solution.summary) * scale).round() / scale;
        let counts = |solution: &&Solution| solution.verdict == Verdict::Converged;
        let best = solutions().flatten().filter(counts).map(value).reduce(f64::min);
        let solved = || solutions().flatten().filter(counts);
        let tied = solved().count() > 1 && solved().all(|solution| Some(value(solution)) == best);
        let best = best.filter(|_| self.merit != Merit::Neither && !tied);
        let is_best = |solution: Option<&Solution>| {
            best.is_some() && solution.filter(counts).map(value) == best
        };
        let cell = |solution: Option<&Solution>| {
            let text = number::fixed(solution.map(value), self.decimals);
            if is_best(solution) { Line::new(text + " *", Tone::Good) } else { text.into() }
        };
        sheet.row(self.name, solutions().map(cell));
        let (Some(best), Merit::Decisive) = (best, &self.merit) else { return };
        let behind = |solution: Option<&Solution>| {
            let gap = value(solution.filter(|_| !is_best(solution))?) - best;
            let share = number::signed(100.0 * gap / best, 2);
            Some(format!("{} ({share}%)", number::signed(gap, self.decimals)))
        };
        sheet.row("  over the best", solutions().map(|s| behind(s).unwrap_or_default()));
    }
}

fn differences(runs: &[&Dossier]) -> Panel {
    const TITLE: &str = "Mission fields that differ";
    let definitions: Vec<_> = runs.iter().map(|run| &run.definition).collect();
    let differences = Definition::differences(&definitions);
    if differences.is_empty() {
        return Panel::note(TITLE, "None: the missions are the same.");
    }
    let mut sheet = Sheet::new(runs);
    for (path, values) in differences {
        let wrapped = |value: Option<String>| {
            Line::from(value.as_deref().unwrap_or("not set")).wrapped(CELL_WIDTH)
        };
        let cells: Vec<_> = values.into_iter().map(wrapped).collect();
        for line in 0..cells.iter().map(Vec::len).max().unwrap_or(0) {
            let parts = cells.iter().map(|cell| cell.get(line).cloned().unwrap_or_default());
            sheet.row(if line == 0 { &path } else { "" }, parts);
        }
    }
    Panel::text(TITLE, vec![Block::Abreast(sheet.0)])
}

fn decisions(runs: &[&Dossier]) -> Panel {
    let mut sheet = Sheet::new(runs);
    let mut listed = Vec::new();
    let solutions = runs.iter().filter_map(|run| run.outcome.solution.as_ref());
    for variable in solutions.flat_map(|solution| &solution.variables) {
        if listed.contains(&&variable.name) {
            continue;
        }
        listed.push(&variable.name);
        let cells = each(runs, |solution| {
            let own = solution.variables.iter().find(|own| own.name == variable.name)?;
            let gap = if own.value < 0.0 { "" } else { " " };
            let mark = if solution::pinned(own).is_some() { " !" } else { "" };
            Some(format!("{gap}{}{mark}", solution::value(own)))
        });
        sheet.row(format!("{} {}", variable.name, solution::unit(variable)).trim_end(), cells);
    }
    Panel::text("Decision vectors (! is at a bound)", vec![Block::Abreast(sheet.0)])
}
