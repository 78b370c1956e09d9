use proptest::prelude::*;

use super::*;

fn llo(changes: &[&str]) -> Problem {
    set("gateway-to-llo", changes).unwrap_or_else(|error| panic!("{error}")).problem().clone()
}

fn refusal(changes: &[&str]) -> String {
    set("gateway-to-llo", changes).unwrap_err().to_string()
}

#[test]
fn fields_and_sections_that_the_file_leaves_out_can_be_set() {
    let changes = ["model.j2=true", "solver.method=Published", " to.raan_deg = 40 "];
    let problem = set("gto-to-geo", &[changes[0], changes[1]]).unwrap().problem().clone();
    assert!(problem.model.j2 && !problem.model.third_bodies);
    assert_eq!(problem.solver.method, Method::Published);
    assert_eq!(llo(&changes).far.orbit().raan_deg, Some(40.0));
}

#[test]
fn an_allowance_alone_asks_for_the_least_propellant() {
    for changes in [&[][..], &["objective.within_factor=1.2"]] {
        let mission = set("gateway-to-llo", changes).unwrap();
        let objective = mission.definition().objective().unwrap();
        assert_eq!(objective != Objective::Time, !changes.is_empty());
        assert_eq!(objective, mission.problem().objective);
    }
}

#[test]
fn text_needs_no_quotes() {
    let instant = Window::instant(epoch("2025-05-25 06:00"));
    assert_eq!(llo(&["window=2025-05-25 06:00"]).window, instant);
    assert_eq!(llo(&["window=\"2025-05-25T06:00Z\""]).window, instant);
    assert_eq!(llo(&["window.1=May 25, 2025 06:00"]).window.end, instant.end);
    let span = Window { start: epoch("2025-05-24"), end: instant.end };
    for window in [
        "window=2025-05-24..2025-05-25T06:00",
        "window=(2025-05-24, 2025-05-25 06:00)",
        "window=(\"2025-05-24\", \"2025-05-25 06:00\")",
    ] {
        assert_eq!(llo(&[window]).window, span, "{window}");
    }
    for name in ["12", "Tug (heavy), 6 N", "(draft) a=b", "[v2]", "\"a\" or \"b\""] {
        assert_eq!(set("edelbaum", &[&format!("name={name}")]).unwrap().name(), name);
    }
}

#[test]
fn a_field_that_says_the_same_another_way_gives_way() {
    let craft = llo(&["spacecraft.isp_s=1000"]).spacecraft;
    assert!((craft.exhaust_velocity_km_s.unwrap() - 9.806_65).abs() < 1e-12);
    assert_eq!(llo(&["spacecraft.acceleration_km_s2=5e-7"]).spacecraft.exhaust_velocity_km_s, None);
    assert_eq!(llo(&["to.e=0.5", "to.a_km=6000"]).far.orbit().p_km, 4500.0);
    let circular = set("gateway-to-frozen-orbit", &["to.altitude_km=100"]).unwrap();
    assert_eq!(circular.problem().far.orbit().e, 0.0);

    let no_size = set("gto-to-gateway", &["from.e=0.5"]).unwrap_err().to_string();
    assert!(no_size.starts_with("from.e=0.5") && no_size.contains("only one"), "{no_size}");
    let both = refusal(&["spacecraft.exhaust_velocity_km_s=20", "spacecraft.isp_s=1000"]);
    assert!(both.contains("only one"), "{both}");
}

#[test]
fn none_takes_a_field_out_and_the_last_override_wins() {
    let problem = llo(&["model=None", "solver.seed=2", "solver.seed=3"]);
    assert_eq!(problem.model.lunar_plane, Plane::EquatorAt(problem.window.start));
    assert_eq!(problem.solver.seed, 3);
}

#[test]
fn a_short_path_keeps_the_name_of_what_it_numbers() {
    let paths = ["spacecraft.thrust_n", "from.position_km.0", "window.1", "name"];
    assert_eq!(paths.map(short_path), ["thrust_n", "position_km.0", "window.1", "name"]);
}

#[test]
fn a_bad_override_is_blamed_in_place_of_the_file() {
    for (change, words) in [
        ("spacecraft.thrust=6", "did you mean `thrust_n`?"),
        ("spacecraft.thrust=None", "did you mean `thrust_n`?"),
        ("thrust_n=6", "did you mean `spacecraft.thrust_n`?"),
        ("spacecarft.thrust_n=6", "did you mean `spacecraft`?"),
        ("spacecraft.thrust_n=7,35", "decimal point"),
        ("spacecraft.thrust_n=7 N", "no unit"),
        ("spacecraft.thrust_n=nan", "not a finite number"),
        ("spacecraft.thrust_n", "path.to.field=VALUE"),
        ("spacecraft..thrust_n=6", "not the path"),
        ("from.altitude_km=6", "`Gateway` has no part"),
        ("window.2=2025-01-01", "numbered from 0"),
        ("solver.seed=-1", "whole number"),
        ("model.j2=yes", "`true`, `false`"),
        ("to=Orbit(body: Moon", "ends too soon"),
    ] {
        let message = refusal(&[change]);
        assert!(message.starts_with(change) && message.contains(words), "{message}");
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded(600))]

    #[test]
    fn any_override_is_applied_or_refused(
        path in "((to|from|window|model|spacecraft|solver|kernels|name)\\.?)?\
                 ([01+.]|e|a_km|mass_kg|isp_s|seed|effort|lunar_plane|\\PC){0,2}",
        value in "(-?[0-9]{1,4}(e-?[0-9]{1,3})?|[(),:\\[\\]\"]|\\.\\.|None|Moon|2025-05-25|\\PC){1,3}",
    ) {
        match set("gateway-to-llo", &[&format!("{path}={value}")]) {
            Ok(mission) => {
                let again = Mission::from_ron(&mission.definition().to_ron()).unwrap();
                prop_assert_eq!(&again.describe()[1..], &mission.describe()[1..]);
                let (_, estimate) = mission.describe().pop().unwrap();
                prop_assert!(!estimate.contains("NaN") && !estimate.contains("inf"));
            }
            Err(error) => prop_assert!(!error.diagnostic().cause().contains("about NaN")),
        }
    }
}
