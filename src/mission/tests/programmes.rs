//! Ends as programmes give them: bounds, planes that go by the date, and windows at either end.

use nalgebra::{Matrix3, Vector3};

use super::*;
use crate::astro::{DAY_S, Equinoctial};

const RAISE: &str = r#"Mission(
    from: Orbit(body: Earth, altitude_km: 500, inclination_deg: 53),
    to: Orbit(body: Earth, altitude_km: 700, inclination_deg: 53),
    departure: "2028-05-09 06:00",
    spacecraft: (mass_kg: 300, thrust_n: 0.1, isp_s: 1500),
    model: (j2: true, third_bodies: false),
)"#;

fn raise(changes: &[&str]) -> Result<Mission, MissionError> {
    let changes = Vec::from_iter(changes.iter().map(|change| change.parse().unwrap()));
    Mission::new(Definition::parse("raise", RAISE)?.with(&changes)?)
}

#[track_caller]
fn refused(changes: &[&str], words: &str) {
    let error = raise(changes).unwrap_err().to_string();
    assert!(error.contains(words), "{error}");
}

/// The mean local time of a J2000 direction in seconds, by SOFA's precession and sidereal time.
fn local_time_s(direction: Vector3<f64>, epoch: Epoch) -> f64 {
    let (ut, tt) = (epoch.to_hifitime().to_mjd_utc_days(), epoch.et_s() / DAY_S);
    let of_date = Matrix3::from(sofars::pnp::pmat06(2_451_545.0, tt)).transpose() * direction;
    let sidereal = sofars::erst::gmst06(2_400_000.5, ut, 2_451_545.0, tt);
    let turns = (of_date.y.atan2(of_date.x) - sidereal) / std::f64::consts::TAU;
    (ut + turns).rem_euclid(1.0) * DAY_S
}

#[test]
fn a_local_time_holds_to_a_second_a_year_later() {
    let mission = raise(&["to.inclination_deg=SunSynchronous", "to.ltan=22:30:15"]).unwrap();
    let problem = mission.problem();
    for days in [0.0, 100.3, 400.0] {
        let epoch = problem.window.start + days * DAY_S;
        let (sin, cos) = problem.far.orbit().at(epoch).raan_deg.unwrap().to_radians().sin_cos();
        let node = problem.model.element_axes(Body::Earth).inverse() * Vector3::new(cos, sin, 0.0);
        assert!((local_time_s(node, epoch) - 81_015.0).abs() < 0.1, "after {days} days");
    }
    // The textbook inclination at 700 km.
    assert!((problem.far.orbit().inclination_deg - 98.19).abs() < 0.01);
}

#[test]
fn a_node_drifts_as_a_coast_on_its_orbit_does() {
    for (shape, inclination) in [("a_km: 6928", "53"), ("a_km: 8000, e: 0.1", "SunSynchronous")] {
        let orbit = format!(
            "body: Earth, {shape}, inclination_deg: {inclination}, raan_deg: 90, mean: true"
        );
        let drifting =
            raise(&[&format!("to=Orbit({orbit})"), "to.raan_epoch=2028-05-09 06:00"]).unwrap();
        let coast = format!("to=Coasting(Elements({orbit}, argp_deg: 0, true_anomaly_deg: 0))");
        let coasting = raise(&["from.raan_deg=90", "model.earth_plane=Equator", &coast]).unwrap();
        let Problem { anchor: Anchor::Track(track), model, .. } = coasting.problem() else {
            panic!()
        };

        let later = epoch("2028-05-19 06:00");
        let state =
            track.state(Body::Earth, later).unwrap().rotated(&model.element_axes(Body::Earth));
        let mean = model.mean(Body::Earth, Equinoctial::from_state(&state, model.earth_mu_km3_s2));
        let node_deg = drifting.problem().far.orbit().at(later).raan_deg.unwrap();
        // The first order alone would be 0.02° off in the first.
        let miss_deg = mean.k.atan2(mean.h).to_degrees() - node_deg;
        assert!(miss_deg.abs() < 1e-3, "{shape}: {miss_deg}");
    }
}

#[test]
fn a_launchers_node_turns_with_the_earth_and_an_inertial_one_gets_a_remark() {
    let position_km = |from: &str, at: &str| {
        let mission = raise(&[from, "departure=None", &format!("from.epoch={at}")]).unwrap();
        let Anchor::State { state, .. } = mission.problem().anchor else { panic!() };
        let remark = |mission: &Definition| {
            Grid::new(mission, &["from.epoch=2028-05-09,2028-05-10".into()])
                .unwrap()
                .remark(mission)
        };
        (state.position_km, remark(mission.definition()))
    };
    let elements =
        "from=Elements(body: Earth, a_km: 7000, inclination_deg: 53, true_anomaly_deg: 0";
    let state = "from=State(body: Earth, position_km: (0, -7000, 0), velocity_km_s: (4, 0, 6)";
    for at in ["2028-05-09 06:00", "2028-05-09 13:00"] {
        let (by_longitude, none) =
            position_km(&format!("{elements}, node_longitude_deg: -90)"), at);
        let (by_state, nor) = position_km(&format!("{state}, frame: EarthFixed)"), at);
        assert!((by_longitude - by_state).norm() < 1e-6 && none.or(nor).is_none());
        // At 90° west the local time is six hours behind Greenwich's.
        let hours: f64 = at[11..13].parse().unwrap();
        let late_s = local_time_s(by_state, epoch(at)) - (hours - 6.0) * 3_600.0;
        assert!((late_s + 1.0).rem_euclid(DAY_S) < 1.1, "{late_s}");
    }
    let (_, remark) = position_km(&format!("{elements}, raan_deg: 10)"), "2028-05-09");
    assert!(remark.unwrap().contains("node_longitude_deg"));
}

#[test]
fn what_no_orbit_has_is_refused_with_the_range_that_would_do() {
    let to = |fields: &str| format!("to=Orbit(body: Earth, {fields}, inclination_deg: Free)");
    refused(
        &[&to("periapsis_altitude_km: AtLeast(900), apoapsis_altitude_km: AtMost(800)")],
        "at least 900",
    );
    // e = (6378.136 + 700 − r_p)/(6378.136 + 700)
    refused(
        &[&to("altitude_km: 700, periapsis_altitude_km: AtMost(250), e: AtMost(0.01)")],
        "from 0.06357",
    );
    refused(&[&to("periapsis_altitude_km: AtMost(250)")], "`to.apoapsis_altitude_km` is missing");
    refused(&[&to("e: AtMost(0.1)")], "`to.a_km` is missing");
    refused(&["to.inclination_deg=Between(60, 50)"], "empty range");
    refused(&["to.inclination_deg=Within(60)"], "AtMost(X)");
    refused(&["to.inclination_deg=None"], "is missing");
    refused(
        &["to.altitude_km=AtMost(200)", "model.min_altitude_km=300"],
        "below `model.min_altitude_km`",
    );
    refused(&["from.e=AtMost(0.1)"], "only `to`");
    refused(&["to.inclination_deg=SunSynchronous", "to.altitude_km=7000"], "`altitude_km` of 597");
    refused(&["to.ltan=25:00"], "no time of day");
    refused(&["to.raan_epoch=2028-05-09"], "`to.raan_deg` is missing");
    refused(&["to.e=AtMost(0.1)", "solver.method=published"], "`staged`");
}

#[test]
fn a_bound_on_the_eccentricity_outlasts_a_change_of_altitude() {
    let bounded = raise(&["to.e=AtMost(0.002)"]).unwrap();
    let higher = bounded.with(&[Override::new("to.altitude_km", 900)]).unwrap();
    let region = higher.problem().far.orbit().region.unwrap();
    assert_eq!(region.limits(Element::Eccentricity).most, 0.002);
    assert!((higher.problem().far.orbit().a_km() - 7_278.136).abs() < 1e-9);
}

#[test]
fn windows_that_no_flight_can_join_are_refused() {
    // The climb takes under four days.
    refused(&["arrival=2028-05-01..2028-05-08"], "not after the first departure");
    refused(&["arrival=2028-05-10"], "at about 2028-05-12");
    refused(&["arrival=2028-07-01..2028-07-05"], "Propellant(within_days: 56.75");
    refused(
        &["arrival=2028-05-19 06:00..2028-05-21 06:00", "objective.in_days=5"],
        "from 10 to 12",
    );
    refused(&["window=2028-05-09"], "keep only one");
    assert!(raise(&["arrival=2028-05-12..2028-05-14"]).is_ok());
}

#[test]
fn a_window_at_the_far_end_alone_leaves_the_other_end_free() {
    let mission =
        set("leo-to-gateway", &["window=None", "departure=2026-01-01..2026-01-08"]).unwrap();
    let Problem { window, far_window, .. } = *mission.problem();
    assert_eq!(far_window, Some(Window { start: epoch("2026-01-01"), end: epoch("2026-01-08") }));
    assert!(window.start < epoch("2026-04-01") && window.end > epoch("2026-07-01"), "{window:?}");
}
