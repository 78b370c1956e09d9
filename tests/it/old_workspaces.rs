//! A workspace that an earlier version wrote still opens, verifies and resumes.

use std::fs;

use crate::sandbox::{Ran, Sandbox};

const OLD_POLE: &str = "earth_pole: J2000";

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
        sandbox.run(&format!("verify {run}")).exits(0);

        let stored = fs::read_to_string(sandbox.file(&run, "solution.json")).unwrap();
        let stored: serde_json::Value = stored.parse().unwrap();
        let p_km = stored["solution"]["summary"]["arrival"]["elements"]["p_km"].as_f64().unwrap();
        let table = sandbox.run(&format!("export {run} --format csv")).exits(0).stdout;
        let column = table.split(',').position(|title| title == "p_km").unwrap();
        let last: f64 =
            table.lines().last().unwrap().split(',').nth(column).unwrap().parse().unwrap();
        assert!((last - p_km).abs() < 1e-3, "{label} arrives with p {last} km, not {p_km}");

        sandbox.run(&format!("export {run} --output {label}.ron")).exits(0);
        sandbox.run(&format!("verify {label}.ron")).exits(0);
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
    let figure = |run: &serde_json::Value, name: &str| run[name].as_f64().unwrap();
    assert!(figure(&after, "flight_time_s") < figure(&before, "flight_time_s") * (1.0 + 1e-6));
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
