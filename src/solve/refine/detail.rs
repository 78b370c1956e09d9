//! Taking a finished transfer into the full forces.
//!
//! A gravity field of high degree costs a hundred times as much to fly in as J₂, and mostly ripples.
//! So the finish finds its minimum in what builds up over revolutions, and the rest is added last.

use super::phase::{Phase, Step};
use super::scan::LongitudeScan;
use super::state::State;
use crate::solve::context::Context;
use crate::solve::failure::Failure;
use crate::solve::shooting::{Accuracy, Fidelity};

/// What follows a step, once the forces that the finish has still to feel are allowed for.
///
/// In the full forces the conditions are first only restored. That leaves the cost over its minimum
/// by an amount of second order, unless the change is large. If it is, or if restoring stalls,
/// Newton's method seeks the minimum again, with every force in its Jacobians.
pub(super) fn after(
    context: Context,
    state: &mut State,
    step: Result<Step, Failure>,
) -> Result<Step, Failure> {
    let is_done = matches!(step, Ok(Step::Done));
    let lacks_some = state.iterate.mesh.fidelity == Fidelity::Secular
        && context.transfer.forces.have_fine_detail();
    if is_done && lacks_some && state.phase != Phase::Continuation {
        state.secular_cost = Some(state.iterate.cost(context));
        return begin(context, state, Fidelity::Restoring, Phase::Restore);
    }
    let has_ended = is_done || step.is_err() || state.stalls > 0;
    let Some(before) = state.secular_cost.take_if(|_| has_ended) else { return step };
    let change = (state.iterate.cost(context) / before - 1.0).abs();
    if is_done && (change < context.settings.refinement.slight_change || !state.is_minimum) {
        return step;
    }
    let phase = if std::mem::take(&mut state.is_minimum) { Phase::Newton } else { Phase::Restore };
    begin(context, state, Fidelity::Full, phase)
}

fn begin(
    context: Context,
    state: &mut State,
    fidelity: Fidelity,
    phase: Phase,
) -> Result<Step, Failure> {
    context.recorder.enter(phase.label());
    let mut iterate = state.iterate.clone();
    iterate.mesh.fidelity = fidelity;
    iterate.path.drop_derivatives();
    (state.iterate, state.phase) = (iterate.flown_at(context, Accuracy::Fine)?, phase);
    (state.iterations, state.stalls, state.stuck_at) = (0, 0, None);
    state.scan = LongitudeScan::default();
    Ok(Step::Going)
}
