//! Where an exact spiral ends. The cost ripples with the final longitude, so no slope leads from one
//! revolution's minimum to a better one.

use std::f64::consts::{FRAC_PI_3, PI, TAU};

use nalgebra::DVector;

use super::{floor, phasing};
use crate::optimize::Chain;
use crate::propagate::{Ends, Launch};
use crate::solve::context::Context;
use crate::solve::failure::Failure;
use crate::solve::repair::Repair;
use crate::solve::shooting::{Cut, Iterate, splitting};
use crate::transfer::Flown;

/// Ends the flight wherever costs least, from its last node to two revolutions past its end.
pub(super) fn end_best(context: Context, iterate: &mut Iterate) {
    /// Each move is of two revolutions at most.
    const MOST_MOVES: usize = 20;
    // In a rendezvous the phase sets the revolutions, and a miss of it would only draw the end on.
    if !iterate.mesh.ends_on_a_longitude() || iterate.mesh.far.lead.is_some() {
        return;
    }
    for _ in 0..MOST_MOVES {
        let better = context.repair(Repair::EndBest, || ended_best(context, iterate, None));
        let Some(better) = better else { break };
        *iterate = better;
        fit_last_segment(context, iterate);
    }
}

/// Ends the flight well on from where it ends now, and gives it these multipliers.
pub(super) fn add_revolution(context: Context, iterate: &mut Iterate, multipliers: &DVector<f64>) {
    let mesh = &iterate.mesh;
    // Under a deadline the multipliers rise as time becomes dear, and more revolutions would not
    // help. A rendezvous that was searched whole has the number that the search found best.
    let was_phased = mesh.far.lead.is_some() && mesh.origin == Flown::Whole;
    if !mesh.ends_on_a_longitude() || mesh.is_throttled() || was_phased {
        return;
    }
    context.repair(Repair::AddRevolution, || {
        iterate.far_multipliers_mut().copy_from(multipliers);
        // A capture's phase sets its revolutions. Any other flight can go on beside the far end, as
        // one must that has come to end at the edge of a shadow.
        if iterate.mesh.far.lead.is_some() && iterate.mesh.origin == Flown::ToHandover {
            phasing::meet_a_revolution_later(context, iterate);
        } else if let Some(later) = ended_best(context, iterate, Some(0.6 * PI)) {
            *iterate = later;
            fit_last_segment(context, iterate);
        }
        Some(())
    });
}

/// The iterate with the end that has the least augmented Lagrangian. That is `at_least` this angle
/// further on, or else it must gain.
fn ended_best(context: Context, iterate: &Iterate, at_least: Option<f64>) -> Option<Iterate> {
    let (Iterate { mesh, path }, system) = (iterate, iterate.system(context));
    let (last, length, radian) = (mesh.last(), mesh.layout.length(), system.wavelength());
    let (with, mut start) = (system.flying(last), path.starts[last].clone());
    start.control[length] += 2.0 * TAU * radian;
    let launch = system.launch(last, &start, &with).ok()?;
    let [_, gradient] = system.cost_gradients();
    let cost = |end: &DVector<f64>| gradient.dot(end) + path.augmentation(&system, last, end);
    let log = with.trail(&launch).log;
    let ends = log.iter().skip(1).filter_map(|at| {
        let there = Launch { centre: at.centre, point: at.point, ..launch };
        let end = system.land((last, &start), &there, Ends::default(), &with).ok()?.state;
        Some((cost(&end), end[length] - path.end()[length]))
    });
    let least_change = at_least.unwrap_or(f64::NEG_INFINITY) * radian;
    let ends = ends.filter(|&(_, change)| change > least_change);
    let (least, change) = ends.min_by(|a, b| a.0.total_cmp(&b.0))?;
    let gains = least < cost(path.end()) - system.noise() && change.abs() > 0.3 * radian;
    let path = (gains || at_least.is_some()).then(|| path.lengthened(&system, change).ok())??;
    Some(Iterate { path, mesh: mesh.clone() })
}

/// Splits an exact last segment that has grown long, or merges one that has shrunk.
pub(super) fn fit_last_segment(context: Context, iterate: &mut Iterate) {
    if iterate.mesh.ends_on_a_longitude()
        && let Some(fitted) = context.repair(Repair::FitLastSegment, || fitted(context, iterate))
    {
        *iterate = fitted;
    }
}

fn fitted(context: Context, iterate: &Iterate) -> Option<Iterate> {
    let (mesh, last, mut fitted) = (&iterate.mesh, iterate.mesh.last(), iterate.clone());
    let log = iterate.log(context, last..last + 1).ok()?;
    let (swept, usual) = (log.swept(), iterate.placement(context).sweep(log.end()));
    // A node that holds the path off the floor, or that is Cartesian, goes only if it is in the way.
    let may_go = |node: usize| {
        let keeps_centre = mesh.before(node).is_none_or(|it| it.centre == log.end().centre);
        mesh.sections[node].cut == Cut::Longitude && !floor::is_ridden(iterate, node)
            || swept < 1.0 && keeps_centre
    };
    // Where the engine may stop, the node that a merge takes out may hold the price of a burn.
    let least = if mesh.may_coast() { 0.05 * usual } else { (0.4 * usual).min(4.0 * TAU) };
    if swept > 2.5 * usual {
        splitting::split(context, &mut fitted, last, Cut::Longitude, &log[log.len() / 2]);
    } else if swept < least && last.checked_sub(1).is_some_and(may_go) {
        splitting::merge(&mut fitted, last - 1);
    } else {
        return None;
    }
    fitted.flown(context).ok()
}

/// Another minimum over the final longitude, as the quadratic model sees it.
pub(super) struct Minimum {
    /// The angle from the present end.
    pub change: f64,
    /// As [`Iterate::cost`] gives it.
    pub cost: f64,
}

/// The minima within about a revolution of the end, the cheapest first.
pub(super) fn other_minima(context: Context, iterate: &Iterate) -> Vec<Minimum> {
    if !iterate.mesh.ends_on_a_longitude() {
        return Vec::new();
    }
    let system = iterate.system(context);
    let changes = Vec::from_iter((-7..=7).map(|i| f64::from(i) * FRAC_PI_3));
    let lengths = Vec::from_iter(changes.iter().map(|change| change * system.wavelength()));
    let predictions = iterate.path.predict(&system, &lengths);
    let cost = |i: usize| predictions.get(i).copied().flatten().map_or(f64::INFINITY, |it| it.cost);
    // Over few revolutions the model is crude but a try is cheap, so its uncertainty counts in favour.
    let caution = (1.0 - 30.0 * system.wavelength()).max(-0.3);
    let minimum = |(i, &change): (usize, &f64)| {
        let own = predictions[i]?;
        let is_least = own.cost <= cost(i.wrapping_sub(1)).min(cost(i + 1));
        let cost = (own.cost + caution * own.uncertainty) * iterate.mesh.duration;
        (is_least && change.abs() > 0.4 * PI).then_some(Minimum { change, cost })
    };
    let mut minima = Vec::from_iter(changes.iter().enumerate().filter_map(minimum));
    minima.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    minima
}

/// The iterate with its final longitude moved on by this angle.
pub(super) fn lengthened(
    context: Context,
    iterate: &Iterate,
    angle: f64,
) -> Result<Iterate, Failure> {
    let system = iterate.system(context);
    let mut path = iterate.path.lengthened(&system, angle * system.wavelength())?;
    // The end is now as far from its conditions as a first guess is. Under a high penalty the first
    // steps would be wild, and the damping that they left behind would make the descent crawl.
    path.restart_damping();
    path.limit_penalty(context.settings.refinement.first_penalty);
    let mut moved = Iterate { path, mesh: iterate.mesh.clone() };
    fit_last_segment(context, &mut moved);
    Ok(moved)
}
