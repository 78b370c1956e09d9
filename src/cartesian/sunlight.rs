//! How much of the Sun a body hides, taking both as flat discs on the sky.

use std::f64::consts::PI;

use nalgebra::Vector3;

use crate::astro::{Body, SUN_RADIUS_KM};

/// A stretch of an eclipse within which the sunlight is a smooth function of position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    Clear,
    /// The rims cross: the penumbra.
    Partial,
    /// One disc lies inside the other: the umbra, or an annular eclipse.
    Central,
}

/// The share of the Sun's disc in view, and its derivatives with respect to position and velocity.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sunlight {
    pub share: f64,
    pub gradient_per_km: Vector3<f64>,
    /// Zero unless it is the light of an earlier moment.
    pub gradient_s_per_km: Vector3<f64>,
}

impl Sunlight {
    pub const FULL: Self = Self {
        share: 1.0,
        gradient_per_km: Vector3::new(0.0, 0.0, 0.0),
        gradient_s_per_km: Vector3::new(0.0, 0.0, 0.0),
    };
}

impl std::ops::Mul for Sunlight {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self {
            share: self.share * other.share,
            gradient_per_km: self.gradient_per_km * other.share
                + other.gradient_per_km * self.share,
            gradient_s_per_km: self.gradient_s_per_km * other.share
                + other.gradient_s_per_km * self.share,
        }
    }
}

/// A sphere, as the spacecraft sees it.
struct Disc {
    direction: Vector3<f64>,
    distance_km: f64,
    radius_rad: f64,
}

impl Disc {
    fn new(radius_km: f64, offset_km: &Vector3<f64>) -> Self {
        let distance_km = offset_km.norm();
        let radius_rad = (radius_km / distance_km).min(1.0).asin();
        Self { direction: offset_km / distance_km, distance_km, radius_rad }
    }

    fn radius_gradient(&self) -> Vector3<f64> {
        self.direction * (self.radius_rad.tan() / self.distance_km)
    }

    /// This disc's part in the gradient of the angle between it and another.
    fn parallax(&self, other: &Self) -> Vector3<f64> {
        self.direction.cross(&other.direction).cross(&self.direction).normalize() / self.distance_km
    }
}

/// The Sun and a body that may hide it.
pub(crate) struct Discs {
    sun: Disc,
    body: Disc,
    separation_rad: f64,
}

impl Discs {
    /// Both offsets are from the spacecraft.
    pub fn new(body: Body, to_body_km: &Vector3<f64>, to_sun_km: &Vector3<f64>) -> Self {
        Self {
            sun: Disc::new(SUN_RADIUS_KM, to_sun_km),
            body: Disc::new(body.radius_km(), to_body_km),
            separation_rad: to_sun_km.cross(to_body_km).norm().atan2(to_sun_km.dot(to_body_km)),
        }
    }

    /// How far the discs are from touching, and from lying one inside the other.
    pub fn edges_rad(&self) -> [f64; 2] {
        let (a, b) = (self.sun.radius_rad, self.body.radius_rad);
        [a + b, (a - b).abs()].map(|contact| self.separation_rad - contact)
    }

    /// How far the Sun's disc is inside the body's. It is negative unless the eclipse is total.
    pub fn umbra_depth_rad(&self) -> f64 {
        self.body.radius_rad - self.sun.radius_rad - self.separation_rad
    }

    /// How far the discs are from leaving a phase. It is negative once they have.
    pub fn depth_rad(&self, phase: Phase) -> f64 {
        let [outer, inner] = self.edges_rad();
        match phase {
            Phase::Clear => outer,
            Phase::Partial => inner.min(-outer),
            Phase::Central => -inner,
        }
    }

    /// The rate at which the Sun's middle leaves the body's rim, given those of the two offsets,
    /// times the sine of the separation, which makes it smooth.
    pub fn separation_rate(&self, of_body_km_s: &Vector3<f64>, of_sun_km_s: &Vector3<f64>) -> f64 {
        let by_body = self.body.radius_gradient() - self.body.parallax(&self.sun);
        (by_body.dot(of_body_km_s) - self.sun.parallax(&self.body).dot(of_sun_km_s))
            * self.separation_rad.sin()
    }

    pub fn phase(&self) -> Phase {
        match self.edges_rad() {
            [(0.0..), _] => Phase::Clear,
            [_, (0.0..)] => Phase::Partial,
            _ => Phase::Central,
        }
    }

    /// The sunlight by the formula for `phase`, so that a step may overshoot that phase smoothly.
    pub fn sunlight(&self, phase: Phase) -> Sunlight {
        let (a, b, c) = (self.sun.radius_rad, self.body.radius_rad, self.separation_rad);
        // Four times the area of the triangle with sides a, b and c, by Heron's formula.
        let heron = ((a + b - c) * (c + a - b) * (c - a + b) * (a + b + c)).max(0.0).sqrt();
        // The half angles that the common chord spans at the centre of each disc.
        let (heron, at_sun, at_body) = match phase {
            Phase::Clear => return Sunlight::FULL,
            Phase::Partial => {
                (heron, heron.atan2(c * c + a * a - b * b), heron.atan2(c * c + b * b - a * a))
            }
            Phase::Central if b > a => return Sunlight { share: 0.0, ..Sunlight::FULL },
            Phase::Central => (0.0, 0.0, PI),
        };
        let whole = PI * a * a;
        let hidden = (a * a * at_sun + b * b * at_body - heron / 2.0) / whole;
        let mut growth = self.sun.radius_gradient() * (2.0 * a * (at_sun - PI * hidden))
            + self.body.radius_gradient() * (2.0 * b * at_body);
        if heron > 0.0 {
            growth -= (self.sun.parallax(&self.body) + self.body.parallax(&self.sun)) * (heron / c);
        }
        Sunlight { share: 1.0 - hidden, gradient_per_km: -growth / whole, ..Sunlight::FULL }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{seeded, slope};

    /// Behind the Moon, whose umbra ends 375,000 km from it.
    fn discs(position_km: Vector3<f64>) -> Discs {
        Discs::new(Body::Moon, &-position_km, &(Vector3::x() * -1.5e8 - position_km))
    }

    proptest! {
        #![proptest_config(seeded(64))]

        #[test]
        fn the_share_is_that_of_the_rays_that_get_through(r in [5e4..8e5, 0.0..2e3, 0.0..2e3]) {
            let discs = discs(r.into());
            let grid = || (-100..100).map(|k| (f64::from(k) + 0.5) / 100.0);
            let rays: Vec<_> = grid()
                .flat_map(|x| grid().map(move |y| (x, y)))
                .filter(|(x, y)| x * x + y * y < 1.0)
                .map(|(x, y)| (x * discs.sun.radius_rad, y * discs.sun.radius_rad))
                .map(|(x, y)| (x - discs.separation_rad).hypot(y) > discs.body.radius_rad)
                .collect();
            let counted = rays.iter().filter(|&&clear| clear).count() as f64 / rays.len() as f64;
            prop_assert!((discs.sunlight(discs.phase()).share - counted).abs() < 2e-3);
        }

        #[test]
        fn the_gradient_is_that_of_the_share(r in [5e4..8e5, 0.0..2e3, 0.0..2e3]) {
            let phase = discs(r.into()).phase();
            let expected = slope(|r| discs(r).sunlight(phase).share, r.into(), 0.02);
            let error = discs(r.into()).sunlight(phase).gradient_per_km - expected;
            prop_assert!(error.norm() < 1e-11, "{error} in {expected}");
        }
    }
}
