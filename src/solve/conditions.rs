//! The necessary conditions beyond those of the far orbit: on the epoch, the angles and the mass.

use nalgebra::Vector3;

use super::Residual;
use super::course::{Course, Start};
use super::guess::Unknown;
use super::target::costate_size;
use crate::astro::units::{ACCELERATION_KM_S2, TIME_S};
use crate::dynamics::{CartesianCostate, Flow, Phase, Place};
use crate::mission::Anchor;
use crate::propagate::Propagator;

/// The slope of flight time against epoch, times this, is about as well known as the other
/// conditions are.
const EPOCH_WEIGHT: f64 = 0.01;

/// The two ends of a flight.
pub(super) struct Ends<'a> {
    course: &'a Course,
    start: &'a Start,
    first: Flow,
    end: Phase,
    last: Flow,
}

/// A condition on a free parameter: zero where the flight time is stationary.
#[derive(Clone, Copy)]
pub(super) struct Transversality {
    pub value: f64,
    /// The value times this is the slope of the canonical flight time against the parameter.
    pub to_slope: f64,
}

impl<'a> Ends<'a> {
    /// `first` and `last` flew the two ends.
    pub fn new(
        course: &'a Course,
        start: &'a Start,
        end: Phase,
        [first, last]: [&Propagator; 2],
    ) -> Self {
        let first = first.flow(start.epoch, start.centre, &start.phase);
        Self { course, start, first, end, last: last.flow(start.epoch, last.far_body, &end) }
    }

    /// H at the far end as the paper has it, without the term of the mass.
    pub fn hamiltonian(&self) -> f64 {
        self.last.hamiltonian - self.end.mass_costate * self.last.rates.mass
    }

    /// −H at the far end, by which costates become slopes of the flight time. A minimum needs it
    /// positive. Unless the model has shadow, a forward flight's λ_m is known only up to a
    /// constant, which this takes out.
    pub fn multiplier(&self) -> f64 {
        let loose = if self.course.forces.sign > 0.0 { self.end.mass_costate } else { 0.0 };
        loose * self.last.rates.mass - self.last.hamiltonian
    }

    /// A flight that has not converged may have any multiplier; this one is always of use.
    fn safe_multiplier(&self) -> f64 {
        let k = (self.end.x.p / self.course.target.mu).sqrt();
        self.multiplier().max(0.02 * self.course.forces.acceleration * k * costate_size(&self.end))
    }

    /// Forward, the final mass is free; backward, it is the mass at departure.
    pub fn mass(&self) -> f64 {
        if self.course.forces.sign > 0.0 {
            self.end.mass_costate * self.course.forces.burn_rate / self.safe_multiplier()
        } else {
            self.end.mass - 1.0
        }
    }

    pub fn transversality(&self, parameter: Unknown) -> Transversality {
        let Phase { x, costate: co, .. } = self.start.phase;
        let (size, multiplier) = (costate_size(&self.end), self.safe_multiplier());
        let by_periapsis = x.l * co.m - x.m * co.l;
        let costate = match parameter {
            Unknown::Epoch => {
                let value = EPOCH_WEIGHT * self.epoch_costate() / multiplier;
                return Transversality { value, to_slope: 1.0 / (EPOCH_WEIGHT * TIME_S) };
            }
            Unknown::Longitude => co.q,
            Unknown::Periapsis => by_periapsis,
            Unknown::Node => by_periapsis + x.n * co.s - x.s * co.n,
            _ => -self.end.costate.q,
        };
        Transversality { value: costate / size, to_slope: size / multiplier }
    }

    /// λ·dx/dt along the anchor's path, plus σ(H_f − H_0) for the turning of the sky.
    fn epoch_costate(&self) -> f64 {
        self.course.along_the_anchor(self.start, &self.first)
            + self.course.forces.sign * (self.last.hamiltonian - self.first.hamiltonian)
    }

    /// Every necessary condition of an exact flight, by name.
    pub fn residuals(&self) -> Vec<Residual> {
        let problem = &self.course.problem;
        let mut residuals = self.course.target.conditions(&self.end);
        let mut add = |name, value| residuals.push(Residual::from((name, value)));
        add("lambda_q", -self.transversality(Unknown::FinalLongitude).value);
        if problem.window.length_s() > 0.0 {
            // At an edge of the window, a slope that leads out of it is no fault.
            let slope = self.transversality(Unknown::Epoch).value;
            let edge = if slope > 0.0 { problem.window.start } else { problem.window.end };
            add("epoch", if (self.start.epoch - edge).abs() < 1e-3 { 0.0 } else { slope });
        }
        for angle in Unknown::anchor_angles(problem) {
            let name = match angle {
                Unknown::Node => "anchor_raan",
                Unknown::Periapsis => "anchor_argp",
                _ => "anchor_longitude",
            };
            add(name, self.transversality(angle).value);
        }
        match self.course.mass_unknown() {
            Some(Unknown::Mass) => add("mass", self.mass()),
            Some(_) => add("lambda_mass", self.mass()),
            None => {}
        }
        residuals
    }
}

impl Course {
    /// λ·dx/dt along the anchor's path. `flow` is that at the start.
    pub fn along_the_anchor(&self, start: &Start, flow: &Flow) -> f64 {
        if matches!(self.problem.anchor, Anchor::Orbit(_)) {
            return 0.0;
        }
        let coasting = self.coasting(start, flow);
        let engine = flow.hamiltonian - self.forces.sign * coasting;
        // An anchor that coasts in our own model differs from that only by its kernel's rounding.
        let felt = |along: &f64| (along - coasting).abs() > 1e-3 * engine.abs();
        self.along_the_track(start).filter(felt).unwrap_or(coasting)
    }

    /// The same along the path that the spacecraft would coast on.
    fn coasting(&self, Start { phase, .. }: &Start, Flow { rates, hamiltonian }: &Flow) -> f64 {
        let engine = phase.mass * rates.mass_costate + phase.mass_costate * rates.mass;
        self.forces.sign * (hamiltonian - engine)
    }

    fn along_the_track(&self, start: &Start) -> Option<f64> {
        const STEP_S: f64 = 32.0;
        const STENCIL: [(f64, f64); 3] = [(1.0, 45.0), (2.0, -9.0), (3.0, 1.0)];
        let Anchor::Track(track) = &self.problem.anchor else { return None };
        let Start { epoch, centre, phase, .. } = *start;
        let velocity =
            |steps: f64| Some(track.state(centre, epoch + steps * STEP_S).ok()?.velocity_km_s);
        let mut acceleration = Vector3::zeros();
        for (steps, weight) in STENCIL {
            acceleration += (velocity(steps)? - velocity(-steps)?) * (weight / (60.0 * STEP_S));
        }
        let model = &self.problem.model;
        let place = Place::new(&phase.x, crate::dynamics::Centre::mu_of(model, centre));
        let acceleration =
            place.local((model.element_axes(centre) * acceleration / ACCELERATION_KM_S2).into());
        let costate = CartesianCostate::from_elements(&phase, &place);
        Some(costate.position.dot(place.velocity()) + costate.velocity.dot(acceleration))
    }

    /// The unknown that [`Ends::mass`] settles, if the mass needs one.
    pub fn mass_unknown(&self) -> Option<Unknown> {
        match (self.forces.burn_rate > 0.0, self.forces.sign > 0.0) {
            (true, false) => Some(Unknown::Mass),
            (true, true) if self.has_shadow() => Some(Unknown::MassCostate),
            _ => None,
        }
    }
}
