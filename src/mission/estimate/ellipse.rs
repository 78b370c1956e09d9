//! A mean orbit as the estimates see it, and the Δv of a slow spiral between two.

use std::f64::consts::{FRAC_PI_2, PI};

use nalgebra::{Rotation3, Vector3};

use crate::astro::{Body, edelbaum};
use crate::dynamics::Model;
use crate::mission::Orbit;

/// The Δv of a change in asin e, as a share of the circular speed (Edelbaum, 1961).
const STRETCH: f64 = 0.65;

/// Angles are in radians, and those left out are free.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ellipse {
    pub body: Body,
    pub mu_km3_s2: f64,
    /// The speed on a circle of the same period.
    pub speed_km_s: f64,
    pub e: f64,
    pub inclination: f64,
    pub node: Option<f64>,
    pub periapsis: Option<f64>,
}

impl Ellipse {
    pub fn new(orbit: Orbit, model: &Model) -> Self {
        let mu_km3_s2 = model.mu_km3_s2(orbit.body);
        Self {
            body: orbit.body,
            mu_km3_s2,
            speed_km_s: (mu_km3_s2 / orbit.a_km()).sqrt(),
            e: orbit.e,
            inclination: orbit.inclination_deg.to_radians(),
            node: orbit.raan_deg.map(f64::to_radians),
            periapsis: orbit.argp_deg.map(f64::to_radians),
        }
    }

    pub fn a_km(&self) -> f64 {
        self.mu_km3_s2 / self.speed_km_s.powi(2)
    }

    pub fn mean_motion_per_s(&self) -> f64 {
        self.speed_km_s / self.a_km()
    }

    /// The secular rates to first order in `j2`, with k = (3/4) J₂ n R²/p²:
    ///
    /// ```text
    /// dΩ/dt = −2k cos i     dω/dt = k (5 cos² i − 1)     dM/dt = n + k √(1 − e²) (3 cos² i − 1)
    /// ```
    pub fn rates_per_s(&self, j2: f64) -> Rates {
        let (n, squashed, cos) =
            (self.mean_motion_per_s(), 1.0 - self.e * self.e, self.inclination.cos());
        let k = 0.75 * j2 * n * (self.body.radius_km() / (self.a_km() * squashed)).powi(2);
        let (node, periapsis) = (-2.0 * k * cos, k * (5.0 * cos * cos - 1.0));
        let anomaly = n + k * squashed.sqrt() * (3.0 * cos * cos - 1.0);
        Rates { node, periapsis, longitude: node + periapsis + anomaly }
    }

    /// The orbit so far along a spiral to another, as a share of the Δv. The plane turns mostly where
    /// the orbit is high and slow.
    pub fn towards(&self, other: &Self, share: f64) -> Self {
        let between = |a: f64, b: f64, share: f64| a + share * (b - a);
        let speed_km_s = between(self.speed_km_s, other.speed_km_s, share);
        let turned = share * other.speed_km_s / speed_km_s;
        let inclination = between(self.inclination, other.inclination, turned);
        Self { speed_km_s, inclination, e: between(self.e, other.e, turned), ..*self }
    }

    /// The mean of a quantity over a spiral to another orbit, by Simpson's rule.
    pub fn mean_towards(&self, other: &Self, quantity: impl Fn(&Self) -> f64) -> f64 {
        (quantity(self) + 4.0 * quantity(&self.towards(other, 0.5)) + quantity(other)) / 6.0
    }

    /// Edelbaum's Δv, with the turn taken over the eccentricity as well as the plane.
    ///
    /// Thrust at apoapsis tilts an ellipse about its latus rectum (1 + 4e²)/(1 − e²) times as well, in
    /// the mean square, as it does a circle (Edelbaum, 1965). So a large turn may pay for stretching
    /// the orbit first, and the turn is the least over some such detours in φ = asin e.
    pub fn delta_v_km_s(&self, other: &Self) -> f64 {
        const DETOURS: [f64; 6] = [0.0, 0.3, 0.5, 0.7, 0.9, 1.1];
        let Geometry { tilt, apsides, leverage } = Geometry::of(self, other);
        let (first, last) = (self.e.asin(), other.e.asin());
        let aside = edelbaum::stretch_squared(first, last, apsides) - (first - last).powi(2);
        let turn = |detour: f64| {
            let peak = detour.max(first).max(last);
            let stretch = 2.0 * peak - first - last;
            // The mean of (1 + 4e²)/(1 − e²) = 5 sec²φ − 4 along the way.
            let secant_squared = match stretch > 1e-6 {
                true => (2.0 * peak.tan() - first.tan() - last.tan()) / stretch,
                false => peak.cos().powi(-2),
            };
            let tilt_squared =
                tilt * tilt * (1.0 - leverage + leverage / (5.0 * secant_squared - 4.0));
            (FRAC_PI_2.powi(2) * tilt_squared + STRETCH.powi(2) * (stretch * stretch + aside))
                .max(0.0)
                .sqrt()
        };
        let turn = DETOURS.map(turn).into_iter().fold(f64::INFINITY, f64::min);
        edelbaum::delta_v(self.speed_km_s, other.speed_km_s, turn, PI)
    }
}

/// How fast an orbit's angles turn, in radians a second.
#[derive(Clone, Copy)]
pub(super) struct Rates {
    pub node: f64,
    pub periapsis: f64,
    /// The rate of the mean longitude, Ω + ω + M.
    pub longitude: f64,
}

/// How two orbits lie to each other, with every free angle at its best.
struct Geometry {
    /// The angle between the planes.
    tilt: f64,
    /// The angle between the periapses, once one plane has been turned onto the other.
    apsides: f64,
    /// cos² of the angle between the apsides and the line in which the planes meet.
    leverage: f64,
}

impl Geometry {
    fn of(from: &Ellipse, to: &Ellipse) -> Self {
        let nodes = [from.node.or(to.node), to.node.or(from.node)].map(Option::unwrap_or_default);
        let axes = |orbit: &Ellipse, node: f64| {
            Rotation3::new(Vector3::z() * node) * Rotation3::new(Vector3::x() * orbit.inclination)
        };
        let planes = [(from, axes(from, nodes[0])), (to, axes(to, nodes[1]))];
        let [first, last] = planes.map(|(_, axes)| axes * Vector3::z());
        let hinge = first.cross(&last).try_normalize(1e-9).unwrap_or(planes[0].1 * Vector3::x());
        // Each fixed periapsis, as its angle from the hinge.
        let [ours, theirs] = planes.map(|(orbit, axes)| {
            let hinge = axes.inverse() * hinge;
            Some(orbit.periapsis? - hinge.y.atan2(hinge.x))
        });
        let leverage = |angle: Option<f64>| angle.map_or(1.0, |angle| angle.cos().powi(2));
        // The longer ellipse has the more say, and two circles have an equal one.
        let weights = [from.e, to.e].map(|e| e * e + 0.01);
        Self {
            tilt: first.angle(&last),
            apsides: ours.zip(theirs).map_or(0.0, |(ours, theirs)| ours - theirs),
            leverage: (weights[0] * leverage(ours) + weights[1] * leverage(theirs))
                / (weights[0] + weights[1]),
        }
    }
}
