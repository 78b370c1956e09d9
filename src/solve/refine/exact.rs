//! Exact segments in place of averaged ones.

use std::f64::consts::TAU;

use nalgebra::DVector;

use super::correction::rejoined;
use super::{climb, unrolling};
use crate::optimize::Start;
use crate::propagate::Regime;
use crate::solve::context::Context;
use crate::solve::failure::{Failure, Fault};
use crate::solve::shooting::{Iterate, Motion, System, splitting};
use crate::transfer::Unknown;

/// The iterate with every segment exact.
pub(in crate::solve) fn made_exact(context: Context, iterate: Iterate) -> Result<Iterate, Failure> {
    // Multipliers that a high penalty has built up would, under a low one, draw the path far away.
    let kept = if iterate.mesh.is_exact() {
        context.settings.refinement.kept_penalty * iterate.path.penalty
    } else {
        0.0
    };
    let mut exact = resolved(context, climb::flown_exactly(context, iterate)?, f64::INFINITY)?;
    exact.path.penalty = context.settings.refinement.exact_penalty.max(kept);
    if !exact.mesh.may_coast() {
        // In the air, a spiral may have been put back on its mean orbit.
        let has_gaps =
            exact.path.gaps().any(|gap| gap.norm() > context.settings.refinement.lagging.miss);
        return if has_gaps && context.transfer.problem.model.air.is_some() {
            exact.joined(context)
        } else {
            Ok(exact)
        };
    }
    rejoined(context, exact)
}

/// The iterate with this many more revolutions of its last spiral flown exactly.
pub(super) fn resolved(
    context: Context,
    mut iterate: Iterate,
    revolutions: f64,
) -> Result<Iterate, Failure> {
    let (Some(first), last) = (iterate.mesh.first_averaged(), iterate.mesh.last()) else {
        return Ok(iterate);
    };
    let mut mean = iterate.log(context, first..last + 1)?;
    let mut removed = Vec::from_iter((first..last).map(|_| splitting::merge(&mut iterate, first)));
    if first == 0 {
        // This moves the epoch at which τ is zero to the anchor's.
        leave_exactly(context, &mut iterate).map_err(|fault| fault.at(0))?;
        removed.iter_mut().for_each(|node| node.time -= mean.start().point.time);
        mean = mean.timed_from_start();
    }
    let on_floor = removed.iter().filter(|node| node.floor_multipliers[0] > 0.0);
    let jumps = Vec::from_iter(on_floor.map(|node| node.time));
    unrolling::unroll(context, &mut iterate, (&mean, &jumps), revolutions, 0.0)?;
    splitting::inherit(&mut iterate, &removed);
    iterate.path.drop_derivatives();
    iterate.path.reset_damping();
    iterate.flown(context)
}

/// Makes the first node an osculating one. A free longitude of departure that averaging has not
/// felt is set where it costs least.
fn leave_exactly(context: Context, iterate: &mut Iterate) -> Result<(), Fault> {
    let (transfer, mut start) = (context.transfer, iterate.path.starts[0].clone());
    let mut mesh = iterate.mesh.clone();
    mesh.anchor.guess = iterate.system(context).guess(&start);
    mesh.sections[0].motion = Motion::Exact;
    let system = System::new(context, &mesh);
    start.state = DVector::zeros(system.free.len());
    if let Some(place) = system.place(Unknown::Longitude).filter(|_| !transfer.anchor_osculates()) {
        let mut endless = start.clone();
        endless.control[mesh.layout.length()] = f64::MAX;
        mesh.anchor.guess[Unknown::Longitude] += best_longitude(&system, endless, place)?;
    }
    let (guess, frame) = (mesh.anchor.guess, &mut iterate.mesh.anchor);
    let x = transfer.leave(&guess, frame.chart, Regime::Exact).ok_or(Fault::AnchorUnknown)?.point.x;
    (frame.guess, frame.longitude) = (guess, x.L);
    frame.longitude_rate = transfer.anchor_longitude_rate(x, transfer.far_orbit().mu);
    iterate.path.starts[0] = start;
    Ok(())
}

/// The longitude of departure at which the short-period part of the cost is least. The longitude's
/// costate is the cost's slope, so that part is the integral of the costate less its mean.
fn best_longitude(system: &System, mut start: Start, place: usize) -> Result<f64, Fault> {
    const SAMPLES: u32 = 48;
    let (with, longitude) = (system.flying(0), |i: u32| TAU * f64::from(i) / f64::from(SAMPLES));
    let slope = |i: u32| {
        start.state[place] = longitude(i);
        Ok(system.first_costate(&start, &system.launch(0, &start, &with)?, &with)?[place])
    };
    let slopes = (0..SAMPLES).map(slope).collect::<Result<Vec<_>, Fault>>()?;
    let (mean, mut integral) = (slopes.iter().sum::<f64>() / f64::from(SAMPLES), 0.0);
    let costs = slopes.iter().map(|slope| {
        integral += slope - mean;
        integral - 0.5 * (slope - mean)
    });
    Ok((0..).zip(costs).min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0.0, |(best, _)| longitude(best)))
}
