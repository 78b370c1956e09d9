//! The pressure of sunlight on a sphere, as far as the Earth and the Moon leave the Sun in view.

use super::force::{Acceleration, Force, Situation};
use crate::astro::{AU_KM, Body, SOLAR_PRESSURE_PA};
use crate::cartesian::Sunlight;
use crate::dynamics::Model;

#[derive(Debug)]
pub(super) struct SolarPressure {
    centre: Body,
    /// The acceleration at departure, one astronomical unit from the Sun.
    km_s2: f64,
}

impl SolarPressure {
    pub fn of(model: &Model, centre: Body) -> Option<Self> {
        let area_m2_kg = model.areas.sunlit_m2_kg.filter(|_| model.solar_pressure)?;
        Some(Self { centre, km_s2: SOLAR_PRESSURE_PA * area_m2_kg * 1e-3 })
    }
}

impl Force for SolarPressure {
    fn needs_the_sky(&self) -> bool {
        true
    }

    fn has_eclipses(&self) -> bool {
        true
    }

    fn add_to(&self, sum: &mut Acceleration, at: &Situation) {
        let discs = at.sky.discs(self.centre, &at.position_km);
        let light = discs.iter().fold(Sunlight::FULL, |all, it| all * it.sunlight(it.phase()));
        let repulsion = -self.km_s2 * AU_KM * AU_KM / at.mass_ratio;
        let lit = Acceleration::of_point_mass(repulsion, &(at.position_km - at.sky.sun_km));
        sum.km_s2 += lit.km_s2 * light.share;
        sum.by_position +=
            lit.by_position * light.share + lit.km_s2 * light.gradient_per_km.transpose();
        sum.by_mass -= lit.km_s2 * (light.share / at.mass_ratio);
    }
}
