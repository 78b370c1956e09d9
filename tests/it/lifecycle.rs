//! Runs outlive terminals, queue, stop and resume.

use rustix::process::Signal;

use crate::sandbox::{ENDLESS, QUICK, Ran, Sandbox, answer, eventually, finish, send};

/// Stops a run each time it has come a few steps further, and checks where that leads.
fn resuming_gives_the_unbroken_result(arguments: &str) {
    let sandbox = Sandbox::new();
    let unbroken = sandbox.run(&format!("solve {arguments} --json")).json();
    let stride = sandbox.steps(unbroken["run"].as_str().unwrap()) / 5;

    let run = sandbox.detach(&format!("solve {arguments} --threads 1"));
    let mut stops = 0;
    for leg in 1..=3 {
        eventually("it moves on", || sandbox.steps(&run) >= leg * stride);
        std::fs::write(sandbox.file(&run, "stop"), "").unwrap();
        let ended = sandbox.run(&format!("watch {run} --json")).json();
        stops += usize::from(ended["status"] == "stopped");
        sandbox.run(&format!("resume {run} --detach"));
    }
    assert!(stops > 0, "the run was too quick to be stopped");
    assert_eq!(answer(&sandbox.run(&format!("watch {run} --json")).json()), answer(&unbroken));
}

#[test]
fn a_staged_run_resumes_to_the_unbroken_result() {
    resuming_gives_the_unbroken_result(&format!("{QUICK} --effort 1"));
}

#[test]
fn a_published_run_resumes_to_the_unbroken_result() {
    resuming_gives_the_unbroken_result(&format!("{QUICK} --method published --effort 0.03"));
}

#[test]
fn the_answer_is_the_same_on_any_number_of_threads() {
    let sandbox = Sandbox::new();
    let [one, three] =
        [1, 3].map(|n| sandbox.json(&format!("solve {QUICK} --seed 5 --threads {n}")));
    assert_eq!(answer(&one), answer(&three));
}

#[test]
fn a_stopped_run_keeps_its_best_so_far() {
    let sandbox = Sandbox::new();
    let run = sandbox.detach(&format!("solve {ENDLESS}"));
    eventually("it has taken a step", || sandbox.steps(&run) > 0);
    sandbox.run(&format!("resume {run}")).exits(2).complains("has not ended");
    sandbox.run(&format!("delete {run}")).exits(2).complains("has not ended");
    sandbox.run("stop latest").exits(0).prints(&format!("{run} stopped"));
    assert!(sandbox.show(&run)["flight_time_s"].as_f64().unwrap() > 0.0);
    sandbox.run(&format!("verify {run}")).exits(1);
}

#[test]
fn a_signal_stops_a_solve_and_sets_its_exit_code_but_a_hang_up_does_not() {
    for (signal, code) in [(Signal::INT, 130), (Signal::TERM, 143)] {
        let sandbox = Sandbox::new();
        let solve = sandbox.spawn(&format!("solve {ENDLESS} --json"));
        sandbox.await_status("latest", "running");
        send(Signal::HUP, solve.id());
        assert_eq!(sandbox.worker("latest"), Some(solve.id()));
        send(signal, solve.id());
        assert_eq!(
            finish(solve).exits(code).complains("apolune resume").json()["status"],
            "stopped"
        );
    }
}

#[test]
fn a_worker_has_its_own_session_and_outlives_its_viewer() {
    let sandbox = Sandbox::new();
    let run = sandbox.detach(&format!("solve {ENDLESS}"));
    let worker = rustix::process::Pid::from_raw(sandbox.worker(&run).unwrap() as i32);
    assert_eq!(rustix::process::getsid(worker).ok(), worker);

    let mut watch = sandbox.spawn(&format!("watch {run}"));
    std::io::Read::read_exact(watch.stderr.as_mut().unwrap(), &mut [0]).unwrap();
    send(Signal::INT, watch.id());
    finish(watch).exits(130).complains("goes on");
    sandbox.await_status(&run, "running");
}

#[test]
fn a_run_beyond_the_budget_queues_and_starts_by_itself_when_a_killed_one_makes_room() {
    let sandbox = Sandbox::new();
    let first = sandbox.detach(&format!("solve {ENDLESS} --threads 2"));
    sandbox.await_status(&first, "running");
    let [second, third] = [(); 2].map(|()| sandbox.detach(&format!("solve {QUICK}")));
    assert_eq!(sandbox.show(&second)["status"], "queued");
    sandbox.run(&format!("stop {third}")).exits(0).prints("stopped");

    send(Signal::KILL, sandbox.worker(&first).unwrap());
    sandbox.await_status(&second, "converged");
    assert_eq!(sandbox.show(&first)["status"], "interrupted");
}

#[test]
fn extending_or_warm_starting_a_search_never_makes_it_worse() {
    let sandbox = Sandbox::new();
    let first = sandbox.json(&format!("solve {QUICK}"));
    sandbox.run("resume latest --effort 0.2").exits(2).complains("would not extend");
    let extended = sandbox.json("resume latest --effort 0.5");
    assert_eq!((&extended["run"], &extended["effort"]), (&first["run"], &0.5.into()));
    assert!(extended["evaluations"].as_u64() > first["evaluations"].as_u64());

    let warm = sandbox.json(&format!("solve {QUICK} --seed 2 --effort 0.1 --warm-start latest"));
    let days = |run: &serde_json::Value| run["flight_time_s"].as_f64().unwrap() / 86_400.0;
    assert!(days(&extended) <= days(&first) + 1e-7);
    assert!(days(&warm) <= days(&extended) + 1e-7);
}

#[test]
fn a_run_does_not_resume_on_other_kernels() {
    let sandbox = Sandbox::new();
    let kernels = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("kernels");
    std::fs::copy(kernels.join("gateway.bsp"), sandbox.path("mine.bsp")).unwrap();
    let run = sandbox.detach(&format!("solve {ENDLESS} --kernel mine.bsp"));
    sandbox.run("stop latest").exits(0);
    std::fs::copy(kernels.join("de440-2020-2040.bsp"), sandbox.path("mine.bsp")).unwrap();
    Ran::of(sandbox.command("resume latest --detach").current_dir("/"))
        .exits(2)
        .complains("mine.bsp");
    assert_eq!(sandbox.show(&run)["status"], "stopped");
}

#[test]
fn whatever_reads_an_edited_input_file_says_so() {
    let sandbox = Sandbox::new();
    let write_opm = |x_km: u32| {
        let opm = format!(
            "CCSDS_OPM_VERS = 2.0\nCREATION_DATE = 2025-01-01T00:00:00\nORIGINATOR = TEST\n\
             OBJECT_NAME = TUG\nOBJECT_ID = 1\nCENTER_NAME = EARTH\nREF_FRAME = EME2000\n\
             TIME_SYSTEM = UTC\nEPOCH = 2025-01-01T00:00:00\n\
             X = {x_km}\nY = 0\nZ = 0\nX_DOT = 0\nY_DOT = 3.2\nZ_DOT = 0.1\n"
        );
        std::fs::write(sandbox.path("start.opm"), opm).unwrap();
    };
    write_opm(35_000);
    let mission = format!("{QUICK} --set from=Opm(path:\"start.opm\")");
    sandbox.json(&format!("sweep {mission} --vary solver.seed=1,2 --shard 1/2"));
    const CHANGED: &str = "have changed since the run began: start.opm";
    assert!(!sandbox.run("show latest").exits(0).stdout.contains(CHANGED));

    write_opm(35_001);
    for line in ["show latest", "compare latest latest"] {
        sandbox.run(line).exits(0).prints(CHANGED);
    }
    sandbox.run("export latest --format svg").exits(0).complains(CHANGED).prints("FILES CHANGED");
    sandbox.run("compare latest latest --output both.svg").exits(0).complains(CHANGED);
    sandbox.run("resume latest-study").exits(2).complains(CHANGED);
}
