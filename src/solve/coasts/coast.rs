//! Unpowered flights away from an end of the transfer, in canonical Cartesian coordinates.

use nalgebra::{Vector3, Vector6};
use serde::{Deserialize, Serialize};

use crate::astro::{Body, Epoch, Equinoctial, State};
use crate::dynamics::{Forces, PhasePoint, Sky};
use crate::propagate::{Launch, Propagator, Stop, Waypoint};
use crate::solve::failure::Fault;
use crate::transfer::AnchorPoint;

/// The longest step of a coast, in radians, over which a cubic follows it well.
const LONGEST_STEP: f64 = 0.3;

/// A sudden change of velocity, at a τ that counts from the coast's own end.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Impulse {
    pub time: f64,
    pub delta_v: Vector3<f64>,
}

/// Flies coasts one way in time, all about one centre.
#[derive(Clone, Copy)]
pub(super) struct Coasting<'a> {
    pub with: Propagator<'a>,
    centre: Body,
    /// The mass and the costates that every coast starts with. They do not move it.
    idle: PhasePoint,
}

impl<'a> Coasting<'a> {
    /// In the direction of `with`, and about the centre of a point whose engine idles.
    pub fn new(with: &Propagator<'a>, &Waypoint { centre, point: idle, .. }: &Waypoint) -> Self {
        let forces = Forces { acceleration: 0.0, ..with.forces };
        let with = Propagator { forces, far_body: centre, tolerance: 1e-8, ..*with };
        Self { with, centre, idle }
    }

    pub fn reversed(mut self) -> Self {
        self.with.forces.sign *= -1.0;
        self
    }

    pub fn point(&self, state: &State, time: f64) -> PhasePoint {
        let x = Equinoctial::from_state(state, self.with.centre(self.centre).mu);
        PhasePoint { x, time, ..self.idle }
    }

    /// The positions and the velocities of the Sun and the other body.
    pub fn sky(&self, epoch: Epoch) -> (Sky, Sky) {
        self.with.sky(epoch, self.centre, 0.0)
    }

    pub fn state(&self, point: &PhasePoint) -> State {
        point.x.to_state(self.with.centre(self.centre).mu)
    }

    /// The flight from a state at the τ `from` until the τ `to`, which count from `epoch`.
    pub fn launch(&self, epoch: Epoch, state: &State, (from, to): (f64, f64)) -> Launch {
        let start = AnchorPoint { epoch, centre: self.centre, point: self.point(state, from) };
        start.launch(Stop::Time(to), f64::INFINITY)
    }

    /// The coast from a state at an epoch, for this time. One that strikes a body or escapes ends there.
    pub fn coast(
        &self,
        (epoch, state): (Epoch, State),
        time: f64,
        impulse: Option<Impulse>,
    ) -> Result<Coast, Fault> {
        let with = Propagator { max_step: LONGEST_STEP, max_steps: 5_000, ..self.with };
        let steps = |state: &State, from: f64| {
            let log = with.trail(&self.launch(epoch, state, (from, time))).log;
            log.into_iter().map(|at| (at.point.time, Vector6::from(self.state(&at.point))))
        };
        let mut coast = Coast { steps: steps(&state, 0.0).collect(), sign: with.forces.sign };
        if coast.steps.len() < 2 {
            return Err(Fault::NoLength);
        }
        if let Some(impulse) = impulse {
            let (before, after) = (coast.at(impulse.time), coast.after(impulse));
            coast.steps.retain(|&(time, _)| time < impulse.time);
            coast.steps.push((impulse.time, before));
            coast.steps.extend(steps(&after, impulse.time));
        }
        Ok(coast)
    }
}

/// A coast that can be read between its steps.
pub(super) struct Coast {
    /// The τ and the state at each step. An impulse has two, before and after.
    steps: Vec<(f64, Vector6<f64>)>,
    sign: f64,
}

impl Coast {
    /// The τ of each step.
    pub fn times(&self) -> Vec<f64> {
        let mut times = Vec::from_iter(self.steps.iter().map(|&(time, _)| time));
        times.dedup();
        times
    }

    /// The τ at which it ends.
    pub fn length(&self) -> f64 {
        self.steps[self.steps.len() - 1].0
    }

    /// The state that an impulse would leave it in.
    pub fn after(&self, impulse: Impulse) -> State {
        let state = State::from(self.at(impulse.time));
        State { velocity_km_s: state.velocity_km_s + impulse.delta_v, ..state }
    }

    /// The state at a τ, by the cubic Hermite polynomial through the positions. Past its end, it is
    /// the last state.
    pub fn at(&self, time: f64) -> Vector6<f64> {
        let next = self.steps.partition_point(|&(own, _)| own < time).max(1);
        let Some(&[(start, a), (end, b)]) = self.steps.get(next - 1..=next) else {
            return self.steps[next - 1].1;
        };
        let (s, step) = ((time - start) / (end - start), self.sign * (end - start));
        let (va, vb) = (a.fixed_rows::<3>(3), b.fixed_rows::<3>(3));
        let chord = (b.xyz() - a.xyz()) / step;
        let (second, third) = (chord * 3.0 - va * 2.0 - vb, va + vb - chord * 2.0);
        let position_km = a.xyz() + (va + (second + third * s) * s) * (s * step);
        State { position_km, velocity_km_s: va + (second * 2.0 + third * (3.0 * s)) * s }.into()
    }
}
