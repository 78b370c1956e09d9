//! The windings of a spiral: of its node, by the flight time, and of its longitude.

use std::f64::consts::{FRAC_PI_2, PI};

use serde::{Deserialize, Serialize};

use crate::astro::units::{LENGTH_KM, TIME_S};
use crate::optimize::Bounds;
use crate::propagate::Regime;
use crate::solve::context::Context;
use crate::transfer::{AnchorPoint, Chart, Guess, Target, lead};

/// In which turn of the longitude a spiral meets a far end that goes round. The orbits are joined
/// first, and the phase is then rounded to a whole turn.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::solve) struct Winding {
    /// The turn is that whose lead is nearest to this: π to round one way, and −π the other.
    pub lead: f64,
    /// Whether the two orbits part by many turns. The best of those is then known only once the
    /// throttle is sharp.
    pub is_one_of_many: bool,
}

/// Of the flight times between two at which a spiral's node can drift to the far orbit's, that which
/// lies this share of the way through them. They come in runs, one for each winding of the node.
/// `None` if there are none, or if the far end's node is free or moves with its phase.
///
/// A flight of time T may wait in either orbit, so its node turns by anything between their rates
/// times T. Thrust closes what gap G is left for a Δv of (π/2) v G sin i (Edelbaum 1961).
pub(super) fn drifting_time(
    context: Context,
    guess: &Guess,
    times: Bounds,
    share: f64,
) -> Option<f64> {
    const SAMPLES: u32 = 256;
    let (transfer, sign) = (context.transfer, context.transfer.forces.sign);
    let (far, orbit) = (transfer.problem.far.orbit(), transfer.far_orbit());
    far.raan_deg.filter(|_| !transfer.far.fixes_phase())?;
    let AnchorPoint { epoch, point, .. } =
        transfer.leave(guess, Chart::Spiral, Regime::Averaged)?;
    let [own_rate, far_rate] = [&Target::through(&point.x, orbit.mu), orbit]
        .map(|it| sign * it.node_rate(&transfer.problem.model, far.body));
    let is_in_reach = |&time: &f64| {
        let node = far.at(epoch + sign * time * TIME_S).raan_deg.unwrap_or(0.0).to_radians();
        let drifted = point.x.k.atan2(point.x.h) + own_rate.midpoint(far_rate) * time;
        let gap = lead(node, drifted).abs() - 0.5 * (own_rate - far_rate).abs() * time;
        let delta_v = FRAC_PI_2 * transfer.far_speed() * gap * orbit.inclination.sin();
        delta_v < context.settings.coasts.node_share * transfer.forces.acceleration * time
    };
    let time = |i: u32| times.0 + (times.1 - times.0) * f64::from(i) / f64::from(SAMPLES);
    let near = Vec::from_iter((0..=SAMPLES).map(time).filter(is_in_reach));
    let last = near.len().checked_sub(1).filter(|&last| last < SAMPLES as usize)?;
    Some(near[(share * last as f64).round() as usize])
}

/// The winding of the guess with this number and flight time, if the far end goes round.
pub(super) fn winding(
    Context { transfer, settings, .. }: Context,
    number: u32,
    time: f64,
) -> Option<Winding> {
    let anchor_a = transfer.problem.anchor_orbit().a_km() / LENGTH_KM;
    let ratio = (transfer.far_orbit().semi_major_axis() / anchor_a).powf(1.5);
    let turns = transfer.revolutions_in(time) * (ratio - 1.0).abs();
    let lead = if number.is_multiple_of(2) { PI } else { -PI };
    let is_one_of_many = turns > settings.coasts.many_windings;
    transfer.far.fixes_phase().then_some(Winding { lead, is_one_of_many })
}
