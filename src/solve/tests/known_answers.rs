//! Whole solves, against published figures and closed forms.

use super::*;

const EARTH_RADIUS_KM: f64 = 6_378.136;

#[test]
fn published_two_body_benchmarks_are_met() {
    for (name, changes, published_s) in [
        ("gto-to-geo", &[][..], 14.800_364 * 3600.0),
        ("gto-to-geo", &["spacecraft.thrust_n=6"], 141.226_95 * 3600.0),
        ("kechichian", &[], 58_089.9),
    ] {
        let ratio = solved(name, changes).flight_time_s() / published_s;
        assert!((0.999..1.0005).contains(&ratio), "{name} {changes:?}: {ratio}");
    }
    // Edelbaum holds the yaw constant on each half revolution, which is a little wasteful.
    assert!((5.6..5.783_78).contains(&solved("edelbaum", &[]).delta_v_km_s()));
}

#[test]
fn a_raise_at_one_inclination_takes_the_difference_of_the_circular_speeds() {
    let orbit = |end: &str, altitude_km: f64, inclination_deg: f64| {
        format!(
            "{end}=Orbit(body: Earth, altitude_km: {altitude_km}, inclination_deg: {inclination_deg}, mean: true)"
        )
    };
    let speed = |altitude_km: f64| (398_600.436 / (EARTH_RADIUS_KM + altitude_km)).sqrt();
    for (inclination_deg, j2) in [(0.02, false), (53.0, true), (97.6, true), (179.99, false)] {
        let ends = [orbit("from", 520.0, inclination_deg), orbit("to", 610.0, inclination_deg)];
        let solution = solved("leo-raise", &[&ends[0], &ends[1], &format!("model=(j2: {j2})")]);
        let ratio = solution.delta_v_km_s() / (speed(520.0) - speed(610.0));
        assert!((0.997..1.01).contains(&ratio), "{ratio} at {inclination_deg} degrees");
    }
}

#[test]
fn a_path_rides_the_floor_and_takes_longer_for_it() {
    let flight_time_s = |floor_km: f64| {
        let solution =
            solved("ellipse-plane-change", &[&format!("model.min_altitude_km={floor_km}")]);
        let lowest_km = solution.verification.as_ref().unwrap().min_altitude_km;
        assert!((floor_km..floor_km + 1.0).contains(&lowest_km), "{lowest_km} km");
        solution.flight_time_s()
    };
    assert!((1.0001..1.03).contains(&(flight_time_s(500.0) / flight_time_s(0.0))));
}
