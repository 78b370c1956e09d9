//! Kills, full disks, damaged folders, races and hostile text.

use std::collections::BTreeSet;
use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::time::{Duration, SystemTime};

use rand::{RngExt, SeedableRng};
use rustix::process::Signal;

use crate::sandbox::{BINARY, ENDLESS, QUICK, Ran, Sandbox, answer, finish, send};

/// `APOLUNE_TEST_KILLS=200` makes a campaign of it.
#[test]
fn a_run_killed_at_random_moments_resumes_to_the_unbroken_result() {
    let wanted = std::env::var("APOLUNE_TEST_KILLS").map_or(4, |count| count.parse().unwrap());
    let sandbox = Sandbox::new();
    let solve = format!("solve {QUICK} --effort 1");
    let unbroken = sandbox.json(&solve);
    let length_s = unbroken["wall_time_s"].as_f64().unwrap();
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let mut kills = 0;
    while kills < wanted {
        // The second kill falls on the worker that resumes after the first.
        for line in [&solve, "resume latest"] {
            let mut worker = sandbox.spawn(line);
            std::thread::sleep(Duration::from_secs_f64(random.random_range(0.0..length_s)));
            worker.kill().unwrap();
            kills += usize::from(finish(worker).code.is_none());
            for run in sandbox.json("runs").as_array().unwrap() {
                assert!(run["status"] == "interrupted" || run["status"] == "converged", "{run}");
            }
        }
        assert_eq!(answer(&sandbox.json("resume latest")), answer(&unbroken));
    }
}

#[test]
fn what_a_kill_left_half_made_is_cleared_once_it_is_old() {
    let sandbox = Sandbox::new();
    let folders = ["workspace/runs/.draft-dead", "workspace/studies/.draft-dead"];
    let files = [".apolune-draft-dead", ".draft-of-the-users"];
    for folder in folders.iter().chain(&["workspace/runs/.draft-live"]) {
        fs::create_dir_all(sandbox.path(folder)).unwrap();
        fs::write(sandbox.path(folder).join("mission.ron"), "").unwrap();
    }
    files.iter().for_each(|file| fs::write(sandbox.path(file), "").unwrap());
    for old in folders.iter().chain(&files) {
        let an_hour_ago = SystemTime::now() - Duration::from_secs(3600);
        fs::File::open(sandbox.path(old)).unwrap().set_modified(an_hour_ago).unwrap();
    }
    sandbox.solved(QUICK);
    sandbox.run("export latest --output path.csv").exits(0);

    let hidden = |folder| {
        let names = fs::read_dir(sandbox.path(folder)).unwrap().map(|it| it.unwrap().file_name());
        names.filter(|name| name.as_encoded_bytes().starts_with(b".")).collect::<Vec<_>>()
    };
    assert_eq!(hidden("workspace/runs"), [".draft-live"]);
    assert_eq!(hidden("workspace/studies").len(), 0);
    assert_eq!(hidden(""), [".draft-of-the-users"]);
}

#[test]
fn twenty_launches_at_once_give_twenty_runs() {
    let sandbox = Sandbox::new();
    let launch = |seed| sandbox.spawn(&format!("solve {ENDLESS} --seed {seed} --detach"));
    let launches: Vec<_> = (1..=20).map(launch).collect();
    let ids: BTreeSet<_> = launches.into_iter().map(|it| finish(it).exits(0).stdout).collect();
    assert_eq!(ids.len(), 20);

    let runs = sandbox.json("runs");
    let runs = runs.as_array().unwrap();
    let seeds: BTreeSet<_> = runs.iter().map(|run| run["seed"].as_u64().unwrap()).collect();
    assert_eq!(seeds, (1..=20).collect());
    let count = |status: &str| runs.iter().filter(|run| run["status"] == status).count();
    assert!(count("running") <= 2 && count("running") + count("queued") == 20, "{runs:?}");
    assert_eq!(sandbox.run("stop --all").exits(0).stdout.matches(" stopped").count(), 20);
}

/// A limit on the size of files fails writes midway as a full disk does, and needs no privilege.
#[test]
fn a_run_that_cannot_write_fails_clearly_and_resumes_when_it_can() {
    let sandbox = Sandbox::new();
    let saved = sandbox.json(&format!("solve {QUICK}"));
    let cramped = |blocks: u32, line: &str| {
        let script = format!("ulimit -f {blocks}; exec \"$0\" {line}");
        Ran::of(sandbox.program("sh").args(["-c", &script, BINARY]))
    };
    cramped(0, &format!("solve {QUICK}")).exits(2).complains("cannot write");
    cramped(0, "label latest new").exits(2).complains("cannot write");
    cramped(0, "resume latest --effort 2").exits(2).complains("cannot write");
    assert_eq!(sandbox.json("runs").as_array().unwrap().len(), 1);
    assert_eq!(sandbox.show("latest"), saved);

    cramped(4, &format!("solve {QUICK}")).exits(1).complains("error: cannot write");
    assert_eq!(sandbox.show("latest")["status"], "failed");
    assert_eq!(answer(&sandbox.json("resume latest")), answer(&saved));
}

#[test]
fn a_read_only_workspace_can_be_read_and_refuses_the_rest() {
    const NOBODY: u32 = 65_534;
    let sandbox = Sandbox::new();
    let run = sandbox.solved(QUICK);
    let chmod = |mode| Ran::of(sandbox.program("chmod").args(["-R", mode, "workspace"])).exits(0);
    chmod("a+rX,a-w");
    // Permissions do not bind root, so root asks as a user who can reach a copy of the binary.
    let is_root = rustix::process::geteuid().is_root();
    if is_root {
        fs::set_permissions(sandbox.path(""), Permissions::from_mode(0o755)).unwrap();
        Ran::of(sandbox.program("install").args([BINARY, "apolune"])).exits(0);
    }
    let ask = |line: &str| {
        let mut command = sandbox.program(if is_root { "./apolune" } else { BINARY });
        if is_root {
            command.uid(NOBODY).gid(NOBODY);
        }
        Ran::of(command.args(line.split(' ')))
    };
    for line in [&format!("solve {QUICK}"), "label latest x", "delete latest", "new mine"] {
        ask(line).exits(2).complains("--workspace");
    }
    ask("runs").exits(0).prints(&run);
    ask("verify latest").exits(0);
    chmod("u+w");
}

#[test]
fn a_corrupt_or_newer_run_is_shown_as_such_and_hides_no_other() {
    let sandbox = Sandbox::new();
    let good = sandbox.solved(QUICK);
    for copy in ["corrupt", "newer", "empty"] {
        Ran::of(sandbox.program("cp").arg("-r").args([&good, copy].map(|id| sandbox.file(id, ""))));
    }
    fs::write(sandbox.file("corrupt", "state.json"), "{\"format\":1,\"stat").unwrap();
    fs::write(sandbox.file("newer", "run.json"), r#"{"format":99,"all":"new"}"#).unwrap();
    fs::remove_file(sandbox.file("empty", "run.json")).unwrap();
    fs::write(sandbox.path("workspace/runs/notes.txt"), "no run").unwrap();

    sandbox.run("runs").exits(0).prints(&good).prints("is corrupt").prints("newer format 99");
    assert_eq!(sandbox.json("runs").as_array().unwrap().len(), 4);
    assert_eq!(sandbox.show("latest")["run"], good);
    sandbox.run("show newer").exits(2).complains("upgrade apolune");
    sandbox.run("resume corrupt").exits(2).complains("state.json is corrupt");
    sandbox.run("delete corrupt newer empty").exits(0);
    assert_eq!(sandbox.json("runs").as_array().unwrap().len(), 1);
}

#[test]
fn a_damaged_log_costs_nothing_and_a_damaged_checkpoint_says_what_to_do() {
    let sandbox = Sandbox::new();
    let run = sandbox.detach(&format!("solve {ENDLESS}"));
    sandbox.await_status(&run, "running");
    send(Signal::TERM, sandbox.worker(&run).unwrap());
    sandbox.await_status(&run, "stopped");
    fs::write(sandbox.file(&run, "progress.jsonl"), b"\xff\0\n{\"format\":1}\n[[[[").unwrap();
    sandbox.run("show latest").exits(0).prints("stopped");

    fs::write(sandbox.file(&run, "checkpoint.json"), "").unwrap();
    sandbox.run("resume latest").exits(2).complains("remove that file");
    fs::remove_file(sandbox.file(&run, "checkpoint.json")).unwrap();
    sandbox.detach("resume latest");
    sandbox.await_status(&run, "running");
}

#[test]
fn hostile_names_and_labels_stay_text() {
    const HOSTILE: &str = "=../../\x1b[2J\u{9b}$(touch x)\n\u{202e}";
    let sandbox = Sandbox::new();
    let name = r#"name="../../\u{1b}]0;x\u{7}\r\n=1+1""#;
    let mut solve = sandbox.command(&format!("solve {QUICK}"));
    let mut screens = vec![Ran::of(solve.args(["--set", name, "--label", HOSTILE])).exits(0)];
    screens
        .push(Ran::of(sandbox.command("new").arg(HOSTILE)).exits(0).prints("workspace/missions/"));
    for command in ["show", "delete", "check", "export --output x.csv"] {
        screens.push(Ran::of(sandbox.command(command).arg(HOSTILE)).exits(2));
    }
    for line in ["runs", "runs --json", "missions", "show latest", "compare latest latest"] {
        screens.push(sandbox.run(line).exits(0));
    }
    for screen in screens {
        let is_active = |c: char| c.is_control() && c != '\n' || c == '\u{202e}';
        assert!(!(screen.stdout.clone() + &screen.stderr).contains(is_active), "{screen:?}");
    }
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 1);
    sandbox.run(&format!("label latest {}", "x".repeat(201))).exits(2).complains("shorten");
}
