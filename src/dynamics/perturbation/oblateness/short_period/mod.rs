//! Mean elements under J2: the osculating ones less their short-period terms, to first order.
//!
//! The terms come from Brouwer's (1959) generating function V = ∫ (R − R̄) dt, where R is J2's
//! disturbing function.
//!
//! V's constant is chosen so that V averages to zero, which makes a mean element the osculating
//! one's average over a revolution. V is written in the radial, transverse and normal axes of the
//! spacecraft, so no angle is singular and the pole may lie anywhere.

use nalgebra::{Quaternion, UnitQuaternion, Vector3};

use crate::astro::{Body, Equinoctial};

/// The fixed-point iterations that invert the terms. Each gains a factor of about 200 in low Earth
/// orbit, and a fixed number keeps the result smooth.
const INVERSIONS: usize = 8;

/// Mean elements with the terms added. `pole` is the body's, in the elements' axes.
pub(super) fn added(body: Body, pole: Vector3<f64>, mean: Equinoctial) -> Equinoctial {
    let conic = Conic::of(mean);
    let terms = ShortPeriod::new(body, conic, local(pole, mean));
    terms.added_to(conic).elements(mean, terms.turn)
}

/// The inverse of [`added`], to rounding.
pub(super) fn removed(body: Body, pole: Vector3<f64>, osculating: Equinoctial) -> Equinoctial {
    let (conic, pole) = (Conic::of(osculating), local(pole, osculating));
    let mut terms = ShortPeriod::new(body, conic, pole);
    for _ in 1..INVERSIONS {
        let pole = UnitQuaternion::new_normalize(quaternion(terms.turn)) * pole;
        terms = ShortPeriod::new(body, terms.taken_from(conic), pole);
    }
    terms.taken_from(conic).elements(osculating, -terms.turn)
}

/// The radial, transverse and normal components of a vector.
fn local(vector: Vector3<f64>, x: Equinoctial) -> Vector3<f64> {
    let plane = UnitQuaternion::new_normalize(Quaternion::new(1.0, x.h, x.k, 0.0));
    let axes = plane * UnitQuaternion::from_axis_angle(&Vector3::z_axis(), x.L);
    axes.inverse() * vector
}

/// The size and shape of an orbit, as seen from the spacecraft.
#[derive(Clone, Copy)]
struct Conic {
    p_km: f64,
    /// e cos ν
    kappa: f64,
    /// e sin ν
    sigma: f64,
}

impl Conic {
    fn of(x: Equinoctial) -> Self {
        let (sin, cos) = x.L.sin_cos();
        Self { p_km: x.p, kappa: x.f * cos + x.g * sin, sigma: x.f * sin - x.g * cos }
    }

    /// This conic in the local axes of `x`, once they have made a small turn.
    fn elements(self, x: Equinoctial, turn: Vector3<f64>) -> Equinoctial {
        let turn = UnitQuaternion::from_axis_angle(&Vector3::z_axis(), x.L) * turn;
        // Rotations are composed, since h and k are far from linear in a turn near 180°.
        let turned = Quaternion::new(1.0, x.h, x.k, 0.0) * quaternion(turn);
        let (w, i, j, k) = (turned.w, turned.i, turned.j, turned.k);
        let longitude = x.L + 2.0 * k.atan2(w);
        let (sin, cos) = longitude.sin_cos();
        Equinoctial {
            p: self.p_km,
            f: self.kappa * cos + self.sigma * sin,
            g: self.kappa * sin - self.sigma * cos,
            h: (i * w - j * k) / (w * w + k * k),
            k: (j * w + i * k) / (w * w + k * k),
            L: longitude,
        }
    }
}

/// The quaternion of a small rotation vector, not normalised.
fn quaternion(turn: Vector3<f64>) -> Quaternion<f64> {
    Quaternion::from_parts(1.0, turn / 2.0)
}

/// What takes a mean orbit to its osculating one.
#[derive(Clone, Copy)]
struct ShortPeriod {
    p_ratio: f64,
    kappa: f64,
    sigma: f64,
    /// The rotation of the local axes, in radians about each of them.
    turn: Vector3<f64>,
}

impl ShortPeriod {
    /// With V = ε h F, for angular momentum h, the terms are δv = ∂V/∂r and δr = −∂V/∂v.
    fn new(body: Body, Conic { p_km, kappa, sigma }: Conic, pole: Vector3<f64>) -> Self {
        let epsilon = 0.5 * body.j2() * (body.radius_km() / p_km).powi(2);
        // Finite also for the open orbit that a solver may try.
        let eta = (1.0 - kappa * kappa - sigma * sigma).max(0.0).sqrt();
        let p_over_r = 1.0 + kappa;

        // The equation of the centre, plus σ, and its derivatives.
        let centre = 2.0 * sigma.atan2(eta + p_over_r) + eta * sigma / p_over_r + sigma;
        let centre_kappa = -sigma * (1.0 / (1.0 + eta) + eta / p_over_r.powi(2));
        let centre_sigma = kappa / (1.0 + eta) + 2.0 * eta / p_over_r + 1.0;

        // 1 − (3/2) sin²i, and sin²i times the sine and cosine of twice the argument of latitude.
        let zonal = 1.0 - 1.5 * pole.xy().norm_squared();
        let (sin, cos) = (2.0 * pole.x * pole.y, pole.y * pole.y - pole.x * pole.x);

        // The terms in b are those that bring the average to zero; ∂b/∂κ = κ b′, and so for σ.
        let b = (1.0 + 2.0 * eta) / (1.0 + eta).powi(2);
        let b_prime = 2.0 / (1.0 + eta).powi(3);
        let (e2_cos, e2_sin) = (kappa * kappa - sigma * sigma, 2.0 * kappa * sigma);
        let apsidal = sin * e2_cos - cos * e2_sin;
        let f_sin = (3.0 + 4.0 * kappa + b * e2_cos) / 4.0;
        let f_cos = -(2.0 * sigma + b * e2_sin) / 4.0;

        let f = zonal * centre + sin * f_sin + cos * f_cos;
        let f_kappa = zonal * centre_kappa
            + sin
            + b * (sin * kappa - cos * sigma) / 2.0
            + kappa * b_prime * apsidal / 4.0;
        let f_sigma = zonal * centre_sigma - cos / 2.0 - b * (sin * sigma + cos * kappa) / 2.0
            + sigma * b_prime * apsidal / 4.0;
        let f_pole = Vector3::new(
            2.0 * (pole.y * f_sin - pole.x * f_cos) - 3.0 * pole.x * centre,
            2.0 * (pole.x * f_sin + pole.y * f_cos) - 3.0 * pole.y * centre,
            0.0,
        );

        // The change of the angular momentum vector, over h.
        let momentum = f_pole.cross(&pole) * epsilon;
        let along = epsilon * (3.0 * f - 2.0 * p_over_r * f_kappa - sigma * f_sigma);
        Self {
            p_ratio: 1.0 + 2.0 * momentum.z,
            kappa: p_over_r * (2.0 * momentum.z + epsilon * p_over_r * f_sigma),
            sigma: sigma * momentum.z - epsilon * p_over_r.powi(2) * f_kappa,
            turn: Vector3::new(-momentum.y, momentum.x, along),
        }
    }

    fn added_to(&self, Conic { p_km, kappa, sigma }: Conic) -> Conic {
        Conic { p_km: p_km * self.p_ratio, kappa: kappa + self.kappa, sigma: sigma + self.sigma }
    }

    fn taken_from(&self, Conic { p_km, kappa, sigma }: Conic) -> Conic {
        Conic { p_km: p_km / self.p_ratio, kappa: kappa - self.kappa, sigma: sigma - self.sigma }
    }
}

#[cfg(test)]
mod tests;
