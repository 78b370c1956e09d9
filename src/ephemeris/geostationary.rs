//! A slot on the geostationary ring.

use nalgebra::Vector3;

use super::{Corotating, TurningAxes};
use crate::astro::rotation::{SPIN_RAD_S, sidereal_angle_rad};
use crate::astro::{Body, Epoch, Plane};

impl Corotating {
    /// The circular orbit in `equator` that stays over a longitude, under this μ and J2.
    ///
    /// The Earth is oriented at `epoch`, with UTC for UT1, which is good to 0.004°.
    pub fn geostationary(
        longitude_deg: f64,
        equator: Plane,
        epoch: Epoch,
        mu_km3_s2: f64,
        j2: f64,
    ) -> Self {
        let kepler_km = (mu_km3_s2 / SPIN_RAD_S.powi(2)).cbrt();
        let radius_km = (0..4).fold(kepler_km, |radius_km, _| {
            kepler_km * (1.0 + 1.5 * j2 * (Body::Earth.radius_km() / radius_km).powi(2)).cbrt()
        });
        let (sin, cos) = (sidereal_angle_rad(epoch) + longitude_deg.to_radians()).sin_cos();
        let [of_date, to_j2000] =
            [Plane::EquatorAt(epoch), equator].map(|plane| plane.rotation(Body::Earth).inverse());
        let up = (to_j2000.inverse() * of_date * Vector3::new(cos, sin, 0.0)).xy().normalize();
        let axes = TurningAxes { epoch, to_j2000, rate_rad_s: SPIN_RAD_S };
        Self::at_rest(axes, up.push(0.0) * radius_km)
    }
}
