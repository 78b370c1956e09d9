//! The unknowns that the methods vary.

use std::f64::consts::PI;
use std::ops::{Index, IndexMut};

use nalgebra::Vector6;
use serde::{Deserialize, Serialize};

use crate::mission::{Anchor, Problem};
use crate::optimize::Bounds;

/// The bounds of a free angle: more than a turn, so that no optimum lies only on an edge.
pub(crate) const WHOLE_TURN: Bounds = (-1.25 * PI, 1.25 * PI);

/// One number that a method may vary. Each is in canonical units or radians, but for the epoch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unknown {
    /// Seconds from the start of the window.
    Epoch,
    Duration,
    Mass,
    MassCostate,
    /// The true longitude at which an anchor that is an orbit is left, or the search's climb is.
    Longitude,
    /// The node of an anchor that is an orbit.
    Node,
    /// The argument of periapsis of such an anchor.
    Periapsis,
    /// How long an averaged climb lasts.
    Climb,
    /// One of the six numbers from which a [chart](super::Chart) makes the costates.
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
        let (far, model) = (problem.far.orbit(), problem.model);
        let turns_freely = |orbit: crate::mission::Orbit| {
            if orbit.inclination_deg > 0.0 {
                orbit.raan_deg.is_none()
            } else {
                orbit.argp_deg.is_none()
            }
        };
        let symmetric = model.is_axisymmetric(far.body) && turns_freely(orbit) && turns_freely(far);
        let free = angles.into_iter().filter_map(|(angle, free)| free.then_some(angle));
        free.skip(usize::from(symmetric)).collect()
    }
}

/// A value for every unknown, whether or not the problem has it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Guess<T = f64>([T; Unknown::COUNT]);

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
