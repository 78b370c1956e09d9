//! What is left of a transfer, in closed form. The search ranks by it, and no answer rests on it.

use std::f64::consts::PI;

use nalgebra::Vector3;

use crate::astro::units::TIME_S;
use crate::astro::{Epoch, Equinoctial, Window};
use crate::dynamics::{Centre, Direction, Forces, Sky};
use crate::transfer::{Target, Transfer};

/// The Δv from an orbit to the target: Edelbaum's formula, with the change of eccentricity as a
/// second turn at right angles to that of the plane.
pub(super) fn delta_v(x: &Equinoctial, target: &Target) -> f64 {
    /// Past this the formula flattens, and the search would lose its way.
    const LARGEST_TURN: f64 = 2.4;
    let e = x.eccentricity();
    let (v0, v1) = (speed(x, target.mu), (target.mu / target.semi_major_axis()).sqrt());
    let ratio = v0.min(v1) / v0.max(v1);

    // Thrust along the velocity alone changes e too, so the lower orbit's e is first carried up.
    let raised = |e: f64| (1.0 - (1.0 - e * e).powf(ratio * ratio)).sqrt().asin();
    let bound = e.min(0.999);
    let (e0, e1) =
        if v0 < v1 { (bound.asin(), raised(target.e)) } else { (raised(bound), target.e.asin()) };
    let node = x.k.atan2(x.h);
    let apses = target.periapsis.map_or(0.0, |angle| {
        let from = if target.inclination > 0.0 { node } else { 0.0 };
        x.g.atan2(x.f) - from - angle
    });
    let stretch = (e0 * e0 + e1 * e1 - 2.0 * e0 * e1 * apses.cos()).max(0.0) + (e - bound);
    let (i0, i1) = (x.inclination_rad(), target.inclination);
    let tilt = target.node.map_or(i0 - i1, |fixed| {
        (i0.cos() * i1.cos() + i0.sin() * i1.sin() * (node - fixed).cos()).clamp(-1.0, 1.0).acos()
    });

    // A turn is dearest when it only leans a spiral's thrust, and these go from that limit to the
    // one in which all the thrust is spent on it.
    let climb = ((v0 - v1).powi(2) / (v0 * v1)).max(1e-12);
    let leaning = 6.0 / (1.0 + ratio + ratio * ratio);
    let per_stretch = 0.42 + (leaning - 0.42) / (1.0 + 7.0 * stretch / climb).sqrt();
    let per_tilt = 2.47 - 0.47 / (1.0 + tilt * tilt / climb).sqrt();
    let turn = (per_stretch * stretch + per_tilt * tilt * tilt).sqrt();
    let within = turn.min(LARGEST_TURN);
    let chord = 4.0 * (within / 2.0).sin().powi(2) + 2.0 * LARGEST_TURN.sin() * (turn - within);
    (v0 * v1 * (climb + chord)).sqrt()
}

/// The gradient of [`delta_v`], which is what the costates should about be.
pub(super) fn slopes(x: &Equinoctial, target: &Target) -> Equinoctial {
    const STEP: f64 = 1e-6;
    let moved = |i: usize, by: f64| {
        let mut elements: [f64; 6] = (*x).into();
        elements[i] += by;
        delta_v(&elements.into(), target)
    };
    std::array::from_fn(|i| (moved(i, STEP) - moved(i, -STEP)) / (2.0 * STEP)).into()
}

/// That of a circular orbit with the same energy, but never nearly zero.
fn speed(x: &Equinoctial, mu: f64) -> f64 {
    (mu * (1.0 - x.f * x.f - x.g * x.g).max(0.01) / x.p).sqrt()
}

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
    let (v0, v1) = (speed(x, target.mu), (target.mu / target.semi_major_axis()).sqrt());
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
        let edge = (1.0 - (centre.radius / a).powi(2)).max(0.0) / (1.0 - sin_beta * sin_beta);
        let dark = edge.min(1.0).sqrt().acos() / PI;
        // The wait comes in gradually, so that the search has a slope to follow.
        let waiting = (forces.restart * v / (2.0 * PI * a)).min(10.0 * dark).min(0.4);
        let taken = slice / (1.0 - dark - waiting);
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
