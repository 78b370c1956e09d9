//! A path that passes from the coast out of one end to the coast into the other.

use nalgebra::{Vector3, Vector6};
use serde::{Deserialize, Serialize};

use super::coast::Coasting;
use super::manoeuvre::Manoeuvre;
use crate::astro::units::{LENGTH_KM, TIME_S};
use crate::astro::{Body, Epoch, State};
use crate::dynamics::{Model, PhasePoint};
use crate::optimize::Bounds;
use crate::propagate::Waypoint;
use crate::solve::context::Context;
use crate::solve::failure::Failure;
use crate::transfer::lead;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Blend {
    /// The path passes evenly from one coast to the other between these shares of the flight.
    pub shares: Bounds,
    /// What sets the anchor's coast, and the far end's, off its own way.
    pub manoeuvres: Option<[Manoeuvre; 2]>,
}

impl Blend {
    /// Whether its engine is at full thrust all the way.
    pub fn thrusts(&self) -> bool {
        self.manoeuvres.is_some_and(|[own, _]| own.thrusts())
    }

    /// The waypoints of a flight of this canonical time, which leaves `anchor` at `epoch`, and the τ
    /// of those at which the costates jump.
    pub fn waypoints(
        &self,
        Context { transfer, .. }: Context,
        coasting: &Coasting,
        (epoch, anchor): (Epoch, &Waypoint),
        time: f64,
    ) -> Result<(Vec<Waypoint>, Vec<f64>), Failure> {
        let (with, centre, (from, to)) = (&coasting.with, anchor.centre, self.shares);
        let (later, manoeuvre) =
            (with.forces.sign * time, |end: usize| Some(self.manoeuvres?[end]));
        let (far_body, own) = (transfer.far_body(), coasting.state(&anchor.point));
        let far = (epoch + later * TIME_S, transfer.far.state(far_body, epoch, later));
        let out = coasting.coast((epoch, Some(own)), (time, centre), manoeuvre(0))?;
        let back = coasting.reversed(far_body).coast(far, (time, centre), manoeuvre(1))?;

        let share = |at: f64| match at / time {
            share if share >= to => 1.0,
            share => ((share - from) / (to - from)).max(0.0),
        };
        let own = out.points().filter(|it| share(it.time) < 0.5);
        // Costates that were flown from the far end steer the same path with their signs changed.
        let turned =
            |it: PhasePoint| PhasePoint { time: time - it.time, ..it.with_costates_scaled(-1.0) };
        let theirs = back.points().rev().map(turned).filter(|it| share(it.time) >= 0.5);
        let mut corners = Vec::from_iter(theirs.clone().take(1).map(|it| it.time));
        let mut points = Vec::from_iter(own.chain(theirs));
        points.dedup_by(|next, kept| {
            let is_manoeuvre = next.time == kept.time;
            if is_manoeuvre {
                *kept = *next;
                corners.push(next.time);
            }
            is_manoeuvre
        });
        corners.retain(|_| self.thrusts());

        let mut has_entered = false;
        let waypoint = |point: &PhasePoint| {
            let (at, rate) = (point.time, coasting.attraction(epoch, point).rate);
            let other = with.sky(epoch, centre, at).0.other.get(0);
            let moon = if centre == Body::Moon { Vector3::zeros() } else { other };
            let state = between(&out.at(at), &back.at(time - at), share(at), moon);
            // Random costates grow or shrink as those of no minimum do, so each gets a length of one.
            let point = coasting.changed(point, |it| {
                let costate = Vector6::from(it.costate);
                let size = (costate.xyz().norm() / rate).hypot(costate.fixed_rows::<3>(3).norm());
                (it.x, it.costate) = (Vector6::from(state).into(), (costate / size).into());
                it.mass_costate = 0.0;
            });
            has_entered |= at > 0.0
                && centre != far_body
                && (other - state.position_km).norm() * LENGTH_KM
                    < Model::centre_change_km(far_body);
            match has_entered {
                true => Waypoint::new(far_body, with.change_centre(epoch, centre, &point)),
                false => Waypoint::new(centre, point),
            }
        };
        let mut log = Vec::from_iter(points.iter().map(waypoint));
        for i in 1..log.len() {
            let before = log[i - 1].point.x.L;
            log[i].point.x.L = before + lead(log[i].point.x.L, before);
        }
        Ok((log, corners))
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
