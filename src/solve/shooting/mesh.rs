//! Where a transfer's nodes lie, and the units in which the optimiser sees it.

use nalgebra::DVector;
use serde::{Deserialize, Serialize};

use super::layout::Layout;
use super::section::{Cut, Motion, Section};
use crate::astro::Epoch;
use crate::dynamics::{Detail, Throttle};
use crate::solve::settings::Settings;
use crate::transfer::{Chart, Flown, Goal, Guess};

/// How closely the segments are flown.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::solve) enum Accuracy {
    /// Enough for derivatives.
    Slopes,
    /// Enough to rank families.
    Rough,
    /// Enough to see the least gain that matters.
    Fair,
    /// Enough for independent flights to join the nodes.
    Fine,
}

/// How much of the forces the exact segments feel, and how much their Jacobians do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(in crate::solve) enum Fidelity {
    /// Secular forces in both.
    #[default]
    Secular,
    /// Full forces, and secular Jacobians. Those can meet the conditions, but miss the ripples' curvature.
    Restoring,
    Full,
}

impl Fidelity {
    pub fn detail(self, accuracy: Accuracy) -> Detail {
        match (self, accuracy == Accuracy::Slopes) {
            (Self::Secular, _) | (Self::Restoring, true) => Detail::Secular,
            (Self::Restoring, false) | (Self::Full, _) => Detail::Full,
        }
    }
}

/// What the first state and the first control are measured from.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::solve) struct AnchorFrame {
    /// The first state counts the free parameters from this guess's, and τ counts from its epoch.
    pub guess: Guess,
    /// The chart of the first control.
    pub chart: Chart,
    /// The true longitude at the anchor at that epoch, counted through whole turns.
    pub longitude: f64,
    /// How fast that longitude moves with the epoch, where the anchor itself goes round.
    pub longitude_rate: f64,
    /// Whether the first segment is an averaged climb, whose length is a free parameter.
    pub climbs: bool,
}

/// How the conditions at the far end stand. The refinement brings some in only as it goes.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::solve) struct FarConditions {
    /// Whether the far end's date counts yet. While a spiral is first aimed, it is not known.
    pub is_dated: bool,
    /// The epoch at which the flight is held to end.
    pub epoch: Option<Epoch>,
    /// By about what angle a rendezvous ends ahead of the far end, counted through whole turns.
    /// `None` while it need not come to that end's phase.
    pub lead: Option<f64>,
    /// The longitude at which an averaged spiral meets a far orbit that is given in osculating elements.
    pub final_angle: Option<f64>,
    /// The rate at which an exact flight's miss of each of the boundary's conditions parts from the
    /// averaged flight's.
    pub drift: DVector<f64>,
}

/// All that an iteration leaves as it is, in canonical units.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::solve) struct Mesh {
    pub anchor: AnchorFrame,
    /// Where each segment ends. The last section is at the far end, and the flight may end at any
    /// longitude or time near it.
    pub sections: Vec<Section>,
    pub far: FarConditions,
    pub layout: Layout,
    /// The first guess at how long the engine runs, which is the unit of the cost and of dates.
    pub duration: f64,
    /// The Δv as a share of the far orbit's speed, up to one. The elements change by about this.
    pub extent: f64,
    pub accuracy: Accuracy,
    #[serde(default)]
    pub fidelity: Fidelity,
    pub goal: Goal,
    pub throttle: Throttle,
    /// The width of the last smooth throttle. The switching function may vary by little more.
    pub width: f64,
    /// Which of the settings' roundings any ties between cones have.
    #[serde(default)]
    pub tie_step: usize,
    /// How much of the transfer its first guess had flown.
    pub origin: Flown,
}

impl Mesh {
    /// The units of position and velocity over the orbit's own, by which a small transfer hardly moves them.
    pub fn cartesian_share(&self, settings: &Settings) -> f64 {
        (self.extent / settings.mesh.large_extent).min(1.0)
    }

    /// The number of the last segment.
    pub fn last(&self) -> usize {
        self.sections.len() - 1
    }

    pub fn arrival(&self) -> &Section {
        &self.sections[self.last()]
    }

    /// The section on which a segment starts. The first segment starts at the anchor.
    pub fn before(&self, segment: usize) -> Option<&Section> {
        Some(&self.sections[segment.checked_sub(1)?])
    }

    /// Whether a segment starts where its Hamiltonian can stand for the longitude's costate. Beside
    /// J₂ or a shadow's edge that costate swings wildly, and the Hamiltonian hardly at all.
    pub fn starts_on_a_spiral(&self, segment: usize) -> bool {
        match self.before(segment) {
            Some(section) => section.cut == Cut::Longitude,
            None => self.anchor.chart == Chart::Spiral,
        }
    }

    pub fn is_climb(&self, segment: usize) -> bool {
        self.anchor.climbs && segment == 0
    }

    /// Whether the last segment's length is an angle, with which the cost ripples, and not a time.
    pub fn ends_on_a_longitude(&self) -> bool {
        self.arrival().cut == Cut::Longitude && self.arrival().motion == Motion::Exact
    }

    /// The number of the first of the averaged segments with which the flight ends.
    pub fn first_averaged(&self) -> Option<usize> {
        let averaged = self.sections.iter().rev().take_while(|it| it.motion == Motion::Averaged);
        Some(self.sections.len() - averaged.count()).filter(|&first| first < self.sections.len())
    }

    pub fn is_exact(&self) -> bool {
        self.sections.iter().all(|section| section.motion == Motion::Exact)
    }

    /// The revolutions that are flown exactly.
    pub fn revolutions(&self) -> f64 {
        let exact = self.sections.iter().filter(|section| section.motion == Motion::Exact);
        let longitudes = [self.anchor.longitude].into_iter().chain(exact.map(|it| it.longitude));
        let longitudes: Vec<_> = longitudes.collect();
        longitudes.array_windows().map(|[a, b]| (b - a).abs()).sum::<f64>() / std::f64::consts::TAU
    }

    /// About the longest that the flight may last.
    pub fn longest_time(&self) -> f64 {
        self.goal.flight_time.map_or(self.duration, |(_, longest)| longest.max(self.duration))
    }

    /// Whether the engine may run at less than full thrust.
    pub fn is_throttled(&self) -> bool {
        self.throttle != Throttle::Full
    }

    /// Whether the engine may stop, and is not only on its way to full thrust.
    pub fn may_coast(&self) -> bool {
        self.is_throttled() && self.goal.time_weight == 0.0
    }

    /// Whether the throttle is smoothed over more than this width.
    pub fn is_smoother_than(&self, width: f64) -> bool {
        matches!(self.throttle, Throttle::Smoothed(own) if own > width)
    }

    pub fn smooth(&mut self, width: f64) {
        (self.throttle, self.width) = (Throttle::Smoothed(width), width);
    }
}
