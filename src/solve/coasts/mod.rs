//! First guesses that begin with the coasts.
//!
//! Under a smooth throttle, zero costates give a coast. So a path that follows the coast out of one
//! end and then the coast into the other is a guess, which lacks only the thrust that joins the two.
//! It finds the transfers in which gravity does the work, and which no fastest transfer leads to.
//!
//! [`blend`] makes such a path of two [`coast`]s. [`patching`] seeks out, among many [`branch`]es of
//! those, the pairs that nearly meet.

mod blend;
mod branch;
mod coast;
mod patching;

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::ops::Range;

use nalgebra::Vector6;
use rand::RngExt;
use serde::{Deserialize, Serialize};

use self::blend::Blend;
use self::patching::Patching;
use super::context::Context;
use super::failure::{Failure, Fault};
use super::initial::InitialPath;
use super::search::Surrogate;
use crate::astro::Epoch;
use crate::astro::units::{LENGTH_KM, TIME_S};
use crate::dynamics::{PhasePoint, Throttle};
use crate::optimize::{Bounds, stream};
use crate::propagate::{Propagator, Regime, Waypoint};
use crate::transfer::{
    AVERAGED_REVOLUTIONS, AnchorPoint, Chart, Flown, Goal, Guess, LUNAR_RADIAN, Meeting, Target,
    Unknown, lead,
};

/// Thrust is first worth this share of its propellant: next to nothing, but it has a direction.
const IDLE_VALUE: f64 = 1e-3;
/// The share at which the slope of a mean orbit's climb over its thrust is measured.
const PUSHING_VALUE: f64 = 0.3;
/// An idling engine's thrust over the drag. An orbit that sinks meets ever more, so it errs upwards.
const OVER_DRAG: f64 = 1.25;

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
enum Route {
    Blend(Blend),
    /// The path is the anchor's coast in mean elements.
    Mean(Option<Winding>),
}

/// In which turn of the longitude a spiral meets a far end that goes round. The orbits are joined
/// first, and the phase is then rounded to a whole turn.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Winding {
    /// The turn is that whose lead is nearest to this: π to round one way, and −π the other.
    pub lead: f64,
    /// Whether the two orbits part by many turns. The best of those is then known only once the
    /// throttle is sharp.
    pub is_one_of_many: bool,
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

    /// The guesses with these numbers. Some are patched, where the Earth and the Moon both count.
    pub fn numbered(
        context: Context,
        goal: Goal,
        least_time: f64,
        numbers: Range<u32>,
    ) -> Vec<Self> {
        let mut guesses = Self::patched(context, goal, least_time, &numbers).unwrap_or_default();
        let rest = numbers.start..numbers.end - guesses.len() as u32;
        guesses.extend(Self::spread(context, goal, least_time, rest));
        guesses
    }

    /// Guesses whose coasts have been [sought out](patching) to meet, for a share of these numbers.
    fn patched(
        context: Context,
        goal: Goal,
        least_time: f64,
        numbers: &Range<u32>,
    ) -> Option<Vec<Self>> {
        let Context { transfer, settings, .. } = context;
        let count = (settings.coasts.patched_share * numbers.len() as f64) as usize;
        let suits = transfer.far.meeting() == Meeting::Cartesian
            && transfer.problem.model.has_both_bodies()
            && !Surrogate::anchor_is_deep(context, 1.0);
        (suits && goal.may_coast() && count > 0).then_some(())?;
        let with = smoothly(context, Regime::Cartesian);
        let times = Self::flight_times(context, goal, least_time);
        let most_delta_v = transfer.forces.acceleration * least_time.min(times.1);
        let mut rng = stream(transfer.problem.solver.seed, u32::MAX - 1, numbers.start);
        let angles = rng.random();
        let leave = |offset_s: f64| {
            let guess = leaving(context, offset_s, angles);
            Some((guess, idle_anchor(context, &with, &guess, Chart::Primer)?.1))
        };
        let guesses =
            Patching { context, with, times, most_delta_v }.guesses(count, &mut rng, leave)?;
        let own = |(guess, blend)| Self { guess, least_time, route: Route::Blend(blend) };
        Some(guesses.into_iter().map(own).collect())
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
            let time = if number < 2 && goal.may_coast() { 1.0 } else { time };
            let drifting =
                (!is_loose).then(|| drifting_time(context, &guess, (shortest, longest), time));
            guess[Unknown::Duration] =
                drifting.flatten().unwrap_or(shortest + time * (longest - shortest));
            let width = settings.coasts.least_blended_share.powf(width);
            let route = match is_loose {
                true => Route::Blend(Blend {
                    shares: (way * (1.0 - width), way * (1.0 - width) + width),
                    impulses: None,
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
    pub fn surrogate(&self) -> Surrogate {
        match self.route {
            Route::Blend(_) => Surrogate::DIRECT,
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
        let log = match self.route {
            Route::Mean(_) => vec![first],
            Route::Blend(blend) => blend
                .waypoints(context, &with, (epoch, &first), time)?
                .into_iter()
                .map(idle)
                .collect(),
        };
        let (goal, time_unit) = (Goal::least_propellant((time, time)), time.min(self.least_time));
        let (guess, throttle) = (self.guess, with.forces.throttle);
        Ok(InitialPath { guess, chart, goal, throttle, flown, climb: None, log, time_unit })
    }
}

/// The guess that leaves this long into the window, with its free angles at these shares of a turn.
fn leaving(Context { transfer, .. }: Context, offset_s: f64, [node, other]: [f64; 2]) -> Guess {
    let mut guess = Guess::blank(&transfer.problem);
    guess[Unknown::Epoch] = offset_s;
    for angle in Unknown::anchor_angles(&transfer.problem) {
        guess[angle] = TAU * if angle == Unknown::Node { node } else { other };
    }
    guess
}

/// The propagator with the throttle that joins coasts.
fn smoothly(context: Context<'_>, regime: Regime) -> Propagator<'_> {
    let with = context.transfer.propagator(regime, context.cancel);
    let throttle = Throttle::Smoothed(context.settings.coasts.first_width);
    Propagator { forces: with.forces.throttled(throttle), ..with }
}

/// When and where a guess leaves the anchor, with its engine idling.
fn idle_anchor(
    context: Context,
    with: &Propagator,
    guess: &Guess,
    chart: Chart,
) -> Option<(Epoch, Waypoint)> {
    let AnchorPoint { epoch, centre, point } = context.transfer.leave(guess, chart, with.regime)?;
    let at = Waypoint::new(centre, point);
    Some((epoch, Waypoint { point: idling(with, epoch, chart, &at), ..at }))
}

/// Of the flight times between two at which a spiral's node can drift to the far orbit's, that which
/// lies this share of the way through them. They come in runs, one for each winding of the node.
/// `None` if there are none, or if the far end's node is free or moves with its phase.
///
/// A flight of time T may wait in either orbit, so its node turns by anything between their rates
/// times T. Thrust closes what gap G is left for a Δv of (π/2) v G sin i (Edelbaum 1961).
fn drifting_time(context: Context, guess: &Guess, times: Bounds, share: f64) -> Option<f64> {
    const SAMPLES: u32 = 256;
    let (transfer, sign) = (context.transfer, context.transfer.forces.sign);
    let (far, orbit) = (transfer.problem.far.orbit(), transfer.far_orbit());
    far.raan_deg.filter(|_| !transfer.far.fixes_phase())?;
    let AnchorPoint { epoch, point, .. } =
        transfer.leave(guess, Chart::Spiral, Regime::Averaged)?;
    let [own_rate, far_rate] = [&Target::through(&point.x, orbit.mu), orbit]
        .map(|it| sign * it.node_rate(&transfer.problem.model, far.body));
    let is_in_reach = |&time: &f64| {
        let node = far.at(epoch + sign * time * TIME_S).raan_deg.unwrap_or(0.0).to_radians();
        let drifted = point.x.k.atan2(point.x.h) + own_rate.midpoint(far_rate) * time;
        let gap = lead(node, drifted).abs() - 0.5 * (own_rate - far_rate).abs() * time;
        let delta_v = FRAC_PI_2 * transfer.far_speed() * gap * orbit.inclination.sin();
        delta_v < context.settings.coasts.node_share * transfer.forces.acceleration * time
    };
    let time = |i: u32| times.0 + (times.1 - times.0) * f64::from(i) / f64::from(SAMPLES);
    let near = Vec::from_iter((0..=SAMPLES).map(time).filter(is_in_reach));
    let last = near.len().checked_sub(1).filter(|&last| last < SAMPLES as usize)?;
    Some(near[(share * last as f64).round() as usize])
}

/// The winding of the guess with this number and flight time, if the far end goes round.
fn winding(Context { transfer, settings, .. }: Context, number: u32, time: f64) -> Option<Winding> {
    let anchor_a = transfer.problem.anchor_orbit().a_km() / LENGTH_KM;
    let ratio = (transfer.far_orbit().semi_major_axis() / anchor_a).powf(1.5);
    let turns = transfer.revolutions_in(time) * (ratio - 1.0).abs();
    let lead = if number.is_multiple_of(2) { PI } else { -PI };
    let is_one_of_many = turns > settings.coasts.many_windings;
    transfer.far.fixes_phase().then_some(Winding { lead, is_one_of_many })
}

/// A point of the Kronecker sequence whose steps are the square roots of the first primes.
fn kronecker(number: u32, shifts: [f64; 6]) -> [f64; 6] {
    const PRIMES: [f64; 6] = [5.0, 2.0, 3.0, 7.0, 11.0, 13.0];
    std::array::from_fn(|i| {
        (shifts[i] + f64::from(number) * (PRIMES[i].sqrt() + 1.0) / 2.0).fract()
    })
}

/// A waypoint's state, with costates that price propellant at one and all but stop the engine.
/// Against drag, the engine of a mean orbit gives enough to hold its height, or it would fall.
fn idling(with: &Propagator, epoch: Epoch, chart: Chart, at: &Waypoint) -> PhasePoint {
    let (forces, mu) = (&with.forces, with.centre(at.centre).mu);
    let along_track = Vector6::ith(usize::from(chart == Chart::Primer), 1.0);
    let point = |size: f64| PhasePoint {
        costate: chart.costate(along_track * size, &at.point.x, mu, forces),
        mass: 1.0,
        mass_costate: -forces.sign / forces.burn_rate,
        ..at.point
    };
    let valued = |value: f64| point(value / with.value_and_price(at.centre, &point(1.0)).0);
    if with.regime != Regime::Averaged || with.model.air.is_none() || forces.sign < 0.0 {
        return valued(IDLE_VALUE);
    }
    // The mean rate of p is about linear in a small thrust along the path.
    let rise = |value| with.flow(epoch, at.centre, &valued(value)).rates.x.p;
    let (idle, pushed) = (rise(IDLE_VALUE), rise(PUSHING_VALUE));
    let holding = -OVER_DRAG * idle.min(0.0) * PUSHING_VALUE / (pushed - idle);
    valued(if holding.abs() > IDLE_VALUE { holding } else { IDLE_VALUE })
}
