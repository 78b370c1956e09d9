//! Counting a flight's true longitude through whole turns.
//!
//! The integrator keeps L within half a turn of zero, where its sine is exact, and Cartesian flight
//! has no L at all. There the turns are counted by the angle swept, which, unlike the longitude
//! itself, does not jump where the elements are singular.

use std::f64::consts::TAU;

use super::Stop;

/// The count along one arc about one centre, in radians.
#[derive(Clone, Copy, Debug)]
pub(super) struct Winding {
    /// The whole turns that have been taken off the integrator's longitude.
    pub turns: f64,
    /// The counted longitude at which the arc began.
    pub origin: f64,
    pub is_cartesian: bool,
}

impl Winding {
    /// For an arc that begins at this longitude.
    pub fn new(longitude: f64, stop: Stop, is_cartesian: bool) -> Self {
        let Stop::Longitude { origin, .. } = stop else {
            return Self { turns: 0.0, origin: longitude, is_cartesian };
        };
        let turns = ((origin - longitude) / TAU).round() * TAU;
        Self { turns, origin: if is_cartesian { origin } else { longitude + turns }, is_cartesian }
    }

    /// Ends Cartesian flight that has swept this angle, where the elements have this longitude.
    pub fn settle(&mut self, swept: f64, longitude: f64) {
        if std::mem::take(&mut self.is_cartesian) {
            self.turns = ((self.origin + swept - longitude) / TAU).round() * TAU;
        }
    }
}
