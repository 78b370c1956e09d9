//! The unknowns that the methods vary.

use std::f64::consts::PI;
use std::ops::{Index, IndexMut};

use nalgebra::{Vector3, Vector6};
use serde::{Deserialize, Serialize};

use crate::astro::Equinoctial;
use crate::dynamics::{CartesianCostate, Forces, Place, Vec3};
use crate::mission::{Anchor, Problem};
use crate::optimize::Bounds;

/// More than a turn, so that no optimum lies only on the seam.
pub(super) const WHOLE_TURN: Bounds = (-1.25 * PI, 1.25 * PI);

/// In canonical units and radians, but for the epoch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unknown {
    /// Seconds from the start of the window.
    Epoch,
    Duration,
    Mass,
    MassCostate,
    /// The true longitude at which an anchor that is an orbit is left, or the search's climb is.
    Longitude,
    /// That orbit's node.
    Node,
    /// Its argument of periapsis.
    Periapsis,
    /// How long an averaged climb lasts.
    Climb,
    /// One of the six numbers from which a [`Chart`] makes the costates.
    Steering(usize),
}

impl Unknown {
    const COUNT: usize = 14;

    pub const fn position(self) -> usize {
        match self {
            Self::Epoch => 0,
            Self::Duration => 1,
            Self::Mass => 2,
            Self::MassCostate => 3,
            Self::Longitude => 4,
            Self::Node => 5,
            Self::Periapsis => 6,
            Self::Steering(i) => 7 + i,
            Self::Climb => 13,
        }
    }

    /// The angles that the anchor leaves free, less one if turning the whole transfer about the
    /// pole would change nothing.
    pub fn anchor_angles(problem: &Problem) -> Vec<Self> {
        let Anchor::Orbit(orbit) = problem.anchor else { return Vec::new() };
        let (inclined, eccentric) = (orbit.inclination_deg > 0.0, orbit.e > 0.0);
        let angles = [
            (Self::Node, inclined && orbit.raan_deg.is_none()),
            (Self::Periapsis, eccentric && orbit.argp_deg.is_none()),
            (Self::Longitude, true),
        ];
        let (far, model) = (problem.far, problem.model);
        let turns_freely = |orbit: crate::mission::Orbit| {
            if orbit.inclination_deg > 0.0 {
                orbit.raan_deg.is_none()
            } else {
                orbit.argp_deg.is_none()
            }
        };
        let upright =
            !model.j2 || (model.element_axes(far.body) * model.pole(far.body)).xy().norm() < 1e-9;
        let symmetric = upright
            && !model.third_bodies
            && !model.shadow
            && turns_freely(orbit)
            && turns_freely(far);
        let free = angles.into_iter().filter_map(|(angle, free)| free.then_some(angle));
        free.skip(usize::from(symmetric)).collect()
    }
}

/// A value for every unknown, whether or not the problem has it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Guess<T = f64>([T; Unknown::COUNT]);

impl<T> Index<Unknown> for Guess<T> {
    type Output = T;

    fn index(&self, unknown: Unknown) -> &T {
        &self.0[unknown.position()]
    }
}

impl<T> IndexMut<Unknown> for Guess<T> {
    fn index_mut(&mut self, unknown: Unknown) -> &mut T {
        &mut self.0[unknown.position()]
    }
}

impl Guess {
    /// All that the problem fixes, and zero for the rest.
    pub fn blank(problem: &Problem) -> Self {
        let mut guess = Self([0.0; Unknown::COUNT]);
        guess[Unknown::Mass] = 1.0;
        if let Anchor::Orbit(orbit) = problem.anchor {
            guess[Unknown::Node] = orbit.raan_deg.unwrap_or(0.0).to_radians();
            guess[Unknown::Periapsis] = orbit.argp_deg.unwrap_or(0.0).to_radians();
        }
        guess
    }

    pub fn from_genes(genes: &[f64]) -> Self {
        Self(std::array::from_fn(|i| genes.get(i).copied().unwrap_or(0.0)))
    }

    pub fn genes(&self) -> &[f64] {
        &self.0
    }

    pub fn clamp(&mut self, bounds: &[Bounds]) {
        self.0
            .iter_mut()
            .zip(bounds)
            .for_each(|(gene, &(low, high))| *gene = gene.clamp(low, high));
    }

    pub fn steering(&self) -> Vector6<f64> {
        Vector6::from_fn(|i, _| self[Unknown::Steering(i)])
    }

    pub fn set_steering(&mut self, steering: Vector6<f64>) {
        (0..6).for_each(|i| self[Unknown::Steering(i)] = steering[i]);
    }
}

impl Guess<Bounds> {
    /// The window, the anchor's free angles and a cube of steering; all else is fixed.
    pub fn widest(problem: &Problem) -> Self {
        let mut bounds = Self(Guess::blank(problem).0.map(|value| (value, value)));
        bounds[Unknown::Epoch] = (0.0, problem.window.length_s());
        for angle in Unknown::anchor_angles(problem) {
            bounds[angle] = WHOLE_TURN;
        }
        (0..6).for_each(|i| bounds[Unknown::Steering(i)] = (-1.0, 1.0));
        bounds
    }

    pub fn to_vec(self) -> Vec<Bounds> {
        self.0.to_vec()
    }
}

/// How six numbers of about one become the costates at the anchor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Chart {
    /// They are the costates.
    Plain,
    /// They are the primer vector and the costate of position over √(μ/r³), in the local frame.
    Primer,
    /// They are the costates, each scaled by its effect on the steering of a long spiral.
    Spiral,
    /// They are [`Self::Primer`]'s at the apoapsis of the anchor's orbit, if it has one. A pass of
    /// periapsis magnifies some costates a hundredfold, and there none is.
    Apoapsis,
}

impl Chart {
    /// Whether an orbit has an apoapsis that will not be lost as it changes a little.
    pub fn suits_apoapsis(x: &Equinoctial) -> bool {
        (0.3..0.995).contains(&x.eccentricity())
    }

    pub fn costate(
        self,
        steering: Vector6<f64>,
        x: &Equinoctial,
        mu: f64,
        forces: &Forces,
    ) -> Equinoctial {
        let [a, b, c, d, e, f] = steering.into();
        let place = Place::new(x, mu);
        match self {
            Self::Plain => [a, b, c, d, e, f].into(),
            Self::Apoapsis if (0.01..0.999).contains(&x.eccentricity()) => {
                let top = Equinoctial { q: x.m.atan2(x.l) + PI, ..*x };
                let costate = Self::Primer.costate(steering, &top, mu, forces);
                // That of the mean longitude stays the same on the way, and the others make up for it.
                let [there, here] = [&top, x].map(|x| mean_longitude_slopes(x, mu));
                let by_mean = costate.q / there.z;
                let change = (here - there) * by_mean;
                let (l, m, q) = (costate.l + change.x, costate.m + change.y, here.z * by_mean);
                Equinoctial { l, m, q, ..costate }
            }
            Self::Primer | Self::Apoapsis => {
                let position = Vec3::new(d, e, f) * (mu / place.radius.powi(3)).sqrt();
                CartesianCostate { position, velocity: Vec3::new(a, b, c) }.to_elements(x, &place)
            }
            Self::Spiral => {
                let thrust_over_gravity = forces.acceleration * x.p * x.p / mu;
                let tilt = place.two_over_d;
                [a / (2.0 * x.p), b, c, d * tilt, e * tilt, f * thrust_over_gravity].into()
            }
        }
    }
}

/// The gradient of the mean longitude over l, m and the true longitude.
fn mean_longitude_slopes(x: &Equinoctial, mu: f64) -> Vector3<f64> {
    let (e_squared, Place { eta, zeta, .. }) = (x.l * x.l + x.m * x.m, Place::new(x, mu));
    let root = (1.0 - e_squared).sqrt();
    let by_q = root.powi(3) / (eta * eta);
    // Along the apse line, and across it.
    let along = -root * zeta * (1.0 + eta) / (eta * eta * e_squared);
    let across = (1.0 - by_q) / e_squared;
    Vector3::new(along * x.l - across * x.m, along * x.m + across * x.l, by_q)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mean_longitudes_slopes_are_its_differences() {
        let longitude = |x: Equinoctial| x.m.atan2(x.l) + x.mean_anomaly();
        for (l, m, q) in [(0.3, 0.1, 1.0), (-0.2, 0.9, 1.9), (0.5, -0.6, -2.5), (0.02, 0.0, 0.3)] {
            let x = Equinoctial { p: 2.0, l, m, n: 0.3, s: -0.1, q };
            let moved =
                |by: Vector3<f64>| Equinoctial { l: l + by.x, m: m + by.y, q: q + by.z, ..x };
            let differences = Vector3::from_fn(|i, _| {
                let step = Vector3::ith(i, 1e-6);
                (longitude(moved(step)) - longitude(moved(-step))) / 2e-6
            });
            let slopes = mean_longitude_slopes(&x, 1.0);
            assert!((slopes - differences).norm() < 1e-7, "{slopes} against {differences}");
        }
    }
}
