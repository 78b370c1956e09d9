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
fn a_phasing_that_needs_a_short_burn_beside_a_long_one_costs_little_more_than_two_impulses() {
    let (radius_km, days, shift_deg) = (6998.3936_f64, 1.81, 2.3763_f64);
    let coasted_deg = ((398_600.435_5 / radius_km.powi(3)).sqrt() * days * DAY_S).to_degrees();
    let end = |end: &str, anomaly_deg: f64, mjd: f64| {
        format!(
            "{end}=Elements(body: Earth, a_km: {radius_km}, inclination_deg: 12, raan_deg: 0, \
             true_anomaly_deg: {anomaly_deg}, epoch: \"MJD {mjd} TDB\")"
        )
    };
    let changes = [
        &end("from", 0.0, 62_000.0),
        &end("to", (coasted_deg + shift_deg) % 360.0, 62_000.0 + days),
        "spacecraft=(mass_kg: 1000, thrust_n: 0.126, isp_s: 2722)",
        "objective=Propellant(in_days: 1.81)",
        "model=(third_bodies: false)",
    ];
    let impulsive_km_s = 2.0 * radius_km * shift_deg.abs().to_radians() / (3.0 * days * DAY_S);
    // The burns last a fifth of the flight, which shortens the drift by a tenth.
    let ratio = solved("edelbaum", &changes).delta_v_km_s() / impulsive_km_s;
    assert!((0.999..1.15).contains(&ratio), "{ratio}");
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

/// A climb of 220 km to a plane that lies two degrees to the west, and drifts.
const WESTWARD: [&str; 3] = [
    "spacecraft.thrust_n=0.18",
    "to=Orbit(body: Earth, altitude_km: 600, inclination_deg: 55, mean: true, raan_deg: 38, \
     raan_epoch: \"2028-06-01\")",
    "model.min_altitude_km=377",
];

fn westward(changes: &[&str]) -> Mission {
    mission("constellation-plane", &[&WESTWARD, changes].concat())
}

#[test]
fn a_round_orbit_rests_on_the_floor_while_its_plane_turns_and_its_time_can_be_estimated() {
    let fastest = finish(Solver::new(westward(&["objective=Time"]).problem(), &[]).unwrap());
    let fastest = fastest.best().unwrap();
    let lowest_km = fastest.summary.closest_approaches[0].altitude_km;
    assert!(fastest.converged() && (377.0..377.2).contains(&lowest_km), "{lowest_km} km");

    let mut solver = Solver::new(westward(&["objective.within_days=6"]).problem(), &[]).unwrap();
    let has_turned =
        |advance| matches!(advance, Advance::Progress(it) if it.propellant_kg.is_some());
    while !has_turned(solver.advance(&AtomicBool::new(false))) {}
    let estimate = solver.best().unwrap().fastest.unwrap();
    let error = estimate.flight_time_s / fastest.flight_time_s() - 1.0;
    assert!(estimate.is_estimate && error.abs() < 0.01, "{error}");
}

#[test]
fn a_fastest_transfer_that_was_only_estimated_is_finished_if_no_other_can_be() {
    let mission = westward(&["objective.within_days=6", "model.min_altitude_km=0"]);
    let mut solver = Solver::new(mission.problem(), &[]).unwrap();
    // With neither of these, the race for the least propellant has no families of its own.
    solver.settings.race.relaxed = 0;
    solver.settings.coasts.spiral_guesses = 0.0;
    let solution = finish(solver).best().unwrap();
    let fastest = solution.fastest.unwrap();
    assert!(solution.flyable() && !fastest.is_estimate);
    assert!((solution.propellant_kg() - fastest.propellant_kg).abs() < 1e-4);
}

#[test]
fn guesses_at_a_fixed_node_cover_its_windings_and_nothing_between() {
    let to =
        "to=Orbit(body: Earth, altitude_km: 400, inclination_deg: 55, mean: true, raan_deg: 300)";
    let mission = mission(
        "constellation-plane",
        &[to, "objective.within_days=190", "spacecraft.thrust_n=0.002"],
    );
    let transfer = Transfer::new(mission.problem()).unwrap();
    let goal = crate::transfer::Goal::of(&transfer.given, 0.0);
    let guesses = context::Context::aside(&transfer, &Default::default(), |context| {
        super::super::coasts::Coasts::numbered(context, goal, 20.0 * DAY_S / TIME_S, 0..16)
    });
    // At 390 km and 55°, J₂ takes the node 4.642° west a day, from 40° to 300° and then round again.
    let turns = guesses
        .iter()
        .map(|it| (4.642 * it.guess[Unknown::Duration] * TIME_S / DAY_S - 100.0) / 360.0);
    let mut windings = Vec::from_iter(turns.map(|turns| {
        assert!((turns - turns.round()).abs() < 0.02, "{turns}");
        turns.round() as u32
    }));
    windings.sort_unstable();
    windings.dedup();
    assert!(windings.ends_with(&[1, 2]), "{windings:?}");
}

/// The change that pins an end to a place on this circle about the Earth, at a date.
fn pinned(end: &str, circle: &str, raan_deg: f64, anomaly_deg: f64, mjd: f64) -> String {
    format!(
        "{end}=Elements(body: Earth, {circle}, raan_deg: {raan_deg}, \
         mean_anomaly_deg: {anomaly_deg}, epoch: \"MJD {mjd} TDB\")"
    )
}

#[test]
fn a_pinned_flight_of_two_revolutions_is_no_spiral_however_far_its_plane_drifts() {
    let orbit = "a_km: 9300, inclination_deg: 60";
    let changes = [
        &pinned("from", orbit, 30.0, 80.0, 62_000.0),
        &pinned("to", orbit, 29.67, 230.0, 62_000.25),
        "spacecraft=(mass_kg: 1000, thrust_n: 0.1, isp_s: 3000)",
        "objective=Propellant(in_days: 0.25)",
        "model=(third_bodies: false, j2: true)",
    ];
    let transfer = Transfer::new(mission("edelbaum", &changes).problem()).unwrap();
    assert!(transfer.revolutions > 3.0, "{}", transfer.revolutions);
    assert_eq!(transfer.far.meeting(), crate::transfer::Meeting::Cartesian);
}

#[test]
fn a_pinned_state_that_j2_all_but_leads_to_is_reached_for_next_to_nothing() {
    // Brouwer's secular rates take the first state to within 0.01° of the second.
    let orbit = "a_km: 7127.2941, inclination_deg: 93.2526, mean: true";
    let changes = [
        &pinned("from", orbit, 41.0, 340.0, 62_953.56),
        &pinned("to", orbit, 41.2453, 59.976, 62_954.2),
        "spacecraft=(mass_kg: 1000, thrust_n: 0.15, isp_s: 3200)",
        "objective=Propellant(in_days: 0.64)",
        "model=(third_bodies: false, j2: true, earth_plane: Equator)",
    ];
    let delta_v_km_s = solved("edelbaum", &changes).delta_v_km_s();
    assert!(delta_v_km_s < 3e-4, "{delta_v_km_s} km/s");
}
