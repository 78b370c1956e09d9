//! Solving a mission from another program.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};

use super::progress::Progress;
use super::solver::{Advance, Solver};
use crate::mission::Mission;
use crate::nodes::SolveError;
use crate::pulse::with_pulse;
use crate::solution::{Solution, Trajectory};

/// Why a mission gave no solution at all, or a solution no trajectory.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(pub(super) SolveError);

impl Mission {
    /// Searches for the best transfer, on the current rayon pool.
    ///
    /// `on_progress` hears of every step, and of the last one again while the next takes long.
    /// It may break off the search. The result is the best
    /// found either way: ask it whether it [converged](Solution::converged).
    pub fn solve(
        &self,
        mut on_progress: impl FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<Solution, Error> {
        let mut solver = Solver::new(self.problem(), &[]).map_err(Error)?;
        let (cancel, mut last) = (AtomicBool::new(false), None::<Progress>);
        let mut report = |progress: &Progress| {
            if !cancel.load(Ordering::Relaxed) && on_progress(progress).is_break() {
                cancel.store(true, Ordering::Relaxed);
            }
        };
        while !cancel.load(Ordering::Relaxed)
            && let Advance::Progress(progress) =
                with_pulse(None, || solver.advance(&cancel), || last.iter().for_each(&mut report))
        {
            report(&progress);
            last = Some(progress.standing());
        }
        let reason = "no flight could leave the fixed end";
        solver.best().ok_or(Error(SolveError::Flight { after_days: 0.0, reason }))
    }

    /// Flies one of this mission's solutions, so that it can be sampled.
    pub fn trajectory(&self, solution: &Solution) -> Result<Trajectory, Error> {
        Trajectory::fly(self.problem(), &solution.decision, &solution.nodes).map_err(Error)
    }
}
