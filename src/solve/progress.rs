//! What a solver says about itself while it works.

use serde::{Deserialize, Serialize};

use crate::astro::Epoch;
use crate::nodes::Decision;

/// The part of a method that is running.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Stage {
    /// Differential evolution.
    Search,
    /// Descending to a family's minimum, with most of its spiral averaged.
    Continuation,
    /// Meeting the end conditions with every revolution flown exactly.
    Finish,
    /// The independent flight.
    Verify,
}

/// A report on one step of a solve.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Progress {
    /// What the step did.
    pub stage: Stage,
    /// An estimate of the share of the work done, from 0 to 1.
    pub fraction: f64,
    /// Trajectories flown so far.
    pub evaluations: u64,
    /// Generations of differential evolution so far.
    pub generation: u32,
    /// The best flight time so far. It is an estimate until the finish.
    pub flight_time_s: Option<f64>,
    /// What that flight burns, once a solve has turned to the least propellant.
    pub propellant_kg: Option<f64>,
    /// The norm of the end conditions for the best attempt so far.
    pub residual_norm: Option<f64>,
    pub(crate) position: Position,
    /// What kind of figure the flight time is.
    pub(crate) basis: Basis,
    /// Every island as it stands, if this step was a search.
    pub(crate) islands: Vec<IslandReport>,
    /// The stages that families went through in this step alone.
    pub(crate) refinements: Vec<RefinementReport>,
    /// Every family of the present race as it stands, if this step changed the race. Only the
    /// latest standings are of use, so they are no part of a logged report.
    #[serde(skip)]
    pub(crate) entrants: Vec<EntrantReport>,
}

impl Progress {
    /// What is still true while the next step lasts.
    pub(crate) fn standing(&self) -> Self {
        Self { islands: Vec::new(), refinements: Vec::new(), entrants: Vec::new(), ..self.clone() }
    }
}

/// Where the solver is within its stage.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Position {
    /// Counted from 1. A search that finds nothing, or many minima, is followed by another.
    pub round: u32,
    /// The first family at work, of the round's that have begun this stage. It counts from 1.
    pub family: Option<(u32, u32)>,
    /// The iterations of that family in this stage.
    pub iteration: Option<u32>,
}

/// What kind of flight a reported time belongs to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Basis {
    /// A flight that is still far from its end, or leaves out part of the task. Its figures say
    /// nothing of what a transfer would cost, and are not shown.
    Partial,
    /// An estimate of a whole transfer: part of it is averaged, or it misses its end by a little.
    #[default]
    Estimate,
    /// A whole transfer that meets its end conditions.
    Transfer,
}

impl Basis {
    /// The basis of a flight that is not yet a transfer, from the norm of its misses, if it has any.
    pub(crate) fn of_attempt(residual_norm: Option<f64>) -> Self {
        /// Closing a miss of this size, in canonical units, changes a cost by some percent.
        const NEAR: f64 = 0.01;
        if residual_norm.is_none_or(|norm| norm < NEAR) { Self::Estimate } else { Self::Partial }
    }
}

/// One family in the race.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct EntrantReport {
    pub family: u32,
    /// The name of the guess that it began as, which the trace explains.
    pub origin: String,
    pub stage: Stage,
    pub iterations: u32,
    pub flight_time_s: f64,
    /// What it burns, if that is what it minimises.
    pub propellant_kg: Option<f64>,
    pub basis: Basis,
    pub standing: Standing,
}

/// How a family stands in the race, from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Standing {
    /// A minimum that has passed its independent flights.
    Verified,
    /// It has passed its independent flights, but is not shown to be a minimum.
    Flyable,
    Racing,
    /// It awaits its next turn.
    Waiting,
    /// It came to the same extremal as the family with this number.
    SameAs(u32),
    /// It fell too far behind to be worth more work.
    Dropped,
    Failed,
}

/// One population of the search.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct IslandReport {
    pub island: u32,
    pub generation: u32,
    /// False once it has settled, merged with another or fallen too far behind.
    pub active: bool,
    /// The anchor epoch of its best individual.
    pub epoch: Epoch,
    /// The flight time of its best individual, if that one's path is of any use.
    pub flight_time_s: Option<f64>,
    /// How far the median individual's cost lies above the best, as a share of the best.
    pub spread: f64,
}

/// One stage in the refinement of one family.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct RefinementReport {
    pub family: u32,
    pub stage: Stage,
    /// Revolutions flown exactly; the rest of the spiral is averaged.
    pub revolutions: f64,
    pub iterations: u32,
    pub flight_time_s: f64,
    pub residual_norm: f64,
    pub converged: bool,
}

/// A distinct local optimum.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct FamilyReport {
    pub family: u32,
    /// The epoch at the anchor.
    pub epoch: Epoch,
    pub flight_time_s: f64,
    /// What it burns, if that is what it minimises.
    pub propellant_kg: Option<f64>,
    /// How far it was taken. Before the finish its flight time is an estimate.
    pub stage: Stage,
    pub residual_norm: Option<f64>,
    /// Whether it met the conditions of that stage. See [`Self::is_solved`].
    pub converged: bool,
    /// What kind of figures it has. Formats 1 and 2 lack it, so ask [`Self::basis`].
    #[serde(default)]
    pub basis: Basis,
    /// The warm start from which it can be finished alone.
    pub decision: Option<Decision>,
}

impl FamilyReport {
    /// Whether it was taken all the way to a minimum that meets the end conditions.
    pub fn is_solved(&self) -> bool {
        self.converged && self.stage >= Stage::Finish
    }

    /// What kind of figures it has, whichever format it was stored in.
    pub fn basis(&self) -> Basis {
        match self.basis {
            _ if self.is_solved() => Basis::Transfer,
            Basis::Estimate => Basis::of_attempt(self.residual_norm),
            stored => stored,
        }
    }
}
