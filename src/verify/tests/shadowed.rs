//! The solver's answer for a short transfer with oblateness and shadow, judged from outside.

use std::ops::ControlFlow;
use std::sync::LazyLock;

use anise::constants::frames::{EARTH_ICRS, SUN_ICRS};
use anise::prelude::{Almanac, Orbit, SPK};
use anise::structure::planetocentric::ellipsoid::Ellipsoid;
use nalgebra::{Rotation3, SMatrix, SVector, Vector3, Vector5};

use super::{CARRY_ON, Flight};
use crate::astro::{Body, Epoch, Equinoctial, SUN_RADIUS_KM};
use crate::mission::{Mission, Override, Problem};
use crate::nodes::Decision;
use crate::solution::{Solution, Trajectory};
use crate::testing::EXTREMALS;

/// At the September equinox the perigee lies in the umbra.
static SOLVED: LazyLock<(Mission, Solution)> = LazyLock::new(|| {
    let sets = ["model.j2=true", "model.shadow=true", "from.epoch=2025-09-22"];
    let sets = sets.map(|set| set.parse::<Override>().unwrap());
    let mission = Mission::load("gto-to-geo").unwrap().with(&sets).unwrap();
    let solution = mission.solve(|_| ControlFlow::Continue(())).unwrap();
    assert!(solution.converged() && solution.summary.shadow_s > 600.0);
    (mission, solution)
});

/// Changes to the six first costates, and to the flight time as a share of itself.
type Correction = SVector<f64, 7>;

struct Turn {
    at_s: f64,
    by: Rotation3<f64>,
}

/// The miss in (p, f, g, h, k) of a circular equatorial orbit.
fn miss(problem: &Problem, best: &Decision, turn: &Turn, correction: Correction) -> Vector5<f64> {
    let costates = std::array::from_fn(|k| best.costates[k] + correction[k]);
    let mut flight = Flight::new(problem, &Decision { costates, ..*best }).unwrap();
    flight.fly_until(turn.at_s, &CARRY_ON).unwrap();
    flight.point.lambda_v = turn.by * flight.point.lambda_v;
    flight.fly_until(best.flight_time_s * (1.0 + correction[6]), &CARRY_ON).unwrap();
    let x = Equinoctial::from_state(&flight.point.state(), problem.model.mu_km3_s2(flight.centre));
    Vector5::new(x.p / problem.far.orbit().p_km - 1.0, x.f, x.g, x.h, x.k)
}

/// How much longer the flight takes with this turn, after the least correction that arrives.
fn delay_s(problem: &Problem, best: &Decision, turn: &Turn) -> f64 {
    let miss = |correction| miss(problem, best, turn, correction);
    let mut correction = Correction::zeros();
    let first = miss(correction);
    let slopes: [_; 7] = std::array::from_fn(|k| {
        (miss(Correction::from_fn(|row, _| if row == k { 1e-8 } else { 0.0 })) - first) / 1e-8
    });
    let jacobian = SMatrix::<f64, 5, 7>::from_columns(&slopes);
    let inverse = jacobian.transpose() * (jacobian * jacobian.transpose()).try_inverse().unwrap();
    for _ in 0..30 {
        let miss = miss(correction);
        if miss.norm() < 1e-11 {
            return correction[6] * best.flight_time_s;
        }
        correction -= inverse * miss;
    }
    panic!("no correction reaches the orbit");
}

/// Any turn of the primer vector gives steering that the engine can follow, so this takes nothing
/// from the theory on trust.
#[test]
fn no_small_change_of_steering_shortens_the_flight() {
    let (problem, best) = (SOLVED.0.problem(), &SOLVED.1.decision);
    for share in [0.1, 0.45, 0.8] {
        for axis in [Vector3::y(), Vector3::z()] {
            let [one_way, other_way] = [2e-3, -2e-3].map(|angle_rad| {
                let by = Rotation3::new(axis * angle_rad);
                delay_s(problem, best, &Turn { at_s: share * best.flight_time_s, by })
            });
            // Both lose time, and nearly equally: the flight time has no slope.
            let is_level = (one_way - other_way).abs() < 0.1 * (one_way + other_way);
            assert!(is_level, "{one_way} s and {other_way} s, at {share} about {axis}");
        }
    }
}

#[test]
fn its_eclipses_start_and_end_when_anise_says() {
    eclipses_match_anise(&SOLVED.0.trajectory(&SOLVED.1).unwrap(), 1);
}

#[test]
fn so_do_those_of_a_long_spiral() {
    let (problem, decision) = (EXTREMALS[2].problem(), EXTREMALS[2].decision());
    eclipses_match_anise(&Trajectory::fly(&problem, &decision, &[]).unwrap(), 300);
}

/// To half a second, for at least so many by the Earth.
fn eclipses_match_anise(trajectory: &Trajectory, least: usize) {
    let de440 = SPK::parse(&include_bytes!("../../../kernels/de440-2020-2040.bsp")[..]);
    let almanac = Almanac::from_spk(de440.unwrap());
    let sun = SUN_ICRS.with_ellipsoid(Ellipsoid::from_sphere(SUN_RADIUS_KM));
    let earth = EARTH_ICRS.with_ellipsoid(Ellipsoid::from_sphere(Body::Earth.radius_km()));
    let is_shaded = |epoch: Epoch| {
        let [x, y, z] = trajectory.at(epoch).unwrap().position_km;
        let observer = Orbit::new(x, y, z, 0.0, 0.0, 0.0, epoch.to_hifitime(), earth);
        almanac.occultation(sun, earth, observer, None).unwrap().percentage > 0.0
    };
    let by_the_earth = trajectory.eclipses().iter().filter(|eclipse| eclipse.body == Body::Earth);
    let spans = by_the_earth.map(|eclipse| eclipse.span);
    let spans: Vec<_> = spans.filter(|span| trajectory.at(span.end + 0.5).is_some()).collect();
    assert!(spans.len() >= least);
    for span in spans {
        let around = [span.start + -0.5, span.start + 0.5, span.end + -0.5, span.end + 0.5];
        assert_eq!(around.map(is_shaded), [false, true, true, false], "{span:?}");
    }
}
