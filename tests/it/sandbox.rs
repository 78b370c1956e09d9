//! A folder and a workspace for one test, and the binary run in them.

use std::fs;
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal};
use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_apolune");

/// A mission that is solved in a moment.
pub const QUICK: &str = "gto-to-geo --set solver.effort=0.2";

/// A search that goes on for longer than any test.
pub const ENDLESS: &str = "gateway-to-leo --method published --effort 100";

pub struct Sandbox {
    folder: tempfile::TempDir,
}

/// What a command left behind.
#[derive(Debug)]
pub struct Ran {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            code: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl Ran {
    pub fn of(command: &mut Command) -> Self {
        command.output().unwrap().into()
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn prints(self, text: &str) -> Self {
        assert!(self.stdout.contains(text), "no `{text}` in:\n{}", self.stdout);
        self
    }

    #[track_caller]
    pub fn complains(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "no `{text}` in:\n{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error} in {self:?}"))
    }
}

impl Sandbox {
    pub fn new() -> Self {
        Self { folder: tempfile::Builder::new().prefix("apolune é ").tempdir().unwrap() }
    }

    /// A path in the folder that commands start in. The workspace is `workspace`.
    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// A file in a run's folder.
    pub fn file(&self, run: &str, name: &str) -> PathBuf {
        self.path(&format!("workspace/runs/{run}/{name}"))
    }

    /// The content of a JSON file in a run's folder.
    pub fn stored(&self, run: &str, name: &str) -> Value {
        fs::read_to_string(self.file(run, name)).unwrap().parse().unwrap()
    }

    /// Any program, in surroundings that are the same on every machine.
    pub fn program(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        let path = format!("{}:/usr/bin:/bin", self.path("bin").display());
        command.current_dir(self.folder.path()).env_clear().env("PATH", path);
        command.env("APOLUNE_WORKSPACE", self.path("workspace")).env("APOLUNE_CORES", "2");
        command.env("LANG", "C.UTF-8").stdin(Stdio::null());
        command
    }

    /// `apolune`, with the words of `line` as its arguments.
    pub fn command(&self, line: &str) -> Command {
        let mut command = self.program(BINARY);
        command.args(line.split_whitespace());
        command
    }

    pub fn run(&self, line: &str) -> Ran {
        Ran::of(&mut self.command(line))
    }

    pub fn spawn(&self, line: &str) -> Child {
        self.command(line).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    }

    /// What a command that succeeds prints with `--json`.
    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        self.run(&format!("{line} --json")).exits(0).json()
    }

    /// The id of what a command starts with `--detach`.
    #[track_caller]
    pub fn detach(&self, line: &str) -> String {
        self.run(&format!("{line} --detach")).exits(0).stdout.trim().to_owned()
    }

    /// The id of a run that has converged.
    #[track_caller]
    pub fn solved(&self, arguments: &str) -> String {
        self.json(&format!("solve {arguments}"))["run"].as_str().unwrap().to_owned()
    }

    #[track_caller]
    pub fn show(&self, id: &str) -> Value {
        self.json(&format!("show {id}"))
    }

    #[track_caller]
    pub fn await_status(&self, id: &str, status: &str) {
        let is_there = || self.run(&format!("show {id} --json")).stdout.parse::<Value>();
        eventually(&format!("{id} is {status}"), || {
            is_there().is_ok_and(|it| it["status"] == status)
        });
    }

    /// How many steps a run has logged.
    pub fn steps(&self, run: &str) -> usize {
        let log = fs::read(self.file(run, "progress.jsonl")).unwrap_or_default();
        log.iter().filter(|&&byte| byte == b'\n').count()
    }

    /// The process that has a run, if any still does.
    pub fn worker(&self, run: &str) -> Option<u32> {
        self.show(run)["worker"]["pid"].as_u64().map(|pid| pid as u32)
    }
}

/// No worker outlives its test.
impl Drop for Sandbox {
    fn drop(&mut self) {
        let _ = self.command("stop --all").output();
    }
}

/// The process may have ended by itself just now, which the caller finds out.
pub fn send(signal: Signal, pid: u32) {
    let _ = rustix::process::kill_process(Pid::from_raw(pid as i32).unwrap(), signal);
}

pub fn finish(child: Child) -> Ran {
    child.wait_with_output().unwrap().into()
}

/// The limit only keeps a broken build from hanging.
#[track_caller]
pub fn eventually(what: &str, mut condition: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(300);
    while !condition() {
        assert!(Instant::now() < deadline, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(5));
    }
}

/// All of a run's JSON that must not depend on how it was run.
pub fn answer(run: &Value) -> Value {
    let mut answer = run.as_object().unwrap().clone();
    answer.retain(|key, _| !["run", "created_utc", "wall_time_s"].contains(&key.as_str()));
    answer.into()
}

#[track_caller]
pub fn figure(run: &Value, name: &str) -> f64 {
    run[name].as_f64().unwrap_or_else(|| panic!("no {name} in {run}"))
}

/// One field of every point of a study.
pub fn column(study: &Value, field: &str) -> Value {
    study["points"].as_array().unwrap().iter().map(|point| point[field].clone()).collect()
}

#[track_caller]
pub fn numbers(study: &Value, field: &str) -> Vec<f64> {
    serde_json::from_value(column(study, field)).unwrap_or_else(|_| panic!("{field} in {study}"))
}
