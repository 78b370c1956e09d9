//! A mission as the solver sees it: validated, with every default filled in.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::free_phase::FreePhase;
use super::region::{Region, Shape};
use crate::astro::{Body, DAY_S, Epoch, State, Window};
use crate::dynamics::{Direction, Model, Operations, Spacecraft};
use crate::ephemeris::{Kernels, Track};

/// A validated transfer between an anchor, where propagation starts, and a far end.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub anchor: Anchor,
    pub far: FarEnd,
    pub objective: Objective,
    /// Forward when the transfer leaves the anchor, backward when it arrives there.
    pub direction: Direction,
    /// When the spacecraft may be at the anchor.
    pub window: Window,
    /// When it may be at the far end, if the mission gives a window for that.
    pub far_window: Option<Window>,
    pub spacecraft: Spacecraft,
    pub operations: Operations,
    pub model: Model,
    pub solver: SolverSettings,
    pub kernels: Kernels,
    /// Present if an end is a periodic orbit whose phase is free. That end is at phase zero here.
    pub free_phase: Option<Arc<FreePhase>>,
}

impl Problem {
    /// When the far end may be reached: within its window, or at the epoch that it is pinned to.
    pub fn far_dates(&self) -> Option<Window> {
        self.far_window.or_else(|| self.far.rendezvous()?.arrival.map(Window::instant))
    }

    /// The shortest and the longest flight that lead from one end's window to the other's.
    pub fn between_windows_s(&self) -> Option<(f64, f64)> {
        let (departure, arrival) = match self.direction {
            Direction::Forward => (self.window, self.far_window?),
            Direction::Backward => (self.far_window?, self.window),
        };
        Some(((arrival.start - departure.end).max(0.0), arrival.end - departure.start))
    }
}

/// The end that propagation starts from.
#[derive(Clone, Debug)]
pub(crate) enum Anchor {
    /// Anything that is somewhere at each epoch of the window.
    Track(Track),
    /// A J2000 state. The window is its epoch alone.
    State { body: Body, state: State },
    /// Anywhere on an orbit.
    Orbit(Orbit),
}

/// The end that propagation goes to.
#[derive(Clone, Debug)]
pub(crate) enum FarEnd {
    /// Anywhere on an orbit.
    Orbit(Orbit),
    Rendezvous(Rendezvous),
}

impl FarEnd {
    /// The orbit on which a flight ends: the one that is asked for, or that the thing to be met is on.
    pub fn orbit(&self) -> Orbit {
        match self {
            Self::Orbit(orbit) | Self::Rendezvous(Rendezvous { osculating: orbit, .. }) => *orbit,
        }
    }

    pub fn orbit_mut(&mut self) -> &mut Orbit {
        match self {
            Self::Orbit(orbit) | Self::Rendezvous(Rendezvous { osculating: orbit, .. }) => orbit,
        }
    }

    /// The centre about which a flight ends.
    pub fn body(&self) -> Body {
        self.orbit().body
    }

    pub fn rendezvous(&self) -> Option<&Rendezvous> {
        match self {
            Self::Orbit(_) => None,
            Self::Rendezvous(rendezvous) => Some(rendezvous),
        }
    }
}

/// A far end that must be met in position and velocity. The direction is forward.
#[derive(Clone, Debug)]
pub(crate) struct Rendezvous {
    pub track: Track,
    /// Where that end is pinned in time.
    pub arrival: Option<Epoch>,
    /// The orbit that the track is on when it can first be met, made bound if it is not.
    pub osculating: Orbit,
}

/// What is to be least.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Objective {
    Time,
    /// At constant acceleration, the Δv.
    Propellant(Allowance),
}

/// The flight time that a least-propellant transfer has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Allowance {
    WithinDays(f64),
    InDays(f64),
    /// A multiple of the least time.
    WithinFactor(f64),
}

impl Allowance {
    /// The longest flight that is allowed, if the shortest possible takes `least_s`.
    pub fn longest_s(self, least_s: f64) -> f64 {
        match self {
            Self::WithinDays(days) | Self::InDays(days) => days * DAY_S,
            Self::WithinFactor(factor) => factor * least_s,
        }
    }
}

/// A closed orbit, in the axes of [`Model::element_axes`]. An angle left out is free.
///
/// A circular orbit has no `argp_deg` and an equatorial one no `raan_deg`; there `argp_deg`
/// counts from the x axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Orbit {
    pub body: Body,
    pub p_km: f64,
    pub e: f64,
    pub inclination_deg: f64,
    pub raan_deg: Option<f64>,
    pub argp_deg: Option<f64>,
    /// Whether these are the elements that [`Model::mean`] gives, rather than osculating ones.
    pub mean: bool,
    /// How the node moves, if it does.
    pub drift: Option<Drift>,
    /// The orbits that would do, if the mission gives a range. The size, the shape and the
    /// inclination above are then those of a likely one.
    pub region: Option<Region>,
}

/// The steady motion of a node, which is at its orbit's `raan_deg` at `epoch`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Drift {
    pub epoch: Epoch,
    pub rad_s: f64,
}

impl Orbit {
    /// The osculating orbit of this shape, with its angles free.
    pub const fn new(body: Body, Shape { p_km, e, inclination_deg }: Shape) -> Self {
        let (raan_deg, argp_deg, drift, region) = (None, None, None, None);
        Self { body, p_km, e, inclination_deg, raan_deg, argp_deg, mean: false, drift, region }
    }

    pub const fn shape(&self) -> Shape {
        Shape { p_km: self.p_km, e: self.e, inclination_deg: self.inclination_deg }
    }

    /// The orbit that would do and is nearest to one of this shape.
    pub fn nearest(self, from: Shape) -> Self {
        let Some(region) = self.region else { return self };
        let Shape { p_km, e, inclination_deg } = region.nearest(from);
        Self { p_km, e, inclination_deg, ..self }
    }

    /// How far the node has drifted by an epoch.
    pub fn drifted_rad(&self, epoch: Epoch) -> f64 {
        self.drift.map_or(0.0, |drift| drift.rad_s * (epoch - drift.epoch))
    }

    /// The orbit, with its node given at another epoch.
    pub fn at(self, epoch: Epoch) -> Self {
        let Some(drift) = self.drift else { return self };
        let moved = |deg: f64| (deg + self.drifted_rad(epoch).to_degrees()).rem_euclid(360.0);
        Self { raan_deg: self.raan_deg.map(moved), drift: Some(Drift { epoch, ..drift }), ..self }
    }

    pub fn a_km(&self) -> f64 {
        self.p_km / (1.0 - self.e * self.e)
    }
}

/// How a transfer is searched for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// Ranks families by flight time, then meets every necessary condition.
    #[default]
    Staged,
    /// The paper's: differential evolution on a weighted residual, then Nelder-Mead.
    Published,
}

impl Method {
    pub(crate) const ALL: [Self; 2] = [Self::Staged, Self::Published];

    pub(crate) const fn name(self) -> &'static str {
        match self {
            Self::Staged => "staged",
            Self::Published => "published",
        }
    }
}

/// What the search is asked to do.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct SolverSettings {
    pub method: Method,
    pub seed: u64,
    /// How much searching to do, as a multiple of the default.
    pub effort: f64,
    /// Individuals in each population, in place of the method's own number.
    pub population: Option<usize>,
    /// Bounds on the flight time for `published`, in place of the estimated ones.
    pub flight_time_days: Option<(f64, f64)>,
}

impl Default for SolverSettings {
    fn default() -> Self {
        Self {
            method: Method::Staged,
            seed: 1,
            effort: 1.0,
            population: None,
            flight_time_days: None,
        }
    }
}
