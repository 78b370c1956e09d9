//! The limits that a flight team puts on the engine.

use crate::astro::Window;

/// When the engine must be off, and how it ages.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Operations {
    /// The share of its thrust that it loses in a year from departure.
    pub degradation_per_year: f64,
    pub first_coast_s: f64,
    pub last_coast_s: f64,
    /// In order, and apart.
    pub coasts: Vec<Window>,
    pub every: Option<Routine>,
}

/// A coast that ends each period of the flight, counted from departure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Routine {
    pub period_s: f64,
    pub coast_s: f64,
}

impl Operations {
    pub fn count_from_departure(&self) -> bool {
        self.degradation_per_year > 0.0 || self.first_coast_s > 0.0 || self.every.is_some()
    }

    pub fn count_from_arrival(&self) -> bool {
        self.last_coast_s > 0.0
    }
}
