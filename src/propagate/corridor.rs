//! The bounds within which nothing can happen to a flight.
//!
//! Most steps are far from any event, and need no decision but their length. So each lane's
//! [`StepControl`](super::step::StepControl) marks out a corridor, and is asked again only for a step
//! that might leave it. The test is made for every lane at once.

use super::events::Monitors;
use super::monitor::{Monitor, Quantity, Threshold};
use crate::dynamics::Lanes;

/// The least and the greatest value of each [`Quantity`].
pub(super) struct Corridor<L>([[L; 2]; Quantity::ALL.len()]);

impl<L: Lanes> Corridor<L> {
    pub fn new(zero: L) -> Self {
        Self([[zero; 2]; _])
    }

    /// Bounds a lane so that it stays `room` short of each threshold, in that threshold's scale.
    pub fn mark(&mut self, lane: usize, thresholds: impl Iterator<Item = Threshold>, room: f64) {
        let mut all = [[f64::NEG_INFINITY, f64::INFINITY]; Quantity::ALL.len()];
        thresholds.for_each(|Threshold { quantity, target, scale }| {
            let ([low, high], bound) = (&mut all[quantity as usize], target - room / scale);
            if scale > 0.0 { *high = high.min(bound) } else { *low = low.max(bound) }
        });
        for ([low, high], own) in self.0.iter_mut().zip(all) {
            low.set(lane, own[0]);
            high.set(lane, own[1]);
        }
    }

    /// Follows a lane's longitude, from which this angle has been taken.
    pub fn unwind(&mut self, lane: usize, angle: f64) {
        for bound in &mut self.0[Quantity::Longitude as usize] {
            bound.set(lane, bound.get(lane) - angle);
        }
    }

    /// A bit for each lane that is outside, or whose tangent leads outside within this step.
    #[inline(always)]
    pub fn left_within(&self, monitors: &Monitors<L>, step: L) -> u32 {
        let mut lanes = 0;
        for quantity in Quantity::ALL {
            let (Monitor { value, rate }, [low, high]) =
                (*monitors.of(quantity), self.0[quantity as usize]);
            let ahead = rate.mul_add(step, value);
            lanes |= value.min(ahead).lanes_below(low) | high.lanes_below(ahead.max(value));
        }
        lanes
    }
}
