//! The far end of a rendezvous: where it is, and how far a flight is from it.

use std::f64::consts::{PI, TAU};

use nalgebra::Vector6;

use super::target::Target;
use super::tuning::route::{AVERAGED_REVOLUTIONS, DIRECT_REVOLUTIONS};
use crate::astro::units::{LENGTH_KM, SPEED_KM_S, TIME_S};
use crate::astro::{Body, Epoch, Equinoctial, State, Window};
use crate::dynamics::{Direction, Model};
use crate::ephemeris::Track;
use crate::mission::{Anchor, Orbit, Problem};

#[derive(Clone, Debug)]
pub(super) struct Meeting {
    end: End,
    /// When it may be met, if that is limited.
    pub window: Option<Window>,
    /// Whether it is met in Cartesian coordinates, rather than in elements at the end of a spiral.
    pub is_loose: bool,
}

#[derive(Clone, Debug)]
enum End {
    Moving(Track),
    /// A J2000 state about the far body.
    Pinned(State),
}

impl Meeting {
    /// A rendezvous as it is best flown: from its looser end, where the hard choices lie. That
    /// turns it about if it climbs out of a spiral.
    pub fn of(given: &Problem) -> Option<(Self, Problem)> {
        let rendezvous = given.rendezvous.as_ref()?;
        let is_tight = |orbit: Orbit| {
            !given.model.third_bodies || orbit.a_km() < Model::safely_bound_km(orbit.body)
        };
        let (from, spirals) =
            (given.anchor_orbit(), given.rough_revolutions() > AVERAGED_REVOLUTIONS);
        if is_tight(given.far) || !is_tight(from) || given.rough_revolutions() < DIRECT_REVOLUTIONS
        {
            let (end, window) =
                (End::Moving(rendezvous.track.clone()), rendezvous.arrival.map(Window::instant));
            return Some((
                Self { end, window, is_loose: !is_tight(given.far) || !spirals },
                given.clone(),
            ));
        }
        let end = match &given.anchor {
            Anchor::Track(track) => End::Moving(track.clone()),
            _ => End::Pinned(given.anchor_state(given.window.start).ok()??.1),
        };
        let turned = Problem {
            anchor: Anchor::Track(rendezvous.track.clone()),
            far: from,
            rendezvous: None,
            direction: Direction::Backward,
            window: rendezvous.track.covered(given.far.body, given.span())?,
            ..given.clone()
        };
        Some((Self { end, window: Some(given.window), is_loose: false }, turned))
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

/// Canonical osculating elements made mean, with the mean longitude in place of the true one.
pub(super) fn mean(model: &Model, body: Body, x: Equinoctial) -> Equinoctial {
    let mean = model.mean(body, Equinoctial { p: x.p * LENGTH_KM, ..x });
    Equinoctial { p: mean.p / LENGTH_KM, q: mean.m.atan2(mean.l) + mean.mean_anomaly(), ..mean }
}

/// How far one longitude is ahead of another, within half a turn.
pub(super) fn lead(ours: f64, theirs: f64) -> f64 {
    (ours - theirs + PI).rem_euclid(TAU) - PI
}

impl Target {
    /// With every angle fixed.
    pub fn through(x: &Equinoctial, mu: f64) -> Self {
        let (tilt, node) = (x.n.hypot(x.s), x.s.atan2(x.n));
        let (node, periapsis) = (Some(node), Some(x.m.atan2(x.l) - node));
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
