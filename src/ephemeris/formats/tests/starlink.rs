use super::*;

/// 27 May is day 147.
fn utc(minutes: u32) -> Epoch {
    "2025-05-27 UTC".parse::<Epoch>().unwrap() + 60.0 * f64::from(minutes) + 42.5
}

/// Gateway about the Earth, every 10 minutes for an hour.
pub(super) fn ephemeris() -> String {
    let covariance = "4.9e-07 -3.8e-07 7.5e-07 -2.0e-10 1.9e-11 1.1e-06 9.2e-10\n".repeat(3);
    let record = |minutes: u32| {
        let state = row(gateway(Body::Earth, utc(minutes)));
        format!("2025147{:02}{:02}42.500 {state}\n{covariance}", minutes / 60, minutes % 60)
    };
    format!(
        "created:2025-05-27 00:12:00 UTC\nephemeris_start:2025-05-27 00:00:42 UTC \
         ephemeris_stop:2025-05-27 01:00:42 UTC step_size:600\nephemeris_source:blend\nUVW\n{}",
        (0..=60).step_by(10).map(record).collect::<String>()
    )
}

#[test]
fn a_starlink_ephemeris_is_in_utc_and_j2000_with_or_without_its_covariance() {
    let text = ephemeris();
    let bare: String = text.split_inclusive('\n').filter(|it| !it.starts_with("4.9")).collect();
    for text in [&text, text.trim_end(), &bare] {
        let track = read(text, Kind::Table, None).unwrap();
        for at in (1..60).step_by(7).map(utc) {
            let miss = track.state(Body::Earth, at).unwrap() - gateway(Body::Earth, at);
            assert!(miss.position_km.norm() < 1e-5, "{miss:?}");
        }
    }
}

#[test]
fn a_fault_in_a_starlink_ephemeris_is_named_with_its_line() {
    let (text, second) = (ephemeris(), "2025147001042.500");
    refusals(
        Kind::Table,
        [
            (text.replace(second, "202514700104.500"), "line 9: an epoch is the year, its day"),
            (text.replace(second, "2025367001042.500"), "line 9: cannot read"),
            (text.replace(second, "2025-05-27T00:10:42"), "line 9: expected an epoch"),
            (text.replace(second, "2025147001042.500 1"), "line 9: a state is an epoch and 6"),
            (text[..text.find("202514700404").unwrap() - 9].into(), "breaks off before"),
        ],
    );
}
