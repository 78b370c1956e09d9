//! Newton's method on all the nodes at once.
//!
//! Each step is followed by others that only restore the conditions, so that costs can be compared
//! and feasibility never waits on a direction in which the cost is flat or rough.

use nalgebra::DVector;
use rayon::prelude::*;

use super::conditions::Aim;
use super::path::{Chain, Damping, Path, Start, Status};
use super::segment::Segment;
use super::sweep::{Model, Plan};

/// Restoring steps keep out of flat directions, along which the conditions curve.
const RESTORING: Damping = Damping { stiffness: 1e-2, reach: 1.0 };
/// Within this of the conditions, the Lagrangian is the cost to within its noise.
const NEAR: f64 = 1e-7;
/// A smooth problem goes on to this gain, which costs a step or two more.
const NEGLIGIBLE: f64 = 1e-11;

impl Path {
    /// The norm of the gaps and of the conditions that bind.
    pub fn infeasibility(&self, chain: &impl Chain) -> f64 {
        let misses = (0..self.starts.len()).map(|segment| self.misses(chain, segment));
        self.gaps().chain(misses).map(|part| part.norm_squared()).sum::<f64>().sqrt()
    }

    /// What the cost would be without the gaps and the misses, to first order.
    pub fn lagrangian(&self, chain: &impl Chain) -> f64 {
        let gaps = self.gaps().zip(&self.arcs).map(|(gap, arc)| gap.dot(&arc.last_costate));
        let misses =
            self.multipliers.iter().enumerate().map(|(i, v)| v.dot(&self.misses(chain, i)));
        self.cost(chain) + gaps.chain(misses).sum::<f64>()
    }

    /// One iteration. It has converged once the conditions hold and there is no gain of
    /// `tolerance` in sight. The segments are then joined exactly.
    pub fn newton(&mut self, chain: &impl Chain, tolerance: f64) -> Status {
        let Some(segments) = self.linearise(chain) else { return Status::Stuck };
        let before = self.infeasibility(chain);
        if before > NEAR {
            *self = self.restored(chain, &segments, NEAR);
            let closer = self.infeasibility(chain) < 0.8 * before;
            return if closer { Status::Going } else { Status::Stuck };
        }
        let path = self.clone();
        let model = Model::new(chain, &path, &segments, Aim::Solve);
        let (cost, noise, mut damping) = (self.lagrangian(chain), chain.noise(), self.damping);
        let (expected, gained) = loop {
            let Some(plan) = model.plan(&mut damping) else { return Status::Stuck };
            let trial = model.shift(&plan, 1.0).map(|mut trial| {
                trial.multipliers = model.multipliers(&plan);
                trial.restored(chain, &segments, NEAR)
            });
            let trial = trial.filter(|trial| trial.infeasibility(chain) <= NEAR);
            let expected = plan.gain.abs();
            if let Some(trial) = trial
                && let gained = cost - trial.lagrangian(chain)
                && (gained > 0.1 * expected || expected < noise && gained > -noise)
            {
                damping.scale(if expected < noise || gained > 0.5 * expected { 0.1 } else { 1.0 });
                *self = trial;
                break (expected, gained);
            }
            // What the model promises at this damping cannot be had, and is not worth having.
            if expected < 0.03 * tolerance {
                self.recent_gain = 0.0;
                break (expected, 0.0);
            }
            damping.stiffness = damping.stiffness.max(1e-5);
            damping.scale(8.0);
        };
        let converging = expected < 0.1 * self.gain && expected > NEGLIGIBLE;
        self.damping = damping;
        self.note_gain(expected, gained);
        let spent = self.recent_gain < 0.3 * tolerance || damping.stiffness < 1e-5;
        if expected > tolerance || converging && gained != 0.0 || !spent {
            return Status::Going;
        }
        *self = self.restored(chain, &segments, 0.0);
        let model = Model::new(chain, self, &segments, Aim::Restore);
        let joined = model.plan(&mut { RESTORING }).and_then(|plan| model.follow(&plan, 1.0));
        joined.map_or(Status::Stuck, |joined| {
            *self = joined;
            Status::Converged
        })
    }

    /// For each of these changes to the last segment's length: the least cost that the model sees
    /// near there, and how much of that figure rests on the model.
    pub fn foresee(&self, chain: &impl Chain, changes: &[f64]) -> Vec<Option<(f64, f64)>> {
        let Some(segments) = self.linearise(chain) else { return Vec::new() };
        let foresee = |&change: &f64| {
            let (path, mut segments, last) =
                (self.lengthened(chain, change)?, segments.clone(), self.last());
            segments[last] = Segment::new(chain, last, &path.starts[last])?;
            let model = Model::new(chain, &path, &segments, Aim::Solve);
            let plan = model.plan(&mut Damping { stiffness: 1e-6, reach: 0.5 })?;
            let terms = &model.terms[last];
            let mending = 0.5 * terms.repricing(&plan.ends[last]).dot(&terms.values);
            Some((path.lagrangian(chain) - plan.gain + mending, plan.gain.abs() + mending.abs()))
        };
        changes.par_iter().map(foresee).collect()
    }

    /// As near the conditions as these derivatives lead, or within `enough` of them.
    fn restored(&self, chain: &impl Chain, segments: &[Segment], enough: f64) -> Self {
        let (mut path, mut left) = (self.clone(), self.infeasibility(chain));
        for _ in 0..12 {
            if left <= enough {
                break;
            }
            let model = Model::new(chain, &path, segments, Aim::Restore);
            let Some(plan) = model.plan(&mut { RESTORING }) else { break };
            let shares: &[f64] = if left > NEAR { &[1.0, 0.3] } else { &[1.0] };
            let trials = shares.iter().filter_map(|&share| model.shift(&plan, share));
            let mut trials = trials.map(|trial| (trial.infeasibility(chain), trial));
            let Some(closer) = trials.find(|(now, _)| *now < 0.8 * left) else { break };
            (left, path) = closer;
        }
        path
    }
}

impl<C: Chain> Model<'_, C> {
    /// Moves every node by this share of a plan's step, and flies the segments apart.
    fn shift(&self, plan: &Plan, share: f64) -> Option<Path> {
        let gaps = self.path.gaps().zip(&plan.ends).map(|(gap, moved)| gap + moved);
        let strays = [plan.first.clone()].into_iter().chain(gaps);
        let start = |(i, strayed): (usize, DVector<f64>)| {
            let (old, moves) = (&self.path.starts[i], plan.policies[i].moves(1.0, &strayed));
            let control = self.segments[i].steer(&old.control, &(moves * share));
            Start { state: &old.state + strayed * share, control }
        };
        Path { starts: strays.enumerate().map(start).collect(), ..self.path.clone() }
            .flown(self.chain)
    }

    /// Those that go with a plan. A condition that binds no more has none.
    fn multipliers(&self, plan: &Plan) -> Vec<DVector<f64>> {
        let moved = |(i, old): (usize, &DVector<f64>)| {
            let new = old + self.terms[i].repricing(&plan.ends[i]);
            let binds = |price: f64, miss: f64| if miss == 0.0 { 0.0 } else { price.max(0.0) };
            if i == self.path.last() { new } else { new.zip_map(&self.terms[i].values, binds) }
        };
        self.path.multipliers.iter().enumerate().map(moved).collect()
    }
}
