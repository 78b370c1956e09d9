//! Where the thing that a rendezvous must meet is.

use nalgebra::Vector6;

use crate::astro::units::{LENGTH_KM, SPEED_KM_S, TIME_S};
use crate::astro::{Body, Epoch, State};
use crate::dynamics::Model;
use crate::ephemeris::Track;

#[derive(Clone, Debug)]
pub(in crate::transfer) enum Sought {
    Moving(Track),
    /// A J2000 state about the far body.
    Pinned(State),
}

impl Sought {
    /// The state in canonical units and the centre's element axes, at a canonical time after an epoch.
    pub(super) fn state(
        &self,
        model: &Model,
        centre: Body,
        epoch: Epoch,
        later: f64,
    ) -> Option<State> {
        /// An epoch's rounding would spoil a second difference, so states are read this far apart.
        const TICK_S: f64 = 1.0 / 64.0;
        let state = match self {
            Self::Pinned(state) => *state,
            Self::Moving(track) => {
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
