//! The pressure of sunlight on a sphere. With d from the Sun to the spacecraft, P the pressure at
//! one astronomical unit and ν the share of the Sun's disc in view,
//!
//! ```text
//! a = ν P (C_R A/m) AU² d/d³
//! ```

use super::{Acceleration, Detail, Perturbation, Properties, Situation, SkyUse, Symmetry};
use crate::astro::units::MU_KM3_S2;
use crate::astro::{AU_KM, SOLAR_PRESSURE_PA};
use crate::dynamics::{Lanes, Model, Shadow, Site};

#[derive(Clone, Copy, Debug)]
pub(crate) struct SolarPressure {
    /// P (C_R A/m) AU² at departure. It repels as a point mass of this μ attracts.
    strength: f64,
    /// The light always fades in shadow, whether or not the engine's thrust does.
    shadow: Shadow,
}

impl SolarPressure {
    pub(super) fn of(model: &Model) -> Option<Self> {
        let area_m2_kg = model.areas.sunlit_m2_kg.filter(|_| model.solar_pressure)?;
        let strength = SOLAR_PRESSURE_PA * area_m2_kg / 1e3 * AU_KM * AU_KM / MU_KM3_S2;
        Some(Self { strength, shadow: Shadow::Conical })
    }
}

impl Perturbation for SolarPressure {
    fn properties(&self) -> Properties {
        Properties {
            sky: SkyUse::Sun,
            symmetry: Symmetry::None,
            depends_on_mass: true,
            has_fine_detail: true,
            has_eclipses: self.shadow == Shadow::Conical,
            ..Properties::NONE
        }
    }

    #[inline(always)]
    fn add_to<L: Lanes>(&self, sum: &mut Acceleration<L>, at: &Situation<L, impl Site<L>>) {
        let (light, over_mass) = (at.sunlight(self.shadow), at.mass.recip());
        let mut lit = Acceleration::zero(over_mass);
        lit.add_point_mass(at.primer, over_mass * -self.strength, at.site.towards(at.sky.sun));
        // λ_v · a in full sunlight.
        let value = lit.value.dot(at.primer);
        sum.add(Acceleration {
            value: lit.value * light.share,
            by_position: light.gradient.mul_add(value, lit.by_position * light.share),
            by_velocity: None,
            by_mass: Some(-(value * light.share * over_mass)),
        });
    }

    /// A blurred shadow has no edges for steps to end on.
    fn simplified(self, detail: Detail) -> Option<Self> {
        Some(if detail == Detail::Full { self } else { Self { shadow: Shadow::Blurred, ..self } })
    }
}
