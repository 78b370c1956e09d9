//! Multiple shooting near a reference orbit, as a weighted least-squares problem.
//!
//! The unknowns are the states that start the arcs. Gaps in position and misses of any known states
//! weigh so much that they vanish. What is left is a balance between small burns, if any are
//! allowed, and keeping to the reference, which alone holds the orbit in place.

use nalgebra::{DMatrix, Matrix6, Vector3, Vector6};

use super::{CoastError, Dense, Forces, Integrator, with_identity};
use crate::astro::{DAY_S, Epoch, State};
use crate::cartesian::six;
use crate::parallel;

/// The size that each kind of residual is expected to have, in km and km/s.
const REFERENCE: Spread = Spread { km: 3e3, km_s: 3e-2 };
const BURN: Spread = Spread { km: 1e-5, km_s: 2e-6 };
const EXACT: Spread = Spread { km: 1e-5, km_s: 1e-10 };
/// The expected size of a node's move in one pass. Undamped, the years far from any known state
/// swing ever wider.
const MOVE: Spread = Spread { km: 2e3, km_s: 2e-2 };

/// The first passes let the arcs meet loosely, by these multiples, to stay near the first guess.
const SLACK: Spread = Spread { km: 0.1, km_s: 2e-6 };
const SLACKS: [f64; 6] = [1e4, 3e3, 1e3, 1e2, 1e1, 2.0];
const MAX_PASSES: usize = 46;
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
struct Block {
    this: Matrix6<f64>,
    next: Matrix6<f64>,
    target: Vector6<f64>,
}

impl Block {
    fn weighted(self, by: Matrix6<f64>) -> Self {
        Self { this: by * self.this, next: by * self.next, target: by * self.target }
    }

    fn on_one_node(this: Matrix6<f64>, target: Vector6<f64>) -> Self {
        Self { this, next: Matrix6::zeros(), target }
    }
}

/// A state that the orbit must pass through.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Known {
    pub epoch: Epoch,
    pub state: Vector6<f64>,
}

/// How one arc meets the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Joints {
    /// With a burn of some mm/s, as in station-keeping.
    Burns,
    /// In velocity too, so that the whole is one coast.
    Smooth,
}

impl Joints {
    /// The limit on a node's move in one pass. Without burns, every gap is closed by moves all along
    /// the chain, which may be far longer than the linear model holds for.
    fn longest_move_km(self) -> f64 {
        match self {
            Self::Burns => f64::INFINITY,
            Self::Smooth => 3e3,
        }
    }
}

/// The epochs at which the arcs meet, and the state just after each.
pub(crate) struct Nodes {
    pub epochs: Vec<Epoch>,
    pub states: Vec<Vector6<f64>>,
    pub burns_km_s: Vec<f64>,
    joints: Joints,
}

impl Nodes {
    /// `reference` has a state for each epoch.
    pub fn shoot(
        forces: &Forces,
        epochs: Vec<Epoch>,
        reference: &[Vector6<f64>],
        known: &[Known],
        joints: Joints,
    ) -> Result<Self, CoastError> {
        let mut nodes = Self { epochs, states: reference.to_vec(), burns_km_s: Vec::new(), joints };
        let (mut slacks, mut slack) = (SLACKS[1..].iter(), SLACKS[0]);
        for _ in 0..MAX_PASSES {
            // With no burns to balance it against, the reference has done its work once the arcs
            // nearly meet. The least moves that close the gaps then converge quadratically.
            let is_released = joints == Joints::Smooth && slack == 0.0;
            let reference = if is_released { nodes.states.clone() } else { reference.to_vec() };
            let moved_km = nodes.improve(forces, &reference, known, slack)?;
            if moved_km < SETTLED_KM && slack == 0.0 {
                return Ok(nodes);
            } else if moved_km < joints.longest_move_km() {
                slack = slacks.next().copied().unwrap_or(0.0);
            }
        }
        Err(CoastError::Diverged)
    }

    /// Every arc, flown.
    pub fn path(&self, forces: &Forces) -> Result<Dense, CoastError> {
        let arc = |k: usize| {
            Integrator::new(forces, self.epochs[k - 1].et_s(), self.states[k - 1])
                .fly(forces, self.epochs[k].et_s())
        };
        (1..self.epochs.len()).map(arc).collect()
    }

    /// The index of the node that starts the arc on which an epoch lies.
    pub fn before(&self, epoch: Epoch) -> usize {
        self.epochs.partition_point(|&node| node <= epoch).saturating_sub(1)
    }

    /// One Gauss-Newton pass. Returns the largest move of a node that it asked for.
    fn improve(
        &mut self,
        forces: &Forces,
        reference: &[Vector6<f64>],
        known: &[Known],
        slack: f64,
    ) -> Result<f64, CoastError> {
        let fly = |k: usize, end: Epoch| {
            let mut flight =
                Integrator::new(forces, self.epochs[k].et_s(), with_identity(&self.states[k]));
            flight.fly(forces, end.et_s()).map(|_| (flight.state(), flight.transition()))
        };
        let arcs = parallel::map(1..self.epochs.len(), |k| fly(k - 1, self.epochs[k]));
        let arcs = arcs.into_iter().collect::<Result<Vec<_>, _>>()?;

        let towards = |target, spread: Spread| {
            Block::on_one_node(Matrix6::identity(), target).weighted(spread.weights(0.0))
        };
        let mut equations: Vec<_> = std::iter::zip(reference, &self.states)
            .map(|(reference, state)| towards(reference - state, REFERENCE))
            .map(|hold| vec![hold, towards(Vector6::zeros(), MOVE)])
            .collect();
        self.burns_km_s.clear();
        for (k, (end, matrix)) in arcs.into_iter().enumerate() {
            // A known state does not say which side of a burn it is on, so none is made near one.
            let near = known.iter().any(|known| (known.epoch - self.epochs[k + 1]).abs() < DAY_S);
            let jump = self.states[k + 1] - end;
            let joint = Block { this: matrix, next: -Matrix6::identity(), target: jump };
            let spread = if near || self.joints == Joints::Smooth { EXACT } else { BURN };
            equations[k].push(joint.weighted(spread.weights(slack)));
            self.burns_km_s.push(State::from(jump).velocity_km_s.norm());
        }
        for known in known {
            let k = self.before(known.epoch);
            let (state, matrix) = fly(k, known.epoch)?;
            let through = Block::on_one_node(matrix, known.state - state);
            equations[k].push(through.weighted(EXACT.weights(slack)));
        }

        let corrections = solve_chain(equations).ok_or(CoastError::Diverged)?;
        let move_km = corrections.iter().map(|change| change.xyz().norm()).fold(0.0, f64::max);
        let share = (self.joints.longest_move_km() / move_km).min(1.0);
        for (state, change) in std::iter::zip(&mut self.states, corrections) {
            *state += change * share;
        }
        Ok(move_km)
    }
}

/// The least-squares corrections to every node, by QR from one node to the next. The weights span
/// too many orders of magnitude for the normal equations.
fn solve_chain(equations: Vec<Vec<Block>>) -> Option<Vec<Vector6<f64>>> {
    let mut pivots = Vec::new();
    let mut carried = Block::on_one_node(Matrix6::zeros(), Vector6::zeros());
    for mut blocks in equations {
        blocks.push(carried);
        let mut stacked = DMatrix::zeros(6 * blocks.len(), 13);
        for (k, Block { this, next, target }) in blocks.into_iter().enumerate() {
            stacked.fixed_view_mut::<6, 6>(6 * k, 0).copy_from(&this);
            stacked.fixed_view_mut::<6, 6>(6 * k, 6).copy_from(&next);
            stacked.fixed_view_mut::<6, 1>(6 * k, 12).copy_from(&target);
        }
        let r = stacked.qr().unpack_r();
        let block = |row, column| r.fixed_view::<6, 6>(row, column).into_owned();
        let target = |row| r.fixed_view::<6, 1>(row, 12).into_owned();
        pivots.push(Block { this: block(0, 0), next: block(0, 6), target: target(0) });
        carried = Block::on_one_node(block(6, 6), target(6));
    }
    let mut corrections = vec![Vector6::zeros(); pivots.len()];
    let mut later = Vector6::zeros();
    for (correction, pivot) in corrections.iter_mut().zip(pivots).rev() {
        later = pivot.this.solve_upper_triangular(&(pivot.target - pivot.next * later))?;
        *correction = later;
    }
    Some(corrections)
}
