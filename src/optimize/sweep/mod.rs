//! Differential dynamic programming over a chain of extremal legs.
//!
//! Each leg is steered by costates of its own, and starts where the one before it ended. So every
//! trial is a path that can be flown and has a true cost, and the method goes only downhill: it
//! passes the folds that stop Newton's method. Feedback at each joint keeps chaos from growing. At
//! a minimum the costates no longer jump, and the chain is one extremal.

mod leg;
mod quadratic;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use self::leg::{Leg, Policy};
use self::quadratic::Quadratic;
use super::Bounds;

/// Steps that gain less than this go on only while the gains fall quickly.
const FAINT: f64 = 1e-8;
/// The weight on moving a joint, which keeps each step downhill and short.
const STIFFNESS: Bounds = (1e-7, 1e4);
/// Its factor after a good step.
const EASING: f64 = 0.3;
/// A trial that is this far from the last path is lost.
const ASTRAY: f64 = 1.5;

/// How a leg starts. The control is as long as the state at the leg's end.
#[derive(Clone, Debug)]
pub(crate) struct Joint {
    pub state: DVector<f64>,
    pub control: DVector<f64>,
}

/// A state, and the gradient of the cost over it that a leg's steering stands for.
#[derive(Clone, Debug)]
pub(crate) struct Dual {
    pub state: DVector<f64>,
    pub costate: DVector<f64>,
}

/// States and costs are scaled to be about one. The last value of a state is one whose costate
/// steers little or not at all, as a mass is, and that costate has the same place in the control.
pub(crate) trait Chain: Sync {
    /// The two ends of a leg, for each of some close neighbours.
    fn fly(&self, leg: usize, joints: &[Joint]) -> Option<Vec<[Dual; 2]>>;
    /// The part of a control that can be scaled without moving its leg.
    fn costates(&self, leg: usize, control: &DVector<f64>) -> DVector<f64>;
    /// Those of the first state.
    fn bounds(&self) -> &[Bounds];
    /// The cost is this times the first state, plus [`Self::last_cost`].
    fn first_slopes(&self) -> DVector<f64>;
    fn last_cost(&self, state: &DVector<f64>) -> f64;
    /// Changes of the cost under this may be the integrator's.
    fn noise(&self) -> f64;
}

/// A chain's legs, flown end to end.
#[derive(Clone)]
pub(crate) struct Path {
    pub joints: Vec<Joint>,
    pub end: DVector<f64>,
    /// How many of the first legs are left as they are.
    pub held: usize,
    /// From before the last step.
    survey: Option<Arc<Survey>>,
    stiffness: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Descent {
    Arrived,
    Unfinished,
    /// No step goes downhill.
    Stuck,
}

/// A path's derivatives.
struct Survey {
    /// Last first.
    legs: Vec<Leg>,
    last: Quadratic,
}

struct Plan {
    first_step: DVector<f64>,
    /// Last first.
    policies: Vec<Policy>,
    /// What the whole step should take off the cost.
    gain: f64,
}

impl Path {
    /// `None` if the last leg cannot be flown. The others must end where the next begins.
    pub fn new(chain: &impl Chain, joints: Vec<Joint>) -> Option<Self> {
        Self { joints, end: DVector::zeros(0), held: 0, survey: None, stiffness: 0.1 }
            .reflown(chain)
    }

    /// After a change to the last leg's forces.
    pub fn reflown(self, chain: &impl Chain) -> Option<Self> {
        let last = self.joints.len() - 1;
        let [_, end] = chain.fly(last, &self.joints[last..])?.pop()?;
        Some(Self { end: end.state, ..self })
    }

    /// From legs that each end only near the next one's start. Feedback closes the gaps.
    pub fn mended(chain: &impl Chain, joints: Vec<Joint>) -> Option<Self> {
        let gappy = Self::new(chain, joints)?;
        let survey = gappy.survey(chain)?;
        let mend = |stiffness| {
            let path = Self { stiffness, ..gappy.clone() };
            path.follow(chain, &survey, &path.plan(chain, &survey.legs, &survey.last)?, 0.0)
        };
        let mended = [1e-3, 1e-2, 0.1, 1.0, 10.0, 100.0].into_iter().filter_map(mend).take(2);
        let best = mended.min_by(|a, b| a.cost(chain).total_cmp(&b.cost(chain)))?;
        Some(Self { stiffness: best.stiffness.max(0.03), ..best })
    }

    pub fn cost(&self, chain: &impl Chain) -> f64 {
        chain.first_slopes().dot(&self.joints[0].state) + chain.last_cost(&self.end)
    }

    /// Goes downhill until a step would gain less than `tolerance`, for at most `budget` steps.
    pub fn descend(&mut self, chain: &impl Chain, tolerance: f64, budget: u32) -> Descent {
        let (mut least_gain, mut stalls) = (f64::INFINITY, 0);
        for _ in 0..budget {
            let Some(gain) = self.step(chain).map(f64::abs) else {
                self.stiffness = 1.0;
                return if least_gain < FAINT { Descent::Arrived } else { Descent::Stuck };
            };
            stalls += u32::from(gain < FAINT && gain > 0.3 * least_gain);
            if self.stiffness < 1e-2 && gain < tolerance || stalls == 2 {
                return Descent::Arrived;
            }
            least_gain = least_gain.min(gain);
        }
        Descent::Unfinished
    }

    /// How the best path's last state would move, were each column added to the last cost's gradient.
    pub fn give(&self, chain: &impl Chain, pulls: &DMatrix<f64>) -> Option<DMatrix<f64>> {
        let survey = self.survey.as_ref()?;
        // The last step left the stiffness lower than it was tried at.
        let path = Self { stiffness: self.stiffness / EASING, ..self.clone() };
        let foreseen = |pull: DVector<f64>| {
            let last = Quadratic { gradient: &survey.last.gradient + pull, ..survey.last.clone() };
            let plan = path.plan(chain, &survey.legs, &last)?;
            let legs = survey.legs.iter().zip(&plan.policies).rev();
            Some(legs.fold(plan.first_step.clone(), |moved, (leg, policy)| {
                leg.foresee(policy, 1.0, &moved).1
            }))
        };
        let unpulled = foreseen(DVector::zeros(pulls.nrows()))?;
        let moved =
            pulls.column_iter().map(|pull| Some((foreseen(pull * 1e-3)? - &unpulled) * 1e3));
        Some(DMatrix::from_columns(&moved.collect::<Option<Vec<_>>>()?))
    }

    /// How each turn of the first leg's steering would move a later joint, were the legs flown as one.
    fn magnified(&self, joint: usize) -> Option<(&Leg, DMatrix<f64>)> {
        let (first, later) = self.survey.as_ref()?.legs.split_last()?;
        let mut between = later.iter().rev().take(joint - 1);
        Some((first, between.try_fold(first.turned(), |moved, leg| leg.carry(moved))?.0))
    }

    /// About how many times larger such a turn is at the last joint.
    pub fn sensitivity(&self) -> Option<f64> {
        Some(self.magnified(self.joints.len() - 1)?.1.amax())
    }

    /// The change of the first control that undoes what has been magnified of an unbroken flight's
    /// `gap` from a joint.
    pub fn closing(&self, joint: usize, gap: &DVector<f64>) -> Option<DVector<f64>> {
        let (first, moved) = self.magnified(joint)?;
        let svd = moved.try_svd(true, true, f64::EPSILON, 200)?;
        let least = f64::max(10.0, 1e-4 * svd.singular_values.max());
        Some(first.turn(&svd.solve(&-gap, least).ok()?))
    }

    /// Takes one step, and gives what it was expected to gain.
    fn step(&mut self, chain: &impl Chain) -> Option<f64> {
        let (survey, cost, noise) = (self.survey(chain)?, self.cost(chain), chain.noise());
        while self.stiffness < STIFFNESS.1 {
            let Some(plan) = self.plan(chain, &survey.legs, &survey.last) else {
                self.stiffness *= 3.0;
                continue;
            };
            for (share, stiffen) in [(1.0, EASING), (0.4, 1.5), (0.1, 4.0)] {
                let Some(trial) = self.follow(chain, &survey, &plan, share) else { continue };
                let gained = cost - trial.cost(chain);
                let expected = plan.gain * share * (2.0 - share);
                if gained > 0.1 * expected || expected < noise && gained > -noise {
                    let poor = expected > noise && gained < 0.5 * expected;
                    let stiffen = if poor { f64::max(stiffen, 1.0) } else { stiffen };
                    let stiffness = STIFFNESS.0.max(self.stiffness * stiffen);
                    *self = Self { survey: Some(survey.into()), stiffness, ..trial };
                    return Some(plan.gain);
                }
            }
            self.stiffness *= 20.0;
        }
        None
    }

    fn survey(&self, chain: &impl Chain) -> Option<Survey> {
        let places = (self.held..self.joints.len()).into_par_iter().rev().with_max_len(1);
        let legs = places.map(|place| Leg::new(chain, place, &self.joints[place]));
        let last = Quadratic::of(|state| chain.last_cost(state), &self.end);
        Some(Survey { legs: legs.collect::<Option<_>>()?, last })
    }

    /// Sweeps back along the legs. `None` if the cost has no minimum at this stiffness.
    fn plan(&self, chain: &impl Chain, legs: &[Leg], last: &Quadratic) -> Option<Plan> {
        let mut rest = last.stiffened(self.stiffness);
        let (mut policies, mut gain) = (Vec::new(), 0.0);
        for leg in legs {
            let (policy, cost) = leg.answer(&rest, self.stiffness)?;
            (rest, gain) = (cost.stiffened(self.stiffness), gain + policy.gain);
            policies.push(policy);
        }
        rest.gradient += chain.first_slopes();
        let first_step = match self.held {
            0 => rest.step_within(&self.joints[0].state, chain.bounds())?,
            _ => DVector::zeros(rest.gradient.len()),
        };
        gain -= rest.change(&first_step);
        gain.is_finite().then_some(Plan { first_step, policies, gain })
    }

    /// The path that takes this share of a plan's steps.
    fn follow(&self, chain: &impl Chain, survey: &Survey, plan: &Plan, share: f64) -> Option<Self> {
        let mut state = &self.joints[self.held].state + &plan.first_step * share;
        let mut joints = self.joints[..self.held].to_vec();
        for (leg, policy) in survey.legs.iter().zip(&plan.policies).rev() {
            if (&state - &self.joints[joints.len()].state).norm() > ASTRAY {
                return None;
            }
            let (joint, end) = leg.aim(chain, policy, share, state)?;
            joints.push(joint);
            state = end;
        }
        Some(Self { joints, end: state, survey: None, ..*self })
    }
}
