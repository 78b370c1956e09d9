//! Replanning from part of the way along, and margins for missed thrust.

use std::fs;

use serde_json::{Value, json};

use crate::sandbox::{QUICK, Sandbox, column, numbers};

/// The quick mission has no date, and so leaves at the start of 2025.
const MIDWAY: &str = "2025-01-01T06:00:00";

fn figure(run: &Value, name: &str) -> f64 {
    run[name].as_f64().unwrap_or_else(|| panic!("no {name} in {run}"))
}

#[test]
fn a_replan_with_no_outage_gives_back_the_rest_of_the_plan() {
    let sandbox = Sandbox::new();
    let oblate = "--set model.j2=true --set model.earth_plane=Equator --set from.epoch=2025-01-01";
    let limited = "--set spacecraft.duty_cycle=0.9 --set spacecraft.degradation_per_year=0.5 \
        --set operations=(first_coast_days:0.02,every:(days:0.2,coast_hours:0.5))";
    for changes in [oblate, "--set objective.within_factor=1.3", limited] {
        let plan = sandbox.solved(&format!("{QUICK} {changes}"));
        let rest = sandbox.json(&format!("replan {plan} --at {MIDWAY}"));
        assert_eq!(rest["replan_of"], plan);
        assert!(rest["departure_utc"].as_str().unwrap().starts_with(MIDWAY));
        assert!(figure(&rest, "delay_s").abs() < 0.1, "{rest}");
        assert!(figure(&rest, "extra_propellant_kg").abs() < 1e-3, "{rest}");
    }
    sandbox.run("show latest").exits(0).prints("at arrival and");
}

#[test]
fn a_replan_starts_from_a_measured_state_and_mass() {
    let sandbox = Sandbox::new();
    let plan = sandbox.solved(QUICK);
    sandbox.run(&format!("export {plan} --output flown.oem")).exits(0);
    let heavier =
        sandbox.json(&format!("replan {plan} --at {MIDWAY} --from flown.oem --mass-kg 1500"));
    assert!(figure(&heavier, "delay_s") > 600.0, "{heavier}");

    let opm = format!(
        "CCSDS_OPM_VERS = 2.0\nCREATION_DATE = {MIDWAY}\nORIGINATOR = TEST\nOBJECT_NAME = TUG\n\
         OBJECT_ID = 1\nCENTER_NAME = EARTH\nREF_FRAME = EME2000\nTIME_SYSTEM = UTC\nEPOCH = {MIDWAY}\n\
         X = 40000\nY = 0\nZ = 0\nX_DOT = 0\nY_DOT = 0.5\nZ_DOT = 0\n"
    );
    fs::write(sandbox.path("falling.opm"), opm).unwrap();
    let replan = |options: &str| sandbox.run(&format!("replan {plan} {options}"));
    replan("--from falling.opm --outage-days 1")
        .exits(1)
        .complains("hits the Earth at 2025-01-01 09:");
    for (options, words) in [
        ("--from falling.opm --at 2025-01-01T07:00", "falling.opm: its state is at"),
        ("--from flown.oem", "--at"),
        ("--from workspace/nothing.opm", "no such file"),
        ("--at 2025-01-02", "outside the flight"),
        ("--at 2024-12-31", "outside the flight"),
        ("--at 2025-01-01 --outage-days -1", "from 0 to"),
        ("--at 2025-01-01 --mass-kg nan", "dry mass"),
    ] {
        replan(options).exits(2).complains(words);
    }
}

#[test]
fn a_margin_outlives_its_run_and_each_point_is_that_replan() {
    let sandbox = Sandbox::new();
    let plan = sandbox.solved(QUICK);
    let half = sandbox.json(&format!("margin {plan} --outage-days 0.05 --points 3 --shard 1/2"));
    let epoch = half["points"][0]["outage.epoch"].as_str().unwrap();
    let alone = sandbox.json(&format!("replan {plan} --at {epoch} --outage-days 0.05"));
    sandbox.run(&format!("delete {plan}")).exits(0);

    let margin = sandbox.json("resume latest-study");
    let delays_s = numbers(&margin, "delay_s");
    assert_eq!(delays_s[0], figure(&alone, "delay_s"));
    assert!(delays_s.iter().all(|&delay_s| delay_s > 0.0), "{delays_s:?}");
    assert_eq!(figure(&margin, "worst_delay_s"), delays_s.into_iter().fold(0.0, f64::max));
    sandbox.run("show latest-study").exits(0).prints("Worst of").prints("Delay (days) by outage");
}

#[test]
fn a_margin_is_late_where_it_must_be() {
    let sandbox = Sandbox::new();
    let plan = sandbox.solved(&format!("{QUICK} --set objective.within_factor=1.02"));
    let margin = sandbox.json(&format!("margin {plan} --outage-days 0.2 --points 2"));
    assert!(numbers(&margin, "delay_s").iter().all(|&delay_s| delay_s > 600.0), "{margin}");
}

#[test]
fn a_margin_flags_a_coast_that_sinks_under_the_floor() {
    let sandbox = Sandbox::new();
    // Its perigee starts under the floor, and is raised before it gets there.
    let plan = sandbox.solved(&format!("{QUICK} --set model.min_altitude_km=5000"));
    let margin = format!("margin {plan} --outage-days 0.3 --points 4");
    sandbox.run(&margin).exits(1).prints("1 flagged").prints("the coast sinks to");
    let margin = sandbox.show("latest-study");
    assert_eq!(column(&margin, "hazard"), json!(["floor", null, null, null]));
    assert_eq!([&margin["flagged"], &margin["converged"]], [1, 3]);
    sandbox.run("resume latest-study").exits(1).complains("has ended");
}

#[test]
fn the_rest_of_a_transfer_to_a_slot_is_a_rendezvous() {
    let sandbox = Sandbox::new();
    let slot = "--set from=Orbit(body:Earth,a_km:30000,inclination_deg:1) \
        --set to=Geostationary(longitude_deg:19) --set window=2025-01-02";
    let plan = sandbox.json(&format!("solve {QUICK} {slot}"));
    let (run, departure) = (plan["run"].as_str().unwrap(), plan["departure_utc"].as_str().unwrap());
    let rest = sandbox.json(&format!("replan {run} --at {departure} --outage-days 0.01"));
    assert!(figure(&rest, "delay_s") > 0.0, "{rest}");
    assert!(figure(&rest["verification"], "position_miss_km") < 1e-3, "{rest}");
    let flown = sandbox.run("verify latest").exits(0).prints("mm/s").stdout;
    assert!(!flown.contains("Miss in p"), "{flown}");
}
