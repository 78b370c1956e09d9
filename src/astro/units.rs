//! The paper's canonical units: length is the lunar radius, and time makes the Moon's μ equal 1.

use super::Body;

pub(crate) const LENGTH_KM: f64 = Body::Moon.radius_km();
/// The unit of time, √(R³/μ) of the Moon.
pub(crate) const TIME_S: f64 = 1034.2550188796135;
pub(crate) const SPEED_KM_S: f64 = LENGTH_KM / TIME_S;
pub(crate) const ACCELERATION_KM_S2: f64 = SPEED_KM_S / TIME_S;
pub(crate) const MU_KM3_S2: f64 = Body::Moon.mu_km3_s2();

#[test]
fn the_unit_of_time_makes_the_lunar_mu_one() {
    assert!((LENGTH_KM * SPEED_KM_S * SPEED_KM_S / MU_KM3_S2 - 1.0).abs() < 1e-15);
}
