//! Exact segments in place of the averaged climb out of the anchor's body.
//!
//! The averaged climb lasts as long as a free parameter says, and the flight goes on from it at a fixed
//! longitude: over so many revolutions any phase is all but free. Exact segments must then really
//! come to that phase.

use std::f64::consts::TAU;

use super::unrolling;
use crate::astro::Equinoctial;
use crate::astro::units::TIME_S;
use crate::optimize::{Path, Start};
use crate::propagate::Regime;
use crate::solve::context::Context;
use crate::solve::failure::{Failure, Fault};
use crate::solve::shooting::layout::TIME;
use crate::solve::shooting::{Cut, Iterate, Mesh, Motion};
use crate::transfer::{Guess, Unknown, lead};

/// The most flights of the climb, each of which corrects the phase of the one before.
const PASSES: usize = 6;
/// Within this angle of the phase, feedback does the rest.
const IN_PHASE_RAD: f64 = 0.01;

/// The iterate with its climb, if it has one, flown exactly.
pub(super) fn flown_exactly(context: Context, mut iterate: Iterate) -> Result<Iterate, Failure> {
    if !iterate.mesh.anchor.climbs {
        return Ok(iterate);
    }
    let guess = iterate.system(context).guess(&iterate.path.starts[0]);
    let climb = match context.transfer.anchor_fixes_phase() {
        true => phased_by_yaw(context, &mut iterate, guess)?,
        false => phased_by_departure(context, &iterate, guess)?,
    };
    spliced(climb, iterate).joined(context)
}

/// From an orbit, the climb leaves further on by the angle that it ends behind.
fn phased_by_departure(
    context: Context,
    whole: &Iterate,
    mut guess: Guess,
) -> Result<Iterate, Failure> {
    let mut climb = climb_alone(context, whole, guess, 0.0)?;
    for _ in 0..PASSES {
        let behind = lead(whole.mesh.sections[0].longitude, climb.mesh.arrival().longitude);
        if behind.abs() > IN_PHASE_RAD {
            guess[Unknown::Longitude] += behind;
            climb = climb_alone(context, whole, guess, 0.0)?;
        }
    }
    Ok(climb)
}

/// A climb from a fixed place cannot start elsewhere. By yawing to and fro it stays low and fast for
/// longer, and all that follows it in `whole` is put off by the time lost.
fn phased_by_yaw(
    context: Context,
    whole: &mut Iterate,
    mut guess: Guess,
) -> Result<Iterate, Failure> {
    let (top, forces) = (whole.mesh.sections[0], context.transfer.forces);
    let speed = |x: Equinoctial| (x.mean_motion(top.mu) * top.mu).cbrt();
    let (mut climb, mut yaw_squared) = (climb_alone(context, whole, guess, 0.0)?, 0.0);
    let (unyawed, on_time) = (climb.mesh.arrival().longitude, guess[Unknown::Climb]);
    let swept = (unyawed - climb.mesh.anchor.longitude).abs();
    let wanted = (forces.sign * (top.longitude - unyawed)).rem_euclid(TAU);
    let mut delay = 0.0;
    for _ in 0..PASSES {
        let gained = forces.sign * (climb.mesh.arrival().longitude - unyawed);
        if (wanted - gained).abs() < IN_PHASE_RAD {
            break;
        }
        // The phase gained and the time lost both go as the square of the yaw.
        if yaw_squared > 0.0 && gained > 0.0 {
            let flown = climb.clone().flown(context)?;
            let shortfall = speed(flown.mesh.arrival().elements(flown.path.end()))
                - speed(top.elements(&whole.path.starts[1].state));
            delay = (delay + shortfall / forces.acceleration).max(0.0) * wanted / gained;
            yaw_squared *= wanted / gained;
        } else {
            yaw_squared = 4.0 * (yaw_squared + wanted / swept);
            delay = on_time * wanted / swept;
        }
        guess[Unknown::Climb] = on_time + delay;
        climb = climb_alone(context, whole, guess, yaw_squared.sqrt())?;
    }
    put_off(whole, delay);
    Ok(climb)
}

/// Makes every node later by this time.
fn put_off(Iterate { mesh, path }: &mut Iterate, time: f64) {
    let (last, length) = (mesh.last(), mesh.layout.length());
    for (i, section) in mesh.sections.iter_mut().enumerate() {
        match (&mut section.cut, section.motion) {
            (Cut::Time(own), _) => *own += time,
            _ if i < last => path.starts[i + 1].state[TIME] += time / section.units[TIME],
            (_, Motion::Averaged) => path.starts[i].control[length] += time / mesh.duration,
            (_, Motion::Exact) => {}
        }
    }
}

/// An exact iterate of the climb of `whole` alone, with a guess's free parameters.
fn climb_alone(
    context: Context,
    whole: &Iterate,
    guess: Guess,
    yaw: f64,
) -> Result<Iterate, Failure> {
    let (transfer, old, mut averaged) = (context.transfer, whole.system(context), whole.clone());
    averaged.path.starts[0].state = old.first_state(&guess);
    let mean = averaged.log(context, 0..1)?;
    let at = transfer.leave(&guess, whole.mesh.anchor.chart, Regime::Exact);
    let at = at.ok_or(Fault::AnchorUnknown.at(0))?;

    let mut mesh = Mesh { sections: vec![whole.mesh.sections[0]], ..whole.mesh.clone() };
    let (frame, rate) =
        (&mut mesh.anchor, transfer.anchor_longitude_rate(at.point.x, mesh.sections[0].mu));
    (frame.climbs, frame.guess[Unknown::Longitude]) = (false, guess[Unknown::Longitude]);
    frame.longitude = at.point.x.L - rate * (at.epoch - old.epoch) / TIME_S;
    frame.longitude_rate = rate;
    // The first state has the parameters of an exact departure, though the segment is averaged yet.
    mesh.sections[0].motion = Motion::Exact;
    let mut climb = Iterate { mesh, path: Path::new(whole.path.penalty) };
    let state = climb.system(context).first_state(&guess);
    climb.mesh.sections[0].motion = Motion::Averaged;

    let (first, mut control) = (mean.start(), whole.path.starts[0].control.push(0.0));
    let hamiltonian = old.averaged.flow(old.epoch, first.centre, &first.point).hamiltonian;
    control[TIME] = old.time_costate(&first.point, hamiltonian);
    climb.path.starts = vec![Start { state, control }];
    climb.path.multipliers = vec![whole.path.multipliers[0].clone()];
    unrolling::unroll(context, &mut climb, (&mean, &[]), f64::INFINITY, yaw)?;
    Ok(climb)
}

/// The segments of `climb`, followed by all but the first of those of `whole`.
fn spliced(Iterate { mut mesh, mut path }: Iterate, mut whole: Iterate) -> Iterate {
    let (last, top) = (mesh.last(), whole.mesh.sections[0]);
    let turns = ((mesh.arrival().longitude - top.longitude) / TAU).round() * TAU;
    mesh.sections.pop();
    whole.mesh.sections[0].motion = Motion::Exact;
    whole.mesh.sections.iter_mut().for_each(|section| section.longitude += turns);
    mesh.sections.append(&mut whole.mesh.sections);
    path.starts[last].control = path.starts[last].control.rows(0, mesh.layout.length()).into();
    path.starts.extend(whole.path.starts.drain(1..));
    path.multipliers.extend(whole.path.multipliers.drain(1..));
    path.drop_derivatives();
    Iterate { mesh, path }
}
