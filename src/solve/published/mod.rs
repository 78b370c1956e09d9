//! The paper's method: differential evolution on a weighted residual, then Nelder-Mead.
//!
//! It accepts any root, short or long, and leaves the epoch's own condition out. A population that
//! stalls short of a root gives way to a new one.

mod residual;
mod round;
mod tracing;

use std::sync::atomic::AtomicBool;
use std::time::Instant;

use serde::{Deserialize, Serialize};

use self::residual::{EXACT, Flight, LARGE, bounds, candidate, scores, start};
use self::round::{Round, Work};
use self::tracing::Recording;
use super::progress::{
    Basis, FamilyReport, IslandReport, Position, Progress, RefinementReport, Stage,
};
use super::trace::Trace;
use crate::astro::units::TIME_S;
use crate::mission::Method;
use crate::nodes::Decision;
use crate::optimize::{Individual, stream};
use crate::solution::{Candidate, Cause, Verdict};
use crate::transfer::{Chart, Transfer};
use crate::verify::verify;

/// The residual under which a flight counts as converged.
const CONVERGED: f64 = 1e-6;
/// The generations of exact flights that all the populations have together.
const GENERATIONS: f64 = 10_000.0;
/// What a generation of rough flights counts as.
const ROUGH_GENERATION: f64 = 0.15;
/// While flights are rough, the best trial is flown exactly this often, to be reported.
const GENERATIONS_A_MEASURE: u32 = 20;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Published {
    pub evaluations: u64,
    generation: u32,
    /// The share of the generations that has been spent, at an effort of one.
    spent: f64,
    rounds: u32,
    round: Round,
    /// The best so far by the paper's own residual.
    leader: Option<Individual>,
    /// The leader once it has been judged, with the effort that had been asked for.
    outcome: Option<(Candidate, f64)>,
    trace: Recording,
}

impl Published {
    pub fn new(transfer: &Transfer, warm_starts: &[Decision]) -> Self {
        let bounds = bounds(transfer).to_vec();
        let guess = |decision: &Decision| {
            let mut guess = transfer.guess_of(decision, Chart::Plain)?;
            guess.clamp(&bounds);
            Some(guess)
        };
        Self {
            evaluations: 0,
            generation: 0,
            spent: 0.0,
            rounds: 1,
            round: Round::new(transfer, 1, warm_starts.iter().filter_map(guess).collect()),
            leader: None,
            outcome: None,
            trace: Recording::default(),
        }
    }

    /// Takes one short step; `None` once the solve is over. If cancelled, it is left spoilt.
    pub fn advance(&mut self, transfer: &Transfer, cancel: &AtomicBool) -> Option<Progress> {
        let effort = transfer.problem.solver.effort;
        self.outcome
            .take_if(|(outcome, asked)| outcome.verdict != Verdict::Converged && effort > *asked);
        if self.outcome.is_some() {
            return None;
        }
        let (may_breed, started, flown) = (self.spent < effort, Instant::now(), self.evaluations);
        let stage = match self.round.next_work(may_breed) {
            Some(work) => self.work(transfer, work, cancel),
            None if may_breed && self.leader.as_ref().is_none_or(|best| best.cost >= CONVERGED) => {
                self.rounds += 1;
                self.round = Round::new(transfer, self.rounds, Vec::new());
                self.work(transfer, Work::Breed, cancel)
            }
            None => self.judge(transfer, cancel),
        };
        // A step that has no stage was cancelled.
        let stage = stage.unwrap_or(Stage::Search);
        self.trace.add(self.rounds, stage, self.evaluations - flown, started.elapsed());
        Some(self.progress(transfer, stage))
    }

    fn work(&mut self, transfer: &Transfer, work: Work, cancel: &AtomicBool) -> Option<Stage> {
        let mut rng = stream(transfer.problem.solver.seed, 0, self.generation);
        self.evaluations += self.round.work(transfer, work, &mut rng, cancel)?;
        let (is_rough, mut best) = (self.round.flight == Flight::Rough, self.round.best()?.clone());
        if !is_rough || self.generation.is_multiple_of(GENERATIONS_A_MEASURE) {
            if is_rough {
                best.cost =
                    scores(transfer, &[&best.genes], Flight::Exact, EXACT.1, cancel)?[0].cost;
            }
            if self.leader.as_ref().is_none_or(|leader| best.cost < leader.cost) {
                self.leader = Some(best);
            }
        }
        if self.round.moves().is_some() {
            return Some(Stage::Finish);
        }
        self.generation += 1;
        self.spent += if is_rough { ROUGH_GENERATION } else { 1.0 } / GENERATIONS;
        Some(Stage::Search)
    }

    fn judge(&mut self, transfer: &Transfer, cancel: &AtomicBool) -> Option<Stage> {
        let (best, problem) = (self.leader.as_ref()?, &transfer.given);
        let mut outcome = candidate(transfer, &best.genes)?;
        let verification = verify(problem, Method::Published, &outcome.decision, &[], cancel);
        (outcome.verdict, outcome.verification) = Candidate::judged(problem, verification);
        if best.cost >= LARGE {
            outcome.verdict = Verdict::failed(Cause::NoFlight, "");
        } else if best.cost >= CONVERGED {
            let detail = format!(": {:.1e} against {CONVERGED:.0e}", best.cost);
            outcome.verdict = Verdict::failed(Cause::Residual, detail);
        }
        self.outcome = Some((outcome, problem.solver.effort));
        Some(Stage::Verify)
    }

    pub fn best(&self, transfer: &Transfer) -> Option<Candidate> {
        let judged = self.outcome.as_ref().map(|(outcome, _)| outcome.clone());
        judged.or_else(|| candidate(transfer, &self.leader.as_ref()?.genes))
    }

    pub fn trace(&self, transfer: &Transfer) -> Trace {
        let verdict = self.outcome.as_ref().map(|(outcome, _)| &outcome.verdict);
        self.trace.to_trace(self.families(transfer).first(), verdict)
    }

    pub fn families(&self, transfer: &Transfer) -> Vec<FamilyReport> {
        let report = |leader: &Individual| {
            let (start, time) = start(transfer, &leader.genes)?;
            Some(FamilyReport {
                propellant_kg: None,
                family: 0,
                epoch: start.epoch,
                flight_time_s: time * TIME_S,
                stage: if self.round.moves().is_some() { Stage::Finish } else { Stage::Search },
                residual_norm: Some(leader.cost),
                converged: self
                    .outcome
                    .as_ref()
                    .is_some_and(|(best, _)| best.verdict == Verdict::Converged),
                basis: Basis::of_attempt(Some(leader.cost)),
                decision: Some(transfer.decision(start.epoch, start.centre, &start.point, time).0),
            })
        };
        self.leader
            .as_ref()
            .filter(|leader| leader.cost < LARGE)
            .and_then(report)
            .into_iter()
            .collect()
    }

    fn progress(&self, transfer: &Transfer, stage: Stage) -> Progress {
        let best = self.families(transfer).pop();
        let (flight_time_s, residual_norm) =
            (best.map(|b| b.flight_time_s), best.and_then(|b| b.residual_norm));
        let island = IslandReport {
            island: 0,
            generation: self.generation,
            active: true,
            epoch: best.map_or(transfer.problem.window.start, |best| best.epoch),
            flight_time_s,
            spread: self.round.population.spread(),
        };
        let (moves, most_moves) = self.round.moves().unwrap_or((0, 1));
        let refinement = best.filter(|_| stage == Stage::Finish).map(|best| RefinementReport {
            family: 0,
            stage,
            revolutions: 0.0,
            iterations: moves,
            flight_time_s: best.flight_time_s,
            residual_norm: residual_norm.unwrap_or(LARGE),
            converged: residual_norm.is_some_and(|norm| norm < CONVERGED),
        });
        let fraction = match stage {
            Stage::Search => 0.8 * self.spent / transfer.problem.solver.effort,
            Stage::Verify => 1.0,
            _ => 0.8 + 0.2 * f64::from(moves) / f64::from(most_moves),
        };
        Progress {
            stage,
            fraction: fraction.min(1.0),
            evaluations: self.evaluations,
            generation: self.generation,
            flight_time_s,
            propellant_kg: None,
            residual_norm,
            position: Position {
                round: self.rounds,
                family: None,
                iteration: (stage == Stage::Finish).then_some(moves),
            },
            basis: if residual_norm.is_some_and(|norm| norm < CONVERGED) {
                Basis::Transfer
            } else {
                Basis::Estimate
            },
            islands: (stage == Stage::Search).then_some(island).into_iter().collect(),
            refinements: refinement.into_iter().collect(),
            entrants: Vec::new(),
        }
    }
}
