//! The surface on which a node lies, and the coordinates in which a path crosses it.

use nalgebra::{DVector, Vector6};
use serde::{Deserialize, Serialize};

use crate::astro::{Body, Equinoctial, State};
use crate::dynamics::{PhasePoint, PhaseVector};

/// The places of the time, where that is a coordinate; of the mass; and of the first date.
pub(super) const TIME: usize = 5;
pub(super) const MASS: usize = 6;
pub(super) const DATES: usize = 7;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Cut {
    /// At a time, crossed in Cartesian coordinates: for a loosely bound flight.
    Time(f64),
    /// At the section's longitude, crossed in elements with the time in its place. The orbit's
    /// phase then changes little, however much its period does.
    Longitude,
}

/// How a segment is flown.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Motion {
    Exact,
    Averaged,
}

/// Keeps a node's osculating periapsis high enough for the path beside it to clear the floor.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct FloorBound {
    pub body: Body,
    /// Where that body is, about the section's centre, if it is the other one.
    pub origin: Option<State>,
    /// How far the path has been found to pass under that periapsis.
    pub sag: f64,
}

/// In canonical units.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Section {
    pub cut: Cut,
    pub centre: Body,
    pub mu: f64,
    /// Counted through whole turns. A cut in time is crossed near it.
    pub longitude: f64,
    /// That of the segment which ends here.
    pub motion: Motion,
    /// Those of the coordinates.
    pub units: Vector6<f64>,
    pub mass_unit: f64,
    pub bound: Option<FloorBound>,
}

impl Section {
    fn own(&self, point: &PhasePoint) -> PhaseVector {
        match self.cut {
            Cut::Time(_) => point.to_cartesian(self.mu).to_vector(),
            Cut::Longitude => point.to_vector(),
        }
    }

    /// A phase's state, and its costates in the same coordinates. That of the time is −H.
    pub fn coordinates(
        &self,
        point: &PhasePoint,
        hamiltonian: f64,
        cost: f64,
    ) -> [DVector<f64>; 2] {
        let own = self.own(point);
        let (mut state, mut costate) = (Vector6::from(own.x), Vector6::from(own.costate));
        if self.cut == Cut::Longitude {
            (state[TIME], costate[TIME]) = (point.time, -hamiltonian);
        }
        [
            seven(state.component_div(&self.units), (point.mass - 1.0) / self.mass_unit),
            seven(costate.component_mul(&self.units), point.mass_costate * self.mass_unit) / cost,
        ]
    }

    /// The inverse, but for the costate of the longitude, which is left at zero.
    pub fn point(&self, state: &DVector<f64>, costate: &DVector<f64>, cost: f64) -> PhasePoint {
        let point = PhaseVector {
            x: std::array::from_fn(|i| state[i] * self.units[i]),
            costate: std::array::from_fn(|i| costate[i] / self.units[i] * cost),
            mass: self.mass(state),
            mass_costate: costate[MASS] / self.mass_unit * cost,
            time: 0.0,
        };
        match self.cut {
            Cut::Time(time) => PhaseVector { time, ..point }.as_cartesian().to_elements(self.mu),
            Cut::Longitude => {
                let mut point = point.as_elements();
                (point.time, point.x.L, point.costate.L) = (point.x.L, self.longitude, 0.0);
                point
            }
        }
    }

    pub fn elements(&self, state: &DVector<f64>) -> Equinoctial {
        self.point(state, state, 1.0).x
    }

    pub fn mass(&self, state: &DVector<f64>) -> f64 {
        1.0 + state[MASS] * self.mass_unit
    }

    pub fn time(&self, state: &DVector<f64>) -> f64 {
        match self.cut {
            Cut::Time(time) => time,
            Cut::Longitude => state[TIME] * self.units[TIME],
        }
    }
}

pub(super) fn seven(six: Vector6<f64>, last: f64) -> DVector<f64> {
    DVector::from_iterator(7, six.iter().copied().chain([last]))
}

pub(super) fn extended(head: DVector<f64>, tail: impl IntoIterator<Item = f64>) -> DVector<f64> {
    Vec::from_iter(head.iter().copied().chain(tail)).into()
}
