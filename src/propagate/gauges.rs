//! What the pilots read before each step, worked out for every lane at once.

use super::Regime;
use super::eclipse::Edge;
use super::pack::Pack;
use crate::dynamics::{Discs, Lanes, Place, Sight, Vec3};

/// A quantity and its rate over s.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gauge<L = f64> {
    pub value: L,
    pub rate: L,
}

impl<L: Lanes> Gauge<L> {
    #[inline(always)]
    pub fn get(&self, lane: usize) -> Gauge {
        Gauge { value: self.value.get(lane), rate: self.rate.get(lane) }
    }
}

pub(super) struct Gauges<L> {
    pub time: Gauge<L>,
    /// Within half a turn of zero, or a step more.
    pub longitude: Gauge<L>,
    /// 1/a
    pub depth: Gauge<L>,
    pub radius: Gauge<L>,
    /// The distance to the other body.
    pub range: Gauge<L>,
    pub eccentricity: L,
    pub periapsis: L,
    /// Of the centre's penumbra and umbra, and then of the other body's.
    pub edges: Option<[Edge<L>; 4]>,
}

impl<L: Lanes> Gauges<L> {
    /// `softness` is that of the shadows whose edges are wanted.
    #[inline(never)]
    pub fn read(pack: &Pack<L>, softness: Option<f64>) -> Self {
        pack.phase.time.vectorize(
            #[inline(always)]
            || Self::read_inline(pack, softness),
        )
    }

    #[inline(always)]
    fn read_inline(pack: &Pack<L>, softness: Option<f64>) -> Self {
        let (phase, rates, field) = (&pack.phase, pack.rates(), &pack.field);
        let x = &phase.x;
        let place = Place::new(x, field.centre.mu);
        let clock = rates.time * field.forces.sign;
        let sky = place.local_sky(&field.orrery.positions(phase.time));
        let sky_velocity = place.local_sky(&field.orrery.velocities(phase.time));
        // The rates of the vectors from the spacecraft to each body.
        let of_centre = -place.velocity() * clock;
        let of_other = sky_velocity.other.mul_add(clock, of_centre);
        let of_sun = sky_velocity.sun.mul_add(clock, of_centre);

        let squared = x.l * x.l + x.m * x.m;
        let eccentricity = squared.sqrt();
        let periapsis = x.p / (eccentricity + 1.0);
        let depth = (-squared + 1.0) / x.p;
        let to_other = place.towards(sky.other);
        let range = to_other.norm();
        let edges = match softness {
            None => None,
            Some(softness) => {
                let [centre, other] = Sight::of_both(&place, &field.centre, &sky);
                let [a, b] = edges(&centre, softness, of_centre, of_sun);
                let [c, d] = edges(&other, softness, of_other, of_sun);
                Some([a, b, c, d])
            }
        };
        Self {
            time: Gauge { value: phase.time, rate: rates.time },
            longitude: Gauge { value: x.q, rate: rates.x.q },
            depth: Gauge {
                value: depth,
                rate: -((x.l * rates.x.l + x.m * rates.x.m) * 2.0 + depth * rates.x.p) / x.p,
            },
            radius: Gauge {
                value: if field.regime == Regime::Exact { place.radius } else { periapsis },
                rate: -of_centre.x,
            },
            range: Gauge { value: range, rate: to_other.dot(of_other) / range },
            eccentricity,
            periapsis,
            edges,
        }
    }
}

#[inline(always)]
fn edges<L: Lanes>(
    sight: &Sight<L>,
    softness: f64,
    of_body: Vec3<L>,
    of_sun: Vec3<L>,
) -> [Edge<L>; 2] {
    let Discs { sun, body, apart, cot_apart } = Discs::new(sight, softness);
    let (a, b, c) =
        (sun.rate(of_body, of_sun), body.rate(of_body, of_sun), apart.rate(of_body, of_sun));
    let swing = sight.to_body.cross(of_body) * sight.over_body_distance;
    let drift_squared = (swing.dot(swing) - c * c).max(c.splat(0.0));
    let bend_radius = cot_apart.max(c.splat(0.05)).recip();
    let outer = Gauge { value: apart.value - body.value - sun.value, rate: c - b - a };
    let inner = Gauge {
        value: apart.value - (body.value - sun.value).abs(),
        rate: c - sun.value.if_below(body.value, b - a, a - b),
    };
    [
        Edge { clearance: outer, drift_squared, bend_radius },
        Edge { clearance: inner, drift_squared, bend_radius },
    ]
}
