//! In which revolution a spiral meets a far end that goes round.
//!
//! The *lead* is the angle by which the flight ends ahead of that end. At full thrust a flight can
//! always waste time, but can hardly make any up. So a count of revolutions is rounded the way that
//! wastes some.

use std::f64::consts::TAU;

use crate::solve::coasts::Winding;
use crate::solve::context::Context;
use crate::solve::repair::Repair;
use crate::solve::shooting::Iterate;
use crate::transfer::{Meeting, lead};

/// Asks an exact rendezvous for its phase, once its spiral has found its number of revolutions.
/// Tells whether that is new.
pub(super) fn match_phase(context: Context, iterate: &mut Iterate) -> bool {
    let (mesh, settings) = (&iterate.mesh, &context.settings.refinement);
    let awaits = context.transfer.far.fixes_phase() && mesh.far.lead.is_none() && mesh.is_exact();
    if !(awaits && iterate.is_within(context, settings.approach.miss)) {
        return false;
    }
    let repair = || {
        iterate.mesh.far.lead = Some(0.0);
        follow_turns(context, iterate);
        iterate.path.limit_penalty(settings.changed_penalty);
        let lateness = iterate.mesh.far.lead.unwrap_or(0.0) * lead_per_delay(context, iterate);
        if lateness > settings.phase_made_up_rad {
            meet_a_revolution_later(context, iterate);
        }
        Some(())
    };
    context.repair(Repair::MatchPhase, repair).is_some()
}

/// Asks an averaged spiral for its phase, in this winding.
pub(super) fn wind(context: Context, iterate: &mut Iterate, winding: Winding) {
    iterate.mesh.far.lead = Some(winding.lead);
    follow_turns(context, iterate);
    iterate.path.limit_penalty(context.settings.refinement.changed_penalty);
}

pub(super) fn meet_a_revolution_later(context: Context, iterate: &mut Iterate) {
    let revolution = TAU * lead_per_delay(context, iterate);
    iterate.mesh.far.lead = iterate.mesh.far.lead.map(|lead| lead - revolution);
    iterate.path.limit_penalty(context.settings.refinement.changed_penalty);
}

/// Keeps the mesh's counts of whole turns up with the path: of the lead, and of the longitude at each
/// node that is cut in time. Half a turn from its count, a segment would gain or lose a revolution.
pub(super) fn follow_turns(context: Context, iterate: &mut Iterate) {
    for (section, next) in iterate.mesh.sections.iter_mut().zip(&iterate.path.starts[1..]) {
        section.longitude += lead(section.elements(&next.state).L, section.longitude);
    }
    if let Meeting::MeanLongitude { condition } = context.transfer.far.meeting()
        && iterate.mesh.far.lead.is_some()
        && let Some(misses) = iterate.system(context).boundary_misses(iterate.path.end())
    {
        iterate.mesh.far.lead = Some(misses[condition]);
    }
}

/// The sign of what wasted time does to the lead. A far end that moves on meanwhile gains on a
/// flight from above it.
fn lead_per_delay(context: Context, iterate: &Iterate) -> f64 {
    let problem = &context.transfer.problem;
    let (anchor, far) = (problem.anchor_orbit(), problem.far.orbit());
    let is_above = anchor.body != far.body || anchor.a_km() > far.a_km();
    let is_overtaken = is_above && iterate.mesh.far.epoch.is_none();
    problem.direction.sign() * if is_overtaken { -1.0 } else { 1.0 }
}
