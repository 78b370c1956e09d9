//! What the methods ask of a problem.

use nalgebra::DVector;
use serde::{Deserialize, Serialize};

use crate::optimize::Bounds;

/// States and the cost are scaled to change by about one along the whole chain.
///
/// A control is as long as the state at its segment's end. It holds [`Costates`], which can be
/// scaled together without moving the segment. The last segment may have one more value, its
/// length. The last value of its end is then the coordinate that the length moves.
pub(crate) trait Chain: Sync {
    fn costates(&self) -> Costates;
    /// Flies one segment.
    fn fly(&self, segment: usize, start: &Start) -> Option<Arc>;
    /// Flies close neighbours, so that their differences are smooth. It may be less exact.
    fn fly_neighbours(&self, segment: usize, starts: &[Start]) -> Option<Vec<Arc>>;
    /// Those of the first state, which holds the parameters that the first end leaves free.
    fn bounds(&self) -> Vec<Bounds>;
    /// The cost is linear in the first state and the last, with these gradients.
    fn slopes(&self) -> [DVector<f64>; 2];
    /// At a segment's end. The last segment's must be zero, and the others' no more than zero.
    fn conditions(&self, segment: usize, state: &DVector<f64>) -> DVector<f64>;
    /// That of a finite difference in a state.
    fn step(&self) -> f64;
    /// The turn of the costates, in radians and up to one, over which a segment is smooth.
    fn grain(&self) -> f64 {
        1.0
    }
    /// The change of the last segment's length over which the cost may be far from quadratic.
    fn wavelength(&self) -> f64;
    /// Changes of the cost under this may be the integrator's.
    fn noise(&self) -> f64;
}

/// How many costates a control holds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Costates {
    /// Those that come first, whose ratios move the segment.
    pub steering: usize,
    /// Those that move it little or not at all, as a mass's does at full thrust.
    pub passive: usize,
}

/// How a segment starts.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Start {
    pub state: DVector<f64>,
    pub control: DVector<f64>,
}

/// A segment as flown.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Arc {
    /// The gradient of the cost over the start's state, for which the steering would be best.
    pub first_costate: DVector<f64>,
    /// The same over the end's.
    pub last_costate: DVector<f64>,
    pub end: DVector<f64>,
}
