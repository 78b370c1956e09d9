//! The order of a mission's solves, and the answer that they come to.

use std::sync::atomic::AtomicBool;

use serde::{Deserialize, Serialize};

use super::phase::PhaseSearch;
use super::standing::{Start, cost};
use super::steering::SteeringSolves;
use crate::mission::Problem;
use crate::nodes::SolveError;
use crate::solution::{Candidate, Cause, Verdict};

/// How far the solves for one mission have come.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::solve) struct Sequence {
    /// What the mission's solve was asked to start from, and its effort then.
    asked: Start,
    effort: f64,
    phases: Option<PhaseSearch>,
    steering: Option<SteeringSolves>,
    /// The best transfer for the mission with its cost, or else an attempt.
    best: Option<(Candidate, Option<f64>)>,
    pub is_over: bool,
}

impl Sequence {
    /// `None` if one solve will do.
    pub fn new(given: &Problem, asked: &Start) -> Option<Self> {
        let (phases, steering) =
            (PhaseSearch::new(given, asked), SteeringSolves::new(given, asked));
        (phases.is_some() || steering.is_some()).then(|| Self {
            asked: asked.clone(),
            effort: given.solver.effort,
            phases,
            steering,
            best: None,
            is_over: false,
        })
    }

    /// A new sequence that keeps this one's answer, if this is over and the mission now has more effort.
    pub fn extended(&self, given: &Problem) -> Option<(Self, Start)> {
        (self.is_over && given.solver.effort > self.effort).then_some(())?;
        let best = self.best.clone().filter(|(_, cost)| cost.is_some());
        Some((Self { best, ..Self::new(given, &self.asked)? }, self.asked.clone()))
    }

    /// The problem of the solve that is under way.
    pub fn problem(&self, given: &Problem) -> Result<Problem, SolveError> {
        let problem = self.at_its_phase(given)?;
        Ok(match &self.steering {
            Some(steering) => steering.problem(&problem),
            None => problem,
        })
    }

    fn at_its_phase(&self, given: &Problem) -> Result<Problem, SolveError> {
        match &self.phases {
            Some(phases) => Ok(given.at_phase(phases.present_deg)?),
            None => Ok(given.clone()),
        }
    }

    /// What to show for the mission. `present` gives the best of the solve that is under way.
    pub fn shown(&self, present: impl FnOnce() -> Option<Candidate>) -> Option<Candidate> {
        match self.best.clone() {
            Some((best, cost)) if self.is_over || cost.is_some() => Some(best),
            _ => {
                let latest = self.steering.as_ref().and_then(|it| it.best().cloned());
                let verdict = Verdict::failed(Cause::Unfinished, "");
                Some(Candidate {
                    verdict,
                    verification: None,
                    ..self.phased(latest.or_else(present)?)
                })
            }
        }
    }

    /// A flight of the present solve, with the phase that it was solved at.
    fn phased(&self, mut candidate: Candidate) -> Candidate {
        candidate.decision.phase_deg = self.phases.as_ref().map(|phases| phases.present_deg);
        candidate
    }

    /// Takes the answer of the solve that has ended, and turns to the next if one is needed.
    pub fn conclude(
        &mut self,
        given: &Problem,
        mut answer: Option<Candidate>,
        cancel: &AtomicBool,
    ) -> Option<Start> {
        let (problem, mut next) = (self.at_its_phase(given).ok(), None);
        if let Some((steering, problem)) = self.steering.as_mut().zip(problem.as_ref()) {
            next = steering.conclude(problem, answer, cancel);
            answer = steering.best().cloned();
        }
        let own = answer.as_ref().zip(problem).and_then(|(answer, problem)| cost(&problem, answer));
        let is_better = |(_, least): &(Candidate, Option<f64>)| match (own, *least) {
            (Some(own), least) => least.is_none_or(|least| own < least),
            (None, _) => false,
        };
        if (own.is_some() || next.is_none()) && self.best.as_ref().is_none_or(is_better) {
            self.best = answer.map(|answer| (self.phased(answer), own));
        }
        next = next.or_else(|| self.next_phase(given, own));
        self.is_over = next.is_none();
        next
    }

    fn next_phase(&mut self, given: &Problem, cost: Option<f64>) -> Option<Start> {
        let is_near_the_best = self.phases.as_mut()?.go_on(cost)?;
        let start = match self.best.as_ref().filter(|_| is_near_the_best) {
            Some((best, _)) => Start::from_answer(best).without_fastest(),
            None => self.asked.clone(),
        };
        self.steering = SteeringSolves::new(given, &start);
        Some(start)
    }
}
