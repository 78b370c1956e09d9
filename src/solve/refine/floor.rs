//! Riding the minimum altitude.
//!
//! The constraint acts at nodes, on the osculating periapsis, so its multipliers are jumps in the
//! costates there. Each bound allows for the *sag*: how far the path beside the node passes under
//! that periapsis. A segment is split where that allowance would cost time.

use std::f64::consts::TAU;
use std::ops::Range;

use crate::astro::units::LENGTH_KM;
use crate::astro::{Equinoctial, State};
use crate::parallel;
use crate::propagate::{Launch, Propagator, Waypoint};
use crate::solve::context::Context;
use crate::solve::failure::{Failure, Fault};
use crate::solve::repair::Repair;
use crate::solve::shooting::placement::Gravity;
use crate::solve::shooting::{Accuracy, Cut, FloorBound, Iterate, Log, Motion, splitting};
use crate::transfer::osculating_elements;

/// Ends that lie on the floor are this far under it by rounding alone.
const ROUNDING: f64 = 1e-3 / LENGTH_KM;
/// Within this of the floor, a segment's lowest point is found to a metre.
const NEAR: f64 = 20.0 / LENGTH_KM;
/// The most times that one check splits segments and flies them again.
const MOST_PASSES: usize = 4;

/// How a path stood to the floor when it was checked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Clearance {
    Clear,
    /// The segment is the lowest.
    Under {
        segment: usize,
    },
}

/// Checks the path against the floor, adds the nodes that it needs, and sets their bounds.
pub(super) fn ride(context: Context, iterate: &mut Iterate) -> Result<Clearance, Failure> {
    let checked = context.judged_repair(
        Repair::RideFloor,
        || constrain(context, iterate),
        |checked| matches!(checked, Ok(Checked { binds: true, .. })),
    );
    checked.map_or(Ok(Clearance::Clear), |checked| Ok(checked?.clearance))
}

/// Whether the floor holds a node up, or has done.
pub(super) fn is_ridden(iterate: &Iterate, node: usize) -> bool {
    iterate.floor_multiplier(node) > 0.0
        || iterate.mesh.sections[node].bound.is_some_and(|bound| bound.sag != 0.0)
}

pub(super) fn is_ridden_anywhere(iterate: &Iterate) -> bool {
    (0..iterate.mesh.last()).any(|node| is_ridden(iterate, node))
}

struct Checked {
    clearance: Clearance,
    /// Whether the floor binds at any node.
    binds: bool,
}

fn floor(context: Context) -> f64 {
    context.transfer.problem.model.min_altitude_km / LENGTH_KM
}

fn constrain(context: Context, iterate: &mut Iterate) -> Result<Checked, Failure> {
    let (floor, mut lowest) = (floor(context), lowest_altitudes(context, iterate)?);
    let under =
        lowest.iter().enumerate().filter(|&(_, &low)| low.is_nan() || low <= floor - ROUNDING);
    let clearance = under
        .min_by(|a, b| a.1.total_cmp(b.1))
        .map_or(Clearance::Clear, |(segment, _)| Clearance::Under { segment });
    for _ in 0..MOST_PASSES {
        let mut finer = iterate.clone();
        for (segment, &low) in lowest.iter().enumerate().rev() {
            add_node(context, &mut finer, segment, low)?;
        }
        if finer.path.starts.len() == lowest.len() {
            break;
        }
        *iterate = finer.flown(context)?;
        iterate.path.limit_penalty(context.settings.refinement.changed_penalty);
        lowest = lowest_altitudes(context, iterate)?;
    }
    let sags = Vec::from_iter((0..lowest.len()).map(|i| sag(context, iterate, i, lowest[i])));
    // A sag moves with the path. Near the end, bounds that could fall as well as rise would chase
    // it round for ever.
    let only_rises = iterate.mesh.accuracy == Accuracy::Fine
        || iterate.mesh.is_exact() && iterate.path.has_greatest_penalty();
    let mut binds = false;
    for node in 0..iterate.mesh.last() {
        if (is_ridden(iterate, node) || lowest[node].min(lowest[node + 1]) < floor)
            && let Some(bound) = &mut iterate.mesh.sections[node].bound
            && let Some(sag) = sags[node].into_iter().chain(sags[node + 1]).reduce(f64::max)
        {
            let is_held = only_rises && bound.sag != 0.0;
            (bound.sag, binds) = (if is_held { sag.max(bound.sag) } else { sag }, true);
        }
    }
    Ok(Checked { clearance, binds })
}

/// The least altitude of each segment.
fn lowest_altitudes(context: Context, iterate: &Iterate) -> Result<Vec<f64>, Failure> {
    let (mesh, system) = (&iterate.mesh, iterate.system(context));
    let flights = Vec::from_iter(iterate.path.starts.iter().enumerate());
    let rough = system.fly_segments(&flights, Accuracy::Rough, |_, launch, ending, _| {
        Ok((*launch, ending.lowest))
    });
    let lowest = |(segment, rough): (usize, Result<(Launch, f64), Failure>)| {
        // No node can be put in a climb, so the floor waits until that is exact.
        if mesh.is_climb(segment) {
            return Ok(f64::INFINITY);
        }
        let (launch, rough) = rough?;
        let is_near =
            (rough - floor(context)).abs() < NEAR && mesh.sections[segment].motion == Motion::Exact;
        let careful = Propagator { max_step: 0.08, max_steps: u32::MAX, ..system.flying(segment) };
        Ok(if is_near { careful.fly(&launch).lowest } else { rough })
    };
    parallel::map(rough.into_iter().enumerate(), lowest).into_iter().collect()
}

/// The inner nodes at a segment's ends.
fn nodes_beside(iterate: &Iterate, segment: usize) -> Range<usize> {
    segment.saturating_sub(1)..iterate.mesh.last().min(segment + 1)
}

/// How far a segment passes under the lower of its bounds' periapses, if it has any bounds.
fn sag(context: Context, iterate: &Iterate, segment: usize, lowest: f64) -> Option<f64> {
    let (Iterate { mesh, path }, system) = (iterate, iterate.system(context));
    let at_node = |node: usize| {
        let section = &mesh.sections[node];
        let orbit = system.bounded_orbit(section, &path.starts[node + 1].state)?;
        Some(orbit.periapsis() - section.bound?.body.radius_km() / LENGTH_KM)
    };
    // On a spiral the ends of the transfer count too, though nothing can lift them.
    let (with, is_spiral) = (system.flying(segment), mesh.starts_on_a_spiral(segment));
    let first = (is_spiral && segment == 0)
        .then(|| system.launch(0, &path.starts[0], &with).ok())
        .flatten();
    let last = (is_spiral && segment == mesh.last()).then(|| system.arrival_elements(path.end()));
    let radius = with.centre(mesh.sections[segment].centre).radius;
    let at_end = |x| system.lasting_orbit(&mesh.sections[segment], x).periapsis() - radius;
    let ends = first.map(|at| at.point.x).into_iter().chain(last).map(at_end);
    let least = nodes_beside(iterate, segment).filter_map(at_node).chain(ends).reduce(f64::min)?;
    Some(least - lowest)
}

/// The part of a spiral's sag that no node can remove: how far its short-period terms take it under
/// its mean periapsis.
fn short_period_sag(context: Context, iterate: &Iterate, segment: usize, x: Equinoctial) -> f64 {
    const SAMPLES: u32 = 64;
    let (section, model) = (&iterate.mesh.sections[segment], &context.transfer.problem.model);
    if section.motion == Motion::Averaged || !model.has_short_period_terms() {
        return 0.0;
    }
    let mean = iterate.system(context).lasting_orbit(section, x);
    let radius = |i: u32| {
        let longitude = mean.g.atan2(mean.f) + TAU * f64::from(i) / f64::from(SAMPLES);
        let x = osculating_elements(model, section.centre, Equinoctial { L: longitude, ..mean });
        x.to_state(section.mu).position_km.norm()
    };
    mean.periapsis() - (0..SAMPLES).map(radius).fold(f64::INFINITY, f64::min)
}

/// Gives a segment a node that can lift it, if it is under the floor or pays too much to clear it.
fn add_node(
    context: Context,
    iterate: &mut Iterate,
    segment: usize,
    lowest: f64,
) -> Result<(), Failure> {
    let multipliers = nodes_beside(iterate, segment).map(|node| iterate.floor_multiplier(node));
    let (multiplier, is_under) =
        (multipliers.fold(0.0, f64::max), lowest < floor(context) - ROUNDING);
    if !is_under && multiplier == 0.0 || lowest.is_infinite() {
        return Ok(());
    }
    let (section, sag) = (iterate.mesh.sections[segment], sag(context, iterate, segment, lowest));
    let log = iterate.log(context, segment..segment + 1)?;
    if section.cut != Cut::Longitude || !iterate.mesh.starts_on_a_spiral(segment) {
        let has_bound = sag.is_some_and(|sag| sag.abs() < 1.0);
        return if is_under && !has_bound {
            bound_pass(context, iterate, segment, &log)
        } else {
            Ok(())
        };
    }
    let (settings, sag) = (&context.settings.floor, sag.ok_or(Fault::NotFinite.at(segment))?);
    let is_deep = sag > settings.deep_sag * (section.centre.radius_km() / LENGTH_KM);
    let avoidable = sag - short_period_sag(context, iterate, segment, log.start().point.x);
    let costly_sag = if section.motion == Motion::Exact {
        settings.costly_sag
    } else {
        settings.averaged_costly_sag
    };
    let is_costly =
        multiplier * avoidable / iterate.system(context).floor_unit(section.centre) > costly_sag;
    // Beside an end of the transfer, the lower periapsis may be one that cannot move.
    let is_at_an_end = segment == 0 || segment == iterate.mesh.last();
    if (is_deep || is_costly) && log.swept() > 1.5 * TAU
        || is_under && is_at_an_end && log.swept() > 1.0 && sag > 0.0
    {
        for node in nodes_beside(iterate, segment) {
            iterate.mesh.sections[node].bound.iter_mut().for_each(|bound| bound.sag = 0.0);
        }
        splitting::halve(context, iterate, segment, &log)?;
    }
    Ok(())
}

/// Puts a bounded node on the approach to a loosely bound segment's lowest pass.
fn bound_pass(
    context: Context,
    iterate: &mut Iterate,
    segment: usize,
    log: &Log,
) -> Result<(), Failure> {
    let (epoch, exact) = (iterate.system(context).epoch, context.transfer.exact());
    // The distance from the nearer body in its own radii, and that body.
    let nearer = |at: &Waypoint| {
        let gravity = Gravity::at(at, epoch, &exact);
        let both = [(at.centre, gravity.centre), (at.centre.other(), gravity.other)];
        let [own, other] =
            both.map(|(body, it)| (it.distance * LENGTH_KM / body.radius_km(), body));
        if own.0 < other.0 { own } else { other }
    };
    let radii = |i: usize| nearer(&log[i]).0;
    let pass = (0..log.len()).min_by(|&a, &b| radii(a).total_cmp(&radii(b))).unwrap_or(0);
    let approaches = |&i: &usize| {
        radii(i - 1) > radii(i) && radii(i - 1) < context.settings.floor.approach_radii
    };
    let latest = log.len().checked_sub(2).ok_or(Fault::NoLength.at(segment))?;
    let place = (2..=pass).rev().find(|i| !approaches(i)).unwrap_or(1).min(latest);
    let (at, body) = (&log[place], nearer(&log[pass]).1);
    let (positions, velocities) = exact.sky(epoch, at.centre, at.point.time);
    let other =
        State { position_km: positions.other.get(0), velocity_km_s: velocities.other.get(0) };
    splitting::split(context, iterate, segment, Cut::Time(at.point.time), at);
    iterate.mesh.sections[segment].bound =
        Some(FloorBound { body, origin: (body != at.centre).then_some(other), sag: 0.0 });
    Ok(())
}
