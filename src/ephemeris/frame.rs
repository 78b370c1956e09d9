//! The axes that files give states in.
//!
//! The Earth's axes of date follow the IAU 1976 precession and 1980 nutation, as those of GMAT, STK
//! and SGP4 do, and the Moon's the IAU 2009 series. Each is taken as inertial at its instant, so a
//! velocity is only turned: the Earth's rate would add under 1 mm/s at the height of GEO.

use nalgebra::{Matrix3, Rotation3, Vector3};
use sofars::pnp::{numat, nut80, obl80, pmat76};

use crate::astro::{Body, DAY_S, Epoch, Plane, State, mean_lunar_axes};

const J2000_JD: f64 = 2_451_545.0;
const OBLIQUITY_DEG: f64 = 84_381.448 / 3600.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Frame {
    /// Also the ICRF, as in SPICE. The two differ by 0.02″, which is 40 m at the Moon.
    J2000,
    /// Other axes that stand still, by the rotation that takes their components to J2000.
    Inertial(Rotation3<f64>),
    OfDate(Equator),
    /// Fixed to the Earth.
    Itrf,
}

/// An equator of date, with its x axis: an equinox for the Earth, and for the Moon the ascending
/// node on the J2000 equator.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Equator {
    Mean,
    True,
    /// The Earth's true equator and mean equinox.
    Teme,
    LunarMean,
    LunarTrue,
}

impl Frame {
    pub fn ecliptic() -> Self {
        Self::Inertial(about(Vector3::x(), OBLIQUITY_DEG.to_radians()))
    }

    pub fn of_spice(frame_id: i32) -> Option<Self> {
        match frame_id {
            1 => Some(Self::J2000),
            17 => Some(Self::ecliptic()),
            13_000 => Some(Self::Itrf),
            _ => None,
        }
    }

    /// The Moon's true equator of J2000, which STK, GMAT and Orekit call its inertial frame.
    pub fn lunar_inertial() -> Self {
        Self::Inertial(Equator::LunarTrue.to_j2000(Epoch::from_et_s(0.0)))
    }

    /// The axes of an equator of date, frozen at an epoch if one is given.
    pub fn of_date(equator: Equator, frozen: Option<Epoch>) -> Self {
        frozen.map_or(Self::OfDate(equator), |epoch| Self::Inertial(equator.to_j2000(epoch)))
    }

    /// A state in J2000 axes; `None` for the ITRF, which needs [`off_the_earth`].
    pub fn to_j2000(self, state: State, epoch: Epoch) -> Option<State> {
        match self {
            Self::J2000 => Some(state),
            Self::Inertial(rotation) => Some(state.rotated(&rotation)),
            Self::OfDate(equator) => Some(state.rotated(&equator.to_j2000(epoch))),
            Self::Itrf => None,
        }
    }
}

impl Equator {
    fn to_j2000(self, epoch: Epoch) -> Rotation3<f64> {
        match self {
            Self::LunarMean => mean_lunar_axes(epoch).inverse(),
            Self::LunarTrue => Plane::EquatorAt(epoch).rotation(Body::Moon).inverse(),
            Self::Mean | Self::True | Self::Teme => self.terrestrial_to_j2000(epoch),
        }
    }

    fn terrestrial_to_j2000(self, epoch: Epoch) -> Rotation3<f64> {
        // SOFA's matrices lead from J2000 and come by rows, so read by columns they lead back.
        let back = |rows| Rotation3::from_matrix_unchecked(Matrix3::from(rows));
        let days = epoch.et_s() / DAY_S;
        let precession = back(pmat76(J2000_JD, days));
        if self == Self::Mean {
            return precession;
        }
        let ((in_longitude, in_obliquity), obliquity) =
            (nut80(J2000_JD, days), obl80(J2000_JD, days));
        let equinoxes = if self == Self::Teme { in_longitude * obliquity.cos() } else { 0.0 };
        precession
            * back(numat(obliquity, in_longitude, in_obliquity))
            * about(Vector3::z(), equinoxes)
    }
}

/// Takes an ITRF state to the axes in which a binary PCK gives the Earth's 3-1-3 Euler angles.
pub(super) fn off_the_earth(state: State, angles: Vector3<f64>, rates: Vector3<f64>) -> State {
    let (x, z) = (Vector3::x(), Vector3::z());
    let node = about(z, angles.x);
    let equator = node * about(x, angles.y);
    let spin = z * rates.x + node * x * rates.y + equator * z * rates.z;
    let mut state = state.rotated(&(equator * about(z, angles.z)));
    state.velocity_km_s += spin.cross(&state.position_km);
    state
}

fn about(axis: Vector3<f64>, angle_rad: f64) -> Rotation3<f64> {
    Rotation3::from_axis_angle(&nalgebra::Unit::new_unchecked(axis), angle_rad)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::state;

    /// Vallado, Fundamentals of Astrodynamics and Applications, example 3-15, without the
    /// observed corrections to the nutation.
    #[test]
    fn axes_of_date_agree_with_a_textbook() {
        let epoch = "2004-04-06 07:51:28.386009".parse().unwrap();
        let j2000_km = Vector3::new(5_102.509_6, 6_123.011_52, 6_378.136_3);
        for (equator, position_km) in [
            (Equator::Teme, [5_094.180_162_1, 6_127.644_659_5, 6_380.344_532_7]),
            (Equator::True, [5_094.514_780_4, 6_127.366_461_2, 6_380.344_532_8]),
            (Equator::Mean, [5_094.029_016_7, 6_127.870_936_3, 6_380.247_888_5]),
        ] {
            let frame = Frame::OfDate(equator);
            let read = frame.to_j2000(state(position_km, [0.0; 3]), epoch).unwrap();
            let miss_km = (read.position_km - j2000_km).norm();
            assert!(miss_km < 1e-4, "{equator:?}: {miss_km} km");
        }
    }
}
