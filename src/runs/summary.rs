//! A run as scripts read it. These fields are promised for good.

use serde::Serialize;

use super::run::Run;
use super::state::Figures;
use super::status::Status;
use crate::analysis::Penalty;
use crate::assessment::KeyFigures;
use crate::mission::Method;
use crate::solve::Stage;

/// The JSON object for one run.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct RunSummary {
    run: String,
    mission: String,
    status: Status,
    flyable: bool,
    /// Null if the method does not count its guesses, or has not yet.
    found_by: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    remark: Option<String>,
    label: Option<String>,
    study: Option<String>,
    overrides: Vec<String>,
    method: Method,
    seed: u64,
    effort: f64,
    created_utc: String,
    stage: Option<Stage>,
    progress: f64,
    evaluations: u64,
    wall_time_s: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    worker: Option<WorkerSummary>,
    #[serde(flatten)]
    figures: Option<FigureSummary>,
    #[serde(skip_serializing_if = "Option::is_none")]
    burns: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    thrust_s: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    ignitions: Option<usize>,
    /// Null at constant acceleration, and with no solution.
    final_mass_kg: Option<f64>,
    #[serde(flatten)]
    key_figures: Option<KeyFigures>,
    #[serde(skip_serializing_if = "Option::is_none")]
    replan_of: Option<String>,
    #[serde(flatten)]
    penalty: Option<Penalty>,
}

#[derive(Clone, Debug, Serialize)]
struct WorkerSummary {
    host: String,
    pid: u32,
}

/// The fields that a run has once it has a solution.
#[derive(Clone, Debug, Default, Serialize)]
pub(super) struct FigureSummary {
    departure_utc: String,
    arrival_utc: String,
    flight_time_s: f64,
    propellant_kg: f64,
    final_mass_ratio: f64,
    delta_v_km_s: f64,
    revolutions: f64,
    shadow_s: f64,
    longest_eclipse_s: f64,
    radiation_belts_s: f64,
    residual_norm: f64,
}

impl From<Figures> for FigureSummary {
    fn from(figures: Figures) -> Self {
        Self {
            departure_utc: figures.departure.iso_utc(),
            arrival_utc: figures.arrival.iso_utc(),
            flight_time_s: figures.flight_time_s,
            propellant_kg: figures.propellant_kg,
            final_mass_ratio: figures.final_mass_ratio,
            delta_v_km_s: figures.delta_v_km_s,
            revolutions: figures.revolutions,
            shadow_s: figures.shadow_s,
            longest_eclipse_s: figures.longest_eclipse_s,
            radiation_belts_s: figures.radiation_belts_s,
            residual_norm: figures.residual_norm,
        }
    }
}

impl Run {
    /// The summary has the key figures only if they are [known](Self::known_key_figures).
    pub fn summary(&self) -> RunSummary {
        let (record, state) = (&self.record, &self.state);
        let remarks = state.remark.map(|remark| remark.to_string()).into_iter();
        let remarks = remarks.chain(self.quick_turn());
        let recounted = state.figures.map(|saved| self.recounted(saved));
        RunSummary {
            run: self.id.clone(),
            mission: record.mission.clone(),
            status: state.status,
            flyable: state.is_flyable(),
            found_by: state.figures.and_then(|figures| figures.found_by),
            reason: state.reason.clone(),
            remark: remarks.reduce(|first, second| format!("{first}; {second}")),
            label: self.label.clone(),
            study: record.study.clone(),
            overrides: record.overrides.clone(),
            method: record.method,
            seed: record.seed,
            effort: record.effort,
            created_utc: record.created().iso_utc(),
            stage: state.stage,
            progress: state.fraction,
            evaluations: state.evaluations,
            wall_time_s: state.wall_time_s,
            worker: self.holder().map(|it| WorkerSummary { host: it.host, pid: it.pid }),
            figures: state.figures.map(FigureSummary::from),
            burns: state.figures.and_then(|figures| figures.burns),
            thrust_s: recounted.and_then(|figures| figures.thrust_s),
            ignitions: recounted.and_then(|figures| figures.ignitions),
            final_mass_kg: self.final_mass_kg(),
            key_figures: self.known_key_figures(),
            replan_of: record.replan.as_ref().map(|replan| replan.of.clone()),
            penalty: self.penalty(),
        }
    }
}
