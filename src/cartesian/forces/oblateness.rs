//! The centre's J₂, whose potential is J₂ μ R² (3 sin²φ − 1)/(2r³) at the latitude φ.

use nalgebra::{Matrix3, Vector3};

use super::force::{Acceleration, Force, Situation};
use crate::astro::Body;
use crate::dynamics::Model;

#[derive(Debug)]
pub(super) struct Oblateness {
    /// (3/2) J₂ μ R²
    strength_km5_s2: f64,
    pole: Vector3<f64>,
}

impl Oblateness {
    pub fn of(model: &Model, centre: Body) -> Option<Self> {
        let strength_km5_s2 =
            1.5 * centre.j2() * model.mu_km3_s2(centre) * centre.radius_km().powi(2);
        let is_alone = model.j2 && model.fields[centre as usize].is_none();
        is_alone.then(|| Self { strength_km5_s2, pole: model.pole(centre) })
    }
}

impl Force for Oblateness {
    fn needs_the_sky(&self) -> bool {
        false
    }

    fn add_to(&self, sum: &mut Acceleration, at: &Situation) {
        let (r, pole) = (&at.position_km, &self.pole);
        let distance = r.norm();
        let (up, scale) = (r / distance, -self.strength_km5_s2 / distance.powi(5));
        let sin_latitude = up.dot(pole);
        let radial = 1.0 - 5.0 * sin_latitude.powi(2);
        let jacobian = Matrix3::from_diagonal_element(radial)
            + pole * (pole * 2.0 - up * (10.0 * sin_latitude)).transpose()
            + up * (up * (2.0 - 7.0 * radial) - pole * (10.0 * sin_latitude)).transpose();
        sum.km_s2 += (r * radial + pole * (2.0 * r.dot(pole))) * scale;
        sum.by_position += jacobian * scale;
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::cartesian::Sky;
    use crate::testing::{seeded, slope};

    proptest! {
        #![proptest_config(seeded(64))]

        #[test]
        fn the_acceleration_is_down_the_potential(r in [1.0..3.0, -3.0..3.0, -3.0..3.0]) {
            let (r, pole) = (Vector3::from(r), Vector3::new(0.36, 0.48, 0.8));
            let potential = |r: Vector3<f64>| {
                (3.0 * r.normalize().dot(&pole).powi(2) - 1.0) / (2.0 * r.norm().powi(3))
            };
            let (mut sum, sky) = (Acceleration::default(), &Sky::default());
            let at = Situation { position_km: r, velocity_km_s: r, mass_ratio: 1.0, sky };
            Oblateness { strength_km5_s2: 1.5, pole }.add_to(&mut sum, &at);
            prop_assert!((sum.km_s2 + slope(potential, r, 1e-5)).norm() < 1e-8);
        }
    }
}
