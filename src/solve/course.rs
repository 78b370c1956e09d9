//! A problem made ready to fly: its tables, its target, and where a guess starts.

use std::sync::atomic::AtomicBool;

use super::guess::{Chart, Guess, Unknown};
use super::target::Target;
use super::{Decision, SolveError};
use crate::astro::units::{LENGTH_KM, SPEED_KM_S, TIME_S};
use crate::astro::{Body, Classical, Epoch, Equinoctial, State, Window};
use crate::dynamics::{Centre, Forces, Phase, Shadow};
use crate::ephemeris::Tables;
use crate::mission::{Anchor, Problem};
use crate::propagate::{Launch, Propagator, Regime, Stop};

#[derive(Debug)]
pub(super) struct Course {
    pub problem: Problem,
    pub forces: Forces,
    pub target: Target,
    /// The canonical time past which no flight is of interest.
    pub longest: f64,
    /// A first guess at the canonical flight time.
    pub rough_time: f64,
    /// About how many revolutions it takes to leave the anchor's body.
    pub turns_to_escape: f64,
    tables: Option<Tables>,
    /// For averaged flight, whose steps are days long.
    coarse_tables: Option<Tables>,
    /// For the tightest tolerances, whose steps are short anyway.
    finest_tables: Option<Tables>,
}

/// The spacecraft at the anchor.
#[derive(Clone, Copy, Debug)]
pub(super) struct Start {
    pub epoch: Epoch,
    pub centre: Body,
    /// In J2000 axes.
    pub state: State,
    pub phase: Phase,
}

impl Start {
    pub fn launch(&self, stop: Stop, deadline: f64) -> Launch {
        Launch { epoch: self.epoch, centre: self.centre, phase: self.phase, stop, deadline }
    }

    /// With the costates scaled to unit length.
    pub fn decision(&self, flight_time: f64) -> Decision {
        let costates = nalgebra::Vector6::from(<[f64; 6]>::from(self.phase.costate));
        Decision {
            epoch: self.epoch,
            flight_time_s: flight_time * TIME_S,
            costates: costates.normalize().into(),
            mass_ratio: self.phase.mass,
            mass_costate: self.phase.mass_costate / costates.norm(),
            centre: self.centre,
            state: self.state,
        }
    }
}

impl Course {
    /// For a search, which may go anywhere in the problem's span.
    pub fn new(problem: &Problem) -> Result<Self, SolveError> {
        let mut course = Self::bare(problem);
        if course.forces.need_the_sky() {
            course.tables = Some(course.tabulate(problem.span(), Tables::FINE_S)?);
            course.coarse_tables = Some(course.tabulate(problem.span(), Tables::COARSE_S)?);
            course.finest_tables = Some(course.tabulate(problem.span(), Tables::FINEST_S)?);
        }
        Ok(course)
    }

    /// For one exact flight. It has the sky wherever the kernels do, to report eclipses.
    pub fn over(problem: &Problem, span: Window) -> Result<Self, SolveError> {
        let mut course = Self::bare(problem);
        course.tables = match course.tabulate(span, Tables::FINEST_S) {
            Err(_) if !course.forces.need_the_sky() => None,
            tables => Some(tables?),
        };
        Ok(course)
    }

    fn bare(problem: &Problem) -> Self {
        Self {
            problem: problem.clone(),
            forces: Forces::new(&problem.model, &problem.spacecraft, problem.direction),
            target: Target::new(&problem.far, &problem.model),
            longest: problem.longest_flight_s() / TIME_S,
            rough_time: problem.rough_burn_time_s() / TIME_S,
            turns_to_escape: problem.rough_revolutions_to_escape(),
            tables: None,
            coarse_tables: None,
            finest_tables: None,
        }
    }

    fn tabulate(&self, span: Window, spacing_s: f64) -> Result<Tables, SolveError> {
        let axes = |body| self.problem.model.element_axes(body);
        Ok(Tables::new(&self.problem.kernels, span, spacing_s, axes)?)
    }

    pub fn exact(&self) -> Propagator<'_> {
        let Problem { model, far, .. } = &self.problem;
        let regime = if model.third_bodies { Regime::Cartesian } else { Regime::Exact };
        Propagator { regime, ..Propagator::new(model, self.forces, self.tables.as_ref(), far.body) }
    }

    pub fn propagator<'a>(&'a self, regime: Regime, cancel: &'a AtomicBool) -> Propagator<'a> {
        let mut propagator = Propagator { regime, cancel, ..self.exact() };
        if regime == Regime::Averaged {
            propagator.tables = self.coarse_tables.as_ref();
            if self.has_shadow() {
                propagator.forces.shadow = Shadow::Blurred;
            }
        }
        propagator
    }

    /// An exact propagator at another tolerance, with tables to match.
    pub fn within<'a>(&'a self, tolerance: f64, exact: Propagator<'a>) -> Propagator<'a> {
        let finest = self.finest_tables.as_ref().filter(|_| tolerance <= 1e-11);
        Propagator { tolerance, tables: finest.or(exact.tables), ..exact }
    }

    pub fn has_shadow(&self) -> bool {
        self.problem.model.shadow
    }

    /// Whether even the rough Δv is well beyond the propellant on board.
    pub fn lacks_propellant(&self) -> bool {
        let spacecraft = &self.problem.spacecraft;
        let burnt = spacecraft.burn_rate_per_s()
            * spacecraft.burn_time_s(0.8 * self.problem.rough_delta_v_km_s());
        1.0 - burnt < (spacecraft.dry_mass_kg / spacecraft.mass_kg).max(0.02)
    }

    /// The mass at the anchor if the engine runs for this canonical time.
    pub fn anchor_mass(&self, burn_time: f64) -> f64 {
        if self.forces.sign > 0.0 {
            1.0
        } else {
            (1.0 - self.forces.burn_rate * burn_time).max(0.01)
        }
    }

    /// `None` where the anchor cannot be read.
    pub fn start(&self, guess: &Guess, chart: Chart) -> Option<Start> {
        let (problem, model) = (&self.problem, &self.problem.model);
        let epoch = problem.window.start + guess[Unknown::Epoch];
        let (centre, state, mut x) = if let Anchor::Orbit(orbit) = problem.anchor {
            let (node, periapsis) = (guess[Unknown::Node], guess[Unknown::Periapsis]);
            let classical = Classical {
                p_km: orbit.p_km,
                e: orbit.e,
                i_deg: orbit.inclination_deg,
                raan_deg: node.to_degrees(),
                argp_deg: periapsis.to_degrees(),
                true_anomaly_deg: 0.0,
            };
            let x = Equinoctial { q: guess[Unknown::Longitude], ..classical.to_equinoctial() };
            let state = x.to_state(model.mu_km3_s2(orbit.body));
            (orbit.body, state.rotated(&model.element_axes(orbit.body).inverse()), x)
        } else {
            let (centre, state) = problem.anchor_state(epoch).ok()??;
            let own = state.rotated(&model.element_axes(centre));
            (centre, state, Equinoctial::from_state(&own, model.mu_km3_s2(centre)))
        };
        x.p /= LENGTH_KM;
        let costate =
            chart.costate(guess.steering(), &x, Centre::mu_of(model, centre), &self.forces);
        let (mass, mass_costate) = (guess[Unknown::Mass], guess[Unknown::MassCostate]);
        Some(Start {
            epoch,
            centre,
            state,
            phase: Phase { x, costate, mass, mass_costate, time: 0.0 },
        })
    }

    pub fn start_of(&self, decision: &Decision) -> Start {
        let Decision { epoch, centre, state, mass_ratio: mass, mass_costate, .. } = *decision;
        let model = &self.problem.model;
        let own = state.rotated(&model.element_axes(centre));
        let mut x = Equinoctial::from_state(&own, model.mu_km3_s2(centre));
        x.p /= LENGTH_KM;
        let phase = Phase { x, costate: decision.costates.into(), mass, mass_costate, time: 0.0 };
        Start { epoch, centre, state, phase }
    }

    /// The canonical Δv that the engine gave between two points of a flight.
    pub fn delta_v(&self, from: &Phase, to: &Phase) -> f64 {
        match self.problem.spacecraft.exhaust_velocity_km_s {
            Some(c) => c / SPEED_KM_S * (to.mass / from.mass).ln().abs(),
            None => self.forces.acceleration * (to.time - from.time),
        }
    }

    /// How long the engine runs for a transfer of this Δv, both canonical.
    pub fn burn_time(&self, delta_v: f64) -> f64 {
        self.problem.spacecraft.burn_time_s(delta_v * SPEED_KM_S) / TIME_S
    }
}
