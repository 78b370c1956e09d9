//! New nodes for a path that has moved, or that needs shorter segments.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use super::correction::closed;
use super::floor;
use crate::solve::context::Context;
use crate::solve::failure::Failure;
use crate::solve::repair::Repair;
use crate::solve::shooting::placement::leaves_room;
use crate::solve::shooting::{Accuracy, Cut, Iterate, Section, splitting};
use crate::transfer::Unknown;

/// Places the loosely bound nodes afresh, unless that raises the cost by more than the share `loss`.
pub(super) fn recut(context: Context, iterate: &mut Iterate, loss: f64) {
    // A path hardly moves once its throttle is being made sharp, and its burns have their own segments.
    if iterate.mesh.is_throttled() && iterate.mesh.accuracy != Accuracy::Rough {
        return;
    }
    let inner = &iterate.mesh.sections[..iterate.mesh.last()];
    let (first, last) = (inner.iter().position(is_loose), inner.iter().rposition(is_loose));
    let Some((first, last)) = first.zip(last) else { return };
    let is_cheap = |new: &Iterate| new.merit(context) < iterate.merit(context) * (1.0 + loss);
    let repair = || {
        with_new_nodes(context, iterate, first..=last).ok()?.joined(context).ok().filter(is_cheap)
    };
    if let Some(new) = context.repair(Repair::Recut, repair) {
        *iterate = new;
    }
}

/// Places the last node afresh, if a flight that ends at a time has come to end close behind it, or
/// far beyond where it first did.
pub(super) fn follow_end(context: Context, iterate: &mut Iterate) {
    let (mesh, system) = (&iterate.mesh, iterate.system(context));
    let (Cut::Time(first_end), Some(node)) = (mesh.arrival().cut, mesh.before(mesh.last())) else {
        return;
    };
    let start = node.time(&iterate.path.starts[mesh.last()].state);
    let stretch = (system.arrival_time(iterate.path.end()) - start) / (first_end - start);
    let last = mesh.last() - 1;
    let repair = || closed(context, with_new_nodes(context, iterate, last..=last).ok()?).ok();
    if is_loose(node)
        && !(0.4..1.8).contains(&stretch)
        && let Some(new) = context.repair(Repair::FitLastSegment, repair)
    {
        *iterate = new;
    }
}

fn is_loose(section: &Section) -> bool {
    section.cut != Cut::Longitude
}

/// The iterate with these nodes taken out, and others put in where the path now calls for them.
/// It has gaps where the costates jumped at the old ones.
fn with_new_nodes(
    context: Context,
    old: &Iterate,
    nodes: RangeInclusive<usize>,
) -> Result<Iterate, Failure> {
    let (first, next) = (*nodes.start(), nodes.end() + 1);
    let (log, mut new) = (old.log(context, first..next + 1)?, old.clone());
    // The path may have gained or lost whole turns, which are counted back from the next node.
    let (end, stays) = (log.end().point.x.L, &old.mesh.sections[next]);
    let counted = if is_loose(stays) {
        end
    } else if next == old.mesh.last() {
        old.final_longitude(context) * old.system(context).sign()
    } else {
        stays.longitude
    };
    let turns = ((counted - end) / TAU).round() * TAU;
    let removed = Vec::from_iter(nodes.map(|_| splitting::merge(&mut new, first)));
    new.mesh.anchor.longitude += turns;
    new.mesh.anchor.guess[Unknown::Longitude] += turns;
    new.mesh.sections[..first].iter_mut().for_each(|section| section.longitude += turns);

    if let Cut::Time(_) = stays.cut
        && next == old.mesh.last()
    {
        // The last section follows the end, whose length then counts from there.
        let (end, length) = (log.end(), old.mesh.layout.length());
        new.mesh.sections[first] =
            splitting::section(context, &new.mesh, Cut::Time(end.point.time), stays.motion, end);
        new.path.starts[first].control[length] = 0.0;
    }
    let cuts = old.placement(context).cuts(&log, old.mesh.before(first).map(|it| it.cut), &[]);
    let cuts = cuts.into_iter().filter(|(_, at)| leaves_room(stays.cut, at, log.end()));
    for (segment, (cut, &(mut at))) in (first..).zip(cuts) {
        at.point.x.L += turns;
        splitting::split(context, &mut new, segment, cut, &at);
    }
    let mut new = new.flown(context)?;
    floor::ride(context, &mut new)?;
    splitting::inherit(&mut new, &removed);
    Ok(new)
}

/// Halves the segments of a flight that mostly coasts, if they are so few that several burns would share one.
pub(super) fn part_burns(context: Context, iterate: &mut Iterate) {
    let share = iterate.cost(context) / iterate.flight_time(context);
    while share < context.settings.throttle.sparse_share
        && iterate.path.starts.len() < context.settings.throttle.fewest_segments
        && let Some(finer) = halved(context, iterate, &Vec::from_iter(0..=iterate.mesh.last()))
    {
        *iterate = finer;
    }
}

/// The iterate with some of its segments halved. `None` if none of them can be.
pub(super) fn halved(context: Context, iterate: &Iterate, segments: &[usize]) -> Option<Iterate> {
    let halve = |mut iterate: Iterate, &segment: &usize| {
        let (log, mesh) = (iterate.log(context, segment..segment + 1)?, &iterate.mesh);
        if mesh.starts_on_a_spiral(segment) && !is_loose(&mesh.sections[segment]) {
            splitting::halve(context, &mut iterate, segment, &log)?;
        } else if let Some(at) = log[1..].get((log.len() - 1) / 2).filter(|_| log.len() > 3) {
            // Steps crowd round a close pass, so the middle one is about where errors grow.
            splitting::split(context, &mut iterate, segment, Cut::Time(at.point.time), at);
        }
        Ok::<_, Failure>(iterate)
    };
    context.repair(Repair::HalveSegments, || {
        let finer = segments.iter().rev().try_fold(iterate.clone(), halve).ok()?;
        (finer.mesh.last() > iterate.mesh.last()).then_some(())?;
        finer.flown(context).ok()
    })
}
