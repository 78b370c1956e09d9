//! Trajectories side by side, and one Runge-Kutta step of them all.
//!
//! The independent variable is s, with dτ/ds = √(r³/μ): steps are then about even in angle however
//! eccentric the orbit. For an averaged spiral s is proportional to time.

use super::Regime;
use super::ephemeris::Ephemeris;
use super::tableau::{COUPLING, FIFTH_ORDER_ERROR, NODES, STAGES, THIRD_ORDER_ERROR, WEIGHTS};
use crate::astro::Equinoctial;
use crate::dynamics::{
    Centre, DIMENSION, Flow, Forces, Lanes, PhasePoint, Place, PrimerForm, Vec3,
};
use crate::dynamics::{Lookback, Readiness, Shadow, Throttle, averaged_flow, flow, primer};

/// Within a step, the primer's length may be at most this share over its least.
const PRIMER_GROWTH: f64 = 0.7;
/// But a step in s need not be shorter than this.
const SHARPEST_REVERSAL: f64 = 1e-4;

/// What the rates depend on besides the phase.
pub(super) struct Field<L> {
    pub forces: Forces,
    pub regime: Regime,

    pub centre: Centre<L>,
    pub ephemeris: Ephemeris<L>,
    pub power: Power<L>,
    /// The softness of the shadows, if they are to be seen in retrospect. `forces` then ignores them.
    pub retrospect: Option<f64>,
}

/// The share of its first thrust that each lane's engine has in sunlight.
pub(super) struct Power<L> {
    /// One where the engine runs, and zero where it is off.
    pub running: L,
    /// As [`Timetable::ageing`](super::timetable::Timetable::ageing) gives it, once a lane ages.
    ageing: Option<(L, L)>,
}

impl<L: Lanes> Power<L> {
    pub fn new(running: L) -> Self {
        Self { running, ageing: None }
    }

    pub fn age(&mut self, lane: usize, ageing: Option<(f64, f64)>) {
        if ageing.is_some() || self.ageing.is_some() {
            let (zero, (rate, departure)) = (self.running.splat(0.0), ageing.unwrap_or_default());
            let (rates, departures) = self.ageing.get_or_insert((zero, zero));
            rates.set(lane, rate);
            departures.set(lane, departure);
        }
    }

    #[inline(always)]
    fn at(&self, time: L, light: Option<L>) -> L {
        let mut power = self.running;
        if let Some((rate, departure)) = self.ageing {
            power = power * ((time - departure) * rate).exp();
        }
        if let Some(light) = light { power * light } else { power }
    }
}

impl<L: Lanes> Field<L> {
    pub fn new(mut forces: Forces, regime: Regime, centre: Centre<L>) -> Self {
        let mut retrospect = None;
        if let Shadow::Conical { softness } = forces.shadow
            && forces.restart > 0.0
            && regime != Regime::Averaged
        {
            (retrospect, forces.shadow) = (Some(softness), Shadow::Ignored);
        }
        let (zero, one) = (centre.mu.splat(0.0), centre.mu.splat(1.0));
        let (ephemeris, power) = (Ephemeris::new(zero, forces.sign), Power::new(one));
        Self { forces, regime, centre, ephemeris, power, retrospect }
    }

    /// In the local frame of `place`, or else in the centre's axes.
    #[inline(always)]
    pub fn lookback(
        &self,
        point: &PhasePoint<L>,
        place: Option<&Place<L>>,
        softness: f64,
    ) -> Lookback<L> {
        let Forces { sign, restart, .. } = self.forces;
        let now = self.ephemeris.positions(point.time);
        let then = self.ephemeris.positions(point.time - sign * restart);
        let (state, skies) = match place {
            Some(place) => (
                (place.position(), place.velocity()),
                [place.local_sky(&now), place.local_sky(&then)],
            ),
            None => {
                let form = PrimerForm::unpack(point);
                ((form.position, form.velocity), [now, then])
            }
        };
        Lookback::new(state, &self.centre, skies, restart, softness)
    }

    /// The light that the engine follows if it must wait after an eclipse, and what that adds to the
    /// rates of the costates over τ.
    #[inline(never)]
    pub fn recalled_light(
        &self,
        point: &PhasePoint<L>,
        regime: Regime,
        softness: f64,
    ) -> (L, PhasePoint<L>) {
        point.time.vectorize(
            #[inline(always)]
            || {
                let mut place = None;
                if regime != Regime::Cartesian {
                    place = Some(Place::new(&point.x, self.centre.mu));
                }
                let Readiness { share, gradient } =
                    self.lookback(point, place.as_ref(), softness).readiness();
                let (a, b) = (gradient.position, gradient.velocity);
                let (costate, primer) = match &place {
                    Some(place) => (gradient.to_elements(&point.x, place), primer(point, place)),
                    None => {
                        ([a.x, a.y, a.z, b.x, b.y, b.z].into(), PrimerForm::unpack(point).primer)
                    }
                };
                let worth =
                    self.forces.worth(point, primer.norm()) * self.power.at(point.time, None);
                (share, PhasePoint { costate, ..PhasePoint::zero(share) }.scaled(worth))
            },
        )
    }

    /// Over τ, in elements.
    pub fn flow(&self, point: &PhasePoint<L>) -> Flow<L> {
        let Some(softness) = self.retrospect else { return self.lit_flow(point, None) };
        let (light, added) = self.recalled_light(point, Regime::Exact, softness);
        let flow = self.lit_flow(point, Some(light));
        Flow { rates: flow.rates.moved(&added, flow.rates.time), ..flow }
    }

    fn lit_flow(&self, point: &PhasePoint<L>, light: Option<L>) -> Flow<L> {
        let (sky, power) = (self.ephemeris.positions(point.time), self.power.at(point.time, light));
        match self.regime {
            Regime::Exact | Regime::Cartesian => flow(
                point,
                &Place::new(&point.x, self.centre.mu),
                &self.forces,
                &self.centre,
                &sky,
                power,
            ),
            Regime::Averaged => averaged_flow(point, &self.forces, &self.centre, &sky, power),
        }
    }

    #[inline(always)]
    fn rates(&self, point: &PhasePoint<L>, stage: &mut Stage<L>) {
        let Some(softness) = self.retrospect else { return self.lit_rates(point, None, stage) };
        let (light, added) = self.recalled_light(point, self.regime, softness);
        self.lit_rates(point, Some(light), stage);
        light.vectorize(
            #[inline(always)]
            || stage.rates = stage.rates.moved(&added, stage.rates.time),
        );
    }

    /// One copy of each regime's code serves all the stages.
    #[inline(always)]
    fn lit_rates(&self, point: &PhasePoint<L>, light: Option<L>, stage: &mut Stage<L>) {
        match self.regime {
            Regime::Exact => self.exact_rates(point, light, stage),
            Regime::Averaged => self.mean_rates(point, light, &mut stage.rates),
            Regime::Cartesian => self.cartesian_rates(point, light, &mut stage.rates),
        }
    }

    #[inline(never)]
    fn cartesian_rates(&self, point: &PhasePoint<L>, light: Option<L>, rates: &mut PhasePoint<L>) {
        point.time.vectorize(
            #[inline(always)]
            || {
                let radius = PrimerForm::unpack(point).position.norm();
                let pace = radius * (radius / self.centre.mu).sqrt();
                let (sky, power) =
                    (self.ephemeris.positions(point.time), self.power.at(point.time, light));
                *rates =
                    PrimerForm::rates(point, &self.forces, &self.centre, &sky, power).scaled(pace);
            },
        );
    }

    #[inline(never)]
    fn exact_rates(&self, point: &PhasePoint<L>, light: Option<L>, stage: &mut Stage<L>) {
        point.time.vectorize(
            #[inline(always)]
            || {
                let place = Place::new(&point.x, self.centre.mu);
                let (sky, power) =
                    (self.ephemeris.positions(point.time), self.power.at(point.time, light));
                let pace = place.radius * place.k * place.over_eta.sqrt();
                let Flow { rates, primer_length, .. } =
                    flow(point, &place, &self.forces, &self.centre, &sky, power);
                *stage = Stage { rates: rates.scaled(pace), primer_length };
            },
        );
    }

    #[inline(never)]
    fn mean_rates(&self, point: &PhasePoint<L>, light: Option<L>, rates: &mut PhasePoint<L>) {
        point.time.vectorize(
            #[inline(always)]
            || {
                let pace = point.time.splat(0.1 / self.forces.acceleration);
                let (sky, power) =
                    (self.ephemeris.positions(point.time), self.power.at(point.time, light));
                *rates = averaged_flow(point, &self.forces, &self.centre, &sky, power)
                    .rates
                    .scaled(pace);
            },
        );
    }
}

/// What is found at one point of a step.
#[derive(Clone, Copy)]
struct Stage<L> {
    /// Over s.
    rates: PhasePoint<L>,
    /// Only an exact flight in elements sets it.
    primer_length: L,
}

/// The step that each lane is to try.
pub(super) struct Stride<L> {
    pub length: L,
    /// Warps the step so that it starts (+1) or ends (−1) at rest. That makes the square root in
    /// the light's gradient at a shadow's edge analytic, and the method keeps its order.
    pub bend: L,
}

pub(super) struct Batch<L> {
    pub field: Field<L>,
    pub point: PhasePoint<L>,
    stages: [Stage<L>; STAGES],
    /// What the step just tried would add to the phase.
    change: PhasePoint<L>,
    /// What rounding has left out of the phase. A chaotic flight would magnify that to kilometres.
    carry: PhasePoint<L>,
}

impl<L: Lanes> Batch<L> {
    pub fn new(zero: L, forces: Forces, regime: Regime) -> Self {
        let point = PhasePoint::zero(zero);
        Self {
            field: Field::new(forces, regime, Centre::zero(zero)),
            point,
            stages: [Stage { rates: point, primer_length: zero }; STAGES],
            change: point,
            carry: point,
        }
    }

    pub fn load(&mut self, lane: usize, point: &PhasePoint) {
        self.point.set(lane, point);
        self.carry.set(lane, &PhasePoint::zero(0.0));
    }

    /// Finds the rates at the present phase, which [`Self::attempt`] starts from.
    pub fn sense(&mut self) {
        self.field.rates(&self.point, &mut self.stages[0]);
    }

    pub fn rates(&self) -> &PhasePoint<L> {
        &self.stages[0].rates
    }

    /// What a running engine takes off the Hamiltonian at the present phase.
    pub fn engines_worth(&mut self) -> L {
        let running = self.field.power.running;
        let [off, on] = [0.0, 1.0].map(|state| {
            let mut stage = self.stages[0];
            self.field.power.running = running.splat(state);
            self.field.rates(&self.point, &mut stage);
            self.point.hamiltonian(&stage.rates)
        });
        self.field.power.running = running;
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
                    self.field.rates(&point, &mut self.stages[i]);
                }
                self.change = self.combine(self.carry, &WEIGHTS, &lengths);

                let (zero, weights) =
                    (PhasePoint::zero(stride.length), self.error_weights(tolerance));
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
        let Field { regime, forces, power, .. } = &self.field;
        if L::SINGLE || *regime != Regime::Exact || forces.throttle != Throttle::Full {
            return slack;
        }
        let (mut least, mut most) = (self.stages[0].primer_length, self.stages[0].primer_length);
        for &Stage { primer_length, .. } in &self.stages[1..] {
            least = primer_length.if_below(least, primer_length, least);
            most = most.max(primer_length);
        }
        let room = least * PRIMER_GROWTH / ((most - least) * power.running);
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
                    (PhasePoint::from_array(&values), PhasePoint::from_array(&carry));
            },
        );
    }

    #[inline(always)]
    fn combine(
        &self,
        mut sum: PhasePoint<L>,
        weights: &[f64],
        lengths: &[L; STAGES],
    ) -> PhasePoint<L> {
        for i in 0..weights.len().min(STAGES) {
            if weights[i] != 0.0 {
                sum = sum.moved(&self.stages[i].rates, lengths[i] * weights[i]);
            }
        }
        sum
    }

    /// Makes each error a relative one of position or of thrust direction, over the tolerance.
    #[inline(always)]
    fn error_weights(&self, tolerance: f64) -> PhasePoint<L> {
        let PhasePoint { x, costate: co, .. } = &self.point;
        let (one, mu) = (x.p.splat(1.0), self.field.centre.mu);
        // Rounding would swamp anything finer than 1e-15.
        let most_care = one * (tolerance * 1e15).clamp(1.0, 100.0);
        let (mut unit, mut spiral) = (one * (1.0 / tolerance), one);
        if self.field.regime == Regime::Cartesian {
            let unit = if L::SINGLE { unit } else { unit * most_care };
            let (form, pace) = (PrimerForm::unpack(&self.point), self.stages[0].rates.time);
            let size =
                form.primer.dot(form.primer) + form.by_position.dot(form.by_position) * pace * pace;
            let (length, costate, all) =
                (unit / form.position.norm(), unit / size.sqrt(), Vec3::new(one, one, one));
            let weights = PrimerForm {
                position: all * length,
                velocity: all * (length * pace),
                by_position: all * (costate * pace),
                primer: all * costate,
            };
            return weights.pack(&PhasePoint { time: unit / pace, ..PhasePoint::zero(one) });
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
    }
}

#[inline(always)]
fn squared<L: Lanes>(error: PhasePoint<L>, weights: &PhasePoint<L>) -> L {
    let (error, weights) = (error.to_array(), weights.to_array());
    let mut sum = error[0].splat(0.0);
    for i in 0..DIMENSION {
        let weighted = error[i] * weights[i];
        sum = weighted.mul_add(weighted, sum);
    }
    sum
}
