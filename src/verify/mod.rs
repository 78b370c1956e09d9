//! The independent flights that a solution must pass: one from each node to the next.

mod attitude;
mod cones;
mod edges;
mod flight;
mod limits;
mod marks;
mod primer;
mod restart;

use std::sync::atomic::AtomicBool;

use serde::{Deserialize, Serialize};

pub(crate) use self::attitude::Attitude;
use self::attitude::Watch;
use self::flight::Flight;
use self::marks::Marks;
pub(crate) use self::marks::Miss;
use crate::astro::{DAY_S, Epoch, State};
use crate::dynamics::Direction;
use crate::ephemeris::EphemerisError;
use crate::mission::{Allowance, Anchor, Method, Objective, Problem};
use crate::nodes::SolveError;
use crate::nodes::{Decision, Node};
use crate::parallel;

/// How far a decision's first state may lie from the anchor's.
const ANCHOR_KM: f64 = 1e-3;
const ANCHOR_KM_S: f64 = 1e-6;
/// How far a decision's epoch may lie outside the window.
const WINDOW_S: f64 = 1e-3;
/// How far a decision's flight time may be from one that is allowed.
const FLIGHT_TIME_S: f64 = 1.0;
/// The largest jump in position at a node, and all the jumps in velocity together.
const JUMP_KM: f64 = 0.01;
const JUMPS_KM_S: f64 = 1e-5;

/// How far the independent flights end from the nodes, and the last one from the far orbit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Verification {
    pub p_miss_km: f64,
    /// The miss in e, or in the eccentricity vector where the mission fixes the periapsis.
    pub e_miss: f64,
    pub i_miss_deg: f64,
    /// Present where the mission fixes that angle.
    pub raan_miss_deg: Option<f64>,
    pub argp_miss_deg: Option<f64>,
    /// Present in a rendezvous.
    pub position_miss_km: Option<f64>,
    pub velocity_miss_km_s: Option<f64>,
    /// The lowest altitude over either body.
    pub min_altitude_km: f64,
    /// Present where the mission limits the steering.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub steering: Option<Attitude>,
    pub segments: usize,
    pub largest_jump_km: f64,
    pub largest_jump_km_s: f64,
    pub jump_sum_km: f64,
    pub jump_sum_km_s: f64,
    /// Whether the flight is the mission's, and every miss is within the method's marks.
    pub passed: bool,
    /// The first reason why not.
    pub fault: Option<Fault>,
}

/// Why a flight that ran to its end does not pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Fault {
    #[error("its epoch lies outside the mission's window")]
    Window,
    #[error("its flight time is not one that the objective allows")]
    FlightTime,
    #[error("it does not meet the mission's fixed end")]
    Anchor,
    #[error("it passes below the minimum altitude")]
    Altitude,
    #[error("it does not depart with the spacecraft's mass")]
    Mass,
    #[error("it burns more propellant than the spacecraft holds")]
    Propellant,
    #[error("it misses its target")]
    Miss,
    #[error("its segments do not join")]
    Jump,
    #[error("it breaks a limit on steering")]
    Steering,
}

/// The segments that have been flown so far, in order.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Proof(Vec<Flown>);

/// Where a segment ended, about the centre of the next node or of the far orbit.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Flown {
    state: State,
    mass_ratio: f64,
    min_altitude_km: f64,
    #[serde(default)]
    watch: Watch,
}

/// Flies each segment again in Cartesian coordinates, with direct kernel look-ups.
pub(crate) fn verify(
    problem: &Problem,
    method: Method,
    decision: &Decision,
    nodes: &[Node],
    cancel: &AtomicBool,
) -> Result<Verification, SolveError> {
    let problem = &problem.at_phase(decision.phase_deg.unwrap_or(0.0))?;
    let mut proof = Proof::default();
    proof.extend(problem, decision, nodes, usize::MAX, cancel)?;
    proof.judge(problem, method, decision, nodes)
}

/// The miss of one flight that takes each node's steering but never its state. On a chaotic path a
/// large one says that the flight needs guidance, not that the solution is wrong.
pub(crate) fn unbroken_miss(
    problem: &Problem,
    decision: &Decision,
    nodes: &[Node],
    cancel: &AtomicBool,
) -> Result<Miss, SolveError> {
    let problem = &decision.flown_as(problem)?;
    let mut flight = Flight::new(problem, decision)?;
    for node in nodes {
        flight.fly_until(node.flown_s, cancel)?;
        flight.steer_as(node, cancel)?;
    }
    flight.fly_until(decision.flight_time_s, cancel)?;
    Ok(Miss::of(problem, &arrived(&mut flight, problem)?, far_epoch(problem, decision))?)
}

fn far_epoch(problem: &Problem, decision: &Decision) -> Epoch {
    decision.epoch + problem.direction.sign() * decision.flight_time_s
}

fn arrived(flight: &mut Flight, problem: &Problem) -> Result<State, SolveError> {
    // A libration point lies outside the sphere in which a body becomes the centre.
    if problem.far.rendezvous().is_some() && flight.centre != problem.far.body() {
        flight.change_centre()?;
    }
    let astray = || flight.broken("it never comes near the body that it is bound for");
    (flight.centre == problem.far.body()).then(|| flight.point.state()).ok_or_else(astray)
}

impl Proof {
    /// Flies up to so many more segments.
    pub fn extend(
        &mut self,
        problem: &Problem,
        decision: &Decision,
        nodes: &[Node],
        count: usize,
        cancel: &AtomicBool,
    ) -> Result<(), SolveError> {
        let problem = &decision.flown_as(problem)?;
        let first = Flight::new(problem, decision)?;
        let ends_s = decision.segment_ends_s(nodes)?;
        let fly = |(segment, &end_s): (usize, &f64)| {
            let mut flight =
                segment.checked_sub(1).map_or(first.clone(), |i| first.restarted_at(&nodes[i]));
            flight.fly_until(end_s, cancel)?;
            if nodes.get(segment).is_some_and(|next| next.centre != flight.centre) {
                flight.change_centre()?;
            }
            let state = if segment < nodes.len() {
                flight.point.state()
            } else {
                arrived(&mut flight, problem)?
            };
            Ok(Flown {
                state,
                mass_ratio: flight.point.mass_ratio,
                min_altitude_km: flight.min_altitude_km,
                watch: flight.watch,
            })
        };
        let segments = ends_s.iter().enumerate().skip(self.0.len()).take(count);
        let flown: Vec<Result<_, SolveError>> = parallel::map(segments, fly);
        self.0.extend(flown.into_iter().collect::<Result<Vec<_>, _>>()?);
        Ok(())
    }

    pub fn is_whole(&self, nodes: &[Node]) -> bool {
        self.0.len() > nodes.len()
    }

    /// How far each segment ends from the next node. The last one's miss of the far end counts only
    /// if the proof has failed for that.
    pub fn misses_km(&self, nodes: &[Node], verdict: &Verification) -> Vec<f64> {
        let jump = |(flown, node): (&Flown, &Node)| (flown.state - node.state).position_km.norm();
        let last = if verdict.fault == Some(Fault::Miss) { f64::INFINITY } else { 0.0 };
        self.0.iter().zip(nodes).map(jump).chain([last]).collect()
    }

    /// The verdict on a proof that [is whole](Self::is_whole).
    pub fn judge(
        &self,
        problem: &Problem,
        method: Method,
        decision: &Decision,
        nodes: &[Node],
    ) -> Result<Verification, SolveError> {
        let (Problem { model, spacecraft, window, .. }, end) = (problem, self.0[nodes.len()]);
        let (marks, miss) =
            (Marks::of(method), Miss::of(problem, &end.state, far_epoch(problem, decision))?);
        let jumps = |size: fn(&Flown, &Node) -> f64| {
            let sizes = self.0.iter().zip(nodes).map(|(flown, node)| size(flown, node));
            sizes.fold((0.0, 0.0), |(largest, sum), size| (size.max(largest), sum + size))
        };
        let (largest_jump_km, jump_sum_km) = jumps(|a, b| (a.state - b.state).position_km.norm());
        let (largest_jump_km_s, jump_sum_km_s) =
            jumps(|a, b| (a.state - b.state).velocity_km_s.norm());
        let (_, mass_jumps) = jumps(|a, b| (a.mass_ratio - b.mass_ratio).abs());
        let min_altitude_km =
            self.0.iter().map(|flown| flown.min_altitude_km).fold(f64::INFINITY, f64::min);
        let (departure, arrival) = match problem.direction {
            _ if spacecraft.exhaust_velocity_km_s.is_none() => (1.0, 1.0),
            Direction::Forward => (decision.mass_ratio, end.mass_ratio),
            Direction::Backward => (end.mass_ratio, decision.mass_ratio),
        };
        let watch = self.0.iter().map(|flown| flown.watch).fold(Watch::default(), Watch::then);
        let checks = [
            (
                Fault::Window,
                (window.start - decision.epoch).max(decision.epoch - window.end) <= WINDOW_S,
            ),
            (Fault::FlightTime, takes_its_time(problem, decision)),
            (Fault::Anchor, starts_at_anchor(problem, decision, &marks)?),
            (Fault::Jump, largest_jump_km <= JUMP_KM && jump_sum_km_s <= JUMPS_KM_S),
            (Fault::Altitude, min_altitude_km >= model.min_altitude_km - marks.p_km),
            (Fault::Mass, (departure - 1.0).abs() + mass_jumps <= marks.mass_ratio),
            (Fault::Propellant, arrival * spacecraft.mass_kg >= spacecraft.dry_mass_kg),
            (Fault::Miss, miss.is_within(&marks)),
            (Fault::Steering, watch.worst.is_within(&model.steering)),
        ];
        let fault = checks.into_iter().find(|(_, holds)| !holds).map(|(fault, _)| fault);
        Ok(Verification {
            p_miss_km: miss.p_km,
            e_miss: miss.e,
            i_miss_deg: miss.i_deg,
            raan_miss_deg: miss.raan_deg,
            argp_miss_deg: miss.argp_deg,
            position_miss_km: miss.position_km,
            velocity_miss_km_s: miss.velocity_km_s,
            min_altitude_km,
            steering: (!model.steering.is_unlimited()).then_some(watch.worst),
            segments: self.0.len(),
            largest_jump_km,
            largest_jump_km_s,
            jump_sum_km,
            jump_sum_km_s,
            passed: fault.is_none(),
            fault,
        })
    }
}

/// Whether the flight time is allowed. A factor is of the least time, which no flight can check.
pub(crate) fn takes_its_time(problem: &Problem, decision: &Decision) -> bool {
    let (flight_time_s, far) = (decision.flight_time_s, far_epoch(problem, decision));
    if problem.far_dates().is_some_and(|it| (it.start - far).max(far - it.end) > FLIGHT_TIME_S) {
        return false;
    }
    match problem.objective {
        Objective::Propellant(Allowance::WithinDays(days)) => {
            flight_time_s <= days * DAY_S + FLIGHT_TIME_S
        }
        Objective::Propellant(Allowance::InDays(days)) => {
            (flight_time_s - days * DAY_S).abs() <= FLIGHT_TIME_S
        }
        Objective::Propellant(Allowance::WithinFactor(_)) | Objective::Time => true,
    }
}

fn starts_at_anchor(
    problem: &Problem,
    &Decision { centre, epoch, state: start, .. }: &Decision,
    marks: &Marks,
) -> Result<bool, EphemerisError> {
    let anchor = match &problem.anchor {
        Anchor::Orbit(orbit) => {
            let miss = Miss::new(&start, &orbit.at(epoch), &problem.model);
            return Ok(orbit.body == centre && miss.is_within(marks));
        }
        Anchor::Track(track) => track.state(centre, epoch)?,
        Anchor::State { body, state } if *body == centre => *state,
        Anchor::State { body, state } => {
            *state + problem.kernels.state(body.naif_id(), centre, epoch)?
        }
    };
    let gap = start - anchor;
    Ok(gap.position_km.norm() <= ANCHOR_KM && gap.velocity_km_s.norm() <= ANCHOR_KM_S)
}

#[cfg(test)]
mod tests;
