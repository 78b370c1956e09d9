//! The far orbit, and the conditions for ending on it.

use nalgebra::{Rotation2, Vector2, Vector5};
use serde::{Deserialize, Serialize};

use crate::astro::Equinoctial;
use crate::astro::units::LENGTH_KM;
use crate::dynamics::{Centre, Model};
use crate::mission::Orbit;

/// One condition: zero when it holds. Scaled to have no unit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Residual {
    pub name: String,
    pub value: f64,
}

impl Residual {
    pub fn norm(residuals: &[Self]) -> f64 {
        residuals.iter().fold(0.0, |norm, residual| norm.hypot(residual.value))
    }
}

impl From<(&str, f64)> for Residual {
    fn from((name, value): (&str, f64)) -> Self {
        Self { name: name.into(), value }
    }
}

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

    pub fn semi_major_axis(&self) -> f64 {
        self.p / (1.0 - self.e * self.e)
    }

    /// The way to the nearest orbit that would do, each part a share of its speed or so.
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

    /// The same by name, without those that a free angle leaves out.
    pub fn residuals(&self, x: &Equinoctial) -> Vec<Residual> {
        let shape =
            if self.periapsis.is_some() { [Some("l"), Some("m")] } else { [Some("e"), None] };
        let plane = if self.node.is_some() { [Some("n"), Some("s")] } else { [Some("i"), None] };
        let names = [Some("p")].into_iter().chain(shape).chain(plane);
        names.zip(&self.misses(x)).filter_map(|(name, &miss)| Some((name?, miss).into())).collect()
    }
}
