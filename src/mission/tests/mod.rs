mod ends;
mod files;
mod forces;
mod operations;
mod overrides;
mod programmes;
mod refusals;

use std::fs;

use super::*;
use crate::astro::{Body, Classical, Epoch, Plane, Window};
use crate::dynamics::{Direction, Spacecraft};

/// One field a line, so that the tests can name lines.
const PLAIN: &str = r#"Mission(
    version: 1,
    from: Gateway,
    to: Orbit(body: Moon, altitude_km: 100, inclination_deg: 90),
    window: ("2025-05-23 22:35 UTC", "2025-05-30 05:38 UTC"),
    spacecraft: (mass_kg: 15000, thrust_n: 7.3545, exhaust_velocity_km_s: 30),
)"#;

fn edited(old: &str, new: &str) -> Result<Mission, MissionError> {
    assert!(PLAIN.contains(old), "{old}");
    Mission::from_ron(&PLAIN.replacen(old, new, 1))
}

fn set(base: &str, changes: &[&str]) -> Result<Mission, MissionError> {
    let changes = changes.iter().map(|change| change.parse()).collect::<Result<Vec<_>, _>>()?;
    Mission::new(Definition::load(base)?.with(&changes)?)
}

fn epoch(text: &str) -> Epoch {
    text.parse().unwrap()
}

#[test]
fn every_template_is_valid_and_takes_any_title() {
    for Bundled { name, text } in TEMPLATES {
        let text = Definition::retitled(text, "My \"tug\"");
        let mission = Mission::from_ron(&text).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_eq!(
            (mission.name().as_str(), mission.warnings()),
            ("My \"tug\"", &[][..]),
            "{name}"
        );
    }
}

#[test]
fn a_field_is_found_without_its_section_or_its_unit() {
    let error = set("gto-to-geo", &["thrust=6"]).unwrap_err().to_string();
    assert!(error.contains("did you mean `spacecraft.thrust_n`?"), "{error}");
}

#[test]
fn every_file_in_missions_is_bundled_valid_and_explained() {
    assert_eq!(fs::read_dir("missions").unwrap().count(), BUNDLED.len());
    for Bundled { name, text } in BUNDLED {
        let mission = AnyMission::new(Definition::load(name).unwrap())
            .unwrap_or_else(|error| panic!("{error}"));
        // A bundled mission keeps the model that its best known cost was found in.
        let is_of_drag = |it: &Diagnostic| it.to_string().contains("drag is left out");
        assert!(mission.warnings().iter().all(is_of_drag), "{name}: {:?}", mission.warnings());
        assert!(text.starts_with("// "), "{name}");
        assert!(mission.describe().iter().all(|(_, line)| line.is_ascii()), "{name}");
    }
}

#[test]
fn a_version_1_mission_keeps_its_meaning() {
    let mission = Mission::load("tests/fixtures/mission-v1.ron").unwrap();
    let Problem { direction, window, spacecraft, model, solver, .. } = *mission.problem();
    let far = mission.problem().far.orbit();
    assert_eq!(mission.name(), "Every section of version 1");
    assert_eq!(direction, Direction::Backward);
    assert!((far.a_km() - (1737.4 + 2100.0)).abs() < 1e-9);
    assert!((far.p_km / (1.0 + far.e) - (1737.4 + 200.0)).abs() < 1e-9);
    assert_eq!((far.body, far.inclination_deg), (Body::Moon, 120.0));
    assert_eq!((far.raan_deg, far.argp_deg), (Some(330.0), None));
    assert_eq!(window, Window { start: epoch("2025-05-24"), end: epoch("2025-05-28 12:00 TDB") });
    let exhaust_velocity_km_s = Some(2000.0 * 9.806_65e-3);
    assert_eq!(
        spacecraft,
        Spacecraft { mass_kg: 900.0, thrust_n: 0.6, exhaust_velocity_km_s, dry_mass_kg: 700.0 }
    );
    assert!(model.third_bodies && model.j2 && !model.shadow);
    assert_eq!((model.moon_mu_km3_s2, model.min_altitude_km), (4902.801, 50.0));
    assert_eq!(model.lunar_plane, Plane::EquatorAt(window.start));
    let (population, flight_time_days) = (Some(80), Some((10.0, 40.0)));
    let method = Method::Published;
    assert_eq!(
        solver,
        SolverSettings { method, seed: 7, effort: 2.0, population, flight_time_days }
    );
}

#[test]
fn four_ways_to_size_an_orbit_agree() {
    for size in [
        "periapsis_altitude_km: 1262.6, apoapsis_altitude_km: 7262.6",
        "a_km: 6000, e: 0.5",
        "p_km: 4_500.0, e: .5",
    ] {
        let far = edited("altitude_km: 100", size).unwrap().problem().far.orbit();
        assert!((far.p_km - 4500.0).abs() < 1e-9 && (far.e - 0.5).abs() < 1e-12, "{size}");
    }
    assert_eq!(Mission::from_ron(PLAIN).unwrap().problem().far.orbit().p_km, 1837.4);
}

#[test]
fn a_spacecraft_may_be_given_by_its_propellant_and_its_power() {
    let craft = |old, new| edited(old, new).unwrap().problem().spacecraft;
    let expected = craft("15000", "15000, dry_mass_kg: 13000");
    assert_eq!(craft("mass_kg: 15000", "dry_mass_kg: 13000, propellant_kg: 2000"), expected);
    assert_eq!(craft("15000", "15000, propellant_kg: 2000"), expected);
    // 6 N at 30 km/s is a jet of 90 kW.
    let powered = edited("thrust_n: 7.3545", "power_kw: 150, efficiency: 0.6").unwrap();
    assert!((powered.problem().spacecraft.thrust_n - 6.0).abs() < 1e-12);
    let by_thrust = powered.with(&[Override::new("spacecraft.thrust_n", 7)]).unwrap();
    assert_eq!(by_thrust.problem().spacecraft.thrust_n, 7.0);
}

#[test]
fn a_mean_anomaly_stands_for_the_true_one() {
    // Vallado, Fundamentals of Astrodynamics and Applications, example 2-1: E is 220.512074767522°.
    let from = "from=Elements(body: Earth, a_km: 20000, e: 0.4, inclination_deg: 0, argp_deg: 0, \
                true_anomaly_deg: 0)";
    let mission = set("edelbaum", &[from]).unwrap();
    let mission = mission.with(&[Override::new("from.mean_anomaly_deg", 235.4)]).unwrap();
    let Anchor::State { state, .. } = mission.problem().anchor else { panic!() };
    let (sin, cos) = 220.512_074_767_522_f64.to_radians().sin_cos();
    let expected_km = nalgebra::Vector3::new(cos - 0.4, 0.84_f64.sqrt() * sin, 0.0) * 2e4;
    assert!((state.position_km - expected_km).norm() < 1e-6);
}

#[test]
fn angles_with_no_meaning_are_folded_away() {
    let angles = |orbit| {
        let far =
            edited("altitude_km: 100, inclination_deg: 90", orbit).unwrap().problem().far.orbit();
        (far.raan_deg, far.argp_deg)
    };
    let flat = "a_km: 6000, e: 0.1, inclination_deg: 0, raan_deg: 350, argp_deg: 30";
    assert_eq!(angles(flat), (None, Some(20.0)));
    assert_eq!(
        angles("a_km: 6000, inclination_deg: 5, raan_deg: 0, argp_deg: 30"),
        (Some(0.0), None)
    );
}

#[test]
fn lunar_elements_refer_to_the_lunar_plane() {
    let from = "from=Elements(body: Moon, epoch: \"2025-05-25\", a_km: 9000, inclination_deg: 0, \
                true_anomaly_deg: 90)";
    let mission = set("gateway-to-llo", &[from, "window=None"]).unwrap();
    let Anchor::State { state, .. } = mission.problem().anchor else { panic!() };
    let (sin, cos) = 23.4_f64.to_radians().sin_cos();
    assert!((state.position_km - nalgebra::Vector3::new(0.0, cos, sin) * 9000.0).norm() < 1e-8);
    assert_eq!(mission.problem().window, Window::instant(epoch("2025-05-25")));
}

#[test]
fn the_earths_bulge_is_of_date_whichever_plane_the_elements_refer_to() {
    let lean_deg = |changes: &[&str]| {
        let model = set("edelbaum", changes).unwrap().problem().model;
        let pole = model.element_axes(Body::Earth) * model.pole(Body::Earth);
        pole.xy().norm().asin().to_degrees()
    };
    // The pole precesses by 20.04″ a year, and nods by under 10″.
    let dated = "window=2030-01-01";
    assert!((lean_deg(&[dated]) - 30.0 * 20.04 / 3600.0).abs() < 0.003);
    let earlier = "model.earth_plane=EquatorAt(\"2020-01-01\")";
    assert!((lean_deg(&[dated, earlier]) - 10.0 * 20.04 / 3600.0).abs() < 0.006);
    assert!(lean_deg(&[dated, "model.earth_plane=Equator"]) < 1e-12);
    assert_eq!(lean_deg(&[dated, "model.earth_pole=J2000"]), 0.0);
    assert!(lean_deg(&[]) == 0.0 && lean_deg(&[earlier]) < 1e-12, "with no date");
}

#[test]
fn a_geostationary_orbit_lies_in_the_equator_of_date() {
    let from = "from=Elements(body: Earth, epoch: \"2025-05-25\", a_km: 42000, inclination_deg: 0, \
                true_anomaly_deg: 0)";
    let mission = set("gateway-to-geo", &[from, "window=None"]).unwrap();
    let Anchor::State { state, .. } = mission.problem().anchor else { panic!() };
    let in_j2000 = Classical::from_state(&state, Body::Earth.mu_km3_s2());
    assert!((in_j2000.i_deg - 0.14).abs() < 0.005 && (in_j2000.raan_deg - 90.0).abs() < 2.0);
}

#[test]
fn mean_elements_become_a_state_only_under_j2() {
    let from = "from=Elements(body: Earth, a_km: 7000, inclination_deg: 90, raan_deg: 0, \
                true_anomaly_deg: 0, mean: true)";
    let a_km = |j2| {
        let mission = set("edelbaum", &[from, j2, "to.mean=true"]).unwrap();
        assert!(
            mission.problem().far.orbit().mean && mission.describe()[1].1.starts_with("mean Earth")
        );
        mission.problem().anchor_orbit().a_km()
    };
    assert!((a_km("model.j2=false") - 7000.0).abs() < 1e-9);
    // (3/2) J2 R²/a, at the node of a polar orbit.
    assert!((a_km("model.j2=true") - 7009.438).abs() < 0.02);
}

#[test]
fn the_two_body_benchmarks_hold_their_published_inputs() {
    let caillau = Mission::load("gto-to-geo").unwrap();
    let Anchor::State { state, .. } = caillau.problem().anchor else { panic!() };
    let x = Classical::from_state(&state, 398_600.47).to_equinoctial();
    let published = [11_625.0, 0.75, 0.0, 0.0612, 0.0, -1.0];
    for (ours, theirs) in [x.p, x.f, x.g, x.h, x.k, x.L.cos()].into_iter().zip(published) {
        assert!((ours - theirs).abs() < 1e-10, "{ours} for {theirs}");
    }
    let craft = Mission::load("kechichian").unwrap().problem().spacecraft;
    assert!((craft.acceleration_km_s2() - 9.8e-5).abs() < 1e-18);
    assert_eq!(craft.burn_rate_per_s(), 0.0);
}

#[test]
fn all_of_rons_ways_to_write_a_value_are_read() {
    let plain = Mission::from_ron(PLAIN).unwrap();
    for (old, new) in [
        ("Mission(", "#![enable(implicit_some)]\nMission /* a /* nested */ comment */ ("),
        ("Mission(", "\u{feff}("),
        ("\n)", "\n    model: None, solver: (), kernels: [],\n) // no line break follows"),
        ("15000", "Some(1.5e4)"),
        ("15000", "+15_000.0 // kg\n"),
        ("Moon", "\"moon\""),
        ("\"2025-05-23 22:35 UTC\"", "r#\"23 May 2025 22:35\"#"),
        ("(mass_kg", "Spacecraft(mass_kg"),
    ] {
        let mission = edited(old, new).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(mission.describe(), plain.describe(), "{new}");
    }
}

#[test]
fn the_description_gives_epochs_in_utc() {
    let mission = edited("2025-05-23 22:35 UTC", "MJD 60818.9417729757 tdb").unwrap();
    let (_, window) = mission.describe().into_iter().find(|row| row.0 == "Window").unwrap();
    assert!(window.contains("from 2025-05-23 22:35:00 UTC to 2025-05-30 05:38:00 UTC"), "{window}");
}

#[test]
fn zero_is_described_with_no_sign() {
    let (_, to) = edited("90", "-0.0").unwrap().describe().swap_remove(2);
    assert!(to.ends_with("inclination 0 deg"), "{to}");
}

#[test]
fn a_mission_with_no_date_starts_on_the_stroke_of_2025() {
    let start = Mission::load("edelbaum").unwrap().problem().window.start;
    assert_eq!(start.iso_utc(), "2025-01-01T00:00:00.000000Z");
}

#[test]
fn a_definition_survives_ron_and_json() {
    let name = "name=Tug \"é\" \\ it's\u{1b}[2J\u{301} \\'";
    let changed = set("gto-to-gateway", &[name, "solver.seed=18446744073709551615"]).unwrap();
    let bundled = BUNDLED.map(|bundled| Definition::load(bundled.name).unwrap());
    for definition in bundled.iter().chain([changed.definition()]) {
        let json = serde_json::to_string(definition).unwrap();
        let back: Definition = serde_json::from_str(&json).unwrap();
        assert_eq!((&back, back.name()), (definition, definition.name()));
    }
    assert_eq!(changed.name(), "Tug \"é\" \\ it's?[2J\u{301} \\'");
    assert_eq!(changed.problem().solver.seed, u64::MAX);
}

#[test]
fn only_fields_that_differ_in_value_are_listed() {
    let base = Definition::load("gateway-to-llo").unwrap();
    let changes = ["spacecraft.mass_kg=1.5e4", "spacecraft.thrust_n=6", "model.j2=true"];
    let other = set("gateway-to-llo", &changes).unwrap();
    let text = |value: &str| Some(value.to_owned());
    assert_eq!(
        Definition::differences(&[&base, other.definition()]),
        [
            ("spacecraft.thrust_n".to_owned(), vec![text("7.3545"), text("6")]),
            ("model.j2".to_owned(), vec![None, text("true")]),
        ]
    );
    assert!(!base.same_transfer(other.definition()));
    assert!(base.same_transfer(set("gateway-to-llo", &["solver.seed=2"]).unwrap().definition()));
}

#[test]
fn the_reference_names_every_field_and_its_examples_are_valid() {
    let manual = ["docs/missions.md", "docs/inputs.md"].map(|it| fs::read_to_string(it).unwrap());
    let manual = manual.concat();
    for name in schema::field_names() {
        assert!(manual.contains(&format!("`{name}`")), "{name} is not in the reference");
    }
    let blocks = manual.split("```ron\n").skip(1).filter_map(|block| block.split("```").next());
    let valid = |example| Mission::from_ron(example).unwrap_or_else(|error| panic!("{error}"));
    assert!(blocks.map(valid).filter(|mission| mission.warnings().is_empty()).count() >= 4);
}
