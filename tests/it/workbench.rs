//! The workbench in a pseudo-terminal.

use std::fs;
use std::time::Duration;

use rustix::process::Signal;

use crate::pty::Pty;
use crate::sandbox::{BINARY, ENDLESS, QUICK, Sandbox, send};

/// On the key bar of every screen.
const READY: &str = "q quit";

fn open(sandbox: &Sandbox, arguments: &str, variables: &[(&str, &str)]) -> Pty {
    let mut command = sandbox.program("setsid");
    command.args(["--ctty", BINARY]).args(arguments.split_whitespace()).envs(variables.to_vec());
    let mut pty = Pty::spawn(&mut command, 80, 24);
    pty.sees(READY);
    pty
}

fn select_quick(pty: &mut Pty) -> &mut Pty {
    pty.sees("s solve").press("/gto-to-geo\r").sees("1 of 1 ")
}

#[test]
fn a_run_outlives_its_terminal_and_is_found_converged() {
    let sandbox = Sandbox::new();
    // With every core taken, the run cannot end before the terminal does.
    let blocker = sandbox.detach(&format!("solve {ENDLESS} --threads 2"));
    sandbox.await_status(&blocker, "running");
    let mut pty = open(&sandbox, "", &[]);
    select_quick(&mut pty).press("s").sees("Effort").press("\r").sees("queued").hang_up();
    assert_eq!(pty.exit_code(), Some(129));

    let id = sandbox.show("latest")["run"].as_str().unwrap().to_owned();
    sandbox.run(&format!("stop {blocker}")).exits(0);
    sandbox.await_status(&id, "converged");
    let days = sandbox.show(&id)["flight_time_s"].as_f64().unwrap() / 86_400.0;
    let mut pty = open(&sandbox, "", &[]);
    select_quick(&mut pty).sees(&format!("{days:.5}")).press("b").sees("converged after");
    pty.sees("Inertial").press("\t\t\t\t\t").sees("Eccentricity e, Earth");
}

#[test]
fn the_terminal_is_given_back_however_the_workbench_ends() {
    let sandbox = Sandbox::new();
    for (keys, code) in [("q", 0), ("?\x03", 130), ("", 143)] {
        let mut pty = open(&sandbox, "", &[]);
        assert!(!pty.is_restored());
        pty.press(keys);
        if keys.is_empty() {
            send(Signal::TERM, pty.child.id());
        }
        assert_eq!(pty.exit_code(), Some(code));
        assert!(pty.is_restored(), "after exit {code}");
    }
}

#[test]
fn it_ends_with_its_terminal_even_if_no_signal_tells_it() {
    let mut pty = Pty::spawn(Sandbox::new().program("setsid").arg(BINARY).current_dir("/"), 80, 24);
    pty.sees(READY).hang_up();
    assert_eq!(pty.exit_code(), Some(129));
}

#[test]
fn without_a_terminal_it_says_what_to_run() {
    Sandbox::new().run("").exits(2).complains("apolune solve");
}

#[test]
fn ascii_and_no_color_hold_for_every_byte_and_an_idle_screen_sends_none() {
    let sandbox = Sandbox::new();
    sandbox.solved(&format!("{QUICK} --label é"));
    let mut pty = open(&sandbox, "open latest --ascii", &[("NO_COLOR", "1")]);
    pty.sees("Inertial")
        .press("\t\t\t\t\t")
        .sees("Eccentricity")
        .press("2")
        .sees("Runs, newest first");
    while pty.listen(Duration::from_millis(500)) {}
    assert!(!pty.listen(Duration::from_secs(2)));
    assert!(pty.received.is_ascii());
    assert!(!String::from_utf8_lossy(&pty.received).contains("38;5"));
    assert!(pty.parser.screen().cell(3, 10).unwrap().inverse());
}

#[test]
fn a_new_mission_goes_to_the_editor_which_has_the_keyboard_and_comes_back_checked() {
    let sandbox = Sandbox::new();
    let editor = r#"f() { echo editing; read field; sed -i "s/thrust_n/$field/" "$1"; }; f"#;
    let mut pty = open(&sandbox, "", &[("EDITOR", editor)]);
    pty.sees("s solve").press("nMy tug\r").sees("editing");
    assert!(pty.is_restored());
    pty.press("thurst_n\r").sees("Invalid; e edits it").sees("thurst_n");
    assert!(sandbox.path("workspace/missions/my-tug.ron").exists());
}

#[test]
fn a_run_is_stopped_resumed_and_deleted_and_a_second_workbench_follows() {
    let sandbox = Sandbox::new();
    let id = sandbox.detach(&format!("solve {ENDLESS} --threads 1"));
    let (mut pty, mut other) =
        (open(&sandbox, "open latest", &[]), open(&sandbox, "open latest", &[]));
    pty.sees("x stop").press("x").sees(&format!("{id} stopped"));
    other.sees(&format!("{id} stopped")).press("r").sees(&format!("{id} running"));
    pty.sees(&format!("{id} running")).press("x").sees(&format!("{id} stopped"));
    pty.press("dy").sees("Deleted");
    other.sees("Cannot be read");
    assert!(!sandbox.file(&id, "").exists());
    pty.press("u").sees(&format!("Restored run {id}"));
    assert_eq!(sandbox.show(&id)["status"], "stopped");
}

#[test]
fn the_trace_page_follows_a_run_from_before_it_has_a_trace() {
    let sandbox = Sandbox::new();
    let mut pty = open(&sandbox, "", &[]);
    // With every core taken, the run waits until the page is open.
    let blocker = sandbox.detach(&format!("solve {ENDLESS} --threads 2"));
    sandbox.await_status(&blocker, "running");
    select_quick(&mut pty).press("s").sees("Effort").press("\r").sees("[Search]");
    pty.press("\t\t").sees("There is no trace yet");
    sandbox.run(&format!("stop {blocker}")).exits(0);
    pty.sees("The path of the answer").sees("Least time: 0.61668 d");
}

#[test]
fn a_solution_exported_here_is_imported_and_compared_there() {
    let (here, there) = (Sandbox::new(), Sandbox::new());
    here.solved(QUICK);
    there.solved(&format!("{QUICK} --set spacecraft.thrust_n=50"));
    let mut pty = open(&here, "open latest", &[]);
    pty.sees("e export").press("e\tfar.ron\r").sees("Wrote");
    pty.press("e\tfar.ron\r").sees("exists; give another name");
    fs::copy(here.path("far.ron"), there.path("far.ron")).unwrap();
    let mut pty = open(&there, "", &[]);
    pty.press("2").sees("1 of 1").press("ifar.ron\r").sees("Imported").press("  c");
    pty.sees("spacecraft.thrust_n").sees("thrust_n=50").sees("vs best");
}

#[test]
fn a_study_is_started_followed_exported_and_opened() {
    let sandbox = Sandbox::new();
    let mut pty = open(&sandbox, "", &[]);
    select_quick(&mut pty).press("vspacecraft.thrust_n=50,60\r").sees("2 converged").sees("q quit");
    assert!(String::from_utf8_lossy(&pty.received).contains("2 converged: gto-to-geo\x07\x07"));
    pty.sees("Flight time (days) by thrust_n").press("e\ttable\r").sees("Wrote");
    assert_eq!(fs::read_to_string(sandbox.path("table.csv")).unwrap().lines().count(), 3);
    pty.press("j\r").sees("-2 converged").sees("[Summary]");
}
