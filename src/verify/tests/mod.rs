mod sampled;
mod shadowed;

use std::f64::consts::TAU;

use super::*;
use crate::astro::{Body, Classical, DAY_S, Equinoctial, Window};
use crate::ephemeris::{GATEWAY_NAIF_ID, Track};
use crate::mission::FarEnd;
use crate::mission::Orbit;
use crate::testing::EXTREMALS;

static CARRY_ON: AtomicBool = AtomicBool::new(false);

fn fly<'a>(problem: &'a Problem, decision: &Decision) -> Flight<'a> {
    let mut flight = Flight::new(problem, decision).unwrap();
    flight.fly_until(decision.flight_time_s, &CARRY_ON).unwrap();
    flight
}

/// What `verify` makes of the first reference extremal after a change to it.
fn tampered(change: impl Fn(&mut Problem, &mut Decision)) -> Result<Verification, SolveError> {
    let (mut problem, mut decision) = (EXTREMALS[0].problem(), EXTREMALS[0].decision());
    change(&mut problem, &mut decision);
    verify(&problem, Method::Staged, &decision, &[], &CARRY_ON)
}

/// Two days from a low Earth orbit, with no third bodies.
fn low_orbit(e: f64) -> (Problem, Decision) {
    let (mut problem, mut decision) = (EXTREMALS[0].problem(), EXTREMALS[0].decision());
    let (p_km, i_deg) = (7200.0, 51.6);
    let start = Classical { p_km, e, i_deg, raan_deg: 40.0, argp_deg: 70.0, true_anomaly_deg: 9.0 };
    let orbit = Orbit::new(Body::Earth, crate::mission::Shape { p_km, e, inclination_deg: i_deg });
    (problem.anchor, problem.far) = (Anchor::Orbit(orbit), FarEnd::Orbit(orbit));
    problem.model.third_bodies = false;
    decision.centre = Body::Earth;
    decision.state = start.to_equinoctial().to_state(Body::Earth.mu_km3_s2());
    decision.costates = [-1.0, 0.1, 0.2, 0.1, -0.3, 0.0];
    decision.flight_time_s = 2.0 * DAY_S;
    (problem, decision)
}

#[test]
fn the_reference_extremals_reach_their_end_states() {
    for extremal in &EXTREMALS {
        let problem = extremal.problem();
        let flight = fly(&problem, &extremal.decision());
        let end = flight.point.state().rotated(&problem.model.element_axes(flight.centre));
        let x = Equinoctial::from_state(&end, flight.centre.mu_km3_s2());
        let [p, f, g, h, k, longitude] = extremal.final_elements;
        let errors = [x.p / p - 1.0, x.f - f, x.g - g, x.h - h, x.k - k];
        assert!(errors.iter().all(|error| error.abs() < 1e-8), "{}: {errors:?}", extremal.name);
        assert!(((x.L - longitude) / 2.0).sin().abs() < 1e-5, "{}", extremal.name);
    }
}

#[test]
fn an_arrival_passes_only_with_the_right_mass() {
    let (problem, mut decision) = (EXTREMALS[1].problem(), EXTREMALS[1].decision());
    let check = |decision: &_| verify(&problem, Method::Staged, decision, &[], &CARRY_ON).unwrap();
    let verification = check(&decision);
    assert!(verification.passed, "{verification:?}");
    decision.mass_ratio += 1e-6;
    assert_eq!(check(&decision).fault, Some(Fault::Mass));
}

#[test]
fn each_kind_of_tampering_is_named() {
    let fault = |change: &dyn Fn(&mut Problem, &mut Decision)| {
        let verification = tampered(change).unwrap();
        assert_eq!(verification.passed, verification.fault.is_none());
        verification.fault
    };
    assert_eq!(fault(&|_, _| ()), None);
    assert_eq!(fault(&|_, d| d.flight_time_s += 30.0), Some(Fault::Miss));
    assert_eq!(fault(&|_, d| d.costates[1] += 1e-5), Some(Fault::Miss));
    assert_eq!(fault(&|p, _| p.far.orbit_mut().inclination_deg += 2e-4), Some(Fault::Miss));
    assert_eq!(fault(&|_, d| d.state.position_km.x += 0.01), Some(Fault::Anchor));
    assert_eq!(fault(&|p, d| p.window = Window::instant(d.epoch + 1.0)), Some(Fault::Window));
    assert_eq!(fault(&|p, _| p.model.min_altitude_km = 101.0), Some(Fault::Altitude));
    assert_eq!(fault(&|p, _| p.spacecraft.dry_mass_kg = 14_500.0), Some(Fault::Propellant));
    let an_hour_late = |p: &mut Problem, d: &mut Decision| {
        let gateway = Track::spk(&p.kernels, GATEWAY_NAIF_ID);
        d.state = gateway.state(Body::Moon, d.epoch + 3600.0).unwrap();
        p.anchor = Anchor::Track(gateway);
    };
    assert_eq!(fault(&an_hour_late), Some(Fault::Anchor));
}

#[test]
fn a_decision_that_cannot_be_flown_is_an_error() {
    let changes: [fn(&mut Problem, &mut Decision); 6] = [
        |_, d| d.flight_time_s = f64::NAN,
        |_, d| d.costates = [0.0; 6],
        |_, d| d.costates[2] = f64::INFINITY,
        |_, d| d.state.velocity_km_s = d.state.position_km * 0.0,
        |p, _| p.spacecraft.exhaust_velocity_km_s = Some(0.01),
        |p, _| p.far.orbit_mut().body = Body::Earth,
    ];
    for change in changes {
        let outcome = tampered(change);
        assert!(matches!(outcome, Err(SolveError::Flight { .. })), "{outcome:?}");
    }
    let early = tampered(|_, d| d.epoch = d.epoch + -1e9);
    assert!(matches!(early, Err(SolveError::Ephemeris(_))));
}

#[test]
fn a_node_that_is_moved_is_a_jump_and_the_unbroken_flight_ignores_it() {
    let mission = crate::Mission::load("leo-raise").unwrap();
    let best = mission.solve(|_| std::ops::ControlFlow::Continue(())).unwrap();
    let (problem, mut nodes) = (mission.problem(), best.nodes.clone());
    let check = |nodes: &[Node]| verify(problem, Method::Staged, &best.decision, nodes, &CARRY_ON);
    assert_eq!(check(&nodes).ok(), best.verification.filter(|proof| proof.segments > 2));
    let upward = nodes[0].state.position_km.normalize();
    nodes[0].state.position_km += upward * 0.02;
    let moved = check(&nodes).unwrap();
    assert!(moved.fault == Some(Fault::Jump) && moved.jump_sum_km > moved.largest_jump_km + 0.01);
    assert!(unbroken_miss(problem, &best.decision, &nodes, &CARRY_ON).unwrap().p_km < 1e-3);
    nodes.swap(0, 1);
    assert!(matches!(check(&nodes), Err(SolveError::Flight { .. })));
}

#[test]
fn it_heeds_the_cancel_flag() {
    let (problem, decision) = low_orbit(0.0);
    let outcome = verify(&problem, Method::Staged, &decision, &[], &AtomicBool::new(true));
    assert!(matches!(outcome, Err(SolveError::Cancelled)));
}

#[test]
fn fixed_angles_count_in_the_miss() {
    let (problem, decision) = low_orbit(0.05);
    let miss = |raan_deg, argp_deg| {
        Miss::new(
            &decision.state,
            &Orbit { raan_deg, argp_deg, ..problem.far.orbit() },
            &problem.model,
        )
    };
    let marks = Marks::of(Method::Staged);
    assert!(miss(Some(400.0), Some(70.0)).is_within(&marks));
    assert!(miss(None, Some(70.0)).is_within(&marks));
    assert!(!miss(Some(40.001), None).is_within(&marks));
    let opposite = miss(None, Some(250.0));
    assert!((opposite.e - 0.1).abs() < 1e-12 && opposite.argp_deg.unwrap() > 179.999);
}

#[test]
fn a_coast_keeps_to_keplers_orbit_for_a_thousand_revolutions() {
    let (mut problem, mut decision) = low_orbit(0.1);
    problem.spacecraft.thrust_n = 0.0;
    let period_s = TAU * (problem.far.orbit().a_km().powi(3) / Body::Earth.mu_km3_s2()).sqrt();
    decision.flight_time_s = 1000.0 * period_s;
    let flight = fly(&problem, &decision);
    let drift_km = (flight.point.r - decision.state.position_km).norm();
    assert!(drift_km < 1e-4, "{drift_km} km");
    let perigee_km = problem.far.orbit().p_km / 1.1 - Body::Earth.radius_km();
    assert!((flight.min_altitude_km - perigee_km).abs() < 1e-5);
}

#[test]
fn oblateness_turns_the_node_at_the_textbook_rate() {
    let (mut problem, decision) = low_orbit(0.0);
    (problem.spacecraft.thrust_n, problem.model.j2) = (0.0, true);
    let (earth, p_km) = (Body::Earth, problem.far.orbit().p_km);
    let end = Classical::from_state(&fly(&problem, &decision).point.state(), earth.mu_km3_s2());
    let rate_rad_s = -1.5
        * earth.j2()
        * (earth.radius_km() / p_km).powi(2)
        * (earth.mu_km3_s2() / p_km.powi(3)).sqrt()
        * 51.6f64.to_radians().cos();
    let expected_deg = (rate_rad_s * decision.flight_time_s).to_degrees();
    assert!(((end.raan_deg - 40.0) / expected_deg - 1.0).abs() < 0.01);
}

/// Along any extremal, λ·δx is the same at both ends: steering is already at its best, so it adds
/// nothing. That holds only if the costates feel every force, and the edges of the shadow.
#[test]
fn costates_are_the_sensitivities_of_a_flight_through_shadow() {
    for direction in [Direction::Forward, Direction::Backward] {
        let (mut problem, decision) = low_orbit(0.02);
        (problem.model.third_bodies, problem.model.j2, problem.model.shadow) = (true, true, true);
        (problem.direction, problem.spacecraft.exhaust_velocity_km_s) = (direction, Some(3.0));
        let start = Flight::new(&problem, &Decision { mass_costate: 2.0, ..decision }).unwrap();
        let end = |nudge: f64| {
            let mut flight = start.clone();
            flight.point.r.x += nudge;
            flight.point.v.z += nudge * 1e-3;
            flight.point.mass_ratio += nudge * 1e-2;
            flight.fly_until(DAY_S / 2.0, &CARRY_ON).unwrap();
            flight.point
        };
        let (ahead, behind, middle, first) = (end(1e-3), end(-1e-3), end(0.0), start.point);
        let before = first.lambda_r.x + first.lambda_v.z * 1e-3 + first.lambda_m * 1e-2;
        let after = (middle.lambda_r.dot(&(ahead.r - behind.r))
            + middle.lambda_v.dot(&(ahead.v - behind.v))
            + middle.lambda_m * (ahead.mass_ratio - behind.mass_ratio))
            / 2e-3;
        let burnt = (1.0 - middle.mass_ratio).abs() / problem.spacecraft.burn_rate_per_s();
        assert!((0.6..0.8).contains(&(burnt / (DAY_S / 2.0))));
        assert!((after / before - 1.0).abs() < 1e-7, "{before} became {after}");
    }
}
