//! An orbit to end on: how far other elements are from it, and about what Δv would take them there.

use nalgebra::{Rotation2, Vector2, Vector5};

use crate::astro::units::LENGTH_KM;
use crate::astro::{Body, Equinoctial, edelbaum};
use crate::dynamics::{Centre, Model};
use crate::mission::Orbit;

/// In canonical units and radians.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Target {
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

    /// The orbit of these elements, with every angle fixed.
    pub fn through(x: &Equinoctial, mu: f64) -> Self {
        let (tilt, node) = (x.h.hypot(x.k), x.k.atan2(x.h));
        let (node, periapsis) = (Some(node), Some(x.g.atan2(x.f) - node));
        let (e, inclination) = (x.eccentricity(), 2.0 * tilt.atan());
        Self { mu, p: x.p, e, inclination, tilt, node, periapsis }
    }

    pub fn semi_major_axis(&self) -> f64 {
        self.p / (1.0 - self.e * self.e)
    }

    /// The secular rate of its node, were it a circle about this body.
    pub fn node_rate(&self, model: &Model, body: Body) -> f64 {
        let (radius, cos_inclination) = (self.semi_major_axis(), self.inclination.cos());
        model.node_rate(body, radius, (self.mu / radius).sqrt(), cos_inclination)
    }

    /// The part of J₂'s secular rate of the mean longitude that an averaged flight lacks. That sums the
    /// true longitude's rate at fixed elements, which misses the pull along the radius:
    ///
    /// ```text
    /// (3/4) n J₂ (R/p)² (3 cos²i − 1) (1 + √(1 − e²))
    /// ```
    pub fn unaveraged_longitude_rate(&self, model: &Model, body: Body) -> f64 {
        let (a, circularity) = (self.semi_major_axis(), 1.0 - self.e * self.e);
        let factor =
            -0.5 * model.node_rate(body, a, (self.mu / a).sqrt(), 1.0) / circularity.powi(2);
        factor * (3.0 * self.inclination.cos().powi(2) - 1.0) * (1.0 + circularity.sqrt())
    }

    /// How far elements are from the nearest orbit that would do: in size, in the two parts of the
    /// eccentricity, and in the two of the plane. Each is about the Δv's share of the speed.
    pub fn misses(&self, x: &Equinoctial) -> Vector5<f64> {
        let (shape, plane) = (Vector2::new(x.f, x.g), Vector2::new(x.h, x.k));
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

    /// The names of those misses, in the paper's letters. A free angle leaves one always zero.
    pub fn names(&self) -> [Option<&'static str>; 5] {
        let [f, g] =
            if self.periapsis.is_some() { [Some("l"), Some("m")] } else { [Some("e"), None] };
        let [h, k] = if self.node.is_some() { [Some("n"), Some("s")] } else { [Some("i"), None] };
        [Some("p"), f, g, h, k]
    }

    /// The Δv from an orbit to the target: Edelbaum's formula, with the change of eccentricity as a
    /// second turn at right angles to that of the plane.
    pub fn delta_v(&self, x: &Equinoctial) -> f64 {
        /// Past this turn the formula flattens, and the search would lose its way.
        const LARGEST_TURN: f64 = 2.4;
        let e = x.eccentricity();
        let (v0, v1) = (self.circular_speed(x), (self.mu / self.semi_major_axis()).sqrt());
        let ratio = v0.min(v1) / v0.max(v1);

        // Thrust along the velocity alone changes e too, so the lower orbit's e is first carried up.
        let raised = |e: f64| (1.0 - (1.0 - e * e).powf(ratio * ratio)).sqrt().asin();
        let bound = e.min(0.999);
        let (e0, e1) =
            if v0 < v1 { (bound.asin(), raised(self.e)) } else { (raised(bound), self.e.asin()) };
        let node = x.k.atan2(x.h);
        let apses = self.periapsis.map_or(0.0, |angle| {
            let from = if self.inclination > 0.0 { node } else { 0.0 };
            x.g.atan2(x.f) - from - angle
        });
        let stretch = edelbaum::stretch_squared(e0, e1, apses) + (e - bound);
        let (i0, i1) = (x.inclination_rad(), self.inclination);
        let tilt =
            self.node.map_or(i0 - i1, |fixed| edelbaum::angle_between_planes(i0, i1, node - fixed));

        // The weights on the squares of the two changes go from their limits where they only lean a
        // spiral's thrust to those where all the thrust is spent on them: 0.65² and (π/2)².
        let climb = edelbaum::climb(v0, v1).max(1e-12);
        let leaning = 6.0 / (1.0 + ratio + ratio * ratio);
        let per_stretch = 0.42 + (leaning - 0.42) / (1.0 + 7.0 * stretch / climb).sqrt();
        let per_tilt = 2.47 - 0.47 / (1.0 + tilt * tilt / climb).sqrt();
        let turn = (per_stretch * stretch + per_tilt * tilt * tilt).sqrt();
        edelbaum::delta_v(v0, v1, turn, LARGEST_TURN)
    }

    /// The gradient of [`Self::delta_v`], which is what the costates should about be.
    pub fn delta_v_gradient(&self, x: &Equinoctial) -> Equinoctial {
        const STEP: f64 = 1e-6;
        let moved = |i: usize, by: f64| {
            let mut elements: [f64; 6] = (*x).into();
            elements[i] += by;
            self.delta_v(&elements.into())
        };
        std::array::from_fn(|i| (moved(i, STEP) - moved(i, -STEP)) / (2.0 * STEP)).into()
    }

    /// The speed of a circular orbit with the energy of these elements, but never nearly zero.
    pub fn circular_speed(&self, x: &Equinoctial) -> f64 {
        (self.mu * (1.0 - x.f * x.f - x.g * x.g).max(0.01) / x.p).sqrt()
    }
}
