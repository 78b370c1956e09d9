use proptest::prelude::*;

use super::*;

/// 2025-05-23 22:35:00 UTC, by SPICE's `str2et`.
const OPENING_ET_S: f64 = 801_311_769.185_086;

fn et_s(text: &str) -> f64 {
    text.parse::<Epoch>().unwrap_or_else(|error| panic!("{error}")).et_s()
}

#[test]
fn every_spelling_gives_the_instant_that_spice_gives() {
    for text in [
        "2025-05-23T22:35:00",
        "2025-05-23T22:35:00.000Z",
        "2025-05-23t22:35z",
        "2025-05-23 22:35",
        "  2025-05-23\t22:35:00\u{a0}utc ",
        "2025/5/23 22:35 GMT",
        "20250523T223500Z",
        "2025-05-24T00:35:00+02:00",
        "2025-05-23T17:35-0500",
        "2025-05-24 04:05 +05:30",
        "2025-05-24 00:35 UTC+2",
        "2025-143T22:35:00",
        "2025-143 22:35",
        "2025-143 // 22:35:00",
        "2025-143::22:35:00.0",
        "2025 MAY 23 22:35:00",
        "2025-May-23 22:35:00.000 (UTC)",
        "May 23, 2025 10:35 pm",
        "23 May 2025 22:35:00.000",
        "23-MAY-2025 22:35",
        "2025-05-23 22:35:37 TAI",
        "2025-05-23T22:36:09.184tt",
        "2025-05-23T22:36:09,184 TDT",
        "2025-05-23 22:36:09.1851 Tdb",
        "TDB 2025-05-23 22:36:09.1851",
        "JD 2460819.4409722222222",
        "2460819.4409722222222 jd utc",
        "JDTDB 2460819.4417729757",
        "MJD 60818.9409722222222",
        "mjd60818.9417729757 TDB",
        "A.D. 2025-May-23 22:35:00.0000",
        "A.D. 2025-May-23 22:36:09.1851 TDB",
        "23 May 2025 22:35:00.000 UTCG",
        "23 May 2025 22:35:37 TAIG",
        "2025-05-23T22:35:18 GPS",
        "2025/143/22:35:00",
        "2025-143-22:35",
        "2025:143:22:35:00.000",
    ] {
        assert!((et_s(text) - OPENING_ET_S).abs() < 2e-5, "{text}: {}", et_s(text) - OPENING_ET_S);
    }
}

#[test]
fn a_date_alone_is_its_midnight() {
    for text in [
        "2028-02-29",
        "2028-060",
        "29 Feb 2028",
        "2028 february 29",
        "20280229",
        "2028-02-28 24:00",
    ] {
        let shown = text.parse::<Epoch>().unwrap().to_string();
        assert_eq!(shown, "2028-02-29 00:00:00 UTC", "{text}");
    }
    assert_eq!(et_s("2000-01-02 tdb"), 43_200.0);
    assert_eq!(et_s("JD 2451545 TDB"), 0.0);
}

#[test]
fn fractions_of_any_length_keep_their_value() {
    for (digits, value) in [("5", 0.5), ("05", 0.05), ("1234567891", 0.123_456_789_1)] {
        assert!((et_s(&format!("2000-01-01 12:00:00.{digits} TDB")) - value).abs() < 1e-9);
    }
}

#[test]
fn second_sixty_exists_only_at_a_leap_second() {
    assert!((et_s("2016-12-31T23:59:60.5") - 536_500_868.683_930).abs() < 2e-5);
    assert!("2025-12-31T23:59:60".parse::<Epoch>().is_err());
}

#[test]
fn every_second_around_a_leap_second_prints_as_it_was_typed() {
    for (eve, morrow) in [("1972-06-30", "1972-07-01"), ("2016-12-31", "2017-01-01")] {
        let before = (0..=60).map(|second| format!("{eve}T23:59:{second:02}"));
        let after = (0..60).map(|second| format!("{morrow}T00:00:{second:02}"));
        let first: Epoch = format!("{eve}T23:59").parse().unwrap();
        for (elapsed_s, text) in before.chain(after).enumerate() {
            let epoch = first + elapsed_s as f64;
            assert_eq!((epoch + 0.25).iso_utc(), format!("{text}.250000Z"));
            assert_eq!((epoch + -0.4).to_string(), text.replace('T', " ") + " UTC");
        }
    }
}

#[test]
fn what_is_ambiguous_or_impossible_is_refused_and_quoted() {
    for (text, reason) in [
        ("05/06/2025", "ambiguous"),
        ("5.6.2025 12:00", "ambiguous"),
        ("25-05-23", "ambiguous"),
        ("23 May 25", "ambiguous"),
        ("2460819.5", "ambiguous"),
        ("2025.143", "ambiguous"),
        ("2025-05", "no known form"),
        ("", "no known form"),
        ("2025-02-29", "no such day"),
        ("2028-02-30", "no such day"),
        ("2025-13-01", "no such day"),
        ("2025-366", "no such day"),
        ("2025-000", "no such day"),
        ("2025-05-23 24:01", "no such time"),
        ("2025-05-23 12:60", "no such time"),
        ("2025-05-23 13:00 PM", "no such time"),
        ("2025-05-23 12:30.5", "no known form"),
        ("2025-05-23 22:35 EST", "`EST`"),
        ("2025-05-23 22:35 UTCX", "`UTCX`"),
        ("2025-05-23T22:35Z TDB", "two time scales"),
        ("2025-05-23T22:35+02:00 TAI", "offset"),
        ("JD NaN TAI", "no known form"),
        ("JD 1e300", "no known form"),
        ("JD 60818.5", "outside the years"),
        ("MJD 30819.44", "GMAT"),
        ("9999-01-01", "outside the years"),
    ] {
        let message = text.parse::<Epoch>().unwrap_err().to_string();
        assert!(message.contains(&format!("\"{text}\"")) && message.contains(reason), "{message}");
    }
}

#[test]
fn rounding_carries_into_the_next_day() {
    let epoch = Epoch::from_et_s(43_200.0 - 1e-7);
    assert_eq!(TimeScale::Tdb.reading(epoch, 6).to_string(), "2000-01-02T00:00:00.000000");
    assert_eq!(
        "2025-05-23 22:35".parse::<Epoch>().unwrap().iso_utc(),
        "2025-05-23T22:35:00.000000Z"
    );
}

#[test]
fn a_midnight_of_any_year_prints_as_one() {
    for (year, month) in (1972..2200).flat_map(|year| (1..=12).map(move |month| (year, month))) {
        let midnight = format!("{year}-{month:02}-15T00:00:00.000000Z");
        assert_eq!(midnight.parse::<Epoch>().unwrap().iso_utc(), midnight);
    }
}

#[test]
fn an_absurd_epoch_still_displays() {
    for et_s in [f64::MAX, f64::MIN, 1e15, f64::NAN, f64::INFINITY] {
        assert!(!Epoch::from_et_s(et_s).to_string().is_empty());
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded(1_000))]

    #[test]
    fn what_is_written_reads_back(given in 6e8..1.3e9) {
        let epoch = Epoch::from_et_s(given);
        prop_assert!((et_s(&epoch.iso_utc()) - given).abs() < 1e-6);
        for scale in TimeScale::ALL {
            let text = scale.reading(epoch, 6).to_string();
            let named = format!("{text} {}", scale.name());
            prop_assert!((et_s(&named) - given).abs() < 1e-6);
            prop_assert_eq!(EpochReader::on(scale).read(&text), named.parse());
        }
        prop_assert!((et_s(&epoch.to_string()) - given).abs() < 0.501);
    }

    #[test]
    fn any_text_is_refused_or_lies_in_range(
        text in "(20[0-9]{2}|[0-9]{1,9}|[-+:/., T]|::|MAY|M?JD|TDB|Z|PM|\\PC){0,14}",
    ) {
        if let Ok(epoch) = text.parse::<Epoch>() {
            prop_assert!((-9e8..6.4e9).contains(&epoch.et_s()));
        }
    }

    #[test]
    fn a_stray_character_never_panics_and_a_stray_letter_never_passes(
        at in 0..=19_usize, stray in any::<char>(),
    ) {
        let mut text = "2025-05-23T22:35:00".to_owned();
        text.insert(at, stray);
        let parsed = text.parse::<Epoch>();
        prop_assert!(parsed.is_err() || !stray.is_alphabetic() || "zZ".contains(stray));
    }
}
