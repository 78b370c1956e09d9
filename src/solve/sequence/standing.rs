//! What passes from one solve of a sequence to the next.

use serde::{Deserialize, Serialize};

use crate::mission::{Objective, Problem};
use crate::solution::{Candidate, WarmStart};
use crate::solve::staged::Scope;

/// What a solve starts from.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::solve) struct Start {
    pub warm_starts: Vec<WarmStart>,
    pub scope: Scope,
}

impl Start {
    /// A solve that only takes up an answer.
    pub(super) fn from_answer(answer: &Candidate) -> Self {
        Self { warm_starts: vec![answer.warm_start()], scope: Scope::WarmStarts }
    }

    /// This start, for a problem whose fastest transfer is another.
    pub(super) fn without_fastest(mut self) -> Self {
        self.warm_starts.iter_mut().for_each(|start| start.fastest = None);
        self
    }
}

/// What the mission minimises, in seconds or km/s. `None` unless it is a transfer for the mission.
pub(super) fn cost(given: &Problem, candidate: &Candidate) -> Option<f64> {
    candidate.is_flyable(given).then_some(())?;
    match given.objective {
        Objective::Time => Some(candidate.decision.flight_time_s),
        Objective::Propellant(_) => Some(candidate.clone().into_solution(given)?.delta_v_km_s()),
    }
}
