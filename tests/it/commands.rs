//! Each command's output and exit code.

use std::collections::BTreeSet;
use std::fs;

use rustix::process::Signal;
use serde_json::json;

use crate::sandbox::{ENDLESS, QUICK, Ran, Sandbox, answer, finish, send};

#[test]
fn a_solved_run_is_listed_shown_verified_labelled_and_deleted() {
    let sandbox = Sandbox::new();
    let solved = sandbox.run(&format!("solve {QUICK} --seed 3 --json")).exits(0).json();
    assert_eq!((&solved["status"], &solved["seed"]), (&json!("converged"), &json!(3)));
    for field in
        ["evaluations", "flight_time_s", "final_mass_ratio", "residual_norm", "wall_time_s"]
    {
        assert!(solved[field].is_number(), "{field} in {solved}");
    }
    let text = |field: &str| solved[field].as_str().unwrap();
    assert!(text("departure_utc") < text("arrival_utc"));

    let run = text("run");
    let trace = &sandbox.json("show latest --trace")["trace"];
    let families = trace["families"].as_array().unwrap();
    let best = families.iter().find(|family| family["fate"] == "best").unwrap();
    let ratio =
        |a: &serde_json::Value, b: &str| a[b].as_f64().unwrap() / solved[b].as_f64().unwrap();
    assert!((ratio(best, "flight_time_s") - 1.0).abs() < 1e-9, "{best}");
    let page = sandbox.run("show latest --trace").exits(0).stdout;
    let (_, glossary) = page.split_once("What the names mean").unwrap();
    for span in best["spans"].as_array().unwrap() {
        assert!(glossary.contains(&format!("\n{} ", span["phase"].as_str().unwrap())), "{page}");
    }

    assert_eq!(sandbox.show(&run[..3]), solved);
    assert_eq!(sandbox.json("watch latest"), solved);
    assert_eq!(sandbox.json("runs")[0]["flight_time_s"], solved["flight_time_s"]);
    assert_eq!(sandbox.json("verify latest")["passed"], true);
    sandbox.run("missions").exits(0).prints(run);
    assert!(sandbox.run("show latest --ascii").exits(0).prints(text("mission")).stdout.is_ascii());

    sandbox.run("label latest baseline").exits(0);
    sandbox.run("runs").exits(0).prints("baseline");
    sandbox.run("delete latest nothing").exits(2).complains("no run matches `nothing`");
    sandbox.run("delete latest").exits(0).complains(run);
    assert_eq!(sandbox.json("runs"), json!([]));

    sandbox.run("trash").exits(0).prints("baseline");
    sandbox.run("restore baseline").exits(0).complains(run);
    assert_eq!(sandbox.show("baseline")["decision"], solved["decision"]);
    assert_eq!(sandbox.json("runs --filter thrust_n=60")[0]["run"], run);
    assert_eq!(sandbox.json("runs --filter thrust_n=6"), json!([]));
    sandbox.run("runs --filter thrust=6").exits(2).complains("did you mean `thrust_n`?");
    sandbox.run("delete baseline").exits(0);
    sandbox.run("trash --empty").exits(0);
    sandbox.run("restore baseline").exits(2).complains("the trash is empty");
}

#[test]
fn a_solution_that_was_tampered_with_does_not_verify() {
    let sandbox = Sandbox::new();
    let file = sandbox.file(&sandbox.solved(QUICK), "solution.json");
    let mut outcome: serde_json::Value = fs::read_to_string(&file).unwrap().parse().unwrap();
    let time = &mut outcome["solution"]["decision"]["flight_time_s"];
    *time = json!(time.as_f64().unwrap() - 60.0);
    fs::write(file, outcome.to_string()).unwrap();
    sandbox.run("verify latest").exits(1).prints("not verified");
}

#[test]
fn a_solution_file_opens_and_compares_like_a_run_in_another_workspace() {
    let (here, there) = (Sandbox::new(), Sandbox::new());
    let solved = here.json(&format!("solve {QUICK} --set spacecraft.thrust_n=55"));
    for name in ["theirs.json", "theirs.ron"] {
        let export = |more| Ran::of(here.command(more).arg(there.path(name)));
        export("export latest --output").exits(0);
        export("export latest --output").exits(2).complains("--force");
        export("export latest --force --output").exits(0);
        assert_eq!(there.show(name), solved);
    }
    there.run("verify theirs.ron").exits(0);
    there.run("solve theirs.ron").exits(2).complains("is a solution, not a mission");
    there.run("label theirs.ron x").exits(2).complains("apolune import");
    let imported = there.run("import theirs.json").exits(0).stdout;
    assert_eq!(answer(&there.show(&imported)), answer(&solved));
    there.solved(QUICK);
    there.run("compare latest theirs.ron").exits(0).prints("thrust_n");
}

#[test]
fn several_seeds_give_a_run_each() {
    let sandbox = Sandbox::new();
    let runs = sandbox.json(&format!("solve {QUICK} --seed 7 --seeds 2"));
    assert_eq!(
        [&runs[0]["seed"], &runs[1]["seed"], &runs[2]],
        [&json!(7), &json!(8), &json!(null)]
    );
    let last = sandbox.json("runs --sort -seed --limit 1");
    assert_eq!([&last[0]["seed"], &last[1]], [&json!(8), &json!(null)]);
}

#[test]
fn a_family_is_finished_as_a_run_of_its_own_with_no_search() {
    let sandbox = Sandbox::new();
    let solved = sandbox.json(&format!("solve {QUICK}"));
    let finished =
        sandbox.json(&format!("finish latest --family {}", solved["families"][0]["family"]));
    let figure = |run: &serde_json::Value, name: &str| run[name].as_f64().unwrap();
    assert_eq!(finished["status"], "converged");
    assert!((figure(&finished, "flight_time_s") - figure(&solved, "flight_time_s")).abs() < 0.1);
    assert!(figure(&finished, "evaluations") < figure(&solved, "evaluations") / 2.0);
    sandbox.run("finish latest --family 9999").exits(2).complains("has no candidate 9999");
}

#[test]
fn seeds_share_one_process_and_each_can_be_stopped_while_it_waits() {
    let sandbox = Sandbox::new();
    let ids = sandbox.run(&format!("solve {ENDLESS} --seeds 6 --detach")).exits(0).stdout;
    let ids: Vec<_> = ids.lines().collect();
    sandbox.await_status(ids[0], "running");
    let workers: BTreeSet<_> = ids.iter().map(|id| sandbox.worker(id).unwrap()).collect();
    assert_eq!(workers.len(), 1);
    sandbox.run(&format!("delete {}", ids[5])).exits(2).complains("has not ended");
    sandbox.run(&format!("stop {}", ids[5])).exits(0).prints("stopped");
    assert_eq!(sandbox.show(ids[4])["status"], "queued");
    send(Signal::KILL, *workers.first().unwrap());
    sandbox.await_status(ids[4], "interrupted");
    assert_eq!(sandbox.show(ids[5])["status"], "stopped");
}

#[test]
fn a_mission_is_made_from_a_template_renamed_deleted_and_restored() {
    let sandbox = Sandbox::new();
    sandbox.run("new Comsat --template orbit-to-orbit").exits(0);
    assert!(!sandbox.run("check comsat").exits(0).prints("Comsat").stdout.contains("Lunar"));
    sandbox.run("rename comsat edelbaum").exits(2).complains("already");
    sandbox.run("rename comsat geo").exits(0);
    sandbox.run("delete --mission edelbaum").exits(2).complains("bundled");
    sandbox.run("delete --mission geo").exits(0);
    sandbox.run("check geo").exits(2);
    sandbox.run("restore").exits(0);
    sandbox.run("check geo").exits(0);
}

#[test]
fn a_new_mission_goes_by_its_name_and_a_broken_one_shows_its_error() {
    let sandbox = Sandbox::new();
    let file = sandbox.run("new Tug --from llo-to-gateway").exits(0).stdout;
    sandbox.run("new tug").exits(2).complains("already");
    sandbox.run("check tug").exits(0).prints(" UTC");
    sandbox.run("check Tugg").exits(2).complains("did you mean `tug`?");
    fs::write(file.trim(), "Mission(\n  form: Gateway)").unwrap();
    sandbox.run("solve tug").exits(2).complains("tug.ron:2:3");
    sandbox.run("missions").exits(0).prints("invalid: line 2").prints("gateway-to-leo");
    assert_eq!(sandbox.json("runs"), json!([]));
}

#[test]
fn bad_input_exits_2_with_a_mend_and_leaves_nothing_behind() {
    let sandbox = Sandbox::new();
    for (line, advice) in [
        ("", "apolune solve gateway-to-llo"),
        ("solve gateway-to-lo", "did you mean"),
        ("solve gateway-to-llo --set spacecraft.thrust=3", "thrust_n"),
        ("solve gateway-to-llo --threads 0", "1..=1024"),
        ("solve gateway-to-llo --effort NaN", "effort"),
        ("solve gateway-to-llo --method best", "published"),
        ("solve gateway-to-llo --kernel none.bsp", "none.bsp"),
        ("solve gateway-to-llo --warm-start latest", "apolune runs"),
        ("sweep gateway-to-llo --vary spacecraft.thrust=3,4", "thrust_n"),
        ("sweep gateway-to-llo --vary to.altitude_km=90,99 --shard 3/2", "I from 1 to N"),
        ("show latest", "apolune runs"),
        ("show latest-study", "apolune studies"),
        ("compare latest", "2 values"),
    ] {
        assert_eq!(sandbox.run(line).exits(2).complains(advice).stdout, "", "{line}");
    }
    assert!(!sandbox.path("workspace").exists());
}

#[test]
fn a_newcomer_gets_a_workspace_under_their_home() {
    let sandbox = Sandbox::new();
    let mut new = sandbox.command("new mine");
    Ran::of(new.env("APOLUNE_WORKSPACE", "").env("HOME", sandbox.path("home"))).exits(0);
    assert!(sandbox.path("home/.local/share/apolune/missions/mine.ron").exists());
    sandbox.run("new mine --workspace other").exits(0);
    assert!(sandbox.path("other/missions/mine.ron").exists());
}

#[test]
fn a_closed_pipe_is_no_error() {
    let sandbox = Sandbox::new();
    let solve = format!("solve {QUICK}");
    for line in [&solve, "show latest", "export latest --format csv", "completions zsh", "--help"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = sandbox.command(line);
        command.stdout(writer.try_clone().unwrap()).stderr(writer);
        finish(command.spawn().unwrap()).exits(0);
    }
}

#[test]
fn completions_and_the_manual_name_the_commands_that_users_run() {
    let sandbox = Sandbox::new();
    for line in ["completions bash", "completions fish", "man"] {
        let text = sandbox.run(line).exits(0).prints("sweep").prints("partition").stdout;
        assert!(!text.contains("--lease"), "{line}");
    }
}

#[test]
fn the_binary_alone_gives_the_notices_of_what_it_holds() {
    let notices = Sandbox::new().run("licences").exits(0).stdout;
    let needed = ["Bitstream Vera", "SOFA Software License", "Mozilla Public License Version 2.0"];
    for words in needed.into_iter().chain(["nyx-space/anise", "The apolune authors"]) {
        assert!(notices.contains(words), "{words}");
    }
}
