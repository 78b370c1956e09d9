//! The limits that a flight team puts on the engine.

use crate::astro::{DAY_S, Epoch, Window};

const YEAR_S: f64 = 365.25 * DAY_S;

/// When the engine must be off, and how it ages.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Operations {
    /// The share of its thrust that the engine loses in each year from departure, compounding.
    pub degradation_per_year: f64,
    pub first_coast_s: f64,
    pub last_coast_s: f64,
    /// Dated coasts, in order and apart.
    pub coasts: Vec<Window>,
    pub every: Option<Routine>,
}

/// A coast that ends each period.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Routine {
    pub period_s: f64,
    pub coast_s: f64,
    /// When the first period starts, if not at departure.
    pub from: Option<Epoch>,
}

impl Routine {
    /// The share of the time that the routine leaves to the engine.
    pub fn duty_cycle(&self) -> f64 {
        1.0 - self.coast_s / self.period_s
    }
}

impl Operations {
    pub fn is_unlimited(&self) -> bool {
        *self == Self::default()
    }

    pub fn count_from_departure(&self) -> bool {
        self.degradation_per_year > 0.0
            || self.first_coast_s > 0.0
            || self.every.is_some_and(|routine| routine.from.is_none())
    }

    pub fn count_from_arrival(&self) -> bool {
        self.last_coast_s > 0.0
    }

    /// The rate in a thrust that falls as exp(−rate t).
    pub fn decay_per_s(&self) -> f64 {
        -(-self.degradation_per_year).ln_1p() / YEAR_S
    }

    /// The share of its first thrust that the engine has this long after departure.
    pub fn thrust_share(&self, age_s: f64) -> f64 {
        (-self.decay_per_s() * age_s).exp()
    }

    /// The forced coasts within a flight, in order and apart.
    pub fn coasts_within(&self, flight: Window) -> Vec<Window> {
        let Window { start, end } = flight;
        let mut coasts = self.coasts.clone();
        coasts.push(Window { start, end: start + self.first_coast_s });
        coasts.push(Window { start: end + -self.last_coast_s, end });
        if let Some(Routine { period_s, coast_s, from }) = self.every {
            let from = from.unwrap_or(start);
            let first = ((start - from) / period_s).max(1.0) as u32;
            let ends = (first..).map(|count| from + f64::from(count) * period_s);
            let routine = ends.map(|end| Window { start: end + -coast_s, end });
            coasts.extend(routine.take_while(|coast| coast.start < end));
        }
        let within = coasts.into_iter().filter_map(|coast| coast.overlap(flight));
        Window::merged(within.filter(|coast| coast.length_s() > 0.0).collect())
    }
}
