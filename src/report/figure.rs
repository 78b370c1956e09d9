//! Which plots a figure holds. They are the panels that the terminal shows; `export` draws them.

use super::compare::{self, Comparison};
use super::trajectory::Flights;
use super::{Flight, LoadedRun, Page, Panel, Quantity, StudyPlot, View, number, pages, study};
use crate::analysis::{Budget, Journey};
use crate::runs::StudyTable;
use crate::text::{excerpt, suggestion};

#[derive(Clone, Debug, Default)]
pub(crate) struct Figure {
    pub title: String,
    pub caption: String,
    /// The main plots, set one above the other in a wide column at the left.
    pub leads: Vec<Panel>,
    /// The other plots, set in a grid.
    pub panels: Vec<Panel>,
    pub view: View,
    /// What whoever asked for the figure should know before they rely on it.
    pub warnings: Vec<String>,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum FigureError {
    #[error("there is no plot `{}` here; {advice}", excerpt(name))]
    NoSuchPlot { name: String, advice: String },
    #[error("there is no path to plot: {0}")]
    NoPath(String),
}

impl FigureError {
    pub(super) fn no_such_plot(name: &str, names: &[&str]) -> Self {
        Self::NoSuchPlot { name: name.to_owned(), advice: suggestion(name, names) }
    }
}

impl Figure {
    /// A figure of a run's path, elements and controls, or else of the plots that `plot` names.
    pub fn of_run(loaded: &LoadedRun, plot: Option<&str>) -> Result<Self, FigureError> {
        let run = &loaded.run;
        let label = run.label.as_ref().map(|label| format!(": {label}")).unwrap_or_default();
        let title = format!("{}{label}", run.record.mission);
        let heading =
            Self::headed(title, caption(loaded), Vec::from_iter(loaded.input_changes.clone()));
        match (plot, loaded.flown()) {
            (Some(name), _) => heading.with_named(pages::run_pages(loaded), name),
            (None, Some(flight)) => Ok(heading.with_sheet(&Flights::sole(flight))),
            (None, None) => Err(no_path(loaded)),
        }
    }

    /// A figure of several runs, laid over one another.
    pub fn of_comparison(runs: &[&LoadedRun], plot: Option<&str>) -> Result<Self, FigureError> {
        let comparison = Comparison::new(runs);
        let mission = &runs[0].run.record.mission;
        let title = match runs.iter().all(|it| it.run.record.mission == *mission) {
            true => mission.clone(),
            false => format!("{} compared", number::count(runs.len(), "run")),
        };
        let results = comparison.pens.iter().zip(runs).map(|(pen, it)| {
            let best = super::standing::best(&it.run.state);
            format!("{}: {}", pen.name, best.as_deref().unwrap_or(number::ABSENT))
        });
        let caption = results.collect::<Vec<_>>().join(";  ");
        let heading = Self::headed(title, caption, compare::input_changes(runs).collect());
        let flights = comparison.flights();
        match plot {
            Some(name) => heading.with_named(comparison.pages(), name),
            None if flights.0.is_empty() => Err(no_path(runs[0])),
            None => Ok(heading.with_sheet(&flights)),
        }
    }

    /// A figure of a study's two main results, or else of the result that `plot` names.
    pub fn of_study(table: &StudyTable, plot: Option<&str>) -> Result<Self, FigureError> {
        let results = match plot {
            None => Quantity::main(table).into(),
            Some(name) => vec![Quantity::named(table, name)?],
        };
        Ok(Self::of_study_plots(
            table,
            results.into_iter().map(|it| StudyPlot { result: Some(it), ..StudyPlot::default() }),
        ))
    }

    /// A figure of an itinerary's whole flight, or else of the plots that `plot` names.
    pub fn of_journey(
        table: &StudyTable,
        journey: &Journey,
        plot: Option<&str>,
    ) -> Result<Self, FigureError> {
        let flight = Flight::of_journey(journey);
        let (flights, mut heading) = (Flights::sole(&flight), Self::of_study_plots(table, []));
        if let Some(whole) = table.budget_at(0).and_then(Budget::whole) {
            heading.caption = format!(
                "{} days, {} kg of propellant, delta-v {} km/s, departure {} UTC",
                number::fixed(whole.span.length_s() / crate::astro::DAY_S, 3),
                number::fixed(whole.propellant_kg, 1),
                number::fixed(whole.delta_v_km_s, 3),
                number::minute(whole.span.start)
            );
        }
        match plot {
            Some(name) => heading.with_named(pages::pages_of(&flights), name),
            None => Ok(heading.with_sheet(&flights)),
        }
    }

    pub fn of_study_plots(table: &StudyTable, plots: impl IntoIterator<Item = StudyPlot>) -> Self {
        let plan = &table.study.plan;
        let label =
            table.study.label.as_ref().map(|label| format!(": {label}")).unwrap_or_default();
        Self {
            title: format!("{}{label}", plan.record.mission),
            caption: format!("Study {}, {}", table.study.id, study::study_standing(table)[0]),
            panels: plots.into_iter().map(|plot| plot.panel(table)).collect(),
            ..Self::default()
        }
    }

    /// A figure travels without its warnings, so its caption says that inputs have changed.
    fn headed(title: String, caption: String, input_changes: Vec<String>) -> Self {
        let mark = if input_changes.is_empty() { "" } else { "INPUT FILES CHANGED, " };
        let caption = format!("{mark}{caption}");
        Self { title, caption, warnings: input_changes, ..Self::default() }
    }

    fn with_sheet(self, flights: &Flights) -> Self {
        Self { leads: flights.main_projections(), panels: flights.sheet(), ..self }
    }

    /// Adds the plots that match `name`. `synodic` matches `synodic-xy` and the other projections,
    /// and `e` matches the eccentricity of each arc.
    fn with_named(mut self, pages: Vec<Page>, name: &str) -> Result<Self, FigureError> {
        let plots =
            Vec::from_iter(pages.into_iter().flat_map(|it| it.panels).filter(Panel::is_plot));
        let mut names = Vec::new();
        for panel in plots {
            names.extend((!names.contains(&panel.name)).then_some(panel.name));
            let is_named =
                panel.name == name || panel.name.rsplit_once('-').is_some_and(|it| it.0 == name);
            if is_named && self.panels.iter().all(|it| it.title != panel.title) {
                self.panels.push(panel);
            }
        }
        if self.panels.is_empty() { Err(FigureError::no_such_plot(name, &names)) } else { Ok(self) }
    }
}

fn no_path(loaded: &LoadedRun) -> FigureError {
    let cause = loaded.flight.clone().and_then(Result::err);
    FigureError::NoPath(cause.unwrap_or_else(|| format!("run {} has no solution", loaded.run.id)))
}

fn caption(loaded: &LoadedRun) -> String {
    let Some(best) = &loaded.outcome.solution else { return String::new() };
    let summary = &best.summary;
    let changes = super::naming::changes(&loaded.run.record);
    let parts = [
        (!best.converged())
            .then(|| if best.flyable() { "flyable" } else { "NOT CONVERGED" }.to_owned()),
        (!changes.is_empty()).then(|| super::naming::fitted(&changes, 60).to_string()),
        Some(format!("{} days", number::fixed(summary.flight_time_s / crate::astro::DAY_S, 3))),
        (summary.propellant_kg > 0.0)
            .then(|| format!("{} kg of propellant", number::fixed(summary.propellant_kg, 1))),
        Some(format!("delta-v {} km/s", number::fixed(summary.delta_v_km_s, 3))),
        summary.burns.filter(|&burns| burns > 1).map(|burns| number::count(burns, "burn")),
        Some(format!("{} revolutions", number::fixed(summary.revolutions, 1))),
        Some(format!("departure {} UTC", number::minute(summary.departure.epoch))),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}
