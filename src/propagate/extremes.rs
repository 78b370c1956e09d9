//! How low, how near and how deep each lane's flight has been, and how far round.

use super::Regime;
use super::monitor::Monitor;
use super::rules::Rules;
use crate::astro::Body;
use crate::dynamics::{Centre, Lanes};

/// The first three fields are those of [`Ending`](super::Ending).
#[derive(Clone, Copy, Debug)]
pub(super) struct Extremes<L = f64> {
    pub lowest: L,
    pub nearest: L,
    pub deepest: L,
    /// In Cartesian flight, the angle swept since the arc began, and its last rate.
    pub sweep: Monitor<L>,
    /// The distances from the centre and from the other body, as last observed.
    distances: [Monitor<L>; 2],
}

impl Extremes {
    pub const NEW: Self = Self {
        lowest: f64::INFINITY,
        nearest: f64::INFINITY,
        deepest: f64::NEG_INFINITY,
        sweep: Monitor::ZERO,
        distances: [Monitor::ZERO; 2],
    };
}

impl<L: Lanes> Extremes<L> {
    pub fn zero(zero: L) -> Self {
        let monitor = Monitor { value: zero, rate: zero };
        Self { lowest: zero, nearest: zero, deepest: zero, sweep: monitor, distances: [monitor; 2] }
    }

    pub fn get(&self, lane: usize) -> Extremes {
        Extremes {
            lowest: self.lowest.get(lane),
            nearest: self.nearest.get(lane),
            deepest: self.deepest.get(lane),
            sweep: self.sweep.get(lane),
            distances: self.distances.each_ref().map(|distance| distance.get(lane)),
        }
    }

    pub fn set(&mut self, lane: usize, own: &Extremes) {
        self.lowest.set(lane, own.lowest);
        self.nearest.set(lane, own.nearest);
        self.deepest.set(lane, own.deepest);
        self.sweep.set(lane, own.sweep);
        self.distances[0].set(lane, own.distances[0]);
        self.distances[1].set(lane, own.distances[1]);
    }

    /// Takes in the `step` that led to these distances from the two bodies, and to this 1/a.
    #[inline(always)]
    pub fn observe(
        &mut self,
        distances: [Monitor<L>; 2],
        depth: L,
        step: L,
        centre: &Centre<L>,
        rules: &Rules,
    ) {
        let radii = [centre.radius, centre.other_radius];
        for i in 0..2 {
            let least = match rules.regime {
                Regime::Averaged => distances[i].value,
                _ => distances[i].least_since(self.distances[i], step),
            };
            self.lowest = self.lowest.min(least - radii[i]);
        }
        self.distances = distances;
        let is_far =
            centre.select(if rules.far_body == Body::Earth { [1.0, 0.0] } else { [0.0, 1.0] });
        let (zero, deepest) = (step.splat(0.0), self.deepest.if_below(depth, depth, self.deepest));
        self.deepest = zero.if_below(is_far, deepest, self.deepest);
        self.nearest = zero.if_below(is_far, self.nearest, self.nearest.min(distances[1].value));
    }

    /// Adds a step of Cartesian flight, at whose end the angle is swept at this rate.
    #[inline(always)]
    pub fn sweep_on(&mut self, step: L, rate: L) {
        let swept = step * (rate + self.sweep.rate) * 0.5;
        // A lane that has not stepped may have no last rate.
        let swept = step.splat(0.0).if_below(step.abs(), swept, step);
        self.sweep = Monitor { value: self.sweep.value + swept, rate };
    }
}
