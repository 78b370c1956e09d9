//! From a smooth throttle to an engine that is on or off, and back.
//!
//! The engine runs where thrust's value is over its price, which the mass's costate sets. So a
//! segment's switches are moved by scaling that costate.

use crate::dynamics::Throttle;
use crate::optimize::{Arc, Chain, Start};
use crate::parallel;
use crate::solve::context::Context;
use crate::solve::failure::{Failure, Fault, first_success};
use crate::solve::repair::Repair;
use crate::solve::shooting::layout::{COORDINATES, F, MASS, P, TIME};
use crate::solve::shooting::{Accuracy, Cut, Iterate, System};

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
        smoothed(context, &switched, width).ok()
    })
}

/// The iterate with the price moved away from the edge in each segment that never switches. A
/// switch that came or went there would stop Newton's method.
pub(super) fn with_switches_cleared(
    context: Context,
    iterate: Iterate,
) -> Result<Iterate, Failure> {
    if iterate.mesh.throttle != Throttle::Switched {
        return Ok(iterate);
    }
    let clear = || {
        let (mut cleared, margin) = (None::<Iterate>, context.settings.throttle.switch_margin);
        for segment in 0..=iterate.mesh.last() {
            let log = iterate.log(context, segment..segment + 1)?;
            let is_running = log.end().running;
            if log.iter().skip(1).all(|at| at.running == is_running) {
                let start =
                    &mut cleared.get_or_insert_with(|| iterate.clone()).path.starts[segment];
                start.control[MASS] *= 1.0 + if is_running { -margin } else { margin };
            }
        }
        Ok(cleared)
    };
    context.repair(Repair::ClearSwitches, || clear().transpose()).unwrap_or(Ok(iterate))
}

/// Makes a smooth throttle as sharp as moves the segments little, but no sharper than `least_width`.
/// Tells whether it has.
pub(super) fn sharpen(
    context: Context,
    iterate: &mut Iterate,
    least_width: f64,
) -> Result<bool, Failure> {
    let sharper =
        context.repair(Repair::SharpenThrottle, || Some(sharpened(context, iterate, least_width)));
    Ok(sharper.transpose()?.map(|sharper| *iterate = sharper).is_some())
}

fn sharpened(context: Context, smooth: &Iterate, least_width: f64) -> Result<Iterate, Failure> {
    let (settings, width) = (&context.settings.throttle, smooth.mesh.width);
    let narrowed = |factor: f64| {
        let mut iterate = smooth.clone();
        match (factor * width).max(least_width) {
            0.0 => iterate.mesh.throttle = Throttle::Switched,
            width => iterate.mesh.smooth(width),
        }
        iterate.path.limit_penalty(context.settings.refinement.changed_penalty);
        iterate
    };
    let moves_little = |iterate: &Iterate| {
        let shift = |(new, old): (&Arc, &Arc)| {
            let moved = &new.end - &old.end;
            moved.rows(0, TIME).norm() + settings.propellant_weight * moved[MASS].abs()
        };
        iterate.path.arcs.iter().zip(&smooth.path.arcs).map(shift).sum::<f64>()
            < settings.most_shift
    };
    let flown = |factor| narrowed(factor).flown(context).ok();
    let bold = settings.bold_factors.into_iter().filter_map(flown).filter(moves_little);
    let is_level = least_width == 0.0 && width < settings.least_width;
    let pulse =
        || context.repair(Repair::PulseBurns, || Some(pulsed(context, flown(0.0)?, smooth)));
    let pulsed = is_level.then_some(pulse).into_iter().filter_map(|pulse| pulse());
    let timid = settings.timid_factors.into_iter().map(narrowed);
    let carry = |mut sharper| {
        keep_work(context, &mut sharper, smooth);
        carried(context, smooth, sharper)
    };
    first_success(bold.chain(pulsed).chain(timid).map(carry), Fault::NoMinimum)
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
/// and a smooth throttle rests part way. The segments in which it does so burn quite another amount
/// once they are `switched`. They are set to burn on one side of the orbit, each opposite to the
/// last, as a chain of Hohmann transfers does.
fn pulsed(context: Context, mut switched: Iterate, smooth: &Iterate) -> Iterate {
    let (settings, Iterate { mesh, path }) = (&context.settings.throttle, &mut switched);
    let (mut side, count) = (1.0, path.starts.len());
    for segment in (0..count).filter(|&segment| mesh.starts_on_a_spiral(segment)) {
        let burnt = path.arcs[segment].end[MASS] - smooth.path.arcs[segment].end[MASS];
        if burnt.abs() * count as f64 > settings.same_work * 2.5 {
            let control = &mut path.starts[segment].control;
            control[F] += side * 0.5 * settings.pulse * control[P];
            side = -side;
        }
    }
    switched
}

/// Moves the price in each segment, by bisection, until the segment does as much for the orbit as
/// it did under the smoother throttle. That work is λ⁺·Δx over the coordinates other than the time.
fn keep_work(context: Context, sharper: &mut Iterate, smooth: &Iterate) {
    const BISECTIONS: usize = 12;
    let (settings, Iterate { mesh, path }) = (&context.settings.throttle, sharper);
    let system = System::new(context, mesh);
    let reprice = |(segment, start): (usize, &mut Start)| {
        let (old, price) = (&smooth.path.arcs[segment], start.control[MASS]);
        let count = if mesh.sections[segment].cut == Cut::Longitude { TIME } else { COORDINATES };
        let (mut change, mut stride) = (0.0, 0.5 * (smooth.mesh.width + settings.pulse));
        for _ in 0..BISECTIONS {
            start.control[MASS] = price * (1.0 + change);
            let shortfall = system.fly(segment, start).map(|arc| {
                (arc.end - &old.end).rows(0, count).dot(&old.last_costate.rows(0, count))
            });
            match shortfall {
                Ok(short)
                    if short.abs() * smooth.path.starts.len() as f64 <= settings.same_work =>
                {
                    return change != 0.0;
                }
                Ok(short) => change -= stride.copysign(short),
                // The segment has burnt its way into the ground, or out of bounds.
                Err(_) => change += stride,
            }
            stride *= 0.5;
        }
        start.control[MASS] = price;
        false
    };
    context.repair(Repair::KeepWork, || {
        parallel::map(path.starts.iter_mut().enumerate(), reprice).contains(&true).then_some(())
    });
}
