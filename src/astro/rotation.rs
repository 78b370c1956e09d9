//! The Earth's rotation: axes that are fixed to it, and local time.
//!
//! UTC stands for UT1, from which it differs by under 0.9 s, or 0.004° of rotation. The pole's own
//! motion, of under 20 m on the ground, is left out.

use std::f64::consts::TAU;

use nalgebra::Vector3;

use super::{Body, DAY_S, Epoch, State};

/// The rate of the Earth rotation angle, in the IERS Conventions.
pub(crate) const SPIN_RAD_S: f64 = 7.292_115_146_706_979e-5;
/// The rate of the mean Sun along the equator, in axes that stand still. The Earth turns once a day
/// under it.
pub(crate) const MEAN_SUN_RAD_S: f64 = SPIN_RAD_S - TAU / DAY_S;

/// The angle from the true equinox east to Greenwich.
pub(crate) fn sidereal_angle_rad(epoch: Epoch) -> f64 {
    const MJD_ZERO: f64 = 2_400_000.5;
    sofars::erst::gst00b(MJD_ZERO, epoch.to_hifitime().to_mjd_utc_days())
}

/// The longitude east at which the mean solar time is so many hours.
pub(crate) fn longitude_at_local_time_deg(hours: f64, epoch: Epoch) -> f64 {
    15.0 * hours - 360.0 * epoch.to_hifitime().to_mjd_utc_days().fract()
}

impl State {
    /// The J2000 state of something that has this state as seen from the turning Earth.
    pub fn off_the_earth(mut self, epoch: Epoch) -> Self {
        self.velocity_km_s += Vector3::z().cross(&self.position_km) * SPIN_RAD_S;
        self.rotated(&Body::Earth.fixed_axes(epoch).inverse())
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::state;

    /// Vallado, Fundamentals of Astrodynamics and Applications, example 3-15. UT1 was 0.44 s behind
    /// UTC, which is 260 m there, so the epoch is given in UT1.
    #[test]
    fn an_earth_fixed_state_agrees_with_a_textbook() {
        let fixed = state(
            [-1_033.479_383, 7_901.295_275_4, 6_380.356_595_8],
            [-3.225_636_52, -2.872_451_45, 5.531_924_446],
        );
        let inertial = state(
            [5_102.508_958, 6_123.011_401, 6_378.136_928],
            [-4.743_220_16, 0.790_536_5, 5.533_755_28],
        );
        let miss = fixed.off_the_earth("2004-04-06 07:51:27.946047".parse().unwrap()) - inertial;
        assert!(miss.position_km.norm() < 0.03 && miss.velocity_km_s.norm() < 3e-5, "{miss:?}");
    }
}
