//! Trajectories side by side, and one Runge-Kutta step of them all.

use super::Regime;
use super::error;
use super::field::{Field, Stage};
use super::tableau::{STAGES, Tableau};
use crate::dynamics::{Centre, DIMENSION, Forces, Lanes, PhaseVector, Throttle};

/// Within a step, the primer's length may be at most this share over its least.
const PRIMER_GROWTH: f64 = 0.7;
/// No step in s need be shorter than this for the sake of [`PRIMER_GROWTH`].
const SHARPEST_REVERSAL: f64 = 1e-4;

/// The step that each lane is to try.
pub(super) struct Stride<L> {
    pub length: L,
    /// Warps the step so that it starts (+1) or ends (−1) at rest. That makes the square root in
    /// the light's gradient at a shadow's edge analytic, and the method keeps its order.
    pub bend: L,
    /// One in the lanes that are to try the step, and zero in the rest.
    pub tried: L,
}

pub(super) struct Batch<L> {
    pub field: Field<L>,
    pub point: PhaseVector<L>,
    stages: [Stage<L>; STAGES],
    /// What the step just tried would add to the point.
    change: PhaseVector<L>,
    /// What rounding has left out of the point. A chaotic flight would magnify that to kilometres.
    carry: PhaseVector<L>,
    /// Present if forces other than the thrust depend on the mass. It is kept up while the engine ages.
    pub tally: Option<Tally<L>>,
}

/// What those forces add to λ_m m, from which the costate of an ageing engine's date is read.
pub(super) struct Tally<L> {
    /// Since the lane was loaded.
    pub sum: L,
    /// In the step just tried.
    change: L,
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
            // Only derivatives need it, and none are taken in single precision.
            tally: (forces.depend_on_mass() && !L::SINGLE)
                .then_some(Tally { sum: zero, change: zero }),
        }
    }

    pub fn load(&mut self, lane: usize, point: &PhaseVector) {
        self.point.set(lane, point);
        self.carry.set(lane, &PhaseVector::zero(0.0));
        if let Some(tally) = &mut self.tally {
            tally.sum.set(lane, 0.0);
        }
    }

    /// Finds the rates at the present point, which [`Self::attempt`] starts from.
    pub fn sense(&mut self) {
        self.field.evaluate(&self.point, &mut self.stages[0]);
    }

    /// The rates over s that [`Self::sense`] last found.
    #[inline(always)]
    pub fn rates(&self) -> &PhaseVector<L> {
        &self.stages[0].rates
    }

    /// ν E: what a running engine takes off the Hamiltonian at the present point.
    pub fn engine_term(&mut self) -> L {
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

    /// Integrates m dλ_m/ds over the step just tried, as it would be with the engine off.
    #[inline(never)]
    fn tally_step(&mut self, tableau: &Tableau, lengths: &[L; STAGES]) {
        let (running, mut stage) = (self.field.availability.running, self.stages[0]);
        running.vectorize(
            #[inline(always)]
            || {
                let mut change = running.splat(0.0);
                self.field.availability.running = change;
                for (i, &weight) in tableau.weights.iter().enumerate().filter(|(_, it)| **it != 0.0)
                {
                    let point = self.combine(self.point, tableau.coupling[i], lengths);
                    self.field.evaluate(&point, &mut stage);
                    change = change + point.mass * stage.rates.mass_costate * lengths[i] * weight;
                }
                self.field.availability.running = running;
                if let Some(tally) = &mut self.tally {
                    tally.change = change;
                }
            },
        );
    }

    /// Tries a step. Returns the factor by which it could have been longer within `tolerance`.
    #[inline(never)]
    pub fn attempt(&mut self, stride: &Stride<L>, tableau: &Tableau, tolerance: f64) -> L {
        stride.length.vectorize(
            #[inline(always)]
            || {
                let mut lengths = [stride.length; STAGES];
                for (length, node) in lengths.iter_mut().zip(tableau.nodes) {
                    *length = stride.length * (stride.bend * (2.0 * node - 1.0) + 1.0);
                }
                for (i, weights) in tableau.coupling.iter().enumerate().skip(1) {
                    let point = self.combine(self.point, weights, &lengths);
                    self.field.evaluate(&point, &mut self.stages[i]);
                }
                self.change = self.combine(self.carry, tableau.weights, &lengths);
                if !L::SINGLE && self.tally.is_some() && self.field.availability.ages() {
                    self.tally_step(tableau, &lengths);
                }

                let zero = PhaseVector::zero(stride.length);
                let weights =
                    error::weights(&self.field, &self.point, self.rates().time, tolerance);
                let fine = error::squared(self.combine(zero, tableau.error, &lengths), &weights);
                let Some(coarse) = tableau.coarse_error else {
                    // The square goes as the tenth power of the step, and 3/32 is about a tenth.
                    let root =
                        (fine * (1.0 / DIMENSION as f64) + 1e-20).sqrt().sqrt().sqrt().sqrt();
                    return self.within_reversals(
                        stride.length,
                        tableau,
                        (root * root.sqrt()).recip(),
                    );
                };
                let coarse = error::squared(self.combine(zero, coarse, &lengths), &weights);
                // DOP853's estimate, which goes as the eighth power of the step.
                let error = fine / ((coarse * 0.01 + fine + 1e-20) * DIMENSION as f64).sqrt();
                self.within_reversals(
                    stride.length,
                    tableau,
                    (error + 1e-10).sqrt().sqrt().sqrt().recip(),
                )
            },
        )
    }

    /// Where the primer passes near zero, as twice an orbit in a change of plane, full thrust turns
    /// about. A step over that may be within tolerance and yet not move with it, and so give false
    /// derivatives. Steps therefore shrink with the primer.
    #[inline(always)]
    fn within_reversals(&self, length: L, tableau: &Tableau, slack: L) -> L {
        let Field { regime, forces, availability, .. } = &self.field;
        if L::SINGLE || *regime != Regime::Exact || forces.throttle != Throttle::Full {
            return slack;
        }
        let (mut least, mut most) = (self.stages[0].primer_length, self.stages[0].primer_length);
        for &Stage { primer_length, .. } in &self.stages[1..tableau.nodes.len()] {
            least = primer_length.if_below(least, primer_length, least);
            most = most.max(primer_length);
        }
        let room = least * PRIMER_GROWTH / ((most - least) * availability.running);
        let room = room.max(length.abs().recip() * SHARPEST_REVERSAL);
        room.if_below(slack, room, slack)
    }

    /// Moves to the step just tried in the lanes where `accepted` is positive.
    #[inline(always)]
    pub fn accept(&mut self, accepted: L) {
        let (mut values, mut carry) = (self.point.to_array(), self.carry.to_array());
        let (change, zero) = (self.change.to_array(), accepted.splat(0.0));
        for i in 0..DIMENSION {
            let sum = values[i] + change[i];
            carry[i] = zero.if_below(accepted, change[i] - (sum - values[i]), carry[i]);
            values[i] = zero.if_below(accepted, sum, values[i]);
        }
        (self.point, self.carry) =
            (PhaseVector::from_array(&values), PhaseVector::from_array(&carry));
        if let Some(Tally { sum, change }) = &mut self.tally {
            *sum = zero.if_below(accepted, *sum + *change, *sum);
        }
    }

    /// Takes an Euler step of each lane's own length, along `rates` or else those last sensed.
    #[inline(never)]
    pub fn nudge(&mut self, rates: Option<&PhaseVector<L>>, lengths: L) {
        lengths.vectorize(
            #[inline(always)]
            || {
                let moved = self.point.moved(rates.unwrap_or(self.rates()), lengths).to_array();
                let (mut values, zero) = (self.point.to_array(), lengths.splat(0.0));
                // A lane that stays must not take up rates that are not numbers.
                for i in 0..DIMENSION {
                    values[i] = zero.if_below(lengths.abs(), moved[i], values[i]);
                }
                self.point = PhaseVector::from_array(&values);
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
}
