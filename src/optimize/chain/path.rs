//! A chain of segments, and one path along it.

use nalgebra::DVector;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::optimize::Bounds;

/// States and the cost are scaled to change by about one along the whole chain.
///
/// A control is as long as the state at its segment's end. It holds [`Self::COSTATES`] costates,
/// which can be scaled together without moving the segment; the last of them steers little or not
/// at all, as a mass's does. The last segment may have one more value, its length. The last value
/// of its end is then the coordinate that the length moves.
pub(crate) trait Chain: Sync {
    const COSTATES: usize;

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
    /// The change of the last segment's length over which the cost may be far from quadratic.
    fn wavelength(&self) -> f64;
    /// Changes of the cost under this may be the integrator's.
    fn noise(&self) -> f64;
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

/// What came of an iteration.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Status {
    Going,
    /// The cost is least for these multipliers, and they have been moved.
    Repriced,
    Converged,
    /// It can make no headway.
    Stuck,
}

/// The segments, and all that the methods keep between iterations.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Path {
    pub starts: Vec<Start>,
    pub arcs: Vec<Arc>,
    /// Those of each segment's conditions.
    pub multipliers: Vec<DVector<f64>>,
    /// The weight on the square of a condition in the augmented Lagrangian.
    pub penalty: f64,
    /// How many of the first segments are left as they are.
    pub held: usize,
    /// What the last step was expected to take off the cost.
    pub gain: f64,
    /// What the last few steps did take off, the older ones counting less.
    pub(super) recent_gain: f64,
    pub(super) damping: Damping,
}

/// What keeps a step downhill and short.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Damping {
    /// The weight on moving a node.
    pub stiffness: f64,
    /// The most that a free parameter may move, or the last segment's length in wavelengths.
    pub reach: f64,
}

impl Damping {
    pub const STIFFNESS: Bounds = (1e-9, 1e5);
    const FIRST: Self = Self { stiffness: 0.1, reach: 0.5 };

    /// Shortens steps by about this factor.
    pub fn scale(&mut self, factor: f64) {
        self.stiffness = (self.stiffness * factor).max(Self::STIFFNESS.0);
        self.reach = (self.reach / factor.sqrt()).clamp(1e-4, 1.0);
    }
}

impl Path {
    /// With no segments yet.
    pub fn new(penalty: f64) -> Self {
        let (starts, arcs, multipliers) = Default::default();
        let (held, gain, recent_gain, damping) = (0, 1.0, 1.0, Damping::FIRST);
        Self { starts, arcs, multipliers, penalty, held, gain, recent_gain, damping }
    }

    /// Flies each segment from its own start, so there may be gaps.
    pub fn flown(self, chain: &impl Chain) -> Option<Self> {
        let fly = |(segment, start)| chain.fly(segment, start);
        let arcs = self.starts.par_iter().enumerate().map(fly).collect::<Option<_>>()?;
        Some(Self { arcs, ..self })
    }

    /// With the last segment longer by this much.
    pub fn lengthened(&self, chain: &impl Chain, by: f64) -> Option<Self> {
        let (mut path, last) = (self.clone(), self.last());
        *path.starts[last].control.as_mut_slice().last_mut()? += by;
        path.arcs[last] = chain.fly(last, &path.starts[last])?;
        Some(path)
    }

    /// Forgets how the steps have gone, for another method or another neighbourhood.
    pub fn restart(&mut self) {
        self.recent_gain = 1.0;
        self.damping.stiffness = self.damping.stiffness.clamp(1e-5, Damping::FIRST.stiffness);
        self.damping.reach = Damping::FIRST.reach;
    }

    /// The number of the last segment.
    pub fn last(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn end(&self) -> &DVector<f64> {
        &self.arcs[self.last()].end
    }

    pub fn cost(&self, chain: &impl Chain) -> f64 {
        let [first, last] = chain.slopes();
        first.dot(&self.starts[0].state) + last.dot(self.end())
    }

    /// How far each segment but the last ends from the next one's start.
    pub fn gaps(&self) -> impl Iterator<Item = DVector<f64>> {
        self.arcs.iter().zip(&self.starts[1..]).map(|(arc, next)| &arc.end - &next.state)
    }

    pub(super) fn note_gain(&mut self, expected: f64, gained: f64) {
        (self.gain, self.recent_gain) = (expected, 0.5 * self.recent_gain.min(0.5) + gained.abs());
    }
}
