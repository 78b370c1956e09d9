//! Counting a flight's true longitude through whole turns.
//!
//! The integrator keeps L within half a turn of zero, where its sine is exact, and Cartesian flight
//! has no L at all. There the turns are counted by the angle swept, which, unlike the longitude
//! itself, does not jump where the elements are singular.

use std::f64::consts::TAU;

use super::Stop;
use super::monitor::Monitor;

/// The count along one arc about one centre, in radians.
#[derive(Clone, Copy, Debug)]
pub(super) struct Winding {
    /// The whole turns that have been taken off the integrator's longitude.
    pub turns: f64,
    /// The counted longitude at which the arc began.
    origin: f64,
    /// In Cartesian flight, the angle swept since the arc began and its last rate.
    sweep: Option<Monitor>,
}

impl Winding {
    /// For an arc that begins at this longitude.
    pub fn new(longitude: f64, stop: Stop, is_cartesian: bool) -> Self {
        let sweep = is_cartesian.then_some(Monitor::ZERO);
        let Stop::Longitude { origin, .. } = stop else {
            return Self { turns: 0.0, origin: longitude, sweep };
        };
        let turns = ((origin - longitude) / TAU).round() * TAU;
        Self { turns, origin: if is_cartesian { origin } else { longitude + turns }, sweep }
    }

    #[inline(always)]
    pub fn is_cartesian(&self) -> bool {
        self.sweep.is_some()
    }

    /// Adds a step of Cartesian flight, at whose end the angle is swept at this rate.
    #[inline(always)]
    pub fn advance(&mut self, step: f64, rate: f64) {
        if let Some(sweep) = &mut self.sweep {
            *sweep = Monitor { value: sweep.value + step * rate.midpoint(sweep.rate), rate };
        }
    }

    /// In Cartesian flight, the angle still to be swept to a counted longitude.
    #[inline(always)]
    pub fn left_to(&self, longitude: f64) -> Option<f64> {
        self.sweep.map(|sweep| longitude - self.origin - sweep.value)
    }

    /// Ends Cartesian flight, where the elements have this longitude.
    pub fn settle(&mut self, longitude: f64) {
        if let Some(sweep) = self.sweep.take() {
            self.turns = ((self.origin + sweep.value - longitude) / TAU).round() * TAU;
        }
    }
}
