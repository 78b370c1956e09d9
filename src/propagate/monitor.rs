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
}

impl Monitor {
    pub const ZERO: Self = Self { value: 0.0, rate: 0.0 };

    /// The least value over a step that led here, from the cubic through both ends.
    #[inline(always)]
    pub fn least_since(self, before: Self, step: f64) -> f64 {
        if !(before.rate < 0.0 && self.rate > 0.0 && step > 0.0) {
            return self.value;
        }
        let (x, rise) = (before.rate / (before.rate - self.rate), self.value - before.value);
        let bow = (1.0 - x) * (before.rate * step - rise) - x * (self.rate * step - rise);
        self.value.min(before.value + x * (rise + (1.0 - x) * bow))
    }
}
