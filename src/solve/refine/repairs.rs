//! When each repair of the loop is due, and what it does to the refinement's state.

use std::ops::ControlFlow::{self, Break, Continue};

use super::floor::Clearance;
use super::phase::Phase;
use super::state::State;
use super::{calibration, correction, dates, ending, floor, phasing, recut, relax, throttle};
use crate::optimize::Status;
use crate::solve::context::Context;
use crate::solve::failure::Failure;
use crate::solve::repair::Repair;
use crate::solve::shooting::Accuracy;

/// What is known of the iteration that has just been made.
pub(super) struct Iteration {
    pub status: Status,
    /// The path is taken to clear the floor until that has been checked.
    pub clearance: Clearance,
    /// The width to which the throttle may be sharpened for now.
    pub width: f64,
}

/// Makes those of `repairs` that are due, in order. It breaks off once one has changed the far
/// end's conditions or the throttle, since the method must then go on whatever its status was. New
/// nodes do not count. The floor has its say through the iteration's clearance.
pub(super) fn make(
    context: Context,
    repairs: &[Repair],
    state: &mut State,
    iteration: &mut Iteration,
) -> Result<ControlFlow<()>, Failure> {
    for &repair in repairs {
        if voids_status(context, repair, state, iteration)? {
            return Ok(Break(()));
        }
    }
    Ok(Continue(()))
}

/// Makes one repair if it is due, and tells whether the iteration's status no longer holds.
fn voids_status(
    context: Context,
    repair: Repair,
    state: &mut State,
    iteration: &mut Iteration,
) -> Result<bool, Failure> {
    let (settings, status) = (context.settings, iteration.status);
    let is_at_rest = status != Status::Going;
    match repair {
        Repair::RideFloor => iteration.clearance = floor::ride(context, &mut state.iterate)?,
        Repair::HoldFarEpoch | Repair::MatchPhase => {
            let has_changed = match repair {
                Repair::HoldFarEpoch => dates::hold_far_epoch(context, &mut state.iterate),
                _ => phasing::match_phase(context, &mut state.iterate),
            };
            // The multipliers of other conditions are no measure for the new ones.
            state.first_multipliers.take_if(|_| has_changed);
            if has_changed && repair == Repair::MatchPhase {
                follow(context, state);
            }
            return Ok(has_changed);
        }
        Repair::SharpenThrottle => {
            let width = iteration.width;
            if state.iterate.mesh.is_smoother_than(width) {
                ending::end_best(context, &mut state.iterate);
                return state.sharpen(context, width);
            }
        }
        Repair::Hasten => return Ok(relax::hasten(context, &mut state.iterate)),
        Repair::Wind => return Ok(wind(context, state)),
        Repair::Calibrate => {
            state.calibrations += 1;
            let is_due = state.calibrations <= settings.refinement.most_calibrations;
            return Ok(is_due && calibration::calibrate(context, &mut state.iterate));
        }
        Repair::Recut => {
            let (mesh, is_stuck) = (&settings.mesh, status == Status::Stuck);
            if is_stuck || state.iterations.is_multiple_of(mesh.iterations_a_recut) {
                let loss = if is_stuck { mesh.stuck_recut_loss } else { mesh.recut_loss };
                recut::recut(context, &mut state.iterate, loss);
                // A segment that cannot be flown here fails the check at the next rest.
                floor::ride(context, &mut state.iterate).ok();
            }
        }
        Repair::EndBest => {
            let is_periodic =
                state.iterations % settings.refinement.iterations_an_ending.max(1) == 1;
            if state.first_multipliers.is_none() && (is_at_rest || is_periodic) {
                ending::end_best(context, &mut state.iterate);
            }
        }
        Repair::AddRevolution => watch_multipliers(context, state, is_at_rest),
        Repair::FitLastSegment => {
            recut::follow_end(context, &mut state.iterate);
            if is_at_rest {
                ending::fit_last_segment(context, &mut state.iterate);
            }
        }
        Repair::ReviveBurns => revive_burns(context, state),
        // Each of these is a part of another repair, or of the way from one phase to the next.
        Repair::KeepWork | Repair::PulseBurns | Repair::TryLongitude | Repair::HalveSegments => {}
    }
    Ok(false)
}

/// Asks a spiral from the coasts for its phase, once its throttle is as sharp as its phase makes it.
/// Tells whether it has.
fn wind(context: Context, state: &mut State) -> bool {
    let width = state.phase.rules(context.settings).final_width;
    let is_sharp = !state.iterate.mesh.is_smoother_than(width);
    let Some(winding) = state.winding.take_if(|_| is_sharp) else { return false };
    let repair = || {
        phasing::wind(context, &mut state.iterate, winding);
        follow(context, state);
        Some(())
    };
    context.repair(Repair::Wind, repair).is_some()
}

/// Meets a new condition on the phase, which is nearly linear, by Newton's method. Where that cannot
/// follow the descent does, but its first steps may carry the path into another basin.
fn follow(context: Context, state: &mut State) {
    let size = state.iterate.size(context);
    if let Ok(changed) = correction::corrected(context, state.iterate.clone(), size) {
        state.take(changed);
    }
}

/// An exact descent can hardly add a revolution, so one that has too few drives its multipliers up
/// in vain. They are compared with those of its first minimum.
fn watch_multipliers(context: Context, state: &mut State, is_at_rest: bool) {
    let multipliers = state.iterate.far_multipliers();
    let Some(first) = &mut state.first_multipliers else {
        state.first_multipliers = is_at_rest.then(|| multipliers.clone());
        return;
    };
    let limit = context.settings.refinement.multiplier_growth * first.norm_squared();
    if multipliers.dot(first) > limit && state.iterate.mesh.is_exact() && !state.scan.has_begun() {
        let given_up = state.iterate.final_longitude(context);
        ending::add_revolution(context, &mut state.iterate, first);
        if state.iterate.final_longitude(context) > given_up {
            state.scan.pass_over(given_up);
        }
        *first *= context.settings.refinement.limit_growth;
    }
}

/// A burn that has died has no slope to bring it back, and nor has a coast that has been lit. Under
/// a smooth throttle both have.
fn revive_burns(context: Context, state: &mut State) {
    let is_stuck = state.stalls >= context.settings.refinement.most_stalls / 2;
    if (is_stuck || state.phase == Phase::Newton && state.has_gone_astray(context))
        && matches!(state.phase, Phase::ExactDescent | Phase::Newton)
        && state.iterate.mesh.accuracy != Accuracy::Rough
        && !state.scan.has_begun()
        && let Some(&width) = context.settings.throttle.revival_widths.get(state.revivals)
        && let Some(iterate) = throttle::revived(context, &state.iterate, width)
    {
        (state.iterate, state.phase, state.stalls) = (iterate, Phase::ExactDescent, 0);
        (state.revivals, state.stuck_at) = (state.revivals + 1, None);
    }
}
