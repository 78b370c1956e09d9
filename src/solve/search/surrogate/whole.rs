//! What the surrogates that fly all the way have in common. Their flight time is an unknown, and
//! what a flight leaves undone is charged at a multiple of its estimate.

use super::estimate;
use super::initialiser::{Flights, Initialiser, Score, Subdomain};
use crate::optimize::Bounds;
use crate::propagate::{Ending, Launch, Stop};
use crate::solve::context::Context;
use crate::transfer::{Flown, Guess, Unknown};

pub(super) fn launch(
    surrogate: &dyn Initialiser,
    flights: &Flights,
    guess: &Guess,
    to_beat: f64,
) -> Option<Launch> {
    let (transfer, duration) = (flights.context.transfer, guess[Unknown::Duration]);
    let start = transfer.leave(guess, surrogate.chart(), flights.propagator.regime)?;
    // A flight that cannot coast costs its whole time.
    (duration < to_beat || flights.goal.may_coast())
        .then(|| start.launch(Stop::Time(duration), transfer.horizon))
}

pub(super) fn launches(
    surrogate: &dyn Initialiser,
    flights: &Flights,
    guesses: &[(Guess, f64)],
) -> Vec<Option<Launch>> {
    guesses.iter().map(|(guess, to_beat)| launch(surrogate, flights, guess, *to_beat)).collect()
}

pub(super) fn score(
    flown: Flown,
    flights: &Flights,
    guess: &Guess,
    ending: &Ending,
) -> Option<Score> {
    let (Context { transfer, settings, .. }, end) = (flights.context, &ending.point);
    let epoch = transfer.epoch_of(guess);
    let left = transfer.delta_v_left(epoch, end.time, ending, flown)?;
    let idling_pays = transfer.far.fixes_phase() && !flights.goal.may_coast();
    let penalty =
        if idling_pays { settings.direct.rendezvous_penalty } else { settings.search.penalty };
    let burn_time = |delta_v: f64| delta_v * end.mass / transfer.forces.acceleration;
    let forced = estimate::forced_time(transfer, epoch, end.time, burn_time(left));
    Some(Score { time: end.time, charge: burn_time(penalty * left) + forced })
}

/// The longest flight time that an island considers.
pub(super) fn longest(Context { transfer, .. }: Context, island: &Subdomain) -> f64 {
    if island.is_in_first_round() { transfer.likely_longest } else { transfer.longest }
}

/// An island's flight times, if the far end fixes the phase. The cost then has minima at all flight
/// times, so each island has a narrow range of its own.
pub(super) fn phased_durations(
    Context { transfer, settings, .. }: Context,
    island: &Subdomain,
) -> Option<Bounds> {
    let (least, most) = settings.direct.rendezvous_times;
    // The rough time leaves out the wait for the phase, which between near states is nearly all.
    let (shortest, longest) =
        (least * transfer.rough_time, most * transfer.rough_time.max(transfer.estimated_time));
    let time = (shortest * (longest / shortest).powf(island.scatter())).min(transfer.longest);
    transfer.far.fixes_phase().then_some((0.85 * time, transfer.longest.min(1.15 * time)))
}
