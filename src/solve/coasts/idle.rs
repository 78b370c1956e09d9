//! Points whose engine all but rests, under the smooth throttle that joins coasts.

use std::f64::consts::TAU;

use nalgebra::Vector6;

use crate::astro::Epoch;
use crate::dynamics::{PhasePoint, Throttle};
use crate::propagate::{Propagator, Regime, Waypoint};
use crate::solve::context::Context;
use crate::transfer::{AnchorPoint, Chart, Guess, Unknown};

/// Thrust is first worth this share of its propellant: next to nothing, but it has a direction.
const IDLE_VALUE: f64 = 1e-3;
/// The share at which the slope of a mean orbit's climb over its thrust is measured.
const PUSHING_VALUE: f64 = 0.3;
/// An idling engine's thrust over the drag. An orbit that sinks meets ever more, so it errs upwards.
const OVER_DRAG: f64 = 1.25;

/// The guess that leaves this long into the window, with its free angles at these shares of a turn.
pub(super) fn leaving(
    Context { transfer, .. }: Context,
    offset_s: f64,
    [node, other]: [f64; 2],
) -> Guess {
    let mut guess = Guess::blank(&transfer.problem);
    guess[Unknown::Epoch] = offset_s;
    for angle in Unknown::anchor_angles(&transfer.problem) {
        guess[angle] = TAU * if angle == Unknown::Node { node } else { other };
    }
    guess
}

/// The propagator with the throttle that joins coasts.
pub(super) fn smoothly(context: Context<'_>, regime: Regime) -> Propagator<'_> {
    let with = context.transfer.propagator(regime, context.cancel);
    let throttle = Throttle::Smoothed(context.settings.coasts.first_width);
    Propagator { forces: with.forces.throttled(throttle), ..with }
}

/// When and where a guess leaves the anchor, with its engine idling.
pub(super) fn idle_anchor(
    context: Context,
    with: &Propagator,
    guess: &Guess,
    chart: Chart,
) -> Option<(Epoch, Waypoint)> {
    let AnchorPoint { epoch, centre, point } = context.transfer.leave(guess, chart, with.regime)?;
    let at = Waypoint::new(centre, point);
    Some((epoch, Waypoint { point: idling(with, epoch, chart, &at), ..at }))
}

/// A waypoint's state, with costates that price propellant at one and all but stop the engine.
/// Against drag, the engine of a mean orbit gives enough to hold its height, or it would fall.
pub(super) fn idling(with: &Propagator, epoch: Epoch, chart: Chart, at: &Waypoint) -> PhasePoint {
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
