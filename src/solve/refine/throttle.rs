//! From a smooth throttle to an engine that is on or off, and back.
//!
//! The engine runs where thrust's value is over its price, which the mass's costate sets. So a
//! segment's switches are moved by scaling that costate.

use std::f64::consts::PI;

use super::correction::{Changed, corrected, restored};
use crate::dynamics::Throttle;
use crate::optimize::{Arc, Chain};
use crate::propagate::Waypoint;
use crate::solve::context::Context;
use crate::solve::failure::{Failure, Fault, first_success};
use crate::solve::repair::Repair;
use crate::solve::shooting::layout::{COORDINATES, F, MASS, P, TIME};
use crate::solve::shooting::{Accuracy, Cut, Iterate, Pricing, System, repriced};
use crate::transfer::Unknown;

/// The iterate with a smoother throttle, as near to this width as its path can be carried.
pub(super) fn smoothed(
    context: Context,
    iterate: &Iterate,
    width: f64,
) -> Result<Iterate, Failure> {
    let smoothed = |share: f64| {
        let mut smoother = iterate.clone();
        smoother.mesh.smooth(share * width);
        carried(context, iterate, smoother)
    };
    first_success([1.0, 0.5, 0.25].into_iter().map(smoothed), Fault::NoMinimum)
}

/// A switched iterate made smooth again, without the multipliers that being stuck has driven up.
pub(super) fn revived(context: Context, iterate: &Iterate, width: f64) -> Option<Iterate> {
    let mut switched = (iterate.mesh.throttle == Throttle::Switched).then(|| iterate.clone())?;
    context.repair(Repair::ReviveBurns, || {
        switched.path.penalty = context.settings.refinement.changed_penalty;
        switched.mesh.accuracy = Accuracy::Fair;
        switched.estimate_far_multipliers(context);
        let mut smooth = switched.clone();
        smooth.mesh.smooth(width);
        let corrected = corrected(context, smooth, switched.size(context));
        let joined = corrected.and_then(|it| it.into_joined(context));
        joined.or_else(|_| smoothed(context, &switched, width)).ok()
    })
}

/// Makes a smooth throttle as sharp as moves the segments little, but no sharper than `least_width`.
pub(super) fn sharpen(
    context: Context,
    iterate: &Iterate,
    least_width: f64,
) -> Result<Option<Changed>, Failure> {
    let sharper = || Some(sharpened(context, iterate, least_width));
    context.repair(Repair::SharpenThrottle, sharper).transpose()
}

fn sharpened(context: Context, smooth: &Iterate, least_width: f64) -> Result<Changed, Failure> {
    let (settings, width) = (&context.settings.throttle, smooth.mesh.width);
    let size = smooth.size(context);
    let narrowed = |factor: f64| {
        let mut iterate = smooth.clone();
        match (factor * width).max(least_width) {
            0.0 => iterate.mesh.throttle = Throttle::Switched,
            width => iterate.mesh.smooth(width),
        }
        iterate.path.set_penalty(context.settings.refinement.changed_penalty / size);
        iterate
    };
    let moves_little = |iterate: &Iterate| {
        let shift = |(new, old): (&Arc, &Arc)| {
            let moved = &new.end - &old.end;
            moved.rows(0, TIME).norm() + settings.propellant_weight * moved[MASS].abs()
        };
        iterate.path.arcs.iter().zip(&smooth.path.arcs).map(shift).sum::<f64>()
            < settings.most_shift * size
    };
    let flown = |factor| narrowed(factor).flown(context).ok();
    let is_nearly_sharp = least_width == 0.0 && width < settings.nearly_sharp;
    let is_bold = |&factor: &f64| {
        factor == 0.0 && is_nearly_sharp || flown(factor).as_ref().is_some_and(moves_little)
    };
    let bold = settings.bold_factors.into_iter().filter(is_bold).map(narrowed);
    let timid = settings.timid_factors.into_iter().map(narrowed);
    let with_work_kept = |mut sharper: Iterate| {
        // Under a wide throttle the work is spread, and no one price stands for it.
        if width <= settings.first_width {
            keep_work(context, &mut sharper, smooth);
        }
        sharper
    };
    let follow = |sharper| {
        let sharper = with_work_kept(sharper);
        corrected(context, sharper.clone(), size).or_else(|failure| match sharper.mesh.throttle {
            Throttle::Switched => {
                restored(context, without_short_burns(context, sharper.clone())?, smooth)
                    .or_else(|_| restored(context, sharper, smooth))
            }
            _ => Err(failure),
        })
    };

    let carry = |sharper| carried(context, smooth, with_work_kept(sharper)).map(Changed::Joined);
    if least_width == 0.0
        && width < settings.least_width
        && let Some(pulsed) =
            context.repair(Repair::PulseBurns, || pulsed(context, narrowed(0.0), smooth))
        && let Ok(pulsed) = carry(pulsed)
    {
        return Ok(pulsed);
    }
    // The descent must find its way from a path that Newton's method cannot follow.
    let last =
        if is_nearly_sharp && width < settings.sharpest { 0.0 } else { settings.timid_factors[1] };
    let attempts = (bold.map(follow))
        .chain(timid.filter(|_| last > 0.0).map(follow))
        .chain([last, settings.timid_factors[2]].into_iter().map(narrowed).map(carry));
    first_success(attempts, Fault::NoMinimum)
}

/// A switched iterate in which each segment that burns little, or nothing, is well clear of burning.
/// A burn's length goes as the root of its switching function, so a short one has no linear range.
fn without_short_burns(context: Context, switched: Iterate) -> Result<Iterate, Failure> {
    let (settings, mut iterate) = (&context.settings.throttle, switched.flown(context)?);
    let burnt = burnt(context, &iterate);
    let short = settings.short_burn * burnt.iter().copied().fold(0.0, f64::max);
    for (start, _) in iterate.path.starts.iter_mut().zip(burnt).filter(|&(_, own)| own < short) {
        start.control[MASS] *= 1.0 + settings.switch_margin;
    }
    Ok(iterate)
}

/// What each segment burns, in units of the cost.
fn burnt(context: Context, iterate: &Iterate) -> Vec<f64> {
    let (system, path) = (iterate.system(context), &iterate.path);
    let first = (system.guess(&path.starts[0])[Unknown::Mass] - 1.0) / system.mass_unit;
    let before = [first].into_iter().chain(path.starts[1..].iter().map(|start| start.state[MASS]));
    path.arcs.iter().zip(before).map(|(arc, before)| (arc.end[MASS] - before).abs()).collect()
}

/// The path of `old`, under the throttle of `new` and from its starts.
fn carried(context: Context, old: &Iterate, new: Iterate) -> Result<Iterate, Failure> {
    let (mesh, starts, penalty) = (new.mesh, new.path.starts, new.path.penalty);
    let mut path = old.path.carried(&old.system(context), &System::new(context, &mesh), starts)?;
    path.penalty = penalty;
    path.reset_damping();
    Ok(Iterate { mesh, path })
}

/// On a round spiral any pattern of burns costs about the same, so the switching function is level,
/// and a smooth throttle rests part way. The segments in which it does so are set to burn on one side
/// of the orbit, each opposite to the last, as a chain of Hohmann transfers does. `None` if there are
/// no such segments.
fn pulsed(context: Context, mut switched: Iterate, smooth: &Iterate) -> Option<Iterate> {
    let (settings, mesh, system) =
        (&context.settings.throttle, &smooth.mesh, smooth.system(context));
    let is_level = |&segment: &usize| {
        let (with, limit) = (system.flying(segment), settings.level_widths * mesh.width);
        let is_part_way =
            |at: &Waypoint| with.switching(system.epoch, at.centre, &at.point).abs() < limit;
        mesh.starts_on_a_spiral(segment)
            && (smooth.log(context, segment..segment + 1))
                .is_ok_and(|log| log.swept() > PI && log.iter().all(is_part_way))
    };
    let level = Vec::from_iter((0..=mesh.last()).filter(is_level));
    for (&segment, side) in level.iter().zip([1.0, -1.0].into_iter().cycle()) {
        let control = &mut switched.path.starts[segment].control;
        control[F] += side * 0.5 * settings.pulse * control[P];
    }
    (!level.is_empty()).then_some(switched)
}

/// Moves the price in each segment until the segment does as much for the orbit as it did under the
/// smoother throttle. That work is λ⁺·Δx over the coordinates other than the time.
pub(super) fn keep_work(context: Context, sharper: &mut Iterate, smooth: &Iterate) {
    let (settings, Iterate { mesh, path }) = (&context.settings.throttle, sharper);
    let (system, size) = (System::new(context, mesh), smooth.size(context));
    let burnt = burnt(context, smooth);
    let excess = |segment: usize, arc: &Arc| {
        let old = &smooth.path.arcs[segment];
        let count = if mesh.sections[segment].cut == Cut::Longitude { TIME } else { COORDINATES };
        (&old.end - &arc.end).rows(0, count).dot(&old.last_costate.rows(0, count))
    };
    context.repair(Repair::KeepWork, || {
        let flights = Vec::from_iter(path.starts.iter().enumerate());
        let pricings =
            flights.iter().zip(system.fly_apart(&flights)).filter_map(|(&flight, arc)| {
                let enough = (settings.same_work * burnt[flight.0]).max(settings.least_work * size);
                let first = arc.map_or(f64::MAX, |arc| excess(flight.0, &arc));
                Pricing::new(flight, (first, enough), 0.5 * smooth.mesh.width)
            });
        let found = repriced(&system, pricings.collect(), excess);
        let has_moved = !found.is_empty();
        for (segment, start, _) in found {
            path.starts[segment] = start;
        }
        has_moved.then_some(())
    });
}
