//! One segment's derivatives, and its step of the backward sweep.
//!
//! A segment takes a state x and a control u to an end y, with costates λ⁻ at its start and λ⁺ at
//! its end. Finite differences give their Jacobians Y, Λ⁻ and Λ⁺, over x and over u. Because the
//! segment is an extremal it preserves λ·dx:
//!
//! ```text
//! Yₓᵀ λ⁺ = λ⁻        Yᵤᵀ λ⁺ = 0
//! ```
//!
//! So the second derivatives of y, which differential dynamic programming needs only along λ⁺,
//! follow from the first derivatives of the costates. See [`Segment::backward_step`].

use std::ops::AddAssign;

use nalgebra::{DMatrix, DVector};

use super::problem::{Arc, Breakdown, Chain, Costates, Start};
use crate::optimize::Bounds;

/// The step of a finite difference in a free parameter: a power of two, so that an epoch's is exact.
const PARAMETER_STEP: f64 = 1.0 / (1 << 23) as f64;
/// The longest step of a finite difference in the last segment's length, in radians of its end. That
/// end turns with the length far more than the conditions may, so a small error in its slope would
/// swamp theirs.
const LENGTH_STEP: f64 = 3e-5;
/// The regularisation of a turn of the costates by a radian, over that of a unit move of the end.
const TURN_WEIGHT: f64 = 0.003;
/// The factors on that weight that a concave segment tries. Were μ raised for its sake alone, every
/// node's move would be damped, and the descent would crawl along a flat valley.
const OWN_WEIGHTS: [f64; 6] = [4.0, 16.0, 64.0, 256.0, 1024.0, 4096.0];
/// The least ε: a turn that moves its segment's end by less than this only clears the jump in the costates.
const IDLE_TURN: f64 = 1e-7;
/// The factors by which one step may scale the costates. Through zero, thrust would turn about.
const SCALING: Bounds = (0.3, 4.0);

/// The cost from some state on, to second order.
#[derive(Clone)]
pub(super) struct Quadratic {
    pub gradient: DVector<f64>,
    pub hessian: DMatrix<f64>,
}

fn symmetric(mut matrix: DMatrix<f64>) -> DMatrix<f64> {
    for i in 0..matrix.nrows() {
        for j in 0..i {
            let mean = 0.5 * (matrix[(i, j)] + matrix[(j, i)]);
            (matrix[(i, j)], matrix[(j, i)]) = (mean, mean);
        }
    }
    matrix
}

/// The derivatives of one segment. Their columns are over the start's state, and then over `axes`.
#[derive(Clone, Debug)]
pub(super) struct Segment {
    /// Λ⁻
    first_costate: DMatrix<f64>,
    /// Λ⁺
    last_costate: DMatrix<f64>,
    /// Y
    end: DMatrix<f64>,
    /// A basis for changes of the control. First come the *turns*, which move the end: directions
    /// across the steering, and any length. Then one axis for each passive costate, and last the
    /// *scaling* axis, which doubles the steering.
    axes: DMatrix<f64>,
    /// W: the regularisation of the turns.
    turn_weights: DMatrix<f64>,
    costates: Costates,
    smooth_angle: f64,
    /// The part of each passive costate that scales with the steering, so that scaling does not move
    /// the segment. It is limited, as beside a short steering vector the whole would swing wildly.
    scaled_passive: DVector<f64>,
}

/// The control law of one step, in moves along a segment's axes: δu = k + K δx.
pub(super) struct Policy {
    /// k
    step: DVector<f64>,
    /// K
    feedback: DMatrix<f64>,
    /// G S: the moves that answer an end which is not where the derivatives put it.
    pub correction: DMatrix<f64>,
    /// j and S: the cost from the segment's end on, with λ⁺ taken off its gradient.
    pub rest: Quadratic,
    /// λ⁺ as the turns leave it, and as the cost of the rest then calls for it.
    turned: Affine,
    wanted: Affine,
}

/// A vector that is linear in the move δx of a segment's start.
struct Affine {
    value: DVector<f64>,
    slopes: DMatrix<f64>,
}

impl Affine {
    fn norm_at(&self, deviation: &DVector<f64>) -> f64 {
        let mut value = self.value.clone();
        value.gemv(1.0, &self.slopes, deviation, 1.0);
        value.norm()
    }
}

impl Policy {
    /// The moves for this share of the step, from a start that has moved by `deviation`.
    ///
    /// Scaling moves nothing, so it is always taken whole. It gives the costates the gradient's whole
    /// length. Were it only the projection, costates that point astray would shrink, and the next
    /// step would overrate its turns. That length is taken at the moved start, since beside a gap
    /// k and K δx are large and all but cancel.
    pub fn moves(&self, share: f64, deviation: &DVector<f64>) -> DVector<f64> {
        let mut moves = &self.feedback * deviation;
        moves.axpy(share, &self.step, 1.0);
        let scaling = moves.len() - 1;
        moves[scaling] = self.wanted.norm_at(deviation) / self.turned.norm_at(deviation) - 1.0;
        moves
    }
}

/// Whether a backward step must find a minimum over the turns, or only a stationary point.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Seek {
    Minimum,
    StationaryPoint,
}

impl Segment {
    /// Takes the derivatives of the segment with this number, by forward differences.
    pub fn new<C: Chain>(chain: &C, number: usize, start: &Start) -> Result<Self, C::Failure> {
        let costates @ Costates { steering: s, passive: p } = chain.costates();
        let (n, m) = (start.state.len(), start.control.len());
        let (turns, steering, passive) =
            (m - p - 1, start.control.rows(0, s), start.control.rows(s, p));
        let (size, has_length) = (steering.norm(), m > s + p);
        // A Householder reflection that takes one axis to the steering takes the others across it.
        let (pivot, mut mirror) = (steering.iamax(), steering / size);
        mirror[pivot] += mirror[pivot].signum();
        let across =
            DMatrix::identity(s, s) - &mirror * mirror.transpose() * (2.0 / mirror.norm_squared());
        let mut axes = DMatrix::zeros(m, m);
        axes.view_mut((0, 0), (s, s - 1)).copy_from(&(across.remove_column(pivot) * size));
        if has_length {
            axes[(m - 1, turns - 1)] = 1.0;
        }
        // A change as small as the steering may be lost in a passive costate's rounding.
        let shift = size.max(0.03);
        axes.view_mut((s, turns), (p, p)).fill_diagonal(shift);
        axes.view_mut((0, m - 1), (s, 1)).copy_from(&steering);

        let bounds = if number == 0 { chain.bounds() } else { Vec::new() };
        let step = |i: usize| match bounds.get(i) {
            Some(&(_, high)) if start.state[i] + PARAMETER_STEP > high => -PARAMETER_STEP,
            Some(_) => PARAMETER_STEP,
            None if i + 1 == n + turns && has_length => {
                chain.difference_step().min(LENGTH_STEP * chain.quickest_radian())
            }
            None if i < n + turns => chain.difference_step(),
            None => 100.0 * chain.difference_step(),
        };
        let mut starts = vec![start.clone(); n + m];
        for (i, moved) in starts[1..].iter_mut().enumerate() {
            match i.checked_sub(n) {
                None => moved.state[i] += step(i),
                Some(axis) => moved.control.axpy(step(i), &axes.column(axis), 1.0),
            }
        }
        let arcs = chain.fly_neighbours(number, &starts)?;
        // The scaling axis needs no flight. A value of this degree in the costates follows from
        // Euler's theorem on homogeneous functions.
        let jacobian = |read: fn(&Arc) -> &DVector<f64>, degree: f64| {
            let base = read(&arcs[0]);
            let mut slopes = DMatrix::zeros(base.len(), n + m);
            for (i, arc) in arcs[1..].iter().enumerate() {
                let step = step(i);
                slopes.column_mut(i).zip_zip_apply(read(arc), base, |slope, moved, base| {
                    *slope = (moved - base) / step;
                });
            }
            let scaling = base * degree - slopes.columns(n + turns, p) * (passive / shift);
            slopes.set_column(n + m - 1, &scaling);
            let is_finite = slopes.sum().is_finite();
            is_finite.then_some(slopes).ok_or(Breakdown::Derivatives { segment: number })
        };

        // A turn is weighed by its angle at both ends.
        let last_costate = jacobian(|arc| &arc.last_costate, 1.0)?;
        let steering = last_costate.column(n + m - 1);
        let turned = last_costate.columns(n, turns) / steering.norm();
        let turned = &turned - steering * steering.tr_mul(&turned) / steering.norm_squared();
        Ok(Self {
            first_costate: jacobian(|arc| &arc.first_costate, 1.0)?,
            end: jacobian(|arc| &arc.end, 0.0)?,
            turn_weights: (turned.tr_mul(&turned) + DMatrix::identity(turns, turns)) * TURN_WEIGHT,
            last_costate,
            axes,
            costates,
            smooth_angle: chain.smooth_angle(),
            scaled_passive: passive.map(|costate| costate.clamp(-10.0 * size, 10.0 * size)),
        })
    }

    /// The lengths of the first state and of the control, and the number of turns.
    fn sizes(&self) -> (usize, usize, usize) {
        let m = self.axes.nrows();
        (self.end.ncols() - m, m, m - self.costates.passive - 1)
    }

    /// One step of the Riccati recursion: the best policy against the cost of the rest, and the
    /// cost from this segment's start on. `None` if a minimum is sought and there is none.
    ///
    /// The rest has the gradient λ⁺ + j and the Hessian S at the segment's end, so j is the jump in
    /// the costates there. Changes δx and δu leave the jump
    ///
    /// ```text
    /// r = j + Rₓ δx + Rᵤ δu        R = S Y − Λ⁺
    /// ```
    ///
    /// As Yᵤᵀ λ⁺ = 0, the cost is stationary over the turns where Yᵤᵀ r = 0. The other axes do not
    /// move the end, and clear what they can of r. With the regularisation μ, both are
    ///
    /// ```text
    /// Tᵀ r + μ W δu = 0            T = Yᵤ − ε Λ⁺ᵤ for a turn, and Λ⁺ᵤ for another axis
    /// δu = k + K δx                k = G j,  K = G Rₓ,  G = −(Tᵀ Rᵤ + μ W)⁻¹ Tᵀ
    /// ```
    ///
    /// The gradient at the start is Yₓᵀ (λ⁺ + r) = λ⁻ + Yₓᵀ r, which gives the next j and S:
    ///
    /// ```text
    /// j⁻ = Λ⁻ᵤ k + Yₓᵀ (j + Rᵤ k)
    /// S⁻ = Λ⁻ₓ + Λ⁻ᵤ K + Yₓᵀ (Rₓ + Rᵤ K)
    /// ```
    ///
    /// Only r goes back by way of Yₓ, which through a close pass would lose many digits of λ⁺.
    ///
    /// Errors in the derivatives leave S⁻ a little skew, and it is left so. Along an unstable coast S
    /// is huge, and the step before would otherwise aim slightly beside what this policy expects,
    /// which K would answer with costates that light the engine.
    pub fn backward_step(
        &self,
        rest: &Quadratic,
        regularisation: f64,
        seek: Seek,
    ) -> Option<(Policy, Quadratic)> {
        let (n, m, turns) = self.sizes();
        // R, Rₓ and Rᵤ
        let jumps = &rest.hessian * &self.end - &self.last_costate;
        let (by_state, by_control) = (jumps.columns(0, n), jumps.columns(n, m));
        // The turns' columns of Yᵤ and Λ⁺ᵤ, and μW
        let (moved, turned) = (self.end.columns(n, turns), self.last_costate.columns(n, turns));
        let mut weights = &self.turn_weights * regularisation;
        // ε. Beside a steep switch the derivatives cannot tell whether a turn is idle, so its jump
        // is cleared unless the regularisation is heavy. A step that only restores the conditions
        // has no use for that, and would light the engine in a segment that should coast.
        let size = self.last_costate.column(n + m - 1).norm_squared();
        let idle = match (self.smooth_angle < 1.0, seek) {
            (false, _) => IDLE_TURN,
            (true, Seek::Minimum) => {
                IDLE_TURN + 3.0 * TURN_WEIGHT * regularisation.min(0.03) / size
            }
            (true, Seek::StationaryPoint) => 0.0,
        };
        if seek == Seek::Minimum {
            let curvature =
                moved.tr_mul(&by_control.columns(0, turns)) + turned.tr_mul(&turned) * idle;
            let is_convex =
                |factor: &f64| symmetric(&curvature + &weights * *factor).cholesky().is_some();
            if !is_convex(&1.0) {
                // Twice the weight that is just enough keeps the system well away from singular.
                weights *= 2.0 * OWN_WEIGHTS.into_iter().find(is_convex)?;
            }
        }
        // T, and then G, k and K
        let mut tests = self.last_costate.columns(n, m).into_owned();
        tests.columns_mut(0, turns).copy_from(&(moved - turned * idle));
        let mut system = tests.tr_mul(&by_control);
        system.view_mut((0, 0), (turns, turns)).add_assign(weights);
        let gain = system.lu().solve(&-tests.transpose())?;
        let (step, feedback) = (&gain * &rest.gradient, &gain * by_state);

        // j⁻ and S⁻
        let (transition, steered) = (self.end.columns(0, n), self.first_costate.columns(n, m));
        let left = &rest.gradient + by_control * &step;
        let left_by_state = by_state + by_control * &feedback;
        let own = self.first_costate.columns(0, n) + steered * &feedback;
        let cost = Quadratic {
            gradient: steered * &step + transition.tr_mul(&left),
            hessian: own + transition.tr_mul(&left_by_state),
        };

        let steering = self.last_costate.column(n + m - 1);
        let turned = Affine {
            value: steering + turned * step.rows(0, turns),
            slopes: turned * feedback.rows(0, turns),
        };
        let wanted = Affine {
            value: &turned.value + steering * step[m - 1] + left,
            slopes: &turned.slopes + steering * feedback.row(m - 1) + left_by_state,
        };
        // [`Self::steer`] scales part of the passive costates too, which their own moves allow for.
        let mut basis = DMatrix::identity(m, m);
        let scaled = &self.scaled_passive / -self.axes.column(turns).norm();
        basis.view_mut((turns, m - 1), (self.costates.passive, 1)).copy_from(&scaled);
        let mut policy = Policy {
            step: &basis * step,
            feedback: &basis * feedback,
            correction: basis * gain * &rest.hessian,
            rest: rest.clone(),
            turned,
            wanted,
        };
        policy.correction.row_mut(m - 1).fill(0.0);
        Some((policy, cost))
    }

    /// δy = Yₓ δx + Yᵤ δu: how the end moves with the start's state and along the axes.
    pub fn end_change(&self, deviation: &DVector<f64>, moves: &DVector<f64>) -> DVector<f64> {
        let (n, m, _) = self.sizes();
        let mut change = self.end.columns(0, n) * deviation;
        change.gemv(1.0, &self.end.columns(n, m - 1), &moves.rows(0, m - 1), 1.0);
        change
    }

    /// A control after these moves along the axes.
    pub fn steer(&self, control: &DVector<f64>, moves: &DVector<f64>) -> DVector<f64> {
        let ((_, m, _), Costates { steering, passive }) = (self.sizes(), self.costates);
        let factor = (1.0 + moves[m - 1]).clamp(SCALING.0, SCALING.1);
        let change = self.axes.columns(0, m - 1) * moves.rows(0, m - 1);
        let scaled = (&self.scaled_passive + change.rows(steering, passive)) * (factor - 1.0);
        let mut control = control + change;
        control.rows_mut(0, steering).scale_mut(factor);
        control.rows_mut(steering, passive).add_assign(scaled);
        control
    }
}
