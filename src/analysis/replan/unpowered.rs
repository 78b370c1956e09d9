//! The answer to a replan that has only to coast.

use std::sync::atomic::AtomicBool;

use crate::mission::Problem;
use crate::solution::{Candidate, Solution, WarmStart};
use crate::verify::verify;

/// The warm start as it stands, if the engine is held off throughout it and it arrives all the same.
///
/// Such a flight needs no search: it burns nothing, and no powered one can end before the coast does.
/// The flight is verified as any other answer is.
pub(crate) fn unpowered_answer(problem: &Problem, start: &WarmStart) -> Option<Solution> {
    let WarmStart { decision, nodes, .. } = start;
    if problem.operations.first_coast_s < decision.flight_time_s {
        return None;
    }
    let flown = verify(problem, problem.solver.method, decision, nodes, &AtomicBool::new(false));
    let (verdict, verification) = Candidate::judged(problem, flown);
    let candidate = Candidate::unfinished(*decision);
    let candidate = Candidate { nodes: nodes.clone(), verdict, verification, ..candidate };
    candidate.into_solution(problem).filter(Solution::converged)
}
