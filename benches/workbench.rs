//! What the workbench costs over SSH: `cargo bench --bench workbench`. It needs Linux.
//!
//! The real binary runs in a pseudo-terminal of 160x50, on a workspace of 10,000 runs of the longest
//! of the paper's transfers. A time ends when the expected text stands on the emulated screen.
//! A key's processor time is given too, since on a busy machine only that means anything.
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
    use std::path::{Path, PathBuf};
    use std::process::{Command, ExitCode};
    use std::time::{Duration, Instant};

    use crate::pty::Pty;

    const BINARY: &str = env!("CARGO_BIN_EXE_apolune");
    const MISSION: &str = "leo-to-gateway";
    const RUNS: usize = 10_000;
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
        row("until the 10,000 runs are listed", millis(started), "ms", 2_000.0);
        // Their missions are read after that, and until then a filter on them passes nothing.
        pty.press("/thrust_n>1").sees("filter: thrust_n>1").press("\x1b").sees("? help");
        row("until their missions are read", millis(started), "ms", 10_000.0);
        let scrolling = slowest(&mut pty, (2..200).map(|row| ("j", format!(" {row} of {RUNS}"))));
        row("slowest of 198 keys in the list", scrolling, "ms", 30.0);
        // From the menu, each is the next after the last.
        let orders = ["days", "kg", "dv", "revs", "residual", "departure", "arrival", "status"];
        let sorting = slowest(&mut pty, orders.map(|order| ("oj\r", format!("Runs, by {order} "))));
        row("slowest sort, with its menu", sorting, "ms", 50.0);
        const FILTER: &str = "conv thrust_n>7 days<200 started>2020";
        pty.press("/").sees("Filter:");
        let typed = (1..=FILTER.len()).filter(|&end| !FILTER[..end].ends_with(' '));
        let keys = typed.scan(0, |start, end| {
            Some((
                &FILTER[std::mem::replace(start, end)..end],
                format!("Filter: {}", &FILTER[..end]),
            ))
        });
        row("slowest key of a filter", slowest(&mut pty, keys), "ms", 50.0);
        pty.press("\r").sees("? help");
        let marks = [
            ("*", format!("{RUNS} marked")),
            ("d", "to the trash?".into()),
            ("n", "U unmark".into()),
            ("U", "Enter open".into()),
        ];
        row("slowest key with every run marked", slowest(&mut pty, marks), "ms", 50.0);

        pty.press("\r").sees("Inertial").press("\t\t\t\t\t").sees("Eccentricity");
        let zooming = slowest(&mut pty, (1..=10).map(|step| ("+", format!(" x{} ", 1 << step))));
        row("slowest zoom of ten plots of 650 revolutions", zooming, "ms", 30.0);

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

    /// The longest that any of these keys took to bring up its text, by the clock.
    fn slowest(pty: &mut Pty, keys: impl IntoIterator<Item = (&'static str, String)>) -> f64 {
        let main_thread = PathBuf::from(format!("/proc/{0}/task/{0}", pty.child.id()));
        let (mut clock_ms, mut processor_ms) = (0.0_f64, 0.0_f64);
        for (key, text) in keys {
            while pty.listen(Duration::from_millis(30)) {}
            let (pressed, before_s) = (Instant::now(), thread_s(&main_thread));
            pty.press(key).sees(&text);
            clock_ms = clock_ms.max(millis(pressed));
            // The count is brought up to date when the thread sleeps.
            while pty.listen(Duration::from_millis(10)) {}
            processor_ms = processor_ms.max(1e3 * (thread_s(&main_thread) - before_s));
        }
        println!("{:<46}{processor_ms:>8.1} ms", "processor time of the next row");
        clock_ms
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
        threads.map(|thread| thread_s(&thread.path())).sum()
    }

    fn thread_s(thread: &Path) -> f64 {
        let counts = fs::read_to_string(thread.join("schedstat")).unwrap();
        counts.split(' ').next().unwrap().parse::<f64>().unwrap() / 1e9
    }

    fn peak_mb(pty: &Pty) -> f64 {
        let status = fs::read_to_string(format!("/proc/{}/status", pty.child.id())).unwrap();
        let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
        peak.trim_end_matches("kB").trim().parse::<f64>().unwrap() / 1e3
    }
}
