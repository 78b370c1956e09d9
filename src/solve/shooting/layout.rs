//! What each place of a node's state holds. Its control holds the costates in the same places.

use nalgebra::DVector;
use serde::{Deserialize, Serialize};

use crate::dynamics::{Direction, Throttle};
use crate::mission::Problem;
use crate::optimize::Costates;
use crate::propagate::Ends;
use crate::transfer::Goal;

/// The places of the elements p, f and h, in a state on a spiral.
pub(in crate::solve) const P: usize = 0;
pub(in crate::solve) const F: usize = 1;
pub(in crate::solve) const H: usize = 3;
/// The place of the time, which on a spiral stands where the longitude would.
pub(in crate::solve) const TIME: usize = 5;
/// The place of the first component of the velocity, in a Cartesian state.
pub(in crate::solve) const VELOCITY: usize = 3;
/// The number of the coordinates, which come first.
pub(in crate::solve) const COORDINATES: usize = 6;
pub(in crate::solve) const MASS: usize = COORDINATES;

/// One value of a state.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::solve) enum Slot {
    /// In the [section](super::Section)'s coordinates and units.
    Coordinate(usize),
    /// The mass ratio less one, in the section's unit of mass.
    Mass,
    /// In units of the mesh's duration. It is constant along the flight.
    Date(Date),
}

impl Slot {
    /// Whether its costate moves a segment. Slots whose costates do must come first.
    fn steers(self, throttle: Throttle) -> bool {
        match self {
            Self::Coordinate(_) => true,
            Self::Mass => throttle != Throttle::Full,
            Self::Date(_) => false,
        }
    }
}

/// The time at an end of the transfer, which the first state sets and a later segment needs.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::solve) enum Date {
    Anchor,
    /// The last segment must end then.
    Far,
}

impl Date {
    pub fn of(self, ends: Ends) -> f64 {
        match self {
            Self::Anchor => ends.anchor,
            Self::Far => ends.far,
        }
    }
}

/// The slots of every state but the first, which holds the anchor's free parameters.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::solve) struct Layout {
    dates: Vec<Date>,
}

impl Layout {
    /// With the dates that can move, and that the goal bounds or an operating limit counts from.
    pub fn new(problem: &Problem, goal: Goal) -> Self {
        let (departure, arrival) =
            (problem.operations.count_from_departure(), problem.operations.count_from_arrival());
        let (from_anchor, from_far) = match problem.direction {
            Direction::Forward => (departure, arrival),
            Direction::Backward => (arrival, departure),
        };
        let anchor = (from_anchor && problem.window.length_s() > 0.0).then_some(Date::Anchor);
        let far = (from_far || goal.flight_time.is_some()).then_some(Date::Far);
        Self { dates: anchor.into_iter().chain(far).collect() }
    }

    pub fn slots(&self) -> impl Iterator<Item = Slot> {
        let dates = self.dates.iter().map(|&date| Slot::Date(date));
        (0..COORDINATES).map(Slot::Coordinate).chain([Slot::Mass]).chain(dates)
    }

    /// A state or a control, with what `value` gives for each slot.
    pub fn vector(&self, value: impl FnMut(Slot) -> f64) -> DVector<f64> {
        Vec::from_iter(self.slots().map(value)).into()
    }

    pub fn place(&self, slot: Slot) -> Option<usize> {
        self.slots().position(|own| own == slot)
    }

    /// A slot's value in a state or a control, if the layout has it.
    pub fn read(&self, values: &DVector<f64>, slot: Slot) -> Option<f64> {
        Some(values[self.place(slot)?])
    }

    /// The place of the last segment's length, which follows the slots in its control and its end.
    pub fn length(&self) -> usize {
        self.slots().count()
    }

    pub fn costates(&self, throttle: Throttle) -> Costates {
        let steering = self.slots().take_while(|slot| slot.steers(throttle)).count();
        Costates { steering, passive: self.length() - steering }
    }
}
