//! From a fastest transfer to the first iterate of one that has more time, and saves propellant.

use super::{dates, throttle};
use crate::optimize::{Path, Start};
use crate::solve::context::Context;
use crate::solve::failure::{Failure, Fault, first_success};
use crate::solve::shooting::layout::{Date, Layout, Slot};
use crate::solve::shooting::{Accuracy, Iterate, Row, System};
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
fn priced(context: Context, fastest: &Iterate, goal: Goal, longest: f64, value: f64) -> Iterate {
    let (mut mesh, old) = (fastest.mesh.clone(), fastest.system(context));
    (mesh.goal, mesh.accuracy) = (goal, Accuracy::Rough);
    mesh.smooth(context.settings.throttle.least_width);
    mesh.layout = Layout::new(&context.transfer.problem, goal);
    mesh.anchor.guess[Unknown::Duration] = longest;
    if !context.transfer.far.fixes_phase() {
        // Coasts add nothing to averaging's error in an orbit.
        mesh.far.drift *= fastest.flight_time(context) / longest;
    }
    let mass_unit = System::new(context, &mesh).mass_unit;
    mesh.sections.iter_mut().for_each(|section| section.mass_unit = mass_unit);

    let (new, old_layout) = (System::new(context, &mesh), &fastest.mesh.layout);
    let far_date = (old.anchor_time(&fastest.path.starts[0]) + longest) / mesh.duration;
    let start = |(segment, Start { state, control }): (usize, &Start)| {
        let parameter = |unknown| match (unknown, old.place(unknown)) {
            (Unknown::Duration, _) | (_, None) => 0.0,
            (Unknown::Mass, Some(place)) => state[place] / mass_unit,
            (_, Some(place)) => state[place],
        };
        let read = |values, slot| old_layout.read(values, slot).unwrap_or(0.0);
        let state = match segment {
            0 => Vec::from_iter(new.free.iter().map(|it| parameter(it.unknown))).into(),
            _ => mesh.layout.vector(|slot| match slot {
                Slot::Mass => read(state, slot) / mass_unit,
                Slot::Date(Date::Far) => far_date,
                _ => read(state, slot),
            }),
        };
        let costates = mesh.layout.vector(|slot| match slot {
            Slot::Coordinate(_) => read(control, slot) * value,
            Slot::Mass => -old.sign(),
            Slot::Date(Date::Far) => 1.0 - value,
            _ => read(control, slot),
        });
        match control.get(old_layout.length()) {
            Some(&length) => Start { state, control: costates.push(length) },
            None => Start { state, control: costates },
        }
    };
    let multiplier = |row| match (row, old.row(row)) {
        (Row::FlightTime, _) => 0.1,
        (Row::Mass, _) | (_, None) => 0.0,
        (_, Some(place)) => fastest.far_multipliers()[place],
    };
    let mut path = Path::new(context.settings.refinement.first_penalty);
    path.starts = fastest.path.starts.iter().enumerate().map(start).collect();
    path.multipliers = fastest.path.multipliers.clone();
    path.multipliers[mesh.last()] = Vec::from_iter(new.rows().map(multiplier)).into();
    Iterate { mesh, path }
}
