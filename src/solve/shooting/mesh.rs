//! Where a transfer's nodes lie, and the units in which the optimiser sees it.

use nalgebra::Vector6;
use serde::{Deserialize, Serialize};

use super::section::{Cut, DATES, Motion, Section};
use crate::astro::Epoch;
use crate::dynamics::{Direction, Throttle};
use crate::mission::Problem;
use crate::propagate::Ends;
use crate::solve::search::Surrogate;
use crate::transfer::{Chart, Goal, Guess};

/// How closely the segments are flown.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::solve) enum Accuracy {
    /// Enough for derivatives.
    Slopes,
    /// Enough to rank families.
    Rough,
    /// Enough to see a worthwhile gain.
    Fair,
    /// Enough for independent flights to join the nodes.
    Fine,
}

/// The time at an end of the transfer, which the first state sets and a later segment needs.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Date {
    Anchor,
    /// The last segment must end then.
    Far,
}

impl Date {
    /// Those that the goal or the operating limits need, and that are not fixed.
    pub fn needed(problem: &Problem, goal: Goal) -> Vec<Self> {
        let mut counts =
            [problem.operations.count_from_departure(), problem.operations.count_from_arrival()];
        if problem.direction == Direction::Backward {
            counts.reverse();
        }
        let anchor = (counts[0] && problem.window.length_s() > 0.0).then_some(Self::Anchor);
        anchor.into_iter().chain((counts[1] || goal != Goal::Time).then_some(Self::Far)).collect()
    }

    pub fn of(self, ends: Ends) -> f64 {
        match self {
            Self::Anchor => ends.anchor,
            Self::Far => ends.far,
        }
    }
}

/// In canonical units.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Mesh {
    /// The first state counts the anchor's free parameters from these, and τ counts from this epoch.
    pub guess: Guess,
    /// That by which it was found.
    pub surrogate: Surrogate,
    /// That of the first segment's control.
    pub chart: Chart,
    /// Where the flight leaves the anchor at that epoch, and how fast that moves with the epoch.
    pub longitude: (f64, f64),
    /// Whether the first segment is an averaged [climb](super::climb).
    pub climbs: bool,
    /// Where each segment ends. The last is on the far orbit, and the flight may end at any
    /// longitude near it.
    pub sections: Vec<Section>,
    /// The first guess at the flight time, which is the unit of the cost.
    pub duration: f64,
    /// The Δv as a share of the far orbit's speed, up to one. Elements change by about this.
    pub extent: f64,
    pub accuracy: Accuracy,
    pub goal: Goal,
    pub throttle: Throttle,
    /// That of the last smoothing. The switching function may vary by little more.
    pub width: f64,
    /// Those that each state carries after its mass.
    pub dates: Vec<Date>,
    /// Whether the far end's date counts yet. While a spiral is first aimed, the least time is not known.
    pub is_dated: bool,
    /// The rate at which an exact flight's miss parts from the averaged one's.
    pub drift: Vector6<f64>,
    /// Where an averaged spiral meets a far orbit that osculates. Beside a capture that hardly matters.
    pub final_angle: Option<f64>,
    /// By about what angle a rendezvous ends ahead of the far end, counted through whole turns.
    /// `None` while it need not come to that end's phase.
    pub lead: Option<f64>,
    /// When the flight is held to end.
    pub far_epoch: Option<Epoch>,
}

impl Mesh {
    pub fn last(&self) -> usize {
        self.sections.len() - 1
    }

    /// The place of the last segment's length, in its control and in its end.
    pub fn length(&self) -> usize {
        DATES + self.dates.len()
    }

    /// That of a date, in a state and in a control.
    pub fn place(&self, date: Date) -> Option<usize> {
        Some(DATES + self.dates.iter().position(|&own| own == date)?)
    }

    pub fn arrival(&self) -> &Section {
        &self.sections[self.last()]
    }

    /// Whether a segment starts where its Hamiltonian can stand for the longitude's costate. Beside
    /// J₂ or a shadow's edge the costate swings wildly, and the Hamiltonian hardly at all.
    pub fn starts_on_a_spiral(&self, segment: usize) -> bool {
        match segment.checked_sub(1) {
            Some(before) => self.sections[before].cut == Cut::Longitude,
            None => self.chart == Chart::Spiral,
        }
    }

    /// Whether the last segment's length is an angle, with which the cost ripples, and not a time.
    pub fn ends_on_a_longitude(&self) -> bool {
        self.arrival().cut == Cut::Longitude && self.arrival().motion == Motion::Exact
    }

    /// The number of the first of the averaged segments with which it ends.
    pub fn first_averaged(&self) -> Option<usize> {
        let averaged = self.sections.iter().rev().take_while(|it| it.motion == Motion::Averaged);
        Some(self.sections.len() - averaged.count()).filter(|&first| first < self.sections.len())
    }
}
