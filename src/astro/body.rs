//! The bodies of the model and their constants.

use std::fmt;

use serde::{Deserialize, Serialize};

pub(crate) const SUN_MU_KM3_S2: f64 = 132_712_440_041.279;
pub(crate) const SUN_RADIUS_KM: f64 = 695_700.0;
pub(crate) const AU_KM: f64 = 149_597_870.7;
/// The pressure of sunlight at one astronomical unit, for 1,367 W/m² (Montenbruck and Gill, 2000).
pub(crate) const SOLAR_PRESSURE_PA: f64 = 4.56e-6;
/// The radius of the Moon's sphere of influence, a (m/M)^(2/5).
pub(crate) const LUNAR_INFLUENCE_KM: f64 = 66_100.0;
/// Turns a specific impulse into an exhaust velocity.
pub(crate) const STANDARD_GRAVITY_KM_S2: f64 = 9.806_65e-3;

/// A body that an orbit can be centred on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Body {
    /// The Earth.
    Earth,
    /// The Moon.
    Moon,
}

impl Body {
    pub(crate) const BOTH: [Self; 2] = [Self::Earth, Self::Moon];

    pub(crate) const fn mu_km3_s2(self) -> f64 {
        match self {
            Self::Earth => 398_600.436,
            Self::Moon => 4_902.800,
        }
    }

    pub(crate) const fn radius_km(self) -> f64 {
        match self {
            Self::Earth => 6_378.136,
            Self::Moon => 1_737.4,
        }
    }

    /// The unnormalised second zonal harmonic, referred to [`Self::radius_km`].
    pub(crate) const fn j2(self) -> f64 {
        match self {
            Self::Earth => 1.082_626e-3,
            Self::Moon => 2.033_6e-4,
        }
    }

    pub(crate) const fn naif_id(self) -> i32 {
        match self {
            Self::Earth => 399,
            Self::Moon => 301,
        }
    }

    pub(crate) const fn name(self) -> &'static str {
        match self {
            Self::Earth => "Earth",
            Self::Moon => "Moon",
        }
    }

    pub(crate) const fn other(self) -> Self {
        match self {
            Self::Earth => Self::Moon,
            Self::Moon => Self::Earth,
        }
    }
}

impl fmt::Display for Body {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
