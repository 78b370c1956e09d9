//! The tables of a comparison.

use super::{CELL_WIDTH, Comparison, letter};
use crate::assessment::KeyFigure;
use crate::astro::DAY_S;
use crate::report::{
    Block, Column, Line, LoadedRun, Panel, Table, Tone, brief_standing, number, solution,
};
use crate::runs::Status;
use crate::solution::{Solution, Summary};

/// A figure that runs are compared by.
struct Figure {
    name: &'static str,
    decimals: usize,
    source: Source,
    merit: Merit,
}

enum Source {
    Summary(fn(&Summary) -> f64),
    /// A key figure, and the unit that it is shown in.
    Key(KeyFigure, f64),
}

#[derive(PartialEq)]
enum Merit {
    Neither,
    Least,
    /// The least is best, and how far behind the others are is shown too.
    Decisive,
}

const FIGURES: [Figure; 16] = {
    const fn figure(
        name: &'static str,
        decimals: usize,
        merit: Merit,
        value: fn(&Summary) -> f64,
    ) -> Figure {
        Figure { name, decimals, source: Source::Summary(value), merit }
    }
    const fn key(
        name: &'static str,
        decimals: usize,
        merit: Merit,
        key: KeyFigure,
        unit: f64,
    ) -> Figure {
        Figure { name, decimals, source: Source::Key(key, unit), merit }
    }
    [
        figure("Flight time d", 5, Merit::Decisive, |s| s.flight_time_s / DAY_S),
        figure("Propellant kg", 2, Merit::Decisive, |s| {
            // A constant acceleration gives Δv for no propellant.
            if s.propellant_kg == 0.0 && s.delta_v_km_s > 0.0 { f64::NAN } else { s.propellant_kg }
        }),
        figure("Delta-v km/s", 4, Merit::Decisive, |s| s.delta_v_km_s),
        figure("Revolutions", 1, Merit::Neither, |s| s.revolutions),
        figure("Burns", 0, Merit::Neither, |s| s.burns.map_or(f64::NAN, |burns| burns as f64)),
        figure("Ignitions", 0, Merit::Neither, |s| s.ignitions.map_or(f64::NAN, |it| it as f64)),
        figure("Thrust h", 1, Merit::Neither, |s| s.thrust_s.map_or(f64::NAN, |it| it / 3_600.0)),
        figure("In shadow h", 1, Merit::Least, |s| s.shadow_s / 3_600.0),
        figure("Max eclipse min", 1, Merit::Least, |s| s.longest_eclipse_s / 60.0),
        figure("In the belts d", 2, Merit::Least, |s| s.radiation_belts_s / DAY_S),
        key("Turn deg/min", 1, Merit::Least, KeyFigure::TurnRate, 1.0),
        key("Min Sun angle deg", 1, Merit::Neither, KeyFigure::SunAngle, 1.0),
        key(">4 MeV 1e9/cm2", 3, Merit::Least, KeyFigure::Fluence4, 1e9),
        key(">10 MeV 1e9/cm2", 3, Merit::Least, KeyFigure::Fluence10, 1e9),
        key("Ring crossings", 0, Merit::Least, KeyFigure::RingCrossings, 1.0),
        key("Max gap h", 2, Merit::Least, KeyFigure::GapHours, 1.0),
    ]
};

/// A table with a column for each run.
struct Sheet(Table);

impl Sheet {
    fn new(headings: impl Iterator<Item = Line>) -> Self {
        Self(Table::new(std::iter::once(Column::text("")).chain(headings.map(Column::headed))))
    }

    fn row(&mut self, name: &str, cells: impl IntoIterator<Item = impl Into<Line>>) {
        let cells = cells.into_iter().map(|cell| cell.into().clipped(CELL_WIDTH));
        self.0.row(std::iter::once(Line::new(name, Tone::Label)).chain(cells));
    }

    fn panel(self, title: &str) -> Panel {
        Panel::text(title, vec![Block::Abreast(self.0)])
    }
}

fn each(runs: &[&LoadedRun], text: impl Fn(&Solution) -> Option<String>) -> Vec<String> {
    let cell = |run: &&LoadedRun| run.outcome.solution.as_ref().and_then(&text);
    runs.iter().map(|run| cell(run).unwrap_or_else(|| number::ABSENT.to_owned())).collect()
}

/// One run's figure, beside the others'.
struct Score {
    text: String,
    is_best: bool,
    /// How far the figure is behind the best, in its unit and in percent.
    behind: Option<(f64, f64)>,
}

impl Score {
    /// The figure as a cell. The best's `*` has a column of its own, so that the digits line up.
    fn cell(&self) -> Line {
        let (mark, tone) = if self.is_best { ('*', Tone::Good) } else { (' ', Tone::Plain) };
        Line::new(format!("{}{mark}", self.text), tone)
    }
}

impl Figure {
    /// A run's figure, rounded as it is shown so that no `*` rests on a digit that cannot be seen.
    fn of(&self, run: &LoadedRun) -> Option<f64> {
        let value = match self.source {
            Source::Summary(value) => value(&run.outcome.solution.as_ref()?.summary),
            Source::Key(figure, unit) => run.run.known_key_figures()?.get(figure)? / unit,
        };
        let scale = 10f64.powi(self.decimals as i32);
        Some((value * scale).round() / scale).filter(|value| value.is_finite())
    }

    fn scores(&self, runs: &[&LoadedRun]) -> Vec<Score> {
        let counted = |run: &&LoadedRun| {
            self.of(run).filter(|_| run.outcome.solution.as_ref().is_some_and(Solution::flyable))
        };
        let solved = || runs.iter().filter_map(counted);
        let best = solved().reduce(f64::min);
        let tied = solved().count() > 1 && solved().all(|value| Some(value) == best);
        let best = best.filter(|_| self.merit != Merit::Neither && !tied);
        let score = |run: &&LoadedRun| {
            let is_best = best.is_some() && counted(run) == best;
            let rival = counted(run).filter(|_| !is_best);
            let behind = rival
                .zip(best.filter(|&best| best > 0.0))
                .map(|(own, best)| (own - best, 100.0 * (own / best - 1.0)));
            Score { text: number::fixed(self.of(run), self.decimals), is_best, behind }
        };
        runs.iter().map(score).collect()
    }
}

impl Comparison<'_> {
    fn sheet(&self) -> Sheet {
        Sheet::new((0..self.runs.len()).map(|index| self.heading(index)))
    }

    /// The main figures, with a row for each run so that many fit on one screen.
    pub(super) fn main_figures(&self) -> Panel {
        let mut table = Table::new([
            Column::text("run").cut_to(CELL_WIDTH - 2),
            Column::text("status"),
            Column::number("days "),
            Column::number("vs best").optional(2),
            Column::number("kg used ").optional(1),
            Column::number("dv km/s ").optional(3),
            Column::number("revs ").spare(4),
            Column::text("departure UTC").spare(5),
        ]);
        let [days, kg, delta_v, turns] = [0, 1, 2, 3].map(|k| FIGURES[k].scores(self.runs));
        let departures = each(self.runs, |it| Some(number::minute(it.summary.departure.epoch)));
        for (index, run) in self.runs.iter().enumerate() {
            let state = &run.run.state;
            let behind = days[index].behind.map(|(_, percent)| number::signed(percent, 2) + "%");
            table.row([
                self.heading(index),
                if state.status == Status::Converged {
                    Line::default()
                } else {
                    brief_standing(state)
                },
                days[index].cell(),
                behind.unwrap_or_default().into(),
                kg[index].cell(),
                delta_v[index].cell(),
                turns[index].cell(),
                departures[index].as_str().into(),
            ]);
        }
        Panel::text("Main figures (* is the best that can be flown)", vec![Block::Table(table)])
    }

    pub(super) fn figures(&self) -> Panel {
        let (mut sheet, runs) = (self.sheet(), self.runs);
        let about = || runs.iter().map(|loaded| &loaded.run);
        sheet.row("Run", about().map(|run| run.id.clone()));
        sheet.row("Mission", about().map(|run| run.record.source.clone()));
        sheet.row("Status", about().map(|run| brief_standing(&run.state)));
        sheet.row(
            "Method, seed",
            about().map(|run| format!("{}, {}", run.record.method.name(), run.record.seed)),
        );
        for figure in &FIGURES {
            if matches!(figure.source, Source::Key(..))
                && runs.iter().all(|run| figure.of(run).is_none())
            {
                continue;
            }
            let scores = figure.scores(runs);
            sheet.row(figure.name, scores.iter().map(Score::cell));
            let behind = |(gap, percent)| {
                format!(
                    "{} ({}%)",
                    number::signed(gap, figure.decimals),
                    number::signed(percent, 2)
                )
            };
            if figure.merit == Merit::Decisive && scores.iter().any(|it| it.behind.is_some()) {
                let gaps = scores.iter().map(|score| score.behind.map(behind).unwrap_or_default());
                sheet.row("  over the best", gaps);
            }
        }
        sheet.row("Departure UTC", each(runs, |s| Some(number::minute(s.summary.departure.epoch))));
        sheet.row("Arrival UTC", each(runs, |s| Some(number::minute(s.summary.arrival.epoch))));
        sheet.row("Residual", each(runs, |s| Some(number::scientific(s.residual_norm))));
        sheet.panel("All figures")
    }

    pub(super) fn differences(&self) -> Panel {
        const TITLE: &str = "Mission fields that differ";
        if self.differences.is_empty() {
            return Panel::note(TITLE, "None: the missions are the same.");
        }
        let letters =
            (0..self.runs.len()).map(|k| Line::new(letter(k).to_string(), Tone::Series(k)));
        let mut sheet = Sheet::new(letters);
        for (path, values) in &self.differences {
            let wrapped = |value: &Option<String>| {
                Line::from(value.as_deref().unwrap_or("not set")).wrapped(CELL_WIDTH)
            };
            let cells: Vec<_> = values.iter().map(wrapped).collect();
            for line in 0..cells.iter().map(Vec::len).max().unwrap_or(0) {
                let parts = cells.iter().map(|cell| cell.get(line).cloned().unwrap_or_default());
                sheet.row(if line == 0 { path } else { "" }, parts);
            }
        }
        sheet.panel(TITLE)
    }

    pub(super) fn decisions(&self) -> Panel {
        let (mut sheet, mut listed) = (self.sheet(), Vec::new());
        let solutions = self.runs.iter().filter_map(|run| run.outcome.solution.as_ref());
        for variable in solutions.flat_map(|solution| &solution.variables) {
            if listed.contains(&&variable.name) {
                continue;
            }
            listed.push(&variable.name);
            let cells = each(self.runs, |solution| {
                let own = solution.variables.iter().find(|own| own.name == variable.name)?;
                let gap = if own.value < 0.0 { "" } else { " " };
                let mark = if solution::pinned(own).is_some() { " !" } else { "" };
                Some(format!("{gap}{}{mark}", solution::value(own)))
            });
            sheet.row(format!("{} {}", variable.name, solution::unit(variable)).trim_end(), cells);
        }
        sheet.panel("Decision vectors (! is at a bound)")
    }
}
