//! The pull of the centre, of its bulge and of the third bodies, with the gradient of each.

use nalgebra::{Matrix3, Vector3};

use crate::astro::{Body, Epoch, SUN_MU_KM3_S2};
use crate::dynamics::Model;
use crate::ephemeris::{EphemerisError, Kernels, SUN_NAIF_ID};

/// Where the third bodies are at one instant, from the centre.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sky {
    /// Whichever of the Earth and the Moon is not the centre.
    pub other_km: Vector3<f64>,
    pub sun_km: Vector3<f64>,
}

impl Sky {
    /// Some time after an epoch.
    pub fn at(
        kernels: &Kernels,
        centre: Body,
        epoch: Epoch,
        later_s: f64,
    ) -> Result<Self, EphemerisError> {
        let position_km =
            |naif_id| Ok(kernels.state_after(naif_id, centre, epoch, later_s)?.position_km);
        Ok(Self {
            other_km: position_km(centre.other().naif_id())?,
            sun_km: position_km(SUN_NAIF_ID)?,
        })
    }
}

/// A model's gravity, in axes that move with one centre.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gravity {
    mu_km3_s2: f64,
    /// The other body's μ and the Sun's, if third bodies pull.
    third_mu_km3_s2: Option<(f64, f64)>,
    /// (3/2) J2 μ R², and the pole.
    bulge: Option<(f64, Vector3<f64>)>,
}

/// An acceleration, and its derivative with respect to position.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pull {
    pub km_s2: Vector3<f64>,
    pub gradient: Matrix3<f64>,
}

impl Gravity {
    pub fn new(model: &Model, centre: Body) -> Self {
        let mu_km3_s2 = model.mu_km3_s2(centre);
        let strength = 1.5 * centre.j2() * mu_km3_s2 * centre.radius_km().powi(2);
        Self {
            mu_km3_s2,
            third_mu_km3_s2: model
                .third_bodies
                .then(|| (model.mu_km3_s2(centre.other()), model.sun_mu_km3_s2)),
            bulge: model.j2.then(|| (strength, model.pole(centre))),
        }
    }

    /// The Sun, the Earth and the Moon as point masses of their nominal size.
    pub fn point_masses(centre: Body) -> Self {
        let third_mu_km3_s2 = Some((centre.other().mu_km3_s2(), SUN_MU_KM3_S2));
        Self { mu_km3_s2: centre.mu_km3_s2(), third_mu_km3_s2, bulge: None }
    }

    /// The rate of a circular orbit through this position, which sets the pace of the motion.
    pub fn mean_motion_rad_s(&self, position_km: &Vector3<f64>) -> f64 {
        (self.mu_km3_s2 / position_km.norm().powi(3)).sqrt()
    }

    pub fn pull(&self, position_km: &Vector3<f64>, sky: &Sky) -> Pull {
        let mut pull = Pull::point_mass(self.mu_km3_s2, position_km);
        if let Some((other_mu, sun_mu)) = self.third_mu_km3_s2 {
            pull += Pull::tide(other_mu, &sky.other_km, position_km);
            pull += Pull::tide(sun_mu, &sky.sun_km, position_km);
        }
        if let Some((strength, pole)) = &self.bulge {
            pull += Pull::bulge(*strength, pole, position_km);
        }
        pull
    }
}

impl Pull {
    fn point_mass(mu: f64, r: &Vector3<f64>) -> Self {
        let squared = r.norm_squared();
        let k = mu / (squared * squared.sqrt());
        let gradient =
            r * (r * (3.0 * k / squared)).transpose() - Matrix3::from_diagonal_element(k);
        Self { km_s2: r * -k, gradient }
    }

    /// A third body's pull on the spacecraft, less its pull on the centre.
    fn tide(mu: f64, body: &Vector3<f64>, r: &Vector3<f64>) -> Self {
        let mut pull = Self::point_mass(mu, &(r - body));
        pull.km_s2 -= body * (mu / body.norm().powi(3));
        pull
    }

    fn bulge(strength: f64, pole: &Vector3<f64>, r: &Vector3<f64>) -> Self {
        let distance = r.norm();
        let (up, k) = (r / distance, -strength / distance.powi(5));
        let sin_latitude = up.dot(pole);
        let radial = 1.0 - 5.0 * sin_latitude.powi(2);
        let gradient = Matrix3::from_diagonal_element(radial)
            + pole * (pole * 2.0 - up * (10.0 * sin_latitude)).transpose()
            + up * (up * (2.0 - 7.0 * radial) - pole * (10.0 * sin_latitude)).transpose();
        Self { km_s2: (r * radial + pole * (2.0 * r.dot(pole))) * k, gradient: gradient * k }
    }
}

impl std::ops::AddAssign for Pull {
    fn add_assign(&mut self, other: Self) {
        self.km_s2 += other.km_s2;
        self.gradient += other.gradient;
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{seeded, slope};

    proptest! {
        #![proptest_config(seeded(64))]

        #[test]
        fn the_bulge_pulls_down_its_potential(r in [1.0..3.0, -3.0..3.0, -3.0..3.0]) {
            let (r, pole) = (Vector3::from(r), Vector3::new(0.36, 0.48, 0.8));
            let potential = |r: Vector3<f64>| {
                (3.0 * r.normalize().dot(&pole).powi(2) - 1.0) / (2.0 * r.norm().powi(3))
            };
            let error = Pull::bulge(1.5, &pole, &r).km_s2 + slope(potential, r, 1e-5);
            prop_assert!(error.norm() < 1e-8);
        }

        #[test]
        fn the_gradient_is_that_of_the_pull(r in [1.0..3.0, -3.0..3.0, -3.0..3.0]) {
            let bulge = Some((0.5, Vector3::new(0.36, 0.48, 0.8)));
            let gravity = Gravity { mu_km3_s2: 1.0, third_mu_km3_s2: Some((80.0, SUN_MU_KM3_S2)), bulge };
            let sky = Sky { other_km: Vector3::new(-5.0, 1.0, 2.0), sun_km: Vector3::y() * 2e4 };
            let gradient = gravity.pull(&r.into(), &sky).gradient;
            for axis in 0..3 {
                let expected = slope(|r| gravity.pull(&r, &sky).km_s2[axis], r.into(), 1e-4);
                prop_assert!((gradient.row(axis).transpose() - expected).norm() < 1e-6);
            }
        }
    }
}
