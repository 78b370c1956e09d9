//! From an initial path to the first iterate.

use std::f64::consts::TAU;

use nalgebra::DVector;

use super::{dates, spiral};
use crate::dynamics::Throttle;
use crate::optimize::{Path, Start};
use crate::propagate::Waypoint;
use crate::solve::context::Context;
use crate::solve::failure::{Failure, Fault};
use crate::solve::initial::InitialPath;
use crate::solve::shooting::layout::{Layout, Slot, TIME};
use crate::solve::shooting::placement::{Placement, leaves_room};
use crate::solve::shooting::{
    Accuracy, AnchorFrame, Cut, FarConditions, Fidelity, Iterate, Mesh, Motion, costate_scale,
    splitting,
};
use crate::transfer::{Chart, Flown, Meeting, Target, Unknown};

/// The first iterate of a path that has been flown.
pub(super) fn iterate(context: Context, initial: &InitialPath) -> Result<Iterate, Failure> {
    let mut iterate = cut(context, initial)?;
    if initial.flown == Flown::ToHandover {
        return Ok(iterate);
    }
    iterate.estimate_far_multipliers(context);
    if iterate.mesh.is_exact() { iterate.joined(context) } else { Ok(iterate) }
}

/// Cuts an initial path into segments. After a capture, an averaged spiral takes the estimate's place.
pub(super) fn cut(context: Context, initial: &InitialPath) -> Result<Iterate, Failure> {
    let InitialPath { guess, climb, log, .. } = initial;
    let (Some(top), Some(end)) = (log.first(), log.last()) else {
        return Err(Fault::NoLength.into());
    };
    let epoch = context.transfer.epoch_of(guess);
    let placement = Placement::new(context, epoch, guess[Unknown::Duration], initial.throttle);
    let cuts = placement.cuts(log, climb.map(|_| Cut::Longitude), &initial.corners);
    let (first, first_cut) = (climb.unwrap_or(*top), cuts.first().map(|&(cut, _)| cut));
    let mut mesh =
        mesh(context, initial, (&first, top), chart(&placement, initial, &first, first_cut));

    let scale = costate_scale(context, mesh.goal, mesh.throttle, epoch, end);
    let scaled = |at: &Waypoint| Waypoint { point: at.point.with_costates_scaled(scale), ..*at };
    let (last_cut, arrival) = arrival(context, end);
    let motion = if log.len() == 1 { Motion::Averaged } else { Motion::Exact };
    mesh.sections.push(splitting::section(context, &mesh, last_cut, motion, &arrival));
    let mut iterate = one_segment(context, mesh, &scaled(&first), guess[Unknown::Duration])?;

    let split_last = |iterate: &mut Iterate, cut, at: &Waypoint| {
        splitting::split(context, iterate, iterate.mesh.last(), cut, &scaled(at));
    };
    if climb.is_some() {
        split_last(&mut iterate, Cut::Longitude, top);
        iterate.mesh.sections[0].motion = Motion::Averaged;
    }
    for (cut, at) in cuts.into_iter().filter(|(_, at)| leaves_room(last_cut, at, end)) {
        split_last(&mut iterate, cut, at);
    }
    if initial.flown == Flown::ToHandover {
        split_last(&mut iterate, Cut::Longitude, end);
        let last = iterate.mesh.last();
        iterate.mesh.sections[last] =
            splitting::section(context, &iterate.mesh, Cut::Longitude, Motion::Averaged, &arrival);
        return spiral::aimed(context, &iterate, scaled(end).point);
    }

    let mut iterate = iterate.flown(context)?;
    if motion == Motion::Averaged {
        let end = iterate.system(context).arrival_elements(iterate.path.end());
        iterate.mesh.far.final_angle = context.transfer.far.best_final_angle(end);
    }
    dates::hold_far_epoch(context, &mut iterate);
    Ok(iterate)
}

/// The chart in which the steering at the `first` point changes least as the anchor moves.
fn chart(
    placement: &Placement,
    initial: &InitialPath,
    first: &Waypoint,
    first_cut: Option<Cut>,
) -> Chart {
    let is_tight = || Placement { duration: f64::INFINITY, ..*placement }.sweep(first) > 2.0 * TAU;
    let is_on_a_spiral = initial.climb.is_some()
        || first_cut.is_none_or(|cut| cut == Cut::Longitude)
            && (initial.log.len() == 1 || is_tight());
    let has_window = placement.context.transfer.problem.window.length_s() > 0.0;
    match initial.chart {
        _ if is_on_a_spiral => Chart::Spiral,
        Chart::Spiral => Chart::Primer,
        _ if has_window && Chart::suits_apoapsis(&first.point.x) => Chart::Apoapsis,
        _ => Chart::Primer,
    }
}

/// A mesh with no sections yet, for a path from `first` that is flown exactly from `top`.
fn mesh(
    context: Context,
    initial: &InitialPath,
    (first, top): (&Waypoint, &Waypoint),
    chart: Chart,
) -> Mesh {
    let (transfer, settings) = (context.transfer, &context.settings.throttle);
    let &InitialPath { mut guess, goal, flown, time_unit, .. } = initial;
    let (duration, climbs) = (guess[Unknown::Duration], initial.climb.is_some());
    guess[Unknown::Climb] = top.point.time - first.point.time;
    if let Some((shortest, longest)) = goal.flight_time {
        // An averaged spiral can take all the time that is allowed, but an exact flight cannot stretch.
        guess[Unknown::Duration] =
            if flown == Flown::Whole { duration.clamp(shortest, longest) } else { longest };
    }
    let smooth = |width| (Throttle::Smoothed(width), width);
    let (throttle, width) = match (initial.throttle, flown) {
        (Throttle::Full, _) => (Throttle::Full, 1.0),
        (Throttle::Smoothed(width), _) => smooth(width),
        (Throttle::Switched, Flown::Averaged) => smooth(settings.averaged_width),
        (Throttle::Switched, Flown::ToHandover) => smooth(settings.least_width),
        (Throttle::Switched, Flown::Whole) => (Throttle::Switched, settings.least_width),
    };
    let counts_longitude =
        chart == Chart::Spiral && !climbs && (initial.log.len() > 1 || transfer.far.fixes_phase());
    let mu = transfer.centres[first.centre as usize].mu;
    let longitude_rate =
        if counts_longitude { transfer.anchor_longitude_rate(first.point.x, mu) } else { 0.0 };
    // A capture's phase and date wait until its spiral has been aimed, unless the goal bounds the date.
    let has_arrived = flown != Flown::ToHandover;
    Mesh {
        anchor: AnchorFrame { guess, chart, longitude: top.point.x.L, longitude_rate, climbs },
        sections: Vec::new(),
        far: FarConditions {
            is_dated: has_arrived || goal.flight_time.is_some(),
            epoch: None,
            lead: (has_arrived && transfer.far.fixes_phase()).then_some(0.0),
            final_angle: None,
            drift: drift(context, flown, first),
        },
        layout: Layout::new(&transfer.problem, goal),
        duration: time_unit,
        extent: transfer.extent(time_unit),
        accuracy: Accuracy::Rough,
        fidelity: Fidelity::Secular,
        goal,
        throttle,
        width,
        tie_step: 0,
        origin: flown,
    }
}

/// What averaging is known to leave out of the far end's conditions in a unit of time.
fn drift(Context { transfer, .. }: Context, flown: Flown, first: &Waypoint) -> DVector<f64> {
    let (mut drift, far) = (DVector::zeros(transfer.far.conditions().len()), transfer.far_orbit());
    if let (Meeting::MeanLongitude { condition }, Flown::Averaged) = (transfer.far.meeting(), flown)
    {
        let [own, theirs] = [&Target::through(&first.point.x, far.mu), far]
            .map(|it| it.unaveraged_longitude_rate(&transfer.problem.model, first.centre));
        drift[condition] = transfer.forces.sign * own.midpoint(theirs);
    }
    drift
}

/// The cut on which the flight ends, and the point from which its section takes its units. On a
/// spiral those are the far orbit's, however far from it the initial path ends.
fn arrival(context: Context, end: &Waypoint) -> (Cut, Waypoint) {
    if context.transfer.far.meeting() == Meeting::Cartesian {
        return (Cut::Time(end.point.time), *end);
    }
    let (orbit, mut at) = (context.transfer.far_orbit(), *end);
    (at.point.x.p, at.point.x.h, at.point.x.k) = (orbit.p, orbit.tilt, 0.0);
    (Cut::Longitude, at)
}

/// The iterate of a mesh that has only its last section, with the costates of the `first` point.
/// An averaged one ends at this time.
fn one_segment(
    context: Context,
    mesh: Mesh,
    first: &Waypoint,
    time: f64,
) -> Result<Iterate, Failure> {
    let mut iterate = Iterate { mesh, path: Path::new(context.settings.refinement.first_penalty) };
    let (mesh, system, point) = (&iterate.mesh, iterate.system(context), &first.point);
    let (guess, chart) = (&mesh.anchor.guess, mesh.anchor.chart);
    let steering = context.transfer.steering(guess, chart, first.centre, point);
    let mut steering = steering.ok_or(Fault::NotFinite.at(0))? / system.steering_unit();
    if chart == Chart::Spiral && !mesh.anchor.climbs {
        let hamiltonian = system.flying(0).flow(system.epoch, first.centre, point).hamiltonian;
        steering[TIME] = system.time_costate(point, hamiltonian);
    }
    let control = mesh.layout.vector(|slot| match slot {
        Slot::Coordinate(i) => steering[i],
        Slot::Mass => point.mass_costate * system.mass_unit / mesh.duration,
        Slot::Date(_) => 0.0,
    });
    let length = if mesh.arrival().motion == Motion::Averaged { time / mesh.duration } else { 0.0 };
    let start = Start { state: DVector::zeros(system.free.len()), control: control.push(length) };
    let multipliers = DVector::zeros(system.rows().count());
    (iterate.path.starts, iterate.path.multipliers) = (vec![start], vec![multipliers]);
    Ok(iterate)
}
