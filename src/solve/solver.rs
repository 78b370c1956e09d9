//! The solver as a state machine that can be stopped, saved and resumed between steps.

use std::sync::atomic::{AtomicBool, Ordering};

use serde::{Deserialize, Serialize};

use super::context::Context;
use super::on_target;
use super::progress::{FamilyReport, Progress};
use super::published::Published;
use super::sequence::{Sequence, Start};
use super::settings::Settings;
use super::staged::{Scope, Staged};
use super::trace::Trace;
use crate::mission::{Method, Problem};
use crate::nodes::SolveError;
use crate::solution::{Candidate, Cause, Solution, Verdict, WarmStart};
use crate::transfer::Transfer;

/// Raise it with any release that changes the shape or the meaning of a [`Checkpoint`]. A run whose
/// checkpoint has another version begins its search again.
pub(crate) const CHECKPOINT_VERSION: u32 = 2;

/// All that a solver needs to carry on. It survives a round trip through JSON bit for bit.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Checkpoint {
    #[serde(flatten)]
    search: Search,
    /// Present if the search is one of several solves.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    sequence: Option<Box<Sequence>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Search {
    Staged(Box<Staged>),
    Published(Box<Published>),
    /// A solve for the [likely orbit](Transfer::to_likely_orbit) of a range. Its answer and these
    /// others then start the solve for the range itself.
    Preliminary(Box<Staged>, Vec<WarmStart>),
}

impl Search {
    fn evaluations(&self) -> u64 {
        match self {
            Self::Staged(staged) | Self::Preliminary(staged, _) => staged.evaluations,
            Self::Published(published) => published.evaluations,
        }
    }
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
    /// The mission's problem. It differs from the transfer's within a sequence.
    given: Problem,
    transfer: Transfer,
    /// The transfer of a preliminary search, while that lasts.
    preliminary: Option<Transfer>,
    pub(super) settings: Settings,
    checkpoint: Checkpoint,
    /// The answer, if it needs no search.
    on_target: Option<Candidate>,
}

impl Solver {
    /// Any `warm_starts` are refined beside the families of the full search, so they can only help.
    pub fn new(problem: &Problem, warm_starts: &[WarmStart]) -> Result<Self, SolveError> {
        Self::within(problem, warm_starts, Scope::Everywhere)
    }

    /// A solver that looks for families within this scope. The paper's method always searches.
    pub fn within(
        given: &Problem,
        warm_starts: &[WarmStart],
        scope: Scope,
    ) -> Result<Self, SolveError> {
        let start = Start { warm_starts: warm_starts.to_vec(), scope };
        Self::begin(given, Sequence::new(given, &start).map(Box::new), start)
    }

    /// Begins the mission's one search, or that of the sequence's present solve.
    fn begin(
        given: &Problem,
        sequence: Option<Box<Sequence>>,
        Start { warm_starts, scope }: Start,
    ) -> Result<Self, SolveError> {
        let problem = &present_problem(given, sequence.as_deref())?;
        let transfer = Transfer::new(problem)?;
        let decisions = Vec::from_iter(warm_starts.iter().map(|start| start.decision));
        let searches = scope == Scope::Everywhere || warm_starts.is_empty();
        let preliminary =
            searches.then(|| Transfer::to_likely_orbit(problem)).transpose()?.flatten();
        let search = match problem.solver.method {
            _ if preliminary.is_some() => {
                Search::Preliminary(Staged::new(&[], Scope::Everywhere).into(), warm_starts)
            }
            Method::Staged => Search::Staged(Staged::new(&warm_starts, scope).into()),
            Method::Published => Search::Published(Published::new(&transfer, &decisions).into()),
        };
        Ok(Self { preliminary, ..Self::at(given, transfer, Checkpoint { search, sequence }) })
    }

    fn at(given: &Problem, transfer: Transfer, checkpoint: Checkpoint) -> Self {
        let on_target = given.free_phase.is_none().then(|| on_target::answer(given)).flatten();
        let settings = Settings::of_this_build();
        Self { given: given.clone(), transfer, preliminary: None, settings, checkpoint, on_target }
    }

    /// Carries on. If the problem's effort has grown, a finished search is extended.
    pub fn resume(given: &Problem, checkpoint: Checkpoint) -> Result<Self, SolveError> {
        let sequence = checkpoint.sequence.as_deref();
        if let Some((sequence, start)) = sequence.and_then(|it| it.extended(given)) {
            let solver = Self::begin(given, Some(sequence.into()), start)?;
            return Ok(solver.counting_from(checkpoint.search.evaluations()));
        }
        let problem = &present_problem(given, sequence)?;
        match (&checkpoint.search, problem.solver.method) {
            (Search::Staged(_), Method::Staged) | (Search::Published(_), Method::Published) => {
                Ok(Self::at(given, Transfer::new(problem)?, checkpoint))
            }
            (Search::Preliminary(..), Method::Staged) => {
                let preliminary =
                    Transfer::to_likely_orbit(problem)?.ok_or(SolveError::ForeignCheckpoint)?;
                Ok(Self {
                    preliminary: Some(preliminary),
                    ..Self::at(given, Transfer::new(problem)?, checkpoint)
                })
            }
            _ => Err(SolveError::ForeignCheckpoint),
        }
    }

    /// Takes one step, which as a rule lasts well under a second. It heeds `cancel` within 0.1 s.
    pub fn advance(&mut self, cancel: &AtomicBool) -> Advance {
        if self.on_target.is_some()
            || self.checkpoint.sequence.as_ref().is_some_and(|it| it.is_over)
        {
            return Advance::Finished;
        }
        let mut search = self.checkpoint.search.clone();
        let progress = match &mut search {
            Search::Staged(staged) | Search::Preliminary(staged, _) => {
                let (transfer, settings) = (self.solved(), &self.settings);
                let (flights, recorder) = &Default::default();
                staged.advance(Context { transfer, settings, cancel, flights, recorder })
            }
            Search::Published(published) => published.advance(&self.transfer, cancel),
        };
        match progress {
            None if let Search::Preliminary(staged, others) = search => {
                self.end_preliminary(&staged, others);
                self.advance(cancel)
            }
            None => self.go_on_in_sequence(cancel),
            Some(_) if cancel.load(Ordering::Relaxed) => Advance::Cancelled,
            Some(progress) => {
                self.checkpoint.search = search;
                Advance::Progress(progress)
            }
        }
    }

    /// Takes a step of the solve that follows one which has ended, if any does.
    fn go_on_in_sequence(&mut self, cancel: &AtomicBool) -> Advance {
        let Some(mut sequence) = self.checkpoint.sequence.clone() else { return Advance::Finished };
        let mut start = sequence.conclude(&self.given, self.candidate(), cancel);
        while let Some(own) = start {
            if cancel.load(Ordering::Relaxed) {
                return Advance::Cancelled;
            }
            // A longer flight may run past the end of a kernel, and a phase may have no path.
            let Ok(next) = Self::begin(&self.given, Some(sequence.clone()), own) else {
                start = sequence.conclude(&self.given, None, cancel);
                continue;
            };
            *self = next.counting_from(self.evaluations());
            return self.advance(cancel);
        }
        self.checkpoint.sequence = Some(sequence);
        Advance::Finished
    }

    fn counting_from(mut self, evaluations: u64) -> Self {
        if let Search::Staged(staged) | Search::Preliminary(staged, _) = &mut self.checkpoint.search
        {
            staged.evaluations = evaluations;
        }
        self
    }

    /// The transfer that is being solved just now.
    fn solved(&self) -> &Transfer {
        self.preliminary.as_ref().unwrap_or(&self.transfer)
    }

    fn end_preliminary(&mut self, ended: &Staged, mut warm_starts: Vec<WarmStart>) {
        let answer = self.candidate().filter(|it| it.is_flyable(&self.transfer.given));
        let scope = if answer.is_some() { Scope::WarmStarts } else { Scope::Everywhere };
        warm_starts.extend(answer.as_ref().map(Candidate::warm_start));
        let mut staged = Staged::new(&warm_starts, scope);
        staged.evaluations = ended.evaluations;
        (self.preliminary, self.checkpoint.search) = (None, Search::Staged(staged.into()));
    }

    pub fn checkpoint(&self) -> &Checkpoint {
        &self.checkpoint
    }

    pub fn evaluations(&self) -> u64 {
        self.checkpoint.search.evaluations()
    }

    /// The best so far, converged or not; `None` only before the first step or if nothing flew.
    /// It may cost one flight, up to 0.2 s.
    pub fn best(&self) -> Option<Solution> {
        let candidate = match (&self.on_target, &self.checkpoint.sequence) {
            (Some(answer), _) => Some(answer.clone()),
            (None, Some(sequence)) => sequence.shown(|| self.candidate()),
            (None, None) => self.candidate(),
        };
        candidate?.into_solution(&self.given)
    }

    /// The best of the present search.
    fn candidate(&self) -> Option<Candidate> {
        let mut candidate = match &self.checkpoint.search {
            Search::Staged(staged) | Search::Preliminary(staged, _) => {
                self.aside(|context| staged.best(context))
            }
            Search::Published(published) => published.best(&self.transfer),
        }?;
        let problem = &self.transfer.given;
        if self.preliminary.is_some() && candidate.verdict == Verdict::Converged {
            candidate.verdict = Verdict::failed(Cause::NotShownMinimal, "");
        }
        if candidate.verification.is_none() && self.transfer.lacks_propellant() {
            let needed = format!(
                " before the {:.2} km/s or so that this needs",
                problem.rough_delta_v_km_s()
            );
            candidate.verdict = Verdict::failed(Cause::Propellant, needed);
        }
        Some(candidate)
    }

    /// The distinct families, best first.
    pub fn families(&self) -> Vec<FamilyReport> {
        match &self.checkpoint.search {
            Search::Staged(staged) | Search::Preliminary(staged, _) => {
                self.aside(|context| staged.families(context))
            }
            Search::Published(published) => published.families(&self.transfer),
        }
    }

    /// Which path the solve has taken so far, and where its time has gone.
    pub fn trace(&self) -> Trace {
        match &self.checkpoint.search {
            Search::Staged(staged) | Search::Preliminary(staged, _) => {
                self.aside(|context| staged.trace(context))
            }
            Search::Published(published) => published.trace(&self.transfer),
        }
    }

    fn aside<T>(&self, work: impl FnOnce(Context) -> T) -> T {
        Context::aside(self.solved(), &self.settings, work)
    }
}

fn present_problem(given: &Problem, sequence: Option<&Sequence>) -> Result<Problem, SolveError> {
    sequence.map_or_else(|| Ok(given.clone()), |sequence| sequence.problem(given))
}
