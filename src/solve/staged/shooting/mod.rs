//! A family's necessary conditions, as a system for Newton's method.

mod jacobian;
mod relay;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use nalgebra::DVector;

use crate::astro::units::TIME_S;
use crate::astro::{Body, DAY_S, Equinoctial};
use crate::dynamics::{Phase, Shadow};

pub(super) use self::relay::Halt;
use crate::optimize::Bounds;
use crate::propagate::{Ending, Launch, Propagator, Regime, Stop, Trail};
use crate::solve::Decision;
use crate::solve::conditions::Ends;
use crate::solve::course::{Course, Start};
use crate::solve::guess::{Chart, Guess, Unknown};
use crate::solve::target::costate_size;

/// The unit of the epoch for Newton's method: a power of two, so that its steps are exact.
const EPOCH_UNIT_S: f64 = 32_768.0;
/// A flight that is more sensitive than this is flown at a tolerance that much tighter.
const TAME: f64 = 1e3;

/// Past this sensitivity, rounding alone moves the far end by more than the conditions allow.
pub(super) const TOO_SENSITIVE: f64 = 1e6;
pub(super) const CHAOTIC: &str = "the path is too sensitive to fly in one piece";

/// How a transfer is flown. Either way, exact flight ends at [`Unknown::FinalLongitude`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Form {
    /// An averaged spiral then goes on until [`Unknown::Duration`].
    Hybrid,
    Exact,
}

/// A guess, with what is needed to read it.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(super) struct Shot {
    pub guess: Guess,
    pub chart: Chart,
    /// About the longitude at which the last arc begins: final longitudes count on from it.
    pub origin: f64,
    /// How many times larger a change of steering is by the far end.
    pub sensitivity: f64,
}

impl Shot {
    pub fn new(guess: Guess, chart: Chart) -> Self {
        Self { guess, chart, origin: 0.0, sensitivity: 1.0 }
    }

    /// `None` where the anchor cannot be read.
    pub fn decision(&self, course: &Course) -> Option<Decision> {
        Some(course.start(&self.guess, self.chart)?.decision(self.guess[Unknown::Duration]))
    }

    /// Where a neighbour's exact flight ends.
    fn stop(&self, guess: &Guess) -> Stop {
        Stop::Longitude { origin: self.origin, q: guess[Unknown::FinalLongitude] }
    }

    /// Those flown exactly about the far body.
    pub fn revolutions(&self) -> f64 {
        (self.guess[Unknown::FinalLongitude] - self.origin).abs() / std::f64::consts::TAU
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Flown {
    pub shot: Shot,
    /// For a hybrid, in mean elements.
    pub end: Phase,
    pub lowest: f64,
    pub multiplier: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Settings {
    pub form: Form,
    pub tolerance: f64,
    pub shade: Shade,
}

/// How a model's shadows are flown.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Shade {
    /// The Sun is swollen by this share of a body's disc, which makes the edge easier to converge
    /// on. The Moon does not shade an orbit about the Earth: that is hit or missed by minutes.
    Soft(f64),
    True,
}

pub(super) struct Shooting<'a> {
    course: &'a Course,
    form: Form,
    base: Shot,
    exact: Propagator<'a>,
    averaged: Propagator<'a>,
    /// Inner, then outer.
    unknowns: Vec<Unknown>,
    bounds: Vec<Bounds>,
    flights: &'a AtomicU64,
}

/// One flight of a finite difference.
struct Flight {
    start: Start,
    /// The end of the exact part.
    handover: Ending,
    end: Ending,
}

impl<'a> Shooting<'a> {
    pub fn new(
        course: &'a Course,
        base: Shot,
        settings: Settings,
        flights: &'a AtomicU64,
        cancel: &'a AtomicBool,
    ) -> Self {
        let Settings { form, tolerance, shade } = settings;
        let problem = &course.problem;
        let mut unknowns: Vec<_> = (0..6).map(Unknown::Steering).collect();
        unknowns.extend((form != Form::Exact).then_some(Unknown::Duration));

        unknowns.extend(course.mass_unknown());
        let inner = unknowns.len();
        unknowns.extend((problem.window.length_s() > 0.0).then_some(Unknown::Epoch));
        let felt = |angle: &Unknown| form == Form::Exact || *angle != Unknown::Longitude;
        unknowns.extend(Unknown::anchor_angles(problem).into_iter().filter(felt));
        unknowns.extend((form == Form::Exact).then_some(Unknown::FinalLongitude));
        let range = |unknown: &Unknown| match unknown {
            Unknown::Epoch => (0.0, problem.window.length_s() / EPOCH_UNIT_S),
            _ => (f64::NEG_INFINITY, f64::INFINITY),
        };
        let bounds = unknowns[inner..].iter().map(range).collect();

        // Newton's method may pass through the ground on its way; only its answer may not.
        let loose = |regime| Propagator {
            tolerance,
            floor: -0.6 * course.exact().centre(problem.far.body).radius,
            ..course.propagator(regime, cancel)
        };
        let mut exact = course.within(tolerance, loose(course.exact().regime));
        let steps_a_turn = if course.has_shadow() { 300.0 } else { 100.0 };
        let turns = base.revolutions() + 3.0 * course.turns_to_escape;
        exact.max_steps = 5000 + (steps_a_turn * turns) as u32;
        if let (true, Shade::Soft(softness)) = (course.has_shadow(), shade) {
            exact.forces.shadow = Shadow::Conical { softness };
            exact.centres[Body::Earth as usize].other_radius = 0.0;
        }
        let averaged = Propagator {
            max_steps: 200 + (course.longest * TIME_S / DAY_S) as u32 / 2,
            tolerance: 1e-6,
            ..loose(Regime::Averaged)
        };
        Self { course, form, base, exact, averaged, unknowns, bounds, flights }
    }

    /// For one exact flight, however long.
    pub fn unbroken(&self, sensitivity: f64) -> Propagator<'_> {
        Propagator { max_steps: self.course.exact().max_steps, ..self.careful(1e-10, sensitivity) }
    }

    /// At this tolerance, or a tighter one for a sensitive flight.
    fn careful(&self, tolerance: f64, sensitivity: f64) -> Propagator<'_> {
        let noise = (TAME * tolerance).max(1e-7);
        let needed = 10_f64.powf((noise / sensitivity).log10().floor());
        self.course.within(needed.max(1e-13).min(tolerance), self.exact)
    }

    /// The exact part of the guess.
    pub fn trail(&self) -> Option<Trail> {
        let Shot { guess, chart, .. } = self.base;
        let launch =
            self.course.start(&guess, chart)?.launch(self.base.stop(&guess), self.course.longest);
        Some(self.unbroken(self.base.sensitivity).trail(&launch))
    }

    fn unit(&self, unknown: Unknown) -> f64 {
        match unknown {
            Unknown::Epoch => EPOCH_UNIT_S,
            Unknown::Duration => self.base.guess[Unknown::Duration],
            _ => 1.0,
        }
    }

    pub fn point(&self, guess: &Guess) -> DVector<f64> {
        DVector::from_iterator(
            self.unknowns.len(),
            self.unknowns.iter().map(|&u| guess[u] / self.unit(u)),
        )
    }

    /// The place of an outer unknown among the outer ones.
    pub fn outer(&self, unknown: Unknown) -> Option<usize> {
        self.unknowns[self.inner()..].iter().position(|&u| u == unknown)
    }

    fn inner(&self) -> usize {
        self.unknowns.len() - self.bounds.len()
    }

    fn fly(&self, guesses: &[Guess], sensitivity: f64) -> Option<Vec<Flight>> {
        self.flights.fetch_add(guesses.len() as u64, Ordering::Relaxed);
        let sound =
            |endings: Vec<Ending>| endings.iter().all(|e| e.failure.is_none()).then_some(endings);

        let starts: Vec<_> = guesses
            .iter()
            .map(|guess| self.course.start(guess, self.base.chart))
            .collect::<Option<_>>()?;
        let launch = |(start, guess): (&Start, &Guess)| {
            start.launch(self.base.stop(guess), self.course.longest)
        };
        let launches: Vec<_> = starts.iter().zip(guesses).map(launch).collect();
        let handovers =
            sound(self.careful(self.exact.tolerance, sensitivity).fly_neighbours(&launches))?;
        let ends = match self.form {
            Form::Exact => handovers.clone(),
            Form::Hybrid => {
                let spiral = |(i, handover): (usize, &Ending)| {
                    let (phase, duration) = (mean(&handover.phase), guesses[i][Unknown::Duration]);
                    let launch = Launch {
                        centre: handover.centre,
                        phase,
                        stop: Stop::Time(duration),
                        ..launches[i]
                    };
                    (phase.time < duration && phase.x.eccentricity() < 1.0).then_some(launch)
                };
                let spirals: Vec<_> =
                    handovers.iter().enumerate().map(spiral).collect::<Option<_>>()?;
                sound(self.averaged.fly_neighbours(&spirals))?
            }
        };
        let parts = starts.into_iter().zip(handovers).zip(ends);
        Some(parts.map(|((start, handover), end)| Flight { start, handover, end }).collect())
    }

    fn ends<'b>(&'b self, flight: &'b Flight) -> Ends<'b> {
        let last = if self.form != Form::Exact { &self.averaged } else { &self.exact };
        Ends::new(self.course, &flight.start, flight.end.phase, [&self.exact, last])
    }

    /// A place for the condition on the length of the steering, the others, and the flight time.
    fn values(&self, flight: &Flight, neighbour: &Flight) -> DVector<f64> {
        let (ends, end) = (self.ends(flight), &flight.end.phase);
        let mut values = vec![0.0];
        values.extend(self.course.target.misses(end, &neighbour.end.phase));
        if self.form != Form::Exact {
            // The time of the handover is free, so H does not jump there. This sets λ_q.
            let Ending { centre, phase, .. } = flight.handover;
            let before = self.exact.flow(flight.start.epoch, centre, &phase);
            let after = self.averaged.flow(flight.start.epoch, centre, &mean(&phase));
            values.push(
                (before.hamiltonian - after.hamiltonian) / (after.rates.x.q * costate_size(&phase)),
            );
        }
        values.extend(self.course.mass_unknown().map(|_| ends.mass()));
        values.extend(
            self.unknowns[self.inner()..].iter().map(|&outer| ends.transversality(outer).value),
        );
        values.push(end.time);
        values.into()
    }
}

/// Osculating elements taken as mean ones, the longitude too.
fn mean(phase: &Phase) -> Phase {
    let x = phase.x;
    let (sin, cos) = x.q.sin_cos();
    let (e_sin, e_cos) = (x.l * sin - x.m * cos, x.l * cos + x.m * sin);
    let root = (1.0 - x.l * x.l - x.m * x.m).sqrt();
    let centre = 2.0 * e_sin.atan2(1.0 + root + e_cos) + root * e_sin / (1.0 + e_cos);
    Phase {
        x: Equinoctial { q: x.q - centre, ..x },
        costate: Equinoctial { q: 0.0, ..phase.costate },
        ..*phase
    }
}
