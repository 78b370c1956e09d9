//! The ways in which the search can stand a short flight in for a whole transfer.

use serde::{Deserialize, Serialize};

use crate::astro::units::LENGTH_KM;
use crate::dynamics::{Centre, Model};
use crate::solve::course::Course;
use crate::solve::guess::{Chart, Guess, Unknown};

/// The hard choices are made before thrust falls to this share of gravity.
const HANDOVER_THRUST: f64 = 0.007;
/// Under this share, an orbit changes little in one revolution.
const SPIRAL_THRUST: f64 = 0.05;
/// Descents this close in epoch, and in the direction of their costates, share a valley.
const VALLEY_S: f64 = 1e5;
const VALLEY_RAD: f64 = 0.45;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Route {
    /// Exact flight until 1/a reaches this, and an estimate of the rest.
    Descent {
        depth: f64,
        chart: Chart,
        #[serde(default)]
        passes: Passes,
    },
    /// Averaged flight all the way.
    Spiral,
    /// Exact flight all the way, for a transfer of few revolutions.
    Direct,
}

/// How near the Moon the search may lead a path.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) enum Passes {
    #[default]
    Any,
    /// For when the families that pass close all turn out to be best underground.
    Distant,
}

impl Route {
    pub fn chart(self) -> Chart {
        match self {
            Self::Descent { chart, .. } => chart,
            Self::Spiral => Chart::Spiral,
            Self::Direct => Chart::Primer,
        }
    }

    pub fn is_descent(self) -> bool {
        matches!(self, Self::Descent { .. })
    }

    /// Whether two of the search's guesses probably lie in one valley.
    pub fn are_neighbours(self, a: &Guess, b: &Guess) -> bool {
        self.is_descent()
            && (a[Unknown::Epoch] - b[Unknown::Epoch]).abs() < VALLEY_S
            && (a.steering().normalize() - b.steering().normalize()).norm() < VALLEY_RAD
    }

    /// Those that suit a problem, the likeliest first. A later `retry` hands over lower down.
    pub fn all(course: &Course, retry: u32, passes: Passes) -> Vec<Self> {
        let (problem, thrust) = (&course.problem, course.forces.acceleration);
        let (anchor, far_a) = (problem.anchor_orbit(), course.target.semi_major_axis());
        let anchor_a = anchor.a_km() / LENGTH_KM;
        let bound = |body| {
            if problem.model.third_bodies {
                Model::safely_bound_km(body) / LENGTH_KM
            } else {
                f64::INFINITY
            }
        };
        let anchor_is_deep = anchor_a < bound(anchor.body)
            && thrust * anchor_a * anchor_a
                < SPIRAL_THRUST * Centre::mu_of(&problem.model, anchor.body);
        let revolutions = problem.rough_revolutions();

        let mut routes = Vec::new();
        if anchor.body == problem.far.body && anchor_is_deep {
            routes.extend((revolutions > 3.0).then_some(Self::Spiral));
        } else {
            let natural =
                (HANDOVER_THRUST * course.target.mu / thrust).sqrt().min(bound(problem.far.body));
            let handover = (natural * 0.75_f64.powi(retry as i32 / 2)).max(1.15 * far_a);
            if anchor.body != problem.far.body || handover < 0.8 * anchor_a {
                let chart = if anchor_is_deep { Chart::Spiral } else { Chart::Primer };
                let may_keep_clear = anchor.body != problem.far.body && !anchor_is_deep;
                let passes = if may_keep_clear { passes } else { Passes::Any };
                routes.push(Self::Descent { depth: 1.0 / handover, chart, passes });
            }
        }
        if routes.is_empty() || revolutions < 12.0 {
            routes.push(Self::Direct);
        }
        routes
    }
}
