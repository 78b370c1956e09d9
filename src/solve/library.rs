//! Solving a mission from another program.

use std::ops::ControlFlow;
use std::sync::atomic::AtomicBool;

use super::error::SolveError;
use super::progress::Progress;
use super::solution::Solution;
use super::solver::{Advance, Solver};
use super::trajectory::Trajectory;
use crate::mission::Mission;

/// Why a mission gave no solution at all, or a solution no trajectory.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(pub(super) SolveError);

impl Mission {
    /// Searches for the shortest transfer, on the current rayon pool.
    ///
    /// `on_progress` hears of every step, and may break off the search. The result is the best
    /// found either way: ask it whether it [converged](Solution::converged).
    pub fn solve(
        &self,
        mut on_progress: impl FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<Solution, Error> {
        let mut solver = Solver::new(self.problem(), &[]).map_err(Error)?;
        let never = AtomicBool::new(false);
        while let Advance::Progress(progress) = solver.advance(&never)
            && on_progress(&progress).is_continue()
        {}
        let reason = "no flight could leave the fixed end";
        solver.best().ok_or(Error(SolveError::Flight { after_days: 0.0, reason }))
    }

    /// Flies one of this mission's solutions, so that it can be sampled.
    pub fn trajectory(&self, solution: &Solution) -> Result<Trajectory, Error> {
        Trajectory::fly(self.problem(), &solution.decision, &solution.nodes).map_err(Error)
    }
}
