//! What an analysis sees of a study's points, and what it may ask for.

use super::case::Case;
use super::error::AnalysisError;
use crate::mission::{Definition, Grid};
use crate::solution::{Solution, WarmStart};

/// The most points of a front or a margin.
pub(crate) const MAX_POINTS: usize = 1_000;

/// A study as it stands.
#[derive(Clone, Copy)]
pub(crate) struct Points<'a> {
    /// The mission that each point changes.
    pub mission: &'a Definition,
    pub grid: &'a Grid,
    /// The warm starts that the whole study was given.
    pub warm_starts: &'a [WarmStart],
    /// The standing of the point with this index.
    pub standing: &'a dyn Fn(usize) -> Standing,
    /// The trials of a sizing that have ended, in order.
    pub trials: &'a dyn Fn() -> Vec<Trial>,
}

/// One value that a sizing has tried.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Trial {
    pub value: f64,
    /// Whether its solve searched in full, beside starting from a neighbour.
    pub was_searched: bool,
    pub finding: Finding,
}

/// How a mission's answer stands to the term of a sizing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Finding {
    NoTransfer,
    /// The term only asks for a transfer, and this one has what it asks or not.
    Transfer {
        holds: bool,
    },
    /// The term's figure is this far past its limit, and so holds at zero or less.
    Excess(f64),
}

impl Finding {
    pub fn holds(self) -> bool {
        match self {
            Self::NoTransfer => false,
            Self::Transfer { holds } => holds,
            Self::Excess(excess) => excess <= 0.0,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Standing {
    /// The point has not begun, or is being solved.
    Pending,
    /// The point's solve was cut short, or found no flight at all.
    Unanswered,
    /// The point's solve ran to the end. The best that it found need not have converged.
    Finished(Box<Solution>),
}

/// What to do about a point that has not been solved yet.
#[derive(Debug)]
pub(crate) enum Next {
    Solve(Box<Case>),
    /// The point starts from another that has not ended.
    Wait,
    /// The point has nothing to solve.
    Skip,
}

impl From<Case> for Next {
    fn from(case: Case) -> Self {
        Self::Solve(case.into())
    }
}

impl Points<'_> {
    /// The best that a point's finished solve found.
    pub(super) fn best(&self, index: usize) -> Option<Solution> {
        match (self.standing)(index) {
            Standing::Finished(solution) => Some(*solution),
            Standing::Pending | Standing::Unanswered => None,
        }
    }
}

/// Refuses a `kind` of study with fewer than `least` points, or too many.
pub(super) fn check_count(kind: &str, points: usize, least: usize) -> Result<(), AnalysisError> {
    if (least..=MAX_POINTS).contains(&points) {
        return Ok(());
    }
    let cause = format!("a {kind} cannot have {points} points; give {least} to {MAX_POINTS}");
    Err(AnalysisError::Refused(cause))
}
