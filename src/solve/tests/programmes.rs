//! Ends that are bounded, that drift, or that have a window at the far end.

use super::*;
use crate::astro::Epoch;

/// Some fifteen revolutions of a climb of 300 km, to an orbit with these fields.
fn climb(to: &str, more: &[&str]) -> Solution {
    let (from, to) = ("from.a_km=12000", format!("to=Orbit(body: Earth, {to})"));
    solved("edelbaum", &[&[from, &to, "spacecraft.acceleration_km_s2=3.6e-7"], more].concat())
}

#[test]
fn a_wider_bound_never_costs_more_and_one_that_does_not_bind_changes_nothing() {
    let [circle, tight, loose, free] = ["0", "AtMost(0.0001)", "AtMost(0.1)", "Free"]
        .map(|e| climb(&format!("a_km: 12300, e: {e}, inclination_deg: 28.5"), &[]));
    let [circle_s, tight_s, loose_s, free_s] =
        [&circle, &tight, &loose, &free].map(Solution::flight_time_s);
    assert!(circle_s > tight_s && tight_s > loose_s && (loose_s / free_s - 1.0).abs() < 1e-6);
    assert!(tight.bounds[0].binds && !loose.bounds[0].binds && free.bounds.is_empty());
    // With the shape free, thrust along the path gives the difference of the circular speeds.
    let [from, to] = [12_000.0, 12_300.0].map(|a_km: f64| (398_600.441_8 / a_km).sqrt());
    assert!((free.delta_v_km_s() / (from - to) - 1.0).abs() < 1e-4);
}

#[test]
fn a_bound_is_worth_what_relaxing_it_saves() {
    for objective in ["objective=Time", "objective.within_days=4"] {
        let [tight, relaxed] = [28.8, 28.799].map(|degrees| {
            climb(&format!("a_km: 12300, inclination_deg: AtLeast({degrees})"), &[objective])
        });
        let cost = |it: &Solution| {
            if objective.ends_with("Time") { it.flight_time_s() / DAY_S } else { it.delta_v_km_s() }
        };
        let saved = (cost(&tight) - cost(&relaxed)) / 0.001;
        assert!(
            (tight.bounds[0].worth / saved - 1.0).abs() < 0.03,
            "{:?} against {saved}",
            tight.bounds
        );
    }
}

#[test]
fn the_highest_periapsis_is_that_of_a_circle() {
    let circle = climb("a_km: 12378.136, inclination_deg: 28.5", &[]);
    let fields =
        "periapsis_altitude_km: AtLeast(6000), apoapsis_altitude_km: Free, inclination_deg: Free";
    let raised = climb(fields, &[]);
    assert!(raised.summary.arrival.elements.e < 1e-7);
    assert!((raised.flight_time_s() / circle.flight_time_s() - 1.0).abs() < 1e-6);
}

#[test]
fn lowering_a_perigee_approaches_one_impulse_from_above() {
    let (mu, high_km, low_km) = (398_600.436, 6_378.136 + 780.0, 6_378.136 + 250.0);
    let impulse_km_s =
        f64::sqrt(mu / high_km) * (1.0 - f64::sqrt(2.0 * low_km / (low_km + high_km)));
    let [hasty, patient] = [2, 6].map(|factor| {
        let allowed = format!("objective.within_factor={factor}");
        solved("deorbit", &["spacecraft.thrust_n=2", &allowed]).delta_v_km_s() / impulse_km_s
    });
    assert!(hasty > patient && (1.0..1.015).contains(&patient), "{hasty}, {patient}");
}

#[test]
fn a_flight_meets_a_node_where_it_has_drifted_to() {
    let to = "a_km: 12300, inclination_deg: 28.5, raan_deg: 39.5, raan_epoch: \"2028-05-08\", mean: true";
    let solution =
        climb(to, &["from.raan_deg=39", "from.mean=true", "model.j2=true", "departure=2028-05-09"]);
    let days = (solution.arrival() - "2028-05-08".parse::<Epoch>().unwrap()) / DAY_S;
    // The textbook rate is −9.964 (R/a)^3.5 cos i degrees a day.
    let rate = -9.964 * f64::powf(6_378.136 / 12_300.0, 3.5) * 28.5_f64.to_radians().cos();
    let miss_deg = solution.summary.arrival.elements.raan_deg - (39.5 + rate * days);
    assert!(miss_deg.abs() < 0.02, "{miss_deg}");
}

#[test]
fn a_window_at_the_far_end_is_kept_alone_or_beside_the_other() {
    let to = "a_km: 12300, inclination_deg: 28.5";
    let [opens, closes] = ["2028-05-14", "2028-05-15"].map(|it| it.parse::<Epoch>().unwrap());
    let (arrival, free) = ("arrival=2028-05-14..2028-05-15", climb(to, &[]));
    let alone = climb(to, &[arrival]);
    let both = climb(to, &[arrival, "departure=2028-05-11", "objective.within_days=30"]);
    for solution in [&alone, &both] {
        assert!(opens - solution.arrival() < 1.0 && solution.arrival() - closes < 1.0);
    }
    assert!((alone.flight_time_s() / free.flight_time_s() - 1.0).abs() < 1e-6);
    assert!(both.delta_v_km_s() < free.delta_v_km_s());
}

#[test]
fn a_climb_to_a_range_of_lunar_orbits_starts_from_the_one_to_a_likely_orbit() {
    let changes = [
        "from=Orbit(body: Earth, a_km: 42164, inclination_deg: 20)",
        "to.altitude_km=5000",
        "solver.effort=0.1",
    ];
    let ranged = solved("gto-to-llo", &[&changes[..], &["to.e=AtMost(0.01)"]].concat());
    // The likely orbit is a circle, which the answer has left for the bound.
    assert!((ranged.summary.arrival.elements.e - 0.01).abs() < 1e-7 && ranged.bounds[0].binds);
}
