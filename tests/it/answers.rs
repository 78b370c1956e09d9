//! Answers out of the common run: one that is only flyable, and one of no length.

use std::fs;

use serde_json::{Value, json};

use crate::sandbox::{QUICK, Sandbox};

const ON_TARGET: &str = r#"Mission(
    from: Elements(body: Earth, altitude_km: 700, inclination_deg: 60, raan_deg: 30, true_anomaly_deg: 10, epoch: "2028-02-01"),
    to: Orbit(body: Earth, altitude_km: 700, inclination_deg: 60),
    spacecraft: (mass_kg: 200, thrust_n: 0.05, isp_s: 1500),
)"#;

/// A converged run, stored again as the solver stores one that is flyable and that one guess found.
fn flyable(sandbox: &Sandbox) -> String {
    let run = sandbox.solved(QUICK);
    let rewrite = |file: &str, change: &dyn Fn(&mut Value)| {
        let mut stored = sandbox.stored(&run, file);
        change(&mut stored);
        fs::write(sandbox.file(&run, file), stored.to_string()).unwrap();
    };
    let (cause, reason) = ("not_shown_minimal", "it is not shown to be a minimum");
    rewrite("state.json", &|state| {
        (state["status"], state["cause"], state["reason"]) =
            (json!("unconverged"), json!(cause), json!(reason));
        state["figures"]["found_by"] = json!(1);
    });
    rewrite("solution.json", &|outcome| {
        outcome["solution"]["verdict"] =
            json!({ "unconverged": { "cause": cause, "reason": reason } });
        outcome["solution"]["found_by"] = json!(1);
    });
    run
}

#[test]
fn a_flyable_run_is_unconverged_for_scripts_and_can_be_built_on() {
    let sandbox = Sandbox::new();
    let run = flyable(&sandbox);
    let shown = sandbox.show(&run);
    assert_eq!(
        [&shown["status"], &shown["flyable"], &shown["found_by"]],
        [&json!("unconverged"), &json!(true), &json!(1)]
    );
    let text = sandbox
        .run(&format!("show {run}"))
        .exits(0)
        .prints("flyable after")
        .prints("1 guess alone")
        .stdout;
    assert!(!text.contains("best attempt"), "{text}");
    for (filter, count) in [
        ("flyable", 1),
        ("flyable=true", 1),
        ("flyable=false", 0),
        ("converged", 0),
        ("found_by<2", 1),
    ] {
        assert_eq!(
            sandbox.json(&format!("runs --filter {filter}")).as_array().unwrap().len(),
            count,
            "{filter}"
        );
    }
    for command in [
        format!("verify {run}"),
        format!("export {run} --format csv"),
        format!("replan {run} --at 2025-01-01T06:00:00"),
        format!("margin {run} --points 1 --outage-days 0.01"),
        format!("solve {QUICK} --warm-start {run}"),
    ] {
        sandbox.run(&command).exits(0).complains("can be flown, but is not shown to be the best");
    }
}

#[test]
fn a_state_on_its_target_is_a_transfer_of_no_length() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("there.ron"), ON_TARGET).unwrap();
    for mission in [
        "there.ron --set objective.within_days=3",
        "there.ron --set objective.within_factor=2",
        "geo-relocation --set to.longitude_deg=28.2",
        "there.ron",
    ] {
        let run = sandbox.json(&format!("solve {mission}"));
        let figures =
            ["flight_time_s", "propellant_kg", "delta_v_km_s"].map(|name| run[name].as_f64());
        assert_eq!((&run["status"], figures), (&json!("converged"), [Some(0.0); 3]), "{run}");
    }
    let (run, other) = (sandbox.solved("there.ron"), sandbox.solved(QUICK));
    let exports =
        ["csv", "json", "burns", "svg"].map(|format| format!("export {run} --format {format}"));
    let others = [
        format!("show {run}"),
        format!("verify {run}"),
        format!("compare {run} {other}"),
        "front there.ron --points 2".into(),
    ];
    for command in exports.into_iter().chain(others) {
        let text = sandbox.run(&command).exits(0).stdout;
        let mut words = text.split(|letter: char| !letter.is_alphabetic());
        assert!(!words.any(|word| ["NaN", "inf"].contains(&word)), "{command}: {text}");
    }
    sandbox.run(&format!("export {run} --format burns")).prints("start_utc");
    sandbox.run(&format!("export {run} --format oem")).exits(2).complains("too short");
    sandbox.run(&format!("margin {run}")).exits(2).complains("starts on its target");
}
