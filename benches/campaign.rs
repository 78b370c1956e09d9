//! Solves seeded random missions with default settings, and counts those that converge.
//!
//! `cargo bench --bench campaign -- --kind everyday --count 200`. With `--against-effort 10` each
//! is also solved with that effort, to see how often the default misses a shorter transfer.

mod common;
#[path = "common/ends.rs"]
mod ends;
#[path = "common/everyday.rs"]
mod everyday;
#[path = "common/random.rs"]
mod random;

use apolune::{Mission, Override};
use clap::{Parser, ValueEnum};
use common::{Timed, median, peak_memory};

/// The share by which more effort must shorten a transfer for that to count.
const WORTHWHILE: f64 = 0.002;
/// The multiples of the least time that the missions are allowed, in turn.
const FACTORS: [f64; 5] = [1.02, 1.1, 1.3, 1.5, 2.0];

#[derive(Parser)]
struct Arguments {
    #[arg(long, value_enum, default_value_t = Kind::Gateway)]
    kind: Kind,
    #[arg(long, default_value_t = 0)]
    first: u64,
    #[arg(long, default_value_t = 200)]
    count: u64,
    #[arg(long)]
    set: Vec<Override>,
    /// Seek the least propellant, within 1.02 to 2 times the least time.
    #[arg(long, conflicts_with = "against_effort")]
    propellant: bool,
    #[arg(long)]
    against_effort: Option<f64>,
    /// Cut a solve off after this long, and count it as failed. More effort gets as much more time.
    #[arg(long, default_value_t = f64::INFINITY)]
    limit_s: f64,
    /// Print the missions instead of solving them.
    #[arg(long)]
    print: bool,
    /// Cargo passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    /// Between Gateway and an orbit.
    Gateway,
    /// Between orbits of one body.
    Everyday,
    /// Two spirals, rendezvous and periodic orbits.
    Ends,
}

impl Arguments {
    fn changes(&self, number: u64) -> Vec<Override> {
        let factor = FACTORS[number as usize % FACTORS.len()];
        let objective = self.propellant.then(|| Override::new("objective.within_factor", factor));
        objective.into_iter().chain(self.set.iter().cloned()).collect()
    }

    /// The text of a mission, and whether it has shadow once `--set` is applied.
    fn draw(&self, number: u64) -> (String, bool) {
        let (text, shadow) = match self.kind {
            Kind::Gateway => (random::mission(number), false),
            Kind::Ends => (ends::mission(number), false),
            Kind::Everyday => {
                let drawn = everyday::mission(number);
                (drawn.text, drawn.shadow)
            }
        };
        (text, shadow != self.set.contains(&Override::new("model.shadow", !shadow)))
    }
}

/// What came of one mission.
struct Trial {
    number: u64,
    shadow: bool,
    /// `None` if it gave no solution at all.
    run: Option<Timed>,
    /// Whether more effort gave a shorter transfer, if both converged.
    shortened: Option<bool>,
}

impl Trial {
    fn run(arguments: &Arguments, number: u64) -> Result<Self, apolune::MissionError> {
        let (text, shadow) = arguments.draw(number);
        let mission = Mission::from_ron(&text)?.with(&arguments.changes(number))?;
        let solve = |mission: &Mission, limit_s, label: &str| {
            let run = Timed::solve(mission, limit_s);
            match &run {
                Ok(run) => println!("{label:>3} {run}"),
                Err(error) => println!("{label:>3} {error}"),
            }
            run.ok()
        };
        let run = solve(&mission, arguments.limit_s, &number.to_string());
        let mut shortened = None;
        if let Some(effort) = arguments.against_effort
            && let Some(run) = run.as_ref().filter(|run| run.converged())
        {
            let mission = mission.with(&[Override::new("solver.effort", effort)])?;
            let longer = solve(&mission, arguments.limit_s * effort.max(1.0), "");
            if let Some(longer) = longer.filter(|longer| longer.solution.converged()) {
                let gain = 1.0 - longer.days() / run.days();
                println!("    {:.3}% shorter", 100.0 * gain);
                shortened = Some(gain > WORTHWHILE);
            }
        }
        Ok(Self { number, shadow, run, shortened })
    }
}

fn count_converged<'a>(label: &str, trials: impl Iterator<Item = &'a Trial>) {
    let (good, bad): (Vec<_>, Vec<_>) =
        trials.partition(|trial| trial.run.as_ref().is_some_and(Timed::converged));
    let failed: Vec<_> = bad.iter().map(|trial| trial.number).collect();
    println!("{label}{} of {} converged; not {failed:?}", good.len(), good.len() + bad.len());
}

fn main() -> Result<(), apolune::MissionError> {
    let arguments = Arguments::parse();
    let numbers = arguments.first..arguments.first + arguments.count;
    if arguments.print {
        numbers.for_each(|number| println!("{}", arguments.draw(number).0));
        return Ok(());
    }
    let trials: Vec<_> =
        numbers.map(|number| Trial::run(&arguments, number)).collect::<Result<_, _>>()?;

    count_converged("", trials.iter());
    if trials.iter().any(|trial| trial.shadow) {
        count_converged("with shadow, ", trials.iter().filter(|trial| trial.shadow));
    }
    let times_s: Vec<_> =
        trials.iter().filter_map(|trial| Some(trial.run.as_ref()?.wall_s)).collect();
    let slowest_s = times_s.iter().copied().fold(0.0, f64::max);
    println!(
        "median {:.2} s, slowest {slowest_s:.1} s, peak memory {}",
        median(times_s),
        peak_memory()
    );
    if arguments.against_effort.is_some() {
        let judged = trials.iter().filter(|trial| trial.shortened.is_some()).count();
        let shortened = trials.iter().filter(|trial| trial.shortened == Some(true));
        let shortened: Vec<_> = shortened.map(|trial| trial.number).collect();
        println!(
            "more effort shortened {} of {judged} by over {}%: {shortened:?}",
            shortened.len(),
            100.0 * WORTHWHILE
        );
    }
    Ok(())
}
