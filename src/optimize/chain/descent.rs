//! Differential dynamic programming, within the method of multipliers.

use nalgebra::DVector;

use super::conditions::Aim;
use super::path::{Damping, Path, Status};
use super::sweep::{Model, Plan};
use super::system::{Arc, Chain, Start};

/// The shares of a step that are tried, and the factor on the damping after each.
const SHARES: [(f64, f64); 3] = [(1.0, 0.25), (0.4, 1.5), (0.1, 4.0)];
/// The shares of a mend that are tried. Beside a switch the right one may be tiny.
const MENDS: [f64; 7] = [1.0, 0.3, 0.1, 0.03, 0.01, 0.003, 0.001];
/// Under this stiffness, what a step is expected to gain is about all that there is.
const SUPPLE: f64 = 1e-2;
/// A trial that is this far from where the plan put it is lost.
const ASTRAY: f64 = 1.5;
const MOST_PENALTY: f64 = 2e4;
/// After so many changes of the multipliers at that, they will come no nearer. So many times the
/// miss is then left to Newton's method, whose conditions are rigid.
const MOST_SWINGS: u32 = 6;
const SWINGING_MISS: f64 = 8.0;

impl Path {
    /// One iteration. It has converged once neither a step nor a change of the multipliers would
    /// be worth `tolerance`, and the conditions are within `miss`.
    pub fn descend(&mut self, chain: &impl Chain, tolerance: f64, miss: f64) -> Status {
        let stepped = self.step(chain).is_some();
        let price = |i: usize| self.prices(i, &chain.conditions(i, &self.arcs[i].end));
        let prices: Vec<_> = (0..self.starts.len()).map(price).collect();
        let change = |(new, old): (&DVector<f64>, &DVector<f64>)| (new - old).norm_squared();
        let change: f64 = prices.iter().zip(&self.multipliers).skip(self.held).map(change).sum();
        let worth = change / self.penalty;

        let enough = tolerance.max(0.1 * worth.min(0.001));
        let least = self.damping.stiffness < SUPPLE && self.gain < enough;
        if stepped && !least && self.recent_gain > enough {
            return Status::Going;
        }
        self.restart();
        self.recent_gain = 8.0 * enough;
        self.multipliers = prices;
        // At the greatest penalty, the multipliers may only swing between two minima.
        let is_spent = worth < 10.0 * tolerance || self.penalty >= MOST_PENALTY;
        self.swings = if self.penalty >= MOST_PENALTY { self.swings + 1 } else { 0 };
        let miss = if self.swings > MOST_SWINGS { SWINGING_MISS * miss } else { miss };
        if is_spent && change.sqrt() / self.penalty < miss {
            return Status::Converged;
        }
        self.penalty = MOST_PENALTY.min(4.0 * self.penalty);
        if stepped { Status::Repriced } else { Status::Stuck }
    }

    /// Closes the gaps between the segments by feedback.
    pub fn joined(mut self, chain: &impl Chain) -> Option<Self> {
        self.linearise(chain)?;
        self.followed(chain)
    }

    /// The same path along a slightly different chain, from these starts. Each segment is aimed at
    /// the end that it had, before a close pass can magnify the difference.
    pub fn carried(&self, from: &impl Chain, to: &impl Chain, starts: Vec<Start>) -> Option<Self> {
        let mut path = self.clone();
        path.linearise(from)?;
        let mut path = Self { starts, ..path }.followed(to)?;
        path.forget();
        Some(path)
    }

    fn followed(&self, chain: &impl Chain) -> Option<Self> {
        let model = Model::new(chain, self, Aim::Descend)?;
        let join = |stiffness| {
            let mut damping = Damping { stiffness, ..self.damping };
            model.follow(&model.plan(&mut damping)?, 0.0)
        };
        let joined = [1e-3, 0.03, 1.0, 30.0].into_iter().filter_map(join).take(2);
        joined.min_by(|a, b| a.merit(chain).total_cmp(&b.merit(chain)))
    }

    /// `None` if no step goes downhill.
    fn step(&mut self, chain: &impl Chain) -> Option<()> {
        let (merit, noise) = (self.merit(chain), chain.noise());
        for _ in 0..5 {
            let (fresh, mut damping) = (self.linearise(chain)?, self.damping);
            let model = Model::new(chain, self, Aim::Descend)?;
            let plan = model.plan(&mut damping)?;
            let tried = |share: f64| {
                model.follow(&plan, share).map(|trial| (merit - trial.merit(chain), trial))
            };
            for (share, factor) in SHARES.into_iter().take(if fresh { SHARES.len() } else { 1 }) {
                let Some((mut gained, mut trial)) = tried(share) else { continue };
                let expected = plan.gain * share * (2.0 - share);
                if gained > 0.1 * expected.abs() || expected.abs() < noise && gained > -noise {
                    // Where the cost curves down, only the damping has kept the step short.
                    if gained > 1.5 * expected.max(noise) && share == 1.0 {
                        for (further, path) in [3.0, 9.0].into_iter().map_while(tried) {
                            if further < gained {
                                break;
                            }
                            (gained, trial) = (further, path);
                        }
                    }
                    let poor = expected > noise && gained < 0.5 * expected;
                    damping.scale(if poor { f64::max(factor, 1.0) } else { factor });
                    *self = Self { damping, ..trial };
                    self.note_gain(plan.gain.abs().max(gained), gained);
                    return Some(());
                }
            }
            if fresh {
                self.damping = Damping { stiffness: damping.stiffness.max(1e-4), ..damping };
                self.damping.scale(30.0);
            } else {
                self.forget();
            }
        }
        None
    }
}

impl<C: Chain> Model<'_, C> {
    /// Flies the segments in turn, with this share of a plan's step.
    pub(super) fn follow(&self, plan: &Plan, share: f64) -> Option<Path> {
        let (mut path, held) = (self.path.clone(), self.path.held);
        let mut state = &path.starts[held].state + &plan.first * share;
        if held == 0 && share > 1.0 {
            let bounded = state.iter_mut().zip(self.chain.bounds());
            bounded.for_each(|(value, (low, high))| *value = value.max(low).min(high));
        }
        for i in 0..self.segments.len() {
            let (start, arc) = self.aim(i, plan, share, state)?;
            state = arc.end.clone();
            if (&state - &path.arcs[held + i].end - &plan.ends[i] * share).norm() > ASTRAY {
                return None;
            }
            (path.starts[held + i], path.arcs[held + i]) = (start, arc);
        }
        Some(path)
    }

    /// Flies a segment as the plan has it. A close pass, or a switch that comes or goes, moves its
    /// end far more than its derivatives say. It is then aimed again, for the least cost of the rest.
    fn aim(&self, i: usize, plan: &Plan, share: f64, state: DVector<f64>) -> Option<(Start, Arc)> {
        let (segment, policy, number) = (self.segments[i], &plan.policies[i], self.path.held + i);
        let (old, old_arc) = (&self.path.starts[number], &self.path.arcs[number]);
        let (strayed, unmoved) = (&state - &old.state, &old.state * 0.0);
        let moves = policy.moves(share, &strayed);
        let moved = segment.moved(&strayed, &moves);
        let slope = &old_arc.last_costate + &policy.rest.gradient * share;
        let weigh = |change: &DVector<f64>| change.dot(&(&policy.rest.hessian * change));
        let attempt = |mend: DVector<f64>| {
            let control = segment.steer(&old.control, &(&moves + &mend));
            let start = Start { state: state.clone(), control };
            let arc = self.chain.fly(number, &start)?;
            let change = &arc.end - &old_arc.end;
            // At the last end the cost itself is known, and its curved valleys are no surprise.
            let cost = if number == self.path.last() && self.aim == Aim::Descend && share == 1.0 {
                self.chain.slopes()[1].dot(&arc.end)
                    + self.path.charge(self.chain, number, &arc.end)
            } else {
                slope.dot(&change) + 0.5 * weigh(&change)
            };
            let surprise = change - &moved - segment.moved(&unmoved, &mend);
            Some(Attempt { cost, mend, surprise, start, arc })
        };

        let enough = 0.05 * plan.gain.abs().max(self.chain.noise()) / self.segments.len() as f64;
        let mut best = attempt(&moves * 0.0)?;
        for _ in 0..3 {
            let way = &policy.mend * &best.surprise - &best.mend;
            let is_linear = best.surprise.norm() < 0.2 * moved.norm();
            let within_reach =
                if is_linear { segment.moved(&unmoved, &way) } else { best.surprise.clone() };
            if weigh(&within_reach).abs().min(weigh(&best.surprise).abs()) < enough {
                break;
            }
            let (before, from, mut last) = (best.cost, best.mend.clone(), f64::INFINITY);
            for trial in MENDS.into_iter().filter_map(|part| attempt(&from + &way * part)) {
                let rises = trial.cost > std::mem::replace(&mut last, trial.cost);
                if trial.cost < best.cost {
                    best = trial;
                }
                if rises || is_linear && best.cost < before {
                    break;
                }
            }
            if before - best.cost < enough {
                break;
            }
        }
        Some((best.start, best.arc))
    }
}

/// One aim of a segment.
struct Attempt {
    cost: f64,
    /// Its moves, beyond the plan's.
    mend: DVector<f64>,
    /// How far its end is from where the derivatives put it.
    surprise: DVector<f64>,
    start: Start,
    arc: Arc,
}
