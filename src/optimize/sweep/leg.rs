//! One leg of a chain: its derivatives, and how it should answer the cost of the rest.
//!
//! An extremal preserves λ·dx, so its first derivatives give all the second ones that are needed.

use std::ops::AddAssign;

use nalgebra::{DMatrix, DVector};

use super::quadratic::{Quadratic, symmetric};
use super::{Chain, Dual, Joint};

/// The step of a finite difference.
const STEP: f64 = 1e-7;
/// The weight on turning a leg's costates by a radian, over that on moving its end by one unit.
const TURNING: f64 = 0.003;
/// One step scales the costates by no less and no more. Through zero, thrust would turn about.
const GROWTH: (f64, f64) = (0.3, 4.0);

pub(super) struct Leg {
    place: usize,
    joint: Joint,
    ends: [Dual; 2],
    /// The derivatives of the ends, over the state and then over `axes`.
    first_costate: DMatrix<f64>,
    last_state: DMatrix<f64>,
    last_costate: DMatrix<f64>,
    /// Changes of the control: those that turn the steering, one of the last costate, and one that
    /// doubles the steering.
    axes: DMatrix<f64>,
    /// The weight on each turn.
    turning: DMatrix<f64>,
}

/// How far to go along each axis but the last.
pub(super) struct Policy {
    /// What the step should take off the cost.
    pub gain: f64,
    step: DVector<f64>,
    /// In answer to a change of the leg's first state.
    feedback: DMatrix<f64>,
    /// In answer to a last state that is not where the derivatives said.
    mend: DMatrix<f64>,
    /// The factor for the steering.
    growth: f64,
}

impl Leg {
    pub fn new(chain: &impl Chain, place: usize, joint: &Joint) -> Option<Self> {
        let (n, m) = (joint.state.len(), joint.control.len());
        let (k, mut steering) = (m - 2, chain.costates(place, &joint.control));
        let shift = DVector::from_fn(m, |i, _| f64::from(u8::from(i == n - 1)));
        steering[n - 1] = 0.0;
        let size = steering.norm();
        let idle = DMatrix::from_columns(&[shift, steering / size]);
        let others = (&idle * idle.transpose()).symmetric_eigen();
        let mut order: Vec<usize> = (0..m).collect();
        order.sort_by(|&a, &b| others.eigenvalues[a].total_cmp(&others.eigenvalues[b]));
        let mut axes = others.eigenvectors.select_columns(&order) * size;
        // A change as small as the steering may be lost in the last costate's rounding.
        axes.set_column(k, &(idle.column(0) * size.max(0.03)));
        axes.set_column(k + 1, &(idle.column(1) * size));

        let step = |i: usize| match chain.bounds().get(i).filter(|_| place == 0) {
            Some(&(low, high)) if low == high => None,
            Some(&(_, high)) if joint.state[i] + STEP > high => Some((i, -STEP)),
            // The last two axes hardly move a leg.
            _ => Some((i, if i < n + k { STEP } else { 1e-3 })),
        };
        let steps: Vec<_> = (0..n + m).filter_map(step).collect();
        let mut joints = vec![joint.clone(); steps.len() + 1];
        for (moved, &(i, step)) in joints[1..].iter_mut().zip(&steps) {
            match i.checked_sub(n) {
                None => moved.state[i] += step,
                Some(axis) => moved.control += axes.column(axis) * step,
            }
        }
        let flown = chain.fly(place, &joints)?;
        let slopes = |read: fn(&[Dual; 2]) -> &DVector<f64>| {
            let mut slopes = DMatrix::zeros(read(&flown[0]).len(), n + m);
            for (ends, &(i, step)) in flown[1..].iter().zip(&steps) {
                // The chain may have rounded the step.
                let step = if i < n { ends[0].state[i] - flown[0][0].state[i] } else { step };
                slopes.set_column(i, &((read(ends) - read(&flown[0])) / step));
            }
            slopes
        };

        // A turn is weighed by its angle at both ends.
        let last_costate = slopes(|ends| &ends[1].costate);
        let (steering, size) =
            (last_costate.column(n + k + 1), last_costate.column(n + k + 1).norm());
        let turned = last_costate.columns(n, k) / size;
        let turned = &turned - steering * steering.tr_mul(&turned) / (size * size);
        Some(Self {
            place,
            joint: joint.clone(),
            first_costate: slopes(|ends| &ends[0].costate),
            last_state: slopes(|ends| &ends[1].state),
            turning: (turned.tr_mul(&turned) + DMatrix::identity(k, k)) * TURNING,
            last_costate,
            ends: flown[0].clone(),
            axes,
        })
    }

    /// The lengths of its first state and of its control, and the number of turns.
    fn sizes(&self) -> (usize, usize, usize) {
        (self.joint.state.len(), self.axes.nrows(), self.turning.nrows())
    }

    /// The part of the last costate that grows with the steering, so that growth does not move the
    /// leg. Beside steering that is worth little, all of it would swing wildly.
    fn carried(&self) -> f64 {
        let (n, m, _) = self.sizes();
        let most = 10.0 * self.axes.column(m - 1).norm();
        self.joint.control[n - 1].max(-most).min(most)
    }

    /// The change of the control that these turns make.
    pub fn turn(&self, turns: &DVector<f64>) -> DVector<f64> {
        self.axes.columns(0, turns.len()) * turns
    }

    /// How each turn moves the state and the costates at the leg's end.
    pub fn turned(&self) -> (DMatrix<f64>, DMatrix<f64>) {
        let (n, _, k) = self.sizes();
        (self.last_state.columns(n, k).into(), self.last_costate.columns(n, k).into())
    }

    /// Carries such changes from the leg's start to its end.
    pub fn carry(
        &self,
        (state, costate): (DMatrix<f64>, DMatrix<f64>),
    ) -> Option<(DMatrix<f64>, DMatrix<f64>)> {
        let n = self.axes.nrows();
        let by_control = self.first_costate.columns(n, n).into_owned();
        let control =
            by_control.try_inverse()? * (costate - self.first_costate.columns(0, n) * &state);
        let carry =
            |slopes: &DMatrix<f64>| slopes.columns(0, n) * &state + slopes.columns(n, n) * &control;
        Some((carry(&self.last_state), carry(&self.last_costate)))
    }

    /// The best policy against the cost of the rest, and the cost from this leg's start. `None` if
    /// there is no minimum.
    pub fn answer(&self, rest: &Quadratic, stiffness: f64) -> Option<(Policy, Quadratic)> {
        let (n, m, k) = self.sizes();
        // The jump in the costates at the leg's end, and how the state and the control move it.
        let jump = &rest.gradient - &self.ends[1].costate;
        let jumps = &rest.hessian * &self.last_state - &self.last_costate;
        let (by_state, by_control) = (jumps.columns(0, n), jumps.columns(n, m));
        // Turns bring the cost to its minimum, and the other axes clear what is left of the jump.
        let mut tests = self.last_costate.columns(n, m).into_owned();
        tests.columns_mut(0, k).copy_from(&self.last_state.columns(n, k));
        let mut system = tests.tr_mul(&by_control);
        system.view_mut((0, 0), (k, k)).add_assign(&self.turning * stiffness);
        symmetric(system.view((0, 0), (k, k)).into()).cholesky()?;
        let answer = -system.try_inverse()? * tests.transpose();
        let (step, feedback) = (&answer * &jump, &answer * by_state);

        // A leg's own costates carry back exactly, so only what is left of the jump has to go by
        // way of its derivatives. Through a close pass, those would lose many digits.
        let (carried, steered) = (self.last_state.columns(0, n), self.first_costate.columns(n, m));
        let (left, left_by_state) = (&jump + by_control * &step, by_state + by_control * &feedback);
        let own = self.first_costate.columns(0, n) + steered * &feedback;
        let cost = Quadratic {
            gradient: &self.ends[0].costate + steered * &step + carried.tr_mul(&left),
            hessian: symmetric(own + carried.tr_mul(&left_by_state)),
        };

        // Costates that point astray take the gradient's whole length, which errs towards caution.
        let (turns, steering) = (step.rows(0, k), self.last_costate.column(n + k + 1));
        let turned = steering + self.last_costate.columns(n, k) * turns;
        let wanted = &turned + steering * step[k + 1] + left;
        let mut moves = DMatrix::identity(k + 1, m);
        moves[(k, k + 1)] = -self.carried() / self.axes.column(k).norm();
        let policy = Policy {
            gain: -0.5 * jump.dot(&(self.last_state.columns(n, k) * turns)),
            step: &moves * step,
            feedback: &moves * feedback,
            mend: moves * answer * &rest.hessian,
            growth: (wanted.norm() / turned.norm()).clamp(GROWTH.0, GROWTH.1),
        };
        Some((policy, cost))
    }

    /// How far this share of a policy's step goes from a strayed start, and how the end moves.
    pub fn foresee(
        &self,
        policy: &Policy,
        share: f64,
        strayed: &DVector<f64>,
    ) -> (DVector<f64>, DVector<f64>) {
        let (n, _, k) = self.sizes();
        let turns = &policy.step * share + &policy.feedback * strayed;
        let moved =
            self.last_state.columns(0, n) * strayed + self.last_state.columns(n, k + 1) * &turns;
        (turns, moved)
    }

    /// Flies from `state` with this share of a policy's step, and gives the start and the end. A
    /// close pass bends a leg far more than its derivatives say, so it may be aimed again.
    pub fn aim(
        &self,
        chain: &impl Chain,
        policy: &Policy,
        share: f64,
        state: DVector<f64>,
    ) -> Option<(Joint, DVector<f64>)> {
        let (n, _, k) = self.sizes();
        let by_turns = self.last_state.columns(n, k + 1);
        let (turns, moved) = self.foresee(policy, share, &(&state - &self.joint.state));
        let (mut mend, mut best, mut least_off) = (DVector::zeros(k + 1), None, f64::INFINITY);
        for _ in 0..3 {
            let along = &turns + &mend;
            let mut control = &self.joint.control + self.axes.columns(0, k) * along.rows(0, k);
            let mut grown = chain.costates(self.place, &control);
            grown[n - 1] = self.carried();
            control += grown * (policy.growth - 1.0);
            control += self.axes.column(k) * along[k];
            let joint = Joint { state: state.clone(), control };
            let flown = chain.fly(self.place, std::slice::from_ref(&joint));
            let Some([_, end]) = flown.and_then(|mut flown| flown.pop()) else { break };
            let surprise = &end.state - &self.ends[1].state - &moved - by_turns * &mend;
            let next = &policy.mend * surprise;
            let off = (by_turns * (&next - &mend)).norm();
            if off > least_off {
                break;
            }
            (mend, best, least_off) = (next, Some((joint, end.state)), off);
            if off < 0.05 * moved.norm() + 1e-5 {
                break;
            }
        }
        best
    }
}
