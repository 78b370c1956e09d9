//! What a mission's operating limits leave of the engine, along one solution's dates.

use crate::astro::{DAY_S, Window};
use crate::dynamics::Direction;
use crate::mission::Problem;
use crate::nodes::Decision;

/// The limits of one flight. Times are in seconds flown from the anchor.
#[derive(Debug)]
pub(super) struct Limits {
    /// The forced coasts, in order and apart.
    coasts_s: Vec<[f64; 2]>,
    departure_s: f64,
    /// The share of the thrust that is left after a year.
    yearly: f64,
}

impl Limits {
    pub fn new(problem: &Problem, &Decision { epoch, flight_time_s, .. }: &Decision) -> Self {
        let (start, end, departure_s) = match problem.direction {
            Direction::Forward => (epoch, epoch + flight_time_s, 0.0),
            Direction::Backward => (epoch + -flight_time_s, epoch, flight_time_s),
        };
        let flown_s = |coast: Window| {
            let [a, b] = [coast.start, coast.end].map(|edge| (edge - epoch).abs());
            [a.min(b), a.max(b)]
        };
        let coasts = problem.operations.coasts_within(Window { start, end });
        let mut coasts_s = Vec::from_iter(coasts.into_iter().map(flown_s));
        coasts_s.sort_by(|a, b| a[0].total_cmp(&b[0]));
        Self { coasts_s, departure_s, yearly: 1.0 - problem.operations.degradation_per_year }
    }

    /// Whether the engine may run from this time on, and until when that holds.
    pub fn allow(&self, flown_s: f64) -> (bool, f64) {
        match self.coasts_s.get(self.coasts_s.partition_point(|&[_, to]| to <= flown_s)) {
            Some(&[from, to]) if from <= flown_s => (false, to),
            Some(&[from, _]) => (true, from),
            None => (true, f64::INFINITY),
        }
    }

    /// The share of its thrust that age has left.
    pub fn strength(&self, flown_s: f64) -> f64 {
        self.yearly.powf((flown_s - self.departure_s).abs() / (365.25 * DAY_S))
    }
}
