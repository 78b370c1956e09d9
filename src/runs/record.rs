//! What a run is, and how far it has come.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::astro::Epoch;
use crate::ephemeris::KernelChecksum;
use crate::mission::Method;
use crate::solve::{Decision, Progress, Scope, Solution, Stage};

/// What a run was asked to do, and with what. It is kept in `run.json`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Record {
    /// The mission's name: the user's text.
    pub mission: String,
    /// The bundled name that the mission came from, or the stem of its file's name.
    pub source: String,
    /// The `path=value` changes made to it, without those to the solver's settings.
    pub overrides: Vec<String>,
    pub method: Method,
    pub seed: u64,
    pub effort: f64,
    /// `None` shares out whatever cores are free.
    pub threads: Option<usize>,
    /// Seconds since 1970.
    pub created_unix_s: f64,
    /// The version of apolune that started it.
    pub program_version: String,
    pub kernels: Vec<KernelChecksum>,
    pub warm_starts: Vec<Decision>,
    #[serde(default)]
    pub scope: Scope,
    /// The study that it is a point of.
    pub study: Option<String>,
}

impl Record {
    pub fn created(&self) -> Epoch {
        // A file may hold any number, and hifitime panics on some.
        let unix_s =
            if (0.0..1e11).contains(&self.created_unix_s) { self.created_unix_s } else { 0.0 };
        Epoch::from_et_s(hifitime::Epoch::from_unix_seconds(unix_s).to_et_seconds())
    }

    /// A sentence on how `now` differs from the kernels that the run was started with.
    pub fn kernel_changes(&self, now: &[KernelChecksum]) -> Option<String> {
        // Place by place, since the order settles which kernel takes precedence.
        let changed = |place: usize| match (self.kernels.get(place), now.get(place)) {
            (Some(old), Some(new)) if old.sha256 == new.sha256 => None,
            (old, new) => old.or(new).map(|kernel| kernel.name.as_str()),
        };
        let names: Vec<&str> = (0..self.kernels.len().max(now.len())).filter_map(changed).collect();
        (!names.is_empty())
            .then(|| format!("the kernels have changed since the run began: {}", names.join(", ")))
    }
}

pub(super) fn now_unix_s() -> f64 {
    std::time::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64()
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Status {
    /// Waiting for a core.
    #[default]
    Queued,
    Running,
    Converged,
    Unconverged,
    /// Ended on request.
    Stopped,
    /// Its worker vanished.
    Interrupted,
    Failed,
}

impl Status {
    /// Whether a process is at work on it, or waiting to be.
    pub const fn is_active(self) -> bool {
        matches!(self, Self::Queued | Self::Running)
    }

    /// Whether the search ran to its end.
    pub const fn is_finished(self) -> bool {
        matches!(self, Self::Converged | Self::Unconverged)
    }

    pub const fn is_resumable(self) -> bool {
        !self.is_active() && !self.is_finished()
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Queued => "queued",
            Self::Running => "running",
            Self::Converged => "converged",
            Self::Unconverged => "unconverged",
            Self::Stopped => "stopped",
            Self::Interrupted => "interrupted",
            Self::Failed => "failed",
        })
    }
}

/// All that a list of runs shows of one. It is kept in `state.json`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct State {
    pub status: Status,
    /// Why it is unconverged, interrupted or failed.
    pub reason: Option<String>,
    pub stage: Option<Stage>,
    /// The share of the work done, from 0 to 1.
    pub fraction: f64,
    pub evaluations: u64,
    /// Time spent solving, over all its workers.
    pub wall_time_s: f64,
    /// The best so far: the solver's estimate while it runs, else the saved solution's.
    pub flight_time_s: Option<f64>,
    pub residual_norm: Option<f64>,
    /// Those of the saved solution.
    pub figures: Option<Figures>,
}

impl State {
    /// A guess from the pace so far, once there is a pace to go by.
    pub fn time_left_s(&self) -> Option<f64> {
        (self.status == Status::Running && self.fraction >= 0.02)
            .then(|| self.wall_time_s * (1.0 - self.fraction).max(0.0) / self.fraction)
    }

    pub(super) fn note_progress(&mut self, progress: &Progress) {
        self.stage = Some(progress.stage);
        self.fraction = progress.fraction;
        self.evaluations = progress.evaluations;
        self.flight_time_s = progress.flight_time_s;
        self.residual_norm = progress.residual_norm;
    }

    pub(super) fn note_solution(&mut self, solution: &Solution) {
        let figures = Figures::from(solution);
        self.flight_time_s = Some(figures.flight_time_s);
        self.residual_norm = Some(figures.residual_norm);
        self.figures = Some(figures);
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
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_kernel_is_known_by_its_content_not_its_name() {
        let kernel =
            |name: &str, sha256: &str| KernelChecksum { name: name.into(), sha256: sha256.into() };
        let record =
            Record { kernels: vec![kernel("a", "1"), kernel("b", "2")], ..Record::default() };
        assert_eq!(record.kernel_changes(&[kernel("moved", "1"), kernel("b", "2")]), None);
        let changes = record.kernel_changes(&[kernel("a", "1"), kernel("b", "3")]).unwrap();
        assert!(changes.ends_with(": b"), "{changes}");
        assert!(record.kernel_changes(&[kernel("b", "2"), kernel("a", "1")]).is_some());
    }

    #[test]
    fn time_left_follows_the_pace_so_far() {
        let running = |fraction| State {
            status: Status::Running,
            fraction,
            wall_time_s: 3.0,
            ..State::default()
        };
        assert_eq!(running(0.25).time_left_s(), Some(9.0));
        assert_eq!(running(0.0).time_left_s(), None);
    }
}
