//! The families that enter a race: from the search, from the coasts, and from other answers.

use std::ops::Range;

use super::family::{Family, Finding, Origin, State};
use super::labels::FIRST_ITERATE;
use crate::astro::units::TIME_S;
use crate::dynamics::Throttle;
use crate::solution::{Cause, WarmStart};
use crate::solve::coasts::Coasts;
use crate::solve::context::Context;
use crate::solve::initial::InitialPath;
use crate::solve::progress::Stage;
use crate::solve::refine::Refinement;
use crate::solve::search::{Round, Surrogate};
use crate::solve::trace::Recorder;
use crate::transfer::Goal;

/// The best guess of each of the search's islands, best first.
pub(super) fn found(context: Context, search: &Round) -> Vec<Family> {
    let families = search.ranked().into_iter().filter_map(|island| {
        let finding =
            Finding { cost: island.cost(), was_culled: island.was_culled(), follows: None };
        let guess = island.guess(context.transfer)?;
        let mut family = Family::new(Origin::Search(finding), island.surrogate, search.goal, guess);
        if island.time().is_none() {
            family.state = State::Failed(Cause::NoFlight.into());
        }
        Some(family)
    });
    families.collect()
}

/// The guesses from the coasts that have these numbers.
pub(super) fn coasts(
    context: Context,
    goal: Goal,
    least_time: f64,
    numbers: Range<u32>,
) -> impl Iterator<Item = Family> {
    let family = move |it: Coasts| {
        Family::new(Origin::Coasts(it), it.surrogate(context), it.goal(context, goal), it.guess)
    };
    Coasts::numbered(context, goal, least_time, numbers).into_iter().map(family)
}

/// A least-time family that has been continued, with a goal that allows it more time.
pub(super) fn relaxed(context: Context, fastest: &Family, goal: Goal) -> Option<Family> {
    let family =
        Family::new(Origin::Relaxed(fastest.number), fastest.surrogate, goal, fastest.guess);
    begun(context, family, |context| fastest.refinement.as_ref()?.relaxed(context, goal)?.ok())
}

/// A least-time family that has been finished, as it is. It needs no heats.
pub(super) fn unchanged(context: Context, fastest: &Family, goal: Goal) -> Option<Family> {
    let family =
        Family::new(Origin::Fastest(fastest.number), fastest.surrogate, goal, fastest.guess);
    let mut family = begun(context, family, |context| {
        fastest.refinement.as_ref()?.never_coasting(context, goal).ok()
    })?;
    family.stage = Stage::Continuation;
    family.end_heat(context, true);
    Some(family)
}

/// A family with the refinement that `make` gives, if it gives one, and with that in its trace.
fn begun(
    context: Context,
    family: Family,
    make: impl FnOnce(Context) -> Option<Refinement>,
) -> Option<Family> {
    let recorder = Recorder::default();
    recorder.enter(FIRST_ITERATE);
    let refinement = Some(make(Context { recorder: &recorder, ..context })?);
    Some(Family { refinement, spans: recorder.into_spans(), ..family })
}

/// The families that an earlier answer leads to. If it is all but an answer to this mission, it
/// stands as it was flown. Otherwise, or if it leaves time unused, it is cut as the search's are.
pub(super) fn warm(context: Context, warm: &WarmStart, goal: Goal) -> Vec<Family> {
    let (Context { transfer, settings, .. }, throttle) =
        (context, goal.throttle(Throttle::Switched));
    let (decision, log) = transfer.retrace(warm, throttle);
    let first_node = |surrogate: Surrogate| {
        Some(Family::new(
            Origin::WarmStart,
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
        let time_unit = family.time();
        let initial = InitialPath {
            guess,
            chart,
            goal,
            throttle,
            flown,
            climb: None,
            log,
            corners: Vec::new(),
            time_unit,
        };
        begun(context, family, |context| Refinement::new(context, &initial).ok())
    };

    let (time, same) = (warm.decision.flight_time_s / TIME_S, settings.race.same_time_share);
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
        family.end_heat(context, true);
        Some(family)
    }));
    if families.is_empty() || time < longest * (1.0 - same) {
        let surrogates = Surrogate::all(context, 0).into_iter();
        families.extend(surrogates.filter_map(|it| along_path(it).or_else(|| from_first_node(it))));
    }
    families
}
