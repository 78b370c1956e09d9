//! One end of a transfer, as the mission gives it: valid, but not yet placed in a model or in time.

use nalgebra::Vector6;

use super::plane::MovingNode;
use crate::astro::{Body, Classical, Epoch, Plane, State};
use crate::dynamics::Areas;
use crate::ephemeris::Track;
use crate::libration::{Family, PeriodicOrbit};
use crate::mission::{Diagnostic, Orbit};

#[derive(Clone, Debug)]
pub(in crate::mission) enum End {
    /// Something that moves along a known path, so that the window says where it is.
    Moving {
        name: String,
        track: Track,
    },
    /// A Cartesian state. `source` is the file that it was read from, if any.
    State {
        body: Body,
        epoch: Option<Epoch>,
        state: State,
        source: Option<Track>,
    },
    Elements {
        body: Body,
        epoch: Option<Epoch>,
        elements: Classical,
        mean: bool,
        /// The plane that they refer to, if that is not the model's.
        plane: Option<Plane>,
    },
    Orbit(Orbit, Option<MovingNode>),
    /// An end that is pinned in time, left to move under the mission's forces. Without areas of its
    /// own, it keeps its station against drag and sunlight.
    Coasting(Box<Self>, Areas),
    Geostationary {
        longitude_deg: f64,
    },
    Libration(Box<Libration>),
    /// A barycentric, rotating, canonical state, which is the same at every epoch.
    Rotating {
        state: Vector6<f64>,
        track: Track,
    },
}

/// A member of a family of periodic orbits.
#[derive(Clone, Debug)]
pub(in crate::mission) struct Libration {
    pub family: Family,
    pub orbit: PeriodicOrbit,
    pub phase: Phase,
    /// When the orbit has that phase, if not as the window opens.
    pub epoch: Option<Epoch>,
    /// Why another member may have been meant.
    pub warning: Option<Diagnostic>,
}

/// Where a periodic orbit is at its epoch, in time from the crossing of the xz plane that is further
/// from the Moon.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::mission) enum Phase {
    /// The mission does not say, which means zero.
    Unstated,
    Degrees(f64),
    /// The solver chooses.
    Free,
}

impl End {
    /// Whether the end holds at one epoch alone.
    pub(super) fn is_pinned(&self) -> bool {
        matches!(self, Self::State { .. } | Self::Elements { .. })
    }

    /// Whether the end is somewhere at a real date, so that the transfer needs one too.
    pub(super) fn needs_dates(&self) -> bool {
        match self {
            Self::Moving { .. } | Self::Geostationary { .. } | Self::Orbit(_, Some(_)) => true,
            Self::Coasting(point, _) => point.needs_dates(),
            _ => self.epoch().is_some(),
        }
    }

    /// The kernels and the file that the end comes from.
    pub fn source(&self) -> Option<&Track> {
        match self {
            Self::Moving { track, .. } => Some(track),
            Self::State { source, .. } => source.as_ref(),
            Self::Coasting(point, _) => point.source(),
            _ => None,
        }
    }

    /// The path, within the end's own field, of an `epoch` that is left for the window to supply.
    pub fn missing_epoch(&self) -> Option<&'static str> {
        match self {
            Self::State { epoch: None, .. } | Self::Elements { epoch: None, .. } => Some("epoch"),
            Self::Libration(end) if end.epoch.is_none() => Some("epoch"),
            Self::Coasting(point, _) if point.epoch().is_none() => Some("0.epoch"),
            _ => None,
        }
    }

    /// The epoch at which the end is pinned.
    pub fn epoch(&self) -> Option<Epoch> {
        match self {
            Self::State { epoch, .. } | Self::Elements { epoch, .. } => *epoch,
            _ => None,
        }
    }
}
