//! Reading a trajectory's figures off its waypoints.

use std::f64::consts::TAU;

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use super::forces::LeftOut;
use super::sample::Sample;
use super::trajectory::Trajectory;
use crate::astro::units::{LENGTH_KM, TIME_S};
use crate::astro::{Body, Epoch, Window};
use crate::events::{self, Knot};
use crate::propagate::Waypoint;

/// The figures of a trajectory, in forward time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Summary {
    pub departure: Terminal,
    pub arrival: Terminal,
    pub flight_time_s: f64,
    pub propellant_kg: f64,
    pub final_mass_ratio: f64,
    pub delta_v_km_s: f64,
    /// The number of burns. Solutions of the first release have neither it nor `thrust_s`.
    pub burns: Option<usize>,
    /// The time for which the engine fires. A solution that was stored without `ignitions`
    /// counted eclipses in it: see [`Solution::recount_firings`](super::Solution::recount_firings).
    pub thrust_s: Option<f64>,
    /// How often the engine starts, after an eclipse as well as after a coast.
    pub ignitions: Option<usize>,
    pub revolutions: f64,
    pub centre_change: Option<Epoch>,
    pub closest_approaches: Vec<Approach>,
    /// Time with any of the Sun's disc hidden.
    pub shadow_s: f64,
    pub longest_eclipse_s: f64,
    /// True if the model kept the engine at full power through that time.
    pub thrust_in_shadow: bool,
    /// Time at the Earth altitudes of [`BELT_ALTITUDES_KM`].
    pub radiation_belts_s: f64,
    /// Empty too in a solution of formats 1 and 2.
    #[serde(default)]
    pub left_out: Vec<LeftOut>,
}

/// The Earth altitudes counted as the radiation belts, inner and outer together.
pub(crate) const BELT_ALTITUDES_KM: (f64, f64) = (1_000.0, 25_000.0);

/// One end of a trajectory.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Terminal {
    pub epoch: Epoch,
    pub centre: Body,
    pub elements: crate::astro::Classical,
}

/// The lowest pass over a body.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Approach {
    pub body: Body,
    pub epoch: Epoch,
    pub altitude_km: f64,
}

impl Trajectory {
    pub(super) fn summary(&self) -> Summary {
        let (transfer, far) = (&self.transfer, self.far_end());
        let anchor = self.sample(&self.waypoints[0]);
        let mut ends = [anchor, self.sample(far)];
        if transfer.forces.sign < 0.0 {
            ends.reverse();
        }
        let terminal =
            |end: Sample| Terminal { epoch: end.epoch, centre: end.centre, elements: end.elements };
        let [departure, arrival] = ends;
        let flight_time_s = far.point.time * TIME_S;

        let dark = self.dark_spans();
        let shadow_s = Window::total_s(dark.iter().copied());
        let (burns, firings) = (self.burns(), self.firings());
        let sweep = |arc: &[Waypoint]| (arc[arc.len() - 1].point.x.L - arc[0].point.x.L).abs();
        Summary {
            departure: terminal(departure),
            arrival: terminal(arrival),
            flight_time_s,
            propellant_kg: departure.mass_kg - arrival.mass_kg,
            final_mass_ratio: arrival.mass_kg / transfer.problem.spacecraft.mass_kg,
            delta_v_km_s: burns.iter().map(|burn| burn.delta_v_km_s).sum(),
            burns: Some(burns.len()),
            thrust_s: Some(firings.iter().map(|firing| firing.length_s()).sum()),
            ignitions: Some(firings.len()),
            revolutions: self.arc_waypoints().map(sweep).sum::<f64>() / TAU,
            centre_change: self.arcs().get(1).map(|(_, span)| span.start),
            closest_approaches: Body::BOTH
                .into_iter()
                .filter_map(|body| self.closest_approach(body))
                .collect(),
            shadow_s,
            longest_eclipse_s: dark.iter().map(|span| span.length_s()).fold(0.0, f64::max),
            thrust_in_shadow: !transfer.has_shadow() && shadow_s > 0.0,
            radiation_belts_s: self.time_in_the_belts_s(),
            left_out: self.left_out(),
        }
    }

    /// The eclipses, with those of the two bodies joined where they overlap.
    fn dark_spans(&self) -> Vec<Window> {
        Window::merged(self.eclipses().iter().map(|eclipse| eclipse.span).collect())
    }

    /// The altitude over a body; `None` for the other body in a model that leaves it out.
    fn altitude_km(
        &self,
        body: Body,
        centre: Body,
        epoch: Epoch,
        own_km: Vector3<f64>,
    ) -> Option<f64> {
        let mut position_km = own_km;
        if body != centre {
            self.transfer.problem.model.has_both_bodies().then_some(())?;
            let time = (epoch - self.anchor_epoch).abs() / TIME_S;
            position_km -=
                self.transfer.exact().sky(self.anchor_epoch, centre, time).0.other.get(0)
                    * LENGTH_KM;
        }
        Some(position_km.norm() - body.radius_km())
    }

    /// The altitude over a body at each waypoint, if the model has that body throughout.
    fn altitudes_km(&self, body: Body) -> Option<Vec<Knot>> {
        let altitudes = self.knots(|at| {
            let own_km = at.point.x.to_state(1.0).position_km * LENGTH_KM;
            self.altitude_km(body, at.centre, self.epoch(at.point.time), own_km).unwrap_or(f64::NAN)
        });
        altitudes.iter().all(|altitude| !altitude.value.is_nan()).then_some(altitudes)
    }

    fn closest_approach(&self, body: Body) -> Option<Approach> {
        let depths = Vec::from_iter(self.altitudes_km(body)?.into_iter().map(|knot| -knot));
        let at = |epoch: Epoch| {
            let sample = self.at(epoch)?;
            let axes = self.transfer.problem.model.element_axes(sample.centre);
            self.altitude_km(body, sample.centre, epoch, axes * Vector3::from(sample.position_km))
        };
        let lowest = -events::greatest([&depths[..]], |epoch| -at(epoch).unwrap_or(f64::INFINITY))?;
        Some(Approach { body, epoch: lowest.epoch, altitude_km: lowest.value })
    }

    fn time_in_the_belts_s(&self) -> f64 {
        let (low, high) = BELT_ALTITUDES_KM;
        let within_s = |[Knot { epoch: from, value: a }, Knot { epoch: to, value: b }]: &[Knot;
                             2]| {
            let share = if a == b {
                f64::from((low..=high).contains(a))
            } else {
                (b.clamp(low, high) - a.clamp(low, high)) / (b - a)
            };
            share * (*to - *from)
        };
        self.altitudes_km(Body::Earth).map_or(0.0, |all| all.array_windows().map(within_s).sum())
    }
}
