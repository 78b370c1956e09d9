//! Reference frames, each given by its rotation from J2000 axes.

use std::f64::consts::FRAC_PI_2;

use nalgebra::{Matrix3, Rotation3, Vector3};
use serde::{Deserialize, Serialize};

use super::{Body, DAY_S, Epoch, State};

/// The plane that lunar elements refer to. Its x axis is its ascending node on the J2000 equator.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum LunarPlane {
    /// The Moon's equator, frozen at this epoch.
    EquatorAt(Epoch),
    /// J2000 axes turned about x by this angle.
    ObliquityDeg(f64),
}

impl LunarPlane {
    /// Takes J2000 components to components in this plane's axes.
    pub fn rotation(self) -> Rotation3<f64> {
        let about = |axis, angle: f64| Rotation3::from_axis_angle(&axis, -angle);
        match self {
            Self::ObliquityDeg(angle) => about(Vector3::x_axis(), angle.to_radians()),
            Self::EquatorAt(epoch) => {
                let pole = Body::Moon.pole(epoch);
                about(Vector3::x_axis(), pole.z.acos())
                    * about(Vector3::z_axis(), pole.y.atan2(pole.x) + FRAC_PI_2)
            }
        }
    }
}

impl Body {
    /// The north pole in J2000 axes: the Earth's of J2000, and the Moon's by the IAU 2009 series.
    pub(crate) fn pole(self, epoch: Epoch) -> Vector3<f64> {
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
        if self == Self::Earth {
            return Vector3::z();
        }
        let days = epoch.et_s() / DAY_S;
        let centuries = days / 36_525.0;
        let mut ascension_deg = 269.9949 + 0.0031 * centuries;
        let mut declination_deg = 66.5392 + 0.0130 * centuries;
        for [phase, rate, in_ascension, in_declination] in LUNAR_TERMS_DEG {
            let (sin, cos) = (phase + rate * days).to_radians().sin_cos();
            ascension_deg += in_ascension * sin;
            declination_deg += in_declination * cos;
        }
        let (sin_ra, cos_ra) = ascension_deg.to_radians().sin_cos();
        let (sin_dec, cos_dec) = declination_deg.to_radians().sin_cos();
        Vector3::new(cos_dec * cos_ra, cos_dec * sin_ra, sin_dec)
    }
}

/// Takes a state's own components to its local radial, transverse and normal ones.
pub(crate) fn local_axes(state: &State) -> Rotation3<f64> {
    let radial = state.position_km.normalize();
    let normal = radial.cross(&state.velocity_km_s).normalize();
    let columns = Matrix3::from_columns(&[radial, normal.cross(&radial), normal]);
    Rotation3::from_matrix_unchecked(columns.transpose())
}

/// The Earth-Moon rotating frame at one instant: x from the Earth to the Moon, z along the
/// Moon's orbital momentum, and the origin at the Moon.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Synodic {
    axes: Rotation3<f64>,
    moon_from_earth_km: Vector3<f64>,
}

impl Synodic {
    pub fn new(moon_from_earth: &State) -> Self {
        Self { axes: local_axes(moon_from_earth), moon_from_earth_km: moon_from_earth.position_km }
    }

    /// Where a J2000 position about `centre` lies in this frame.
    pub fn position_km(&self, centre: Body, position_km: Vector3<f64>) -> Vector3<f64> {
        self.axes
            * match centre {
                Body::Moon => position_km,
                Body::Earth => position_km - self.moon_from_earth_km,
            }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lunar_equator_leans_one_and_a_half_degrees_from_the_ecliptic() {
        let ecliptic = LunarPlane::ObliquityDeg(23.439_291).rotation();
        for year in 0..40 {
            let epoch = Epoch::from_et_s(f64::from(year) * 365.25 * DAY_S);
            let pole = Body::Moon.pole(epoch);
            let lean_deg = (ecliptic * pole).z.acos().to_degrees();
            assert!((lean_deg - 1.543).abs() < 0.06, "{lean_deg}° in year {year}");
            let own = LunarPlane::EquatorAt(epoch).rotation() * pole;
            assert!((own - Vector3::z()).norm() < 1e-14);
        }
    }

    #[test]
    fn the_earth_lies_on_the_negative_synodic_x_axis() {
        let moon = State {
            position_km: Vector3::new(0.0, 3e5, 4e5),
            velocity_km_s: Vector3::new(-1.0, 0.1, 0.0),
        };
        let earth = Synodic::new(&moon).position_km(Body::Earth, Vector3::zeros());
        assert!((earth - Vector3::new(-5e5, 0.0, 0.0)).norm() < 1e-9);
    }
}
