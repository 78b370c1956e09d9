//! Flies the search's trials quickly and roughly, and says what they cost.

use std::sync::atomic::AtomicBool;

use fearless_simd::Level;

use super::estimate;
use super::route::{Passes, Route};
use crate::astro::units::LENGTH_KM;
use crate::dynamics::{Phase, Shadow};
use crate::propagate::{Ending, Launch, Precision, Propagator, Regime, Stop, Trail};
use crate::solve::course::Course;
use crate::solve::guess::{Chart, Guess, Unknown};

/// Costs are canonical flight times. From here up they are those of flights that failed.
pub(super) const FAILED: f64 = 1e7;
/// A flight that was to go all the way pays this many times the estimate of what it left undone.
const PENALTY: f64 = 3.0;
/// The search keeps this far above the minimum altitude, to leave the later stages room.
const CLEARANCE_KM: f64 = 20.0;
/// And this far, to keep clear of the pull into a close pass.
const DISTANT_KM: f64 = 8000.0;
/// No descent that must cost this many times the best one is of interest.
const HORIZON: f64 = 1.1;
/// A flight that costs this many times as much as another has gone its own way.
const PARTED: f64 = 1.01;
/// Above this eccentricity the estimate flatters an orbit.
const PLUNGING: f64 = 0.5;

pub(super) struct Scout<'a> {
    pub course: &'a Course,
    route: Route,

    pub propagator: Propagator<'a>,

    horizon: f64,
    /// A descent should hand over with its periapsis above this.
    safe_periapsis: f64,
}

impl<'a> Scout<'a> {
    /// `best` is the least cost so far on this route.
    pub fn new(course: &'a Course, route: Route, best: f64, cancel: &'a AtomicBool) -> Self {
        let (regime, max_steps) = match route {
            Route::Descent { chart: Chart::Primer, .. } => (Regime::Cartesian, 3000),
            Route::Descent { .. } | Route::Direct => (Regime::Exact, 3000),
            Route::Spiral => (Regime::Averaged, 400),
        };
        let precision = Precision::Single(Level::new());
        let mut propagator = Propagator {
            precision,
            tolerance: 1e-5,
            max_steps,
            ..course.propagator(regime, cancel)
        };
        if regime != Regime::Averaged {
            propagator.forces.shadow = Shadow::Ignored;
        }
        let (target, radius) = (course.target, propagator.centre(propagator.far_body).radius);
        let periapsis = target.p / (1.0 + target.e);
        let room = (periapsis - radius - propagator.floor) / 2.0;
        propagator.floor += room.clamp(0.0, CLEARANCE_KM / LENGTH_KM);
        if matches!(route, Route::Descent { passes: Passes::Distant, .. }) {
            propagator.floor += DISTANT_KM / LENGTH_KM;
        }
        if regime == Regime::Averaged {
            // A spiral that overshoots a low orbit is still a good guess.
            propagator.floor -= 0.1 * radius;
        }

        let (horizon, safe_periapsis) =
            (course.longest.min(HORIZON * best), periapsis.min(2.0 * radius));
        Self { course, route, propagator, horizon, safe_periapsis }
    }

    /// `None` for a guess that cannot be flown, or cannot cost less than `to_beat`.
    pub fn launch(&self, guess: &Guess, to_beat: f64) -> Option<Launch> {
        let course = self.course;
        let start = course.start(guess, self.route.chart())?;
        let Route::Descent { depth, .. } = self.route else {
            let duration = guess[Unknown::Duration];
            return (duration < to_beat)
                .then(|| start.launch(Stop::Time(duration), course.longest));
        };
        // A flight is dropped once even a perfect rest of the way would not make it win.
        let (mu, to_beat) = (self.course.target.mu, to_beat.min(self.horizon));
        let least_left = (mu / self.course.target.semi_major_axis()).sqrt() - (mu * depth).sqrt();
        let burnt_for =
            if course.forces.sign > 0.0 { to_beat } else { course.burn_time(least_left) };
        let lightest = (1.0 - course.forces.burn_rate * burnt_for).max(0.1);
        let deadline = to_beat - least_left * lightest / course.forces.acceleration;
        Some(start.launch(Stop::Depth(depth), deadline))
    }

    /// The search's own trail of a descent, if a truer flight has parted from it for the worse.
    /// Rounding or an eclipse is enough for that on a chaotic path.
    pub fn parted(&self, guess: &Guess, launch: &Launch, truer: &Ending) -> Option<Trail> {
        let trail = self.route.is_descent().then(|| self.propagator.retrace(launch))?;
        let (own, theirs) = (self.cost(guess, &trail.ending), self.cost(guess, truer));
        (own < FAILED && theirs > own * PARTED).then_some(trail)
    }

    pub fn cost(&self, guess: &Guess, ending: &Ending) -> f64 {
        let (course, target, end) = (self.course, &self.course.target, &ending.phase);
        let arrived = ending.centre == self.propagator.far_body;
        if ending.failure.is_some() || !arrived {
            // Graded by how near it came, so that the search has a slope to follow.
            let depth = (ending.deepest * target.semi_major_axis()).clamp(-1.0, 1.0);
            return FAILED * if arrived { 2.0 - depth } else { 3.0 + ending.nearest / 100.0 };
        }
        let left = estimate::delta_v(&end.x, target);
        if !self.route.is_descent() {
            return end.time + PENALTY * left * end.mass / course.forces.acceleration;
        }
        let e = end.x.eccentricity();
        let too_low = (self.safe_periapsis * (1.0 + e) / end.x.p).ln().max(0.0);
        let too_eccentric = (e - PLUNGING.max(target.e)).max(0.0);
        let left = left * (1.0 + 0.2 * too_low + 3.0 * too_eccentric.powi(2));
        // By way of Δv, the cost hardly depends on the mass that a backward flight was given.
        let spent = course.delta_v(&Phase { mass: guess[Unknown::Mass], time: 0.0, ..*end }, end);
        let time = course.burn_time(spent + left);
        if !course.has_shadow() {
            return time;
        }
        let epoch = course.problem.window.start + guess[Unknown::Epoch];
        let (sky, centre) = (
            self.propagator.sky(epoch, ending.centre, end.time),
            self.propagator.centre(ending.centre),
        );
        time + estimate::dark_time(
            &end.x,
            target,
            (time - end.time).max(0.0),
            &course.forces,
            centre,
            sky,
        )
    }
}
