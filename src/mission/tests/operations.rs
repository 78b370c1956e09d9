use super::*;
use crate::astro::DAY_S;

#[test]
fn overlapping_coasts_are_merged_and_lengthen_the_flight() {
    let coasts = r#"operations.coasts=[("2025-06-13", "2025-06-16"), ("2025-06-12", "2025-06-14"),
        ("2030-01-01", "2030-02-01")]"#;
    let [plain, limited] = [&[][..], &[coasts]].map(|it| set("gateway-to-llo", it).unwrap());
    let (start, end) = (epoch("2025-06-12"), epoch("2025-06-16"));
    let coasts = &limited.problem().operations.coasts;
    assert_eq!((coasts.len(), coasts[0]), (2, Window { start, end }));
    let added_s = limited.problem().longest_flight_s() - plain.problem().longest_flight_s();
    assert!((added_s - 4.0 * DAY_S).abs() < 0.01, "{added_s}");
}

#[test]
fn limits_that_cannot_be_meant_are_refused_by_name() {
    for (changes, words) in [
        (&[r#"operations.coasts=[("2025-06-14", "2025-06-12")]"#][..], "ends before it starts"),
        (&[r#"operations.coasts=[("2025-06-14", "2025-06-14")]"#], "ends as it starts"),
        (&[r#"operations.coasts=("2025-06-12", "2025-06-14")"#], "not a list of pairs"),
        (&["operations.first_coast_days=-1"], "at least 0"),
        (&["operations.every=(days: 1, coast_hours: 24)"], "keep it under 22.8"),
        (&["operations.every.days=7"], "`operations.every.coast_hours` is missing"),
        (&["operations.restart_minutes=10"], "shadow: true"),
        (&["spacecraft.degradation_per_year=3"], "write 0.03"),
        (&["operations.last_coast_days=1", "solver.method=published"], "`staged`"),
        (&["steering.max_off_track_deg=120"], "at most 90"),
        (&["steering.max_rate_deg_min=0"], "at least 0.001"),
        (&["steering.sun_keep_out_deg=30", "solver.method=published"], "`staged`"),
        (&["max_rate_deg_min=20"], "`steering.max_rate_deg_min`"),
        (&["first_coast_days=1"], "`operations.first_coast_days`"),
    ] {
        let error = set("gateway-to-llo", changes).unwrap_err().to_string();
        assert!(error.contains(words), "{changes:?}: {error}");
    }
}
