//! The time that eclipses and forced coasts will add to the rest of a transfer. The search ranks by
//! these estimates, and no answer rests on them.

use std::f64::consts::PI;

use nalgebra::Vector3;

use crate::astro::units::TIME_S;
use crate::astro::{Epoch, Equinoctial, Window, eclipse};
use crate::dynamics::{Centre, Direction, Forces, Sky};
use crate::transfer::{Target, Transfer};

/// The time that eclipses add to a circular spiral from `x` to the target, whose engine runs for
/// `burn_time`. The Sun moves on meanwhile, and J₂ turns the node.
pub(super) fn dark_time(
    x: &Equinoctial,
    target: &Target,
    burn_time: f64,
    forces: &Forces,
    centre: &Centre,
    (positions, velocities): (Sky, Sky),
) -> f64 {
    const SLICES: u32 = 16;
    let (sun, sun_velocity) = (positions.sun.get(0), velocities.sun.get(0));
    let ahead = sun.cross(&sun_velocity).cross(&sun).normalize();
    let (sun_rate, sun) = (forces.sign * sun_velocity.dot(&ahead) / sun.norm(), sun.normalize());
    let (v0, v1) = (target.circular_speed(x), (target.mu / target.semi_major_axis()).sqrt());
    let (i0, mut node) = (x.inclination_rad(), x.k.atan2(x.h));

    let (slice, mut time) = (burn_time / f64::from(SLICES), 0.0);
    for i in 0..SLICES {
        let share = (f64::from(i) + 0.5) / f64::from(SLICES);
        let v = v0 + share * (v1 - v0);
        let a = target.mu / (v * v);
        // The plane turns where the orbit is high and slow.
        let (sin_i, cos_i) = (i0 + share * v1 / v * (target.inclination - i0)).sin_cos();
        let node_rate = forces.node_rate(centre, a, v, cos_i);
        let (sin_node, cos_node) = (node + 0.5 * slice * node_rate).sin_cos();
        let pole = Vector3::new(sin_i * sin_node, -sin_i * cos_node, cos_i);
        let (sin, cos) = (sun_rate * (time + 0.5 * slice)).sin_cos();
        let sin_beta = pole.dot(&(sun * cos + ahead * sin));
        let restart = forces.restart * v / (2.0 * PI * a);
        let taken = slice / (1.0 - eclipse::unpowered_share(centre.radius / a, sin_beta, restart));
        time += taken;
        node += taken * node_rate;
    }
    time - burn_time
}

/// The forced coasting that is still to come, if a flight that left the anchor at this epoch has
/// flown for `time` and must yet burn for `burn_time`. All are canonical.
pub(super) fn forced_time(transfer: &Transfer, epoch: Epoch, time: f64, burn_time: f64) -> f64 {
    /// Each coast that the burn meets puts its end off, which may bring it to another.
    const PASSES: usize = 8;
    let problem = &transfer.problem;
    if problem.operations.is_unlimited() {
        return 0.0;
    }
    let coasting = |time: f64| {
        let flight = match problem.direction {
            Direction::Forward => Window { start: epoch, end: epoch + time * TIME_S },
            Direction::Backward => Window { start: epoch + -time * TIME_S, end: epoch },
        };
        let coasts = problem.operations.coasts_within(flight);
        coasts.into_iter().map(Window::length_s).sum::<f64>() / TIME_S
    };
    let (so_far, most) = (coasting(time), transfer.horizon.max(time));
    (0..PASSES).fold(0.0, |forced, _| coasting((time + burn_time + forced).min(most)) - so_far)
}
