//! Multiple shooting from apolune to apolune, as a weighted least-squares problem.
//!
//! The unknowns are the states just after each burn. Gaps in position and misses of the known
//! states weigh so much that they vanish. What is left is a balance between small burns and
//! keeping to the 9:2 resonance, which alone holds the orbit in place beyond the known states.

use nalgebra::{DMatrix, Matrix6, Vector3, Vector6};
use rayon::prelude::*;

use super::coast::{to_state, transition};
use super::{GatewayError, KNOWN, Known};
use crate::astro::{Body, DAY_S, Epoch, Window, local_axes};
use crate::cartesian::six;
use crate::ephemeris::Kernels;

/// Nine revolutions take two synodic months.
const PERIOD_S: f64 = 2.0 / 9.0 * 29.530_589 * DAY_S;
/// The apolune of the three-body orbit with that period: its position and inertial velocity, in the
/// axes of the rotating frame.
const APOLUNE_KM: Vector3<f64> = Vector3::new(13_150.0, 0.0, -70_000.0);
const APOLUNE_KM_S: Vector3<f64> = Vector3::new(0.0, -0.0708, 0.0);

/// The size that each kind of residual is expected to have, in km and km/s.
const RESONANCE: Spread = Spread { km: 3e3, km_s: 3e-2 };
const BURN: Spread = Spread { km: 1e-5, km_s: 2e-6 };
const EXACT: Spread = Spread { km: 1e-5, km_s: 1e-10 };
/// Of a node's move in one pass. Undamped, the years far from any known state swing ever wider.
const MOVE: Spread = Spread { km: 2e3, km_s: 2e-2 };

/// The first passes let the arcs meet loosely, by these multiples, to stay near the first guess.
const SLACK: Spread = Spread { km: 0.1, km_s: 2e-6 };
const SLACK_BY_PASS: [f64; 6] = [1e4, 3e3, 1e3, 1e2, 1e1, 2.0];
const MAX_PASSES: usize = 40;
/// The largest move of a node in the last pass. The gaps left go as its square: under 1 mm.
const SETTLED_KM: f64 = 0.1;

#[derive(Clone, Copy)]
struct Spread {
    km: f64,
    km_s: f64,
}

impl Spread {
    fn weights(self, slack: f64) -> Matrix6<f64> {
        let (km, km_s) = (self.km + slack * SLACK.km, self.km_s + slack * SLACK.km_s);
        Matrix6::from_diagonal(&six(Vector3::repeat(1.0 / km), Vector3::repeat(1.0 / km_s)))
    }
}

/// Six linear equations in the corrections to one node and the next.
struct Equations {
    this: Matrix6<f64>,
    next: Matrix6<f64>,
    target: Vector6<f64>,
}

impl Equations {
    fn weighted(self, by: Matrix6<f64>) -> Self {
        Self { this: by * self.this, next: by * self.next, target: by * self.target }
    }

    fn on_one_node(this: Matrix6<f64>, target: Vector6<f64>) -> Self {
        Self { this, next: Matrix6::zeros(), target }
    }
}

/// The mean times of apolune, and the state just after the burn at each.
pub(super) struct Nodes {
    pub epochs: Vec<Epoch>,
    pub states: Vec<Vector6<f64>>,
    pub burns_km_s: Vec<f64>,
}

impl Nodes {
    pub fn shoot(kernels: &Kernels, span: Window, known: &[Known]) -> Result<Self, GatewayError> {
        let epochs: Vec<_> = apolunes(span).collect();
        let resonant = epochs.iter().map(|&epoch| resonant_state(kernels, epoch));
        let resonant = resonant.collect::<Result<Vec<_>, _>>()?;
        let mut nodes = Self { epochs, states: resonant.clone(), burns_km_s: Vec::new() };
        for slack in SLACK_BY_PASS.into_iter().chain([0.0; MAX_PASSES]) {
            let moved_km = nodes.improve(kernels, &resonant, known, slack)?;
            if moved_km < SETTLED_KM && slack == 0.0 {
                return Ok(nodes);
            }
        }
        Err(GatewayError::Diverged)
    }

    /// The index of the node that starts the arc on which an epoch lies.
    pub fn before(&self, epoch: Epoch) -> usize {
        self.epochs.partition_point(|&node| node <= epoch).saturating_sub(1)
    }

    /// One Gauss-Newton pass. Returns the largest move of a node.
    fn improve(
        &mut self,
        kernels: &Kernels,
        resonant: &[Vector6<f64>],
        known: &[Known],
        slack: f64,
    ) -> Result<f64, GatewayError> {
        let fly = |k: usize, end| transition(kernels, self.epochs[k], self.states[k], end);
        let arcs = (1..self.epochs.len()).into_par_iter().map(|k| fly(k - 1, self.epochs[k]));
        let arcs = arcs.collect::<Result<Vec<_>, _>>()?;

        let towards = |target, spread: Spread| {
            Equations::on_one_node(Matrix6::identity(), target).weighted(spread.weights(0.0))
        };
        let mut equations: Vec<_> = std::iter::zip(resonant, &self.states)
            .map(|(resonant, state)| towards(resonant - state, RESONANCE))
            .map(|resonance| vec![resonance, towards(Vector6::zeros(), MOVE)])
            .collect();
        self.burns_km_s.clear();
        for (k, (end, matrix)) in arcs.into_iter().enumerate() {
            // A known state does not say which side of a burn it is on, so none is made near one.
            let near = known.iter().any(|known| (known.epoch - self.epochs[k + 1]).abs() < DAY_S);
            let jump = self.states[k + 1] - end;
            let joint = Equations { this: matrix, next: -Matrix6::identity(), target: jump };
            equations[k].push(joint.weighted(if near { EXACT } else { BURN }.weights(slack)));
            self.burns_km_s.push(to_state(&jump).velocity_km_s.norm());
        }
        for known in known {
            let k = self.before(known.epoch);
            let (state, matrix) = fly(k, known.epoch)?;
            let through = Equations::on_one_node(matrix, known.state - state);
            equations[k].push(through.weighted(EXACT.weights(slack)));
        }

        let corrections = solve_chain(equations).ok_or(GatewayError::Diverged)?;
        std::iter::zip(&mut self.states, &corrections).for_each(|(state, change)| *state += change);
        Ok(corrections.iter().map(|change| to_state(change).position_km.norm()).fold(0.0, f64::max))
    }
}

/// The mean times of apolune, from the last before a span to the first after it.
pub(super) fn apolunes(span: Window) -> impl Iterator<Item = Epoch> {
    let known = KNOWN[1].epoch;
    let count = |epoch: Epoch| ((epoch - known) / PERIOD_S).floor() as i32;
    (count(span.start)..=count(span.end) + 1).map(move |k| known + f64::from(k) * PERIOD_S)
}

fn resonant_state(kernels: &Kernels, epoch: Epoch) -> Result<Vector6<f64>, GatewayError> {
    let to_j2000 = local_axes(&kernels.state(Body::Moon.naif_id(), Body::Earth, epoch)?).inverse();
    Ok(six(to_j2000 * APOLUNE_KM, to_j2000 * APOLUNE_KM_S))
}

/// The least-squares corrections to every node, by QR from one node to the next. The weights span
/// too many orders of magnitude for the normal equations.
fn solve_chain(equations: Vec<Vec<Equations>>) -> Option<Vec<Vector6<f64>>> {
    let mut pivots = Vec::new();
    let mut carried = Equations::on_one_node(Matrix6::zeros(), Vector6::zeros());
    for mut blocks in equations {
        blocks.push(carried);
        let mut stacked = DMatrix::zeros(6 * blocks.len(), 13);
        for (k, Equations { this, next, target }) in blocks.into_iter().enumerate() {
            stacked.fixed_view_mut::<6, 6>(6 * k, 0).copy_from(&this);
            stacked.fixed_view_mut::<6, 6>(6 * k, 6).copy_from(&next);
            stacked.fixed_view_mut::<6, 1>(6 * k, 12).copy_from(&target);
        }
        let r = stacked.qr().unpack_r();
        let block = |row, column| r.fixed_view::<6, 6>(row, column).into_owned();
        let target = |row| r.fixed_view::<6, 1>(row, 12).into_owned();
        pivots.push(Equations { this: block(0, 0), next: block(0, 6), target: target(0) });
        carried = Equations::on_one_node(block(6, 6), target(6));
    }
    let mut corrections = vec![Vector6::zeros(); pivots.len()];
    let mut later = Vector6::zeros();
    for (correction, pivot) in corrections.iter_mut().zip(pivots).rev() {
        later = pivot.this.solve_upper_triangular(&(pivot.target - pivot.next * later))?;
        *correction = later;
    }
    Some(corrections)
}
