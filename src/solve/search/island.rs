//! One population of differential evolution, with one surrogate and one slice of the window.

use serde::{Deserialize, Serialize};

use super::fitness::FAILED;
use super::surrogate::Surrogate;
use crate::astro::units::TIME_S;
use crate::optimize::{Bounds, Population, Strategy, Trial, WORST, stream};
use crate::solve::progress::IslandReport;
use crate::solve::tuning::search::{GENERATIONS, LOOSE_GENERATIONS};
use crate::transfer::{Guess, Transfer, Unknown};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
enum Activity {
    Breeding,
    /// It has converged, or had all its generations.
    Ended,
    /// It was stopped on its way.
    Culled,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::solve) struct Island {
    pub number: u32,
    pub surrogate: Surrogate,
    generation: u32,
    activity: Activity,
    /// The last generation that lowered its cost by a worthwhile share, and what to.
    last_gain: (u32, f64),
    population: Population,
}

impl Island {
    pub fn new(number: u32, surrogate: Surrogate, bounds: Guess<Bounds>, size: usize) -> Self {
        let strategy = Strategy::Adaptive { weight: 0.6, crossover: 0.9 };
        let population = Population::new(strategy, bounds.to_vec(), size);
        Self {
            number,
            surrogate,
            generation: 0,
            activity: Activity::Breeding,
            last_gain: (0, WORST),
            population,
        }
    }

    pub fn is_active(&self) -> bool {
        self.activity == Activity::Breeding
    }

    pub fn was_culled(&self) -> bool {
        self.activity == Activity::Culled
    }

    /// Whether it was still gaining after the usual generations.
    pub fn ran_late(&self) -> bool {
        self.generation > GENERATIONS
    }

    pub fn stop(&mut self) {
        if self.is_active() {
            self.activity = Activity::Culled;
        }
    }

    pub fn cost(&self) -> f64 {
        self.population.best().map_or(WORST, |best| best.cost)
    }

    /// Its estimate of the flight time, once some flight has not failed.
    pub fn time(&self) -> Option<f64> {
        Some(self.cost()).filter(|&cost| cost < FAILED)
    }

    /// Its best guess, however poor.
    pub fn guess(&self, transfer: &Transfer) -> Option<Guess> {
        let mut guess = Guess::from_genes(&self.population.best()?.genes);
        if self.surrogate.is_capture() {
            guess[Unknown::Duration] = self.time().unwrap_or(transfer.rough_time);
        }
        Some(guess)
    }

    pub fn report(&self, transfer: &Transfer) -> IslandReport {
        IslandReport {
            island: self.number,
            generation: self.generation,
            active: self.is_active(),
            epoch: transfer.problem.window.start
                + self.guess(transfer).map_or(0.0, |guess| guess[Unknown::Epoch]),
            flight_time_s: self.time().map(|time| time * TIME_S),
            spread: self.population.spread(),
        }
    }

    pub fn propose(&self, transfer: &Transfer) -> Vec<Trial> {
        let mut rng = stream(transfer.problem.solver.seed, self.number, self.generation);
        let mut trials = self.population.propose(&mut rng);
        for trial in &mut trials {
            let mut guess = Guess::from_genes(&trial.genes);
            guess.set_steering(guess.steering().normalize());
            let time = match self.surrogate {
                Surrogate::Capture { .. } => self.time().unwrap_or(transfer.rough_time),
                Surrogate::Spiral | Surrogate::Direct => guess[Unknown::Duration],
            };
            let lit = if transfer.has_shadow() { 0.92 } else { 1.0 };
            guess[Unknown::Mass] = transfer.anchor_mass(lit * time);
            trial.genes.copy_from_slice(guess.genes());
        }
        trials
    }

    pub fn select(&mut self, transfer: &Transfer, trials: impl Iterator<Item = (Trial, f64)>) {
        self.population.select(trials);
        self.generation += 1;
        if self.cost() < (1.0 - 2e-4) * self.last_gain.1 {
            self.last_gain = (self.generation, self.cost());
        }
        let gaining = self.generation < self.last_gain.0 + 40;
        let settled = self.time().is_some()
            && self.population.spread() < self.surrogate.patience(transfer).settled;
        let most = if transfer.is_loose() { LOOSE_GENERATIONS } else { 4 * GENERATIONS };
        if settled || self.generation >= most || self.generation >= GENERATIONS && !gaining {
            self.activity = Activity::Ended;
        }
    }
}
