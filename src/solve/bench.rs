//! The inner loop alone, for the benchmarks. It is no part of the library's promise.

use std::time::Instant;

use fearless_simd::Level;

use super::library::Error;
use crate::astro::units::{LENGTH_KM, TIME_S};
pub use crate::dynamics::field_s;
use crate::mission::Mission;
use crate::nodes::Decision;
use crate::propagate::{Launch, Precision, Propagator, Stop, Waypoint};
use crate::solution::Solution;
use crate::transfer::Transfer;

/// How fast and how well a solution was flown again.
#[derive(Clone, Copy, Debug)]
pub struct Flights {
    /// Whole trajectories a second, on the current rayon pool.
    pub per_s: f64,
    /// The miss of the far orbit's semilatus rectum.
    pub p_error_km: f64,
    /// The miss of its eccentricity.
    pub e_error: f64,
}

/// Flies a solution `count` times, in SIMD lanes if `vector`.
pub fn flights(
    mission: &Mission,
    solution: &Solution,
    vector: bool,
    tolerance: f64,
    count: usize,
) -> Result<Flights, Error> {
    let transfer = Transfer::new(mission.problem()).map_err(Error)?;
    let precision = if vector { Precision::Double(Level::new()) } else { Precision::Scalar };
    let propagator = Propagator { precision, tolerance, ..transfer.exact() };
    let Decision { epoch, flight_time_s, .. } = solution.decision;
    let Waypoint { centre, point, .. } = transfer.first_waypoint(&solution.decision);
    let leave = |job: usize| {
        let stop = Stop::Time(flight_time_s / TIME_S);
        let mut launch = Launch {
            epoch,
            centre,
            point,
            stop,
            deadline: f64::INFINITY,
            ends: Default::default(),
        };
        launch.point.costate.p *= 1.0 + job as f64 * f64::EPSILON;
        Some(launch)
    };
    let started = Instant::now();
    let ends = transfer.fly_all(&propagator, count, leave, |_, ending| ending.point.x);
    let per_s = count as f64 / started.elapsed().as_secs_f64();
    let worst = |miss: &dyn Fn(&crate::astro::Equinoctial) -> f64| {
        ends.iter().flatten().map(miss).fold(0.0, f64::max)
    };
    Ok(Flights {
        per_s,
        p_error_km: worst(&|x| (x.p - transfer.far_orbit().p).abs() * LENGTH_KM),
        e_error: worst(&|x| (x.eccentricity() - transfer.far_orbit().e).abs()),
    })
}
