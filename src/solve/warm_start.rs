//! What a solve takes from an earlier answer.

use std::f64::consts::TAU;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::solution::{Fastest, Solution};
use super::trajectory::Trajectory;
use super::transfer::Transfer;
use crate::astro::units::TIME_S;
use crate::astro::{Epoch, Window};
use crate::dynamics::{Forces, Throttle};
use crate::nodes::{Decision, Node};
use crate::propagate::{Ends, Launch, Propagator, Stop, Waypoint};

/// The answer may be one to another mission.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct WarmStart {
    #[serde(flatten)]
    pub decision: Decision,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub nodes: Vec<Node>,
    /// A solve with no search believes it, so it must be this mission's.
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

impl Trajectory {
    /// What is left of it after an epoch, as a forward flight that leaves `delay_s` later still.
    pub(crate) fn rest_from(&self, epoch: Epoch, delay_s: f64) -> Option<WarmStart> {
        /// About a node every other revolution.
        const WAYPOINTS_A_NODE: usize = 50;
        let (transfer, sign) = (&self.transfer, self.transfer.forces.sign);
        let first = self.waypoint_at(epoch)?;
        let forward = |at: &Waypoint| {
            let mut phase = at.phase.with_costates_scaled(sign);
            phase.time = sign * (at.phase.time - first.phase.time);
            if transfer.problem.spacecraft.exhaust_velocity_km_s.is_some() {
                phase.mass /= first.phase.mass;
                phase.mass_costate *= first.phase.mass;
            }
            Waypoint { phase, ..*at }
        };
        let mut rest: Vec<_> =
            self.waypoints.iter().map(forward).filter(|at| at.phase.time > 0.0).collect();
        if sign < 0.0 {
            rest.reverse();
        }
        let (first, flight_time) = (forward(&first), rest.pop()?.phase.time);
        let (decision, scale) =
            transfer.decision(epoch + delay_s, first.centre, &first.phase, flight_time);
        let nodes = rest.chunks_exact(WAYPOINTS_A_NODE).filter_map(<[_]>::last);
        let nodes = nodes.map(|at| transfer.node(at.centre, &at.phase, scale)).collect();
        Some(WarmStart { decision, nodes, fastest: None })
    }
}

impl Transfer {
    /// Whether an answer's propellant has a price that can stop the engine.
    pub(super) fn is_priced(&self, WarmStart { decision, .. }: &WarmStart) -> bool {
        let at = self.first_waypoint(decision);
        self.as_given_flies(Throttle::Switched).switching(at.centre, &at.phase) > -100.0
    }

    fn as_given_flies(&self, throttle: Throttle) -> Propagator<'_> {
        let forces =
            Forces { sign: self.given.direction.sign(), ..self.forces.throttled(throttle) };
        Propagator { forces, far_body: self.given.far.body, ..self.exact() }
    }

    /// An answer as this mission flies it, in the direction of the solve: its first node, and its
    /// waypoints if it can be flown.
    pub(super) fn retrace(
        &self,
        warm: &WarmStart,
        throttle: Throttle,
    ) -> (Decision, Option<Vec<Waypoint>>) {
        let Window { start, end } = self.given.window;
        let epoch = start + (warm.decision.epoch - start).clamp(0.0, end - start);
        let log = self.fly_segments(warm, epoch, throttle);
        let Some(log) = log.as_ref().filter(|_| self.is_turned()) else {
            return (warm.decision, log);
        };
        let time = warm.decision.flight_time_s / TIME_S;
        let log: Vec<_> = log.iter().rev().map(|at| Self::reversed(at, time)).collect();
        let (decision, _) =
            self.decision(epoch + time * TIME_S, log[0].centre, &log[0].phase, time);
        (decision, Some(log))
    }

    /// With the longitude counted on through them.
    fn fly_segments(
        &self,
        warm: &WarmStart,
        epoch: Epoch,
        throttle: Throttle,
    ) -> Option<Vec<Waypoint>> {
        let WarmStart { decision, nodes, .. } = warm;
        let (with, floor) = (self.as_given_flies(throttle), f64::NEG_INFINITY);
        let with = Propagator { floor, max_steps: 50_000, tolerance: 1e-10, ..with };
        let ends = Ends { anchor: 0.0, far: decision.flight_time_s / TIME_S };
        let fly = |(segment, end_s): (usize, f64)| {
            let Waypoint { centre, phase, .. } = match segment.checked_sub(1) {
                None => self.first_waypoint(decision),
                Some(before) => self.waypoint(&nodes[before]),
            };
            let (stop, deadline) = (Stop::Time(end_s / TIME_S), f64::INFINITY);
            let trail = with.trail(&Launch { epoch, centre, phase, stop, deadline, ends });
            (trail.ending.failure.is_none() && !trail.log.is_empty()).then_some(trail.log)
        };
        let logs = decision.segment_ends_s(nodes)?.into_par_iter().enumerate().map(fly);
        let mut whole = Vec::<Waypoint>::new();
        for mut log in logs.collect::<Option<Vec<_>>>()? {
            let before = whole.pop_if(|last| last.centre == log[0].centre);
            let turns =
                before.map_or(0.0, |last| ((last.phase.x.q - log[0].phase.x.q) / TAU).round());
            log.iter_mut().for_each(|at| at.phase.x.q += turns * TAU);
            whole.extend(log);
        }
        Some(whole)
    }
}
