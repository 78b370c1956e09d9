//! How low, how near and how deep a flight has been.

use super::Regime;
use super::events::Monitors;
use super::monitor::Monitor;
use super::rules::Rules;
use crate::astro::Body;
use crate::dynamics::Lanes;

/// The public fields are those of [`Ending`](super::Ending).
#[derive(Clone, Copy, Debug)]
pub(super) struct Extremes {
    pub lowest: f64,
    pub nearest: f64,
    pub deepest: f64,
    /// The distances from the centre and from the other body, as last observed.
    distances: [Monitor; 2],
}

impl Extremes {
    pub const NEW: Self = Self {
        lowest: f64::INFINITY,
        nearest: f64::INFINITY,
        deepest: f64::NEG_INFINITY,
        distances: [Monitor::ZERO; 2],
    };

    /// Takes in the `step` that led a lane to where the monitors find it.
    #[inline(always)]
    pub fn observe<L: Lanes>(
        &mut self,
        monitors: &Monitors<L>,
        lane: usize,
        rules: &Rules,
        centre: Body,
        step: f64,
    ) {
        let distances = [monitors.radius.get(lane), monitors.range.get(lane)];
        for (i, body) in [centre, centre.other()].into_iter().enumerate() {
            let least = match rules.regime {
                Regime::Averaged => distances[i].value,
                _ => distances[i].least_since(self.distances[i], step),
            };
            self.lowest = self.lowest.min(least - rules.radii[body as usize]);
        }
        self.distances = distances;
        if centre == rules.far_body {
            self.deepest = self.deepest.max(monitors.depth.value.get(lane));
        } else {
            self.nearest = self.nearest.min(distances[1].value);
        }
    }
}
