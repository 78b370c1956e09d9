//! A family's necessary conditions, as a system for Newton's method.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use crate::astro::Equinoctial;
use crate::astro::units::TIME_S;
use crate::dynamics::{Phase, Shadow};
use crate::optimize::{Bounds, Linear, System};
use crate::propagate::{Ending, Launch, Propagator, Regime, Stop};
use crate::solve::conditions::Ends;
use crate::solve::course::{Course, Start};
use crate::solve::guess::{Chart, Guess, Unknown};
use crate::solve::target::costate_size;

/// The unit of the epoch for Newton's method: a power of two, so that its steps are exact.
const EPOCH_UNIT_S: f64 = 32_768.0;
/// The step of a finite difference, in each unknown's unit.
const NUDGE: f64 = 1.0 / (1 << 23) as f64;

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
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Flown {
    pub shot: Shot,
    pub start: Start,
    /// For a hybrid, in mean elements.
    pub end: Phase,
    pub lowest: f64,
    pub multiplier: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Settings {
    pub form: Form,
    pub tolerance: f64,
    pub softness: f64,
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
        let Settings { form, tolerance, softness } = settings;
        let problem = &course.problem;
        // The costates' scale is free, so the largest of them stays as it is.
        let pivot = base.guess.steering().iamax();
        let mut unknowns: Vec<_> = (0..6).filter(|&i| i != pivot).map(Unknown::Steering).collect();
        unknowns.extend((form == Form::Hybrid).then_some(Unknown::Duration));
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
        let loose =
            |regime| Propagator { tolerance, floor: -0.6, ..course.propagator(regime, cancel) };
        let mut exact = loose(Regime::Exact);
        exact.max_steps = 20_000 + 300 * problem.rough_revolutions() as u32;
        if course.has_shadow() {
            exact.forces.shadow = Shadow::Conical { softness };
        }
        let averaged = Propagator {
            max_steps: 1500,
            tolerance: tolerance.max(1e-7),
            ..loose(Regime::Averaged)
        };
        Self { course, form, base, exact, averaged, unknowns, bounds, flights }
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

    fn fly(&self, guesses: &[Guess]) -> Option<Vec<Flight>> {
        self.flights.fetch_add(guesses.len() as u64, Ordering::Relaxed);
        let sound =
            |endings: Vec<Ending>| endings.iter().all(|e| e.failure.is_none()).then_some(endings);
        let longest = self.course.problem.longest_flight_s() / TIME_S;
        let starts: Vec<_> = guesses
            .iter()
            .map(|guess| self.course.start(guess, self.base.chart))
            .collect::<Option<_>>()?;
        let launch = |(start, guess): (&Start, &Guess)| {
            start.launch(
                Stop::Longitude { origin: self.base.origin, q: guess[Unknown::FinalLongitude] },
                longest,
            )
        };
        let launches: Vec<_> = starts.iter().zip(guesses).map(launch).collect();
        let handovers = sound(self.exact.fly_together(&launches))?;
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
                sound(self.averaged.fly_together(&spirals))?
            }
        };
        let parts = starts.into_iter().zip(handovers).zip(ends);
        Some(parts.map(|((start, handover), end)| Flight { start, handover, end }).collect())
    }

    fn ends<'b>(&'b self, flight: &'b Flight) -> Ends<'b> {
        let last = if self.form == Form::Hybrid { &self.averaged } else { &self.exact };
        Ends::new(self.course, &flight.start, flight.end.phase, [&self.exact, last])
    }

    /// The conditions, and then the flight time.
    fn values(&self, flight: &Flight, neighbour: &Flight) -> DVector<f64> {
        let (ends, end) = (self.ends(flight), &flight.end.phase);
        let mut values = self.course.target.misses(end, &neighbour.end.phase).to_vec();
        if self.form == Form::Hybrid {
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

impl System for Shooting<'_> {
    type Detail = Flown;

    fn bounds(&self) -> &[Bounds] {
        &self.bounds
    }

    fn linearise(&self, x: &DVector<f64>) -> Option<Linear<Flown>> {
        let mut guess = self.base.guess;
        self.unknowns
            .iter()
            .zip(x)
            .for_each(|(&unknown, value)| guess[unknown] = value * self.unit(unknown));
        let nudge = |unknown: Unknown| match unknown {
            // Into the window, and longer, as an epoch is rounded more coarsely.
            Unknown::Epoch => {
                (8.0 * NUDGE).copysign(self.course.problem.window.length_s() / 2.0 - guess[unknown])
            }
            _ => NUDGE,
        };
        // Each batch has the unmoved flight in its first lane.
        let batch = |unknowns: &[Unknown]| {
            let mut guesses = vec![guess; 1 + unknowns.len()];
            for (guess, &unknown) in guesses[1..].iter_mut().zip(unknowns) {
                guess[unknown] += nudge(unknown) * self.unit(unknown);
            }
            self.fly(&guesses)
        };
        let batches: Vec<_> =
            self.unknowns.par_chunks(Propagator::ABREAST - 1).map(batch).collect::<Option<_>>()?;
        let base = &batches[0][0];
        let values = self.values(base, base);
        let moved = batches.iter().flat_map(|batch| &batch[1..]).zip(&self.unknowns);
        let columns: Vec<_> =
            moved.map(|(flight, &u)| (self.values(flight, base) - &values) / nudge(u)).collect();
        let (slopes, n) = (DMatrix::from_columns(&columns), self.unknowns.len());
        if !slopes.iter().all(|slope| slope.is_finite()) {
            return None;
        }

        let ends = self.ends(base);
        let factor = |&outer: &Unknown| ends.transversality(outer).to_slope * self.unit(outer);
        guess[Unknown::Duration] = base.end.phase.time;
        let detail = Flown {
            shot: Shot { guess, chart: self.base.chart, origin: base.handover.origin },
            start: base.start,
            end: base.end.phase,
            lowest: base.handover.lowest.min(base.end.lowest),
            multiplier: ends.multiplier(),
        };
        Some(Linear {
            x: x.clone(),
            objective: values[n],
            gradient: slopes.row(n).transpose(),
            conditions: values.rows(0, n).into(),
            jacobian: slopes.rows(0, n).into(),
            slope_factors: self.unknowns[self.inner()..]
                .iter()
                .map(factor)
                .collect::<Vec<_>>()
                .into(),
            detail,
        })
    }
}
