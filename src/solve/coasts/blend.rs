//! A path that passes from the coast out of one end to the coast into the other.

use nalgebra::{Vector3, Vector6};
use serde::{Deserialize, Serialize};

use super::coast::{Coasting, Impulse};
use crate::astro::units::{LENGTH_KM, TIME_S};
use crate::astro::{Body, Epoch, State};
use crate::dynamics::Model;
use crate::optimize::Bounds;
use crate::propagate::{Propagator, Waypoint};
use crate::solve::context::Context;
use crate::solve::failure::{Failure, Fault};
use crate::transfer::lead;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Blend {
    /// The path passes evenly from one coast to the other between these shares of the flight.
    pub shares: Bounds,
    /// What sets the anchor's coast, and the far end's, off its own way.
    pub impulses: Option<[Impulse; 2]>,
}

impl Blend {
    /// The waypoints of a flight of this canonical time, which leaves `anchor` at `epoch`.
    pub fn waypoints(
        &self,
        Context { transfer, .. }: Context,
        with: &Propagator,
        (epoch, anchor): (Epoch, &Waypoint),
        time: f64,
    ) -> Result<Vec<Waypoint>, Failure> {
        let (coasting, centre, (from, to)) =
            (Coasting::new(with, anchor), anchor.centre, self.shares);
        let (later, impulse) = (with.forces.sign * time, |end: usize| Some(self.impulses?[end]));
        let far = transfer.far.state(centre, epoch, later).ok_or(Fault::FarUnknown)?;
        let out = coasting.coast((epoch, coasting.state(&anchor.point)), time, impulse(0))?;
        let back = coasting.reversed().coast((epoch + later * TIME_S, far), time, impulse(1))?;

        let share = |at: f64| ((at / time - from) / (to - from)).clamp(0.0, 1.0);
        let own = out.times().into_iter().filter(|&at| share(at) < 0.5);
        let theirs = back.times().into_iter().rev().map(|before| time - before);
        let (far_body, mut has_entered) = (transfer.far_body(), false);
        let waypoint = |at: f64| {
            let other = with.sky(epoch, centre, at).0.other.get(0);
            let moon = if centre == Body::Moon { Vector3::zeros() } else { other };
            let state = between(&out.at(at), &back.at(time - at), share(at), moon);
            let (point, from_other) = (coasting.point(&state, at), other - state.position_km);
            has_entered |= at > 0.0
                && centre != far_body
                && from_other.norm() * LENGTH_KM < Model::centre_change_km(far_body);
            match has_entered {
                true => Waypoint::new(far_body, with.change_centre(epoch, centre, &point)),
                false => Waypoint::new(centre, point),
            }
        };
        let mut log =
            Vec::from_iter(own.chain(theirs.filter(|&at| share(at) >= 0.5)).map(waypoint));
        for i in 1..log.len() {
            let before = log[i - 1].point.x.L;
            log[i].point.x.L = before + lead(log[i].point.x.L, before);
        }
        Ok(log)
    }
}

/// The state this share of the way from one to another. The distance from the Moon changes evenly
/// too, so that the way leads round that and not through it.
fn between(from: &Vector6<f64>, to: &Vector6<f64>, share: f64, moon: Vector3<f64>) -> State {
    let [near, far] = [from, to].map(|state| (state.xyz() - moon).norm());
    let state = State::from(from.lerp(to, share));
    let offset = (state.position_km - moon).normalize() * (near + share * (far - near));
    State { position_km: moon + offset, ..state }
}
