//! The descent: differential dynamic programming, within the method of multipliers.
//!
//! The conditions enter an [augmented Lagrangian](super::conditions). Each step lowers that, and
//! the multipliers are updated after each inner minimum. Lantoine and Russell (2012) treat
//! low-thrust transfers so; here a segment's control is its costates.

use nalgebra::DVector;

use super::conditions::Purpose;
use super::path::{Damping, Path, Status};
use super::problem::{Arc, Breakdown, Chain, Start};
use super::riccati::{Derivatives, Model, Plan};

/// One trial of the line search.
struct Trial {
    /// The share of the planned step that is taken.
    share: f64,
    /// The factor on the damping if the trial is accepted.
    damping: f64,
}

const LINE_SEARCH: [Trial; 3] = [
    Trial { share: 1.0, damping: 0.25 },
    Trial { share: 0.4, damping: 1.5 },
    Trial { share: 0.1, damping: 4.0 },
];
/// The multiples of a step that are tried once it has gained more than was planned.
const EXTRAPOLATIONS: [f64; 2] = [3.0, 9.0];
/// The shares of a segment's correction that are tried. Beside a switch the right one may be tiny.
const CORRECTION_SHARES: [f64; 7] = [1.0, 0.3, 0.1, 0.03, 0.01, 0.003, 0.001];
/// The regularisations at which gaps are closed by feedback. The first two that fly are compared.
const JOINING: [f64; 4] = [1e-3, 0.03, 1.0, 30.0];
/// Under this regularisation, what a step is expected to gain is about all that there is.
const LIGHT_REGULARISATION: f64 = 1e-2;
/// A trial is given up once a segment ends this far from where the plan put it.
const MOST_DEVIATION: f64 = 1.5;
const MOST_PENALTY: f64 = 2e4;
/// After this many updates at the greatest penalty, the multipliers only cycle between two minima.
const MOST_UPDATES_AT_LIMIT: u32 = 6;
/// The miss that is then left to Newton's method, as a multiple of the one that was asked for.
const CYCLING_MISS: f64 = 8.0;

impl Path {
    /// One iteration. It has converged once neither a step nor an update of the multipliers would
    /// gain `tolerance`, and the conditions are within `miss`.
    pub fn descend(&mut self, chain: &impl Chain, tolerance: f64, miss: f64) -> Status {
        let step = self.step(chain);
        let stepped = matches!(step, Ok(true));
        let update =
            |i: usize| self.updated_multipliers(chain, i, &chain.conditions(i, &self.arcs[i].end));
        let updated: Vec<_> = (0..self.starts.len()).map(update).collect();
        let change = |(new, old): (&DVector<f64>, &DVector<f64>)| (new - old).norm_squared();
        let change: f64 = updated.iter().zip(&self.multipliers).skip(self.frozen).map(change).sum();
        // ρ|c|²: about how far the update would move the cost.
        let dual_gain = change / self.penalty;

        let enough = tolerance.max(0.1 * dual_gain.min(0.001));
        let is_least = self.damping.regularisation < LIGHT_REGULARISATION && self.gain < enough;
        if stepped && !is_least && self.recent_gain() > enough {
            return Status::Going;
        }
        self.reset_damping();
        self.recent_gain = Some(8.0 * enough);
        self.multipliers = updated;
        let is_at_limit = self.has_greatest_penalty();
        self.updates_at_limit = if is_at_limit { self.updates_at_limit + 1 } else { 0 };
        let cycles = self.updates_at_limit > MOST_UPDATES_AT_LIMIT;
        let miss = if cycles { CYCLING_MISS * miss } else { miss };
        let has_settled = dual_gain < 10.0 * tolerance || is_at_limit;
        // Without derivatives no step could be sought, so nothing shows that there is none to gain by.
        if step.is_ok() && has_settled && change.sqrt() / self.penalty < miss {
            return Status::Converged;
        }
        self.penalty = MOST_PENALTY.min(4.0 * self.penalty);
        if stepped { Status::InnerMinimum } else { Status::Stuck }
    }

    /// Sets the penalty to this, or to the greatest that a descent can bear.
    pub fn set_penalty(&mut self, penalty: f64) {
        self.penalty = penalty.min(MOST_PENALTY);
    }

    /// Whether the descent has raised its penalty as far as it goes.
    pub fn has_greatest_penalty(&self) -> bool {
        self.penalty >= MOST_PENALTY
    }

    /// Closes the gaps between the segments by feedback.
    pub fn joined<C: Chain>(mut self, chain: &C) -> Result<Self, C::Failure> {
        self.linearise(chain)?;
        self.flown_with_feedback(chain)
    }

    /// This path along a slightly different chain, from these starts. Each segment is aimed at the
    /// end that it had, before a close pass can magnify the difference.
    pub fn carried<C: Chain>(
        &self,
        from: &C,
        to: &C,
        starts: Vec<Start>,
    ) -> Result<Self, C::Failure> {
        let mut path = self.clone();
        path.linearise(from)?;
        let mut path = Self { starts, ..path }.flown_with_feedback(to)?;
        path.drop_derivatives();
        Ok(path)
    }

    fn flown_with_feedback<C: Chain>(&self, chain: &C) -> Result<Self, C::Failure> {
        let model = Model::new(chain, self, Purpose::Descend)?;
        let mut failure = Breakdown::NoMinimum.into();
        let join = |regularisation| {
            let plan = model.plan(&mut Damping { regularisation, ..self.damping });
            let path = plan.map_err(Into::into).and_then(|plan| model.forward_pass(&plan, 0.0));
            path.map_err(|own| failure = own).ok()
        };
        let joined = JOINING.into_iter().filter_map(join).take(2);
        joined.min_by(|a, b| a.merit(chain).total_cmp(&b.merit(chain))).ok_or(failure)
    }

    /// Takes a step downhill, and tells whether it found one.
    fn step<C: Chain>(&mut self, chain: &C) -> Result<bool, C::Failure> {
        let (merit, noise) = (self.merit(chain), chain.noise());
        for _ in 0..5 {
            let is_fresh = self.linearise(chain)? == Derivatives::Fresh;
            let (model, mut damping) = (Model::new(chain, self, Purpose::Descend)?, self.damping);
            let plan = model.plan(&mut damping)?;
            let tried = |share: f64| {
                let trial = model.forward_pass(&plan, share).ok()?;
                Some((merit - trial.merit(chain), trial))
            };
            // If the whole step fails with old derivatives, new ones are the better cure.
            let trials = LINE_SEARCH.into_iter().take(if is_fresh { LINE_SEARCH.len() } else { 1 });
            for Trial { share, damping: factor } in trials {
                let Some((mut gained, mut trial)) = tried(share) else { continue };
                let expected = plan.gain * share * (2.0 - share);
                if gained > 0.1 * expected.abs() || expected.abs() < noise && gained > -noise {
                    // Where the cost curves down, only the damping has kept the step short.
                    if gained > 1.5 * expected.max(noise) && share == 1.0 {
                        for (further, path) in EXTRAPOLATIONS.into_iter().map_while(tried) {
                            if further < gained {
                                break;
                            }
                            (gained, trial) = (further, path);
                        }
                    }
                    let is_poor = expected > noise && gained < 0.5 * expected;
                    damping.scale(if is_poor { f64::max(factor, 1.0) } else { factor });
                    *self = Self { damping, ..trial };
                    self.note_gain(plan.gain.abs().max(gained), gained);
                    return Ok(true);
                }
            }
            if is_fresh {
                let regularisation = damping.regularisation.max(1e-4);
                self.damping = Damping { regularisation, ..damping };
                self.damping.scale(30.0);
            } else {
                self.drop_derivatives();
            }
        }
        Ok(false)
    }
}

impl<C: Chain> Model<'_, C> {
    /// Flies the segments in turn, with this share of a plan's step.
    pub(super) fn forward_pass(&self, plan: &Plan, share: f64) -> Result<Path, C::Failure> {
        let (mut path, frozen) = (self.path.clone(), self.path.frozen);
        let mut state = &path.starts[frozen].state + &plan.first * share;
        if frozen == 0 && share > 1.0 {
            let bounded = state.iter_mut().zip(self.chain.bounds());
            bounded.for_each(|(value, (low, high))| *value = value.max(low).min(high));
        }
        for (i, segment) in (frozen..path.starts.len()).enumerate() {
            let Shot { start, arc, .. } = self.shoot(i, plan, share, state)?;
            state = arc.end.clone();
            if (&state - &path.arcs[segment].end - &plan.ends[i] * share).norm() > MOST_DEVIATION {
                return Err(Breakdown::Deviation { segment }.into());
            }
            (path.starts[segment], path.arcs[segment]) = (start, arc);
        }
        Ok(path)
    }

    /// Flies the model's `i`th segment from this state, as the plan has it. A close pass, or a
    /// switch that comes or goes, moves its end far more than its derivatives say. The control is
    /// then corrected, by a line search for the least cost of the rest.
    fn shoot(
        &self,
        i: usize,
        plan: &Plan,
        share: f64,
        state: DVector<f64>,
    ) -> Result<Shot, C::Failure> {
        let (segment, policy, number) = (self.segments[i], &plan.policies[i], self.path.frozen + i);
        let (old, old_arc) = (&self.path.starts[number], &self.path.arcs[number]);
        let (deviation, no_deviation) = (&state - &old.state, &old.state * 0.0);
        let moves = policy.moves(share, &deviation);
        let planned = segment.end_change(&deviation, &moves);
        let slope = &old_arc.last_costate + &policy.rest.gradient * share;
        let curvature = |change: &DVector<f64>| change.dot(&(&policy.rest.hessian * change));
        let aim = |correction: DVector<f64>| {
            let control = segment.steer(&old.control, &(&moves + &correction));
            (correction, Start { state: state.clone(), control })
        };
        let shot = |(correction, start), arc: Arc| {
            let change = &arc.end - &old_arc.end;
            // At the last end the cost is known exactly, with the curve of its valleys.
            let is_known = number == self.path.last() && self.purpose == Purpose::Descend;
            let cost = if is_known && share == 1.0 {
                self.chain.cost_gradients()[1].dot(&arc.end)
                    + self.path.augmentation(self.chain, number, &arc.end)
            } else {
                slope.dot(&change) + 0.5 * curvature(&change)
            };
            let error = change - &planned - segment.end_change(&no_deviation, &correction);
            Shot { cost, correction, error, start, arc }
        };

        let enough = 0.05 * plan.gain.abs().max(self.chain.noise()) / self.segments.len() as f64;
        let uncorrected = aim(&moves * 0.0);
        let arc = self.chain.fly(number, &uncorrected.1)?;
        let mut best = shot(uncorrected, arc);
        for _ in 0..3 {
            let direction = &policy.correction * &best.error - &best.correction;
            let is_linear = best.error.norm() < 0.2 * planned.norm();
            let curable = if is_linear {
                segment.end_change(&no_deviation, &direction)
            } else {
                best.error.clone()
            };
            if curvature(&curable).abs().min(curvature(&best.error).abs()) < enough {
                break;
            }
            let (before, from, mut last) = (best.cost, best.correction.clone(), f64::INFINITY);
            let volley = |shares: &[f64]| {
                let aims = Vec::from_iter(shares.iter().map(|&it| aim(&from + &direction * it)));
                let flights = Vec::from_iter(aims.iter().map(|(_, start)| (number, start)));
                let arcs = self.chain.fly_apart(&flights);
                aims.into_iter().zip(arcs).filter_map(|(aim, arc)| Some(shot(aim, arc.ok()?)))
            };
            // Where the error is small the whole correction seldom fails, so it is flown first.
            let (first, rest) = CORRECTION_SHARES.split_at(usize::from(is_linear));
            for shot in [first, rest].into_iter().filter(|it| !it.is_empty()).flat_map(volley) {
                let rises = shot.cost > std::mem::replace(&mut last, shot.cost);
                if shot.cost < best.cost {
                    best = shot;
                }
                if rises || is_linear && best.cost < before {
                    break;
                }
            }
            if before - best.cost < enough {
                break;
            }
        }
        Ok(best)
    }
}

/// One flight of a segment in a forward pass.
struct Shot {
    /// The cost of the rest from its end.
    cost: f64,
    /// The moves of its control beyond the plan's.
    correction: DVector<f64>,
    /// How far its end is from where the derivatives put it.
    error: DVector<f64>,
    start: Start,
    arc: Arc,
}
