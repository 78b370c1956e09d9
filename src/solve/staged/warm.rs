//! The families of a warm start.

use super::family::Family;
use super::labels::WARM_START;
use crate::astro::units::TIME_S;
use crate::dynamics::Throttle;
use crate::solution::WarmStart;
use crate::solve::context::Context;
use crate::solve::initial::InitialPath;
use crate::solve::progress::Stage;
use crate::solve::refine::Refinement;
use crate::solve::search::Surrogate;
use crate::transfer::Goal;

/// The families that an earlier answer leads to. If it is all but an answer to this mission, it
/// stands as it was flown. Otherwise, or if it leaves time unused, it is cut as the search's are.
pub(super) fn families(context: Context, warm: &WarmStart, goal: Goal) -> Vec<Family> {
    let (Context { transfer, settings, .. }, throttle) =
        (context, goal.throttle(Throttle::Switched));
    let (decision, log) = transfer.retrace(warm, throttle);
    let first_node = |surrogate: Surrogate| {
        Some(Family::new(
            WARM_START,
            surrogate,
            goal,
            transfer.guess_of(&decision, surrogate.chart())?,
        ))
    };
    // A coasting flight cannot be found again from its first node alone.
    let from_first_node = |surrogate| first_node(surrogate).filter(|_| !goal.may_coast());
    let along_path = |surrogate: Surrogate| {
        let (family, log) = (first_node(surrogate)?, surrogate.exact_part(context, log.as_ref()?)?);
        let (guess, chart, flown) = (family.guess, surrogate.chart(), surrogate.flown());
        let initial = InitialPath { guess, chart, goal, throttle, flown, climb: None, log };
        let family =
            family.with_refinement(context, |context| Refinement::new(context, &initial).ok())?;
        Some(Family { cost: family.refinement.as_ref()?.best().cost(context), ..family })
    };

    let (time, same) = (warm.decision.flight_time_s / TIME_S, settings.schedule.same_time_share);
    let (shortest, longest) = goal.flight_time.unwrap_or((time, time));
    let fits = (shortest * (1.0 - same)..=longest * (1.0 + same)).contains(&time);
    // On the way to the least propellant, the fastest is wanted with its spiral averaged.
    let as_flown =
        (fits && transfer.is_final(goal)).then(|| along_path(Surrogate::DIRECT)).flatten();
    let mut families = Vec::from_iter(as_flown.and_then(|mut family| {
        let miss = settings.refinement.continuation.miss;
        let refinement =
            family.refinement.take().filter(|it| it.best().is_within(context, miss))?;
        (family.stage, family.refinement) =
            (Stage::Continuation, Some(refinement.with_newton_alone()));
        Some(family)
    }));
    if families.is_empty() || time < longest * (1.0 - same) {
        let surrogates = Surrogate::all(context, 0).into_iter();
        families.extend(surrogates.filter_map(|it| along_path(it).or_else(|| from_first_node(it))));
    }
    families
}
