//! What a solve takes from an earlier answer.

use serde::{Deserialize, Serialize};

use super::answer::{Fastest, Solution};
use super::candidate::Candidate;
use super::trajectory::Trajectory;
use crate::astro::units::TIME_S;
use crate::astro::{Epoch, Window};
use crate::dynamics::{Forces, Throttle};
use crate::nodes::{Decision, Node};
use crate::propagate::{Propagator, Sphere, Waypoint};
use crate::transfer::Transfer;

/// An earlier answer's nodes. It may be an answer to another mission.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct WarmStart {
    #[serde(flatten)]
    pub decision: Decision,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub nodes: Vec<Node>,
    /// The figures of the fastest transfer. A solve with no search believes them, so they must be
    /// those of the mission that is being solved.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fastest: Option<Fastest>,
}

impl From<Decision> for WarmStart {
    fn from(decision: Decision) -> Self {
        Self { decision, nodes: Vec::new(), fastest: None }
    }
}

impl Solution {
    pub(crate) fn warm_start(&self) -> WarmStart {
        WarmStart { decision: self.decision, nodes: self.nodes.clone(), fastest: self.fastest }
    }
}

impl Candidate {
    pub(crate) fn warm_start(&self) -> WarmStart {
        WarmStart { decision: self.decision, nodes: self.nodes.clone(), fastest: self.fastest }
    }
}

impl Trajectory {
    /// What is left of the flight after an epoch, as a forward flight that leaves `delay_s` later still.
    pub(crate) fn rest_from(&self, epoch: Epoch, delay_s: f64) -> Option<WarmStart> {
        /// About a node every other revolution.
        const WAYPOINTS_A_NODE: usize = 50;
        let (transfer, sign) = (&self.transfer, self.transfer.forces.sign);
        let first = self.waypoint_at(epoch)?;
        let forward = |at: &Waypoint| {
            let mut point = at.point.with_costates_scaled(sign);
            point.time = sign * (at.point.time - first.point.time);
            if transfer.problem.spacecraft.exhaust_velocity_km_s.is_some() {
                point.mass /= first.point.mass;
                point.mass_costate *= first.point.mass;
            }
            Waypoint { point, ..*at }
        };
        let mut rest: Vec<_> =
            self.waypoints.iter().map(forward).filter(|at| at.point.time > 0.0).collect();
        if sign < 0.0 {
            rest.reverse();
        }
        let (first, flight_time) = (forward(&first), rest.pop()?.point.time);
        let (decision, scale) =
            transfer.decision(epoch + delay_s, first.centre, &first.point, flight_time);
        let nodes = rest.chunks_exact(WAYPOINTS_A_NODE).filter_map(<[_]>::last);
        let nodes = nodes.map(|at| transfer.node(at.centre, &at.point, scale)).collect();
        Some(WarmStart { decision, nodes, fastest: None })
    }
}

impl Transfer {
    /// Whether an answer's propellant has a price that can stop the engine.
    pub(crate) fn is_priced(&self, WarmStart { decision, .. }: &WarmStart) -> bool {
        /// Thrust that is worth this many times its propellant is never given up.
        const ALL_BUT_FREE: f64 = 100.0;
        let at = self.first_waypoint(decision);
        let (value, price) =
            self.as_given_flies(Throttle::Switched).value_and_price(at.centre, &at.point);
        value < ALL_BUT_FREE * price
    }

    fn as_given_flies(&self, throttle: Throttle) -> Propagator<'_> {
        let forces =
            Forces { sign: self.given.direction.sign(), ..self.forces.throttled(throttle) };
        Propagator {
            forces,
            far_body: self.given.far.body(),
            sphere: Sphere::Entered,
            ..self.exact()
        }
    }

    /// An answer as this mission flies it, in the direction of the solve: its first node, and its
    /// waypoints if it can be flown.
    pub(crate) fn retrace(
        &self,
        warm: &WarmStart,
        throttle: Throttle,
    ) -> (Decision, Option<Vec<Waypoint>>) {
        let Window { start, end } = self.given.window;
        let epoch = start + (warm.decision.epoch - start).clamp(0.0, end - start);
        let (floor, with) = (f64::NEG_INFINITY, self.as_given_flies(throttle));
        let with = Propagator { floor, max_steps: 50_000, tolerance: 1e-10, ..with };
        let log = self.fly_nodes(&with, &Decision { epoch, ..warm.decision }, &warm.nodes).ok();
        let Some(log) = log.as_ref().filter(|_| self.is_turned()) else {
            return (warm.decision, log);
        };
        let time = warm.decision.flight_time_s / TIME_S;
        let log: Vec<_> = log.iter().rev().map(|at| Self::reversed(at, time)).collect();
        let (decision, _) = self.decision(
            epoch + self.given.direction.sign() * time * TIME_S,
            log[0].centre,
            &log[0].point,
            time,
        );
        (decision, Some(log))
    }
}
