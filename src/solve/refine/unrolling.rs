//! Cutting exact revolutions off an averaged last segment.

use std::f64::consts::TAU;

use crate::astro::units::LENGTH_KM;
use crate::astro::{Body, Equinoctial};
use crate::dynamics::PhasePoint;
use crate::geophysics::Atmosphere;
use crate::propagate::{self, Launch, Propagator, Stop, Waypoint};
use crate::solve::context::Context;
use crate::solve::failure::{Failure, Fault};
use crate::solve::shooting::layout::{H, P};
use crate::solve::shooting::{Cut, Iterate, Log, Motion, Section, System, splitting};
use crate::transfer::osculating_elements;

/// Cuts up to `revolutions` off the last segment, as exact segments. Each starts where the one
/// before ended, with the costates that the `mean` flight has at that time. `yaw` is added to those
/// of the plane, to each side in turn. The costates of that flight jump at the τ of each of
/// `jumps`, so a segment ends just after each.
pub(super) fn unroll(
    context: Context,
    iterate: &mut Iterate,
    (mean, jumps): (&Log, &[f64]),
    revolutions: f64,
    mut yaw: f64,
) -> Result<(), Failure> {
    let (first_mesh, arrival) = (iterate.mesh.clone(), mean.end().point.time);
    let (averaged, length) =
        (System::new(context, &first_mesh).averaged, first_mesh.layout.length());
    let mut left = TAU * revolutions;
    while left > 1.0 {
        let last = iterate.mesh.last();
        let control = &mut iterate.path.starts[last].control;
        (control[H], yaw) = (control[H] + yaw * control[P], -yaw);

        let mut mesh = iterate.mesh.clone();
        mesh.sections[last].motion = Motion::Exact;
        let system = System::new(context, &mesh);
        let (with, mut start) = (system.flying(last), iterate.path.starts[last].clone());
        start.control[length] = f64::MAX;
        let launch = system.launch(last, &start, &with).map_err(|fault| fault.at(last))?;
        let from = Waypoint { centre: launch.centre, point: launch.point, ..*mean.start() };
        let (now, motion) = (from.point.time, from.point.x.mean_motion(mesh.arrival().mu));
        let to_jump =
            jumps.iter().find(|&&jump| jump > now).map(|jump| (jump - now) * motion + 1.5);
        let angle = iterate.placement(context).sweep(&from).min(to_jump.unwrap_or(left)).min(left);
        let (point, is_last) =
            fly_piece(&with, launch, system.sign() * angle, arrival).map_err(|it| it.at(last))?;
        let at = Waypoint { point, ..from };
        if is_last {
            let units =
                splitting::section(context, &mesh, Cut::Longitude, Motion::Exact, &at).units;
            iterate.mesh.sections[last] =
                Section { longitude: point.x.L, units, ..*mesh.arrival() };
            iterate.path.starts[last].control[length] = 0.0;
            break;
        }
        splitting::split(context, iterate, last, Cut::Longitude, &at);
        iterate.mesh.sections[last] =
            splitting::section(context, &iterate.mesh, Cut::Longitude, Motion::Exact, &at);

        let before = mean[mean.partition_point(|mean| mean.point.time <= point.time).max(1) - 1];
        let (stop, deadline) = (Stop::Time(point.time), f64::INFINITY);
        let now = averaged.fly(&Launch { point: before.point, stop, deadline, ..launch }).point;
        // Steering that strays comes back by itself, but a throttle does not, and nor does a path
        // that has sunk into denser air. Such a segment starts on the mean orbit, and leaves a gap.
        let mean = Equinoctial { L: point.x.L, ..now.x };
        let on_mean_orbit =
            PhasePoint { x: osculating_elements(with.model, at.centre, mean), ..now };
        let has_sunk = with.model.air.is_some()
            && at.centre == Body::Earth
            && (on_mean_orbit.x.periapsis() - point.x.periapsis()) * LENGTH_KM
                > context.settings.mesh.sunk_km
            && point.x.periapsis() * LENGTH_KM < Body::Earth.radius_km() + Atmosphere::CEILING_KM;
        let point = if mesh.may_coast() || has_sunk { on_mean_orbit } else { point };
        let (section, parent) = (&iterate.mesh.sections[last], (last, &iterate.path.starts[last]));
        iterate.path.starts[last + 1].state =
            iterate.system(context).start(section, &point, &with, parent).state;
        restart_spiral(context, iterate, &now, arrival);
        left -= angle;
    }
    Ok(())
}

/// Flies through this signed angle, or on to the `arrival` time if little would be left before it.
/// Gives the end, and whether it is the arrival.
fn fly_piece(
    with: &Propagator,
    mut launch: Launch,
    angle: f64,
    arrival: f64,
) -> Result<(PhasePoint, bool), Fault> {
    let origin = launch.point.x.L;
    (launch.stop, launch.deadline) = (Stop::Longitude { origin, end: origin + angle }, arrival);
    let mut ending = with.fly(&launch);
    let is_last = 1.6 * ending.point.time - 0.6 * launch.point.time > arrival;
    if is_last || ending.failure == Some(propagate::Failure::OutOfTime) {
        ending = with.fly(&Launch { stop: Stop::Time(arrival), deadline: f64::INFINITY, ..launch });
    }
    ending.failure.map_or(Ok((ending.point, is_last)), |failure| Err(Fault::Flight(failure)))
}

/// Starts the averaged last segment afresh with this point's costates, to end at this time.
pub(super) fn restart_spiral(
    context: Context,
    iterate: &mut Iterate,
    point: &PhasePoint,
    time: f64,
) {
    let (system, last) = (iterate.system(context), iterate.mesh.last());
    let (section, parent) = (&iterate.mesh.sections[last - 1], (last, &iterate.path.starts[last]));
    let start = system.start(section, point, &system.flying(last), parent);
    iterate.path.starts[last].control = start.control.push(time / iterate.mesh.duration);
}
