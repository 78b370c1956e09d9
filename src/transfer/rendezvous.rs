//! The far end of a rendezvous: where it is, and how far a flight is from it.

use std::f64::consts::{PI, TAU};

use nalgebra::Vector6;

use super::scales::AVERAGED_REVOLUTIONS;
use super::target::Target;
use crate::astro::units::{LENGTH_KM, SPEED_KM_S, TIME_S};
use crate::astro::{Body, Epoch, Equinoctial, State};
use crate::dynamics::Model;
use crate::ephemeris::Track;
use crate::mission::{Anchor, Problem};

#[derive(Clone, Debug)]
pub(crate) struct Rendezvous {
    end: End,
    /// Whether it is met in Cartesian coordinates, rather than in elements at the end of a spiral.
    pub is_loose: bool,
}

#[derive(Clone, Debug)]
enum End {
    Moving(Track),
    /// A J2000 state about the far body.
    Pinned(State),
}

impl Rendezvous {
    /// `None` if that end is an orbit.
    pub fn at_far_end(given: &Problem) -> Option<Self> {
        let is_tight = !given.model.has_both_bodies()
            || given.far.a_km() < Model::safely_bound_km(given.far.body);
        let is_loose = !is_tight || given.rough_revolutions() <= AVERAGED_REVOLUTIONS;
        Some(Self { end: End::Moving(given.rendezvous.as_ref()?.track.clone()), is_loose })
    }

    /// The same for a tightly bound anchor, which a flight that is turned about must meet.
    pub fn at_anchor(given: &Problem) -> Option<Self> {
        let end = match &given.anchor {
            Anchor::Track(track) => End::Moving(track.clone()),
            _ => End::Pinned(given.anchor_state(given.window.start).ok()??.1),
        };
        Some(Self { end, is_loose: false })
    }

    /// In canonical units and the centre's element axes, at a canonical time after an epoch.
    pub fn state(&self, model: &Model, centre: Body, epoch: Epoch, later: f64) -> Option<State> {
        /// An epoch's rounding would spoil a second difference, so states are read this far apart.
        const TICK_S: f64 = 1.0 / 64.0;
        let state = match &self.end {
            End::Pinned(state) => *state,
            End::Moving(track) => {
                let ticks = (later * TIME_S / TICK_S).floor();
                let read = |ticks: f64| {
                    track.state(centre, epoch + ticks * TICK_S).ok().map(Vector6::from)
                };
                read(ticks)?.lerp(&read(ticks + 1.0)?, later * TIME_S / TICK_S - ticks).into()
            }
        };
        let State { position_km, velocity_km_s } = state.rotated(&model.element_axes(centre));
        Some(State {
            position_km: position_km / LENGTH_KM,
            velocity_km_s: velocity_km_s / SPEED_KM_S,
        })
    }
}

/// Canonical elements after a conversion that takes and gives p in km.
pub(super) fn in_km(
    x: Equinoctial,
    convert: impl FnOnce(Equinoctial) -> Equinoctial,
) -> Equinoctial {
    let x = convert(Equinoctial { p: x.p * LENGTH_KM, ..x });
    Equinoctial { p: x.p / LENGTH_KM, ..x }
}

/// Canonical osculating elements made mean, with the mean longitude in place of the true one.
pub(crate) fn mean_elements(model: &Model, body: Body, x: Equinoctial) -> Equinoctial {
    let mean = in_km(x, |x| model.mean(body, x));
    Equinoctial { L: mean.g.atan2(mean.f) + mean.mean_anomaly(), ..mean }
}

/// How far one longitude is ahead of another, within half a turn.
pub(crate) fn lead(ours: f64, theirs: f64) -> f64 {
    (ours - theirs + PI).rem_euclid(TAU) - PI
}

impl Target {
    /// With every angle fixed.
    pub fn through(x: &Equinoctial, mu: f64) -> Self {
        let (tilt, node) = (x.h.hypot(x.k), x.k.atan2(x.h));
        let (node, periapsis) = (Some(node), Some(x.g.atan2(x.f) - node));
        Self {
            mu,
            p: x.p,
            e: x.eccentricity(),
            inclination: 2.0 * tilt.atan(),
            tilt,
            node,
            periapsis,
        }
    }
}
