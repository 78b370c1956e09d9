//! Solves the missions of `suite.ron`, and judges each answer by its cost.
//!
//! `cargo bench --bench suite -- --against OTHER` also solves each with another build of apolune,
//! at the same time and on one thread each, and prints both processor times. It fails if a mission
//! does not converge, or costs over 0.1% more than its case allows.

#[path = "common/cases.rs"]
mod cases;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitCode, Output, Stdio};

use cases::{Case, Figures, Judged};
use clap::Parser;
use tempfile::TempDir;

#[derive(Parser)]
struct Arguments {
    /// Solve only the cases whose names hold one of these.
    names: Vec<String>,
    /// Another build's binary, such as one of format version 2.
    #[arg(long)]
    against: Option<PathBuf>,
    /// Solve only the cases that the tests do.
    #[arg(long)]
    quick: bool,
    /// Changes to the solver's settings, such as '(without: [recut])'. Needs `--features bench`.
    #[arg(long)]
    settings: Option<String>,
    /// Cargo passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

/// A solve in a process and a workspace of its own.
struct Solve {
    process: Child,
    _workspace: TempDir,
}

/// What came of a solve.
struct Outcome {
    /// `None` unless it converged.
    answer: Option<Judged>,
    processor_s: f64,
}

impl Solve {
    fn start(binary: &Path, case: &Case, settings: Option<&str>) -> std::io::Result<Self> {
        let workspace = TempDir::new()?;
        let process = Command::new("sh")
            // The shell's `times` prints its own processor times, and then those of its children.
            .args(["-c", r#""$@"; times"#, "sh"])
            .arg(binary)
            .args(["solve", &case.mission, "--json", "--threads", "1"])
            .args(case.set.iter().flat_map(|change| ["--set", change]))
            .env("APOLUNE_WORKSPACE", workspace.path())
            .envs(settings.map(|settings| ("APOLUNE_SETTINGS", settings)))
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()?;
        Ok(Self { process, _workspace: workspace })
    }

    fn finish(self, case: &Case) -> Result<Outcome, Box<dyn Error>> {
        let Output { stdout, stderr, .. } = self.process.wait_with_output()?;
        let output = String::from_utf8(stdout)?;
        let run =
            serde_json::Deserializer::from_str(&output).into_iter::<serde_json::Value>().next();
        let run = run.and_then(Result::ok).filter(|run| run["status"].is_string());
        let run =
            run.ok_or_else(|| format!("{}: {}", case.name, String::from_utf8_lossy(&stderr)))?;
        let converged = Some(run).filter(|run| run["status"] == "converged");
        let figures = converged.map(serde_json::from_value::<Figures>).transpose()?;
        let times = output.lines().last().unwrap_or_default().split_whitespace();
        let processor_s =
            times.map(seconds).sum::<Option<f64>>().ok_or("`times` cannot be read")?;
        Ok(Outcome { answer: figures.map(|figures| case.cost.judge(&figures)), processor_s })
    }
}

/// A time as the shell prints it, such as `1m2.5s`.
fn seconds(time: &str) -> Option<f64> {
    let (minutes, seconds) = time.strip_suffix('s')?.split_once('m')?;
    Some(60.0 * minutes.parse::<f64>().ok()? + seconds.replace(',', ".").parse::<f64>().ok()?)
}

impl std::fmt::Display for Outcome {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match &self.answer {
            Some(Judged { cost, unit, excess }) => {
                write!(f, "{cost:12.6} {unit:4} {:+8.3}%", 100.0 * excess)
            }
            None => write!(f, "{:>27}", "did not converge"),
        }?;
        write!(f, " {:7.2} s", self.processor_s)
    }
}

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let Arguments { names, against, quick, settings, .. } = Arguments::parse();
    if settings.is_some() && !cfg!(feature = "bench") {
        return Err("--settings needs a build with `--features bench`".into());
    }
    let is_named =
        |case: &Case| names.is_empty() || names.iter().any(|name| case.name.contains(name));
    let cases = cases::all()?.into_iter().filter(|case| is_named(case) && (case.quick || !quick));
    let other_heading = against.as_ref().map_or("", |_| "the other build");
    println!("{:28}{:>37}{other_heading:>39}", "", "this build: cost, excess, time");

    let (mut failed, mut times_s, mut ratios) = (Vec::new(), [0.0; 2], Vec::new());
    let (mut count, mut total_s) = (0, 0.0);
    for case in cases {
        let ours =
            Solve::start(Path::new(env!("CARGO_BIN_EXE_apolune")), &case, settings.as_deref())?;
        let theirs = against.as_ref().map(|other| Solve::start(other, &case, None)).transpose()?;
        // An older build may not know the mission.
        let (ours, theirs) = (ours.finish(&case)?, theirs.and_then(|it| it.finish(&case).ok()));
        println!(
            "{:28}{ours}  {}",
            case.name,
            theirs.as_ref().map_or(String::new(), Outcome::to_string)
        );
        (count, total_s) = (count + 1, total_s + ours.processor_s);
        if let Some(theirs) = theirs.filter(|theirs| theirs.answer.is_some()) {
            times_s = [times_s[0] + ours.processor_s, times_s[1] + theirs.processor_s];
            ratios.push(ours.processor_s / theirs.processor_s);
        }
        if !ours.answer.is_some_and(|answer| answer.passes()) {
            failed.push(case.name);
        }
    }

    println!("{} of {count} meet their costs, in {total_s:.1} s", count - failed.len());
    if !ratios.is_empty() {
        let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
        let (both, other_s, total) = (ratios.len(), times_s[1], times_s[0] / times_s[1]);
        println!(
            "the other build solves {both} in {other_s:.1} s: a ratio of {total:.3}, or {mean:.3} as a geometric mean"
        );
    }
    if failed.is_empty() {
        return Ok(ExitCode::SUCCESS);
    }
    println!("failed: {}", failed.join(", "));
    Ok(ExitCode::FAILURE)
}
