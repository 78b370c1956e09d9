//! The paper's method: differential evolution on a weighted residual, then Nelder-Mead.
//!
//! It accepts any root, short or long, and leaves the epoch's own condition out.

use std::sync::atomic::{AtomicBool, Ordering};

use serde::{Deserialize, Serialize};

use super::anchor::AnchorPoint;
use super::answer::Candidate;
use super::error::{Cause, Verdict};
use super::guess::{Chart, Guess, Unknown};
use super::node::Decision;
use super::progress::{
    Basis, FamilyReport, IslandReport, Position, Progress, RefinementReport, Stage,
};
use super::target::Residual;
use super::transfer::Transfer;
use super::verify::verify;
use crate::astro::units::TIME_S;
use crate::dynamics::Phase;
use crate::mission::Method;
use crate::optimize::{Bounds, Individual, Population, Simplex, Strategy, WORST, stream};
use crate::propagate::{Ending, Propagator, Regime, Stop};

/// The paper's "large value", for a flight that cannot be a solution.
const LARGE: f64 = 1e6;
/// The residual under which it counts as converged.
const CONVERGED: f64 = 1e-6;
/// Differential evolution stops at this residual, or after so many generations, or so many
/// without a gain.
const HANDED_OVER: f64 = 1e-4;
const GENERATIONS: f64 = 1500.0;
const STALL: f64 = 300.0;
const POPULATION: usize = 100;
/// Nelder-Mead starts afresh around its best point after this many moves, up to so many times.
const MOVES: u32 = 1500;
const RESTARTS: u32 = 4;
const FINE: f64 = 1e-11;
const MOVES_A_STEP: u32 = 25;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Published {
    evaluations: u64,
    generation: u32,
    /// The last generation that lowered the residual by a hundredth, and what to.
    last_gain: (u32, f64),
    population: Population,
    /// Challengers to the first generation.
    warm_starts: Vec<Guess>,
    refinement: Option<Refinement>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Refinement {
    simplex: Simplex,
    moves: u32,
    starts: u32,
    outcome: Option<Candidate>,
}

/// The paper's Y, with each part already weighted, so that its J̃ is their norm.
fn residuals(transfer: &Transfer, end: &Phase) -> Vec<Residual> {
    let (target, x, co) = (&transfer.target, transfer.as_given(end.x), end.costate);
    let far = transfer.problem.far;
    let mut residuals = if far.raan_deg.is_some() || far.argp_deg.is_some() {
        // The paper fixes no angle. One that is still free asks for a costate of zero.
        let (by_periapsis, by_node) = (co.l * x.m - co.m * x.l, co.n * x.s - co.s * x.n);
        let free = [
            target.periapsis.is_none().then_some(("lambda_argp", by_periapsis)),
            target.node.is_none().then_some(("lambda_raan", by_node + by_periapsis)),
        ];
        target
            .residuals(&x)
            .into_iter()
            .chain(free.into_iter().flatten().map(Residual::from))
            .collect()
    } else {
        let weighted = [
            ("p", x.p - target.p),
            ("e_squared", 10.0 * (x.l * x.l + x.m * x.m - target.e * target.e)),
            ("tan_squared_half_i", x.n * x.n + x.s * x.s - target.tilt * target.tilt),
            ("lambda_argp", co.l * x.m - co.m * x.l),
            ("lambda_raan", co.n * x.s - co.s * x.n),
        ];
        weighted.map(Residual::from).to_vec()
    };
    residuals.push(("lambda_q", co.q).into());
    if transfer.has_shadow() && transfer.has_free_mass() {
        residuals.push(("mass", end.mass - 1.0).into());
    }
    residuals
}

fn bounds(transfer: &Transfer) -> Vec<Bounds> {
    let mut bounds = Guess::widest(&transfer.problem);
    let (shortest_s, longest_s) = transfer.problem.flight_time_bounds_s();
    bounds[Unknown::Duration] = (shortest_s / TIME_S, longest_s / TIME_S);
    if transfer.has_shadow() {
        bounds[Unknown::Mass] = (transfer.anchor_mass(longest_s / TIME_S), 1.0);
    }
    bounds.to_vec()
}

/// The costates are scaled to unit length, or the residual could be had by shrinking them.
fn start(transfer: &Transfer, genes: &[f64]) -> Option<(AnchorPoint, f64)> {
    let mut guess = Guess::from_genes(genes);
    guess.set_steering(guess.steering().try_normalize(0.0)?);
    if !transfer.has_shadow() {
        guess[Unknown::Mass] = transfer.anchor_mass(guess[Unknown::Duration]);
    }
    Some((transfer.leave(&guess, Chart::Plain, Regime::Exact)?, guess[Unknown::Duration]))
}

fn propagator<'a>(
    transfer: &'a Transfer,
    tolerance: f64,
    cancel: &'a AtomicBool,
) -> Propagator<'a> {
    let max_steps = 20_000 + 100 * transfer.revolutions as u32;
    Propagator { tolerance, max_steps, ..transfer.propagator(Regime::Exact, cancel) }
}

/// J̃ for each set of genes; `None` if cancelled.
fn costs(
    transfer: &Transfer,
    genes: &[&[f64]],
    tolerance: f64,
    cancel: &AtomicBool,
) -> Option<Vec<f64>> {
    let propagator = propagator(transfer, tolerance, cancel);
    let starts: Vec<_> = genes.iter().map(|genes| start(transfer, genes)).collect();
    let launch =
        |job: usize| starts[job].map(|(start, time)| start.launch(Stop::Time(time), f64::INFINITY));
    let cost = |job: usize, ending: &Ending| {
        let (start, _) = starts[job].as_ref()?;
        let arrived = ending.failure.is_none() && ending.centre == propagator.far_body;
        // The paper's H has no term of the mass.
        let flow = propagator.flow(start.epoch, ending.centre, &ending.phase);
        let admissible = arrived && flow.hamiltonian < ending.phase.mass_costate * flow.rates.mass;
        admissible.then(|| Residual::norm(&residuals(transfer, &ending.phase)).min(LARGE))
    };
    let costs = propagator.fly_all(genes.len(), launch, cost);
    (!cancel.load(Ordering::Relaxed))
        .then(|| costs.into_iter().map(|cost| cost.flatten().unwrap_or(LARGE)).collect())
}

/// With the residuals that the refinement sees, if it flies.
fn candidate(transfer: &Transfer, genes: &[f64]) -> Option<Candidate> {
    let (start, time) = start(transfer, genes)?;
    let (decision, _) = transfer.decision(start.epoch, start.centre, &start.phase, time);
    let never = AtomicBool::new(false);
    let ending =
        propagator(transfer, FINE, &never).fly(&start.launch(Stop::Time(time), f64::INFINITY));
    let residuals = ending.failure.is_none().then(|| residuals(transfer, &ending.phase));
    Some(Candidate { residuals, ..Candidate::unfinished(decision) })
}

impl Published {
    pub fn new(transfer: &Transfer, warm_starts: &[Decision]) -> Self {
        let (problem, bounds) = (&transfer.problem, bounds(transfer));
        let guess = |decision: &Decision| {
            let mut guess = transfer.guess_of(decision, Chart::Plain)?;
            guess.clamp(&bounds);
            Some(guess)
        };
        let strategy = Strategy::Classic { weight: 0.6, crossover: 0.9 };
        Self {
            evaluations: 0,
            generation: 0,
            last_gain: (0, WORST),
            warm_starts: warm_starts.iter().filter_map(guess).collect(),
            population: Population::new(
                strategy,
                bounds,
                problem.solver.population.unwrap_or(POPULATION),
            ),
            refinement: None,
        }
    }

    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// Takes one short step; `None` once the solve is over. If cancelled, it is left spoilt.
    pub fn advance(&mut self, transfer: &Transfer, cancel: &AtomicBool) -> Option<Progress> {
        let effort = transfer.problem.solver.effort;
        let searching = f64::from(self.generation) < GENERATIONS * effort
            && f64::from(self.generation - self.last_gain.0) < STALL * effort
            && self.last_gain.1 > HANDED_OVER;
        let stage = match &self.refinement {
            _ if searching => self.breed(transfer, cancel),
            Some(Refinement { outcome: Some(_), .. }) => return None,
            _ => self.refine(transfer, cancel),
        };
        Some(self.progress(transfer, stage.unwrap_or(Stage::Search)))
    }

    fn breed(&mut self, transfer: &Transfer, cancel: &AtomicBool) -> Option<Stage> {
        let mut trials =
            self.population.propose(&mut stream(transfer.problem.solver.seed, 0, self.generation));
        for (trial, guess) in trials.iter_mut().zip(self.warm_starts.drain(..)) {
            trial.genes = guess.genes().to_vec();
        }
        let genes: Vec<_> = trials.iter().map(|trial| trial.genes.as_slice()).collect();
        let costs = costs(transfer, &genes, 1e-8, cancel)?;
        self.evaluations += costs.len() as u64;
        self.population.select(trials.into_iter().zip(costs));
        self.generation += 1;
        let best = self.population.best()?.cost;
        if best < 0.99 * self.last_gain.1 {
            self.last_gain = (self.generation, best);
        }
        // An extended search refines its own best.
        self.refinement = self.refinement.take().filter(|old| old.simplex.best().cost < best);
        Some(Stage::Search)
    }

    fn refine(&mut self, transfer: &Transfer, cancel: &AtomicBool) -> Option<Stage> {
        let best = self.leader()?.clone();
        let mut evaluate = |points: &[Vec<f64>]| {
            self.evaluations += points.len() as u64;
            costs(transfer, &points.iter().map(Vec::as_slice).collect::<Vec<_>>(), FINE, cancel)
        };
        let starts = self.refinement.as_ref().map_or(0, |refinement| refinement.starts);
        let stuck =
            |r: &Refinement| r.moves >= MOVES || r.simplex.spread() < 1e-4 * r.simplex.best().cost;
        match &mut self.refinement {
            Some(refinement)
                if best.cost < 1e-3 * CONVERGED
                    || stuck(refinement) && (starts > RESTARTS || best.cost < CONVERGED) =>
            {
                let (mut outcome, problem) = (candidate(transfer, &best.genes)?, &transfer.given);
                let verification =
                    verify(problem, Method::Published, &outcome.decision, &[], cancel);
                (outcome.verdict, outcome.verification) = Candidate::judged(problem, verification);
                match best.cost {
                    LARGE.. => outcome.verdict = Verdict::failed(Cause::NoFlight, ""),
                    cost @ CONVERGED.. => {
                        outcome.verdict = Verdict::failed(
                            Cause::Residual,
                            format!(": {cost:.1e} against {CONVERGED:.0e}"),
                        );
                    }
                    _ => {}
                }
                refinement.outcome = Some(outcome);
                return (!cancel.load(Ordering::Relaxed)).then_some(Stage::Verify);
            }
            Some(refinement) if !stuck(refinement) => {
                for _ in 0..MOVES_A_STEP {
                    refinement.simplex.step(&mut evaluate)?;
                }
                refinement.moves += MOVES_A_STEP;
            }
            _ => {
                let simplex = Simplex::new(&best.genes, bounds(transfer), 1e-4, evaluate)?;
                self.refinement =
                    Some(Refinement { simplex, moves: 0, starts: starts + 1, outcome: None });
            }
        }
        Some(Stage::Finish)
    }

    fn leader(&self) -> Option<&Individual> {
        self.refinement
            .as_ref()
            .map(|refinement| refinement.simplex.best())
            .or(self.population.best())
    }

    pub fn best(&self, transfer: &Transfer) -> Option<Candidate> {
        if let Some(Refinement { outcome: Some(outcome), .. }) = &self.refinement {
            return Some(outcome.clone());
        }
        candidate(transfer, &self.leader()?.genes)
    }

    pub fn families(&self, transfer: &Transfer) -> Vec<FamilyReport> {
        let report = |(best, leader): (Candidate, &Individual)| FamilyReport {
            family: 0,
            epoch: best.decision.epoch,
            flight_time_s: best.decision.flight_time_s,
            stage: if self.refinement.is_some() { Stage::Finish } else { Stage::Search },
            residual_norm: Some(leader.cost),
            converged: best.verdict == Verdict::Converged,
            decision: Some(best.decision),
        };
        self.best(transfer)
            .zip(self.leader().filter(|leader| leader.cost < LARGE))
            .map(report)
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
            residual_norm,
            position: Position {
                round: 1,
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
