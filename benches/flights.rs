//! Whole trajectories a second on one core, with the accuracy that each tolerance gives.
//!
//! `cargo bench --features bench --bench flights`

use std::ops::ControlFlow;

use apolune::Mission;
use apolune::bench::{Flights, flights};
use clap::Parser;

/// The misses that the peer benchmark allows both sides.
const P_KM: f64 = 0.01;
const E: f64 = 1e-6;

#[derive(Parser)]
struct Arguments {
    #[arg(default_values = ["gateway-to-llo", "gateway-to-leo"])]
    missions: Vec<String>,
    /// Print only the fastest flights that are accurate enough, as lines of JSON.
    #[arg(long)]
    json: bool,
    /// Cargo passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments = Arguments::parse();
    let one_core = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    for name in &arguments.missions {
        let mission = Mission::load(name)?;
        let solution = mission.solve(|_| ControlFlow::Continue(()))?;
        for (lanes, count) in [("vector", 64), ("scalar", 4)] {
            let mut accurate = Vec::new();
            for tolerance in (8..=24).map(|i| 10_f64.powf(-0.5 * f64::from(i))) {
                let fly = || {
                    one_core.install(|| {
                        flights(&mission, &solution, lanes == "vector", tolerance, count)
                    })
                };
                let tries = [fly()?, fly()?, fly()?];
                let per_s = tries.iter().map(|flights| flights.per_s).fold(0.0, f64::max);
                let Flights { p_error_km, e_error, .. } = tries[0];
                if !arguments.json {
                    println!(
                        "{name} {lanes} tolerance {tolerance:.0e}: {per_s:7.0}/s, p {p_error_km:.0e} km, e {e_error:.0e}"
                    );
                }
                // A looser tolerance that is accurate by luck does not count.
                if p_error_km > P_KM || e_error > E {
                    accurate.clear();
                } else {
                    accurate.push(Flights { per_s, ..tries[0] });
                }
            }
            if let Some(Flights { per_s, p_error_km, e_error }) =
                accurate.first().filter(|_| arguments.json)
            {
                let line = serde_json::json!({
                    "mission": name, "lanes": lanes, "trajectories_per_s": per_s,
                    "p_error_km": p_error_km, "e_error": e_error,
                });
                println!("{line}");
            }
        }
    }
    Ok(())
}
