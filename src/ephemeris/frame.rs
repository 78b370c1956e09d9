//! The axes that files give states in.
//!
//! Axes of date follow the IAU 1976 precession and 1980 nutation, as those of GMAT, STK and SGP4
//! do. They turn so slowly that the rate is left out: it is under 1 mm/s at the height of GEO.

use nalgebra::{Matrix3, Rotation3, Vector3};
use sofars::pnp::{numat, nut80, obl80, pmat76};

use super::names::squashed;
use super::{EARTH_NAIF_ID, MOON_NAIF_ID};
use crate::astro::{DAY_S, Epoch, State};

pub(super) const FRAMES: &str = "EME2000, ICRF, GCRF, MOD, TOD, TEME, ECLIPJ2000, ITRF";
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

/// An equator of date, with its equinox.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Equator {
    Mean,
    True,
    /// The true equator and the mean equinox.
    Teme,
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

    /// By any of its names, for states about this centre. An epoch freezes axes of date.
    pub fn named(name: &str, centre_id: i32, epoch: Option<Epoch>) -> Option<Self> {
        let name = squashed(name).replace("CENTRED", "CENTERED");
        let of_date = |equator: Equator| {
            epoch.map_or(Self::OfDate(equator), |epoch| Self::Inertial(equator.to_j2000(epoch)))
        };
        let centres: &[&str] = match centre_id {
            EARTH_NAIF_ID => &["EARTH"],
            MOON_NAIF_ID => &["MOON", "LUNA"],
            _ => &[],
        };
        // GMAT and anise put the centre before the axes.
        let axes = centres.iter().find_map(|centre| name.strip_prefix(centre)).unwrap_or(&name);
        Some(match (axes, centre_id) {
            ("EME2000" | "J2000" | "MJ2000EQ" | "ICRF" | "ICRF2" | "ICRF3" | "ICRS", _)
            | ("GCRF" | "GCRS", _)
            | ("MCI" | "LCI" | "LCRF" | "LCRS" | "INERTIAL" | "CENTEREDINERTIAL", MOON_NAIF_ID) => {
                Self::J2000
            }
            ("ECLIPJ2000" | "MJ2000EC", _) => Self::ecliptic(),
            // After another body's name, these would be of that body's equator.
            _ if axes != name && centre_id != EARTH_NAIF_ID => return None,
            ("MOD" | "MEANOFDATE", _) => of_date(Equator::Mean),
            ("TOD" | "TRUEOFDATE", _) => of_date(Equator::True),
            ("TEME" | "TEMEOFDATE", _) => of_date(Equator::Teme),
            ("MEANOFEPOCH", _) if epoch.is_some() => of_date(Equator::Mean),
            ("TRUEOFEPOCH", _) if epoch.is_some() => of_date(Equator::True),
            ("TEMEOFEPOCH", _) if epoch.is_some() => of_date(Equator::Teme),
            ("FIXED" | "ECEF" | "ITRS", EARTH_NAIF_ID) => Self::Itrf,
            _ if axes.starts_with("ITRF") => Self::Itrf,
            _ => return None,
        })
    }

    /// `None` for the ITRF, which needs [`off_the_earth`].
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
        for (name, position_km) in [
            ("TEME", [5_094.180_162_1, 6_127.644_659_5, 6_380.344_532_7]),
            ("TOD", [5_094.514_780_4, 6_127.366_461_2, 6_380.344_532_8]),
            ("MOD", [5_094.029_016_7, 6_127.870_936_3, 6_380.247_888_5]),
        ] {
            let frame = Frame::named(name, EARTH_NAIF_ID, None).unwrap();
            let read = frame.to_j2000(state(position_km, [0.0; 3]), epoch).unwrap();
            let miss_km = (read.position_km - j2000_km).norm();
            assert!(miss_km < 1e-4, "{name}: {miss_km} km");
        }
    }

    #[test]
    fn a_name_is_read_with_its_centre() {
        let lunar = |name| Frame::named(name, MOON_NAIF_ID, None);
        for name in ["ICRS", "gcrf", "MCI", "Moon J2000", "LunaMJ2000Eq", "Moon-centred inertial"] {
            assert_eq!(lunar(name), Some(Frame::J2000), "{name}");
        }
        for name in ["MOON_TOD", "MOON_ME", "Fixed", "TrueOfEpoch", "EarthMJ2000Eq"] {
            assert_eq!(lunar(name), None, "{name}");
        }
        assert_eq!(Frame::named("MCI", EARTH_NAIF_ID, None), None);
        assert_eq!(Frame::named("ITRF-97", EARTH_NAIF_ID, None), Some(Frame::Itrf));
    }
}
