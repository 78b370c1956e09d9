use crate::astro::DAY_S;
use crate::mission::Mission;

fn changed(name: &str, changes: &[&str]) -> Mission {
    let changes = Vec::from_iter(changes.iter().map(|change| change.parse().unwrap()));
    Mission::load(name).unwrap().with(&changes).unwrap()
}

fn assert_within(share: f64, mission: &Mission, days: f64) {
    let estimate = mission.problem().estimated_flight_s() / DAY_S;
    assert!((estimate / days - 1.0).abs() < share, "{estimate} d for {days} d: {mission:?}");
}

#[test]
fn nine_in_ten_of_the_suites_least_times_are_estimated_within_a_fifth() {
    #[derive(serde::Deserialize)]
    struct Case {
        name: String,
        mission: String,
        #[serde(default)]
        set: Vec<String>,
        cost: Cost,
    }
    #[derive(serde::Deserialize)]
    enum Cost {
        Days(f64),
        PropellantKg(serde::de::IgnoredAny),
        DeltaVKmS(serde::de::IgnoredAny),
    }
    let cases: Vec<Case> = ron::from_str(include_str!("../../../benches/suite.ron")).unwrap();
    let ratios = Vec::from_iter(cases.iter().filter_map(|case| {
        let Cost::Days(days) = case.cost else { return None };
        let mission = changed(&case.mission, &Vec::from_iter(case.set.iter().map(String::as_str)));
        Some((&case.name, mission.estimated_flight_s() / DAY_S / days))
    }));
    let off = Vec::from_iter(ratios.iter().filter(|(_, ratio)| !(0.8..1.2).contains(ratio)));
    assert!(ratios.len() > 40 && 10 * off.len() <= ratios.len(), "{off:?}");
}

#[test]
fn a_plane_that_drifts_is_waited_for() {
    let to_plane = |raan_deg: f64| {
        let end = |altitude_km, raan_deg| {
            format!(
                "Elements(body: Earth, altitude_km: {altitude_km}, inclination_deg: 53, raan_deg: {raan_deg}, \
                 true_anomaly_deg: 0, mean: true, epoch: \"2028-10-05\")"
            )
        };
        changed(
            "leo-raise",
            &[
                &format!("from={}", end(320, 100.0)),
                &format!("to=Coasting({})", end(550, raan_deg)),
                "spacecraft=(mass_kg: 300, thrust_n: 0.04, isp_s: 1500)",
                "model.min_altitude_km=300",
            ],
        )
    };
    // By a direct transcription of the averaged problem, with the phase left free.
    assert_within(0.05, &to_plane(90.0), 21.156);
    // The climb takes 11.16 days, and over that time drift alone turns the plane 3 degrees west.
    assert_within(0.1, &to_plane(97.0), 11.16);
    // A plane to the east takes an overshoot, and the search must leave room for that.
    let (east, west) = (to_plane(110.0), to_plane(90.0));
    assert!(east.estimated_flight_s() > 1.5 * west.estimated_flight_s());
    assert!(east.problem().longest_flight_s() > 1.5 * east.estimated_flight_s());
}

#[test]
fn a_phase_between_pinned_states_takes_time() {
    let state = |anomaly_deg: f64, day: u32| {
        format!(
            "Elements(body: Earth, a_km: 42164.17, inclination_deg: 5, raan_deg: 0, \
             true_anomaly_deg: {anomaly_deg}, epoch: \"2028-10-{day:02} TDB\")"
        )
    };
    // A coast of four days gains 3.94 degrees, so 10 are left. Then T² = 4 θ r/(3 a).
    let mission = changed(
        "leo-raise",
        &[
            &format!("from={}", state(0.0, 5)),
            &format!("to={}", state(13.94, 9)),
            "window=None",
            "objective.in_days=4",
            "spacecraft=(acceleration_km_s2: 2e-7)",
            "model=(third_bodies: false)",
        ],
    );
    let days = (4.0 * 10_f64.to_radians() * 42_164.0 / 6e-7).sqrt() / DAY_S;
    assert_within(0.01, &mission, days);
    assert!((mission.problem().rough_flight_s() / DAY_S / days - 1.0).abs() < 0.01);
    assert_eq!(mission.estimated_flight_s(), 4.0 * DAY_S);
}

#[test]
fn a_swing_by_the_moon_shortens_the_way_from_a_translunar_state() {
    let from = "from=State(body: Earth, epoch: \"2027-04-10 16:00 UTC\", \
                position_km: (5293, 55799, 29038), velocity_km_s: (-0.8763, 2.8022, 1.3818))";
    let spacecraft = "spacecraft=(mass_kg: 14, thrust_n: 0.0011, isp_s: 2150)";
    // A spiral from the same orbit would take 150 days.
    let mission = changed("gateway-to-llo-2028", &["window=None", from, "to=Gateway", spacecraft]);
    assert_within(0.1, &mission, 88.8);
}
