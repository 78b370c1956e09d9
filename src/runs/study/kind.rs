//! What a study is for, and so how each of its points is solved.
//!
//! A crew goes over the points in passes. The first begins each run, and a later one may solve a
//! point again in the light of what has been found.

use serde::{Deserialize, Serialize};

use super::margin::Margin;
use super::{Shard, Study, front};
use crate::mission::{Grid, Mission, Override};
use crate::runs::{Hazard, Launch, Run, RunsError};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Kind {
    /// Each point is solved as it would be alone.
    #[default]
    Sweep,
    /// Least propellant against the time allowed. Neighbours start each other.
    Front,
    /// Each point is a replan after an outage.
    Margin(Margin),
}

/// A study that is yet to be saved.
#[derive(Debug)]
pub(crate) struct Design {
    pub(super) mission: Mission,
    pub(super) launch: Launch,
    pub(super) grid: Grid,
    pub(super) kind: Kind,
}

impl Design {
    /// Each of `vary` is `path=VALUES`.
    pub fn sweep(mission: Mission, launch: Launch, vary: &[String]) -> Result<Self, RunsError> {
        let grid = Grid::new(mission.definition(), vary)?;
        Ok(Self { mission, launch, grid, kind: Kind::Sweep })
    }
}

/// How to solve one point.
pub(super) struct Recipe {
    /// To the study's mission.
    pub changes: Vec<Override>,
    /// Its overrides are those of the changes that tell the point from the others.
    pub launch: Launch,
}

/// What to do about a point that has no run yet.
pub(super) enum Opening {
    Solve(Box<Recipe>),
    /// It starts from a point that has not ended.
    Wait,
    /// There is nothing to solve.
    Skip,
}

impl Kind {
    pub const fn name(&self) -> &'static str {
        match self {
            Self::Sweep => "sweep",
            Self::Front => "front",
            Self::Margin(_) => "margin",
        }
    }

    pub(super) const fn is_sweep(&self) -> bool {
        matches!(self, Self::Sweep)
    }

    /// Whether each point waits for another, so that they cannot be shared out.
    const fn is_serial(&self) -> bool {
        matches!(self, Self::Front)
    }

    /// Why a point has no transfer to solve.
    pub(super) fn hazard(&self, index: usize) -> Option<Hazard> {
        match self {
            Self::Margin(margin) => margin.hazard(index),
            Self::Sweep | Self::Front => None,
        }
    }
}

impl Study {
    /// How many of so many points can be solved at once.
    pub(super) fn width(&self, points: usize) -> usize {
        if self.plan.kind.is_serial() { 1 } else { points }
    }

    /// The points that a shard goes over in each pass, in order.
    pub(super) fn passes(&self, shard: Shard) -> Vec<Vec<usize>> {
        let shard = if self.plan.kind.is_serial() { Shard::WHOLE } else { shard };
        let up: Vec<usize> = shard.indices(self.plan.grid.len()).collect();
        match self.plan.kind {
            Kind::Sweep => vec![up],
            Kind::Front => vec![up.clone(), up.iter().copied().rev().collect(), up],
            Kind::Margin(_) => vec![up; 2],
        }
    }

    pub(super) fn opening(&self, index: usize) -> Result<Opening, RunsError> {
        match &self.plan.kind {
            Kind::Sweep => {
                let (changes, record) = (self.plan.grid.point(index), &self.plan.record);
                let (overrides, warm_starts) = (changes.clone(), record.warm_starts.clone());
                let launch = Launch { overrides, warm_starts, ..Launch::default() };
                Ok(Opening::Solve(Recipe { changes, launch }.into()))
            }
            Kind::Front => Ok(front::opening(self, index)),
            Kind::Margin(margin) => margin.opening(self, index),
        }
    }

    /// How a later pass may do better than a point's finished `run`, if it may.
    pub(super) fn revision(
        &self,
        pass: usize,
        index: usize,
        run: &Run,
    ) -> Result<Option<Recipe>, RunsError> {
        match &self.plan.kind {
            Kind::Sweep => Ok(None),
            Kind::Front => Ok(front::revision(self, pass, index, run)),
            Kind::Margin(margin) => margin.revision(index, run),
        }
    }
}
