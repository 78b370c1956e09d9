//! How large each force is, whether a model has it or leaves it out.

use serde::{Deserialize, Serialize};

use super::{Environment, Situation};
use crate::astro::Body;
use crate::dynamics::{Areas, Model};
use crate::geophysics::{Activity, Atmosphere, GravityField};

/// A force as users turn it on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ForceKind {
    ThirdBodies,
    J2,
    /// The Earth's gravity field beyond J₂.
    EarthField,
    /// The Moon's gravity field beyond J₂.
    MoonField,
    Drag,
    SolarPressure,
}

impl ForceKind {
    pub const ALL: [Self; 6] = {
        use ForceKind::*;
        [ThirdBodies, J2, EarthField, MoonField, Drag, SolarPressure]
    };
    /// A force that is off is remarked on where it passes this share of the thrust.
    pub const NOTABLE: f64 = 0.01;

    pub const fn name(self) -> &'static str {
        match self {
            Self::ThirdBodies => "third bodies",
            Self::J2 => "J2",
            Self::EarthField => "Earth's field",
            Self::MoonField => "Moon's field",
            Self::Drag => "drag",
            Self::SolarPressure => "solar pressure",
        }
    }

    /// The field of a mission that turns it on.
    pub const fn field(self) -> &'static str {
        match self {
            Self::ThirdBodies => "model.third_bodies",
            Self::J2 => "model.j2",
            Self::EarthField => "model.earth_degree",
            Self::MoonField => "model.moon_degree",
            Self::Drag => "model.drag",
            Self::SolarPressure => "model.solar_pressure",
        }
    }

    pub fn acts_about(self, centre: Body) -> bool {
        match self {
            Self::EarthField | Self::Drag => centre == Body::Earth,
            Self::MoonField => centre == Body::Moon,
            Self::ThirdBodies | Self::J2 | Self::SolarPressure => true,
        }
    }

    pub fn is_on(self, model: &Model, centre: Body) -> bool {
        self.acts_about(centre)
            && match self {
                Self::ThirdBodies => model.third_bodies,
                Self::J2 => model.j2_of(centre) != 0.0,
                Self::EarthField | Self::MoonField => model.fields[centre as usize].is_some(),
                Self::Drag => model.air.is_some(),
                Self::SolarPressure => model.solar_pressure,
            }
    }

    /// The area over the mass that is taken for this force, if the spacecraft gives none. They are
    /// those of a small satellite with its arrays spread.
    pub fn assumed_area_m2_kg(self, model: &Model) -> Option<f64> {
        match self {
            Self::Drag => model.areas.drag_m2_kg.is_none().then_some(0.01),
            Self::SolarPressure => model.areas.sunlit_m2_kg.is_none().then_some(0.03),
            _ => None,
        }
    }
}

/// One force about one centre, as the difference that it makes.
pub(crate) struct Gauge {
    with: Environment,
    without: Environment,
}

impl Gauge {
    /// The force as the model has it, or else as it would usually be turned on.
    pub fn new(kind: ForceKind, model: &Model, centre: Body) -> Self {
        let (mut without, assumed_m2_kg) = (*model, kind.assumed_area_m2_kg(model).unwrap_or(0.0));
        (without.third_bodies, without.j2, without.fields) = (false, false, [None; 2]);
        (without.air, without.solar_pressure) = (None, false);
        let mut with = without;
        match kind {
            ForceKind::ThirdBodies => with.third_bodies = true,
            ForceKind::J2 => with.j2 = true,
            ForceKind::EarthField | ForceKind::MoonField => {
                let usual = || GravityField::bundled(centre, [20, 50][centre as usize]).ok();
                with.fields[centre as usize] = model.fields[centre as usize].or_else(usual);
                without.j2 = true;
            }
            ForceKind::Drag => {
                with.air = model.air.or_else(|| Some(Atmosphere::at(Activity::MODERATE)));
                with.areas.drag_m2_kg.get_or_insert(assumed_m2_kg * Areas::DRAG_COEFFICIENT);
            }
            ForceKind::SolarPressure => {
                with.solar_pressure = true;
                with.areas.sunlit_m2_kg.get_or_insert(assumed_m2_kg * Areas::REFLECTIVITY);
            }
        }
        Self { with: Environment::new(&with, centre), without: Environment::new(&without, centre) }
    }

    pub fn km_s2(&self, at: &Situation) -> f64 {
        (self.with.acceleration(at).km_s2 - self.without.acceleration(at).km_s2).norm()
    }
}
