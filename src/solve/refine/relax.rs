//! From a fastest transfer to one that has more time and saves propellant, and back.

use super::correction::rejoined;
use super::{dates, throttle};
use crate::dynamics::Throttle;
use crate::optimize::{Path, Start};
use crate::solve::context::Context;
use crate::solve::failure::{Failure, Fault, first_success};
use crate::solve::repair::Repair;
use crate::solve::shooting::layout::{Date, Layout, MASS, Slot};
use crate::solve::shooting::{Accuracy, Fidelity, Iterate, Mesh, Row, System};
use crate::transfer::{Goal, Unknown};

/// A least-time iterate with a goal that allows a flight time up to `longest`. Propellant is cheap
/// at first, so the path hardly moves.
pub(super) fn relaxed(
    context: Context,
    fastest: &Iterate,
    goal: Goal,
    longest: f64,
) -> Result<Iterate, Failure> {
    let settings = &context.settings.throttle;
    let relaxed = |value: f64| {
        let mut iterate = priced(context, fastest, goal, longest, value).joined(context)?;
        dates::hold_far_epoch(context, &mut iterate);
        // A smooth throttle is never quite full, which little time to spare cannot make up for.
        let spare = longest / fastest.flight_time(context) - 1.0;
        let width = (10.0 * spare).clamp(settings.averaged_width, settings.first_width);
        throttle::smoothed(context, &iterate, width)
    };
    first_success(settings.first_values.into_iter().map(relaxed), Fault::NoMinimum)
}

/// The nodes of `fastest` in the new goal's layout, with thrust valued at `value` times its propellant.
///
/// The new cost is taken to be the propellant plus (`value` − 1) times the flight time. At full
/// thrust that is `value` times the old cost, so the steering's costates grow by that factor, and
/// the far date's costate makes up the difference.
fn priced(context: Context, fastest: &Iterate, goal: Goal, time: f64, value: f64) -> Iterate {
    let mut mesh = Mesh {
        goal,
        accuracy: Accuracy::Rough,
        fidelity: Fidelity::Secular,
        ..fastest.mesh.clone()
    };
    mesh.smooth(context.settings.throttle.least_width);
    if !context.transfer.far.fixes_phase() {
        // Coasts add nothing to averaging's error in an orbit.
        mesh.far.drift *= fastest.flight_time(context) / time;
    }
    let costate = |slot, old: f64| match slot {
        Slot::Coordinate(_) => old * value,
        Slot::Mass => -context.transfer.forces.sign,
        Slot::Date(Date::Far) => 1.0 - value,
        Slot::Date(Date::Anchor) => old,
    };
    laid_out(context, fastest, mesh, time, costate)
}

/// A fastest transfer as one for a goal that may coast, though propellant is too cheap for that.
pub(super) fn never_coasting(
    context: Context,
    fastest: &Iterate,
    goal: Goal,
) -> Result<Iterate, Failure> {
    let (time, value) = (fastest.flight_time(context), context.settings.throttle.never_coasting);
    let mut iterate = priced(context, fastest, goal, time, value);
    (iterate.mesh.goal.flight_time, iterate.mesh.throttle) =
        (Some((time, time)), Throttle::Switched);
    // At constant acceleration the mass ratio has not kept a tally of the Δv until now.
    let mut iterate = iterate.flown_at(context, Accuracy::Fine)?;
    let (gaps, mut tally) = (Vec::from_iter(iterate.path.gaps()), 0.0);
    for (start, gap) in iterate.path.starts[1..].iter_mut().zip(gaps) {
        tally += gap[MASS];
        start.state[MASS] += tally;
    }
    iterate.flown(context)
}

/// An iterate whose throttle is nearly full, as one for the least time.
pub(super) fn at_full_thrust(context: Context, smooth: &Iterate) -> Result<Iterate, Failure> {
    let mesh = Mesh { goal: Goal::FASTEST, throttle: Throttle::Full, ..smooth.mesh.clone() };
    let costate = |slot, old: f64| if matches!(slot, Slot::Coordinate(_)) { old } else { 0.0 };
    let mut iterate =
        laid_out(context, smooth, mesh, smooth.flight_time(context), costate).flown(context)?;
    iterate.estimate_far_multipliers(context);
    rejoined(context, iterate)
}

/// Makes time dearer, if the throttle is still far from full. Tells whether it has.
pub(super) fn hasten(context: Context, iterate: &mut Iterate) -> bool {
    let (settings, weight) = (&context.settings.coasts, iterate.mesh.goal.time_weight);
    let burn_time =
        (iterate.cost(context) / iterate.flight_time(context) - weight) / (1.0 - weight);
    let is_due = burn_time < settings.nearly_full && weight < settings.most_time_weight;
    let repair = || {
        iterate.mesh.goal.time_weight = 1.0 - settings.hastening * (1.0 - weight);
        iterate.path.limit_penalty(context.settings.refinement.changed_penalty);
        Some(())
    };
    is_due && context.repair(Repair::Hasten, repair).is_some()
}

/// The nodes of an iterate on a `mesh` that has another goal, for a flight of this time. `costate`
/// gives each slot's from the old one, which is zero if the slot is new.
fn laid_out(
    context: Context,
    iterate: &Iterate,
    mut mesh: Mesh,
    time: f64,
    costate: impl Fn(Slot, f64) -> f64,
) -> Iterate {
    let (old, old_layout) = (iterate.system(context), &iterate.mesh.layout);
    mesh.layout = Layout::new(&context.transfer.problem, mesh.goal);
    mesh.anchor.guess[Unknown::Duration] = time;
    let mass_unit = System::new(context, &mesh).mass_unit;
    mesh.sections.iter_mut().for_each(|section| section.mass_unit = mass_unit);

    let (new, by_mass) = (System::new(context, &mesh), old.mass_unit / mass_unit);
    let far_date = (old.anchor_time(&iterate.path.starts[0]) + time) / mesh.duration;
    let start = |(segment, Start { state, control }): (usize, &Start)| {
        let parameter = |unknown| match (unknown, old.place(unknown)) {
            (Unknown::Duration, _) | (_, None) => 0.0,
            (Unknown::Mass, Some(place)) => state[place] * by_mass,
            (_, Some(place)) => state[place],
        };
        let read = |values, slot| old_layout.read(values, slot).unwrap_or(0.0);
        let state = match segment {
            0 => Vec::from_iter(new.free.iter().map(|it| parameter(it.unknown))).into(),
            _ => mesh.layout.vector(|slot| match slot {
                Slot::Mass => read(state, slot) * by_mass,
                Slot::Date(Date::Far) => far_date,
                _ => read(state, slot),
            }),
        };
        let costates = mesh.layout.vector(|slot| costate(slot, read(control, slot)));
        match control.get(old_layout.length()) {
            Some(&length) => Start { state, control: costates.push(length) },
            None => Start { state, control: costates },
        }
    };
    let multiplier = |row| match (row, old.row(row)) {
        (Row::FlightTime, _) => 0.1,
        (Row::Mass, _) | (_, None) => 0.0,
        (_, Some(place)) => iterate.far_multipliers()[place],
    };
    let mut path = Path::new(context.settings.refinement.first_penalty);
    path.starts = iterate.path.starts.iter().enumerate().map(start).collect();
    path.multipliers = iterate.path.multipliers.clone();
    path.multipliers[mesh.last()] = Vec::from_iter(new.rows().map(multiplier)).into();
    Iterate { mesh, path }
}
