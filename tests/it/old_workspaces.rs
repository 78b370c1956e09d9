//! A workspace that an earlier version wrote still opens, verifies and resumes.

use crate::sandbox::{Ran, Sandbox};

#[test]
fn a_version_1_workspace_opens_and_resumes() {
    let sandbox = Sandbox::new();
    let fixture = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/workspace-v1");
    Ran::of(sandbox.program("cp").args(["-R", fixture, "workspace"])).exits(0);
    let runs = sandbox.json("runs");
    let labelled = |label: &str| {
        let run = runs.as_array().unwrap().iter().find(|run| run["label"] == label).unwrap();
        (run["run"].as_str().unwrap(), run["status"].as_str().unwrap())
    };

    let (finished, status) = labelled("finished");
    assert_eq!(status, "converged");
    sandbox.run(&format!("show {finished}")).exits(0).prints("generation");
    sandbox.run(&format!("verify {finished}")).exits(0);

    for (run, status) in ["staged", "published"].map(labelled) {
        assert_eq!(status, "stopped");
        let resumed = sandbox.run(&format!("resume {run} --json")).json();
        assert!(resumed["progress"] == 1.0 && resumed["flight_time_s"].is_number(), "{resumed}");
        let log = std::fs::read_to_string(sandbox.file(run, "progress.jsonl")).unwrap();
        assert_eq!(log.matches(r#""step":1,"#).count(), 1, "{run} started afresh");
    }

    assert_eq!(sandbox.show("latest-study")["converged"], 1);
    assert_eq!(sandbox.json("resume latest-study")["converged"], 2);
}
