//! The paper's method: differential evolution on a weighted residual, then Nelder-Mead.
//!
//! It accepts any root, short or long, and leaves the epoch's own condition out. A population that
//! stalls short of a root gives way to a new one.

mod residual;

use std::sync::atomic::AtomicBool;

use serde::{Deserialize, Serialize};

use self::residual::{Asker, FAR_OFF, FINE, LARGE, ROUGH, bounds, candidate, costs, start};
use super::answer::Candidate;
use super::guess::{Chart, Guess, Unknown};
use super::progress::{
    Basis, FamilyReport, IslandReport, Position, Progress, RefinementReport, Stage,
};
use super::transfer::Transfer;
use super::verdict::{Cause, Verdict};
use crate::astro::units::TIME_S;
use crate::mission::Method;
use crate::nodes::Decision;
use crate::optimize::{Individual, Population, Simplex, Strategy, WORST, stream};
use crate::verify::verify;

/// The residual under which it counts as converged.
const CONVERGED: f64 = 1e-6;
/// Differential evolution hands over at the first residual, or under the second once it stalls.
const HANDED_OVER: (f64, f64) = (5e-7, 3e-4);
/// It has stalled when so many generations have not lowered the residual by a fifth.
const STALL: u32 = 150;
/// Those of all the populations together.
const GENERATIONS: f64 = 10_000.0;
const POPULATION: usize = 96;
/// Nelder-Mead starts afresh around its best point after this many moves, up to so many times.
const MOVES: u32 = 600;
const RESTARTS: u32 = 3;
const MOVES_A_STEP: u32 = 10;
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Published {
    pub evaluations: u64,
    generation: u32,
    /// The populations so far.
    round: u32,
    /// The last generation that lowered this population's residual by a fifth, and what to.
    last_gain: (u32, f64),
    population: Population,
    /// Challengers to the first generation.
    warm_starts: Vec<Guess>,
    refinement: Option<Refinement>,
    /// The best of the earlier populations.
    earlier: Option<Individual>,
    /// Once it has been judged, with the effort that had been asked for.
    outcome: Option<(Candidate, f64)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Refinement {
    simplex: Simplex,
    moves: u32,
    starts: u32,
}

fn population(transfer: &Transfer) -> Population {
    let size = transfer.problem.solver.population.unwrap_or(POPULATION);
    Population::new(Strategy::Oblique, bounds(transfer), size)
}

impl Published {
    pub fn new(transfer: &Transfer, warm_starts: &[Decision]) -> Self {
        let bounds = bounds(transfer);
        let guess = |decision: &Decision| {
            let mut guess = transfer.guess_of(decision, Chart::Plain)?;
            guess.clamp(&bounds);
            Some(guess)
        };
        Self {
            evaluations: 0,
            generation: 0,
            round: 1,
            last_gain: (0, WORST),
            warm_starts: warm_starts.iter().filter_map(guess).collect(),
            population: population(transfer),
            refinement: None,
            earlier: None,
            outcome: None,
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
        let cost = self.current().map_or(WORST, |best| best.cost);
        let spent = f64::from(self.generation) >= GENERATIONS * effort;
        let stalled = spent || self.generation - self.last_gain.0 >= STALL;
        let stuck =
            |r: &Refinement| r.moves >= MOVES || r.simplex.spread() < 1e-4 * r.simplex.best().cost;
        let refined = |r: &Refinement| {
            cost < 0.5 * CONVERGED && r.moves >= MOVES / 4
                || stuck(r) && (r.starts > RESTARTS || cost < CONVERGED)
        };
        let stage = match &self.refinement {
            Some(refinement) if !refined(refinement) => {
                self.refine(transfer, stuck(refinement), cancel)
            }
            None if cost < HANDED_OVER.0 || stalled && cost < HANDED_OVER.1 => {
                self.refine(transfer, true, cancel)
            }
            None if !stalled => self.breed(transfer, cancel),
            _ if cost < CONVERGED || spent => self.judge(transfer, cancel),
            _ => {
                (self.earlier, self.refinement) = (self.leader().cloned(), None);
                (self.population, self.last_gain) =
                    (population(transfer), (self.generation, WORST));
                self.round += 1;
                self.breed(transfer, cancel)
            }
        };
        // A step that has no stage was cancelled.
        Some(self.progress(transfer, stage.unwrap_or(Stage::Search)))
    }

    fn breed(&mut self, transfer: &Transfer, cancel: &AtomicBool) -> Option<Stage> {
        let mut trials =
            self.population.propose(&mut stream(transfer.problem.solver.seed, 0, self.generation));
        for (trial, guess) in trials.iter_mut().zip(self.warm_starts.drain(..)) {
            (trial.genes, trial.to_beat) = (guess.genes().to_vec(), 0.0);
        }
        // The population is in order, so those that are near come first.
        let descends = transfer.problem.anchor_orbit().a_km() > 2.0 * transfer.problem.far.a_km();
        let near = trials.partition_point(|trial| trial.to_beat < FAR_OFF || !descends);
        let genes: Vec<_> = trials.iter().map(|trial| trial.genes.as_slice()).collect();
        let tolerance = (1e-5 * self.last_gain.1).clamp(FINE, ROUGH);
        let (exact, rough) = rayon::join(
            || costs(transfer, &genes[..near], tolerance, Asker::Search, cancel),
            || costs(transfer, &genes[near..], ROUGH, Asker::FarOff, cancel),
        );
        let flown = [exact?, rough?].concat();
        for (trial, (_, time)) in trials.iter_mut().zip(&flown).skip(near) {
            trial.genes[Unknown::Duration.position()] = *time;
        }
        self.evaluations += flown.len() as u64;
        self.population.select(trials.into_iter().zip(flown.into_iter().map(|(cost, _)| cost)));
        self.generation += 1;
        let best = self.population.best()?.cost;
        if best < 0.8 * self.last_gain.1 {
            self.last_gain = (self.generation, best);
        }
        Some(Stage::Search)
    }

    /// Some moves of the simplex, or a new one.
    fn refine(&mut self, transfer: &Transfer, afresh: bool, cancel: &AtomicBool) -> Option<Stage> {
        let best = self.current()?.clone();
        let mut evaluate = |points: &[Vec<f64>]| {
            self.evaluations += points.len() as u64;
            let genes: Vec<_> = points.iter().map(Vec::as_slice).collect();
            Some(
                costs(transfer, &genes, FINE, Asker::Simplex, cancel)?
                    .into_iter()
                    .map(|(cost, _)| cost)
                    .collect(),
            )
        };
        if let Some(refinement) = self.refinement.as_mut().filter(|_| !afresh) {
            for _ in 0..MOVES_A_STEP {
                refinement.simplex.step(&mut evaluate)?;
            }
            refinement.moves += MOVES_A_STEP;
        } else {
            let starts = 1 + self.refinement.as_ref().map_or(0, |refinement| refinement.starts);
            let simplex =
                Simplex::new(&best.genes, bounds(transfer), best.cost.min(1e-4), evaluate)?;
            self.refinement = Some(Refinement { simplex, moves: 0, starts });
        }
        Some(Stage::Finish)
    }

    fn judge(&mut self, transfer: &Transfer, cancel: &AtomicBool) -> Option<Stage> {
        let (best, problem) = (self.leader()?, &transfer.given);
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

    /// The best of this population.
    fn current(&self) -> Option<&Individual> {
        self.refinement
            .as_ref()
            .map(|refinement| refinement.simplex.best())
            .or(self.population.best())
    }

    fn leader(&self) -> Option<&Individual> {
        self.current().into_iter().chain(&self.earlier).min_by(|a, b| a.cost.total_cmp(&b.cost))
    }

    pub fn best(&self, transfer: &Transfer) -> Option<Candidate> {
        let judged = self.outcome.as_ref().map(|(outcome, _)| outcome.clone());
        judged.or_else(|| candidate(transfer, &self.leader()?.genes))
    }

    pub fn families(&self, transfer: &Transfer) -> Vec<FamilyReport> {
        let report = |leader: &Individual| {
            let (start, time) = start(transfer, &leader.genes)?;
            Some(FamilyReport {
                propellant_kg: None,
                family: 0,
                epoch: start.epoch,
                flight_time_s: time * TIME_S,
                stage: if self.refinement.is_some() { Stage::Finish } else { Stage::Search },
                residual_norm: Some(leader.cost),
                converged: self
                    .outcome
                    .as_ref()
                    .is_some_and(|(best, _)| best.verdict == Verdict::Converged),
                decision: Some(transfer.decision(start.epoch, start.centre, &start.phase, time).0),
            })
        };
        self.leader().filter(|leader| leader.cost < LARGE).and_then(report).into_iter().collect()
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
            spread: self.population.spread(),
        };
        let moves = self.refinement.as_ref().map_or(0, |r| (r.starts - 1) * MOVES + r.moves);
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
            Stage::Search => {
                0.8 * f64::from(self.generation) / (GENERATIONS * transfer.problem.solver.effort)
            }
            Stage::Verify => 1.0,
            _ => 0.8 + 0.2 * f64::from(moves) / f64::from((RESTARTS + 1) * MOVES),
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
                round: self.round,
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
        }
    }
}
