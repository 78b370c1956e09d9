//! One path along a chain of segments.

use nalgebra::DVector;
use serde::{Deserialize, Serialize};

use super::problem::{Arc, Chain, Start};
use super::segment::Segment;
use crate::optimize::Bounds;

/// What came of an iteration.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Status {
    Going,
    /// The augmented Lagrangian was least for its multipliers, which have now been updated.
    InnerMinimum,
    Converged,
    /// No step makes headway.
    Stuck,
}

/// The segments, and all that the methods keep between iterations.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Path {
    pub starts: Vec<Start>,
    pub arcs: Vec<Arc>,
    /// The multipliers of the conditions at each segment's end.
    pub multipliers: Vec<DVector<f64>>,
    /// Each segment's derivatives, while they still serve.
    pub(super) linearisations: Vec<Option<Linearisation>>,
    /// The weight on the square of a condition in the augmented Lagrangian.
    pub penalty: f64,
    /// How often the multipliers have been updated since the penalty became the greatest.
    pub(super) updates_at_limit: u32,
    /// How many of the first segments the methods leave as they are.
    pub frozen: usize,
    /// What the last step was expected to take off the cost.
    pub gain: f64,
    /// What the last few steps did take off the cost, the older ones counting less. `None` before the first.
    pub(super) recent_gain: Option<f64>,
    pub(super) damping: Damping,
}

/// A segment's derivatives, and the point at which they were taken. A checkpoint holds only the
/// point, since they come out the same when they are taken there again.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Linearisation {
    pub start: Start,
    pub end: DVector<f64>,
    #[serde(skip)]
    pub segment: Option<std::sync::Arc<Segment>>,
}

/// What keeps a step downhill and short.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Damping {
    /// Levenberg's weight on the square of each node's move.
    pub regularisation: f64,
    /// The most that a free parameter may move, or the last segment's length in wavelengths.
    pub trust_radius: f64,
}

impl Damping {
    pub const REGULARISATION: Bounds = (1e-9, 1e5);
    const FIRST: Self = Self { regularisation: 0.1, trust_radius: 0.5 };

    /// Shortens steps by about this factor.
    pub fn scale(&mut self, factor: f64) {
        self.regularisation = (self.regularisation * factor).max(Self::REGULARISATION.0);
        self.trust_radius = (self.trust_radius / factor.sqrt()).clamp(1e-4, 1.0);
    }
}

impl Path {
    /// A path with no segments yet.
    pub fn new(penalty: f64) -> Self {
        Self {
            starts: Vec::new(),
            arcs: Vec::new(),
            multipliers: Vec::new(),
            linearisations: Vec::new(),
            penalty,
            updates_at_limit: 0,
            frozen: 0,
            gain: 1.0,
            recent_gain: None,
            damping: Damping::FIRST,
        }
    }

    /// Flies each segment from its own start, so there may be gaps. The failure is that of the
    /// first segment that has one, on any number of threads.
    pub fn flown<C: Chain>(self, chain: &C) -> Result<Self, C::Failure> {
        let arcs = chain.fly_apart(&Vec::from_iter(self.starts.iter().enumerate()));
        Ok(Self { arcs: arcs.into_iter().collect::<Result<_, _>>()?, ..self })
    }

    /// Puts a node, with this many conditions, in a segment. The arcs are left as they were.
    pub fn split(&mut self, segment: usize, start: Start, conditions: usize) {
        self.starts.insert(segment + 1, start);
        self.multipliers.insert(segment, DVector::zeros(conditions));
        self.linearisations.resize(self.starts.len() - 1, None);
        self.linearisations.splice(segment..=segment, [None, None]);
    }

    /// Takes out the node at a segment's end, and gives it with its multipliers.
    pub fn merge(&mut self, segment: usize) -> (Start, DVector<f64>) {
        self.linearisations.resize(self.starts.len(), None);
        self.linearisations.splice(segment..=segment + 1, [None]);
        (self.starts.remove(segment + 1), self.multipliers.remove(segment))
    }

    /// Drops the derivatives, as is needed when the chain has changed.
    pub fn drop_derivatives(&mut self) {
        self.linearisations.clear();
    }

    /// The path with its last segment longer by this much.
    pub fn lengthened<C: Chain>(&self, chain: &C, by: f64) -> Result<Self, C::Failure> {
        let (mut path, last) = (self.clone(), self.last());
        let control = &mut path.starts[last].control;
        let length = control.len() - 1;
        control[length] += by;
        path.linearisations.truncate(last);
        path.arcs[last] = chain.fly(last, &path.starts[last])?;
        Ok(path)
    }

    /// Forgets how the steps have gone, for another method or another neighbourhood.
    pub fn reset_damping(&mut self) {
        let Damping { regularisation, trust_radius } = Damping::FIRST;
        let regularisation = self.damping.regularisation.clamp(1e-5, regularisation);
        (self.damping, self.recent_gain) = (Damping { regularisation, trust_radius }, None);
    }

    /// Damps the next steps as heavily as the first, for a path that is far from its minimum again.
    pub fn restart_damping(&mut self) {
        (self.damping, self.recent_gain) = (Damping::FIRST, None);
    }

    /// Lets the next step go as far as its model says, as suits a problem that is nearly linear.
    pub fn undamp(&mut self) {
        self.damping.regularisation = 1e-4;
    }

    /// Lowers the penalty to this, if it is higher. After a change to the problem, a high penalty
    /// would make the descent meet the conditions at any cost.
    pub fn limit_penalty(&mut self, most: f64) {
        self.penalty = self.penalty.min(most);
    }

    /// The number of the last segment.
    pub fn last(&self) -> usize {
        self.starts.len() - 1
    }

    /// The last state.
    pub fn end(&self) -> &DVector<f64> {
        &self.arcs[self.last()].end
    }

    pub fn cost(&self, chain: &impl Chain) -> f64 {
        let [first, last] = chain.cost_gradients();
        first.dot(&self.starts[0].state) + last.dot(self.end())
    }

    /// How far each segment but the last ends from the next one's start.
    pub fn gaps(&self) -> impl Iterator<Item = DVector<f64>> {
        self.arcs.iter().zip(&self.starts[1..]).map(|(arc, next)| &arc.end - &next.state)
    }

    pub(super) fn note_gain(&mut self, expected: f64, gained: f64) {
        let recent = 0.5 * self.recent_gain().min(0.5) + gained.abs();
        (self.gain, self.recent_gain) = (expected, Some(recent));
    }

    /// What the last few steps gained, or else the whole cost.
    pub(super) fn recent_gain(&self) -> f64 {
        self.recent_gain.unwrap_or(1.0)
    }
}
