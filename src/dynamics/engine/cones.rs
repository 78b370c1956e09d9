//! The engine's net value E where cones limit the direction of its thrust.
//!
//! Thrust would point along w = −σ λ_v. It must lie within α of an axis a, which is the velocity's
//! direction or its opposite, and at least β from the Sun's direction s. By the maximum principle
//! it takes the allowed direction d with the greatest projection p = ŵ · d, and the engine is then
//! worth P p in place of P. With the cosines x = ŵ · a, y = ŵ · s and z = a · s:
//!
//! ```text
//! d is ŵ                   p = 1
//! d is on the axis's cone  p = x cos α + √(1 − x²) sin α
//! d is on the Sun's cone   p = y cos β + √(1 − y²) sin β
//! d is on both             p = x cos α + k w₁ + √(sin² α − k²) √(1 − x² − w₁²)
//!
//! k = (cos β − z cos α)/√(1 − z²)        w₁ = (y − x z)/√(1 − z²)
//! ```
//!
//! The thrust is ∂E/∂w, and the gradients of E over the velocity and the position drive the costates.
//!
//! Where two directions tie, p has a corner and the thrust jumps. Each corner is rounded over a
//! small angle, so that the integrator can follow it. That errs by the square of the angle.

use super::{Burn, Steering, Throttle, Thruster};
use crate::dynamics::lanes::Dual;
use crate::dynamics::perturbation::Acceleration;
use crate::dynamics::{Lanes, PhaseVector, Site, Sky, Vec3};

/// Keeps a root or a quotient finite, in single precision too.
const TINY: f64 = 1e-12;
/// The least rounding, which leaves the cosines enough digits to give a direction.
const SHARPEST_RAD: f64 = 1e-6;

/// The most that the corner between the two axes is rounded. A change of plane stays within a few
/// degrees of it all the way, and would gain a quarter of this share of the thrust for nothing.
const WIDEST_TIE_RAD: f64 = 0.01;
/// The least that it is, which the integrator can still follow.
const NARROWEST_TIE_RAD: f64 = 1e-7;

/// A function of x, y and z.
type OfCosines<L> = Dual<L, 3>;
/// A function of x, y and z, and of V and ρ as [`Thruster`] has them.
type OfAll<L> = Dual<L, 5>;

#[derive(Clone, Copy, Debug)]
struct HalfAngle {
    sin: f64,
    cos: f64,
}

/// A [`Steering`]'s cones, in the form that the Hamiltonian reads.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cones {
    steering: Steering,
    /// α
    track: Option<HalfAngle>,
    /// β
    sun: Option<HalfAngle>,
    /// The z at which an axis's thrust has faded away and at which it is whole, if the Sun's cone
    /// can cover that axis's.
    fade: Option<[f64; 2]>,
    rounding_rad: f64,
    /// The most that the corner between the two axes is rounded.
    widest_tie_rad: f64,
}

/// What limits the direction of thrust. It is a type, so that the equations for no limits are
/// compiled with no test for them.
pub(crate) trait Pointing: Copy {
    fn cones(&self) -> Option<&Cones>;
}

/// Thrust that may point anywhere.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Anywhere;

impl Pointing for Anywhere {
    #[inline(always)]
    fn cones(&self) -> Option<&Cones> {
        None
    }
}

impl Pointing for Option<Cones> {
    #[inline(always)]
    fn cones(&self) -> Option<&Cones> {
        self.as_ref()
    }
}

/// The vectors that the cones go by, in any one set of axes.
#[derive(Clone, Copy)]
pub(crate) struct Bearings<L> {
    /// w = −σ λ_v
    pub wanted: Vec3<L>,
    pub velocity: Vec3<L>,
    pub to_sun: Vec3<L>,
}

impl<L: Lanes> Bearings<L> {
    /// `primer` and `sky` are in the site's axes.
    #[inline(always)]
    pub fn new(site: &impl Site<L>, primer: Vec3<L>, sky: &Sky<L>, sign: f64) -> Self {
        let wanted = primer * primer.x.splat(-sign);
        Self { wanted, velocity: site.velocity(), to_sun: site.towards(sky.sun) }
    }
}

/// [`Bearings`] as unit vectors, with their cosines as the variables x, y and z.
struct Geometry<L> {
    wanted: Vec3<L>,
    track: Vec3<L>,
    sun: Vec3<L>,
    over_speed: L,
    over_sun_distance: L,
    cosines: [OfCosines<L>; 3],
}

/// What a fully available engine adds to the equations besides a thrust along the primer.
pub(crate) struct Deflection<L> {
    /// The rest of ∂E/∂w.
    aside: Vec3<L>,
    /// ∂E/∂v
    by_velocity: Vec3<L>,
    /// ∂E/∂r
    by_position: Vec3<L>,
}

impl<L: Lanes> Deflection<L> {
    /// The force whose term σ λ_v · a has the same effect on the flow, at the availability ν.
    #[inline(always)]
    pub(in crate::dynamics) fn as_force(&self, available: L, sign: L) -> Acceleration<L> {
        let factor = -(available * sign);
        Acceleration {
            value: self.aside * available,
            by_position: self.by_position * factor,
            by_velocity: Some(self.by_velocity * factor),
            by_mass: None,
        }
    }
}

/// Where the engine points at one instant.
pub(crate) struct Aim {
    pub direction: Vec3<f64>,
    /// The share of its thrust that the cones leave it.
    pub share: f64,
}

impl Cones {
    pub fn new(steering: Steering) -> Option<Self> {
        steering.has_cones().then(|| Self::rounded_over(steering, SHARPEST_RAD, WIDEST_TIE_RAD))
    }

    /// These cones, with their corners rounded over another angle.
    pub fn rounded(self, rounding_rad: f64) -> Self {
        Self::rounded_over(self.steering, rounding_rad.max(SHARPEST_RAD), self.widest_tie_rad)
    }

    /// These cones, with the corner between the two axes rounded over no more than this angle.
    pub fn with_widest_tie(self, angle_rad: f64) -> Self {
        Self { widest_tie_rad: angle_rad.clamp(NARROWEST_TIE_RAD, WIDEST_TIE_RAD), ..self }
    }

    #[inline(always)]
    fn tie_rad(&self) -> f64 {
        self.rounding_rad.min(self.widest_tie_rad)
    }

    fn rounded_over(steering: Steering, rounding_rad: f64, widest_tie_rad: f64) -> Self {
        let [track, sun] = [steering.max_off_track_deg, steering.sun_keep_out_deg]
            .map(|it| it.map(f64::to_radians));
        let fade = track.zip(sun).filter(|_| steering.may_stop_the_engine()).map(|(track, sun)| {
            // A wide rounding blurs the fade about its middle, and so takes as much of the thrust.
            let least = 0.5 * Steering::FADE_DEG.to_radians();
            let middle = sun - track + least;
            let half = rounding_rad.clamp(least, middle);
            [middle - half, (middle + half).min(std::f64::consts::PI)].map(f64::cos)
        });
        let [track, sun] =
            [track, sun].map(|it| it.map(|rad| HalfAngle { sin: rad.sin(), cos: rad.cos() }));
        Self { steering, track, sun, fade, rounding_rad, widest_tie_rad }
    }

    pub fn steering(&self) -> &Steering {
        &self.steering
    }

    /// The fully available engine, for a primer whose length is taken to be `length`. The burn's
    /// acceleration is the part along the primer.
    #[inline(never)]
    pub(in crate::dynamics) fn burn<L: Lanes>(
        &self,
        thruster: Thruster,
        point: &PhaseVector<L>,
        bearings: &Bearings<L>,
        length: L,
    ) -> (Burn<L>, Deflection<L>) {
        length.vectorize(
            #[inline(always)]
            || {
                let geometry = self.geometry(bearings, length);
                let net = self.net_value(thruster, point, &geometry, length);
                let [by_x, by_y, by_z, throttle, by_price] = net.slopes;
                let Geometry { wanted, track, sun, cosines: [x, y, z], .. } = geometry;
                let (x, y, z, over_length) = (x.value, y.value, z.value, length.recip());
                let mut burn = thruster.burn_at(point, length, net.value, throttle, -by_price);
                burn.acceleration = burn.acceleration - (x * by_x + y * by_y) * over_length;
                let deflection = Deflection {
                    aside: (track * by_x + sun * by_y) * over_length,
                    by_velocity: ((wanted - track * x) * by_x + (sun - track * z) * by_z)
                        * geometry.over_speed,
                    by_position: ((wanted - sun * y) * by_y + (track - sun * z) * by_z)
                        * -geometry.over_sun_distance,
                };
                (burn, deflection)
            },
        )
    }

    /// P p, by which the engine is switched. The fade does not switch it, as a shadow does not.
    #[inline(never)]
    pub fn useful_length<L: Lanes>(&self, bearings: &Bearings<L>) -> L {
        bearings.wanted.x.vectorize(
            #[inline(always)]
            || {
                let length = bearings.wanted.norm();
                self.best_projection(&self.geometry(bearings, length)).value * length
            },
        )
    }

    /// The direction and the share of the thrust, with no rounding.
    pub(in crate::dynamics) fn aim(
        &self,
        thruster: Thruster,
        point: &PhaseVector,
        bearings: &Bearings<f64>,
    ) -> Aim {
        let (sharp, length) = (self.rounded(0.0), bearings.wanted.norm());
        let Geometry { wanted, track, sun, cosines: [x, y, z], .. } =
            sharp.geometry(bearings, length);
        let (value, price) = thruster.value_and_price(point, length);
        let about = |[x, y, z]: [OfCosines<f64>; 3]| {
            let (p, fade) = (sharp.projection([x, y, z]), sharp.fade(z).value);
            let net = value * p.value - price;
            (p, fade, net, if net > 0.0 { fade * net } else { net })
        };
        let (fore, aft) = (about([x, y, z]), about([-x, y, -z]));
        let (p, fade, net, _) = if aft.3 > fore.3 { aft } else { fore };
        // ∂(P p)/∂w
        let [by_x, by_y, _] = p.slopes;
        let direction =
            wanted * (p.value - x.value * by_x - y.value * by_y) + track * by_x + sun * by_y;
        let is_stopped = self.steering.may_stop_the_engine() && net <= 0.0;
        // At its own switch the net value is zero but for rounding, and the switch decides.
        let is_switched = thruster.throttle == Throttle::Switched;
        Aim {
            direction: direction * direction.norm().recip(),
            share: if is_stopped && !is_switched { 0.0 } else { fade },
        }
    }

    #[inline(always)]
    fn geometry<L: Lanes>(&self, bearings: &Bearings<L>, length: L) -> Geometry<L> {
        let over_speed = bearings.velocity.norm().recip();
        // A model that has no use for the Sun puts it nowhere.
        let over_sun_distance =
            if self.sun.is_some() { bearings.to_sun.norm().recip() } else { length.splat(0.0) };
        let (wanted, track, sun) = (
            bearings.wanted * length.recip(),
            bearings.velocity * over_speed,
            bearings.to_sun * over_sun_distance,
        );
        let cosines = [
            Dual::variable(wanted.dot(track), 0),
            Dual::variable(wanted.dot(sun), 1),
            Dual::variable(track.dot(sun), 2),
        ];
        Geometry { wanted, track, sun, over_speed, over_sun_distance, cosines }
    }

    /// E. If the engine may have to stop, it is the greater of what each axis's cone has left.
    #[inline(always)]
    fn net_value<L: Lanes>(
        &self,
        thruster: Thruster,
        point: &PhaseVector<L>,
        geometry: &Geometry<L>,
        length: L,
    ) -> OfAll<L> {
        if !self.steering.may_stop_the_engine() {
            return throttled(thruster, point, length, self.best_projection(geometry));
        }
        let [x, y, z] = geometry.cosines;
        let value = OfAll::variable(thruster.value_and_price(point, length).0, 3);
        let (zero, width) = (value.splat(0.0), value * self.tie_rad());
        let mut nets = [zero; 2];
        for (net, cosines) in nets.iter_mut().zip([[x, y, z], [-x, y, -z]]) {
            let (p, fade) = (self.projection(cosines), widened(self.fade(cosines[2])));
            *net = match thruster.throttle {
                Throttle::Full => {
                    fade * rounded_max(throttled(thruster, point, length, p), zero, width)
                }
                // This law is even in the thrust's value.
                Throttle::Smoothed(_) => fade * throttled(thruster, point, length, p.at_least(0.0)),
                // The integrator holds the engine on a little past its switch.
                Throttle::Switched => {
                    let whole = throttled(thruster, point, length, p);
                    Dual::if_below(zero.value, whole.value, fade * whole, whole)
                }
            };
            if self.track.is_none() {
                return *net;
            }
        }
        let [fore, aft] = nets;
        // Two axes that are both worth nothing must not be rounded up to something.
        let width = match thruster.throttle {
            Throttle::Switched => width,
            _ => (fore + aft) * self.tie_rad(),
        };
        rounded_max(fore, aft, width)
    }

    /// The greater p of the two axes.
    #[inline(always)]
    fn best_projection<L: Lanes>(&self, geometry: &Geometry<L>) -> OfCosines<L> {
        let [x, y, z] = geometry.cosines;
        let Some(track) = self.track else { return self.projection([x, y, z]) };
        if self.sun.is_none() {
            return self.projection([rounded_root(x * x, x.splat(0.5 * self.tie_rad())), y, z]);
        }
        let (fore, aft) = (self.projection([x, y, z]), self.projection([-x, y, -z]));
        rounded_max(fore, aft, x.splat(self.tie_rad() * track.cos))
    }

    /// p for one axis. Where the Sun's cone covers the axis's, d is taken as far from the Sun as it can be.
    #[inline(always)]
    fn projection<L: Lanes>(&self, [x, y, z]: [OfCosines<L>; 3]) -> OfCosines<L> {
        let (one, like) = (x.splat(1.0), x.value);
        // p on the axis's cone or within it, and the cosine of that direction from the Sun.
        let (mut by_track, mut from_sun) = (one, y.value);
        if let Some(track) = self.track {
            let (on_cone, cosine) = self.onto(track, x, y.value, z.value);
            by_track = Dual::if_below(x.value, like.splat(track.cos), on_cone, one);
            from_sun = x.value.if_below(like.splat(track.cos), cosine, y.value);
        }
        let Some(sun) = self.sun else { return by_track };
        let edge = like.splat(sun.cos);
        if !edge.any_below(from_sun) {
            return by_track;
        }
        let (mut by_sun, from_axis) = self.onto(sun, y, x.value, z.value);
        if let Some(track) = self.track {
            let corner = self.on_both(track, sun, [x, y, z]);
            by_sun = Dual::if_below(from_axis, like.splat(track.cos), corner, by_sun);
            by_sun = Dual::if_below(edge, y.value, by_sun, corner);
        }
        Dual::if_below(edge, from_sun, by_sun, by_track)
    }

    /// p on a cone from whose axis ŵ has the cosine `own`, and the cosine of that direction from the
    /// other axis, from which ŵ has the cosine `other`.
    #[inline(always)]
    fn onto<L: Lanes>(
        &self,
        cone: HalfAngle,
        own: OfCosines<L>,
        other: L,
        z: L,
    ) -> (OfCosines<L>, L) {
        let sine = rounded_root(-(own * own) + 1.0, own.splat(self.rounding_rad.min(cone.sin)));
        let from_other = z * cone.cos + (other - own.value * z) / sine.value * cone.sin;
        (own * cone.cos + sine * cone.sin, from_other)
    }

    /// p at the nearer of the two directions that lie on both cones.
    #[inline(always)]
    fn on_both<L: Lanes>(
        &self,
        track: HalfAngle,
        sun: HalfAngle,
        [x, y, z]: [OfCosines<L>; 3],
    ) -> OfCosines<L> {
        let over_sine = (-(z * z) + 1.0).at_least(TINY).sqrt().recip();
        let k = ((z * -track.cos + sun.cos) * over_sine).at_least(-track.sin).at_most(track.sin);
        let w1 = (y - x * z) * over_sine;
        // The two directions part as a square root, whose slope is kept finite.
        let (squared, width) = (-(k * k) + track.sin * track.sin, x.splat(self.rounding_rad));
        let apart = squared * rounded_root(squared, width * track.sin).recip();
        x * track.cos + k * w1 + apart * rounded_root(-(x * x + w1 * w1) + 1.0, width)
    }

    /// The share of the thrust that is left about an axis with the cosine z from the Sun.
    #[inline(always)]
    fn fade<L: Lanes>(&self, z: OfCosines<L>) -> OfCosines<L> {
        let Some([none, whole]) = self.fade else { return z.splat(1.0) };
        let t = ((z + -none) * (whole - none).recip()).at_least(0.0).at_most(1.0);
        t * t * (t * -2.0 + 3.0)
    }
}

/// E(V p, ρ), under the law of the throttle.
#[inline(always)]
fn throttled<L: Lanes>(
    thruster: Thruster,
    point: &PhaseVector<L>,
    length: L,
    p: OfCosines<L>,
) -> OfAll<L> {
    let Burn { net_value, throttle, flow, .. } = thruster.burn(point, length * p.value);
    let (by_p, [x, y, z]) = (throttle * thruster.value_and_price(point, length).0, p.slopes);
    Dual { value: net_value, slopes: [x * by_p, y * by_p, z * by_p, throttle * p.value, -flow] }
}

#[inline(always)]
fn widened<L: Lanes>(Dual { value, slopes: [x, y, z] }: OfCosines<L>) -> OfAll<L> {
    Dual { value, slopes: [x, y, z, value.splat(0.0), value.splat(0.0)] }
}

/// √q, or below a width ε the parabola (q + ε²)/(2ε) that meets it smoothly.
#[inline(always)]
fn rounded_root<L: Lanes, const N: usize>(q: Dual<L, N>, width: Dual<L, N>) -> Dual<L, N> {
    let width = width.at_least(TINY);
    let parabola = (q * width.recip() + width) * 0.5;
    Dual::if_below(q.value, width.value * width.value, parabola, q.sqrt())
}

/// max(a, b) = (a + b + |a − b|)/2, rounded where the two are within `width`.
#[inline(always)]
fn rounded_max<L: Lanes, const N: usize>(
    a: Dual<L, N>,
    b: Dual<L, N>,
    width: Dual<L, N>,
) -> Dual<L, N> {
    (a + b + rounded_root((a - b) * (a - b), width)) * 0.5
}
