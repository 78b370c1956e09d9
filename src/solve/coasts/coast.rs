//! Flights away from an end of the transfer, in canonical Cartesian coordinates. They coast, unless
//! the goal keeps the engine at full thrust.

use nalgebra::Vector6;

use super::manoeuvre::{Change, Manoeuvre};
use crate::astro::{Body, Epoch, Equinoctial, State};
use crate::dynamics::{Forces, PhasePoint, PhaseVector, Sky, Throttle};
use crate::propagate::{Ends, Launch, Propagator, Stop, Waypoint};
use crate::solve::failure::Fault;
use crate::solve::shooting::placement::{Attraction, Gravity};
use crate::transfer::Chart;

/// The longest step of a coast, in radians, over which a cubic follows it well.
const LONGEST_STEP: f64 = 0.3;

/// Flies one way in time, all about one centre.
#[derive(Clone, Copy)]
pub(super) struct Coasting<'a> {
    pub with: Propagator<'a>,
    pub centre: Body,
    /// The costates that every coast starts with. They do not move it.
    idle: PhasePoint,
    /// About the share of the mass that the whole transfer burns.
    burnt: f64,
}

impl<'a> Coasting<'a> {
    /// In the direction of `with`, and about the centre of a point whose engine idles, for a transfer
    /// whose engine may run for about `least_time`.
    pub fn new(with: &Propagator<'a>, at: &Waypoint, least_time: f64) -> Self {
        let with = Propagator { far_body: at.centre, tolerance: 1e-8, ..*with };
        let burnt = with.forces.burn_rate * least_time;
        let own = Self { with, centre: at.centre, idle: at.point, burnt: burnt.min(0.9) };
        if own.thrusts() { own } else { own.unpowered() }
    }

    pub fn thrusts(&self) -> bool {
        self.with.forces.throttle == Throttle::Full
    }

    pub fn unpowered(mut self) -> Self {
        self.with.forces = Forces { acceleration: 0.0, ..self.with.forces };
        Self { burnt: 0.0, ..self }
    }

    /// For the flights back from a far end about this body.
    pub fn reversed(mut self, centre: Body) -> Self {
        (self.with.forces.sign, self.with.far_body) = (-self.with.forces.sign, centre);
        Self { centre, ..self }
    }

    /// A point of one of its flights, about this body.
    pub fn about(
        &self,
        body: Body,
        epoch: Epoch,
        point: &PhasePoint,
    ) -> (PhasePoint, Vector6<f64>) {
        let is_own = body == self.centre;
        let point =
            if is_own { *point } else { self.with.change_centre(epoch, self.centre, point) };
        (point, point.x.to_state(self.with.centre(body).mu).into())
    }

    /// The point at an end, which is the lighter one if the flight goes backward.
    pub fn end(&self, state: &State) -> PhasePoint {
        let x = Equinoctial::from_state(state, self.with.centre(self.centre).mu);
        let mass = if self.with.forces.sign > 0.0 { 1.0 } else { 1.0 - self.burnt };
        PhasePoint { x, mass, time: 0.0, ..self.idle }
    }

    /// The positions and the velocities of the Sun and the other body.
    pub fn sky(&self, epoch: Epoch) -> (Sky, Sky) {
        self.with.sky(epoch, self.centre, 0.0)
    }

    pub fn state(&self, point: &PhasePoint) -> State {
        point.x.to_state(self.with.centre(self.centre).mu)
    }

    pub fn attraction(&self, epoch: Epoch, point: &PhasePoint) -> Attraction {
        Gravity::at(&Waypoint::new(self.centre, *point), epoch, &self.with).dominant()
    }

    /// A point with its orbit's Cartesian coordinates and their costates changed.
    pub fn changed(&self, point: &PhasePoint, change: impl FnOnce(&mut PhaseVector)) -> PhasePoint {
        let mu = self.with.centre(self.centre).mu;
        let mut vector = point.to_cartesian(mu).to_vector();
        change(&mut vector);
        vector.as_cartesian().to_elements(mu)
    }

    fn steered(&self, epoch: Epoch, point: &PhasePoint, steering: Vector6<f64>) -> PhasePoint {
        let rate = self.attraction(epoch, point).rate;
        let costate = std::array::from_fn(|i| steering[i] * if i < 3 { rate } else { 1.0 });
        self.changed(point, |it| (it.costate, it.mass_costate) = (costate, 0.0))
    }

    /// The point at which a flight leaves its end for a manoeuvre.
    pub fn before(
        &self,
        epoch: Epoch,
        end: Option<State>,
        manoeuvre: &Manoeuvre,
    ) -> Option<PhasePoint> {
        let mu = self.with.centre(self.centre).mu;
        Some(match manoeuvre.change {
            Change::Impulse(_) => self.end(&end?),
            Change::Steering { before, .. } => self.steered(epoch, &self.end(&end?), before),
            Change::Spiral { from, before, .. } => PhasePoint {
                costate: Chart::Spiral.costate(before, &from.into(), mu, &self.with.forces),
                mass_costate: 0.0,
                ..self.end(&Equinoctial::from(from).to_state(mu))
            },
        })
    }

    /// The point that a manoeuvre leaves a flight in.
    pub fn after(&self, epoch: Epoch, point: &PhasePoint, manoeuvre: &Manoeuvre) -> PhasePoint {
        match manoeuvre.change {
            Change::Impulse(delta_v) => {
                self.changed(point, |it| (0..3).for_each(|i| it.x[3 + i] += delta_v[i]))
            }
            Change::Steering { after, .. } | Change::Spiral { after, .. } => {
                self.steered(epoch, point, after)
            }
        }
    }

    /// The flight from a point until this τ, which counts from `epoch`. The transfer's other end has no
    /// date yet, so no operating limit counts from that.
    pub fn launch(&self, epoch: Epoch, point: PhasePoint, until: f64) -> Launch {
        let (stop, ends) = (Stop::Time(until), Ends { anchor: 0.0, far: f64::INFINITY });
        Launch { epoch, centre: self.centre, point, stop, deadline: f64::INFINITY, ends }
    }

    /// The flight from an end at an epoch, for this time, told about a body. One that strikes a body or escapes ends there.
    pub fn coast(
        &self,
        (epoch, end): (Epoch, Option<State>),
        (time, body): (f64, Body),
        manoeuvre: Option<Manoeuvre>,
    ) -> Result<Coast, Fault> {
        let with = Propagator { max_step: LONGEST_STEP, max_steps: 5_000, ..self.with };
        let steps =
            |point: PhasePoint, until: f64| with.trail(&self.launch(epoch, point, until)).log;
        let log = match manoeuvre {
            None => steps(self.end(&end.ok_or(Fault::FarUnknown)?), time),
            Some(it) => {
                let mut log =
                    steps(self.before(epoch, end, &it).ok_or(Fault::FarUnknown)?, it.time);
                let last = log.last().ok_or(Fault::NoLength)?;
                log.extend(steps(self.after(epoch, &last.point, &it), time));
                log
            }
        };
        let steps = Vec::from_iter(log.iter().map(|at| self.about(body, epoch, &at.point)));
        (steps.len() > 1).then_some(Coast { steps, sign: with.forces.sign }).ok_or(Fault::NoLength)
    }
}

/// A flight that can be read between its steps.
pub(super) struct Coast {
    /// The point and its state at each step. A manoeuvre has two, before and after.
    steps: Vec<(PhasePoint, Vector6<f64>)>,
    sign: f64,
}

impl Coast {
    pub fn points(&self) -> impl DoubleEndedIterator<Item = PhasePoint> + Clone {
        self.steps.iter().map(|&(point, _)| point)
    }

    /// The τ at which it ends.
    pub fn length(&self) -> f64 {
        self.steps[self.steps.len() - 1].0.time
    }

    /// The state at a τ, by the cubic Hermite polynomial through the positions. Past its end, it is
    /// the last state.
    pub fn at(&self, time: f64) -> Vector6<f64> {
        let next = self.steps.partition_point(|(own, _)| own.time < time).max(1);
        let Some([(start, a), (end, b)]) = self.steps.get(next - 1..=next) else {
            return self.steps[next - 1].1;
        };
        let (start, end) = (start.time, end.time);
        let (s, step) = ((time - start) / (end - start), self.sign * (end - start));
        let (va, vb) = (a.fixed_rows::<3>(3), b.fixed_rows::<3>(3));
        let chord = (b.xyz() - a.xyz()) / step;
        let (second, third) = (chord * 3.0 - va * 2.0 - vb, va + vb - chord * 2.0);
        let position_km = a.xyz() + (va + (second + third * s) * s) * (s * step);
        State { position_km, velocity_km_s: va + (second * 2.0 + third * (3.0 * s)) * s }.into()
    }
}
