//! When a flight comes to its far end.

use crate::astro::Window;
use crate::astro::units::TIME_S;
use crate::solve::context::Context;
use crate::solve::failure::Failure;
use crate::solve::repair::Repair;
use crate::solve::shooting::layout::{Date, Slot};
use crate::solve::shooting::{Iterate, Row};
use crate::transfer::Unknown;

/// Treats the far end's window as an active set. An end that has left the window is held at its
/// edge, and one that is held is freed once its multiplier shows that it would move back inside.
/// Tells whether either has happened.
pub(super) fn hold_far_epoch(context: Context, iterate: &mut Iterate) -> bool {
    let (system, transfer) = (iterate.system(context), context.transfer);
    let (Some(Window { start, end }), Some(row)) = (transfer.far_window, system.row(Row::Epoch))
    else {
        return false;
    };
    let (time, sign) = (system.arrival_time(iterate.path.end()), system.sign());
    let nearest = transfer.nearest_allowed_time(iterate.mesh.goal, system.epoch, time);
    let outside = nearest.filter(|&it| it != time).map(|it| system.epoch + sign * it * TIME_S);
    let repair = || {
        // A multiplier above zero holds the flight back from going further.
        let presses_late = sign * iterate.far_multipliers()[row] > 0.0;
        let held = match outside {
            Some(epoch) => Some(if epoch - start < end - epoch { start } else { end }),
            None => {
                iterate.mesh.far.epoch.filter(|&edge| presses_late == (edge == end) || start == end)
            }
        };
        if held.is_none() {
            iterate.far_multipliers_mut()[row] = 0.0;
        }
        (std::mem::replace(&mut iterate.mesh.far.epoch, held) != held).then_some(())
    };
    context.repair(Repair::HoldFarEpoch, repair).is_some()
}

/// Gives a spiral that has been aimed the far date, from which operating limits count, and the
/// forced coast that ends then.
pub(super) fn dated(context: Context, mut iterate: Iterate) -> Result<Iterate, Failure> {
    let was_dated = std::mem::replace(&mut iterate.mesh.far.is_dated, true);
    let place = iterate.mesh.layout.place(Slot::Date(Date::Far));
    let Some(place) = place.filter(|_| !was_dated) else { return Ok(iterate) };
    let (system, operations) = (iterate.system(context), &context.transfer.problem.operations);
    let coast_s =
        if system.sign() > 0.0 { operations.last_coast_s } else { operations.first_coast_s };
    let time = system.arrival_time(iterate.path.end()) + coast_s / TIME_S;
    let mut guess = system.guess(&iterate.path.starts[0]);
    guess[Unknown::Duration] = time - system.anchor_time(&iterate.path.starts[0]);
    iterate.path.starts[0].state = system.first_state(&guess);

    let Iterate { mesh, path } = &mut iterate;
    path.starts[1..].iter_mut().for_each(|start| start.state[place] = time / mesh.duration);
    path.starts[mesh.last()].control[mesh.layout.length()] = time / mesh.duration;
    path.drop_derivatives();
    iterate.flown(context)
}
