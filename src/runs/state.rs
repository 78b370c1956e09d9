//! How far a run has come.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::clock::now_unix_s;
use super::status::Status;
use crate::assessment::KeyFigures;
use crate::astro::Epoch;
use crate::mission::{Mission, Objective};
use crate::solution::{Cause, Solution, Verdict};
use crate::solve::{Basis, Position, Progress, Stage};

/// What a user should know of how a run was solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Remark {
    BeganAgain,
}

impl fmt::Display for Remark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::BeganAgain => {
                "the search began again from the saved best, as its checkpoint was made by another \
                 version of apolune"
            }
        })
    }
}

/// All that a list of runs shows of one. It is kept in `state.json`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct State {
    pub status: Status,
    /// Why it is unconverged, interrupted or failed.
    pub reason: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub remark: Option<Remark>,
    pub stage: Option<Stage>,
    /// The share of the work done, from 0 to 1.
    pub fraction: f64,
    pub evaluations: u64,
    /// Time spent solving, over all its workers.
    pub wall_time_s: f64,
    /// The solver's best when it last reported. [`Self::headline`] has what is to be shown.
    pub flight_time_s: Option<f64>,
    /// The propellant of the solver's best, where that is the objective.
    #[serde(default)]
    pub propellant_kg: Option<f64>,
    /// The best flight time of a least-propellant solve that is still seeking the least time. That
    /// flight is a step on the way, and no answer to the run's own mission.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub least_time_s: Option<f64>,
    pub residual_norm: Option<f64>,
    /// The figures of the saved solution.
    pub figures: Option<Figures>,
    /// Why the saved solution is only an attempt.
    #[serde(default)]
    pub cause: Option<Cause>,
    #[serde(default)]
    pub position: Position,
    /// What kind of figure `flight_time_s` is.
    #[serde(default)]
    pub basis: Basis,
    /// When the solver last reported, in seconds since 1970.
    #[serde(default)]
    pub reported_unix_s: Option<f64>,
}

/// Figures that may stand side by side, since they are all of one trajectory.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Headline {
    pub flight_time_s: Option<f64>,
    pub propellant_kg: Option<f64>,
    pub residual_norm: Option<f64>,
    /// Absent while the best so far is another trajectory than the saved one.
    pub figures: Option<Figures>,
    /// Whether the flight time is not yet that of a whole transfer.
    pub is_estimate: bool,
}

impl State {
    pub fn headline(&self) -> Headline {
        let is_live = self.status == Status::Running;
        let is_reported = |saved: &Figures| match self.propellant_kg {
            // Rivals for the least propellant may all take the same time.
            Some(kg) if kg > 0.0 => (saved.propellant_kg - kg).abs() <= 1e-9 * kg,
            _ => Some(saved.flight_time_s) == self.flight_time_s,
        };
        let is_best = |saved: &Figures| !is_live || is_reported(saved);
        let figures = self.figures.filter(is_best);
        Headline {
            flight_time_s: figures.map(|it| it.flight_time_s).or(self.flight_time_s),
            propellant_kg: figures.map(|it| it.propellant_kg).or(self.propellant_kg),
            residual_norm: figures.map(|it| it.residual_norm).or(self.residual_norm),
            figures,
            is_estimate: match self.status {
                Status::Converged => false,
                Status::Running => self.basis != Basis::Transfer,
                _ => !self.is_flyable(),
            },
        }
    }

    /// Whether the saved solution can be flown, be it shown to be a minimum or not.
    pub fn is_flyable(&self) -> bool {
        self.status == Status::Converged || self.figures.is_some_and(|figures| figures.flyable)
    }

    /// The status as people read it. Scripts see a run that is only flyable as `unconverged`.
    pub fn status_name(&self) -> &'static str {
        if self.status == Status::Unconverged && self.is_flyable() {
            "flyable"
        } else {
            self.status.name()
        }
    }

    /// The figures of a run that has ended with an answer that can be flown.
    pub fn solved(&self) -> Option<&Figures> {
        self.figures.as_ref().filter(|_| self.status.is_finished() && self.is_flyable())
    }

    /// How long ago a solver that is at work last reported.
    pub fn report_age_s(&self) -> Option<f64> {
        let reported = self.reported_unix_s.filter(|_| self.status == Status::Running)?;
        // Another host's clock may be ahead of this one's.
        Some((now_unix_s() - reported).max(0.0))
    }

    /// The time spent solving, up to this instant.
    pub fn clock_s(&self) -> f64 {
        self.wall_time_s + self.report_age_s().unwrap_or(0.0)
    }

    /// The time still to go at the pace so far, where that holds to a factor of two.
    ///
    /// Rounds cost much the same, but the stages of one do not, and nobody knows how many retries
    /// there will be before a transfer is found. So it takes a transfer, two rounds done and one to go.
    pub fn time_left_s(&self) -> Option<f64> {
        let done = self.position.round.saturating_sub(1);
        let left_per_spent = (1.0 - self.fraction) / self.fraction;
        let is_steady =
            self.status == Status::Running && self.basis == Basis::Transfer && done >= 2;
        (is_steady && left_per_spent * f64::from(done) >= 1.0)
            .then_some(self.wall_time_s * left_per_spent)
    }

    pub(super) fn note_start(&mut self) {
        (self.status, self.reported_unix_s) = (Status::Running, Some(now_unix_s()));
    }

    pub(super) fn note_progress(&mut self, progress: &Progress, objective: Objective) {
        self.reported_unix_s = Some(now_unix_s());
        self.stage = Some(progress.stage);
        (self.position, self.basis) = (progress.position, progress.basis);
        self.fraction = progress.fraction;
        self.evaluations = progress.evaluations;
        let shown = |figure: Option<f64>| figure.filter(|_| progress.basis != Basis::Partial);
        (self.flight_time_s, self.least_time_s) = match (objective, progress.propellant_kg) {
            (Objective::Propellant(_), None) => (None, shown(progress.flight_time_s)),
            _ => (shown(progress.flight_time_s), None),
        };
        self.propellant_kg = shown(progress.propellant_kg);
        self.residual_norm = progress.residual_norm;
    }

    /// Adds the key figures of the solution that was last noted. They take a flight of it.
    pub(super) fn note_key_figures(&mut self, mission: &Mission, solution: &Solution) {
        if let Some(figures) = &mut self.figures {
            figures.key = KeyFigures::of_transfer(mission, solution);
        }
    }

    pub(super) fn note_solution(&mut self, solution: &Solution) {
        self.figures = Some(solution.into());
        self.cause = match solution.verdict {
            Verdict::Converged => None,
            Verdict::Unconverged { cause, .. } => Some(cause),
        };
    }
}

/// The headline figures of a solution.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Figures {
    pub departure: Epoch,
    pub arrival: Epoch,
    pub flight_time_s: f64,
    pub propellant_kg: f64,
    pub final_mass_ratio: f64,
    pub delta_v_km_s: f64,
    pub revolutions: f64,
    pub shadow_s: f64,
    pub longest_eclipse_s: f64,
    pub radiation_belts_s: f64,
    pub residual_norm: f64,
    /// The burns and `thrust_s` are absent from a solution that was stored without them.
    #[serde(default)]
    pub burns: Option<usize>,
    #[serde(default)]
    pub thrust_s: Option<f64>,
    /// Absent from formats 1 and 2, whose `thrust_s` is right only after `Run::recounted`.
    #[serde(default)]
    pub ignitions: Option<usize>,
    /// Absent from formats 1 and 2, so ask [`State::is_flyable`].
    #[serde(default)]
    pub flyable: bool,
    #[serde(default)]
    pub found_by: Option<u32>,
    /// Saved once a search has ended with a transfer that can be flown. Any other run, and one of
    /// format 1 or 2, must be asked for [them](super::Run::key_figures).
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub key: Option<KeyFigures>,
}

impl Figures {
    /// Whether the flight gains Δv for no propellant. A coast says nothing of its engine.
    pub fn is_constant_acceleration(&self) -> bool {
        self.propellant_kg == 0.0 && self.delta_v_km_s > 0.0
    }

    /// What the `objective` minimises. Δv stands for propellant, which a model may lack.
    pub(super) const fn cost(&self, objective: Objective) -> f64 {
        match objective {
            Objective::Time => self.flight_time_s,
            Objective::Propellant(_) => self.delta_v_km_s,
        }
    }
}

impl From<&Solution> for Figures {
    fn from(solution: &Solution) -> Self {
        let summary = &solution.summary;
        Self {
            departure: summary.departure.epoch,
            arrival: summary.arrival.epoch,
            flight_time_s: summary.flight_time_s,
            propellant_kg: summary.propellant_kg,
            final_mass_ratio: summary.final_mass_ratio,
            delta_v_km_s: summary.delta_v_km_s,
            revolutions: summary.revolutions,
            shadow_s: summary.shadow_s,
            longest_eclipse_s: summary.longest_eclipse_s,
            radiation_belts_s: summary.radiation_belts_s,
            residual_norm: solution.residual_norm,
            burns: summary.burns,
            thrust_s: summary.thrust_s,
            ignitions: summary.ignitions,
            flyable: solution.flyable(),
            found_by: solution.found_by(),
            key: None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_left_needs_a_transfer_two_rounds_done_and_one_to_go() {
        let left_s = |basis, round, fraction| {
            let (status, position) = (Status::Running, Position { round, ..Position::default() });
            State { status, basis, position, fraction, wall_time_s: 3.0, ..State::default() }
                .time_left_s()
        };
        assert_eq!(left_s(Basis::Transfer, 3, 0.25), Some(9.0));
        assert_eq!(left_s(Basis::Estimate, 3, 0.25), None);
        assert_eq!(left_s(Basis::Transfer, 2, 0.25), None);
        assert_eq!(left_s(Basis::Transfer, 3, 0.9), None);
    }

    #[test]
    fn the_fastest_transfer_is_not_shown_as_a_least_propellant_runs_own() {
        let shown_s = |objective, propellant_kg| {
            let progress = Progress { propellant_kg, ..crate::runs::results::sample_progress() };
            let mut state = State { status: Status::Running, ..State::default() };
            state.note_progress(&progress, objective);
            state.headline().flight_time_s
        };
        let propellant = Objective::Propellant(crate::mission::Allowance::WithinFactor(1.5));
        assert_eq!(shown_s(Objective::Time, None), Some(3e6));
        assert_eq!(shown_s(propellant, None), None);
        assert_eq!(shown_s(propellant, Some(120.0)), Some(3e6));
    }

    #[test]
    fn the_live_best_is_the_solvers_latest_and_never_a_partial_flight() {
        let mut state = State { status: Status::Running, ..State::default() };
        let mut shown_s = |flight_time_s, basis| {
            let sample = crate::runs::results::sample_progress();
            state.note_progress(
                &Progress { flight_time_s: Some(flight_time_s), basis, ..sample },
                Objective::Time,
            );
            state.headline().flight_time_s
        };
        assert_eq!(shown_s(1e6, Basis::Partial), None);
        assert_eq!(shown_s(2e6, Basis::Estimate), Some(2e6));
        assert_eq!(shown_s(3e6, Basis::Transfer), Some(3e6));
    }

    #[test]
    fn the_clock_runs_on_between_reports_and_stops_with_the_run() {
        let reported_unix_s = Some(now_unix_s() - 40.0);
        let stopped = State {
            status: Status::Stopped,
            wall_time_s: 3.0,
            reported_unix_s,
            ..State::default()
        };
        assert_eq!(stopped.clock_s(), 3.0);
        assert!(State { status: Status::Running, ..stopped }.clock_s() >= 43.0);
    }
}
