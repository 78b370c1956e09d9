//! Transfers that wait or coast, and what must hold of any answer with time to spare.

use std::f64::consts::TAU;

use super::*;

#[test]
fn a_distant_retrograde_orbit_is_widened_for_as_little_as_a_direct_method_finds() {
    let changes = [
        "from=Rotating(position: (1.171359, 0, 0), velocity: (0, -0.489458, 0))",
        "to=Rotating(position: (1.301844, 0, 0), velocity: (0, -0.642177, 0))",
        "objective=Propellant(in_days: 35)",
        "solver.effort=0.4",
    ];
    let solution = solved("halo-to-halo", &changes);
    assert!(solution.propellant_kg() < 3.196, "{} kg", solution.propellant_kg());
    assert!(solution.found_by() > Some(1));
}

#[test]
fn a_relocation_costs_little_more_than_starting_and_stopping_its_drift() {
    let (radius_km, days, shift_deg) = (42_164.17, 6.0, 1.5_f64);
    let (from, to) =
        ("from=Geostationary(longitude_deg: 60)", "to=Geostationary(longitude_deg: 61.5)");
    let changes = [from, to, "objective=Propellant(within_days: 6)", "model=(third_bodies: false)"];
    // By Clohessy and Wiltshire's equations, a kick Δv along the path drifts back at 3 Δv.
    let impulsive_km_s = 2.0 * radius_km * (shift_deg / 360.0 * TAU) / (3.0 * days * DAY_S);
    let ratio = solved("geo-relocation", &changes).delta_v_km_s() / impulsive_km_s;
    assert!((0.999..1.1).contains(&ratio), "{ratio}");
}

#[test]
fn more_time_never_costs_more_from_a_hair_over_the_least_to_a_hundred_times_it() {
    let fastest = solved("gto-to-geo", &["solver.effort=0.3"]);
    let burnt = [1.000_01, 1.002, 100.0].map(|factor| {
        let days = factor * fastest.flight_time_s() / DAY_S;
        let objective = format!("objective.within_days={days}");
        solved("gto-to-geo", &["solver.effort=0.3", &objective]).propellant_kg()
    });
    assert!(burnt[0] < fastest.propellant_kg() * (1.0 + 1e-6), "{burnt:?}");
    assert!(burnt.is_sorted_by(|a, b| a > b), "{burnt:?}");
}

#[test]
fn the_fastest_transfer_stands_as_flyable_if_no_other_can_be_finished() {
    let mission = mission("gto-to-geo", &["objective.within_factor=1.3", "solver.effort=0.2"]);
    let mut solver = Solver::new(mission.problem(), &[]).unwrap();
    // A throttle that stays smooth is no engine's, so no family that coasts passes its flights.
    solver.settings.without = vec![repair::Repair::SharpenThrottle];
    let solution = finish(solver).best().unwrap();
    assert!(matches!(solution.verdict, Verdict::Unconverged { cause: Cause::NotShownMinimal, .. }));
    let fastest_kg = solution.fastest.unwrap().propellant_kg;
    assert!(solution.flyable() && (solution.propellant_kg() - fastest_kg).abs() < 1e-4);
}
