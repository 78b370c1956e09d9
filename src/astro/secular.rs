//! How fast a body's oblateness turns the node of a mean orbit.

use super::Body;

/// The node's secular rate, to second order in J₂ (Brouwer, 1959). With γ = J₂ R²/(2p²),
/// η = √(1 − e²) and θ = cos i,
///
/// ```text
/// dΩ/dt = n θ {−3γ + (3/8) γ² [−5 + 12η + 9η² − (35 + 36η + 5η²) θ²]}
/// ```
pub(crate) fn node_rate_rad_s(body: Body, mu_km3_s2: f64, p_km: f64, e: f64, cos_i: f64) -> f64 {
    let eta = (1.0 - e * e).sqrt();
    let mean_motion = (mu_km3_s2 / p_km.powi(3)).sqrt() * eta.powi(3);
    let gamma = 0.5 * body.j2() * (body.radius_km() / p_km).powi(2);
    let second =
        -5.0 + eta * (12.0 + 9.0 * eta) - (35.0 + eta * (36.0 + 5.0 * eta)) * cos_i * cos_i;
    mean_motion * cos_i * gamma * (0.375 * gamma * second - 3.0)
}
