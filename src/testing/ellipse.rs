//! A short flight with every kind of switch, which needs no solve.

use super::EXTREMALS;
use crate::astro::{Body, Classical, DAY_S};
use crate::dynamics::Direction;
use crate::mission::{Allowance, Objective, Problem};
use crate::nodes::Decision;

/// An ellipse that passes through the Earth's shadow at the epoch of the first reference extremal.
pub(crate) fn eclipsed_ellipse(anomaly_deg: f64) -> Classical {
    Classical {
        p_km: 11e3,
        e: 0.5,
        i_deg: 25.0,
        raan_deg: 10.0,
        argp_deg: 150.0,
        true_anomaly_deg: anomaly_deg,
    }
}

/// A day on that ellipse, with a burn, a coast and an eclipse in each revolution.
pub(crate) fn switched_ellipse(direction: Direction, anomaly_deg: f64) -> (Problem, Decision) {
    let (mut problem, decision) = (EXTREMALS[0].problem(), EXTREMALS[0].decision());
    let orbit = eclipsed_ellipse(anomaly_deg);
    problem.far.orbit_mut().body = Body::Earth;
    (problem.direction, problem.model.shadow) = (direction, true);
    problem.objective = Objective::Propellant(Allowance::InDays(1.0));
    let decision = Decision {
        centre: Body::Earth,
        state: orbit.to_equinoctial().to_state(Body::Earth.mu_km3_s2()),
        costates: [-0.2, 0.3, 0.1, 0.2, -0.3, 0.0],
        mass_costate: -14.0 * direction.sign(),
        flight_time_s: DAY_S,
        ..decision
    };
    (problem, decision)
}
