//! One segment's derivatives, and how it should answer the cost of the rest.
//!
//! An extremal preserves λ·dx, so its first derivatives give all the second ones that are needed.

use std::ops::AddAssign;

use nalgebra::{DMatrix, DVector};

use super::system::{Arc, Chain, Costates, Start};

/// The step of a finite difference in a free parameter: a power of two, so that an epoch's is exact.
const PARAMETER_STEP: f64 = 1.0 / (1 << 23) as f64;
/// The most for one in the last segment's length, in wavelengths. The end ripples with that far
/// more than the conditions may, so a small error in its slope would swamp theirs.
const LENGTH_STEP: f64 = 3e-5;
/// The weight on turning a segment's costates by a radian, over that on moving its end by one unit.
const TURNING: f64 = 0.003;
/// A turn that moves its segment's end by less than this only clears the jump in the costates.
const IDLE: f64 = 1e-7;
/// One step scales the costates by no less and no more. Through zero, thrust would turn about.
const GROWTH: (f64, f64) = (0.3, 4.0);

/// A cost near a state.
#[derive(Clone)]
pub(super) struct Quadratic {
    pub gradient: DVector<f64>,
    pub hessian: DMatrix<f64>,
}

pub(super) fn symmetric(matrix: DMatrix<f64>) -> DMatrix<f64> {
    (matrix.transpose() + matrix) / 2.0
}

#[derive(Clone, Debug)]
pub(super) struct Segment {
    /// The derivatives of the arc, over the start's state and then over `axes`.
    first_costate: DMatrix<f64>,
    last_costate: DMatrix<f64>,
    end: DMatrix<f64>,
    /// Changes of the control: the turns, which move the end; one of each passive costate; and
    /// one that doubles the steering.
    axes: DMatrix<f64>,
    /// The weight on each turn.
    turning: DMatrix<f64>,
    costates: Costates,
    grain: f64,
    /// The part of each passive costate that grows with the steering, so that growth does not move the
    /// segment. Beside steering that is worth little, all of it would swing wildly.
    carried: DVector<f64>,
}

/// How far to go along each axis.
pub(super) struct Policy {
    step: DVector<f64>,
    /// In answer to a change of the start's state.
    feedback: DMatrix<f64>,
    /// In answer to an end that is not where the derivatives said.
    pub mend: DMatrix<f64>,
    /// The cost of the rest, less the segment's own costates at its end.
    pub rest: Quadratic,
}

impl Policy {
    /// The moves for this share of the step. Growth moves nothing, so it is always taken whole.
    pub fn moves(&self, share: f64, strayed: &DVector<f64>) -> DVector<f64> {
        let mut moves = &self.step * share + &self.feedback * strayed;
        let growth = moves.len() - 1;
        moves[growth] += self.step[growth] * (1.0 - share);
        moves
    }
}

impl Segment {
    pub fn new<C: Chain>(chain: &C, number: usize, start: &Start) -> Option<Self> {
        let costates @ Costates { steering: s, passive: p } = chain.costates();
        let (n, m) = (start.state.len(), start.control.len());
        let (k, steering, passive) =
            (m - p - 1, start.control.rows(0, s), start.control.rows(s, p));
        let size = steering.norm();
        // A reflection that takes one axis to the steering takes the others across it.
        let (pivot, mut mirror) = (steering.iamax(), steering / size);
        mirror[pivot] += mirror[pivot].signum();
        let across =
            DMatrix::identity(s, s) - &mirror * mirror.transpose() * (2.0 / mirror.norm_squared());
        let mut axes = DMatrix::zeros(m, m);
        axes.view_mut((0, 0), (s, s - 1)).copy_from(&(across.remove_column(pivot) * size));
        if m > s + p {
            axes[(m - 1, k - 1)] = 1.0;
        }
        // A change as small as the steering may be lost in a passive costate's rounding.
        let shift = size.max(0.03);
        axes.view_mut((s, k), (p, p)).fill_diagonal(shift);
        axes.view_mut((0, m - 1), (s, 1)).copy_from(&steering);

        let bounds = if number == 0 { chain.bounds() } else { Vec::new() };
        let step = |i: usize| match bounds.get(i) {
            Some(&(_, high)) if start.state[i] + PARAMETER_STEP > high => -PARAMETER_STEP,
            Some(_) => PARAMETER_STEP,
            None if i + 1 == n + k && m > s + p => {
                chain.step().min(LENGTH_STEP * chain.wavelength())
            }
            None if i < n + k => chain.step(),
            None => 100.0 * chain.step(),
        };
        let mut starts = vec![start.clone(); n + m];
        for (i, moved) in starts[1..].iter_mut().enumerate() {
            match i.checked_sub(n) {
                None => moved.state[i] += step(i),
                Some(axis) => moved.control += axes.column(axis) * step(i),
            }
        }
        let arcs = chain.fly_neighbours(number, &starts)?;
        // Scaling all the costates scales them at both ends and moves nothing, so needs no flight.
        let slopes = |read: fn(&Arc) -> &DVector<f64>, scales: f64| {
            let base = read(&arcs[0]);
            let mut slopes = DMatrix::zeros(base.len(), n + m);
            for (i, arc) in arcs[1..].iter().enumerate() {
                slopes.set_column(i, &((read(arc) - base) / step(i)));
            }
            let growth = base * scales - slopes.columns(n + k, p) * (passive / shift);
            slopes.set_column(n + m - 1, &growth);
            Some(slopes).filter(|slopes| slopes.sum().is_finite())
        };

        // A turn is weighed by its angle at both ends.
        let last_costate = slopes(|arc| &arc.last_costate, 1.0)?;
        let steering = last_costate.column(n + m - 1);
        let turned = last_costate.columns(n, k) / steering.norm();
        let turned = &turned - steering * steering.tr_mul(&turned) / steering.norm_squared();
        Some(Self {
            first_costate: slopes(|arc| &arc.first_costate, 1.0)?,
            end: slopes(|arc| &arc.end, 0.0)?,
            turning: (turned.tr_mul(&turned) + DMatrix::identity(k, k)) * TURNING,
            last_costate,
            axes,
            costates,
            grain: chain.grain(),
            carried: passive.map(|costate| costate.clamp(-10.0 * size, 10.0 * size)),
        })
    }

    /// The lengths of its first state and of its control, and the number of turns.
    fn sizes(&self) -> (usize, usize, usize) {
        let m = self.axes.nrows();
        (self.end.ncols() - m, m, m - self.costates.passive - 1)
    }

    /// The best policy against the cost of the rest, and the cost from this segment's start. The
    /// gradient of each is taken less the segment's own costates there. `None` if the turns that
    /// minimise it are wanted and there are none.
    pub fn answer(
        &self,
        jump: &Quadratic,
        stiffness: f64,
        minimise: bool,
    ) -> Option<(Policy, Quadratic)> {
        let (n, m, k) = self.sizes();
        // How the state and the control move the jump in the costates at the segment's end.
        let jumps = &jump.hessian * &self.end - &self.last_costate;
        let (by_state, by_control) = (jumps.columns(0, n), jumps.columns(n, m));
        let (moved, turned) = (self.end.columns(n, k), self.last_costate.columns(n, k));
        let turning = &self.turning * stiffness;
        // Whether a turn of the throttle's law is idle is not for its derivatives to say, so its
        // jump is cleared unless the damping is heavy.
        let throttles = minimise && self.grain < 1.0;
        let size = self.last_costate.column(n + m - 1).norm_squared();
        let idle = IDLE + if throttles { 3.0 * TURNING * stiffness.min(0.03) / size } else { 0.0 };
        if minimise {
            let curvature = moved.tr_mul(&by_control.columns(0, k)) + turned.tr_mul(&turned) * idle;
            symmetric(curvature + &turning).cholesky()?;
        }
        // Turns bring the cost to its minimum, and the other axes clear what is left of the jump.
        let mut tests = self.last_costate.columns(n, m).into_owned();
        tests.columns_mut(0, k).copy_from(&(moved - turned * idle));
        let mut system = tests.tr_mul(&by_control);
        system.view_mut((0, 0), (k, k)).add_assign(turning);
        let answer = system.lu().solve(&-tests.transpose())?;
        let (step, feedback) = (&answer * &jump.gradient, &answer * by_state);

        // A segment's own costates carry back exactly, so only what is left of the jump has to go
        // by way of its derivatives. Through a close pass, those would lose many digits.
        let (carry, steered) = (self.end.columns(0, n), self.first_costate.columns(n, m));
        let left = &jump.gradient + by_control * &step;
        let left_by_state = by_state + by_control * &feedback;
        let own = self.first_costate.columns(0, n) + steered * &feedback;
        let cost = Quadratic {
            gradient: steered * &step + carry.tr_mul(&left),
            hessian: symmetric(own + carry.tr_mul(&left_by_state)),
        };

        // Costates that point astray take the gradient's whole length, which errs towards caution.
        let steering = self.last_costate.column(n + m - 1);
        let turned = steering + turned * step.rows(0, k);
        let wanted = &turned + steering * step[m - 1] + left;
        let mut carrying = DMatrix::identity(m, m);
        let carried = &self.carried / -self.axes.column(k).norm();
        carrying.view_mut((k, m - 1), (self.costates.passive, 1)).copy_from(&carried);
        let mut policy = Policy {
            step: &carrying * step,
            feedback: &carrying * feedback,
            mend: carrying * answer * &jump.hessian,
            rest: jump.clone(),
        };
        policy.step[m - 1] = wanted.norm() / turned.norm() - 1.0;
        policy.mend.row_mut(m - 1).fill(0.0);
        Some((policy, cost))
    }

    /// How the end moves with the start's state and along the axes.
    pub fn moved(&self, strayed: &DVector<f64>, moves: &DVector<f64>) -> DVector<f64> {
        let (n, m, _) = self.sizes();
        self.end.columns(0, n) * strayed + self.end.columns(n, m - 1) * moves.rows(0, m - 1)
    }

    /// A control after these moves.
    pub fn steer(&self, control: &DVector<f64>, moves: &DVector<f64>) -> DVector<f64> {
        let ((_, m, _), Costates { steering, passive }) = (self.sizes(), self.costates);
        let growth = (1.0 + moves[m - 1]).clamp(GROWTH.0, GROWTH.1);
        let change = self.axes.columns(0, m - 1) * moves.rows(0, m - 1);
        let carried = (&self.carried + change.rows(steering, passive)) * (growth - 1.0);
        let mut control = control + change;
        control.rows_mut(0, steering).scale_mut(growth);
        control.rows_mut(steering, passive).add_assign(carried);
        control
    }
}
