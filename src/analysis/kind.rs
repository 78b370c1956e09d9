//! What a study is for, and so how each of its points is solved.
//!
//! A study visits its points once or more. The first visit solves each point, and a later one may
//! solve it again in the light of what has been found.

use serde::{Deserialize, Serialize};

use super::case::Case;
use super::error::AnalysisError;
use super::hazard::Hazard;
use super::margin::Margin;
use super::points::{Next, Points};
use super::size::Sizing;
use super::{front, itinerary};
use crate::solution::Cause;
use crate::solve::Scope;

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
    /// Each setting is a trial, whose value follows from those before it.
    Size(Sizing),
    /// The points are the transfers of one itinerary. A sweep or a sizing has them at each setting.
    Itinerary,
}

impl Kind {
    pub const fn name(&self) -> &'static str {
        match self {
            Self::Sweep => "sweep",
            Self::Front => "front",
            Self::Margin(_) => "margin",
            Self::Size(_) => "size",
            Self::Itinerary => "itinerary",
        }
    }

    pub const fn is_sweep(&self) -> bool {
        matches!(self, Self::Sweep)
    }

    /// Whether each point waits for another, so that the points cannot be shared out.
    pub const fn is_serial(&self) -> bool {
        matches!(self, Self::Front | Self::Size(_) | Self::Itinerary)
    }

    /// The order of each visit to the points with these indices, which rise.
    pub fn visits(&self, indices: Vec<usize>) -> Vec<Vec<usize>> {
        match self {
            Self::Sweep | Self::Size(_) | Self::Itinerary => vec![indices],
            Self::Front => front::visits(indices),
            Self::Margin(_) => vec![indices; 2],
        }
    }

    /// What the first visit does at a point.
    pub fn first_case(&self, points: Points, index: usize) -> Result<Next, AnalysisError> {
        let next = match self {
            Self::Sweep | Self::Itinerary => {
                let warm_starts = points.warm_starts.to_vec();
                Case::new(points.grid.point(index), warm_starts, Scope::Everywhere).into()
            }
            Self::Front => front::first_case(points, index),
            Self::Margin(margin) => margin.first_case(points, index)?,
            Self::Size(sizing) => sizing.case(points, index),
        };
        match (next, points.grid.transfers()) {
            (Next::Solve(case), Some(_)) => itinerary::transfer(points, index, *case),
            (next, _) => Ok(next),
        }
    }

    /// The case by which a later `visit`, counted from 0, may do better at a finished point.
    pub fn revised_case(
        &self,
        points: Points,
        visit: usize,
        index: usize,
    ) -> Result<Option<Case>, AnalysisError> {
        match self {
            Self::Sweep | Self::Size(_) | Self::Itinerary => Ok(None),
            Self::Front => Ok(front::revised_case(points, visit, index)),
            Self::Margin(margin) => margin.revised_case(points, index),
        }
    }

    /// Why a point has no transfer. `failure` is the cause of its solve's, if that has finished.
    pub fn hazard(&self, index: usize, failure: Option<Cause>) -> Option<Hazard> {
        match self {
            Self::Margin(margin) => margin.hazard(index, failure),
            _ => None,
        }
    }
}
