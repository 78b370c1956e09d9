//! The surface on which a node lies, and the coordinates in which a path crosses it.

use nalgebra::{DVector, Vector6};
use serde::{Deserialize, Serialize};

use super::layout::{Layout, MASS, Slot, TIME};
use crate::astro::{Body, Equinoctial, State};
use crate::dynamics::{PhasePoint, PhaseVector};
use crate::propagate::Ends;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::solve) enum Cut {
    /// At a time, crossed in Cartesian coordinates: for a loosely bound flight.
    Time(f64),
    /// At the section's longitude, crossed in elements with the time in the longitude's place. The
    /// orbit's phase then changes little, however much its period does.
    Longitude,
}

/// How a segment is flown.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::solve) enum Motion {
    Exact,
    Averaged,
}

/// Keeps a node's osculating periapsis high enough for the path beside it to clear the floor.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(in crate::solve) struct FloorBound {
    pub body: Body,
    /// Where that body is, about the section's centre, if it is the other one.
    pub origin: Option<State>,
    /// How far the path has been found to pass under that periapsis.
    pub sag: f64,
}

/// Where a segment ends, in canonical units.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(in crate::solve) struct Section {
    pub cut: Cut,
    pub centre: Body,
    pub mu: f64,
    /// Counted through whole turns. A cut in time is crossed near it.
    pub longitude: f64,
    /// How the segment that ends here is flown.
    pub motion: Motion,
    /// The unit of each coordinate.
    pub units: Vector6<f64>,
    pub mass_unit: f64,
    pub bound: Option<FloorBound>,
}

/// All that a flight carries across a section, in canonical units.
pub(super) struct Crossing<'a> {
    pub point: &'a PhasePoint,
    pub hamiltonian: f64,
    pub dates: Ends,
    pub date_costates: Ends,
}

/// A crossing as the optimiser sees it.
pub(in crate::solve) struct Scaled {
    pub state: DVector<f64>,
    pub costate: DVector<f64>,
}

impl Section {
    /// A crossing in this section's coordinates and units, for a cost whose unit is `duration`.
    /// Where the time is a coordinate, its costate is −H.
    pub(super) fn scaled(&self, layout: &Layout, crossing: &Crossing, duration: f64) -> Scaled {
        let &Crossing { point, hamiltonian, dates, date_costates } = crossing;
        let own = match self.cut {
            Cut::Time(_) => point.to_cartesian(self.mu).to_vector(),
            Cut::Longitude => {
                let mut own = point.to_vector();
                (own.x[TIME], own.costate[TIME]) = (point.time, -hamiltonian);
                own
            }
        };
        Scaled {
            state: layout.vector(|slot| match slot {
                Slot::Coordinate(i) => own.x[i] / self.units[i],
                Slot::Mass => (point.mass - 1.0) / self.mass_unit,
                Slot::Date(date) => date.of(dates) / duration,
            }),
            costate: layout.vector(|slot| match slot {
                Slot::Coordinate(i) => own.costate[i] * self.units[i] / duration,
                Slot::Mass => point.mass_costate * self.mass_unit / duration,
                Slot::Date(date) => date.of(date_costates),
            }),
        }
    }

    /// The inverse of [`Self::scaled`], but for the longitude's costate, which is left at zero.
    pub fn point(&self, state: &DVector<f64>, costate: &DVector<f64>, duration: f64) -> PhasePoint {
        let own = PhaseVector {
            x: std::array::from_fn(|i| state[i] * self.units[i]),
            costate: std::array::from_fn(|i| costate[i] / self.units[i] * duration),
            mass: self.mass(state),
            mass_costate: costate[MASS] / self.mass_unit * duration,
            time: self.time(state),
        };
        match self.cut {
            Cut::Time(_) => own.as_cartesian().to_elements(self.mu),
            Cut::Longitude => {
                let mut point = own.as_elements();
                (point.x.L, point.costate.L) = (self.longitude, 0.0);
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
