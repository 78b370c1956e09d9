//! The solver as a state machine that can be stopped, saved and resumed between steps.

use std::sync::atomic::AtomicBool;

use serde::{Deserialize, Serialize};

use super::course::Course;
use super::published::Published;
use super::staged::Staged;
use super::{Decision, FamilyReport, Progress, Solution, Verdict};
use crate::ephemeris::EphemerisError;
use crate::mission::{Method, Problem};

#[derive(Debug, thiserror::Error)]
pub(crate) enum SolveError {
    #[error(transparent)]
    Ephemeris(#[from] EphemerisError),
    #[error("the flight breaks off after {after_days:.3} days: {reason}")]
    Flight { after_days: f64, reason: &'static str },
    #[error("the checkpoint belongs to another mission or method")]
    ForeignCheckpoint,
    #[error("cancelled")]
    Cancelled,
}

/// All that a solver needs to carry on. It survives a round trip through JSON bit for bit.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Checkpoint(Search);

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Search {
    Staged(Box<Staged>),
    Published(Box<Published>),
}

/// What came of one step.
#[derive(Debug)]
pub(crate) enum Advance {
    Progress(Progress),
    /// The step was dropped, and the solver is as it was before it.
    Cancelled,
    Finished,
}

/// Works on the current rayon pool; the answer does not depend on its size.
pub(crate) struct Solver {
    course: Course,
    checkpoint: Checkpoint,
    /// The figures of the last decision to be verified, which were worked out meanwhile.
    figures: Option<Solution>,
}

impl Solver {
    /// Any `warm_starts` are refined beside the families of the full search, so they can only help.
    pub fn new(problem: &Problem, warm_starts: &[Decision]) -> Result<Self, SolveError> {
        let course = Course::new(problem)?;
        let search = match problem.solver.method {
            Method::Staged => Search::Staged(Staged::new(warm_starts).into()),
            Method::Published => Search::Published(Published::new(&course, warm_starts).into()),
        };
        Ok(Self { course, checkpoint: Checkpoint(search), figures: None })
    }

    /// Carries on. If the problem's effort has grown, a finished search is extended.
    pub fn resume(problem: &Problem, checkpoint: Checkpoint) -> Result<Self, SolveError> {
        match (&checkpoint.0, problem.solver.method) {
            (Search::Staged(_), Method::Staged) | (Search::Published(_), Method::Published) => {
                Ok(Self { course: Course::new(problem)?, checkpoint, figures: None })
            }
            _ => Err(SolveError::ForeignCheckpoint),
        }
    }

    /// Takes one step, from milliseconds to seconds long. It heeds `cancel` within 0.1 s.
    pub fn advance(&mut self, cancel: &AtomicBool) -> Advance {
        let mut search = self.checkpoint.0.clone();
        let (course, problem) = (&self.course, &self.course.problem);
        let advance = match &mut search {
            Search::Staged(staged) => {
                let next = staged.next_to_verify(course);
                let figures = || next?.into_solution(problem, Method::Staged);
                let (advance, figures) = rayon::join(|| staged.advance(course, cancel), figures);
                self.figures = figures.or(self.figures.take());
                advance
            }
            Search::Published(published) => published.advance(course, cancel),
        };
        if !matches!(advance, Advance::Cancelled) {
            self.checkpoint.0 = search;
        }
        advance
    }

    pub fn checkpoint(&self) -> &Checkpoint {
        &self.checkpoint
    }

    pub fn evaluations(&self) -> u64 {
        match &self.checkpoint.0 {
            Search::Staged(staged) => staged.evaluations(),
            Search::Published(published) => published.evaluations(),
        }
    }

    /// The best so far, converged or not; `None` only before the first step or if nothing flew.
    /// It may cost one flight, up to 0.2 s.
    pub fn best(&self) -> Option<Solution> {
        let candidate = match &self.checkpoint.0 {
            Search::Staged(staged) => staged.best(&self.course),
            Search::Published(published) => published.best(&self.course),
        };
        let problem = &self.course.problem;
        let mut candidate = candidate?;
        if let Verdict::Unconverged(reason) = &mut candidate.verdict
            && candidate.verification.is_none()
            && self.course.lacks_propellant()
        {
            *reason = format!(
                "the propellant runs out before the {:.2} km/s or so that this needs",
                problem.rough_delta_v_km_s()
            );
        }
        match self.figures.as_ref().filter(|known| known.decision == candidate.decision) {
            Some(known) => Some(Solution {
                verdict: candidate.verdict,
                verification: candidate.verification,
                ..known.clone()
            }),
            None => candidate.into_solution(problem, problem.solver.method),
        }
    }

    /// Best first.
    pub fn families(&self) -> Vec<FamilyReport> {
        match &self.checkpoint.0 {
            Search::Staged(staged) => staged.families(&self.course),
            Search::Published(published) => published.families(&self.course),
        }
    }
}
