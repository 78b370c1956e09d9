//! What a body's shadow does to a circular orbit, for rough estimates.

use std::f64::consts::PI;

/// The share of a revolution for which the engine is off: the eclipse, and the wait after it.
///
/// The shadow is a cylinder, and the Sun stands at an angle β out of the orbit's plane. The eclipse
/// then spans an angle θ with cos²(θ/2) = (1 − R²/a²)/cos²β. `restart` is the wait's share of a revolution.
pub(crate) fn unpowered_share(radius_over_a: f64, sin_beta: f64, restart: f64) -> f64 {
    let edge = (1.0 - radius_over_a.powi(2)).max(0.0) / (1.0 - sin_beta * sin_beta);
    let dark = edge.min(1.0).sqrt().acos() / PI;
    // The wait comes in gradually, so that a search has a slope to follow.
    dark + restart.min(10.0 * dark).min(0.4)
}
