//! The least propellant, against published figures and Hohmann's transfer.

use super::*;

#[test]
fn haberkorn_s_transfer_leaves_as_much_as_published_and_obeys_its_switching_function() {
    let solution = solved("haberkorn", &[]);
    assert!(1500.0 - solution.propellant_kg() > 1378.0, "{} kg", solution.propellant_kg());
    let fastest = solution.fastest.unwrap();
    assert!(solution.flight_time_s() <= 1.5 * fastest.flight_time_s);

    let trajectory = mission("haberkorn", &[]).trajectory(&solution).unwrap();
    for sample in trajectory.samples() {
        let switching = sample.switching.unwrap();
        assert!(switching * (sample.throttle - 0.5) < 1e-5, "{switching} at {}", sample.epoch);
    }
    let burns = trajectory.burns();
    let thrust_s: f64 = burns.iter().map(|burn| burn.span.length_s()).sum();
    assert!(
        burns.len() > 5 && (thrust_s * 10.0 / 19_561.815 - solution.propellant_kg()).abs() < 1e-6
    );
}

#[test]
fn a_long_spiral_burns_no_more_than_its_averaged_optimum() {
    let solution = solved("gto-to-geo", &["spacecraft.thrust_n=1", "objective.in_days=53"]);
    assert!((solution.flight_time_s() - 53.0 * DAY_S).abs() < 0.01);
    assert!(solution.propellant_kg() < 122.10, "{} kg", solution.propellant_kg());
}

#[test]
fn ever_more_time_between_two_circles_approaches_hohmann_s_delta_v_from_above() {
    let (mu, low, high) = (Body::Earth.mu_km3_s2(), 10_000.0, 20_000.0_f64);
    let hohmann = (mu / low).sqrt() * ((2.0 * high / (low + high)).sqrt() - 1.0)
        + (mu / high).sqrt() * (1.0 - (2.0 * low / (low + high)).sqrt());
    let excess = [1.5, 3.0, 6.0].map(|factor| {
        let changes = [
            "from=Orbit(body: Earth, a_km: 10000, inclination_deg: 0)",
            "to=Orbit(body: Earth, a_km: 20000, inclination_deg: 0)",
            "spacecraft=(acceleration_km_s2: 1e-4)",
            "solver.effort=0.2",
            &format!("objective.within_factor={factor}"),
        ];
        solved("gto-to-geo", &changes).delta_v_km_s() / hohmann - 1.0
    });
    assert!(excess.is_sorted_by(|a, b| a > b) && (0.0..0.01).contains(&excess[2]), "{excess:?}");
}

#[test]
fn an_arrival_at_gateway_coasts_too() {
    let changes = ["solver.effort=0.2", "objective.within_factor=1.5"];
    let solution = solved("llo-to-gateway", &changes);
    assert!(solution.propellant_kg() < 0.85 * solution.fastest.unwrap().propellant_kg);
}

#[test]
fn too_little_time_is_refused_with_the_least() {
    let mission = mission("gto-to-geo", &["objective.within_days=0.5", "solver.effort=0.2"]);
    let solution = mission.solve(|_| ControlFlow::Continue(())).unwrap();
    assert!(matches!(solution.verdict, Verdict::Unconverged { cause: Cause::TooSoon, .. }));
    assert!(solution.failure().unwrap().contains("0.616"), "{:?}", solution.failure());
}

#[test]
fn a_solve_that_is_saved_after_every_step_gives_the_same_answer() {
    let changes = ["spacecraft.thrust_n=2", "solver.effort=0.2"];
    let problem = mission("haberkorn", &changes).problem().clone();
    let mut solver = Solver::new(&problem, &[]).unwrap();
    while let Advance::Progress(_) = solver.advance(&AtomicBool::new(false)) {
        let saved = serde_json::to_string(solver.checkpoint()).unwrap();
        solver = Solver::resume(&problem, serde_json::from_str(&saved).unwrap()).unwrap();
    }
    assert_eq!(solver.best(), Some(solved("haberkorn", &changes)));
}
