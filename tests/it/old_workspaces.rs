//! A workspace that an earlier version wrote still opens, verifies and resumes.

use std::fs;

use serde_json::{Value, json};

use crate::sandbox::{Ran, Sandbox, column, figure};

const OLD_POLE: &str = "earth_pole: J2000";
const BEGAN_AGAIN: &str = "began again from the saved best";

/// The labels of the converged runs that `make-everything` saves.
const KINDS: [&str; 8] =
    ["time", "propellant", "rendezvous", "circular", "limits", "published", "plan", "replan"];

fn copy_of(fixture: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let fixture = format!("{}/tests/fixtures/{fixture}", env!("CARGO_MANIFEST_DIR"));
    Ran::of(sandbox.program("cp").args(["-R", &fixture, "workspace"])).exits(0);
    sandbox
}

/// The id and the status of the run with this label.
fn labelled(sandbox: &Sandbox, label: &str) -> (String, String) {
    let runs = sandbox.json("runs");
    let run = runs.as_array().unwrap().iter().find(|run| run["label"] == label).unwrap();
    ["run", "status"].map(|field| run[field].as_str().unwrap().to_owned()).into()
}

/// Checks that a stored solution still flies to where it arrived, and travels as a file.
fn verifies_and_exports(sandbox: &Sandbox, run: &str) {
    sandbox.run(&format!("verify {run}")).exits(0);

    let arrival = &sandbox.stored(run, "solution.json")["solution"]["summary"]["arrival"];
    let p_km = figure(&arrival["elements"], "p_km");
    let table = sandbox.run(&format!("export {run} --format csv")).exits(0).stdout;
    let column = table.split(',').position(|title| title == "p_km").unwrap();
    let last: f64 = table.lines().last().unwrap().split(',').nth(column).unwrap().parse().unwrap();
    assert!((last - p_km).abs() < 1e-3, "{run} arrives with p {last} km, not {p_km}");

    sandbox.run(&format!("export {run} --output {run}.ron")).exits(0);
    sandbox.run(&format!("verify {run}.ron")).exits(0);

    let (shown, report) = (sandbox.show(run), sandbox.json(&format!("report {run}.ron")));
    assert!(
        (figure(&report["budget"], "delta_v_km_s") - figure(&shown, "delta_v_km_s")).abs() < 1e-9
    );
    assert_eq!(report["attitude"]["max_turn_rate_deg_min"], shown["max_turn_rate_deg_min"]);
}

/// Checks that all of what `make-everything` saved is read, with the figures that were stored.
fn opens_whole(fixture: &str) {
    let sandbox = copy_of(fixture);
    for label in KINDS {
        let (run, status) = labelled(&sandbox, label);
        assert_eq!(status, "converged", "{label}");
        let (shown, outcome) = (sandbox.show(&run), sandbox.stored(&run, "solution.json"));
        for name in ["flight_time_s", "propellant_kg", "delta_v_km_s", "burns", "shadow_s"] {
            assert_eq!(shown[name], outcome["solution"]["summary"][name], "{name} of {label}");
        }
        let has_figure = |family: &&Value| family["basis"] != "partial";
        let families =
            |of: &Value| of["families"].as_array().unwrap().iter().filter(has_figure).count();
        assert_eq!(families(&shown), families(&outcome), "{label}");
        verifies_and_exports(&sandbox, &run);
    }
    let page = sandbox.run("show replan").exits(0).prints("after an outage of").stdout;
    assert!(!page.contains("cannot be plotted") && !page.contains("have changed"), "{page}");
    let has_trace = fixture != "everything-v2";
    let told = if has_trace { "exact_descent" } else { "stored before apolune kept traces" };
    sandbox.run("show time --trace").exits(0).prints(told);
    assert_eq!(sandbox.json("show time --trace")["trace"].is_object(), has_trace);
    sandbox.run("show front --trace").exits(2).complains("name a point of the study");
    sandbox.run("show unconverged").exits(0).prints("the time allowed is too short");

    assert_eq!(column(&sandbox.show("front"), "status"), json!(["converged", "converged"]));
    let margin = sandbox.show("margin");
    assert_eq!(column(&margin, "hazard"), json!(["floor", null, null]));
    assert!(figure(&margin, "worst_delay_s") > 0.0, "{margin}");

    for file in ["workspace/propellant.json", "workspace/replan.ron"] {
        sandbox.run(&format!("verify {file}")).exits(0);
        sandbox.run(&format!("import {file}")).exits(0);
    }
    assert_eq!(
        sandbox.show("latest")["replan_of"],
        sandbox.show("workspace/propellant.json")["run"]
    );

    sandbox.run("restore deleted mine").exits(0);
    sandbox.run("verify deleted").exits(0);
    sandbox.run("check mine").exits(0);
}

#[test]
fn eclipses_are_taken_out_of_the_time_of_thrust_that_version_2_stored() {
    let sandbox = copy_of("everything-v2");
    let (run, _) = labelled(&sandbox, "limits");
    let (shown, old) = (sandbox.show(&run), &sandbox.stored(&run, "state.json")["figures"]);
    // The mission's 60 N at a duty cycle of 0.9 burn this much a second, but for the penumbra.
    let burning_s = figure(&shown, "propellant_kg") / (54.0 / 19_561.815);
    assert!(figure(old, "thrust_s") > 1.1 * burning_s);
    assert!((figure(&shown, "thrust_s") / burning_s - 1.0).abs() < 0.01, "{shown}");
    // Both eclipses run into forced coasts, and so add no ignition.
    assert_eq!(shown["ignitions"], 5);
    sandbox.run(&format!("show {run}")).exits(0).prints("16.64 h of thrust");
    sandbox.run("runs --filter ring_crossings=3").exits(0).prints(&run);
    sandbox.run("runs --filter thrust_hours<17").exits(0).prints(&run);

    sandbox.run(&format!("export {run} --output limits.json")).exits(0);
    let file: Value = fs::read_to_string(sandbox.path("limits.json")).unwrap().parse().unwrap();
    assert_eq!(file["thrust_s"], shown["thrust_s"]);
    let plain = sandbox.show("propellant");
    assert_eq!(plain["ignitions"], plain["burns"]);
}

#[test]
fn a_version_1_workspace_opens_and_resumes() {
    let sandbox = copy_of("workspace-v1");
    let labelled = |label| labelled(&sandbox, label);

    let (finished, status) = labelled("finished");
    assert_eq!(status, "converged");
    sandbox.run(&format!("show {finished}")).exits(0).prints("Generations");
    sandbox.run(&format!("verify {finished}")).exits(0);

    for (run, status) in ["staged", "published"].map(labelled) {
        assert_eq!(status, "stopped");
        let resumed = sandbox.run(&format!("resume {run} --json")).json();
        assert!(resumed["progress"] == 1.0 && resumed["flight_time_s"].is_number(), "{resumed}");
        let log = fs::read_to_string(sandbox.file(&run, "progress.jsonl")).unwrap();
        assert_eq!(log.matches(r#""step":1,"#).count(), 1, "{run} lost count of its steps");
    }

    assert_eq!(sandbox.show("latest-study")["converged"], 1);
    assert_eq!(sandbox.json("resume latest-study")["converged"], 2);
}

#[test]
fn a_version_1_run_of_each_kind_verifies_and_exports_the_flight_that_was_solved() {
    let sandbox = copy_of("runs-v1");
    for label in ["forward", "backward", "orbits", "oblate", "published"] {
        let (run, status) = labelled(&sandbox, label);
        assert_eq!(status, "converged", "{label}");
        verifies_and_exports(&sandbox, &run);
    }
}

#[test]
fn a_version_1_solution_keeps_its_pole_through_import_and_export() {
    let sandbox = copy_of("runs-v1");
    sandbox.run("verify workspace/oblate.json").exits(0);
    sandbox.run("import workspace/oblate.json").exits(0);
    sandbox.run("export latest --output again.json").exits(0);
    sandbox.run("verify again.json").exits(0);

    // The pole matters: about that of date, the same decision misses.
    let again = fs::read_to_string(sandbox.path("again.json")).unwrap();
    assert!(again.contains("\"version\": 3") && again.contains(OLD_POLE));
    fs::write(sandbox.path("of-date.json"), again.replace(OLD_POLE, "earth_pole: OfDate")).unwrap();
    sandbox.run("verify of-date.json").exits(1);
}

#[test]
fn version_1_work_is_carried_on_in_its_own_model() {
    let sandbox = copy_of("runs-v1");
    let [(stopped, _), (oblate, _)] = ["stopped", "oblate"].map(|label| labelled(&sandbox, label));
    let before = sandbox.show(&oblate);
    sandbox.json(&format!("resume {stopped}"));
    let after = sandbox.json(&format!("resume {oblate} --effort 0.2"));
    assert!(figure(&after, "flight_time_s") <= figure(&before, "flight_time_s"));
    assert!(figure(&after, "wall_time_s") > figure(&before, "wall_time_s"));

    let study = sandbox.json("resume latest-study");
    let point = study["points"][1]["run"].as_str().unwrap();
    for run in [&stopped, &oblate, point] {
        sandbox.run(&format!("verify {run}")).exits(0);
        sandbox.run(&format!("export {run} --format json")).exits(0).prints(OLD_POLE);
    }
}

#[test]
fn a_stored_front_and_margin_open_verify_and_resume() {
    let sandbox = copy_of("studies-v2");
    let [front, margin] = ["front", "margin"].map(|label| sandbox.show(label));
    assert_eq!([&front["converged"], &margin["converged"], &margin["flagged"]], [2, 2, 1]);
    assert!(front["points"][1]["burns"].as_u64() > Some(1));
    assert!(margin["points"][1]["delay_s"].as_f64() > Some(0.0));
    for study in [front, margin] {
        sandbox.run(&format!("verify {}", study["points"][1]["run"].as_str().unwrap())).exits(0);
        let resumed = sandbox.run(&format!("resume {} --json", study["study"].as_str().unwrap()));
        assert_eq!(resumed.json()["converged"], 3);
    }
}

#[test]
fn a_version_2_workspace_opens_whole_verifies_and_exports() {
    opens_whole("everything-v2");
}

#[test]
fn version_2_work_begins_again_from_its_saved_best_and_says_so() {
    let sandbox = copy_of("everything-v2");
    assert_eq!(sandbox.show("stopped")["remark"], Value::Null);
    let resumed = sandbox.run("resume stopped --json").exits(0).complains(BEGAN_AGAIN);
    assert!(!resumed.stderr.contains("corrupt"), "{resumed:?}");
    sandbox.run("show stopped").exits(0).prints("began again");
    let (run, _) = labelled(&sandbox, "stopped");
    assert_eq!(sandbox.stored(&run, "checkpoint.json")["began_from_best"], true);

    let before = sandbox.show("time");
    let after = sandbox.run("resume time --effort 0.2 --json").exits(0).complains(BEGAN_AGAIN);
    assert!(figure(&after.json(), "flight_time_s") <= figure(&before, "flight_time_s"));
    sandbox.run("verify time").exits(0);

    sandbox
        .run("resume sweep")
        .exits(0)
        .prints("2 converged")
        .prints("At 1 point, the search began");
}

#[test]
fn a_search_that_begins_again_keeps_a_converged_best_that_it_cannot_beat() {
    let sandbox = copy_of("everything-v2");
    let (run, _) = labelled(&sandbox, "time");
    // No search can match a transfer that claims to be this short.
    let mut outcome = sandbox.stored(&run, "solution.json");
    outcome["solution"]["summary"]["flight_time_s"] = json!(1_000.0);
    fs::write(sandbox.file(&run, "solution.json"), outcome.to_string()).unwrap();
    let newer = r#"{"format":99,"solver_version":99,"solver":["all new"]}"#;
    fs::write(sandbox.file(&run, "checkpoint.json"), newer).unwrap();

    // The second carries on from the checkpoint of the first.
    for effort in [0.11, 0.12] {
        let resumed = sandbox.json(&format!("resume {run} --effort {effort}"));
        assert_eq!(resumed["flight_time_s"], 1_000.0);
        assert!(resumed["remark"].as_str().unwrap().contains(BEGAN_AGAIN));
    }
}

#[test]
fn a_version_3_workspace_opens_whole_and_resumes() {
    opens_whole("everything-v3");
    let sandbox = copy_of("everything-v3");
    sandbox.run("resume stopped").exits(0);
    sandbox.run("resume sweep").exits(0).prints("2 converged");

    let trace = sandbox.stored(&labelled(&sandbox, "stopped").0, "trace.json");
    let is_answer =
        |family: &&Value| family["fate"] == "best" && family["minimised"] == "propellant";
    let answer = trace["families"].as_array().unwrap().iter().find(is_answer).unwrap();
    let share = figure(answer, "propellant_kg") / figure(&sandbox.show("stopped"), "propellant_kg");
    assert!((share - 1.0).abs() < 1e-6, "{answer}");
}
