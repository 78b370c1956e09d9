//! New nodes for a path that has moved, or that needs shorter segments.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use super::floor;
use crate::solve::context::Context;
use crate::solve::failure::Failure;
use crate::solve::repair::Repair;
use crate::solve::shooting::placement::leaves_room;
use crate::solve::shooting::{Accuracy, Cut, Iterate, Section, splitting};
use crate::transfer::Unknown;

/// Places the loosely bound nodes afresh, unless that raises the cost by more than the share `loss`.
pub(super) fn recut(context: Context, iterate: &mut Iterate, loss: f64) {
    let inner = &iterate.mesh.sections[..iterate.mesh.last()];
    let (first, last) = (inner.iter().position(is_loose), inner.iter().rposition(is_loose));
    let Some((first, last)) = first.zip(last) else { return };
    let is_cheap = |new: &Iterate| new.merit(context) < iterate.merit(context) * (1.0 + loss);
    let repair = || with_new_nodes(context, iterate, first..=last).ok().filter(is_cheap);
    if let Some(new) = context.repair(Repair::Recut, repair) {
        *iterate = new;
    }
}

fn is_loose(section: &Section) -> bool {
    section.cut != Cut::Longitude
}

/// The iterate with these nodes taken out, and others put in where the path now calls for them.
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

    let cuts = old.placement(context).cuts(&log, old.mesh.before(first).map(|it| it.cut));
    let cuts = cuts.into_iter().filter(|(_, at)| leaves_room(stays.cut, at, log.end()));
    for (segment, (cut, &(mut at))) in (first..).zip(cuts) {
        at.point.x.L += turns;
        splitting::split(context, &mut new, segment, cut, &at);
    }
    let mut new = new.flown(context)?;
    floor::ride(context, &mut new)?;
    splitting::inherit(&mut new, &removed);
    new.joined(context)
}

/// The iterate with the segments of its spirals halved `count` times, and flown finely.
pub(super) fn halved(context: Context, iterate: &Iterate, count: u32) -> Option<Iterate> {
    let halve = |mut iterate: Iterate, _| {
        for segment in (0..=iterate.mesh.last()).rev() {
            if iterate.mesh.starts_on_a_spiral(segment)
                && !is_loose(&iterate.mesh.sections[segment])
            {
                let log = iterate.log(context, segment..segment + 1)?;
                splitting::halve(context, &mut iterate, segment, &log)?;
            }
        }
        iterate.flown_at(context, Accuracy::Fine)
    };
    let repair = || (0..count).try_fold(iterate.clone(), halve).ok();
    (count > 0).then(|| context.repair(Repair::HalveSegments, repair))?
}
