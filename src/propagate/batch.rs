//! Trajectories side by side, and one Runge-Kutta step of them all.

use super::Regime;
use super::field::{Field, Stage};
use super::tableau::{COUPLING, FIFTH_ORDER_ERROR, NODES, STAGES, THIRD_ORDER_ERROR, WEIGHTS};
use crate::astro::Equinoctial;
use crate::dynamics::{
    Cartesian, CartesianPoint, Centre, DIMENSION, Forces, Lanes, PhasePoint, PhaseVector, Throttle,
    Vec3,
};

/// Within a step, the primer's length may be at most this share over its least.
const PRIMER_GROWTH: f64 = 0.7;
/// But a step in s need not be shorter than this.
const SHARPEST_REVERSAL: f64 = 1e-4;

/// The step that each lane is to try.
pub(super) struct Stride<L> {
    pub length: L,
    /// Warps the step so that it starts (+1) or ends (−1) at rest. That makes the square root in
    /// the light's gradient at a shadow's edge analytic, and the method keeps its order.
    pub bend: L,
}

pub(super) struct Batch<L> {
    pub field: Field<L>,
    pub point: PhaseVector<L>,
    stages: [Stage<L>; STAGES],
    /// What the step just tried would add to the phase.
    change: PhaseVector<L>,
    /// What rounding has left out of the phase. A chaotic flight would magnify that to kilometres.
    carry: PhaseVector<L>,
}

impl<L: Lanes> Batch<L> {
    pub fn new(zero: L, forces: Forces, regime: Regime) -> Self {
        let point = PhaseVector::zero(zero);
        Self {
            field: Field::new(forces, regime, Centre::zero(zero)),
            point,
            stages: [Stage { rates: point, primer_length: zero }; STAGES],
            change: point,
            carry: point,
        }
    }

    pub fn load(&mut self, lane: usize, point: &PhaseVector) {
        self.point.set(lane, point);
        self.carry.set(lane, &PhaseVector::zero(0.0));
    }

    /// Finds the rates at the present phase, which [`Self::attempt`] starts from.
    pub fn sense(&mut self) {
        self.field.evaluate(&self.point, &mut self.stages[0]);
    }

    pub fn rates(&self) -> &PhaseVector<L> {
        &self.stages[0].rates
    }

    /// What a running engine takes off the Hamiltonian at the present phase.
    pub fn engines_worth(&mut self) -> L {
        let running = self.field.availability.running;
        let [off, on] = [0.0, 1.0].map(|state| {
            let mut stage = self.stages[0];
            self.field.availability.running = running.splat(state);
            self.field.evaluate(&self.point, &mut stage);
            self.point.hamiltonian(&stage.rates)
        });
        self.field.availability.running = running;
        off - on
    }

    /// Tries a step. Returns the factor by which it could have been longer within `tolerance`.
    #[inline(never)]
    pub fn attempt(&mut self, stride: &Stride<L>, tolerance: f64) -> L {
        stride.length.vectorize(
            #[inline(always)]
            || {
                let mut lengths = [stride.length; STAGES];
                for i in 0..STAGES {
                    lengths[i] = stride.length * (stride.bend * (2.0 * NODES[i] - 1.0) + 1.0);
                }
                for (i, weights) in COUPLING.iter().enumerate().skip(1) {
                    let point = self.combine(self.point, weights, &lengths);
                    self.field.evaluate(&point, &mut self.stages[i]);
                }
                self.change = self.combine(self.carry, &WEIGHTS, &lengths);

                let (zero, weights) =
                    (PhaseVector::zero(stride.length), self.error_weights(tolerance));
                let fifth = squared(self.combine(zero, &FIFTH_ORDER_ERROR, &lengths), &weights);
                let third = squared(self.combine(zero, &THIRD_ORDER_ERROR, &lengths), &weights);
                let error = fifth / ((third * 0.01 + fifth + 1e-20) * DIMENSION as f64).sqrt();
                self.within_reversals(stride.length, (error + 1e-10).sqrt().sqrt().sqrt().recip())
            },
        )
    }

    /// Where the primer passes near zero, as twice an orbit in a change of plane, full thrust turns
    /// about. A step over that may be within tolerance and yet not move with it, and so give false
    /// derivatives. Steps therefore shrink with the primer.
    #[inline(always)]
    fn within_reversals(&self, length: L, slack: L) -> L {
        let Field { regime, forces, availability, .. } = &self.field;
        if L::SINGLE || *regime != Regime::Exact || forces.throttle != Throttle::Full {
            return slack;
        }
        let (mut least, mut most) = (self.stages[0].primer_length, self.stages[0].primer_length);
        for &Stage { primer_length, .. } in &self.stages[1..] {
            least = primer_length.if_below(least, primer_length, least);
            most = most.max(primer_length);
        }
        let room = least * PRIMER_GROWTH / ((most - least) * availability.running);
        let room = room.max(length.abs().recip() * SHARPEST_REVERSAL);
        room.if_below(slack, room, slack)
    }

    /// Moves to the step just tried in the lanes where `accepted` is positive.
    #[inline(never)]
    pub fn accept(&mut self, accepted: L) {
        accepted.vectorize(
            #[inline(always)]
            || {
                let (mut values, mut carry) = (self.point.to_array(), self.carry.to_array());
                let (change, zero) = (self.change.to_array(), accepted.splat(0.0));
                for i in 0..DIMENSION {
                    let sum = values[i] + change[i];
                    carry[i] = zero.if_below(accepted, change[i] - (sum - values[i]), carry[i]);
                    values[i] = zero.if_below(accepted, sum, values[i]);
                }
                (self.point, self.carry) =
                    (PhaseVector::from_array(&values), PhaseVector::from_array(&carry));
            },
        );
    }

    #[inline(always)]
    fn combine(
        &self,
        mut sum: PhaseVector<L>,
        weights: &[f64],
        lengths: &[L; STAGES],
    ) -> PhaseVector<L> {
        for i in 0..weights.len().min(STAGES) {
            if weights[i] != 0.0 {
                sum = sum.moved(&self.stages[i].rates, lengths[i] * weights[i]);
            }
        }
        sum
    }

    /// Makes each error a relative one of position or of thrust direction, over the tolerance.
    #[inline(always)]
    fn error_weights(&self, tolerance: f64) -> PhaseVector<L> {
        let PhasePoint { x, costate: co, .. } = &self.point.as_elements();
        let (one, mu) = (x.p.splat(1.0), self.field.centre.mu);
        // Rounding would swamp anything finer than 1e-15.
        let most_care = one * (tolerance * 1e15).clamp(1.0, 100.0);
        let (mut unit, mut spiral) = (one * (1.0 / tolerance), one);
        if self.field.regime == Regime::Cartesian {
            let unit = if L::SINGLE { unit } else { unit * most_care };
            let CartesianPoint { x, costate: co, .. } = self.point.as_cartesian();
            let pace = self.stages[0].rates.time;
            let size = co.velocity.dot(co.velocity) + co.position.dot(co.position) * pace * pace;
            let (length, costate, all) =
                (unit / x.position.norm(), unit / size.sqrt(), Vec3::new(one, one, one));
            let weights = CartesianPoint {
                x: Cartesian { position: all * length, velocity: all * (length * pace) },
                costate: Cartesian { position: all * (costate * pace), velocity: all * costate },
                time: unit / pace,
                ..CartesianPoint::zero(one)
            };
            return weights.to_vector();
        }
        if !L::SINGLE && self.field.regime == Regime::Exact {
            // The tolerance is that of a deep spiral. Where thrust is a large share of gravity,
            // paths part quickly, and a slip there is worth up to a hundred.
            let thrust_share = x.p * x.p * self.field.forces.acceleration / mu;
            let roundness = one - x.f * x.f - x.g * x.g;
            let care = (thrust_share * 1e3 / (roundness * roundness)).max(one);
            unit = unit * care.if_below(most_care, care, most_care);
            // A slip in λ_q drives λ_p for the whole of a spiral, however many turns that has.
            spiral = (one * 0.01 / (thrust_share + 1e-7)).max(one);
        }
        let half_d = (x.h * x.h + x.k * x.k + 1.0) * 0.5;
        let size = (x.p * co.p) * (x.p * co.p)
            + (co.f * co.f + co.g * co.g + co.L * co.L)
            + (co.h * co.h + co.k * co.k) * half_d * half_d;
        let costate = unit / size.sqrt();
        let (shape, along, time) = match self.field.regime {
            // Far out on an eccentric orbit, r = p/η is far more sensitive to l and m.
            Regime::Exact | Regime::Cartesian => {
                let pace = self.stages[0].rates.time;
                let remoteness = (mu * pace * pace / (x.p * x.p * x.p)).sqrt().sqrt();
                // Past a point, rounding would swamp the estimate and stall the flight.
                let remoteness = remoteness.if_below(one * 30.0, remoteness, one * 30.0);
                (unit * remoteness.max(one), unit, unit / pace)
            }
            Regime::Averaged => (unit, unit * 0.0, unit * 0.0),
        };
        let (tilt, co_tilt) = (unit / half_d, costate * half_d);
        PhasePoint {
            x: Equinoctial { p: unit / x.p, f: shape, g: shape, h: tilt, k: tilt, L: along },
            costate: [costate * x.p, costate, costate, co_tilt, co_tilt, costate * spiral].into(),
            mass: unit,
            mass_costate: costate * 0.1,
            time,
        }
        .to_vector()
    }
}

#[inline(always)]
fn squared<L: Lanes>(error: PhaseVector<L>, weights: &PhaseVector<L>) -> L {
    let (error, weights) = (error.to_array(), weights.to_array());
    let mut sum = error[0].splat(0.0);
    for i in 0..DIMENSION {
        let weighted = error[i] * weights[i];
        sum = weighted.mul_add(weighted, sum);
    }
    sum
}
