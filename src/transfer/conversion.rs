//! Between the points that the solver flies and the nodes that a solution stores.

use std::f64::consts::TAU;

use nalgebra::{Rotation3, Vector3, Vector6};

use super::canonical::Transfer;
use crate::astro::units::{LENGTH_KM, SPEED_KM_S, TIME_S};
use crate::astro::{Body, DAY_S, Epoch, Equinoctial, State};
use crate::dynamics::{Cartesian, CartesianPoint, PhasePoint};
use crate::nodes::{Decision, Node, SolveError};
use crate::parallel;
use crate::propagate::{Ends, Launch, Propagator, Stop, Trail, Waypoint};

/// Some waypoints, with whole turns added that put the first near this longitude.
pub(crate) fn counted_from(longitude: f64, mut log: Vec<Waypoint>) -> Vec<Waypoint> {
    let turns = log.first().map_or(0.0, |first| ((longitude - first.point.x.L) / TAU).round());
    log.iter_mut().for_each(|at| at.point.x.L += turns * TAU);
    log
}

impl Transfer {
    /// A point as it is stored, with its costates divided by `scale`.
    pub fn node(&self, centre: Body, point: &PhasePoint, scale: f64) -> Node {
        let CartesianPoint { x, costate, .. } =
            point.to_cartesian(self.centres[centre as usize].mu);
        let to_j2000 = self.problem.model.element_axes(centre).inverse();
        let [r, v, by_r, by_v] = [x.position, x.velocity, costate.position, costate.velocity]
            .map(|own| to_j2000 * own.get(0));
        Node {
            flown_s: point.time * TIME_S,
            centre,
            state: State { position_km: r * LENGTH_KM, velocity_km_s: v * SPEED_KM_S },
            mass_ratio: point.mass,
            position_costate_per_km: by_r / (scale * LENGTH_KM),
            velocity_costate_s_per_km: by_v / (scale * SPEED_KM_S),
            mass_costate: point.mass_costate / scale,
        }
    }

    /// The point that a stored node stands for.
    pub fn waypoint(&self, node: &Node) -> Waypoint {
        let Node { centre, state, mass_ratio: mass, mass_costate, .. } = *node;
        let own = |j2000: Vector3<f64>| (self.problem.model.element_axes(centre) * j2000).into();
        let point = CartesianPoint {
            x: Cartesian {
                position: own(state.position_km / LENGTH_KM),
                velocity: own(state.velocity_km_s / SPEED_KM_S),
            },
            costate: Cartesian {
                position: own(node.position_costate_per_km * LENGTH_KM),
                velocity: own(node.velocity_costate_s_per_km * SPEED_KM_S),
            },
            mass,
            mass_costate,
            time: node.flown_s / TIME_S,
        };
        Waypoint::new(centre, point.to_elements(self.centres[centre as usize].mu))
    }

    /// A first node, and the length that its costates had before they were made a unit vector.
    pub fn decision(
        &self,
        epoch: Epoch,
        centre: Body,
        point: &PhasePoint,
        flight_time: f64,
    ) -> (Decision, f64) {
        let turn = self.to_decision_axes(centre, &self.node(centre, point, 1.0).state);
        let costates = Vector6::from(<[f64; 6]>::from(self.rotated(centre, point, turn).costate));
        let scale = costates.norm();
        let Node { state, mass_ratio, mass_costate, .. } = self.node(centre, point, scale);
        let (flight_time_s, costates) = (flight_time * TIME_S, (costates / scale).into());
        (
            Decision {
                epoch,
                flight_time_s,
                costates,
                mass_ratio,
                mass_costate,
                centre,
                state,
                coasts_through_turns: false,
                phase_deg: None,
            },
            scale,
        )
    }

    /// The point that a stored first node stands for.
    pub fn first_waypoint(&self, decision: &Decision) -> Waypoint {
        let Decision { centre, state, mass_ratio: mass, mass_costate, .. } = *decision;
        let model = &self.given.model;
        let mut x = Equinoctial::from_state(
            &state.rotated(&Decision::axes(model, centre, &state)),
            model.mu_km3_s2(centre),
        );
        x.p /= LENGTH_KM;
        let point =
            PhasePoint { x, costate: decision.costates.into(), mass, mass_costate, time: 0.0 };
        let turn = self.to_decision_axes(centre, &state).map(|turn| turn.inverse());
        Waypoint::new(centre, self.rotated(centre, &point, turn))
    }

    /// The turn from the solver's axes to those of a stored first node, if they differ.
    fn to_decision_axes(&self, centre: Body, state: &State) -> Option<Rotation3<f64>> {
        let own = self.problem.model.element_axes(centre);
        let stored = Decision::axes(&self.given.model, centre, state);
        (stored != own).then(|| stored * own.inverse())
    }

    fn rotated(
        &self,
        centre: Body,
        point: &PhasePoint,
        turn: Option<Rotation3<f64>>,
    ) -> PhasePoint {
        let Some(turn) = turn else { return *point };
        let mu = self.centres[centre as usize].mu;
        let turned = |Cartesian { position, velocity }: Cartesian| Cartesian {
            position: (turn * position.get(0)).into(),
            velocity: (turn * velocity.get(0)).into(),
        };
        let CartesianPoint { x, costate, .. } = point.to_cartesian(mu);
        point.with_orbit(turned(x), turned(costate)).to_elements(mu)
    }

    /// Flies each segment from its stored node. The longitude is counted on through them.
    pub fn fly_nodes(
        &self,
        with: &Propagator,
        decision: &Decision,
        nodes: &[Node],
    ) -> Result<Vec<Waypoint>, SolveError> {
        let broken =
            |time: f64, reason| SolveError::Flight { after_days: time * TIME_S / DAY_S, reason };
        let ends_s = decision.segment_ends_s(nodes)?;
        let (epoch, ends) =
            (decision.epoch, Ends { anchor: 0.0, far: decision.flight_time_s / TIME_S });
        let fly = |(segment, end_s): (usize, &f64)| {
            let start @ Waypoint { centre, point, .. } = match segment.checked_sub(1) {
                None => self.first_waypoint(decision),
                Some(before) => self.waypoint(&nodes[before]),
            };
            let (stop, deadline) = (Stop::Time(end_s / TIME_S), f64::INFINITY);
            let Trail { mut log, ending } =
                with.trail(&Launch { epoch, centre, point, stop, deadline, ends });
            // A node just past the change of centre has no arc of its own.
            if segment > 0 && log.get(1).is_some_and(|next| next.point.time == point.time) {
                log.remove(0);
            }
            if log.len() < 2 {
                log.insert(0, start);
            }
            ending.failure.map_or(Ok(log), |failure| {
                Err(broken(ending.point.time.max(0.0), failure.reason()))
            })
        };
        let mut waypoints: Vec<Waypoint> = Vec::new();
        for log in parallel::map(ends_s.iter().enumerate(), fly) {
            // A node takes the place of the last segment's end, and the turns are counted on.
            let log = log?;
            let before = waypoints.pop_if(|last| last.centre == log[0].centre);
            waypoints.extend(counted_from(before.unwrap_or(log[0]).point.x.L, log));
        }
        Ok(waypoints)
    }

    /// A waypoint as it is met when its flight is flown the other way, from where τ is `end`.
    pub fn reversed(at: &Waypoint, end: f64) -> Waypoint {
        Waypoint {
            point: PhasePoint { time: end - at.point.time, ..at.point.with_costates_scaled(-1.0) },
            ..*at
        }
    }
}
