//! The quantities by which events are foreseen.

use crate::dynamics::Lanes;

/// A quantity and its rate over s.
#[derive(Clone, Copy, Debug)]
pub(super) struct Monitor<L = f64> {
    pub value: L,
    pub rate: L,
}

impl<L: Lanes> Monitor<L> {
    #[inline(always)]
    pub fn get(&self, lane: usize) -> Monitor {
        Monitor { value: self.value.get(lane), rate: self.rate.get(lane) }
    }

    pub fn set(&mut self, lane: usize, monitor: Monitor) {
        self.value.set(lane, monitor.value);
        self.rate.set(lane, monitor.rate);
    }

    /// The least value over a step that led here, from the cubic through both ends.
    #[inline(always)]
    pub fn least_since(self, before: Self, step: L) -> L {
        let (x, rise) = (before.rate / (before.rate - self.rate), self.value - before.value);
        let rest = -x + 1.0;
        let bow = rest * (before.rate * step - rise) - x * (self.rate * step - rise);
        let least = self.value.min(before.value + x * (rise + rest * bow));
        // Positive if the step went forward, from a fall to a rise.
        let dips = step.min(-before.rate).min(self.rate);
        step.splat(0.0).if_below(dips, least, self.value)
    }
}

impl Monitor {
    pub const ZERO: Self = Self { value: 0.0, rate: 0.0 };
}

/// What a flight's events are read from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Quantity {
    Time,
    Longitude,
    Depth,
    Radius,
    Range,
}

impl Quantity {
    pub const ALL: [Self; 5] =
        [Self::Time, Self::Longitude, Self::Depth, Self::Radius, Self::Range];
}

/// An event that is met where `scale × (quantity − target)` rises through zero.
#[derive(Clone, Copy, Debug)]
pub(super) struct Threshold {
    pub quantity: Quantity,
    pub target: f64,
    pub scale: f64,
}
