//! Where the spacecraft is, and the axes in which forces on it are summed.

use super::engine::Light;
use super::lanes::sin_cos;
use super::{Axes, Cartesian, Centre, Lanes, Sky, Vec3};
use crate::astro::Equinoctial;

/// The spacecraft in some axes that do not turn during the instant.
///
/// A force is written once over this trait. Elements give it the radial, transverse and normal
/// axes, where most components of the position are zero; Cartesian coordinates give the centre's.
pub(crate) trait Site<L: Lanes> {
    fn position(&self) -> Vec3<L>;
    fn velocity(&self) -> Vec3<L>;
    /// The unit position r̂, and 1/r.
    fn up_and_over_radius(&self) -> (Vec3<L>, L);
    /// The vector from the spacecraft to a point, both in the site's axes.
    fn towards(&self, point: Vec3<L>) -> Vec3<L>;
    /// Takes a vector from the centre's element axes to the site's.
    fn local(&self, vector: Vec3<L>) -> Vec3<L>;
    /// The light behind the centre's [blurred](Light::blurred) shadow, which only an orbit has.
    fn blurred_light(&self, centre: &Centre<L>, sun: Vec3<L>) -> Light<L>;

    #[inline(always)]
    fn local_sky(&self, sky: &Sky<L>) -> Sky<L> {
        let mut local = Sky { other: self.local(sky.other), sun: self.local(sky.sun), axes: None };
        if let Some(Axes { meridian, pole }) = sky.axes {
            local.axes = Some(Axes { meridian: self.local(meridian), pole: self.local(pole) });
        }
        local
    }
}

/// The point of an orbit that its elements give, with the radial, transverse and normal axes there.
#[derive(Clone, Copy)]
pub(crate) struct Place<L = f64> {
    /// sin L
    pub sin: L,
    /// cos L
    pub cos: L,
    /// w = 1 + f cos L + g sin L
    pub w: L,
    /// 1/w
    pub over_w: L,
    /// ζ = f sin L − g cos L = −∂w/∂L, which has the sign of the radial velocity.
    pub zeta: L,
    /// r = p/w
    pub radius: L,
    /// 1/p
    pub over_p: L,
    /// κ = √(p/μ)
    pub kappa: L,
    /// s² = 1 + h² + k²
    pub s2: L,
    /// 2/s²
    pub two_over_s2: L,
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

    /// The point of the orbit `x` at the true longitude with this sine and cosine.
    #[inline(always)]
    pub fn at_longitude(x: &Equinoctial<L>, mu: L, sin: L, cos: L) -> Self {
        let w = x.f.mul_add(cos, x.g.mul_add(sin, sin.splat(1.0)));
        let over_w = w.recip();
        let s2 = x.h.mul_add(x.h, x.k.mul_add(x.k, sin.splat(1.0)));
        let two_over_s2 = s2.splat(2.0) / s2;
        // sin i cos Ω and sin i sin Ω
        let (node_x, node_y) = (x.h * two_over_s2, x.k * two_over_s2);
        // The equinoctial frame: the origin of longitude, and the direction 90° on from it.
        let f_axis = Vec3::new(-(node_y * x.k) + 1.0, node_x * x.k, -node_y);
        let g_axis = Vec3::new(f_axis.y, -(node_x * x.h) + 1.0, node_x);
        Self {
            sin,
            cos,
            w,
            over_w,
            zeta: x.f.mul_add(sin, -(x.g * cos)),
            radius: x.p * over_w,
            over_p: x.p.recip(),
            kappa: (x.p / mu).sqrt(),
            s2,
            two_over_s2,
            radial: f_axis.mul_add(cos, g_axis * sin),
            transverse: g_axis.mul_add(cos, -(f_axis * sin)),
            normal: Vec3::new(node_y, -node_x, two_over_s2 - 1.0),
        }
    }

    /// The inverse of [`Site::local`].
    #[inline(always)]
    pub fn inertial(&self, local: Vec3<L>) -> Vec3<L> {
        self.radial.mul_add(local.x, self.transverse.mul_add(local.y, self.normal * local.z))
    }

    /// Takes a gradient over position and velocity in the local axes, such as a pair of costates,
    /// to one over the elements `x` of this place: (∂r/∂x)ᵀ λ_r + (∂v/∂x)ᵀ λ_v.
    #[inline(always)]
    pub fn gradient_in_elements(&self, x: &Equinoctial<L>, local: Cartesian<L>) -> Equinoctial<L> {
        let Cartesian { position: by_r, velocity: by_v } = local;
        let Self { sin, cos, w, zeta, radius, kappa, two_over_s2, .. } = *self;
        // h, k and L turn the whole state, so their parts come from one torque.
        let torque = self.position().cross(by_r) + self.velocity().cross(by_v);
        let outward = by_r.x * radius / w;
        Equinoctial {
            p: (by_r.x * radius - by_v.dot(self.velocity()) * 0.5) / x.p,
            f: -outward * cos + (by_v.x * sin + by_v.y * cos) / kappa,
            g: -outward * sin + (by_v.y * sin - by_v.x * cos) / kappa,
            h: two_over_s2 * (torque.x * cos - torque.y * sin + x.k * torque.z),
            k: two_over_s2 * (torque.x * sin + torque.y * cos - x.h * torque.z),
            L: torque.z + outward * zeta + (by_v.x * (w - 1.0) - by_v.y * zeta) / kappa,
        }
    }
}

impl<L: Lanes> Site<L> for Place<L> {
    #[inline(always)]
    fn position(&self) -> Vec3<L> {
        Vec3 { x: self.radius, ..Vec3::zero(self.radius) }
    }

    #[inline(always)]
    fn velocity(&self) -> Vec3<L> {
        Vec3::new(self.zeta, self.w, self.w.splat(0.0)) * self.kappa.recip()
    }

    #[inline(always)]
    fn up_and_over_radius(&self) -> (Vec3<L>, L) {
        (Vec3 { x: self.radius.splat(1.0), ..Vec3::zero(self.radius) }, self.w * self.over_p)
    }

    #[inline(always)]
    fn towards(&self, point: Vec3<L>) -> Vec3<L> {
        Vec3 { x: point.x - self.radius, ..point }
    }

    #[inline(always)]
    fn local(&self, vector: Vec3<L>) -> Vec3<L> {
        Vec3::new(self.radial.dot(vector), self.transverse.dot(vector), self.normal.dot(vector))
    }

    #[inline(always)]
    fn blurred_light(&self, centre: &Centre<L>, sun: Vec3<L>) -> Light<L> {
        Light::blurred(self, centre, sun, 0.0).0
    }
}

impl<L: Lanes> Site<L> for Cartesian<L> {
    #[inline(always)]
    fn position(&self) -> Vec3<L> {
        self.position
    }

    #[inline(always)]
    fn velocity(&self) -> Vec3<L> {
        self.velocity
    }

    #[inline(always)]
    fn up_and_over_radius(&self) -> (Vec3<L>, L) {
        let over_r = self.position.norm().recip();
        (self.position * over_r, over_r)
    }

    #[inline(always)]
    fn towards(&self, point: Vec3<L>) -> Vec3<L> {
        point - self.position
    }

    #[inline(always)]
    fn local(&self, vector: Vec3<L>) -> Vec3<L> {
        vector
    }

    #[inline(always)]
    fn blurred_light(&self, _: &Centre<L>, sun: Vec3<L>) -> Light<L> {
        Light::full(sun.x)
    }
}
