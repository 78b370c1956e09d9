//! The independent flight that a solution must pass.

mod edges;
mod flight;
mod marks;
mod primer;

use std::sync::atomic::AtomicBool;

use serde::{Deserialize, Serialize};

use self::flight::Flight;
use self::marks::{Marks, Miss};
use super::{Decision, SolveError};
use crate::dynamics::Direction;
use crate::ephemeris::EphemerisError;
use crate::mission::{Anchor, Method, Problem};

/// How far a decision's first state may lie from the anchor's.
const ANCHOR_KM: f64 = 1e-3;
const ANCHOR_KM_S: f64 = 1e-6;
/// How far its epoch may lie outside the window.
const WINDOW_S: f64 = 1e-3;

/// How far an independent flight ends from the far orbit.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Verification {
    pub p_miss_km: f64,
    /// That of the eccentricity vector, where the mission fixes the periapsis.
    pub e_miss: f64,
    pub i_miss_deg: f64,
    /// Present where the mission fixes that angle.
    pub raan_miss_deg: Option<f64>,
    pub argp_miss_deg: Option<f64>,
    /// The lowest altitude over either body.
    pub min_altitude_km: f64,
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
    #[error("it does not meet the mission's fixed end")]
    Anchor,
    #[error("it passes below the minimum altitude")]
    Altitude,
    #[error("it does not depart with the spacecraft's mass")]
    Mass,
    #[error("it burns more propellant than the spacecraft holds")]
    Propellant,
    #[error("it misses the orbit")]
    Miss,
}

/// Flies a decision again in Cartesian coordinates, with direct kernel look-ups.
pub(crate) fn verify(
    problem: &Problem,
    method: Method,
    decision: &Decision,
    cancel: &AtomicBool,
) -> Result<Verification, SolveError> {
    let mut flight = Flight::new(problem, decision)?;
    flight.fly_until(decision.flight_time_s, cancel)?;
    if flight.centre != problem.far.body {
        return Err(flight.broken("it never comes near the body that it is bound for"));
    }

    let Problem { model, spacecraft, window, .. } = problem;
    let marks = Marks::of(method);
    let miss = Miss::new(&flight.point.state(), &problem.far, model);
    let (departure, arrival) = match problem.direction {
        Direction::Forward => (decision.mass_ratio, flight.point.mass_ratio),
        Direction::Backward => (flight.point.mass_ratio, decision.mass_ratio),
    };
    let checks = [
        (
            Fault::Window,
            (window.start - decision.epoch).max(decision.epoch - window.end) <= WINDOW_S,
        ),
        (Fault::Anchor, starts_at_anchor(problem, decision, &marks)?),
        (Fault::Altitude, flight.min_altitude_km >= model.min_altitude_km - marks.p_km),
        (Fault::Mass, (departure - 1.0).abs() <= marks.mass_ratio),
        (Fault::Propellant, arrival * spacecraft.mass_kg >= spacecraft.dry_mass_kg),
        (Fault::Miss, miss.is_within(&marks)),
    ];
    let fault = checks.into_iter().find(|(_, holds)| !holds).map(|(fault, _)| fault);
    Ok(Verification {
        p_miss_km: miss.p_km,
        e_miss: miss.e,
        i_miss_deg: miss.i_deg,
        raan_miss_deg: miss.raan_deg,
        argp_miss_deg: miss.argp_deg,
        min_altitude_km: flight.min_altitude_km,
        passed: fault.is_none(),
        fault,
    })
}

fn starts_at_anchor(
    problem: &Problem,
    &Decision { centre, epoch, state: start, .. }: &Decision,
    marks: &Marks,
) -> Result<bool, EphemerisError> {
    let anchor = match &problem.anchor {
        Anchor::Orbit(orbit) => {
            let miss = Miss::new(&start, orbit, &problem.model);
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
