//! Drag, −(C_D A/2m) ρ |w| w, where w is the velocity through air that turns with the Earth.

use nalgebra::{Matrix3, Vector3};

use super::force::{Acceleration, Force, Situation};
use crate::astro::{Body, Plane};
use crate::dynamics::Model;
use crate::geophysics::Atmosphere;

#[derive(Debug)]
pub(super) struct Drag {
    air: &'static Atmosphere,
    /// C_D A/m at departure.
    area_m2_kg: f64,
    pole: Vector3<f64>,
    equinox: Vector3<f64>,
}

impl Drag {
    pub fn of(model: &Model, centre: Body) -> Option<Self> {
        let (air, area_m2_kg) =
            model.air.zip(model.areas.drag_m2_kg).filter(|_| centre == Body::Earth)?;
        let equinox = Plane::EquatorAt(model.pole_epoch).rotation(centre).inverse() * Vector3::x();
        Some(Self { air, area_m2_kg, pole: model.pole(centre), equinox })
    }

    /// The density in kg/m³ and the gradient of its logarithm, with [`Atmosphere`]'s symbols.
    /// `None` where there is no air.
    fn density(&self, r: Vector3<f64>, sun_km: Vector3<f64>) -> Option<(f64, Vector3<f64>)> {
        let (up, sun, radius_km) = (r.normalize(), sun_km.normalize(), Body::Earth.radius_km());
        let directions = [sun, self.pole.cross(&sun), self.pole];
        let [c, b, u] = directions.map(|direction| up.dot(&direction));
        let gradients = directions.map(|direction| up.cross(&direction).cross(&up) / r.norm());
        let height_km = r.norm() - radius_km * (1.0 - Atmosphere::FLATTENING * u * u);
        let headroom_km = Some(Atmosphere::CEILING_KM - height_km).filter(|&km| km > 0.0)?;
        let height_gradient = up + gradients[2] * (2.0 * radius_km * Atmosphere::FLATTENING * u);

        let over_base_km = height_km - Atmosphere::BASE_KM;
        let root_km = over_base_km.hypot(Atmosphere::ROUNDING_KM);
        let sum_km = f64::midpoint(over_base_km, root_km) + Atmosphere::MIDDLE_KM;
        let x = 1.0 - 2.0 * Atmosphere::MIDDLE_KM / sum_km;
        let x_per_km = Atmosphere::MIDDLE_KM * (1.0 + over_base_km / root_km) / sum_km.powi(2);
        let profile = |terms: &[f64]| {
            let (mut sum, mut slope) = (0.0, 0.0);
            for term in terms.iter().rev() {
                (sum, slope) = (sum * x + term, slope * x + sum);
            }
            (sum, slope)
        };

        let variables = [c, b, u, self.pole.dot(&sun), self.equinox.dot(&sun)];
        let [c, b, u, s, q] = variables.map(|it| [1.0, it, it * it, it * it * it]);
        let shape = |k: [usize; 5]| c[k[0]] * b[k[1]] * u[k[2]] * s[k[3]] * q[k[4]];
        let ((mut log, mut by_x), mut by_place) = (profile(&self.air.mean), Vector3::zeros());
        for (terms, exponents) in self.air.variations.iter().zip(Atmosphere::SHAPES) {
            let (value, slope) = profile(terms);
            log += value * shape(exponents);
            by_x += slope * shape(exponents);
            for k in (0..3).filter(|&k| exponents[k] > 0) {
                let mut lowered = exponents;
                lowered[k] -= 1;
                by_place[k] += value * exponents[k] as f64 * shape(lowered);
            }
        }
        let gradient = Matrix3::from_columns(&gradients) * by_place
            + height_gradient * (by_x * x_per_km - 3.0 / headroom_km);
        Some((log.exp() * (headroom_km / Atmosphere::CEILING_KM).powi(3), gradient))
    }
}

impl Force for Drag {
    fn needs_the_sky(&self) -> bool {
        true
    }

    fn add_to(&self, sum: &mut Acceleration, at: &Situation) {
        let Some((density_kg_m3, log_gradient)) = self.density(at.position_km, at.sky.sun_km)
        else {
            return;
        };
        let spin = (self.pole * Body::Earth.spin_rad_s()).cross_matrix();
        let w = at.velocity_km_s - spin * at.position_km;
        let per_km = 500.0 * self.area_m2_kg / at.mass_ratio * density_kg_m3;
        let own = w * (-per_km * w.norm());
        let by_velocity = (Matrix3::identity() * w.norm() + w * w.transpose() / w.norm()) * -per_km;
        sum.km_s2 += own;
        sum.by_position += own * log_gradient.transpose() - by_velocity * spin;
        sum.by_velocity += by_velocity;
        sum.by_mass -= own / at.mass_ratio;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geophysics::Activity;

    /// The density over a grid that is even in area, with the Sun at the March equinox.
    fn densities(activity: Activity, altitude_km: f64) -> Vec<f64> {
        let (pole, equinox) = (Vector3::z(), Vector3::x());
        let drag = Drag { air: Atmosphere::at(activity), area_m2_kg: 1.0, pole, equinox };
        let at = |k: i32| {
            let (u, (sin, cos)) = (
                f64::from(k / 24) / 6.0 - 11.0 / 12.0,
                (f64::from(k) * 15.0).to_radians().sin_cos(),
            );
            let radius_km =
                Body::Earth.radius_km() * (1.0 - Atmosphere::FLATTENING * u * u) + altitude_km;
            let up = (Vector3::new(cos, sin, 0.0) * (1.0 - u * u).sqrt()).xy().push(u);
            drag.density(up * radius_km, equinox).unwrap().0
        };
        (0..288).map(at).collect()
    }

    /// The figures are NRLMSISE-00's global means on 21 March.
    #[test]
    fn the_mean_density_is_that_of_the_model_that_was_fitted() {
        for (f107, ap, means) in [
            (70.0, 4.0, [1.90e-10, 8.96e-12, 8.23e-13, 1.03e-13, 1.91e-14, 3.19e-15]),
            (150.0, 15.0, [3.16e-10, 2.97e-11, 4.90e-12, 1.02e-12, 2.43e-13, 2.20e-14]),
            (230.0, 30.0, [4.41e-10, 5.71e-11, 1.20e-11, 3.13e-12, 9.17e-13, 1.03e-13]),
        ] {
            for (altitude_km, mean) in
                [200.0, 300.0, 400.0, 500.0, 600.0, 800.0].into_iter().zip(means)
            {
                let ratio = densities(Activity { f107, ap }, altitude_km).iter().sum::<f64>()
                    / 288.0
                    / mean;
                assert!((ratio - 1.0).abs() < 0.07, "{ratio} at {altitude_km} km and {f107}");
            }
        }
    }

    #[test]
    fn the_air_is_densest_in_the_early_afternoon() {
        let equator = &densities(Activity::MODERATE, 400.0)[144..168];
        let hours_past_noon = (0..24).max_by(|&a, &b| equator[a].total_cmp(&equator[b])).unwrap();
        assert!((1..=4).contains(&hours_past_noon) && equator[hours_past_noon] > 1.7 * equator[15]);
    }
}
