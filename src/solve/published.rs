//! The paper's method: differential evolution on a weighted residual, then Nelder-Mead.
//!
//! It accepts any root, short or long, and leaves the epoch's own condition out.

use std::sync::atomic::{AtomicBool, Ordering};

use serde::{Deserialize, Serialize};

use super::answer::{Candidate, NO_FLIGHT};
use super::conditions::Ends;
use super::course::{Course, Start};
use super::guess::{Chart, Guess, Unknown};
use super::{
    Advance, Decision, FamilyReport, IslandReport, Progress, RefinementReport, Residual, Stage,
    Verdict, stream,
};
use crate::astro::DAY_S;
use crate::astro::units::TIME_S;
use crate::dynamics::Phase;
use crate::mission::{Method, Problem};
use crate::optimize::{Bounds, Individual, Population, Simplex, Strategy, WORST};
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
pub(super) fn residuals(course: &Course, end: &Phase) -> Vec<Residual> {
    let (target, x, co) = (&course.target, end.x, end.costate);
    let far = course.problem.far;
    let mut residuals = if far.raan_deg.is_some() || far.argp_deg.is_some() {
        target.conditions(end)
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
    if course.has_shadow() && course.mass_unknown() == Some(Unknown::Mass) {
        residuals.push(("mass", end.mass - 1.0).into());
    }
    residuals
}

/// The mission's own, or else from half the rough estimate to the longest flight.
pub(super) fn flight_time_bounds_s(problem: &Problem) -> Bounds {
    let rough_s = problem.rough_burn_time_s();
    let days = problem.solver.flight_time_days;
    days.map_or((0.5 * rough_s, problem.longest_flight_s()), |(low, high)| {
        (low * DAY_S, high * DAY_S)
    })
}

fn bounds(course: &Course) -> Vec<Bounds> {
    let mut bounds = Guess::widest(&course.problem);
    let (shortest_s, longest_s) = flight_time_bounds_s(&course.problem);
    bounds[Unknown::Duration] = (shortest_s / TIME_S, longest_s / TIME_S);
    if course.has_shadow() {
        bounds[Unknown::Mass] = (course.anchor_mass(longest_s / TIME_S), 1.0);
    }
    bounds.to_vec()
}

/// The costates are scaled to unit length, or the residual could be had by shrinking them.
fn start(course: &Course, genes: &[f64]) -> Option<(Start, f64)> {
    let mut guess = Guess::from_genes(genes);
    guess.set_steering(guess.steering().try_normalize(0.0)?);
    if !course.has_shadow() {
        guess[Unknown::Mass] = course.anchor_mass(guess[Unknown::Duration]);
    }
    Some((course.start(&guess, Chart::Plain)?, guess[Unknown::Duration]))
}

/// J̃ for each set of genes; `None` if cancelled.
fn costs(
    course: &Course,
    genes: &[&[f64]],
    tolerance: f64,
    cancel: &AtomicBool,
) -> Option<Vec<f64>> {
    let max_steps = 20_000 + 100 * course.problem.rough_revolutions() as u32;
    let propagator =
        Propagator { tolerance, max_steps, ..course.propagator(Regime::Exact, cancel) };
    let starts: Vec<_> = genes.iter().map(|genes| start(course, genes)).collect();
    let launch =
        |job: usize| starts[job].map(|(start, time)| start.launch(Stop::Time(time), f64::INFINITY));
    let cost = |job: usize, ending: &Ending| {
        let (start, _) = starts[job].as_ref()?;
        let arrived = ending.failure.is_none() && ending.centre == propagator.far_body;
        let admissible =
            arrived && Ends::new(course, start, ending.phase, [&propagator; 2]).hamiltonian() < 0.0;
        admissible.then(|| Residual::norm(&residuals(course, &ending.phase)).min(LARGE))
    };
    let costs = propagator.fly_all(genes.len(), launch, cost);
    (!cancel.load(Ordering::Relaxed))
        .then(|| costs.into_iter().map(|cost| cost.flatten().unwrap_or(LARGE)).collect())
}

impl Published {
    pub fn new(course: &Course, warm_starts: &[Decision]) -> Self {
        let (problem, bounds) = (&course.problem, bounds(course));
        let guess = |decision: &Decision| {
            let mut guess = course.guess_of(decision, Chart::Plain)?;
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

    /// A cancelled step may leave `self` half changed.
    pub fn advance(&mut self, course: &Course, cancel: &AtomicBool) -> Advance {
        let effort = course.problem.solver.effort;
        let searching = f64::from(self.generation) < GENERATIONS * effort
            && f64::from(self.generation - self.last_gain.0) < STALL * effort
            && self.last_gain.1 > HANDED_OVER;
        let stage = match &self.refinement {
            _ if searching => self.breed(course, cancel),
            Some(Refinement { outcome: Some(_), .. }) => return Advance::Finished,
            _ => self.refine(course, cancel),
        };
        stage.map_or(Advance::Cancelled, |stage| Advance::Progress(self.progress(course, stage)))
    }

    fn breed(&mut self, course: &Course, cancel: &AtomicBool) -> Option<Stage> {
        let mut trials =
            self.population.propose(&mut stream(course.problem.solver.seed, 0, self.generation));
        for (trial, guess) in trials.iter_mut().zip(self.warm_starts.drain(..)) {
            trial.genes = guess.genes().to_vec();
        }
        let genes: Vec<_> = trials.iter().map(|trial| trial.genes.as_slice()).collect();
        let costs = costs(course, &genes, 1e-8, cancel)?;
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

    fn refine(&mut self, course: &Course, cancel: &AtomicBool) -> Option<Stage> {
        let best = self.leader()?.clone();
        let mut evaluate = |points: &[Vec<f64>]| {
            self.evaluations += points.len() as u64;
            costs(course, &points.iter().map(Vec::as_slice).collect::<Vec<_>>(), 1e-11, cancel)
        };
        let starts = self.refinement.as_ref().map_or(0, |refinement| refinement.starts);
        let stuck =
            |r: &Refinement| r.moves >= MOVES || r.simplex.spread() < 1e-4 * r.simplex.best().cost;
        match &mut self.refinement {
            Some(refinement)
                if best.cost < 1e-3 * CONVERGED
                    || stuck(refinement) && (starts > RESTARTS || best.cost < CONVERGED) =>
            {
                let (start, time) = start(course, &best.genes)?;
                let mut outcome = Candidate::proven(
                    &course.problem,
                    Method::Published,
                    start.decision(time),
                    cancel,
                );
                if best.cost >= CONVERGED {
                    outcome.verdict = Verdict::Unconverged(match best.cost {
                        LARGE.. => NO_FLIGHT.into(),
                        cost => format!("the residual stays at {cost:.1e}, above {CONVERGED:.0e}"),
                    });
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
                let simplex = Simplex::new(&best.genes, bounds(course), 1e-4, evaluate)?;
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

    pub fn best(&self, course: &Course) -> Option<Candidate> {
        if let Some(Refinement { outcome: Some(outcome), .. }) = &self.refinement {
            return Some(outcome.clone());
        }
        let (start, time) = start(course, &self.leader()?.genes)?;
        Some(Candidate::unfinished(start.decision(time)))
    }

    pub fn families(&self, course: &Course) -> Vec<FamilyReport> {
        let report = |(best, leader): (Candidate, &Individual)| FamilyReport {
            family: 0,
            epoch: best.decision.epoch,
            flight_time_s: best.decision.flight_time_s,
            stage: if self.refinement.is_some() { Stage::Finish } else { Stage::Search },
            residual_norm: Some(leader.cost),
            converged: best.verdict == Verdict::Converged,
        };
        self.best(course)
            .zip(self.leader().filter(|leader| leader.cost < LARGE))
            .map(report)
            .into_iter()
            .collect()
    }

    fn progress(&self, course: &Course, stage: Stage) -> Progress {
        let best = self.families(course).pop();
        let (flight_time_s, residual_norm) =
            (best.map(|b| b.flight_time_s), best.and_then(|b| b.residual_norm));
        let island = IslandReport {
            island: 0,
            generation: self.generation,
            active: true,
            epoch: best.map_or(course.problem.window.start, |best| best.epoch),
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
                0.8 * f64::from(self.generation) / (GENERATIONS * course.problem.solver.effort)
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
            islands: (stage == Stage::Search).then_some(island).into_iter().collect(),
            refinements: refinement.into_iter().collect(),
        }
    }
}
