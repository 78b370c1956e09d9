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
    /// Whether the search was broken off for taking too long.
    pub cut_off: bool,
}

impl Timed {
    /// The limit is heeded between the steps of the search.
    pub fn solve(mission: &Mission, limit_s: f64) -> Result<Self, apolune::Error> {
        let started = Instant::now();
        let (mut last, mut search_s, mut flights, mut cut_off) = (started, 0.0, 0, false);
        let solution = mission.solve(|progress| {
            if progress.stage == Stage::Search {
                search_s += last.elapsed().as_secs_f64();
            }
            (last, flights) = (Instant::now(), progress.evaluations);
            cut_off = started.elapsed().as_secs_f64() > limit_s;
            if cut_off { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })?;
        Ok(Self { solution, wall_s: started.elapsed().as_secs_f64(), search_s, flights, cut_off })
    }

    pub fn converged(&self) -> bool {
        self.solution.converged() && !self.cut_off
    }

    pub fn days(&self) -> f64 {
        self.solution.flight_time_s() / 86_400.0
    }
}

impl std::fmt::Display for Timed {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { solution, wall_s, search_s, flights, cut_off } = self;
        write!(
            f,
            "{:11.6} d  {:9.6} km/s  {wall_s:5.2} s ({search_s:.2} searching)  {flights:7} flights  ",
            self.days(),
            solution.delta_v_km_s()
        )?;
        write!(
            f,
            "residual {:.0e}  {}",
            solution.residual_norm(),
            if *cut_off { "cut off" } else { solution.failure().unwrap_or("converged") }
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
