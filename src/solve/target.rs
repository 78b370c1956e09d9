//! The far orbit, and the conditions for ending on it.

use nalgebra::{Rotation2, Vector2, Vector5};

use super::Residual;

use crate::astro::Equinoctial;
use crate::astro::units::LENGTH_KM;
use crate::dynamics::{Centre, Model, Phase};
use crate::mission::Orbit;

/// In canonical units and radians.
#[derive(Clone, Copy, Debug)]
pub(super) struct Target {
    pub mu: f64,
    pub p: f64,
    pub e: f64,
    pub inclination: f64,
    /// tan(i/2)
    pub tilt: f64,
    /// `None` if free. Zero for an equatorial orbit, whose periapsis counts from the x axis.
    pub node: Option<f64>,
    /// The argument of periapsis; `None` if free. Zero for a circular orbit.
    pub periapsis: Option<f64>,
}

/// The pairs (l, m) and (n, s) at the end of a flight, with costates scaled to about one.
struct Pairs {
    shape: Vector2<f64>,
    co_shape: Vector2<f64>,
    plane: Vector2<f64>,
    co_plane: Vector2<f64>,
    /// Turns a change of (n, s) into an angle.
    to_angle: f64,
}

impl Pairs {
    fn new(end: &Phase) -> Self {
        let (x, co, size) = (end.x, end.costate, costate_size(end));
        let plane = Vector2::new(x.n, x.s);
        Self {
            shape: Vector2::new(x.l, x.m),
            co_shape: Vector2::new(co.l, co.m) / size,
            plane,
            co_plane: Vector2::new(co.n, co.s) / size,
            to_angle: 2.0 / (1.0 + plane.norm_squared()),
        }
    }
}

/// The size of the costates as they steer.
pub(super) fn costate_size(phase: &Phase) -> f64 {
    phase.steering_squared().sqrt()
}

fn unit(angle: f64) -> Vector2<f64> {
    Vector2::new(angle.cos(), angle.sin())
}

impl Target {
    pub fn new(orbit: &Orbit, model: &Model) -> Self {
        let inclination = orbit.inclination_deg.to_radians();
        let angle = |defined: bool, degrees: Option<f64>| {
            if defined { degrees.map(f64::to_radians) } else { Some(0.0) }
        };
        Self {
            mu: Centre::mu_of(model, orbit.body),
            p: orbit.p_km / LENGTH_KM,
            e: orbit.e,
            inclination,
            tilt: (inclination / 2.0).tan(),
            node: angle(inclination > 0.0, orbit.raan_deg),
            periapsis: angle(orbit.e > 0.0, orbit.argp_deg),
        }
    }

    pub fn semi_major_axis(&self) -> f64 {
        self.p / (1.0 - self.e * self.e)
    }

    /// The way to the nearest orbit that would do, each part a share of its speed or so.
    pub fn distances(&self, x: &Equinoctial) -> Vector5<f64> {
        let (shape, plane) = (Vector2::new(x.l, x.m), Vector2::new(x.n, x.s));
        let node = self.node.map_or_else(|| plane.normalize(), unit);
        let shape = match self.periapsis {
            Some(angle) => shape - Rotation2::new(angle) * node * self.e,
            None => Vector2::new(shape.norm() - self.e, 0.0),
        };
        let plane = match self.node {
            Some(_) => (plane - node * self.tilt) * 2.0 / (1.0 + self.tilt * self.tilt),
            None => Vector2::new(x.inclination_rad() - self.inclination, 0.0),
        };
        Vector5::new(0.5 * (x.p / self.p).ln(), shape.x, shape.y, plane.x, plane.y)
    }

    /// ∂/∂(node) of the cost, with the periapsis carried along if it is fixed to the node.
    fn node_costate(&self, pairs: &Pairs) -> f64 {
        let carried =
            if self.periapsis.is_some() { pairs.shape.perp(&pairs.co_shape) } else { 0.0 };
        pairs.plane.perp(&pairs.co_plane) + carried
    }

    /// The five conditions as the theory states them, for people to read.
    pub fn conditions(&self, end: &Phase) -> Vec<Residual> {
        let pairs = Pairs::new(end);
        let [p, l, m, n, s] = self.misses(end, end);
        let shape = match self.periapsis {
            Some(_) => [("l", l), ("m", m)],
            None => [
                ("e", pairs.shape.norm() - self.e),
                ("lambda_argp", pairs.shape.perp(&pairs.co_shape)),
            ],
        };
        let plane = match self.node {
            Some(_) => [("n", n), ("s", s)],
            None => [
                ("i", end.x.inclination_rad() - self.inclination),
                ("lambda_raan", self.node_costate(&pairs)),
            ],
        };
        [("p", p)].into_iter().chain(shape).chain(plane).map(Residual::from).collect()
    }

    /// Five numbers that vanish with [`Self::conditions`], and suit Newton's method better.
    ///
    /// A free angle makes the target a circle in (l, m) or (n, s), and asks for a costate normal
    /// to it. Both hold when the pair is the point of the circle nearest to itself plus a multiple
    /// of its costate, a condition that stays regular as the circle shrinks to a point. The
    /// multiple's sign is taken at `neighbour`, so that it is one for a whole Jacobian.
    pub fn misses(&self, end: &Phase, neighbour: &Phase) -> [f64; 5] {
        let (pairs, near) = (Pairs::new(end), Pairs::new(neighbour));
        let lean = |pair: Vector2<f64>, costate: Vector2<f64>, radius: f64| {
            let beyond = pair.norm() - radius;
            0.2_f64.copysign(if beyond.abs() < 0.5 * radius { pair.dot(&costate) } else { beyond })
        };
        let node = self.node.map(unit).unwrap_or_else(|| {
            let sideways =
                Vector2::new(-pairs.plane.y, pairs.plane.x) / pairs.plane.norm_squared().max(1e-30);
            let carried = self.node_costate(&pairs) - pairs.plane.perp(&pairs.co_plane);
            let costate = (pairs.co_plane + sideways * carried) / pairs.to_angle.powi(2);
            (pairs.plane + costate * lean(near.plane, near.co_plane, self.tilt)).normalize()
        });
        let periapsis = match self.periapsis {
            Some(angle) => Rotation2::new(angle) * node,
            None => {
                (pairs.shape + pairs.co_shape * lean(near.shape, near.co_shape, self.e)).normalize()
            }
        };
        let shape = pairs.shape - periapsis * self.e;
        let plane = (pairs.plane - node * self.tilt) * pairs.to_angle;
        [(end.x.p / self.p).ln(), shape.x, shape.y, plane.x, plane.y]
    }
}
