//! Transfers between orbits of one body.

use super::*;

#[test]
fn eclipses_lengthen_a_low_spiral_and_stop_its_engine() {
    let low = [
        "to=Orbit(body: Earth, a_km: 8000, inclination_deg: 28)",
        "spacecraft.acceleration_km_s2=2e-6",
        "window=(\"2026-03-20\", \"2026-03-20\")",
    ];
    let ideal = solved("kechichian", &low);
    let real = [&low[..], &["model.j2=true", "model.shadow=true"]].concat();
    let solution = solved("kechichian", &real);
    assert!(solution.flight_time_s() > 1.4 * ideal.flight_time_s());
    assert!(ideal.summary.thrust_in_shadow && !solution.summary.thrust_in_shadow);
    let samples = mission("kechichian", &real).trajectory(&solution).unwrap().samples();
    assert!(samples.iter().any(|sample| sample.thrust_n == 0.0));
}

#[test]
fn everyday_missions_converge_with_no_gain_left() {
    for name in ["geo-disposal", "comsat-to-geo"] {
        let solution = solved(name, &[]);
        assert!(solution.residual_norm < 1e-9 && solution.gain_left.unwrap() < 1e-6, "{name}");
    }
}

#[test]
fn a_pure_change_of_plane_verifies_though_its_thrust_turns_about_twice_a_revolution() {
    let ellipse = "body: Earth, periapsis_altitude_km: 996, apoapsis_altitude_km: 32679.2";
    let from = format!("from=Orbit({ellipse}, inclination_deg: 26.5)");
    let to = format!(
        "to=Elements({ellipse}, inclination_deg: 26.87, raan_deg: 231.09, argp_deg: 113.89, \
         true_anomaly_deg: 33, epoch: \"2029-04-19\")"
    );
    let engine = "spacecraft=(mass_kg: 1000, thrust_n: 0.01435, isp_s: 3329)";
    let solution = solved("kechichian", &[&from, &to, engine, "window=None"]);
    assert!(solution.verification.unwrap().jump_sum_km_s < 3e-6);
}

/// Between two Earth orbits, with a spacecraft of a tonne.
fn orbits(from: &str, to: &str, thrust_n: f64, model: &str) -> Mission {
    let text = format!(
        "Mission(from: Orbit(body: Earth, {from}), to: Orbit(body: Earth, {to}), model: ({model}), \
         window: \"2026-07-23\", spacecraft: (mass_kg: 1000, thrust_n: {thrust_n}, isp_s: 2400))"
    );
    Mission::from_ron(&text).unwrap()
}

/// A mission's solution, and the flight time of the best averaged spiral on the way.
fn with_its_average(mission: &Mission) -> (Solution, f64) {
    let mut averaged_s = f64::INFINITY;
    let solution = mission.solve(|progress| {
        let continued = progress.refinements.iter();
        let continued = continued.filter(|it| it.stage == Stage::Continuation && it.converged);
        averaged_s = continued.map(|it| it.flight_time_s).fold(averaged_s, f64::min);
        ControlFlow::Continue(())
    });
    let solution = solution.unwrap();
    assert_eq!(solution.failure(), None);
    (solution, averaged_s)
}

fn speed_km_s(a_km: f64) -> f64 {
    (398_600.4 / a_km).sqrt()
}

#[test]
fn a_long_lowering_between_mean_orbits_takes_the_difference_of_their_speeds() {
    let [from, to] = [8156, 7968].map(|a| format!("a_km: {a}, inclination_deg: 66, mean: true"));
    let (solution, _) = with_its_average(&orbits(&from, &to, 0.0234, "j2: true"));
    let ratio = solution.delta_v_km_s() / (speed_km_s(7968.0) - speed_km_s(8156.0));
    assert!((ratio - 1.0).abs() < 2e-3, "{ratio}");
}

#[test]
fn a_raise_between_osculating_orbits_gains_from_j2_s_swing_and_its_average_knows() {
    let [from, to] = [6730, 6930].map(|a| format!("a_km: {a}, inclination_deg: 53"));
    let (solution, averaged_s) = with_its_average(&orbits(&from, &to, 0.3, "j2: true"));
    // The semi-major axis swings by (3/2) J₂ R² sin²i / a, which is about 6 km at each end.
    let [unhelped, helped] = [0.0, 6.3].map(|km| speed_km_s(6730.0 + km) - speed_km_s(6930.0 - km));
    let delta_v_km_s = solution.delta_v_km_s();
    assert!((helped..helped.midpoint(unhelped)).contains(&delta_v_km_s), "{delta_v_km_s}");
    assert!((averaged_s / solution.flight_time_s() - 1.0).abs() < 0.015, "{averaged_s}");
}

#[test]
fn a_free_node_is_as_good_as_any_fixed_one_whatever_the_eclipses() {
    let from = "periapsis_altitude_km: 6818, apoapsis_altitude_km: 7676, inclination_deg: 17.2";
    let time_s = |node: &str| {
        let (from, to) = (format!("{from}, {node}"), "altitude_km: 5827, inclination_deg: 16.2");
        with_its_average(&orbits(&from, to, 0.266, "shadow: true")).0.flight_time_s()
    };
    let fixed_s = [30, 120, 210, 300].map(|deg| time_s(&format!("raan_deg: {deg}")));
    let free_s = time_s("");
    assert!(fixed_s.iter().all(|fixed_s| free_s < 1.001 * fixed_s), "{free_s} and {fixed_s:?}");
    assert!(fixed_s.iter().any(|fixed_s| *fixed_s > 1.05 * free_s), "{free_s} and {fixed_s:?}");
}
