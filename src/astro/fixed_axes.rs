//! The axes that turn with the Earth and with the Moon.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use nalgebra::{Rotation3, Vector3};

use super::frames::about;
use super::rotation::SPIN_RAD_S;
use super::{Body, DAY_S, Epoch};

/// The Earth rotation angle in turns at J2000, and what it gains on a whole turn each day of UT1
/// (IERS Conventions, 2010, equation 5.15).
const ANGLE_AT_J2000: f64 = 0.779_057_273_264;
const DAILY_GAIN: f64 = 0.002_737_811_911_354_48;
/// The last leap second, at the end of 2016, and how far UTC has been behind TT since.
const LAST_LEAP_ET_S: f64 = 536_500_870.0;
const UTC_BEHIND_S: f64 = 69.184;

impl Body {
    /// The mean rate at which the body turns.
    pub(crate) const fn spin_rad_s(self) -> f64 {
        match self {
            Self::Earth => SPIN_RAD_S,
            Self::Moon => 2.661_699_5e-6,
        }
    }

    /// Takes J2000 components to those of the axes that the body's gravity field is given in.
    pub(crate) fn fixed_axes(self, epoch: Epoch) -> Rotation3<f64> {
        match self {
            Self::Earth => terrestrial_axes(epoch),
            Self::Moon => principal_axes(epoch),
        }
    }
}

/// The ITRF with UTC for UT1, which is good to 14″, and with no polar motion, which is under 0.6″.
fn terrestrial_axes(epoch: Epoch) -> Rotation3<f64> {
    let days = match epoch.et_s() > LAST_LEAP_ET_S {
        true => (epoch.et_s() - UTC_BEHIND_S) / DAY_S,
        false => epoch.to_hifitime().to_mjd_utc_days() - 51_544.5,
    };
    let angle_rad = TAU * (days.fract() + ANGLE_AT_J2000 + DAILY_GAIN * days).fract();
    // The angle counts from where the x axis goes when z is taken straight to the pole.
    let pole = Body::Earth.pole(epoch);
    let origin = Vector3::x() - (pole + Vector3::z()) * (pole.x / (1.0 + pole.z));
    let unturned = Rotation3::from_basis_unchecked(&[origin, pole.cross(&origin), pole]);
    about(Vector3::z_axis(), angle_rad) * unturned.inverse()
}

/// The Moon's principal axes of DE440, to 4″ from 1980 to 2080.
///
/// Each row of the series is a rate in radians a day, then the three Euler angles' terms in its
/// cosine, then those in its sine. The first row has the angles at J2000 and their rates instead.
fn principal_axes(epoch: Epoch) -> Rotation3<f64> {
    static SERIES: LazyLock<Vec<f64>> = LazyLock::new(|| {
        let words = include_str!("../../kernels/moon-axes.txt").split_whitespace();
        words.flat_map(str::parse).collect()
    });
    let (days, mut angles) = (epoch.et_s() / DAY_S, Vector3::zeros());
    for &[rate, a, b, c, d, e, f] in SERIES.as_chunks().0 {
        let (sin, cos) = if rate == 0.0 { (days, 1.0) } else { (rate * days).sin_cos() };
        angles += Vector3::new(a, b, c) * cos + Vector3::new(d, e, f) * sin;
    }
    let (x, z) = (Vector3::x_axis(), Vector3::z_axis());
    about(z, angles.z) * about(x, angles.y) * about(z, angles.x)
}

#[cfg(test)]
mod tests {
    use nalgebra::Matrix3;

    use super::*;

    const ARCSEC_RAD: f64 = TAU / 1_296_000.0;

    #[test]
    fn the_earths_axes_are_those_of_the_full_iau_model() {
        for days in (1_000..16_000).step_by(613).map(|day| f64::from(day) * 1.000_1) {
            let epoch = Epoch::from_et_s(days * DAY_S);
            let utc = epoch.to_hifitime().to_mjd_utc_days();
            let full = sofars::pnp::c2t06a(2_451_545.0, days, 2_400_000.5, utc, 0.0, 0.0);
            let miss = Body::Earth.fixed_axes(epoch).matrix() - Matrix3::from(full).transpose();
            assert!(miss.amax() < 0.2 * ARCSEC_RAD, "{}″ at {epoch}", miss.amax() / ARCSEC_RAD);
        }
    }

    #[test]
    fn the_moon_keeps_its_pole_and_turns_once_a_month() {
        for days in (0..16_000).step_by(613).map(f64::from) {
            let epoch = Epoch::from_et_s(days * DAY_S);
            let [now, later] = [0.0, DAY_S].map(|later_s| Body::Moon.fixed_axes(epoch + later_s));
            assert!((now * Body::Moon.pole(epoch)).xy().norm() < 130.0 * ARCSEC_RAD);
            let rate_rad_s = (now * later.inverse()).scaled_axis().z / DAY_S;
            assert!((rate_rad_s / Body::Moon.spin_rad_s() - 1.0).abs() < 1e-3);
        }
    }
}
