//! The wait after an eclipse: thrust follows the least sunlight of the last few minutes.
//!
//! The engine is off through the wait, so the osculating orbit tells where the spacecraft was. That
//! makes the thrust a function of the present state, with a true gradient, in either direction of
//! flight and from any node. A timer would be none of these.

use super::Sight;
use crate::dynamics::{Cartesian, Centre, Lanes, Site, Sky, Vec3};

/// The most iterations of Laguerre's method on Kepler's equation.
const KEPLER_ITERATIONS: usize = 4;
/// The most iterations of the secant method on the deepest moment of an eclipse.
const SECANT_ITERATIONS: usize = 6;
/// Both methods stop within this share of the wait.
const EXACT: f64 = 1e-13;
/// The terms of Stumpff's series, which are enough for a third of a revolution.
const TERMS: usize = 10;

/// The osculating orbit and the sky over the last `wait`, in one set of axes that do not turn.
pub(crate) struct Lookback<L> {
    position: Vec3<L>,
    velocity: Vec3<L>,
    mu: L,
    radius: L,
    /// r · v
    r_dot_v: L,
    /// β = μ/a
    beta: L,
    wait: f64,
    /// The centre and the other body, each with its radius.
    casters: [(Mover<L>, L); 2],
    sun: Mover<L>,
}

#[derive(Clone, Copy)]
struct Mover<L> {
    position: Vec3<L>,
    velocity: Vec3<L>,
}

/// A point of the osculating orbit.
#[derive(Clone, Copy)]
struct Past<L> {
    /// The universal anomaly, with dt = r ds. It and the time are zero now, and negative before.
    anomaly: L,
    time: L,
    /// Stiefel's G₀ to G₅.
    g: [L; 6],
    radius: L,
}

/// A body and the Sun from a point of that orbit, and the rates of the vectors to them.
pub(crate) struct Vantage<L> {
    pub sight: Sight<L>,
    pub of_body: Vec3<L>,
    pub of_sun: Vec3<L>,
    past: Past<L>,
}

/// The share of its thrust that the wait leaves the engine, and the gradient of that.
pub(crate) struct Readiness<L> {
    pub share: L,
    pub gradient: Cartesian<L>,
}

impl<L: Lanes> Lookback<L> {
    /// Works in the site's axes. `skies` are the present one and the one of `wait` ago, in the
    /// centre's.
    #[inline(always)]
    pub fn new(site: &impl Site<L>, centre: &Centre<L>, skies: [Sky<L>; 2], wait: f64) -> Self {
        let (position, velocity) = (site.position(), site.velocity());
        let (now, then) = (site.local_sky(&skies[0]), site.local_sky(&skies[1]));
        let (radius, zero, rate) =
            (position.norm(), Vec3::zero(centre.mu), centre.mu.splat(1.0 / wait));
        let other = Mover { position: now.other, velocity: (now.other - then.other) * rate };
        Self {
            position,
            velocity,
            mu: centre.mu,
            radius,
            r_dot_v: position.dot(velocity),
            beta: centre.mu * 2.0 / radius - velocity.dot(velocity),
            wait,
            casters: [
                (Mover { position: zero, velocity: zero }, centre.radius),
                (other, centre.other_radius),
            ],
            sun: Mover { position: now.sun, velocity: (now.sun - then.sun) * rate },
        }
    }

    #[inline(always)]
    pub fn readiness(&self) -> Readiness<L> {
        let (mut share, zero) = (self.mu.splat(1.0), Vec3::zero(self.mu));
        let mut gradient = Cartesian { position: zero, velocity: zero };
        for caster in 0..2 {
            if !self.is_within_reach(caster) {
                continue;
            }
            let Vantage { sight, past, .. } = self.deepest(caster, &self.oldest());
            if sight.any_near() {
                let light = sight.light();
                let own = self.carried_forward(&past, light.gradient * share);
                gradient.position = gradient.position.mul_add(light.share, own.position);
                gradient.velocity = gradient.velocity.mul_add(light.share, own.velocity);
                share = share * light.share;
            }
        }
        Readiness { share, gradient }
    }

    /// The view from where the shadow of the centre (0) or of the other body (1) was deepest.
    #[inline(always)]
    pub fn vantage(&self, caster: usize) -> Vantage<L> {
        self.deepest(caster, &self.oldest())
    }

    /// How long a vantage stays where it is, as the flight goes on in this direction of time.
    #[inline(always)]
    pub fn hold(&self, vantage: &Vantage<L>, sign: f64) -> L {
        let (ago, zero) = (-vantage.past.time, self.mu.splat(0.0));
        let left = -ago + self.wait;
        (zero + 1e-6 * self.wait * self.wait).if_below(
            ago * left,
            if sign > 0.0 { left } else { ago },
            zero,
        )
    }

    /// How many times faster the orbit turned at a vantage than it does now.
    #[inline(always)]
    pub fn angular_rate_ratio(&self, vantage: &Vantage<L>) -> L {
        let ratio = self.radius / vantage.past.radius;
        ratio * ratio
    }

    /// A cheap test that passes wherever the spacecraft may have been in this shadow.
    #[inline(always)]
    fn is_within_reach(&self, caster: usize) -> bool {
        let (body, radius) = self.casters[caster];
        let fastest = (self.velocity.dot(self.velocity) + self.mu * 2.0 / self.casters[0].1).sqrt();
        let widened = (fastest + body.velocity.norm()) * self.wait + radius;
        let to_body = body.position - self.position;
        to_body.dot(to_body).any_below(widened * widened)
            || Sight::new(to_body, widened, self.sun.position - self.position).any_near()
    }

    #[inline(always)]
    fn past(&self, anomaly: L) -> Past<L> {
        let (one, square) = (anomaly.splat(1.0), anomaly * anomaly);
        let z = -(self.beta * square);
        let (mut c4, mut c5) = (one, one);
        for term in (1..TERMS).rev() {
            let n = 2.0 * term as f64 + 4.0;
            c4 = c4.mul_add(z * (1.0 / (n * (n - 1.0))), one);
            c5 = c5.mul_add(z * (1.0 / (n * (n + 1.0))), one);
        }
        let g4 = square * square * c4 * (1.0 / 24.0);
        let g5 = square * square * anomaly * c5 * (1.0 / 120.0);
        let g3 = square * anomaly * (1.0 / 6.0) - self.beta * g5;
        let g2 = square * 0.5 - self.beta * g4;
        let (g1, g0) = (anomaly - self.beta * g3, one - self.beta * g2);
        Past {
            anomaly,
            time: self.radius * g1 + self.r_dot_v * g2 + self.mu * g3,
            g: [g0, g1, g2, g3, g4, g5],
            radius: self.radius * g0 + self.r_dot_v * g1 + self.mu * g2,
        }
    }

    #[inline(always)]
    fn present(&self) -> Past<L> {
        let (zero, one) = (self.mu.splat(0.0), self.mu.splat(1.0));
        Past {
            anomaly: zero,
            time: zero,
            g: [one, zero, zero, zero, zero, zero],
            radius: self.radius,
        }
    }

    /// The point of `wait` ago.
    #[inline(always)]
    fn oldest(&self) -> Past<L> {
        let mut past = self.past(self.radius.recip() * -self.wait);
        for _ in 0..KEPLER_ITERATIONS {
            let Past { anomaly, time, g, radius } = past;
            let bend = self.r_dot_v * g[0] + (self.mu - self.beta * self.radius) * g[1];
            let late = time + self.wait;
            if !late.splat(EXACT * self.wait).any_below(late.abs()) {
                break;
            }
            let root = (radius * radius * 16.0 - late * bend * 20.0).abs().sqrt();
            past = self.past(anomaly - late * 5.0 / (radius + root));
        }
        past
    }

    /// The spacecraft at a past point, and Lagrange's coefficients 1 − f and g.
    #[inline(always)]
    fn spacecraft(&self, past: &Past<L>) -> (Mover<L>, L, L) {
        let (fall, g) = (self.mu * past.g[2] / self.radius, past.time - self.mu * past.g[3]);
        let potential = -(self.mu / past.radius);
        let position = self.position.mul_add(-fall + 1.0, self.velocity * g);
        let velocity = (self.position).mul_add(
            potential * past.g[1] / self.radius,
            self.velocity * (potential * past.g[2] + 1.0),
        );
        (Mover { position, velocity }, fall, g)
    }

    #[inline(always)]
    fn seen(&self, caster: usize, past: &Past<L>) -> Vantage<L> {
        let ((craft, ..), (body, radius)) = (self.spacecraft(past), self.casters[caster]);
        let to_body = body.velocity.mul_add(past.time, body.position) - craft.position;
        let to_sun = self.sun.velocity.mul_add(past.time, self.sun.position) - craft.position;
        Vantage {
            sight: Sight::new(to_body, radius, to_sun),
            of_body: body.velocity - craft.velocity,
            of_sun: self.sun.velocity - craft.velocity,
            past: *past,
        }
    }

    /// The darkest view within the wait: the present one on the way into a shadow, then its deepest
    /// moment while that is recent enough, and then the oldest.
    #[inline(always)]
    fn deepest(&self, caster: usize, oldest: &Past<L>) -> Vantage<L> {
        let zero = self.mu.splat(0.0);
        let (now, then) = (self.seen(caster, &self.present()), self.seen(caster, oldest));
        let (leaving, was_leaving) = (now.separation_rate(), then.separation_rate());
        // Once the last shadow is well behind, the next is of more interest.
        let lingers = leaving.max(then.sight.nearness());
        let mut anomaly =
            zero.if_below(was_leaving, zero.if_below(lingers, oldest.anomaly, zero), zero);
        let bracket = was_leaving.max(-leaving);
        if bracket.any_below(zero) {
            let (mut before, mut last) = ((oldest.anomaly, was_leaving), (zero, leaving));
            for _ in 0..SECANT_ITERATIONS {
                // The light is level there, so the moment needs only half the digits.
                if !(oldest.anomaly * -EXACT.sqrt()).any_below((last.0 - before.0).abs()) {
                    break;
                }
                let rise = last.1 - before.1;
                let next = (last.0 - last.1 * (last.0 - before.0) / rise).max(oldest.anomaly);
                let next = (last.1.abs() * 0.01).if_below(rise.abs(), -(-next).max(zero), last.0);
                (before, last) =
                    (last, (next, self.seen(caster, &self.past(next)).separation_rate()));
            }
            anomaly = bracket.if_below(zero, last.0, anomaly);
        } else if !anomaly.any_below(zero) {
            return now;
        } else if !oldest.anomaly.any_below(anomaly) {
            return then;
        }
        self.seen(caster, &self.past(anomaly))
    }

    /// A gradient over a past position, as one over the present state, by the transition
    /// matrix of Battin (1999, §9.7). The moment can be held fixed: it is an end of the wait, or
    /// else a minimum.
    #[inline(always)]
    fn carried_forward(&self, past: &Past<L>, gradient: Vec3<L>) -> Cartesian<L> {
        let Self { position, velocity, mu, radius, .. } = *self;
        let (then, fall, g) = self.spacecraft(past);
        let (moved, gained) = (then.position - position, then.velocity - velocity);
        let secular = mu * (past.g[5] * 3.0 - past.anomaly * past.g[4]) - past.time * past.g[2];
        let (along, by_gain) = (secular * then.velocity.dot(gradient), gained.dot(gradient));
        let outward =
            (radius * fall * then.position.dot(gradient) + mu * along) / (radius * radius * radius);
        let lag = radius * fall / mu;
        Cartesian {
            position: gained * (past.radius / mu * by_gain)
                + position * outward
                + gradient * (-fall + 1.0),
            velocity: velocity * (lag * moved.dot(gradient) + along) - position * (lag * by_gain)
                + gradient * g,
        }
    }
}

impl<L: Lanes> Vantage<L> {
    #[inline(always)]
    fn separation_rate(&self) -> L {
        self.sight.separation_rate(self.of_body, self.of_sun)
    }
}
