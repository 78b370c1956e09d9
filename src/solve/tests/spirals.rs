//! Two spirals, one about each body.

use super::*;

/// A strong engine and a short search keep each to a few dozen revolutions.
const QUICK: [&str; 3] =
    ["spacecraft.thrust_n=10", "solver.effort=0.1", "window=(\"2027-03-01\", \"2027-03-08\")"];
const HIGH: &str = "Orbit(body: Earth, a_km: 26000, inclination_deg: 28)";
const LOW: &str = "body: Moon, altitude_km: 100, inclination_deg: 90";

fn between(from: &str, to: &str, more: &[&str]) -> (Mission, Solution) {
    let (from, to) = (format!("from={from}"), format!("to={to}"));
    let changes = [&QUICK[..], &[&from, &to], more].concat();
    (mission("leo-to-llo", &changes), solved("leo-to-llo", &changes))
}

#[test]
fn the_way_to_the_moon_leaves_within_its_window_and_takes_as_long_as_the_way_back() {
    let low = format!("Orbit({LOW})");
    let [there, back] = [[HIGH, &low], [&low, HIGH]].map(|[from, to]| between(from, to, &[]));
    for ((mission, solution), centres) in
        [(&there, [Body::Earth, Body::Moon]), (&back, [Body::Moon, Body::Earth])]
    {
        let Window { start, end } = mission.problem().window;
        assert!(start - solution.departure() < 0.1 && solution.departure() - end < 0.1);
        let arcs = mission.trajectory(solution).unwrap().arcs();
        assert_eq!(Vec::from_iter(arcs.into_iter().map(|(centre, _)| centre)), centres);
        // Escape from each body, less the speed of the Moon's own orbit, is 4.5 km/s.
        assert!((3.9..4.7).contains(&solution.delta_v_km_s()), "{}", solution.delta_v_km_s());
    }
    let ratio = there.1.flight_time_s() / back.1.flight_time_s();
    assert!((0.96..1.04).contains(&ratio), "{ratio}");
}

#[test]
fn a_climb_from_one_point_of_a_low_lunar_orbit_comes_to_its_phase() {
    let point =
        format!("Elements({LOW}, raan_deg: 40, true_anomaly_deg: 10, epoch: \"2027-03-05\")");
    let (mission, solution) = between(&point, HIGH, &["window=None"]);
    assert_eq!(solution.departure(), mission.problem().window.start);
    assert!((3.9..5.0).contains(&solution.delta_v_km_s()), "{}", solution.delta_v_km_s());
}
