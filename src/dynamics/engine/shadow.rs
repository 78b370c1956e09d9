//! The share of the Sun that the Earth and the Moon leave in view.

use std::f64::consts::FRAC_1_PI;

use crate::astro::SUN_RADIUS_KM;
use crate::astro::units::LENGTH_KM;
use crate::dynamics::lanes::{arc, sin_cos};
use crate::dynamics::{Centre, Lanes, Place, Sky, Vec3};

const SUN_RADIUS: f64 = SUN_RADIUS_KM / LENGTH_KM;

/// The visible share of the Sun's disc, and its gradient over position in the axes of the sky that
/// it was found from.
#[derive(Clone, Copy)]
pub(crate) struct Light<L> {
    pub share: L,
    pub gradient: Vec3<L>,
}

impl<L: Lanes> Light<L> {
    #[inline(always)]
    pub fn full(like: L) -> Self {
        Self { share: like.splat(1.0), gradient: Vec3::zero(like) }
    }

    /// The light behind both bodies, in the conical geometry.
    #[inline(always)]
    pub fn conical(position: Vec3<L>, centre: &Centre<L>, sky: &Sky<L>) -> Self {
        let mut light = Self::full(position.x);
        for sight in &Sight::of_both(position, centre, sky) {
            if sight.any_near() {
                let left = sight.light();
                light.gradient = light.gradient.mul_add(left.share, left.gradient * light.share);
                light.share = light.share * left.share;
            }
        }
        light
    }

    /// The light behind the centre, fading smoothly over a band that a coarse quadrature can
    /// resolve. The wait for a restart widens the body by half the angle flown meanwhile, which
    /// depends on p; the second value is the light's derivative over p for that.
    #[inline(always)]
    pub fn blurred(place: &Place<L>, centre: &Centre<L>, sun: Vec3<L>, wait: f64) -> (Self, L) {
        let (zero, one) = (sun.x.splat(0.0), sun.x.splat(1.0));
        let over_r = place.w * place.over_p;
        let sun = sun * sun.norm().recip();
        let sin_b = centre.radius * over_r;
        let cos_b = (one - sin_b * sin_b).max(one * 1e-3).sqrt();
        // The cosine of the rim's angle, and its slopes over ln r and ln p.
        let (mut rim, mut rim_by_radius, mut rim_by_p) = (cos_b, sin_b * sin_b / cos_b, zero);
        if wait > 0.0 {
            let widening = place.w * over_r / place.kappa * (0.5 * wait);
            let (sin, cos) = sin_cos(widening);
            let sin_rim = sin_b * cos + cos_b * sin;
            rim = cos_b * cos - sin_b * sin;
            rim_by_radius = sin_rim * (sin_b / cos_b + widening * 2.0);
            rim_by_p = sin_rim * widening * -0.5;
        }
        // z runs from −1 to 1 across the band, which is even in the cosine of the Sun's angle.
        let over_width = (sin_b * sin_b * (sin_b * -0.35 + 0.7)).recip();
        let z = (sun.x + rim) * over_width;
        let z = z.if_below(one, z, one).max(-one);
        let slope = (one - z * z).max(zero);
        let slope = slope * slope * (15.0 / 16.0);
        let by_radius =
            rim_by_radius * over_width + z * sin_b * sin_b * (sin_b * -1.05 + 1.4) * over_width;
        let light = Self {
            share: (z * z).polynomial(&[15.0 / 16.0, -10.0 / 16.0, 3.0 / 16.0]) * z + 0.5,
            gradient: Vec3::new(by_radius, sun.y * over_width, sun.z * over_width)
                * (slope * over_r),
        };
        (light, slope * over_width * rim_by_p * over_r * place.over_w)
    }
}

/// A body and the Sun as the spacecraft sees them.
pub(crate) struct Sight<L> {
    pub to_body: Vec3<L>,
    pub over_body_distance: L,
    to_sun: Vec3<L>,
    over_sun_distance: L,
    sin_body: L,
}

impl<L: Lanes> Sight<L> {
    /// The sight of the centre, and then that of the other body.
    #[inline(always)]
    pub fn of_both(position: Vec3<L>, centre: &Centre<L>, sky: &Sky<L>) -> [Self; 2] {
        let sun = sky.sun - position;
        [
            Self::new(-position, centre.radius, sun),
            Self::new(sky.other - position, centre.other_radius, sun),
        ]
    }

    #[inline(always)]
    pub(super) fn new(body: Vec3<L>, radius: L, sun: Vec3<L>) -> Self {
        let (over_body_distance, over_sun_distance) = (body.norm().recip(), sun.norm().recip());
        Self {
            to_body: body * over_body_distance,
            over_body_distance,
            to_sun: sun * over_sun_distance,
            over_sun_distance,
            sin_body: radius * over_body_distance,
        }
    }

    #[inline(always)]
    fn cos_body(&self) -> L {
        (-(self.sin_body * self.sin_body) + 1.0).max(self.sin_body.splat(1e-6)).sqrt()
    }

    /// A cheap test that passes wherever the discs may touch.
    #[inline(always)]
    pub(super) fn any_near(&self) -> bool {
        self.sin_body.splat(0.0).any_below(self.nearness())
    }

    /// A measure that is positive wherever the discs may touch.
    #[inline(always)]
    pub(super) fn nearness(&self) -> L {
        let sun = self.over_sun_distance * (1.01 * SUN_RADIUS);
        let touching = self.cos_body() - sun * (self.sin_body + sun);
        self.to_body.dot(self.to_sun) - touching
    }

    /// The light that the body leaves. Well inside the umbra that needs no angles, which are dear.
    #[inline(always)]
    pub(super) fn light(&self) -> Light<L> {
        let (zero, sun) = (self.sin_body.splat(0.0), self.over_sun_distance * (1.01 * SUN_RADIUS));
        // With the symbols of [`Discs`], this is positive only where cos c > cos(b − a).
        let depth = self.to_body.dot(self.to_sun) - self.sin_body.mul_add(sun, self.cos_body());
        let Light { share, gradient } = match zero.any_below(self.nearness().min(-depth)) {
            true => Discs::new(self).light(),
            false => Light::full(zero),
        };
        let outside = zero.if_below(depth, zero, zero + 1.0);
        Light { share: share * outside, gradient: gradient * outside }
    }

    /// The rate of the angle from the body's rim to the Sun's middle, given those of the vectors to
    /// both. It is scaled by the sine of their separation, which keeps it smooth as they cross.
    #[inline(always)]
    pub(super) fn separation_rate(&self, of_body: Vec3<L>, of_sun: Vec3<L>) -> L {
        let Self { to_body, over_body_distance, to_sun, over_sun_distance, sin_body } = *self;
        let (sin, cos) = (to_body.cross(to_sun).norm(), to_body.dot(to_sun));
        let by_body = to_body.mul_add(cos + sin * sin_body / self.cos_body(), -to_sun);
        by_body.dot(of_body) * over_body_distance
            + to_sun.mul_add(cos, -to_body).dot(of_sun) * over_sun_distance
    }
}

impl Sight<f64> {
    /// The share of the Sun's disc that the body leaves in view, for reporting. It is exactly 0
    /// in the umbra, where the inner loop's one formula leaves a rounding error.
    pub fn visible_share(&self) -> f64 {
        if !self.any_near() {
            return 1.0;
        }
        let discs = Discs::new(self);
        let is_total = discs.apart.value <= discs.body.value - discs.sun.value;
        if is_total { 0.0 } else { discs.light().share.clamp(0.0, 1.0) }
    }
}

/// An angle, and its gradients over the vectors from the spacecraft to the body and to the Sun.
#[derive(Clone, Copy)]
pub(crate) struct Angle<L> {
    pub value: L,
    by_body: Vec3<L>,
    by_sun: Vec3<L>,
}

impl<L: Lanes> Angle<L> {
    /// The angle's rate, given the rates of the two vectors.
    #[inline(always)]
    pub fn rate(&self, of_body: Vec3<L>, of_sun: Vec3<L>) -> L {
        self.by_body.dot(of_body) + self.by_sun.dot(of_sun)
    }

    #[inline(always)]
    fn by_position(&self) -> Vec3<L> {
        -(self.by_body + self.by_sun)
    }
}

/// The two discs on the sky.
pub(crate) struct Discs<L> {
    /// a: the Sun's angular radius.
    pub sun: Angle<L>,
    /// b: the body's angular radius.
    pub body: Angle<L>,
    /// c: the angle between their middles.
    pub apart: Angle<L>,
    pub cot_apart: L,
}

impl<L: Lanes> Discs<L> {
    #[inline(always)]
    pub fn new(sight: &Sight<L>) -> Self {
        let Sight { to_body, over_body_distance, to_sun, over_sun_distance, sin_body } = *sight;
        let zero = Vec3::zero(sin_body);
        let cos_body = sight.cos_body();
        let body = Angle {
            value: arc(sin_body, cos_body),
            by_body: to_body * -(sin_body / cos_body * over_body_distance),
            by_sun: zero,
        };
        let sin_sun = over_sun_distance * SUN_RADIUS;
        let square = sin_sun * sin_sun;
        let sun = Angle {
            value: square.polynomial(&[1.0, 1.0 / 6.0, 0.075]) * sin_sun,
            by_body: zero,
            by_sun: to_sun * -((square * 0.5 + 1.0) * sin_sun * over_sun_distance),
        };
        let (sin, cos) = (to_body.cross(to_sun).norm() + 1e-14, to_body.dot(to_sun));
        let over_sin = sin.recip();
        let apart = Angle {
            value: arc(sin, cos),
            by_body: to_body.mul_add(cos, -to_sun) * (over_sin * over_body_distance),
            by_sun: to_sun.mul_add(cos, -to_body) * (over_sin * over_sun_distance),
        };
        Self { sun, body, apart, cot_apart: cos * over_sin }
    }

    /// The light, from the area that the discs share (Montenbruck and Gill, 2000, §3.4.2):
    ///
    /// ```text
    /// light = 1 − (a² α + b² β − c y)/(π a²)
    /// ```
    ///
    /// α and β are the half angles that the common chord, of length 2y, spans in each disc.
    /// Clamping y makes one formula serve for no eclipse and for partial, annular and total ones.
    #[inline(always)]
    fn light(&self) -> Light<L> {
        let (a, b, c) = (self.sun.value, self.body.value, self.apart.value);
        // The rims cross at (x, ±y) from the middle of the Sun.
        let x = ((c - b) * (c + b) + a * a) / (c * 2.0);
        let y = ((a - x) * (a + x)).max(a.splat(0.0)).sqrt();
        let (alpha, beta) = (arc(y, x), arc(y, c - x));
        let hidden = a * a * alpha + b * b * beta - c * y;
        let over_disc = (a * a).recip() * FRAC_1_PI;
        let by_a = hidden / a - a * alpha;
        let gradient = self.apart.by_position() * y - self.body.by_position() * (b * beta)
            + self.sun.by_position() * by_a;
        Light { share: -(hidden * over_disc) + 1.0, gradient: gradient * (over_disc * 2.0) }
    }
}
