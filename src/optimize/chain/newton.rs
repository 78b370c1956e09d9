//! Newton's method on all the nodes at once.
//!
//! Each step is followed by others that only restore the conditions, so that costs can be compared
//! and feasibility never waits on a direction in which the cost is flat or rough.

use std::iter::once_with;

use nalgebra::DVector;

use super::conditions::Aim;
use super::path::{Damping, Path, Status};
use super::sweep::{Model, Plan};
use super::system::{Chain, Start};
use crate::parallel;

/// Restoring steps keep out of flat directions, along which the conditions curve.
const RESTORING: Damping = Damping { stiffness: 1e-2, reach: 1.0 };
/// Within this of the conditions, the Lagrangian is the cost to within its noise.
const NEAR: f64 = 1e-7;
/// Under this stiffness, what a step is expected to gain is about all that there is.
const SUPPLE: f64 = 1e-4;
/// A smooth problem goes on to a step of this gain, which takes one or two more.
const NEGLIGIBLE: f64 = 3e-8;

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
        self.iterate(chain, tolerance).unwrap_or(Status::Stuck)
    }

    fn iterate(&mut self, chain: &impl Chain, tolerance: f64) -> Option<Status> {
        let (fresh, before) = (self.linearise(chain)?, self.infeasibility(chain));
        if before > NEAR {
            *self = self.clone().restored(chain);
            let left = self.infeasibility(chain);
            if left > NEAR {
                self.forget();
            }
            return (left < 0.8 * before || !fresh).then_some(Status::Going);
        }
        let model = Model::new(chain, self, Aim::Solve)?;
        let (cost, noise, mut damping) = (self.lagrangian(chain), chain.noise(), self.damping);
        let plan = model.plan(&mut damping)?;
        let expected = plan.gain.abs();
        let trial = model.shift(&plan, 1.0).and_then(|mut trial| {
            trial.multipliers = model.multipliers(&plan);
            let trial =
                Some(trial.restored(chain)).filter(|trial| trial.infeasibility(chain) <= NEAR)?;
            let gained = cost - trial.lagrangian(chain);
            (gained > 0.1 * expected || expected < noise && gained > -noise)
                .then_some((trial, gained))
        });
        let converging = expected < 0.1 * self.gain && expected > NEGLIGIBLE;
        let spent = if let Some((trial, gained)) = trial {
            *self = trial;
            self.note_gain(expected, gained);
            let spent = self.recent_gain < 0.3 * tolerance || damping.stiffness <= SUPPLE;
            damping.scale(if gained > 0.5 * expected { 0.1 } else { 1.0 });
            spent && !converging
        } else if expected < 0.03 * tolerance {
            // What the model promises at this damping cannot be had, or is not worth having.
            self.gain = expected;
            true
        } else if fresh {
            damping.stiffness = damping.stiffness.max(1e-5);
            damping.scale(8.0);
            false
        } else {
            self.forget();
            false
        };
        self.damping = damping;
        if expected > tolerance || !spent {
            return Some(Status::Going);
        }
        let mut joined = self.clone();
        for _ in 0..3 {
            let model = Model::new(chain, &joined, Aim::Restore)?;
            joined = model.follow(&model.plan(&mut { RESTORING })?, 1.0)?;
            if joined.infeasibility(chain) <= NEAR {
                *self = joined;
                return Some(Status::Converged);
            }
            joined.forget();
            joined.linearise(chain)?;
        }
        *self = joined;
        Some(Status::Going)
    }

    /// For each of these changes to the last segment's length: the least cost that the model sees
    /// near there, and how much of that figure rests on the model.
    pub fn foresee(&self, chain: &impl Chain, changes: &[f64]) -> Vec<Option<(f64, f64)>> {
        let (mut base, last) = (self.clone(), self.last());
        base.linearise(chain);
        let foresee = |&change: &f64| {
            let mut path = base.lengthened(chain, change)?;
            path.linearise(chain)?;
            let model = Model::new(chain, &path, Aim::Solve)?;
            let plan = model.plan(&mut Damping { stiffness: 1e-6, reach: 0.5 })?;
            let terms = &model.terms[last];
            let mending = 0.5 * terms.repricing(&plan.ends[last]).dot(&terms.values);
            Some((path.lagrangian(chain) - plan.gain + mending, plan.gain.abs() + mending.abs()))
        };
        parallel::map(changes, foresee)
    }

    /// As near the conditions as its derivatives lead.
    fn restored(self, chain: &impl Chain) -> Self {
        let (mut left, mut path) = (self.infeasibility(chain), self);
        for _ in 0..8 {
            let model = Some(&path)
                .filter(|_| left > NEAR)
                .and_then(|path| Model::new(chain, path, Aim::Restore));
            let Some(model) = model else { break };
            let Some(plan) = model.plan(&mut { RESTORING }) else { break };
            let trials = [1.0, 0.3].into_iter().filter_map(|share| model.shift(&plan, share));
            let trials = trials.chain(once_with(|| model.follow(&plan, 1.0)).flatten());
            let mut trials = trials.map(|trial| (trial.infeasibility(chain), trial));
            let Some(closer) = trials.find(|(now, _)| *now < 0.8 * left) else { break };
            drop(trials);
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
            let new = new.component_mul(&self.terms[i].binding);
            if i == self.path.last() { new } else { new.map(|price| price.max(0.0)) }
        };
        self.path.multipliers.iter().enumerate().map(moved).collect()
    }
}
