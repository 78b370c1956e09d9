//! The averaged spiral that follows a capture, where the search had only an estimate.

use std::f64::consts::TAU;

use super::correction::rejoined;
use super::{dates, exact, throttle, unrolling};
use crate::astro::Equinoctial;
use crate::dynamics::PhasePoint;
use crate::propagate::{Ends, Launch, Stop};
use crate::solve::context::Context;
use crate::solve::failure::{Failure, Fault};
use crate::solve::shooting::Iterate;

/// Starts the spiral with the handover's costates or the estimate's, whichever cost less, and ends
/// it where it is as deep as the far orbit. The other segments are frozen until it has been made
/// good, or its miss would pull them far astray.
pub(super) fn aimed(
    context: Context,
    iterate: &Iterate,
    handover: PhasePoint,
) -> Result<Iterate, Failure> {
    let (mesh, system, orbit) =
        (&iterate.mesh, iterate.system(context), context.transfer.far_orbit());
    let (with, centre, epoch) = (system.flying(mesh.last()), mesh.arrival().centre, system.epoch);
    let steered = |costate| PhasePoint { costate: Equinoctial { L: 0.0, ..costate }, ..handover };
    // The costates are scaled as [`costate_scale`](crate::solve::shooting::costate_scale) has it.
    let for_least_time = |costate: Equinoctial| {
        let point = steered(costate);
        let rate = with.flow(epoch, centre, &point).rates.mass_costate;
        let scaled = point.with_costates_scaled(-1.0 / (point.mass * rate));
        PhasePoint { mass_costate: handover.mass_costate, ..scaled }
    };
    let points = match mesh.is_throttled() {
        true => vec![steered(handover.costate)],
        false => [handover.costate, orbit.delta_v_gradient(&handover.x)].map(for_least_time).into(),
    };

    let time_left = (mesh.duration - handover.time).max(0.01 * handover.time);
    let ends =
        Ends { anchor: 0.0, far: if mesh.far.is_dated { mesh.duration } else { f64::INFINITY } };
    let stop = Stop::Depth(1.0 / orbit.semi_major_axis());
    let mut failure = Fault::NoLength.at(mesh.last());
    let started = |point: PhasePoint| {
        let deadline = point.time + time_left;
        let ending = with.fly(&Launch { epoch, centre, point, stop, deadline, ends });
        // A spiral that did not get there is ended well short of whatever stopped it.
        let share = if ending.failure.is_some() && !mesh.is_throttled() { 0.8 } else { 1.0 };
        let duration = (share * (ending.point.time - point.time)).max(0.01 * time_left);
        let mut started = iterate.clone();
        unrolling::restart_spiral(context, &mut started, &point, point.time + duration);
        started.flown(context).map_err(|own| failure = own).ok()
    };
    let started = points.into_iter().filter_map(started);
    let best = started.min_by(|a, b| a.merit(context).total_cmp(&b.merit(context)));
    let mut best = best.ok_or(failure)?;
    best.estimate_far_multipliers(context);
    best.path.frozen = mesh.last();
    Ok(best)
}

/// Frees the other segments of an aimed spiral, with a few more of its revolutions flown exactly.
pub(super) fn released(context: Context, mut iterate: Iterate) -> Result<Iterate, Failure> {
    let wanted = (2.0 * iterate.mesh.revolutions()).clamp(4.0, 12.0);
    let left = last_sweep(context, &iterate) / TAU;
    iterate.path.frozen = 0;
    let mut iterate = dates::dated(context, iterate)?;
    dates::hold_far_epoch(context, &mut iterate);
    iterate.estimate_far_multipliers(context);
    // A patched guess still has the gap between its two branches, which may be too wide for feedback.
    if iterate.path.gaps().any(|gap| gap.norm() > context.settings.coasts.joined_miss) {
        iterate = rejoined(context, iterate)?;
    }
    let deeper = exact::resolved(context, iterate.clone(), wanted.min(0.5 * left));
    let iterate = deeper.unwrap_or(iterate).joined(context)?;
    match iterate.mesh.is_throttled() {
        true => throttle::smoothed(context, &iterate, context.settings.throttle.averaged_width),
        false => Ok(iterate),
    }
}

/// The angle that an averaged last segment ends past its section.
pub(super) fn last_sweep(context: Context, iterate: &Iterate) -> f64 {
    iterate.path.end()[iterate.mesh.layout.length()].abs()
        * iterate.system(context).longitude_unit()
}
