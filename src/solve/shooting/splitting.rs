//! Putting a node into a segment, and taking one out.

use nalgebra::{DVector, Vector6};

use super::conditions::FLOOR_SENSES;
use super::iterate::{Iterate, Log};
use super::mesh::Mesh;
use super::placement::{Attraction, Gravity};
use super::section::{Cut, FloorBound, Motion, Section};
use super::system::System;
use crate::propagate::{Launch, Stop, Waypoint};
use crate::solve::context::Context;
use crate::solve::failure::{Failure, Fault};
use crate::transfer::LUNAR_RADIAN;

/// A node that has been taken out.
pub(in crate::solve) struct Removed {
    pub time: f64,
    pub floor_multipliers: DVector<f64>,
}

/// A section through a waypoint, with units in which each coordinate changes by about one.
pub(in crate::solve) fn section(
    context: Context,
    mesh: &Mesh,
    cut: Cut,
    motion: Motion,
    at: &Waypoint,
) -> Section {
    let (duration, extent, x) = (mesh.duration, mesh.extent, at.point.x);
    let (exact, System { epoch, mass_unit, .. }) =
        (context.transfer.exact(), System::new(context, mesh));
    let (units, bound) = match cut {
        Cut::Longitude => {
            // How h and k change with a turn of the plane.
            let tilt = (1.0 + x.h * x.h + x.k * x.k) / 2.0;
            let time = match motion {
                Motion::Exact => LUNAR_RADIAN.clamp(duration / 30.0, duration),
                Motion::Averaged => duration / 3.0,
            };
            let units = Vector6::new(2.0 * x.p, 1.0, 1.0, tilt, tilt, time / extent) * extent;
            (units, Some(FloorBound { body: at.centre, origin: None, sag: 0.0 }))
        }
        Cut::Time(_) => {
            let Attraction { distance, rate } = Gravity::at(at, epoch, &exact).dominant();
            let share = mesh.cartesian_share(context.settings);
            (Vector6::new(1.0, 1.0, 1.0, rate, rate, rate) * (distance * share), None)
        }
    };
    let (centre, mu) = (at.centre, exact.centre(at.centre).mu);
    Section { cut, centre, mu, longitude: x.L, motion, units, mass_unit, bound }
}

/// Splits a segment at one of its waypoints. The arcs are left as they were.
pub(in crate::solve) fn split(
    context: Context,
    Iterate { mesh, path }: &mut Iterate,
    segment: usize,
    cut: Cut,
    at: &Waypoint,
) {
    let section = section(context, mesh, cut, mesh.sections[segment].motion, at);
    let system = System::new(context, mesh);
    let parent = (segment, &path.starts[segment]);
    let mut start = system.start(&section, &at.point, &system.flying(segment), parent);
    // The last segment hands its length on.
    let (before, place) = (&mut path.starts[segment].control, mesh.layout.length());
    if let Some(&length) = before.get(place) {
        (start.control, *before) = (start.control.push(length), before.rows(0, place).into());
    }
    mesh.sections.insert(segment, section);
    path.split(segment, start, FLOOR_SENSES.len());
}

/// Splits a segment of a spiral, whose waypoints are `log`, at its middle longitude.
pub(in crate::solve) fn halve(
    context: Context,
    iterate: &mut Iterate,
    segment: usize,
    log: &Log,
) -> Result<(), Failure> {
    let (system, origin) = (iterate.system(context), log.start().point.x.L);
    let stop = Stop::Longitude { origin, end: origin.midpoint(log.end().point.x.L) };
    let with = system.flying(segment);
    let launch = system.launch(segment, &iterate.path.starts[segment], &with);
    let ending = with.fly(&Launch { stop, ..launch.map_err(|fault| fault.at(segment))? });
    if let Some(failure) = ending.failure {
        return Err(Fault::Flight(failure).at(segment));
    }
    split(context, iterate, segment, Cut::Longitude, &Waypoint::new(ending.centre, ending.point));
    Ok(())
}

/// Takes out the node at a segment's end.
pub(in crate::solve) fn merge(Iterate { mesh, path }: &mut Iterate, segment: usize) -> Removed {
    let (section, (next, multipliers)) = (mesh.sections.remove(segment), path.merge(segment));
    if let Some(&length) = next.control.get(mesh.layout.length()) {
        path.starts[segment].control = path.starts[segment].control.push(length);
    }
    Removed { time: section.time(&next.state), floor_multipliers: multipliers }
}

/// Hands the floor's multipliers from nodes that are gone to the bounded ones nearest in time.
pub(in crate::solve) fn inherit(Iterate { mesh, path }: &mut Iterate, removed: &[Removed]) {
    for node in removed {
        let apart =
            |&i: &usize| (mesh.sections[i].time(&path.starts[i + 1].state) - node.time).abs();
        let bounded = (0..mesh.last()).filter(|&i| mesh.sections[i].bound.is_some());
        if let Some(nearest) = bounded.min_by(|a, b| apart(a).total_cmp(&apart(b))) {
            path.multipliers[nearest] += &node.floor_multipliers;
        }
    }
}
