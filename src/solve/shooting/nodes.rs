//! An iterate's nodes as a solution stores them. They can be flown if every segment is exact.

use super::iterate::Iterate;
use crate::astro::units::TIME_S;
use crate::nodes::{Decision, Node};
use crate::propagate::Waypoint;
use crate::solve::context::Context;
use crate::solve::failure::Failure;
use crate::transfer::Transfer;

/// The first node and the later ones, in the direction of the solve.
pub(in crate::solve) fn as_solved(
    context: Context,
    iterate: &Iterate,
) -> Result<(Decision, Vec<Node>), Failure> {
    let (system, transfer) = (iterate.system(context), context.transfer);
    let launch = |i: usize| {
        system.launch(i, &iterate.path.starts[i], &system.flying(i)).map_err(|fault| fault.at(i))
    };
    let first = launch(0)?;
    let epoch = first.epoch + system.sign() * first.point.time * TIME_S;
    let flight_time = iterate.flight_time(context);
    let (decision, scale) = transfer.decision(epoch, first.centre, &first.point, flight_time);
    let node = |i: usize| {
        let launch = launch(i)?;
        let node = transfer.node(launch.centre, &launch.point, scale);
        Ok(Node { flown_s: (launch.point.time - first.point.time) * TIME_S, ..node })
    };
    let later: Result<_, Failure> = (1..iterate.path.starts.len()).map(node).collect();
    Ok((decision, later?))
}

/// The nodes in the mission's direction. Where that is not the solve's, each segment starts from
/// its end.
pub(in crate::solve) fn as_given(
    context: Context,
    iterate: &Iterate,
) -> Result<(Decision, Vec<Node>), Failure> {
    let (system, transfer) = (iterate.system(context), context.transfer);
    if !transfer.is_turned() {
        return as_solved(context, iterate);
    }
    let arrival = system.arrival_time(iterate.path.end());
    let end = |i: usize| {
        let with = system.flying(i);
        let launch = system.launch(i, &iterate.path.starts[i], &with).map_err(|it| it.at(i))?;
        let ending = with.fly(&launch);
        Ok(Transfer::reversed(&Waypoint::new(ending.centre, ending.point), arrival))
    };
    let ends = (0..=iterate.mesh.last()).rev().map(end).collect::<Result<Vec<_>, Failure>>()?;
    let (epoch, first) = (system.epoch + system.sign() * arrival * TIME_S, ends[0]);
    let (decision, scale) =
        transfer.decision(epoch, first.centre, &first.point, iterate.flight_time(context));
    Ok((decision, ends[1..].iter().map(|at| transfer.node(at.centre, &at.point, scale)).collect()))
}
