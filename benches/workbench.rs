//! What the workbench costs over SSH: `cargo bench --bench workbench`. It needs Linux.
//!
//! The real binary runs in a pseudo-terminal of 160x50, on a workspace of 1,000 runs of the longest
//! of the paper's transfers. A time ends when the expected text stands on the emulated screen.
#![allow(clippy::unwrap_used, reason = "a failed unwrap is a failed measurement")]

#[cfg(target_os = "linux")]
#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/it/pty.rs"]
mod pty;

fn main() -> std::process::ExitCode {
    cfg_select! {
        target_os = "linux" => { linux::measure() }
        _ => { std::process::ExitCode::SUCCESS }
    }
}

#[cfg(target_os = "linux")]
mod linux {
    use std::fs;
    use std::path::Path;
    use std::process::{Command, ExitCode};
    use std::time::{Duration, Instant};

    use crate::pty::Pty;

    const BINARY: &str = env!("CARGO_BIN_EXE_apolune");
    const MISSION: &str = "leo-to-gateway";
    const RUNS: usize = 1_000;
    const WATCHED: Duration = Duration::from_secs(10);

    pub fn measure() -> ExitCode {
        let folder = tempfile::tempdir().unwrap();
        let workspace = folder.path();
        apolune(workspace, &["solve", MISSION]);
        multiply(&workspace.join("runs"));
        // The workbench reads a folder again and again until it has been still for two seconds.
        std::thread::sleep(Duration::from_secs(3));

        let mut met = true;
        let mut row = |what: &str, value: f64, unit: &str, limit: f64| {
            let verdict = if value <= limit { "" } else { "  MISSED" };
            println!("{what:<46}{value:>8.1} {unit:<5}(limit {limit}){verdict}");
            met &= value <= limit;
        };
        let started = Instant::now();
        let mut pty = open(workspace);
        pty.sees("s solve");
        row("first frame", millis(started), "ms", 200.0);
        pty.press("2").sees(&format!("1 of {RUNS}"));
        row("until the 1,000 runs are listed", millis(started), "ms", 200.0);
        let scrolling = slowest(&mut pty, (2..200).map(|row| ("j", format!(" {row} of {RUNS}"))));
        row("slowest of 198 keys in the list", scrolling, "ms", 30.0);
        let orders = ["flight time", "propellant", "residual", "status", "progress", "mission"];
        let sorting = slowest(&mut pty, orders.map(|order| ("o", format!("Runs by {order}"))));
        row("slowest sort", sorting, "ms", 30.0);

        pty.press("\r").sees("Inertial").press("\t\t\t\t").sees("Eccentricity");
        let zooming = slowest(&mut pty, (1..=10).map(|step| ("+", format!(" x{} ", 1 << step))));
        row("slowest zoom of seven plots of 650 revolutions", zooming, "ms", 30.0);

        while pty.listen(Duration::from_secs(2)) {}
        let (bytes, cpu_percent) = watch(&mut pty);
        row("idle output", bytes, "B/s", 0.0);
        row("idle processor", cpu_percent, "%", 1.0);
        row("peak memory", peak_mb(&pty), "MB", 100.0);

        apolune(workspace, &["solve", MISSION, "--effort", "50", "--threads", "1", "--detach"]);
        let mut pty = open(workspace);
        pty.press("2").sees("running").press("\r").sees("[Search]");
        row("output while a run is live", watch(&mut pty).0 / 1e3, "kB/s", 10.0);
        apolune(workspace, &["stop", "--all"]);

        let started = Instant::now();
        pty.hang_up();
        pty.exit_code();
        row("gone after a hang-up", millis(started), "ms", 2_000.0);
        if met { ExitCode::SUCCESS } else { ExitCode::FAILURE }
    }

    fn apolune(workspace: &Path, arguments: &[&str]) {
        let output =
            Command::new(BINARY).args(arguments).arg("--workspace").arg(workspace).output();
        assert!(output.as_ref().unwrap().status.success(), "{output:?}");
    }

    fn open(workspace: &Path) -> Pty {
        let mut command = Command::new("setsid");
        command.args(["--ctty", BINARY, "--workspace"]).arg(workspace).env("LC_ALL", "C.UTF-8");
        Pty::spawn(command.env_remove("NO_COLOR"), 160, 50)
    }

    /// Copies the one run there is.
    fn multiply(runs: &Path) {
        let original = fs::read_dir(runs).unwrap().next().unwrap().unwrap().path();
        for number in 1..RUNS {
            let copy = runs.join(format!("{number:06}"));
            fs::create_dir(&copy).unwrap();
            for file in fs::read_dir(&original).unwrap().flatten() {
                fs::hard_link(file.path(), copy.join(file.file_name())).unwrap();
            }
        }
    }

    fn millis(since: Instant) -> f64 {
        since.elapsed().as_secs_f64() * 1e3
    }

    /// The longest that any of these keys took to bring up its text.
    fn slowest(pty: &mut Pty, keys: impl IntoIterator<Item = (&'static str, String)>) -> f64 {
        let time = |(key, text): (&str, String)| {
            while pty.listen(Duration::from_millis(30)) {}
            let pressed = Instant::now();
            pty.press(key).sees(&text);
            millis(pressed)
        };
        keys.into_iter().map(time).fold(0.0, f64::max)
    }

    /// Bytes a second, and the percentage of a core, with no key pressed.
    fn watch(pty: &mut Pty) -> (f64, f64) {
        let (started, bytes, cpu_s) = (Instant::now(), pty.received.len(), processor_s(pty));
        while let Some(left) = WATCHED.checked_sub(started.elapsed()) {
            pty.listen(left);
        }
        let seconds = started.elapsed().as_secs_f64();
        (
            (pty.received.len() - bytes) as f64 / seconds,
            100.0 * (processor_s(pty) - cpu_s) / seconds,
        )
    }

    fn processor_s(pty: &Pty) -> f64 {
        let threads = fs::read_dir(format!("/proc/{}/task", pty.child.id())).unwrap().flatten();
        let nanoseconds = |thread: fs::DirEntry| {
            fs::read_to_string(thread.path().join("schedstat"))
                .ok()?
                .split(' ')
                .next()?
                .parse::<f64>()
                .ok()
        };
        threads.map(|thread| nanoseconds(thread).unwrap()).sum::<f64>() / 1e9
    }

    fn peak_mb(pty: &Pty) -> f64 {
        let status = fs::read_to_string(format!("/proc/{}/status", pty.child.id())).unwrap();
        let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
        peak.trim_end_matches("kB").trim().parse::<f64>().unwrap() / 1e3
    }
}
