//! Sweeps on one machine, in shards, and through a stand-in for Slurm.
//!
//! `tests/slurm/run` tests the real one.

use std::fs;

use rustix::process::Signal;
use serde_json::{Value, json};

use crate::sandbox::{ENDLESS, QUICK, Ran, Sandbox, column, finish, send};

#[test]
fn each_point_is_an_ordinary_run_and_a_failed_one_stops_no_other() {
    let sandbox = Sandbox::new();
    let sweep = format!("sweep {QUICK} --vary spacecraft.thrust_n=60,-1,50.5 --json");
    let study = sandbox.run(&sweep).exits(1).json();
    assert_eq!(column(&study, "status"), json!(["converged", "failed", "converged"]));
    assert_eq!(column(&study, "spacecraft.thrust_n"), json!([60, -1, 50.5]));
    assert!(study["points"][1]["reason"].as_str().unwrap().contains("thrust_n"));

    let alone = sandbox.json(&format!("solve {QUICK} --set spacecraft.thrust_n=50.5"));
    let point = sandbox.show(study["points"][2]["run"].as_str().unwrap());
    assert_eq!((&point["decision"], &point["study"]), (&alone["decision"], &study["study"]));

    sandbox
        .run("export latest-study --output table.csv --step 60")
        .exits(0)
        .complains("--step is ignored");
    let mut table = csv::Reader::from_path(sandbox.path("table.csv")).unwrap();
    let place = table.headers().unwrap().iter().position(|name| name == "flight_time_s").unwrap();
    let times: Value = table.records().map(|row| row.unwrap()[place].parse::<f64>().ok()).collect();
    assert_eq!(times, column(&study, "flight_time_s"));

    sandbox.run("show latest-study").exits(0).prints("2 converged, 1 failed");
    sandbox.run("delete latest-study").exits(0);
    assert_eq!(sandbox.json("studies"), json!([]));
    assert_eq!(sandbox.json("runs").as_array().unwrap().len(), 1);
}

#[test]
fn shards_that_start_apart_fill_one_study() {
    let sandbox = Sandbox::new();
    let sweep = format!("sweep {QUICK} --vary spacecraft.thrust_n=60,58 --vary solver.seed=1,2");
    for shard in [1, 3].map(|number| sandbox.spawn(&format!("{sweep} --shard {number}/3"))) {
        finish(shard).exits(0);
    }
    let study = sandbox.show("latest-study");
    assert_eq!(column(&study, "status"), json!(["converged", "stopped", "converged", "converged"]));

    let shown = sandbox.run("show latest-study").exits(0).prints("partial").stdout;
    assert!(shown.contains("not begun") && !shown.contains("stopped"), "{shown}");

    let whole = sandbox.json("resume latest-study");
    assert_eq!(column(&whole, "seed"), json!([1, 2, 1, 2]));
    assert_eq!(whole["points"][0], study["points"][0]);
    assert_eq!(sandbox.json("studies").as_array().unwrap().len(), 1);
}

#[test]
fn a_study_is_stopped_or_killed_as_a_whole_and_resumes() {
    let sandbox = Sandbox::new();
    let study = sandbox.detach(&format!("sweep {ENDLESS} --vary solver.seed=1,2,3 --threads 1"));
    let first = format!("{study}-1");
    sandbox.await_status(&first, "running");
    assert_eq!(column(&sandbox.show(&study), "status"), json!(["running", "queued", "queued"]));
    sandbox.run(&format!("resume {study}")).exits(2).complains("has not ended");

    send(Signal::KILL, sandbox.worker(&first).unwrap());
    sandbox.await_status(&study, "interrupted");
    sandbox.detach(&format!("resume {study}"));
    sandbox.await_status(&first, "running");
    sandbox.run(&format!("stop {first}")).exits(0);
    sandbox.await_status(&format!("{study}-2"), "running");
    sandbox.run(&format!("stop {study}")).exits(0).prints("stopped");
    assert_eq!(column(&sandbox.show(&study), "status"), json!(["stopped", "stopped", "stopped"]));
}

#[test]
fn a_study_takes_a_new_label_and_resumes_on_other_threads() {
    let sandbox = Sandbox::new();
    let sweep = format!("sweep {QUICK} --vary solver.seed=1,2,3 --label old");
    let study = sandbox.json(&format!("{sweep} --shard 1/2"))["study"].as_str().unwrap().to_owned();
    sandbox.run(&format!("label {study}-3 mine")).exits(0);
    sandbox.run("label old new").exits(0);
    sandbox.run("show old").exits(2);

    sandbox.detach("resume new --threads 1");
    sandbox.run("watch new").exits(0);
    let labels = [1, 2, 3].map(|point| sandbox.show(&format!("{study}-{point}"))["label"].clone());
    assert_eq!(labels, ["new", "new", "mine"]);
    let second = format!("{study}-2");
    assert_eq!(sandbox.stored(&second, "run.json")["threads"], 1);
    sandbox.json(&format!("resume {second} --effort 0.21 --threads 2"));
    assert_eq!(sandbox.stored(&second, "run.json")["threads"], 2);

    // A later shard still finds the study that it belongs to.
    assert_eq!(sandbox.json(&format!("{sweep} --shard 2/2"))["label"], "new");
}

/// Commands that keep their arguments in a file, and a queue that is a file too.
fn install_fake_slurm(sandbox: &Sandbox) {
    let scripts = r#"
        fake() { printf '#!/bin/sh\ncd "${0%%/*}"\nprintf "%%s\\n" "$@" > %s.args\n%s\n' "$1" "$2" > "$1"; }
        mkdir bin && cd bin
        fake sbatch 'echo PENDING > queue; echo "41;cluster"'
        fake squeue 'cat queue'
        fake scancel ': > queue'
        chmod +x sbatch squeue scancel"#;
    Ran::of(sandbox.program("sh").args(["-c", scripts])).exits(0);
}

#[test]
fn a_job_array_is_submitted_cancelled_resubmitted_and_followed_through_the_folder() {
    let sandbox = Sandbox::new();
    install_fake_slurm(&sandbox);
    let sweep = format!("sweep {QUICK} --vary solver.seed=1,2,3 --slurm --tasks 2");
    let options = "--partition $(id) --account a;b --time 1:30";
    let study = sandbox.detach(&format!("{sweep} {options}"));
    let arguments =
        |program| fs::read_to_string(sandbox.path(&format!("bin/{program}.args"))).unwrap();
    let submitted = arguments("sbatch");
    for argument in ["--array=1-2", "--partition=$(id)", "--account=a;b", "--time=1:30"] {
        assert!(submitted.lines().any(|line| line == argument), "{submitted}");
    }
    let task = |number| {
        let mut task = sandbox.program("sh");
        task.arg(submitted.lines().last().unwrap()).env("SLURM_JOB_ID", "41");
        Ran::of(task.env("SLURM_ARRAY_TASK_ID", number)).exits(0);
    };
    let statuses = || column(&sandbox.show(&study), "status");
    task("2");
    assert_eq!(statuses(), json!(["queued", "converged", "queued"]));

    sandbox.run(&format!("stop {study}")).exits(0).prints("stopped");
    assert_eq!(arguments("scancel"), format!("--name=apolune-{study}\n--clusters=cluster\n41\n"));
    task("1");
    assert_eq!(statuses(), json!(["stopped", "converged", "stopped"]));

    sandbox.run(&format!("resume {study} --detach")).exits(0);
    assert_eq!(arguments("sbatch"), submitted);
    task("1");
    sandbox.run(&format!("watch {study}")).exits(0).prints("3 converged");
}

#[test]
fn without_slurm_a_submission_says_so_and_leaves_no_study() {
    let sandbox = Sandbox::new();
    let mut sweep = sandbox.command(&format!("sweep {QUICK} --vary solver.seed=1,2 --slurm"));
    Ran::of(sweep.env("PATH", sandbox.path("nothing"))).exits(2).complains("sbatch: not found");
    assert_eq!(sandbox.json("studies"), json!([]));
}
