//! The coordinates in which the costates at the anchor are varied.

use std::f64::consts::PI;

use nalgebra::{Vector3, Vector6};
use serde::{Deserialize, Serialize};

use crate::astro::Equinoctial;
use crate::dynamics::{Cartesian, Forces, Place, Vec3};

/// How six numbers of about one become the costates at the anchor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Chart {
    /// The numbers are the costates.
    Plain,
    /// The numbers are the primer vector and the costate of position over √(μ/r³), in the local frame.
    Primer,
    /// The numbers are the costates, each scaled by its effect on the steering of a long spiral.
    Spiral,
    /// The numbers are [`Self::Primer`]'s at the apoapsis of the anchor's orbit, if it has one. A
    /// pass of periapsis magnifies some costates a hundredfold, but at apoapsis all are alike.
    Apoapsis,
}

impl Chart {
    /// Whether an orbit has an apoapsis that will not be lost as it changes a little.
    pub fn suits_apoapsis(x: &Equinoctial) -> bool {
        (0.3..0.995).contains(&x.eccentricity())
    }

    pub fn costate(
        self,
        steering: Vector6<f64>,
        x: &Equinoctial,
        mu: f64,
        forces: &Forces,
    ) -> Equinoctial {
        let numbers: [f64; 6] = steering.into();
        let place = Place::new(x, mu);
        match self {
            Self::Plain => numbers.into(),
            Self::Apoapsis if (0.01..0.999).contains(&x.eccentricity()) => {
                let top = Equinoctial { L: x.g.atan2(x.f) + PI, ..*x };
                let costate = Self::Primer.costate(steering, &top, mu, forces);
                // Along a coast the mean longitude's costate is constant, and so are those of f and g
                // at a fixed mean longitude.
                let [there, here] = [&top, x].map(|x| mean_longitude_slopes(x, mu));
                let by_mean = costate.L / there.z;
                let change = (here - there) * by_mean;
                let (f, g) = (costate.f + change.x, costate.g + change.y);
                Equinoctial { f, g, L: here.z * by_mean, ..costate }
            }
            Self::Primer | Self::Apoapsis => {
                let [vx, vy, vz, rx, ry, rz] = numbers;
                let position = Vec3::new(rx, ry, rz) * (mu / place.radius.powi(3)).sqrt();
                place.gradient_in_elements(
                    x,
                    Cartesian { position, velocity: Vec3::new(vx, vy, vz) },
                )
            }
            Self::Spiral => {
                let thrust_over_gravity = forces.acceleration * x.p * x.p / mu;
                let ([p, f, g, h, k, longitude], tilt) = (numbers, place.two_over_s2);
                [p / (2.0 * x.p), f, g, h * tilt, k * tilt, longitude * thrust_over_gravity].into()
            }
        }
    }
}

/// The gradient of the mean longitude over f, g and the true longitude.
fn mean_longitude_slopes(x: &Equinoctial, mu: f64) -> Vector3<f64> {
    let (e_squared, Place { w, zeta, .. }) = (x.f * x.f + x.g * x.g, Place::new(x, mu));
    let root = (1.0 - e_squared).sqrt();
    let by_longitude = root.powi(3) / (w * w);
    // Along the apse line, and across it.
    let along = -root * zeta * (1.0 + w) / (w * w * e_squared);
    let across = (1.0 - by_longitude) / e_squared;
    Vector3::new(along * x.f - across * x.g, along * x.g + across * x.f, by_longitude)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mean_longitudes_slopes_are_its_differences() {
        let mean_longitude = |x: Equinoctial| x.g.atan2(x.f) + x.mean_anomaly();
        for (f, g, longitude) in
            [(0.3, 0.1, 1.0), (-0.2, 0.9, 1.9), (0.5, -0.6, -2.5), (0.02, 0.0, 0.3)]
        {
            let x = Equinoctial { p: 2.0, f, g, h: 0.3, k: -0.1, L: longitude };
            let moved =
                |by: Vector3<f64>| Equinoctial { f: f + by.x, g: g + by.y, L: x.L + by.z, ..x };
            let differences = Vector3::from_fn(|i, _| {
                let step = Vector3::ith(i, 1e-6);
                (mean_longitude(moved(step)) - mean_longitude(moved(-step))) / 2e-6
            });
            let slopes = mean_longitude_slopes(&x, 1.0);
            assert!((slopes - differences).norm() < 1e-7, "{slopes} against {differences}");
        }
    }
}
