//! Solves seeded random missions with default settings, and counts those that converge.
//!
//! `cargo bench --bench campaign -- --count 200`. With `--against-effort 10` each is also solved
//! with that effort, to see how often the default misses a shorter transfer.

mod common;
#[path = "common/random.rs"]
mod random;

use apolune::{Mission, Override};
use clap::Parser;
use common::{Timed, median, peak_memory};

#[derive(Parser)]
struct Arguments {
    #[arg(long, default_value_t = 0)]
    first: u64,
    #[arg(long, default_value_t = 200)]
    count: u64,
    #[arg(long)]
    set: Vec<Override>,
    #[arg(long)]
    against_effort: Option<f64>,
    /// Print the missions instead of solving them.
    #[arg(long)]
    print: bool,
    /// Cargo passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments = Arguments::parse();
    let (mut failed, mut shortened, mut times_s) = (Vec::new(), Vec::new(), Vec::new());
    for number in arguments.first..arguments.first + arguments.count {
        let text = random::mission(number);
        if arguments.print {
            println!("{text}");
            continue;
        }
        let mission = Mission::from_ron(&text)?.with(&arguments.set)?;
        let run = Timed::solve(&mission)?;
        println!("{number:3} {run}");
        times_s.push(run.wall_s);
        failed.extend((!run.solution.converged()).then_some(number));
        if let Some(effort) = arguments.against_effort {
            let longer = Timed::solve(&mission.with(&[Override::new("solver.effort", effort)])?)?;
            let gain = 1.0 - longer.days() / run.days();
            println!("    {longer}  {:.3}% shorter", 100.0 * gain);
            shortened.extend((longer.solution.converged() && gain > 0.002).then_some(number));
        }
    }
    if !arguments.print {
        println!("{} of {} converged; not {failed:?}", times_s.len() - failed.len(), times_s.len());
        let slowest_s = times_s.iter().copied().fold(0.0, f64::max);
        println!(
            "median {:.2} s, slowest {slowest_s:.1} s, peak memory {}",
            median(times_s),
            peak_memory()
        );
    }
    if arguments.against_effort.is_some() {
        println!("more effort shortened {} by over 0.2%: {shortened:?}", shortened.len());
    }
    Ok(())
}
