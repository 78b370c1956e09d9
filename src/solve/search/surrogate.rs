//! The ways in which the search can stand a short flight in for a whole transfer.

use serde::{Deserialize, Serialize};

use crate::astro::units::LENGTH_KM;
use crate::dynamics::Centre;
use crate::propagate::Waypoint;
use crate::solve::tuning::search::{BRISK, PATIENT, Patience};
use crate::solve::tuning::surrogate::*;
use crate::transfer::{
    AVERAGED_REVOLUTIONS, Chart, DIRECT_REVOLUTIONS, Guess, Transfer, Unknown, lead,
};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::solve) enum Surrogate {
    /// Exact flight until 1/a reaches this, and an estimate of the rest.
    Capture { depth: f64, chart: Chart },
    /// Averaged flight all the way.
    Spiral,
    /// Exact flight all the way, for a transfer of few revolutions.
    Direct,
}

/// The part of a guess that was flown, from which an iterate is made.
pub(in crate::solve) struct InitialPath {
    /// The anchor, if the way from there to the log is an averaged climb.
    pub climb: Option<Waypoint>,
    /// The exact part, or the first point if there is none.
    pub log: Vec<Waypoint>,
}

impl From<Vec<Waypoint>> for InitialPath {
    fn from(log: Vec<Waypoint>) -> Self {
        Self { climb: None, log }
    }
}

impl Surrogate {
    pub fn chart(self) -> Chart {
        match self {
            Self::Capture { chart, .. } => chart,
            Self::Spiral => Chart::Spiral,
            Self::Direct => Chart::Primer,
        }
    }

    pub fn is_capture(self) -> bool {
        matches!(self, Self::Capture { .. })
    }

    pub(super) fn has_narrow_basins(self, transfer: &Transfer) -> bool {
        self.is_capture() && transfer.climb.is_none()
    }

    pub(super) fn patience(self, transfer: &Transfer) -> Patience {
        if self.is_capture() || transfer.is_loose() { BRISK } else { PATIENT }
    }

    /// The part of a whole flight that it flies exactly. For a spiral that is the first point alone.
    pub fn exact_part(self, log: &[Waypoint], transfer: &Transfer) -> Option<Vec<Waypoint>> {
        match self {
            Self::Capture { depth, .. } => {
                let is_deep = |Waypoint { centre, point, .. }: &Waypoint| {
                    *centre == transfer.problem.far.body
                        && 1.0 - point.x.eccentricity().powi(2) > depth * point.x.p
                };
                Some(log[..=log.iter().position(is_deep)?.max(1)].into())
            }
            Self::Spiral => {
                let mut first = *log.first()?;
                first.point.costate.L *= f64::from(u8::from(transfer.rendezvous.is_some()));
                Some(vec![first])
            }
            Self::Direct => Some(log.into()),
        }
    }

    /// Whether two of the search's guesses probably lie in one basin.
    pub fn are_neighbours(self, transfer: &Transfer, a: &Guess, b: &Guess) -> bool {
        let basin = (a[Unknown::Epoch] - b[Unknown::Epoch]).abs() < BASIN_S;
        let turn = (a.steering().normalize() - b.steering().normalize()).norm();
        let stretch = (a[Unknown::Duration] / b[Unknown::Duration]).ln().abs();
        match self {
            // Every climb steers much alike, and they differ in how the orbit stands at the top.
            Self::Capture { .. } if transfer.climb.is_some() => {
                let is_near = |angle| lead(a[angle], b[angle]).abs() < BASIN_RAD;
                basin && [Unknown::Node, Unknown::Longitude].into_iter().all(is_near)
            }
            Self::Capture { .. } => basin && turn < BASIN_RAD,
            Self::Direct => {
                transfer.rendezvous.is_some() && basin && stretch < BASIN_TIME && turn < BASIN_RAD
            }
            Self::Spiral => false,
        }
    }

    /// Those that suit a problem, the likeliest first. After rounds that failed, a capture hands over lower down.
    pub fn all(transfer: &Transfer, failures: u32) -> Vec<Self> {
        if transfer.is_loose() {
            return vec![Self::Direct];
        }
        let (problem, thrust) = (&transfer.problem, transfer.forces.acceleration);
        let (anchor, far_a) = (problem.anchor_orbit(), transfer.target.semi_major_axis());
        let anchor_a = anchor.a_km() / LENGTH_KM;
        let anchor_is_deep = anchor_a < transfer.safely_bound(anchor.body)
            && thrust * anchor_a * anchor_a
                < SPIRAL_THRUST * Centre::mu_of(&problem.model, anchor.body);
        let revolutions = transfer.revolutions;

        let mut surrogates = Vec::new();
        if anchor.body == problem.far.body && anchor_is_deep {
            surrogates.extend((revolutions > AVERAGED_REVOLUTIONS).then_some(Self::Spiral));
        } else {
            let natural = transfer.handover(problem.far.body);
            let handover = (natural * 0.75_f64.powi(failures as i32 / 2)).max(1.15 * far_a);
            if anchor.body != problem.far.body || handover < 0.8 * anchor_a {
                let chart = if anchor_is_deep { Chart::Spiral } else { Chart::Apoapsis };
                surrogates.push(Self::Capture { depth: 1.0 / handover, chart });
            }
        }
        if surrogates.is_empty() || revolutions < DIRECT_REVOLUTIONS {
            surrogates.push(Self::Direct);
        }
        surrogates
    }
}
