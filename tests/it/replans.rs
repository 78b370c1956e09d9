//! Replanning from part of the way along, and margins for missed thrust.

use std::fs;

use serde_json::{Value, json};

use crate::sandbox::{QUICK, Sandbox, column, figure, numbers};

/// The quick mission has no date, and so leaves at the start of 2025.
const MIDWAY: &str = "2025-01-01T06:00:00";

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
    fs::write(sandbox.path("falling.opm"), &opm).unwrap();
    let replan = |options: &str| sandbox.run(&format!("replan {plan} {options}"));
    replan("--from falling.opm --outage-days 1")
        .exits(1)
        .complains("hits the Earth at 2025-01-01 09:");
    let lunar = opm.replace("EARTH", "MOON").replace("EME2000", "TOD");
    fs::write(sandbox.path("lunar.opm"), lunar).unwrap();
    replan("--from lunar.opm --outage-days -1").exits(2).complains("tools disagree on the frame");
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
    // The perigee starts under the floor, and is raised before it gets there.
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

/// Two states that are pinned in time, with a burn at each end of the flight between them.
const PINNED: &str = r#"Mission(
    from: Elements(body: Earth, a_km: 30000, inclination_deg: 0, true_anomaly_deg: 0, epoch: "2025-01-01"),
    to: Elements(body: Earth, a_km: 34000, inclination_deg: 0, true_anomaly_deg: 182, epoch: "2025-01-01 08:00"),
    spacecraft: (mass_kg: 1500, thrust_n: 30, isp_s: 2000),
    objective: Propellant(within_days: 1),
    model: (third_bodies: false),
    solver: (effort: 0.1),
)"#;

#[test]
fn a_margin_flags_an_outage_that_cannot_be_made_up_and_counts_it_as_the_worst() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("pinned.ron"), PINNED).unwrap();
    let plan = sandbox.solved("pinned.ron");
    // The first outage takes most of the first burn, the second falls in the coast, and the third
    // takes the last burn.
    let shown = sandbox.run(&format!("margin {plan} --outage-days 0.06 --points 3")).exits(1);
    shown
        .prints("cannot be on time")
        .prints("no replan after 2 of 3 outages; of the rest, +0.000 d");
    let margin = sandbox.show("latest-study");
    assert_eq!(column(&margin, "hazard"), json!(["late", null, "overrun"]));
    assert_eq!([&margin["flagged"], &margin["unsolved"]], [2, 0]);

    // Less is left of the flight than the shortest allowance that a mission may give.
    let rest = sandbox.json(&format!("replan {plan} --at 2025-01-01T07:59:00"));
    assert!(figure(&rest, "delay_s").abs() < 0.1, "{rest}");
}

#[test]
fn a_margin_flags_a_replan_that_runs_out_of_propellant_and_its_columns_can_be_filtered() {
    let sandbox = Sandbox::new();
    // The plan burns 163.4 kg.
    let plan = sandbox.solved(&format!("{QUICK} --set spacecraft.propellant_kg=165"));
    let margin = format!("margin {plan} --outage-days 0.1 --points 2");
    sandbox.run(&margin).exits(1).prints("1 flagged").prints("out of propellant");
    assert_eq!(column(&sandbox.show("latest-study"), "hazard"), json!([null, "propellant"]));
    for (selection, points) in [
        ("--filter delay>0.01", json!([1])),
        ("--filter delay>0.1", json!([])),
        ("--filter extra_kg<0", json!([1])),
        ("--filter hazard=propellant", json!([2])),
        ("--filter burns=1 --sort -outage", json!([2, 1])),
    ] {
        let chosen = sandbox.json(&format!("show latest-study {selection}"));
        assert_eq!(column(&chosen, "point"), points, "{selection}");
    }
    assert_eq!(sandbox.json("runs --filter delay>0").as_array().unwrap().len(), 1);
}

#[test]
fn an_outage_in_the_last_coast_costs_nothing() {
    let sandbox = Sandbox::new();
    // The engine stops at 14:48, and the flight ends at 05:12 the next day.
    let plan = sandbox.solved(&format!("{QUICK} --set operations.last_coast_days=0.6"));
    let is_free = |run: &Value| {
        figure(run, "delay_s").abs() < 1e-3 && figure(run, "extra_propellant_kg").abs() < 1e-9
    };
    for outage_days in [0.0, 0.01, 2.0] {
        let replan = format!("replan {plan} --at 2025-01-01T20:00 --outage-days {outage_days}");
        let rest = sandbox.json(&replan);
        assert!(is_free(&rest) && rest["propellant_kg"] == 0.0, "{rest}");
    }
    sandbox.run("verify latest").exits(0);
    sandbox.run("export latest --format oem").exits(0);
    let shown = sandbox.run("show latest").exits(0).prints("+0.00 kg").stdout;
    assert!(!shown.contains("constant acceleration"), "{shown}");

    let margin = sandbox.json(&format!("margin {plan} --outage-days 0.02 --points 2"));
    assert!(!is_free(&margin["points"][0]) && is_free(&margin["points"][1]), "{margin}");
    sandbox.run("show latest-study").exits(0).prints("extra kg");
}

#[test]
fn the_last_coast_to_a_moving_target_is_already_on_it() {
    let sandbox = Sandbox::new();
    let mission =
        "llo-to-gateway --effort 0.1 --set spacecraft.thrust_n=75 --set solver.population=16";
    let plan = sandbox.solved(&format!("{mission} --set operations.last_coast_days=4"));
    let margin = sandbox.json(&format!("margin {plan} --outage-days 1 --points 1"));
    assert!(figure(&margin, "worst_delay_s").abs() < 1e-3, "{margin}");
    assert!(figure(&margin["points"][0], "residual_norm") < 1e-6, "{margin}");
}

#[test]
fn an_outage_that_ends_just_before_the_last_day_is_replanned_for_the_least_time() {
    let sandbox = Sandbox::new();
    // The last day ends at 19:12, and the outage 26 s before that.
    let plan = sandbox.solved(&format!("{QUICK} --set objective.within_days=0.8"));
    let rest = sandbox.json(&format!("replan {plan} --at 2025-01-01T12:00 --outage-days 0.2997"));
    assert!(figure(&rest, "delay_s") > 0.0, "{rest}");
}

#[test]
fn the_fields_that_a_replan_sets_give_way_to_the_users() {
    let sandbox = Sandbox::new();
    let engine = "--set spacecraft=(mass_kg:1500,dry_mass_kg:1300,power_kw:1000,efficiency:0.6,\
        isp_s:2000,degradation_per_year:0.1)";
    let plan = sandbox.solved(&format!("{QUICK} {engine}"));
    let first_mass_kg = |options: &str| {
        let rest = sandbox.json(&format!("replan {plan} --at {MIDWAY} {options}"));
        figure(&rest, "propellant_kg") / (1.0 - figure(&rest, "final_mass_ratio"))
    };
    for (options, mass_kg) in [
        ("--set spacecraft.propellant_kg=120", 1420.0),
        ("--set spacecraft.propellant_kg=120 --set spacecraft.dry_mass_kg=1310", 1430.0),
        ("--set spacecraft.propellant_kg=120 --mass-kg 1440", 1440.0),
        ("--set spacecraft.power_kw=900 --mass-kg 1440", 1440.0),
    ] {
        assert!((first_mass_kg(options) - mass_kg).abs() < 1e-6, "{options}");
    }
}
