use proptest::prelude::*;

use super::*;

/// Checks that each edit is refused at its line, in words that include all of these.
fn check(cases: &[(&str, &str, usize, &[&str])]) {
    for &(old, new, line, words) in cases {
        let error = edited(old, new).unwrap_err();
        let diagnostic = error.diagnostic();
        let said = format!("{} {}", diagnostic.cause(), diagnostic.mend().unwrap_or_default());
        assert!(words.iter().all(|word| said.contains(word)), "{error}");
        assert_eq!(diagnostic.line(), Some(line), "{error}");
    }
}

#[test]
fn an_error_quotes_its_place() {
    assert_eq!(
        edited("Moon, altitude", "/* é */\tMon, altitude").unwrap_err().to_string(),
        "mission:4:29: `to.body` is Mon, which is not one of its choices
  line 4 | to: Orbit(body: /* é */ Mon, altitude_km: 100, inclination_deg: 90),
         |                         ^^^
  help: did you mean `Moon`?"
    );
}

#[test]
fn a_wrong_value_gets_its_line_its_value_and_its_range() {
    check(&[
        ("7.3545", "NaN", 6, &["`spacecraft.thrust_n` is NaN", "at least 1e-9 and at most 1e9"]),
        ("7.3545", "-inf", 6, &["-inf", "at least 1e-9"]),
        ("7.3545", "1e999", 6, &["1e999", "not a finite number"]),
        ("7.3545", "0", 6, &["is 0", "at least 1e-9"]),
        ("7.3545", "\"7.3545\"", 6, &["no quotes"]),
        ("7.3545", "7,3545", 6, &["7,3545", "decimal point", "at least 1e-9"]),
        ("15000", "15,000.5", 6, &["`spacecraft.mass_kg` is 15,000.5", "thousands"]),
        (": 30", ": 29,4", 6, &["29,4", "decimal point"]),
        ("15000", "-15000", 6, &["-15000", "at least 0.001"]),
        ("15000", "15000, dry_mass_kg: 16000", 6, &["16000", "below 15000"]),
        ("15000", "15000, dry_mass_kg: 14000, propellant_kg: 900", 6, &["is 1000", "keep two"]),
        ("7.3545", "7.3545, power_kw: 100", 6, &["only one"]),
        ("thrust_n: 7.3545", "power_kw: 100", 6, &["`spacecraft.efficiency` is missing"]),
        ("thrust_n: 7.3545", "power_kw: 100, efficiency: 60", 6, &["at most 1"]),
        (": 30", ": 30, isp_s: 3000", 6, &["exhaust_velocity_km_s` is 30", "isp_s", "3000"]),
        ("100", "-50", 4, &["-50", "underground", "above 0"]),
        ("altitude_km: 100", "a_km: 100", 4, &["underground", "above 1737.4"]),
        ("altitude_km: 100", "a_km: 3000, e: 0.5", 4, &["-237.4 km", "above 3474.8"]),
        ("altitude_km: 100", "a_km: 9000, e: 1", 4, &["below 1"]),
        ("altitude_km: 100", "a_km: 9000, e: 0,5", 4, &["0,5", "below 1"]),
        ("100", "100, e: 0.1", 4, &["circular"]),
        ("100", "100, a_km: 2000", 4, &["only one"]),
        (
            "altitude_km: 100",
            "periapsis_altitude_km: 900, apoapsis_altitude_km: 90",
            4,
            &["at least 900"],
        ),
        ("90", "180", 4, &["180", "retrograde equatorial"]),
        ("90", "-5", 4, &["at least 0 and below 180"]),
        ("05-23", "06-23", 5, &["2025-06-23 22:35:00 UTC", "earlier epoch first"]),
        ("2025-05-23", "05/06/2025", 5, &["\"05/06/2025 22:35 UTC\"", "ambiguous"]),
        ("version: 1", "version: 2, novelty: true", 2, &["newer apolune"]),
        ("\n)", "\nmodel: (moon_mu_km3_s2: 4.9028e12))", 7, &["at most 9806"]),
        ("\n)", "\nmodel: (lunar_plane: ObliquityDeg(23,4)))", 7, &["decimal point"]),
        ("\n)", "\nmodel: (min_altitude_km: 150))", 4, &["100 km", "150"]),
        ("\n)", "\nsolver: (flight_time_days: (45, 25)))", 7, &["shorter time first"]),
    ]);
}

#[test]
fn a_wrong_name_gets_the_nearest_right_one() {
    check(&[
        ("thrust_n", "thurst_n", 6, &["did you mean `thrust_n`?"]),
        ("inclination_deg", "inclination", 4, &["did you mean `inclination_deg`?"]),
        ("window", "windw", 5, &["did you mean `window`?"]),
        ("Gateway", "Gatway", 3, &["did you mean `Gateway`?"]),
        ("Moon", "Mars", 4, &["`Earth`, `Moon`"]),
        ("\n)", "\nj2: true)", 7, &["did you mean `model.j2`?"]),
        ("\n)", "\nsolver: (method: publish))", 7, &["did you mean `published`?"]),
        ("\n)", "\nfrom: Gateway)", 7, &["twice"]),
        ("mass_kg: 15000, ", "", 6, &["`spacecraft.mass_kg` is missing"]),
    ]);
    let unknown = Mission::load("gateway-to-lo").unwrap_err();
    assert_eq!(unknown.diagnostic().mend(), Some("did you mean `gateway-to-llo`?"));
}

#[test]
fn a_value_in_another_unit_is_converted_in_the_hint() {
    let state = "State(body: Moon, position_m: (9e6, 0, 500), velocity_km_s: (0, 0.7, 0))";
    check(&[
        ("thrust_n: 7.3545", "thrust_mn: 18", 6, &["`thrust_n`?", "newtons", "`thrust_n: 0.018`"]),
        ("thrust_n: 7.3545", "thurst_lbf: 2", 6, &["`thrust_n: 8.896443231`"]),
        ("thrust_n", "thrust_dyn", 6, &["`thrust_n`? It is in newtons"]),
        ("7.3545", "18 mN", 6, &["`thrust_n: 0.018`"]),
        ("7.3545", "\"1.8e1mN\"", 6, &["`thrust_n: 0.018`"]),
        ("mass_kg: 15000", "mass_t: 15", 6, &["`mass_kg: 15000`"]),
        ("15000", "15000, dry_mass_lb: 1000", 6, &["`dry_mass_kg: 453.59237`"]),
        ("km_s: 30", "m_s: 30_000", 6, &["`exhaust_velocity_km_s: 30`"]),
        ("exhaust_velocity_km_s: 30", "isp_m_s: 9806.65", 6, &["`isp_s: 1000`"]),
        ("thrust_n: 7.3545", "acceleration_mm_s2: 0.5", 6, &["`acceleration_km_s2: 5e-7`"]),
        ("thrust_n: 7.3545", "power_w: 4500", 6, &["`power_kw: 4.5`"]),
        ("thrust_n: 7.3545", "efficiency_percent: 60", 6, &["`efficiency: 0.6`"]),
        ("altitude_km: 100", "altitude_nmi: 100", 4, &["`altitude_km: 185.2`"]),
        ("altitude_km: 100", "a_m: 2e6", 4, &["`a_km: 2000`"]),
        ("inclination_deg: 90", "inc_rad: 0.5", 4, &["`inclination_deg: 28.64788976`"]),
        ("Gateway", state, 3, &["`position_km: (9000, 0, 0.5)`"]),
        ("\n)", "\nmoon_mu_m3_s2: 4.9e12)", 7, &["`model.moon_mu_km3_s2`?", ": 4900`"]),
        ("\n)", "\nsolver: (flight_time_h: (24, 36)))", 7, &["`flight_time_days: (1, 1.5)`"]),
    ]);
    let flag = set("gateway-to-llo", &["spacecraft.thrust_n=18mN"]).unwrap_err();
    assert!(flag.to_string().contains("`thrust_n: 0.018`"), "{flag}");
}

#[test]
fn broken_syntax_is_put_in_plain_words() {
    check(&[
        ("15000,", "15000", 6, &["missing comma"]),
        ("7.3545", "7.3545 N", 6, &["unit"]),
        ("\"2025-05-23 22:35 UTC\"", "2025-05-23", 5, &["double quotes"]),
        ("\"2025-05-23 22:35 UTC\"", "\u{201c}2025-05-23\u{201d}", 5, &["typographic"]),
        ("    from", "    # a note\n    from", 3, &["//"]),
        ("Gateway", r#"Oem(path: "C:\Users\me.oem")"#, 3, &["backslash"]),
        ("\n)", "\n", 6, &["ends too soon"]),
        (PLAIN, "// nothing\n", 1, &["no mission"]),
        (PLAIN, "{\"from\": \"Gateway\"}", 1, &["braces"]),
        (PLAIN, "Solution(version: 1)", 1, &["not a mission"]),
    ]);
}

#[test]
fn ends_that_cannot_be_joined_are_refused() {
    let state = |position, velocity| {
        format!("State(body: Moon, position_km: {position}, velocity_km_s: {velocity})")
    };
    check(&[
        (
            "Orbit(body: Moon, altitude_km: 100, inclination_deg: 90)",
            "Gateway",
            4,
            &["are the same"],
        ),
        ("Gateway", "Orbit(body: Moon, altitude_km: 100, inclination_deg: 90)", 4, &["same"]),
        ("Gateway", "Spk(id: -77)", 3, &["no kernel holds body -77"]),
        ("Gateway", "Spk(id: 301)", 3, &["natural body"]),
        ("Gateway", &state("(1000, 0, 0)", "(0, 1, 0)"), 3, &["underground"]),
        ("Gateway", &state("(9000, 0, 0)", "(1, 0, 0)"), 3, &["no plane"]),
        ("Gateway", &state("(9000, 0, 0)", "(0, 740, 0)"), 3, &["740", "at most 22"]),
        ("Gateway", &state("(9000, 0, 0)", "(0, 0.7, 0)"), 5, &["one epoch"]),
        ("    window", "    // window", 1, &["`window` is missing"]),
    ]);
    let undated = set("edelbaum", &["model.shadow=true"]).unwrap_err();
    assert_eq!(undated.diagnostic().cause(), "`window` is missing");
}

#[test]
fn coverage_errors_give_the_span_needed_and_the_span_held() {
    let gateway = set("gateway-to-llo", &["window=2038-01-01"]).unwrap_err().to_string();
    assert!(
        gateway.contains("Gateway is needed at 2038-01-01 00:00:00 UTC, but is held only from 202")
    );
    // The window itself is covered here, but the flight is not.
    let sun =
        set("edelbaum", &["window=2040-12-01", "model.third_bodies=true"]).unwrap_err().to_string();
    assert!(
        sun.contains("needed from 2040-12-01 00:00:00 UTC to 2041-") && sun.contains("held"),
        "{sun}"
    );
}

#[test]
fn limits_are_stated() {
    let nested = |depth| "[".repeat(depth) + &"]".repeat(depth);
    check(&[
        ("Gateway", &nested(9), 3, &["limit of 8"]),
        ("Gateway", &nested(100_000), 3, &["limit of 8"]),
        ("Gateway", &"Some(".repeat(40_000), 3, &["limit of 8"]),
        ("Gateway", &format!("(((({}))))", "1, ".repeat(80_000)), 3, &["limit of 1000"]),
        ("7.3545", "0.02", 6, &["revolutions", "limit of 25000"]),
        ("2025-05-30", "2029-05-30", 5, &["limit of 1100"]),
        ("\n)", "\nsolver: (population: 1000000000))", 7, &["from 8 to 10000"]),
        ("\n)", "\nsolver: (effort: 1e9))", 7, &["at most 1000"]),
    ]);
    assert!(edited("Gateway", &format!("/* {} */ Gateway", "(, ".repeat(80_000))).is_ok());
    let long = edited("\n)", &format!("\n{})", " ".repeat(300_000))).unwrap_err();
    assert!(long.to_string().contains("limit of 0.25 MB"), "{long}");
}

#[test]
fn a_wrong_unit_gets_a_warning_with_the_flight_time_that_it_implies() {
    // The right thrust takes about 34 days, so a thousandth of it takes about 90 years.
    let slow = edited("7.3545", "7.3545e-3").unwrap_err();
    assert!(slow.warnings()[0].cause().contains("years"), "{slow}");
    assert!(slow.to_string().contains("warning: mission:6:44: `spacecraft.thrust_n` is 7.3545e-3"));
    for (old, new, words) in [
        (": 30", ": 30000", "flight time of about 3"),
        ("exhaust_velocity_km_s: 30", "isp_s: 30", "flight time of about"),
        ("7.3545", "7354.5", "hours"),
        ("15000", "15", "hours"),
        ("100", "100000", "flight time of about"),
        ("90", "1.5708", "radians"),
        ("15000", "15000, dry_mass_kg: 14900", "100 kg of propellant"),
    ] {
        let mission = edited(old, new).unwrap();
        let [warning] = mission.warnings() else { panic!("{:?}", mission.warnings()) };
        assert!(warning.cause().contains(words), "{warning}");
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded(600))]

    #[test]
    fn a_mangled_mission_is_read_or_refused_in_inert_words(
        bundled in 0..BUNDLED.len(),
        back in 0..330_usize,
        cut in 0..6_usize,
        scrap in "([-0-9e.,:()\\[\\]\"'/*\\\\\n\u{1b}#{}]|None|Some|NaN|r#|\\.\\.|\\PC){0,4}",
    ) {
        let mut text: Vec<char> = BUNDLED[bundled].text.chars().collect();
        let at = text.len().saturating_sub(back);
        text.splice(at..text.len().min(at + cut), scrap.chars());
        match Mission::from_ron(&text.into_iter().collect::<String>()) {
            Ok(mission) => {
                let again = Mission::from_ron(&mission.definition().to_ron()).unwrap();
                prop_assert_eq!(&again.describe()[1..], &mission.describe()[1..]);
            }
            Err(error) => {
                prop_assert!(error.diagnostic().line().is_some());
                prop_assert!(!error.to_string().contains(|c: char| c.is_control() && c != '\n'));
            }
        }
    }
}
