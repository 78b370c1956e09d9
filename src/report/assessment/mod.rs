//! The report of a flight: an [`Assessment`] as pages, and as JSON. There is a file for each page.

mod attitude;
mod budget;
mod eclipses;
mod ground;
mod json;
mod overview;
mod radiation;
mod traffic;

use super::plot::{Chart, Scale, Series};
use super::trajectory::{DAYS, Flights};
use super::{Block, Column, Flight, Line, Page, Panel, Table, Tone, number, study};
use crate::analysis::{Journey, Kind, Leg};
use crate::assessment::{Assessment, Dating};
use crate::astro::{DAY_S, Epoch, Window};
use crate::mission::{Mission, Override, Station};
use crate::runs::{Item, Run, RunsError, StudyTable};

/// The stations of a report, as the commands take them.
#[derive(Clone, Debug, Default, clap::Args)]
pub(crate) struct Stations {
    /// Ground stations in place of the mission's own, written as its `stations` field is
    #[arg(long, value_name = "LIST")]
    stations: Option<String>,
}

#[cfg(test)]
impl From<&str> for Stations {
    fn from(list: &str) -> Self {
        Self { stations: Some(list.to_owned()) }
    }
}

impl Stations {
    pub fn are_given(&self) -> bool {
        self.stations.is_some()
    }

    fn of(&self, mission: &Mission) -> Result<Vec<Station>, RunsError> {
        let Some(list) = &self.stations else { return Ok(mission.stations().to_vec()) };
        Ok(mission.with(&[Override::new("stations", list)])?.stations().to_vec())
    }
}

pub(crate) struct Report {
    /// The run, or the study that is an itinerary.
    pub subject: Item,
    /// The mission's name, and any label.
    pub mission: String,
    pub label: Option<String>,
    /// Whether every transfer is solved and can be flown.
    is_flyable: bool,
    /// What a reader should know before they rely on it.
    pub warnings: Vec<String>,
    /// An itinerary's steps.
    steps: Option<Panel>,
    pub assessment: Assessment,
    journey: Journey,
}

impl Report {
    /// The most rows of a list that a screen or a web page holds. `--format events` has them all.
    pub const MOST_ROWS: usize = 5_000;

    pub fn of_run(run: &Run, stations: &Stations) -> Result<Self, RunsError> {
        let (solution, mission) = (run.solution()?, run.mission()?);
        let changes = run.record.kernel_changes(&mission.checksums());
        let stations = stations.of(&mission)?;
        let journey = Journey::of_transfer(mission, &solution)?;
        Ok(Self {
            subject: Item::Run(run.id.clone()),
            mission: run.record.mission.clone(),
            label: run.label.clone(),
            is_flyable: solution.flyable(),
            warnings: solution.caveat().into_iter().chain(changes).collect(),
            steps: None,
            assessment: Assessment::of(&journey, &stations),
            journey,
        })
    }

    /// The report of a study of one itinerary, as far as that has been solved.
    pub fn of_itinerary(table: &StudyTable, stations: &Stations) -> Result<Self, RunsError> {
        let study = &table.study;
        if study.plan.kind != Kind::Itinerary {
            return Err(RunsError::Refused(format!(
                "a report tells of one flight; name a point of study {}, such as {}",
                study.id,
                study.run_id(0)
            )));
        }
        let (journey, warnings) = table.journey()?;
        let mut assessment = Assessment::of(&journey, &stations.of(&journey.legs[0].mission)?);
        let whole = table.budget_at(0).filter(|budget| budget.whole().is_some());
        // A last stay is a leg of its own, which already has the mass after every step.
        let ends_on_arrival = whole.filter(|_| journey.legs.len() == table.points.len());
        let last_steps = ends_on_arrival.iter().flat_map(|budget| budget.lines.iter().rev());
        for line in last_steps.take_while(|line| line.transfer.is_none()) {
            assessment.usage.follow_with(&line.step);
        }
        Ok(Self {
            subject: Item::Study(study.id.clone()),
            mission: study.plan.record.mission.clone(),
            label: study.label.clone(),
            is_flyable: whole.is_some(),
            warnings,
            steps: study::budget::panel(table, 0).map(|it| Panel { title: "Steps".into(), ..it }),
            assessment,
            journey,
        })
    }

    /// The legs, less any that is only a last stay.
    fn transfers(&self) -> impl Iterator<Item = &Leg> {
        let is_flown = |leg: &&Leg| leg.stay.is_none() || leg.trajectory.span().length_s() > 0.0;
        self.journey.legs.iter().filter(is_flown)
    }

    pub fn title(&self) -> String {
        let label = self.label.as_ref().map(|label| format!(": {label}")).unwrap_or_default();
        format!("{}{label}", self.mission)
    }

    /// The pages, with at most so many rows in each list.
    pub fn pages(&self, most_rows: usize) -> Vec<Page> {
        let (of, sheet) = (&self.assessment, Sheet { span: self.assessment.span, most_rows });
        let absent = |title| {
            let note = match of.dating {
                Dating::Circular => "The circular model has no Sun, and no ground that turns.",
                _ => "The kernels do not reach the dates of this flight.",
            };
            vec![Panel::note(title, note)]
        };
        let eclipses = of.eclipses.as_ref().map(|it| eclipses::panels(it, sheet));
        let radiation = of.radiation.as_ref().map(|it| radiation::panels(it, sheet));
        let ground = of.ground.as_ref().map(|it| ground::panels(it, sheet));
        vec![
            Page::new("Overview", [overview::panel(self)]),
            Page::new(
                "Budget",
                budget::panels(&of.usage, sheet).into_iter().chain(self.steps.clone()),
            ),
            Page::new("Eclipses", eclipses.unwrap_or_else(|| absent("Eclipses"))),
            Page::new("Attitude", attitude::panels(of.attitude.as_ref(), sheet)),
            Page::new("Radiation", radiation.unwrap_or_else(|| absent("Radiation"))),
            Page::new("Traffic", traffic::panels(of, sheet)),
            Page::new("Ground", ground.unwrap_or_else(|| absent("Ground"))),
        ]
    }

    /// What a reader who lacks the run needs beside the pages: its path, and what was asked for.
    pub fn background(&self) -> Page {
        let flight = Flight::of_journey(&self.journey);
        let flights = Flights::sole(&flight);
        // A projection of a long spiral takes as many bytes as all the other plots together.
        let plots = flights.main_projections().into_iter().take(1).chain(flights.sheet());
        let requests = self.transfers().map(|leg| {
            let mut rows = leg.mission.describe();
            // The estimate is for a solve that is still to come, and the report may have other stations.
            rows.retain(|(name, _)| !["Estimate", "Stations"].contains(name));
            Panel::text("What was asked for", vec![Block::fields(rows)])
        });
        Page::new("Mission", plots.chain(requests))
    }
}

/// What the pages share.
#[derive(Clone, Copy)]
struct Sheet {
    span: Window,
    most_rows: usize,
}

impl Sheet {
    fn day(self, epoch: Epoch) -> f64 {
        (epoch - self.span.start) / DAY_S
    }

    /// A time, and the share of the flight that it is.
    fn with_share(self, time_s: f64) -> String {
        let share = if time_s > 0.0 { time_s / self.span.length_s() } else { 0.0 };
        format!("{} ({} of the flight)", lasting(time_s), number::percent(share))
    }

    /// A curve through values, each with its epoch and the revolutions flown by then.
    fn curve(self, points: impl Iterator<Item = (Epoch, f64, f64)>) -> Series {
        let points = points.map(|(epoch, turns, value)| (turns, (self.day(epoch), value)));
        let (turns, points): (Vec<_>, Vec<_>) = points.unzip();
        Series::through(points).over_revolutions(turns.into())
    }

    /// A plot against the days of the whole flight, however few of them its series touch.
    fn chart(
        self,
        name: &'static str,
        title: &str,
        scale: Scale,
        mut series: Vec<Series>,
    ) -> Panel {
        series.push(Series::through([(0.0, f64::NAN), (self.day(self.span.end), f64::NAN)]));
        Panel::chart(name, title, Chart::new(DAYS, scale, series))
    }

    /// A table with a row for each item, unless there are none.
    fn list<T, const N: usize>(
        self,
        title: &str,
        columns: [Column; N],
        items: &[T],
        row: impl Fn(&T) -> [String; N],
    ) -> Option<Panel> {
        let mut table = Table::new(columns);
        items.iter().take(self.most_rows).for_each(|item| table.row(row(item)));
        let title = match items.len() {
            0 => return None,
            count if count <= self.most_rows => title.to_owned(),
            count => format!("{title}: the first {} of {count}", self.most_rows),
        };
        Some(Panel { least_width: table.width() + 4, ..Panel::table(title, table) })
    }
}

/// Named figures, less those that this flight does not have.
fn facts<const N: usize>(title: &str, rows: [(&str, Option<String>); N]) -> Panel {
    let rows = rows.into_iter().filter_map(|(name, text)| Some((name, text?)));
    Panel::text(title, vec![Block::fields(rows)])
}

/// A duration to about four digits.
fn lasting(time_s: f64) -> String {
    match time_s {
        ..120.0 => format!("{} s", number::fixed(time_s, 1)),
        ..7_200.0 => format!("{} min", number::fixed(time_s / 60.0, 2)),
        ..172_800.0 => format!("{} h", number::fixed(time_s / 3_600.0, 2)),
        _ => format!("{} d", number::fixed(time_s / DAY_S, 2)),
    }
}

/// A span's length and its start.
fn lasting_from(span: Window) -> String {
    format!("{}, from {}", lasting(span.length_s()), span.start)
}

fn minutes(time_s: f64) -> String {
    number::fixed(time_s / 60.0, 2)
}

fn warning(text: impl AsRef<str>) -> Block {
    Block::Prose(Line::new(text, Tone::Warning))
}
