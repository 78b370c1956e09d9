//! One path along a chain of segments.

use nalgebra::DVector;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::segment::Segment;
use super::system::{Arc, Chain, Start};
use crate::optimize::Bounds;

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
    /// Where each segment's derivatives were taken, if they still serve.
    pub(super) bases: Vec<Option<Base>>,
    /// The weight on the square of a condition in the augmented Lagrangian.
    pub penalty: f64,
    /// How often the multipliers have been moved since it became the greatest.
    pub(super) swings: u32,
    /// How many of the first segments are left as they are.
    pub held: usize,
    /// What the last step was expected to take off the cost.
    pub gain: f64,
    /// What the last few steps did take off, the older ones counting less.
    pub(super) recent_gain: f64,
    pub(super) damping: Damping,
}

/// A segment's derivatives, and the point that they belong to. They are not stored: taken again
/// there, they come out the same.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Base {
    pub start: Start,
    pub end: DVector<f64>,
    #[serde(skip)]
    pub segment: Option<std::sync::Arc<Segment>>,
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
        let (starts, arcs, multipliers, bases) = Default::default();
        let (held, gain, recent_gain, damping) = (0, 1.0, 1.0, Damping::FIRST);
        Self {
            starts,
            arcs,
            multipliers,
            bases,
            penalty,
            swings: 0,
            held,
            gain,
            recent_gain,
            damping,
        }
    }

    /// Flies each segment from its own start, so there may be gaps.
    pub fn flown(self, chain: &impl Chain) -> Option<Self> {
        let fly = |(segment, start)| chain.fly(segment, start);
        let arcs = self.starts.par_iter().enumerate().map(fly).collect::<Option<_>>()?;
        Some(Self { arcs, ..self })
    }

    /// Puts a node, with one condition, in a segment. The arcs are left as they were.
    pub fn split(&mut self, segment: usize, start: Start) {
        self.starts.insert(segment + 1, start);
        self.multipliers.insert(segment, DVector::zeros(1));
        self.bases.resize(self.starts.len() - 1, None);
        self.bases.splice(segment..=segment, [None, None]);
    }

    /// Takes out the node at a segment's end, and gives it with its multipliers.
    pub fn merge(&mut self, segment: usize) -> (Start, DVector<f64>) {
        self.bases.resize(self.starts.len(), None);
        self.bases.splice(segment..=segment + 1, [None]);
        (self.starts.remove(segment + 1), self.multipliers.remove(segment))
    }

    /// Drops the derivatives, as when the chain has changed.
    pub fn forget(&mut self) {
        self.bases.clear();
    }

    /// With the last segment longer by this much.
    pub fn lengthened(&self, chain: &impl Chain, by: f64) -> Option<Self> {
        let (mut path, last) = (self.clone(), self.last());
        *path.starts[last].control.as_mut_slice().last_mut()? += by;
        path.bases.truncate(last);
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
