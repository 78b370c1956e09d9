//! Where the elements put the spacecraft, and its local frame.

use super::lanes::sin_cos;
use super::{Lanes, Sky, Vec3};
use crate::astro::Equinoctial;

/// The quantities that every force shares.
#[derive(Clone, Copy)]
pub(crate) struct Place<L = f64> {
    /// sin q
    pub sin: L,
    /// cos q
    pub cos: L,
    /// η = 1 + l cos q + m sin q
    pub eta: L,
    pub over_eta: L,
    /// ζ = l sin q − m cos q, which has the sign of the radial velocity.
    pub zeta: L,
    /// r = p/η
    pub radius: L,
    /// k = √(p/μ)
    pub k: L,
    /// d = 1 + n² + s²
    pub d: L,
    /// 2/d
    pub two_over_d: L,
    radial: Vec3<L>,
    transverse: Vec3<L>,
    normal: Vec3<L>,
}

impl<L: Lanes> Place<L> {
    #[inline(always)]
    pub fn new(x: &Equinoctial<L>, mu: L) -> Self {
        let (sin, cos) = sin_cos(x.L);
        Self::at_longitude(x, mu, sin, cos)
    }

    /// On the same orbit, at the longitude with this sine and cosine.
    #[inline(always)]
    pub fn at_longitude(x: &Equinoctial<L>, mu: L, sin: L, cos: L) -> Self {
        let eta = x.f.mul_add(cos, x.g.mul_add(sin, sin.splat(1.0)));
        let over_eta = eta.recip();
        let d = x.h.mul_add(x.h, x.k.mul_add(x.k, sin.splat(1.0)));
        let two_over_d = d.splat(2.0) / d;
        let (n, s) = (x.h * two_over_d, x.k * two_over_d);
        // The origin of longitude, and the direction 90° on from it.
        let f = Vec3::new(-(s * x.k) + 1.0, n * x.k, -s);
        let g = Vec3::new(f.y, -(n * x.h) + 1.0, n);
        Self {
            sin,
            cos,
            eta,
            over_eta,
            zeta: x.f.mul_add(sin, -(x.g * cos)),
            radius: x.p * over_eta,
            k: (x.p / mu).sqrt(),
            d,
            two_over_d,
            radial: f.mul_add(cos, g * sin),
            transverse: g.mul_add(cos, -(f * sin)),
            normal: Vec3::new(s, -n, two_over_d - 1.0),
        }
    }

    #[inline(always)]
    pub fn local(&self, vector: Vec3<L>) -> Vec3<L> {
        Vec3::new(self.radial.dot(vector), self.transverse.dot(vector), self.normal.dot(vector))
    }

    #[inline(always)]
    pub fn local_sky(&self, sky: &Sky<L>) -> Sky<L> {
        Sky { other: self.local(sky.other), sun: self.local(sky.sun) }
    }

    #[inline(always)]
    pub fn inertial(&self, local: Vec3<L>) -> Vec3<L> {
        self.radial.mul_add(local.x, self.transverse.mul_add(local.y, self.normal * local.z))
    }

    /// In the local frame.
    #[inline(always)]
    pub fn position(&self) -> Vec3<L> {
        Vec3 { x: self.radius, ..Vec3::zero(self.radius) }
    }

    /// In the local frame.
    #[inline(always)]
    pub fn velocity(&self) -> Vec3<L> {
        Vec3::new(self.zeta, self.eta, self.eta.splat(0.0)) * self.k.recip()
    }

    /// From the spacecraft to a point, both in the local frame.
    #[inline(always)]
    pub fn towards(&self, point: Vec3<L>) -> Vec3<L> {
        Vec3 { x: point.x - self.radius, ..point }
    }
}
