//! What the solver's benchmarks share.

use std::ops::ControlFlow;
use std::time::Instant;

use apolune::{Mission, Solution, Stage};

/// One solve, from a mission to its verified answer.
pub struct Timed {
    pub solution: Solution,
    pub wall_s: f64,
    pub search_s: f64,
    pub flights: u64,
}

impl Timed {
    pub fn solve(mission: &Mission) -> Result<Self, apolune::Error> {
        let started = Instant::now();
        let (mut last, mut search_s, mut flights) = (started, 0.0, 0);
        let solution = mission.solve(|progress| {
            if progress.stage == Stage::Search {
                search_s += last.elapsed().as_secs_f64();
            }
            (last, flights) = (Instant::now(), progress.evaluations);
            ControlFlow::Continue(())
        })?;
        Ok(Self { solution, wall_s: started.elapsed().as_secs_f64(), search_s, flights })
    }

    pub fn days(&self) -> f64 {
        self.solution.flight_time_s() / 86_400.0
    }
}

impl std::fmt::Display for Timed {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { solution, wall_s, search_s, flights } = self;
        write!(
            f,
            "{:11.6} d  {wall_s:5.2} s ({search_s:.2} searching)  {flights:7} flights  ",
            self.days()
        )?;
        write!(
            f,
            "residual {:.0e}  {}",
            solution.residual_norm(),
            solution.failure().unwrap_or("converged")
        )
    }
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}

/// The most memory that this process has held, where Linux tells.
pub fn peak_memory() -> String {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kilobytes = status.lines().find_map(|line| {
        line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse::<u64>().ok()
    });
    kilobytes.map_or("unknown".into(), |kilobytes| format!("{} MB", kilobytes / 1000))
}
