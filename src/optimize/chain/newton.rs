//! Newton's method on all the nodes at once.
//!
//! Each step is followed by others that only restore the conditions, as in Miele's
//! gradient-restoration method. Costs can then be compared, and feasibility never waits on a
//! direction in which the cost is flat or rough.

use std::iter::once_with;

use nalgebra::DVector;

use super::conditions::{Purpose, projected};
use super::path::{Damping, Path, Status};
use super::problem::{Chain, Start, Stepped};
use super::riccati::{Derivatives, Model, Plan};
use crate::parallel;

/// Restoring steps keep out of flat directions, along which the conditions curve.
const RESTORING: Damping = Damping { regularisation: 1e-2, trust_radius: 1.0 };
/// The factors on their regularisation that are tried in turn.
const RESTORING_FACTORS: [f64; 3] = [1.0, 1e2, 1e4];
/// Within this of the conditions, the Lagrangian is the cost to within its noise.
pub(crate) const FEASIBLE: f64 = 1e-7;
/// Under this regularisation, what a step is expected to gain is about all that there is.
const LIGHT_REGULARISATION: f64 = 1e-4;
/// A smooth problem goes on to a step of this gain, which takes one or two more.
const NEGLIGIBLE_GAIN: f64 = 3e-8;
/// A step is far outside its model if it changes the Lagrangian by this many times what it should.
const UNFORESEEN: f64 = 10.0;
/// Gaps and misses that are wider than this take many steps to restore.
const WIDE_GAP: f64 = 1e-3;
/// The most that the last step may have promised, in tolerances, where no further one can be taken.
const ROUGH_GAIN: f64 = 10.0;
/// The shares of a step that are tried from a path with wide gaps, and the factor on the damping after each.
const DAMPED_SHARES: [(f64, f64); 4] = [(1.0, 0.25), (0.5, 1.0), (0.25, 2.0), (0.1, 6.0)];

/// What the quadratic model expects of a path.
#[derive(Clone, Copy)]
pub(crate) struct Prediction {
    /// The least cost with the conditions met.
    pub cost: f64,
    /// How much of that figure rests on the model.
    pub uncertainty: f64,
}

impl Path {
    /// The norm of the gaps and of the conditions that bind.
    pub fn infeasibility(&self, chain: &impl Chain) -> f64 {
        let misses = (0..self.starts.len()).map(|segment| self.misses(chain, segment));
        self.gaps().chain(misses).map(|part| part.norm_squared()).sum::<f64>().sqrt()
    }

    /// The segment whose end is furthest from the next start and from its conditions.
    pub fn least_feasible_segment(&self, chain: &impl Chain) -> usize {
        let gaps = self.gaps().map(|gap| gap.norm_squared()).chain([0.0]);
        let misses =
            gaps.enumerate().map(|(i, gap)| (i, gap + self.misses(chain, i).norm_squared()));
        misses.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(segment, _)| segment)
    }

    /// What the cost would be without the gaps d and the misses c, to first order: J + λ⁺·d + ν·c.
    pub fn lagrangian(&self, chain: &impl Chain) -> f64 {
        let gaps = self.gaps().zip(&self.arcs).map(|(gap, arc)| gap.dot(&arc.last_costate));
        let misses =
            self.multipliers.iter().enumerate().map(|(i, v)| v.dot(&self.misses(chain, i)));
        self.cost(chain) + gaps.chain(misses).sum::<f64>()
    }

    /// One iteration. It has converged once the conditions hold and there is no gain of
    /// `tolerance` in sight. The segments are then joined exactly.
    pub fn newton(&mut self, chain: &impl Chain, tolerance: f64) -> Status {
        // Newton's method starts where a descent has ended, so six steps that gain nothing show it to be slow.
        self.recent_gain.get_or_insert(16.0 * tolerance);
        self.iterate(chain, tolerance).unwrap_or(Status::Stuck)
    }

    fn iterate<C: Chain>(&mut self, chain: &C, tolerance: f64) -> Result<Status, C::Failure> {
        let derivatives = self.linearise(chain)?;
        if self.infeasibility(chain) > FEASIBLE {
            return Ok(self.restoring_step(chain, derivatives));
        }
        let model = Model::new(chain, self, Purpose::Solve)?;
        let (cost, noise, mut damping) = (self.lagrangian(chain), chain.noise(), self.damping);
        let plan = match model.plan(&mut damping) {
            // No step has gained, however short. Where the cost is rough, that is as least as it gets.
            Err(_) if self.gain < ROUGH_GAIN * tolerance => return self.close_gaps(chain),
            plan => plan?,
        };
        let expected = plan.gain.abs();
        let accepted = model.shifted(&plan, 1.0).ok().and_then(|mut trial| {
            trial.multipliers = model.multipliers(&plan);
            // Restoring wide gaps is dear, and in vain after a step that has left its model far behind.
            let change = (cost - trial.lagrangian(chain)).abs();
            if change > UNFORESEEN * expected.max(noise) && trial.infeasibility(chain) > WIDE_GAP {
                return None;
            }
            let trial = Some(trial.restored(chain, FEASIBLE))
                .filter(|it| it.infeasibility(chain) <= FEASIBLE)?;
            let gained = cost - trial.lagrangian(chain);
            (gained > 0.1 * expected || expected < noise && gained > -noise)
                .then_some((trial, gained))
        });
        let converges_fast = expected < 0.1 * self.gain && expected > NEGLIGIBLE_GAIN;
        let has_settled = if let Some((trial, gained)) = accepted {
            *self = trial;
            self.note_gain(expected, gained);
            let is_slow = self.recent_gain() < 0.3 * tolerance;
            // Less damping could raise the gain by its own ratio at most.
            let is_light = expected * damping.regularisation <= tolerance * LIGHT_REGULARISATION;
            damping.scale(if gained > 0.5 * expected { 0.1 } else { 1.0 });
            (is_slow || is_light) && !converges_fast
        } else if expected < 0.03 * tolerance {
            // What the model promises at this damping cannot be had, or is too little to matter.
            self.gain = expected;
            true
        } else if derivatives == Derivatives::Fresh {
            damping.regularisation = damping.regularisation.max(1e-5);
            damping.scale(8.0);
            false
        } else {
            self.drop_derivatives();
            false
        };
        self.damping = damping;
        if expected > tolerance || !has_settled {
            Ok(Status::Going)
        } else {
            self.close_gaps(chain)
        }
    }

    /// One damped step from a path that may be far from its conditions and have wide gaps. It has
    /// converged once a whole step leaves them within `miss`, and was to gain less than that. From
    /// zero costates, the first step is the answer to the linear-quadratic problem.
    pub fn damped_newton<C: Chain>(&mut self, chain: &C, miss: f64) -> Result<Status, C::Failure> {
        self.drop_derivatives();
        self.linearise(chain)?;
        let before = self.infeasibility(chain);
        let planned = |purpose| {
            let (model, mut damping) = (Model::new(chain, self, purpose)?, self.damping);
            model.plan(&mut damping).map(|plan| (model, plan, damping))
        };
        let (model, plan, mut damping) =
            planned(Purpose::Solve).or_else(|_| planned(Purpose::Approach))?;
        let closer = DAMPED_SHARES.into_iter().find_map(|(share, factor)| {
            let trial = model.shifted(&plan, share).ok()?;
            let left = trial.infeasibility(chain);
            (left < ((1.0 - 0.2 * share) * before).max(miss))
                .then_some((share, factor, left, trial))
        });
        let Some((share, factor, left, mut trial)) = closer else {
            damping.regularisation = damping.regularisation.max(1e-2);
            damping.scale(10.0);
            self.damping = damping;
            return Ok(Status::Stuck);
        };
        for (old, new) in trial.multipliers.iter_mut().zip(model.multipliers(&plan)) {
            *old = old.lerp(&new, share);
        }
        damping.scale(factor);
        let gain = plan.gain.abs();
        *self = Self { damping, gain, ..trial };
        Ok(if share == 1.0 && left < miss && gain < miss {
            Status::Converged
        } else {
            Status::Going
        })
    }

    /// One iteration that only meets the conditions, for a path whose minimum is out of reach. It
    /// has converged once they hold and the segments are joined exactly.
    pub fn restore(&mut self, chain: &impl Chain) -> Status {
        let status = self.linearise(chain).and_then(|derivatives| {
            match self.infeasibility(chain) > FEASIBLE {
                true => Ok(self.restoring_step(chain, derivatives)),
                false => self.close_gaps(chain),
            }
        });
        status.unwrap_or(Status::Stuck)
    }

    fn restoring_step(&mut self, chain: &impl Chain, derivatives: Derivatives) -> Status {
        let before = self.infeasibility(chain);
        *self = self.clone().restored(chain, FEASIBLE);
        let left = self.infeasibility(chain);
        if left > FEASIBLE {
            self.drop_derivatives();
        }
        let may_go_on = left < 0.8 * before || derivatives == Derivatives::Reused;
        if may_go_on { Status::Going } else { Status::Stuck }
    }

    /// Joins the segments exactly, or where a long coast would magnify the integrator's errors past
    /// any cure, as nearly as they come. The path has converged if the conditions then still hold.
    fn close_gaps<C: Chain>(&mut self, chain: &C) -> Result<Status, C::Failure> {
        let mut joined = self.clone();
        for _ in 0..3 {
            let model = Model::new(chain, &joined, Purpose::Restore)?;
            let Ok(next) = model.forward_pass(&model.plan(&mut { RESTORING })?, 1.0) else { break };
            joined = next;
            if joined.infeasibility(chain) <= FEASIBLE {
                *self = joined;
                return Ok(Status::Converged);
            }
            joined.drop_derivatives();
            joined.linearise(chain)?;
        }
        *self = self.clone().restored(chain, 1e-3 * FEASIBLE);
        Ok(Status::Converged)
    }

    /// What the model expects near each of these changes to the last segment's length, where that
    /// can be flown.
    pub fn predict(&self, chain: &impl Chain, changes: &[f64]) -> Vec<Option<Prediction>> {
        let (mut base, last) = (self.clone(), self.last());
        // The changed paths share these derivatives. Any that are missing fail again for each.
        drop(base.linearise(chain));
        let predict = |&change: &f64| {
            let mut path = base.lengthened(chain, change).ok()?;
            path.linearise(chain).ok()?;
            let model = Model::new(chain, &path, Purpose::Solve).ok()?;
            let plan = model.plan(&mut Damping { regularisation: 1e-6, trust_radius: 0.5 }).ok()?;
            // δν·c / 2: the second-order cost of meeting the conditions.
            let terms = &model.terms[last];
            let restoring = 0.5 * terms.multiplier_change(&plan.ends[last]).dot(&terms.values);
            Some(Prediction {
                cost: path.lagrangian(chain) - plan.gain + restoring,
                uncertainty: plan.gain.abs() + restoring.abs(),
            })
        };
        parallel::map(changes, predict)
    }

    /// The path within this miss of its conditions, or as near as its derivatives lead.
    fn restored(self, chain: &impl Chain, miss: f64) -> Self {
        let (mut left, mut path) = (self.infeasibility(chain), self);
        for _ in 0..8 {
            let needed = Some(&path).filter(|_| left > miss);
            let Some(Ok(model)) = needed.map(|path| Model::new(chain, path, Purpose::Restore))
            else {
                break;
            };
            let closer = |regularisation| {
                let plan = model.plan(&mut Damping { regularisation, ..RESTORING }).ok()?;
                let trials = [1.0, 0.3].into_iter().map(|share| model.shifted(&plan, share));
                let trials = trials.chain(once_with(|| model.forward_pass(&plan, 1.0))).flatten();
                let mut trials = trials.map(|trial| (trial.infeasibility(chain), trial));
                trials.find(|(now, _)| *now < 0.8 * left)
            };
            // A switched engine may all but lose its hold on a condition, which a lightly damped step
            // would go any distance to meet.
            let count = if chain.smooth_angle() < 1.0 { RESTORING_FACTORS.len() } else { 1 };
            let factors = RESTORING_FACTORS.into_iter().take(count);
            let Some(closer) = factors.map(|it| it * RESTORING.regularisation).find_map(closer)
            else {
                break;
            };
            (left, path) = closer;
        }
        path
    }
}

impl<C: Chain> Model<'_, C> {
    /// Moves every node by this share of a plan's step, and flies the segments apart.
    fn shifted(&self, plan: &Plan, share: f64) -> Result<Path, C::Failure> {
        let gaps = self.path.gaps().zip(&plan.ends).map(|(gap, moved)| gap + moved);
        let deviations = [plan.first.clone()].into_iter().chain(gaps);
        let start = |(i, deviation): (usize, DVector<f64>)| {
            let (old, moves) = (&self.path.starts[i], plan.policies[i].moves(1.0, &deviation));
            let control = self.segments[i].steer(&old.control, &(moves * share));
            Start { state: &old.state + deviation * share, control }
        };
        let starts = deviations.enumerate().map(start).collect();
        let mut path = Path { starts, ..self.path.clone() }.flown(self.chain)?;
        let step = |i: usize| Stepped {
            before: (&self.path.starts[i], &self.path.arcs[i]),
            after: (&path.starts[i], &path.arcs[i]),
            planned: &self.path.arcs[i].end + &plan.ends[i] * share,
        };
        for (i, start, arc) in self.chain.aimed(&Vec::from_iter((0..=path.last()).map(step))) {
            (path.starts[i], path.arcs[i]) = (start, arc);
        }
        Ok(path)
    }

    /// The multipliers that go with a plan.
    fn multipliers(&self, plan: &Plan) -> Vec<DVector<f64>> {
        let moved = |(i, old): (usize, &DVector<f64>)| {
            projected(self.chain, i, self.terms[i].multipliers_after(old, &plan.ends[i]))
        };
        self.path.multipliers.iter().enumerate().map(moved).collect()
    }
}
