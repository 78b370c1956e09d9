//! One population, from its first generation to the simplex's last move.

use std::f64::consts::GOLDEN_RATIO;
use std::sync::atomic::AtomicBool;

use rand::Rng;
use serde::{Deserialize, Serialize};

use super::CONVERGED;
use super::residual::{EXACT, Flight, bounds, scores};
use crate::optimize::{Individual, Population, Simplex, Strategy, Trial, WORST};
use crate::transfer::{Guess, Transfer, Unknown};

const POPULATION: usize = 96;
/// The individuals that go on from rough flights to exact ones, which are far dearer.
const SURVIVORS: usize = 40;
/// Trials are flown exactly, and then Nelder-Mead takes over, at the first residual of each pair, or
/// under the second once the search stalls.
const FLOWN_EXACTLY: (f64, f64) = (4e-3, 0.01);
const HANDED_OVER: (f64, f64) = (5e-7, 3e-4);
/// A search has stalled when this many generations have not lowered the residual by a fifth.
const STALL: u32 = 120;
/// A population after the first has this share of the window. The broadest basin may hold no root.
const SLICE: f64 = 0.2;
/// Nelder-Mead starts afresh around its best point after this many moves, up to `RESTARTS` times.
const MOVES: u32 = 600;
const RESTARTS: u32 = 3;
const MOVES_A_STEP: u32 = 10;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Round {
    pub flight: Flight,
    pub population: Population,
    /// Challengers to the first generation.
    warm_starts: Vec<Guess>,
    /// The generations since one lowered the residual by a fifth, and what it did so to.
    last_gain: (u32, f64),
    refinement: Option<Refinement>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Refinement {
    simplex: Simplex,
    moves: u32,
    starts: u32,
}

#[derive(Clone, Copy)]
pub(super) enum Work {
    Breed,
    FlyExactly,
    NewSimplex,
    Refine,
}

impl Round {
    /// `number` counts from one.
    pub fn new(transfer: &Transfer, number: u32, warm_starts: Vec<Guess>) -> Self {
        let (problem, mut bounds) = (&transfer.problem, bounds(transfer));
        if number > 1 {
            let (window_s, middle) =
                (problem.window.length_s(), (f64::from(number) * GOLDEN_RATIO).fract());
            let [first, last] = [-0.5, 0.5].map(|side| (middle + side * SLICE).clamp(0.0, 1.0));
            bounds[Unknown::Epoch] = (first * window_s, last * window_s);
        }
        let descends = problem.anchor_orbit().a_km() > 2.0 * problem.far.orbit().a_km();
        let size = problem.solver.population.unwrap_or(POPULATION);
        Self {
            flight: if descends && warm_starts.is_empty() { Flight::Rough } else { Flight::Exact },
            population: Population::new(Strategy::Oblique, bounds.to_vec(), size),
            warm_starts,
            last_gain: (0, WORST),
            refinement: None,
        }
    }

    pub fn best(&self) -> Option<&Individual> {
        self.refinement.as_ref().map(|it| it.simplex.best()).or(self.population.best())
    }

    /// The moves of Nelder-Mead, once it has begun, and the most that it may make.
    pub fn moves(&self) -> Option<(u32, u32)> {
        let refinement = self.refinement.as_ref()?;
        Some(((refinement.starts - 1) * MOVES + refinement.moves, (RESTARTS + 1) * MOVES))
    }

    /// What to do next. `None` once the round has found a root or stalled short of one.
    pub fn next_work(&self, may_breed: bool) -> Option<Work> {
        let cost = self.best().map_or(WORST, |best| best.cost);
        if let Some(Refinement { simplex, moves, starts }) = &self.refinement {
            let is_stuck = *moves >= MOVES || simplex.spread() < 1e-4 * cost;
            let is_done = cost < 0.5 * CONVERGED && *moves >= MOVES / 4
                || is_stuck && (*starts > RESTARTS || cost < CONVERGED);
            return (!is_done).then_some(if is_stuck { Work::NewSimplex } else { Work::Refine });
        }
        let ((at_once, once_stalled), onward) = match self.flight {
            Flight::Rough => (FLOWN_EXACTLY, Work::FlyExactly),
            Flight::Exact => (HANDED_OVER, Work::NewSimplex),
        };
        if may_breed && self.last_gain.0 < STALL {
            Some(if cost < at_once { onward } else { Work::Breed })
        } else {
            (cost < once_stalled).then_some(onward)
        }
    }

    /// Gives the number of flights, or `None` if cancelled.
    pub fn work(
        &mut self,
        transfer: &Transfer,
        work: Work,
        rng: &mut impl Rng,
        cancel: &AtomicBool,
    ) -> Option<u64> {
        match work {
            Work::Breed => {
                let mut trials = self.population.propose(rng);
                for (trial, guess) in trials.iter_mut().zip(self.warm_starts.drain(..)) {
                    trial.genes = guess.genes().to_vec();
                }
                self.select(transfer, trials, cancel)
            }
            Work::FlyExactly => {
                (self.flight, self.last_gain) = (Flight::Exact, (0, WORST));
                let trials = self.population.disband(SURVIVORS);
                self.select(transfer, trials, cancel)
            }
            Work::NewSimplex => self.refine(transfer, None, cancel),
            Work::Refine => {
                let refinement = self.refinement.take();
                self.refine(transfer, refinement, cancel)
            }
        }
    }

    fn select(
        &mut self,
        transfer: &Transfer,
        mut trials: Vec<Trial>,
        cancel: &AtomicBool,
    ) -> Option<u64> {
        let genes: Vec<_> = trials.iter().map(|trial| trial.genes.as_slice()).collect();
        let tolerance = (1e-5 * self.last_gain.1).clamp(EXACT.0, EXACT.1);
        let scores = scores(transfer, &genes, self.flight, tolerance, cancel)?;
        for (trial, score) in trials.iter_mut().zip(&scores) {
            trial.genes[Unknown::Duration.position()] = score.time;
        }
        self.population.select(trials.into_iter().zip(scores.iter().map(|score| score.cost)));
        let (best, (since, last)) = (self.population.best()?.cost, self.last_gain);
        self.last_gain = if best < 0.8 * last { (0, best) } else { (since + 1, last) };
        Some(scores.len() as u64)
    }

    /// Some moves of a simplex, or a new one.
    fn refine(
        &mut self,
        transfer: &Transfer,
        begun: Option<Refinement>,
        cancel: &AtomicBool,
    ) -> Option<u64> {
        let mut flights = 0;
        let mut costs = |points: &[Vec<f64>]| {
            flights += points.len() as u64;
            let genes: Vec<_> = points.iter().map(Vec::as_slice).collect();
            let scores = scores(transfer, &genes, Flight::Exact, EXACT.0, cancel)?;
            Some(scores.into_iter().map(|score| score.cost).collect())
        };
        self.refinement = Some(match begun {
            Some(Refinement { mut simplex, moves, starts }) => {
                (0..MOVES_A_STEP).try_for_each(|_| simplex.step(&mut costs))?;
                Refinement { simplex, moves: moves + MOVES_A_STEP, starts }
            }
            None => {
                let (best, bounds) = (self.best()?, bounds(transfer).to_vec());
                Refinement {
                    simplex: Simplex::new(&best.genes, bounds, best.cost.min(1e-4), costs)?,
                    moves: 0,
                    starts: 1 + self.refinement.as_ref().map_or(0, |it| it.starts),
                }
            }
        });
        Some(flights)
    }
}
