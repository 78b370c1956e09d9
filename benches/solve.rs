//! Solves missions with many seeds: how often the best transfer is found, and how soon.
//!
//! `cargo bench --bench solve -- --seeds 20`. `RAYON_NUM_THREADS` sets the threads.

mod common;

use apolune::{Mission, Override};
use clap::Parser;
use common::{Timed, median, peak_memory};

#[derive(Parser)]
struct Arguments {
    #[arg(default_values = ["gateway-to-llo", "llo-to-gateway", "gateway-to-leo", "leo-to-gateway"])]
    missions: Vec<String>,
    #[arg(long, default_value_t = 5)]
    seeds: u64,
    #[arg(long, default_value_t = 1)]
    first_seed: u64,
    #[arg(long)]
    set: Vec<Override>,
    /// Cargo passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments = Arguments::parse();
    for name in &arguments.missions {
        let mission = Mission::load(name)?.with(&arguments.set)?;
        let mut runs = Vec::new();
        for seed in arguments.first_seed..arguments.first_seed + arguments.seeds {
            let run =
                Timed::solve(&mission.with(&[Override::new("solver.seed", seed)])?, f64::INFINITY)?;
            println!("{name} seed {seed:<3} {run}");
            runs.push(run);
        }
        let days: Vec<f64> = runs.iter().filter(|run| run.converged()).map(Timed::days).collect();
        let best = days.iter().copied().fold(f64::INFINITY, f64::min);
        let near = days.iter().filter(|&&days| days <= 1.001 * best).count();
        println!(
            "== {name}: {} of {} converged, {near} within 0.1% of the best, {best:.5} d; median {:.5} d in {:.2} s",
            days.len(),
            runs.len(),
            median(days),
            median(runs.iter().map(|run| run.wall_s).collect()),
        );
    }
    println!("peak memory {}", peak_memory());
    Ok(())
}
