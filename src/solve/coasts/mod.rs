//! First guesses that begin with the coasts.
//!
//! Under a smooth throttle, zero costates give a coast. So a path that follows the coast out of one
//! end and then the coast into the other is a guess, which lacks only the thrust that joins the two.
//! It finds the transfers in which gravity does the work, and which no fastest transfer leads to.
//!
//! [`blend`] makes such a path of two [`coast`]s. [`patching`] seeks out, among many [`branch`]es of
//! those, the pairs that nearly meet. For the least time, the branches are flown at full thrust.

mod blend;
mod branch;
mod coast;
mod handover;
mod idle;
mod manoeuvre;
mod patching;
mod winding;

use std::ops::Range;

use rand::RngExt;
use serde::{Deserialize, Serialize};

use self::blend::Blend;
use self::coast::Coasting;
use self::handover::Handover;
use self::idle::{idle_anchor, idling, leaving, smoothly};
use self::patching::Patching;
pub(super) use self::winding::Winding;
use self::winding::{drifting_time, winding};
use super::context::Context;
use super::failure::{Failure, Fault};
use super::initial::InitialPath;
use super::search::Surrogate;
use crate::astro::units::TIME_S;
use crate::dynamics::Throttle;
use crate::optimize::{Bounds, stream};
use crate::propagate::{Regime, Waypoint};
use crate::transfer::{
    AVERAGED_REVOLUTIONS, Chart, Flown, Goal, Guess, LUNAR_RADIAN, Meeting, Unknown,
};

/// One guess.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Coasts {
    /// The epoch, the flight time, and any free angles of the anchor.
    pub guess: Guess,
    /// About how long the engine would run if it never stopped.
    least_time: f64,
    route: Route,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[expect(clippy::large_enum_variant, reason = "a race has few guesses, and most are blends")]
enum Route {
    Blend(Blend),
    /// The path is the anchor's coast in mean elements.
    Mean(Option<Winding>),
}

impl Coasts {
    /// How many guesses a round has for a goal. It is zero if coasts do not suit the transfer.
    pub fn count(context: Context, goal: Goal) -> f64 {
        let (transfer, settings) = (context.transfer, &context.settings.coasts);
        // A fastest spiral has nothing to wait for, unless its target moves or its plane drifts.
        let may_wait = goal.may_coast() || transfer.far_end_moves();
        let duty_cycle = goal.flight_time.map_or(1.0, |it| (transfer.rough_time / it.1).min(1.0));
        match transfer.far.meeting() {
            _ if transfer.is_turned() => 0.0,
            _ if !goal.may_coast() && Patching::suits(context) => {
                let radians = transfer.estimated_time / LUNAR_RADIAN;
                let more = settings.fastest_guesses_a_radian * radians;
                settings.fastest_guesses + more.min(settings.most_guesses)
            }
            Meeting::Cartesian => {
                // The ways to join two coasts grow with the flight times that there are to choose from.
                let (shortest, longest) = goal.flight_time.unwrap_or_default();
                let choice = (longest - shortest + transfer.problem.window.length_s() / TIME_S)
                    / LUNAR_RADIAN;
                let more = (settings.guesses_a_radian * choice).min(settings.most_guesses);
                if goal.may_coast() { settings.guesses + more } else { settings.fastest_guesses }
            }
            _ if may_wait && Surrogate::is_one_spiral(context, duty_cycle) => {
                settings.spiral_guesses
            }
            _ => 0.0,
        }
    }

    /// Whether guesses are sought among many branches, as they are where minima are many.
    pub fn are_patched(context: Context) -> bool {
        !context.transfer.is_turned() && Patching::suits(context)
    }

    /// The guesses with these numbers. Some are patched, where the Earth and the Moon both count.
    pub fn numbered(
        context: Context,
        goal: Goal,
        least_time: f64,
        numbers: Range<u32>,
    ) -> Vec<Self> {
        let settings = &context.settings.coasts;
        let share = goal.flight_time.map_or(1.0, |(_, longest)| {
            settings.patched_share * (longest / LUNAR_RADIAN / settings.straying_rad).min(1.0)
        });
        let count = (share * numbers.len() as f64) as usize;
        let mut rng = stream(context.transfer.problem.solver.seed, u32::MAX - 1, numbers.start);
        let patching = (count > 0 && Patching::suits(context)).then(|| match goal.may_coast() {
            true => Patching::of_coasts(
                context,
                least_time,
                Self::flight_times(context, goal, least_time),
            ),
            false => Patching::at_full_thrust(context, least_time, rng.random()),
        });
        let patched = patching.and_then(|it| {
            let own = |(guess, blend)| Self {
                guess,
                least_time: it.least_time,
                route: Route::Blend(blend),
            };
            Some(Vec::from_iter(it.guesses(count, &mut rng)?.into_iter().map(own)))
        });
        let mut guesses = patched.unwrap_or_default();
        // An orbit has no one coast that a blend could end on.
        if Handover::of(context).is_none() {
            let rest = numbers.start..numbers.end - guesses.len() as u32;
            guesses.extend(Self::spread(context, goal, least_time, rest));
        }
        guesses
    }

    /// The guesses with these numbers, but for spirals too short to be averaged. They are a
    /// low-discrepancy sequence, so that any run of them covers the window and the flight times.
    fn spread(context: Context, goal: Goal, least_time: f64, numbers: Range<u32>) -> Vec<Self> {
        let Context { transfer, settings, .. } = context;
        let (shortest, longest) = Self::flight_times(context, goal, least_time);
        let is_loose = transfer.far.meeting() == Meeting::Cartesian;
        let mut rng = stream(transfer.problem.solver.seed, u32::MAX, 0);
        let shifts: [f64; 6] = std::array::from_fn(|_| rng.random());
        let guess = |number: u32| {
            let [time, epoch, way, width, node, periapsis] = kronecker(number, shifts);
            let offset_s = epoch * transfer.problem.window.length_s();
            let mut guess = leaving(context, offset_s, [node, periapsis]);
            // The first two have all the time that there is.
            let time = match goal.may_coast() {
                true if number < 2 => 1.0,
                true if is_loose => 1.0 - (1.0 - time).powf(settings.coasts.crowding),
                _ => time,
            };
            let drifting =
                (!is_loose).then(|| drifting_time(context, &guess, (shortest, longest), time));
            guess[Unknown::Duration] =
                drifting.flatten().unwrap_or(shortest + time * (longest - shortest));
            let width = settings.coasts.least_blended_share.powf(width);
            let route = match is_loose {
                true => Route::Blend(Blend {
                    shares: (way * (1.0 - width), way * (1.0 - width) + width),
                    manoeuvres: None,
                }),
                false => Route::Mean(winding(context, number, guess[Unknown::Duration])),
            };
            let revolutions = transfer.revolutions_in(guess[Unknown::Duration]);
            (is_loose || revolutions > AVERAGED_REVOLUTIONS).then_some(Self {
                guess,
                least_time,
                route,
            })
        };
        numbers.filter_map(guess).collect()
    }

    fn flight_times(context: Context, goal: Goal, least_time: f64) -> Bounds {
        let (transfer, settings) = (context.transfer, &context.settings.coasts);
        let (least, most) = settings.fastest_times;
        let (shortest, longest) = match goal.flight_time {
            Some((shortest, longest)) if transfer.far_end_moves() => (shortest, longest),
            Some((shortest, longest)) => {
                let longest = longest.min(settings.most_stretch * least_time).max(shortest);
                (shortest.max(least_time.midpoint(longest).min(2.0 * least_time)), longest)
            }
            None => (least * least_time, (most * least_time).min(transfer.longest)),
        };
        // A quicker transfer than the fastest that was found may yet exist.
        (shortest.max((least * least_time).min(0.5 * longest)).min(longest), longest)
    }

    /// The surrogate whose chart its steering is told in.
    pub fn surrogate(&self, context: Context) -> Surrogate {
        match self.route {
            Route::Blend(_) => Handover::of(context).map_or(Surrogate::DIRECT, |it| it.surrogate),
            Route::Mean(_) => Surrogate::SPIRAL,
        }
    }

    pub fn winding(&self) -> Option<Winding> {
        if let Route::Mean(winding) = self.route { winding } else { None }
    }

    /// The goal that its family has in a race for this one. A spiral with nothing to wait for would
    /// always take all the time, so it keeps to its own. If the longest fails, a shorter stands.
    pub fn goal(&self, context: Context, goal: Goal) -> Goal {
        match (self.route, goal.flight_time) {
            (Route::Mean(_), Some((shortest, _))) if !context.transfer.far_end_moves() => {
                Goal::least_propellant((shortest, self.guess[Unknown::Duration]))
            }
            _ => goal,
        }
    }

    /// The path, with its flight time held. It has gaps wherever it is not a coast.
    pub fn path(&self, context: Context) -> Result<InitialPath, Failure> {
        let time = self.guess[Unknown::Duration];
        let (chart, regime, flown) = match self.route {
            Route::Blend(_) => (Chart::Primer, Regime::Cartesian, Flown::Whole),
            Route::Mean(_) => (Chart::Spiral, Regime::Averaged, Flown::Averaged),
        };
        let with = smoothly(context, regime);
        let (epoch, first) =
            idle_anchor(context, &with, &self.guess, chart).ok_or(Fault::AnchorUnknown)?;
        let idle = |at: Waypoint| Waypoint { point: idling(&with, epoch, chart, &at), ..at };
        let time_unit = time.min(self.least_time);
        let (goal, throttle) = (Goal::least_propellant((time, time)), with.forces.throttle);
        let coasting = InitialPath {
            guess: self.guess,
            chart,
            goal,
            throttle,
            flown,
            climb: None,
            log: vec![first],
            corners: Vec::new(),
            time_unit,
        };
        let Route::Blend(blend) = self.route else { return Ok(coasting) };
        let flying = match blend.thrusts() {
            true => context.transfer.propagator(regime, context.cancel),
            false => with,
        };
        let flying = Coasting::new(&flying, &first, self.least_time);
        let exact_time = time - Handover::of(context).map_or(0.0, |it| it.time_below());
        let (log, corners) = blend.waypoints(context, &flying, (epoch, &first), exact_time)?;
        if !blend.thrusts() {
            return Ok(InitialPath { log: log.into_iter().map(idle).collect(), ..coasting });
        }
        let (mut guess, goal, throttle) = (self.guess, Goal::FASTEST, Throttle::Full);
        guess[Unknown::Mass] = log.first().ok_or(Fault::NoLength)?.point.mass;
        let flown = self.surrogate(context).flown();
        Ok(InitialPath { guess, goal, throttle, flown, log, corners, time_unit: time, ..coasting })
    }
}

/// A point of the Kronecker sequence whose steps are the square roots of the first primes.
fn kronecker(number: u32, shifts: [f64; 6]) -> [f64; 6] {
    const PRIMES: [f64; 6] = [5.0, 2.0, 3.0, 7.0, 11.0, 13.0];
    std::array::from_fn(|i| {
        (shifts[i] + f64::from(number) * (PRIMES[i].sqrt() + 1.0) / 2.0).fract()
    })
}
