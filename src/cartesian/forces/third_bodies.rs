//! The tides of the Sun, and of whichever of the Earth and the Moon is not the centre.

use super::force::{Acceleration, Force, Situation};
use crate::astro::{Body, SUN_MU_KM3_S2};
use crate::dynamics::Model;

#[derive(Debug)]
pub(super) struct ThirdBodies {
    other_mu_km3_s2: f64,
    sun_mu_km3_s2: f64,
}

impl ThirdBodies {
    pub fn of(model: &Model, centre: Body) -> Option<Self> {
        model.third_bodies.then(|| Self {
            other_mu_km3_s2: model.mu_km3_s2(centre.other()),
            sun_mu_km3_s2: model.sun_mu_km3_s2,
        })
    }

    pub fn nominal(centre: Body) -> Self {
        Self { other_mu_km3_s2: centre.other().mu_km3_s2(), sun_mu_km3_s2: SUN_MU_KM3_S2 }
    }
}

impl Force for ThirdBodies {
    fn needs_the_sky(&self) -> bool {
        true
    }

    /// Adds each body's attraction of the spacecraft, less its attraction of the centre.
    fn add_to(&self, sum: &mut Acceleration, at: &Situation) {
        let (other, sun) = (at.sky.other_km, at.sky.sun_km);
        for (mu, body_km) in [(self.other_mu_km3_s2, other), (self.sun_mu_km3_s2, sun)] {
            let direct = Acceleration::of_point_mass(mu, &(at.position_km - body_km));
            sum.km_s2 += direct.km_s2 - body_km * (mu / body_km.norm().powi(3));
            sum.by_position += direct.by_position;
        }
    }
}
