//! The poles of the Earth and the Moon, in J2000 axes.

use nalgebra::Vector3;

use super::{Body, DAY_S, Epoch};

const ARCSEC_RAD: f64 = std::f64::consts::PI / 648_000.0;
const CENTURY_DAYS: f64 = 36_525.0;

impl Body {
    /// The north pole of date.
    pub(crate) fn pole(self, epoch: Epoch) -> Vector3<f64> {
        match self {
            Self::Earth => earth_pole(epoch),
            Self::Moon => lunar_pole(epoch),
        }
    }
}

/// The Earth's pole, by the IAU 2006 precession and the four largest terms of the nutation, good to
/// 0.2″.
///
/// Each sample of a trajectory asks for it, and the full series costs a hundred times as much.
fn earth_pole(epoch: Epoch) -> Vector3<f64> {
    /// Phase at J2000 and rate per century in degrees, then amplitudes in x and y in arcseconds.
    const NUTATION: [[f64; 4]; 4] = [
        [125.044_56, -1_934.136_26, -6.844_32, 9.205_24],
        [200.932_90, 72_001.539_66, -0.523_91, 0.573_03],
        [76.633_29, 962_535.762_39, -0.090_55, 0.097_85],
        [250.089_11, -3_868.272_52, 0.082_17, -0.089_62],
    ];
    let t = epoch.et_s() / DAY_S / CENTURY_DAYS;
    let mut x = -0.016_62 + t * (2_004.191_90 + t * (-0.429_78 - 0.198_62 * t));
    let mut y = -0.006_95 + t * (-0.025_90 + t * (-22.407_27 + 0.001_90 * t));
    for [phase, rate, in_x, in_y] in NUTATION {
        let (sin, cos) = (phase + rate * t).to_radians().sin_cos();
        x += in_x * sin;
        y += in_y * cos;
    }
    let (x, y) = (x * ARCSEC_RAD, y * ARCSEC_RAD);
    Vector3::new(x, y, (1.0 - x * x - y * y).sqrt())
}

/// The true equinox of date, where the ecliptic rises through the Earth's equator.
pub(super) fn equinox(epoch: Epoch) -> Vector3<f64> {
    let t = epoch.et_s() / DAY_S / CENTURY_DAYS;
    let (sin, cos) = ((84_381.406 - 46.811 * t) * ARCSEC_RAD).sin_cos();
    let ecliptic_pole = Vector3::new(t * (4.199 + 0.194 * t) * ARCSEC_RAD, -sin, cos);
    earth_pole(epoch).cross(&ecliptic_pole).normalize()
}

/// The Moon's north pole, by the IAU 2009 series.
fn lunar_pole(epoch: Epoch) -> Vector3<f64> {
    /// Phase at J2000, rate per day, and amplitudes in right ascension and declination.
    const LUNAR_TERMS_DEG: [[f64; 4]; 8] = [
        [125.045, -0.052_992_1, -3.8787, 1.5419],
        [250.089, -0.105_984_2, -0.1204, 0.0239],
        [260.008, 13.012_000_9, 0.0700, -0.0278],
        [176.625, 13.340_715_4, -0.0172, 0.0068],
        [311.589, 26.405_708_4, 0.0072, -0.0029],
        [134.963, 13.064_993_0, 0.0, 0.0009],
        [15.134, -0.158_976_3, -0.0052, 0.0008],
        [25.053, 12.959_008_8, 0.0043, -0.0009],
    ];
    let days = epoch.et_s() / DAY_S;
    let [mut ascension_deg, mut declination_deg] = mean_lunar_angles_deg(epoch);
    for [phase, rate, in_ascension, in_declination] in LUNAR_TERMS_DEG {
        let (sin, cos) = (phase + rate * days).to_radians().sin_cos();
        ascension_deg += in_ascension * sin;
        declination_deg += in_declination * cos;
    }
    direction([ascension_deg, declination_deg])
}

/// The Moon's north pole without the series' periodic terms. It is near the pole of the ecliptic,
/// and 1.5° from the true one.
pub(super) fn mean_lunar_pole(epoch: Epoch) -> Vector3<f64> {
    direction(mean_lunar_angles_deg(epoch))
}

/// The right ascension and the declination of the Moon's mean pole.
fn mean_lunar_angles_deg(epoch: Epoch) -> [f64; 2] {
    let centuries = epoch.et_s() / DAY_S / CENTURY_DAYS;
    [269.9949 + 0.0031 * centuries, 66.5392 + 0.0130 * centuries]
}

pub(super) fn direction([ascension_deg, declination_deg]: [f64; 2]) -> Vector3<f64> {
    let (sin_ra, cos_ra) = ascension_deg.to_radians().sin_cos();
    let (sin_dec, cos_dec) = declination_deg.to_radians().sin_cos();
    Vector3::new(cos_dec * cos_ra, cos_dec * sin_ra, sin_dec)
}

#[cfg(test)]
mod tests {
    use nalgebra::Matrix3;

    use super::*;
    use crate::astro::Plane;

    #[test]
    fn the_earths_equator_and_equinox_are_those_of_the_full_iau_model() {
        for days in (0..18_300).step_by(187).map(f64::from) {
            let epoch = Epoch::from_et_s(days * DAY_S);
            let full = Matrix3::from(sofars::pnp::pnm06a(2_451_545.0, days));
            let ours = Plane::EquatorAt(epoch).rotation(Body::Earth).inverse();
            let miss = |axis| (ours.matrix().column(axis) - full.column(axis)).norm() / ARCSEC_RAD;
            assert!(miss(2) < 0.2 && miss(0) < 0.5, "{}″ and {}″ at {epoch}", miss(2), miss(0));
            assert!((Body::Earth.pole(epoch) - ours * Vector3::z()).norm() < 1e-15);
        }
    }
}
