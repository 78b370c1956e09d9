//! The natural forces in km and s: a file for each, and their one sum.
//!
//! Each is the twin of a force in `dynamics::perturbation`, and shares no code with it. To add one,
//! implement [`Force`] in a file here and name it in [`Environment::new`].

mod drag;
mod force;
mod harmonics;
mod oblateness;
mod solar_pressure;
mod third_bodies;

use std::sync::Arc;

use drag::Drag;
pub(crate) use force::Situation;
use force::{Acceleration, Force};
use harmonics::Harmonics;
use nalgebra::Vector3;
use oblateness::Oblateness;
use solar_pressure::SolarPressure;
use third_bodies::ThirdBodies;

use crate::astro::Body;
use crate::dynamics::Model;

/// All that acts on a spacecraft but its engine, in J2000 axes that move with one centre.
#[derive(Clone, Debug)]
pub(crate) struct Environment {
    mu_km3_s2: f64,
    perturbations: Vec<Arc<dyn Force>>,
}

impl Environment {
    pub fn new(model: &Model, centre: Body) -> Self {
        let all = [
            listed(ThirdBodies::of(model, centre)),
            listed(Oblateness::of(model, centre)),
            listed(Harmonics::of(model, centre)),
            listed(Drag::of(model, centre)),
            listed(SolarPressure::of(model, centre)),
        ];
        let perturbations = all.into_iter().flatten().collect();
        Self { mu_km3_s2: model.mu_km3_s2(centre), perturbations }
    }

    /// The Sun, the Earth and the Moon as point masses of their nominal size.
    pub fn point_masses(centre: Body) -> Self {
        let perturbations = vec![Arc::new(ThirdBodies::nominal(centre)) as _];
        Self { mu_km3_s2: centre.mu_km3_s2(), perturbations }
    }

    /// Whether any force reads [`Situation::sky`].
    pub fn needs_the_sky(&self) -> bool {
        self.perturbations.iter().any(|force| force.needs_the_sky())
    }

    /// Whether steps must end on the edges of shadows for some force's sake.
    pub fn has_eclipses(&self) -> bool {
        self.perturbations.iter().any(|force| force.has_eclipses())
    }

    /// The rate of a circular orbit through this position, which sets the pace of the motion.
    pub fn mean_motion_rad_s(&self, position_km: &Vector3<f64>) -> f64 {
        (self.mu_km3_s2 / position_km.norm().powi(3)).sqrt()
    }

    pub fn acceleration(&self, at: &Situation) -> Acceleration {
        let mut sum = Acceleration::of_point_mass(self.mu_km3_s2, &at.position_km);
        for force in &self.perturbations {
            force.add_to(&mut sum, at);
        }
        sum
    }
}

fn listed(force: Option<impl Force + 'static>) -> Option<Arc<dyn Force>> {
    force.map(|force| Arc::new(force) as _)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::cartesian::Sky;
    use crate::testing::{EXTREMALS, seeded, slope};

    proptest! {
        #![proptest_config(seeded(64))]

        /// The Sun is brought near, so that its tide counts.
        #[test]
        fn the_jacobians_are_those_of_the_acceleration(r in [7e3..2e4, -2e4..2e4, -2e4..2e4]) {
            let model = Model { j2: true, ..EXTREMALS[0].problem().model };
            let environment = Environment::new(&model, Body::Earth);
            let sky = &Sky { other_km: Vector3::new(-3e4, 7e3, 1e4), sun_km: Vector3::y() * 2e6, et_s: 0.0 };
            let (r, v) = (Vector3::from(r), Vector3::new(1.0, -5.0, 3.0));
            let at = |position_km, velocity_km_s, mass_ratio| {
                environment.acceleration(&Situation { position_km, velocity_km_s, mass_ratio, sky })
            };
            let here = at(r, v, 0.8);
            let by_mass = (at(r, v, 0.8001).km_s2 - at(r, v, 0.7999).km_s2) / 2e-4;
            prop_assert!((here.by_mass - by_mass).norm() < 1e-12);
            for axis in 0..3 {
                let by_position = slope(|r| at(r, v, 0.8).km_s2[axis], r, 0.1);
                prop_assert!((here.by_position.row(axis).transpose() - by_position).norm() < 1e-14);
                let by_velocity = slope(|v| at(r, v, 0.8).km_s2[axis], v, 1e-3);
                prop_assert!((here.by_velocity.row(axis).transpose() - by_velocity).norm() < 1e-12);
            }
        }
    }
}
