//! One population of differential evolution, with one surrogate and one slice of the window.

use serde::{Deserialize, Serialize};

use super::fitness::{FAILED, Fitness};
use super::surrogate::Surrogate;
use crate::astro::units::TIME_S;
use crate::optimize::{Bounds, Population, Strategy, Trial, WORST, stream};
use crate::solve::context::Context;
use crate::solve::progress::IslandReport;
use crate::transfer::{Flown, Guess, Transfer, Unknown};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
enum Activity {
    Breeding,
    /// The island has settled, or had all its generations.
    Ended,
    /// The island was stopped on its way.
    Culled,
}

/// The last generation that lowered an island's cost by enough to count.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Gain {
    generation: u32,
    cost: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::solve) struct Island {
    pub number: u32,
    pub surrogate: Surrogate,
    pub generation: u32,
    activity: Activity,
    last_gain: Gain,
    population: Population,
}

impl Island {
    pub fn new(number: u32, surrogate: Surrogate, bounds: Guess<Bounds>, size: usize) -> Self {
        let strategy = Strategy::Adaptive { weight: 0.6, crossover: 0.9 };
        Self {
            number,
            surrogate,
            generation: 0,
            activity: Activity::Breeding,
            last_gain: Gain { generation: 0, cost: WORST },
            population: Population::new(strategy, bounds.to_vec(), size),
        }
    }

    pub fn is_active(&self) -> bool {
        self.activity == Activity::Breeding
    }

    pub fn was_culled(&self) -> bool {
        self.activity == Activity::Culled
    }

    pub fn stop(&mut self) {
        if self.is_active() {
            self.activity = Activity::Culled;
        }
    }

    pub fn cost(&self) -> f64 {
        self.population.best().map_or(WORST, |best| best.cost)
    }

    /// The island's cost, which estimates the flight time, once some flight has not failed.
    pub fn time(&self) -> Option<f64> {
        Some(self.cost()).filter(|&cost| cost < FAILED)
    }

    /// The island's best guess, however poor.
    pub fn guess(&self, transfer: &Transfer) -> Option<Guess> {
        let mut guess = Guess::from_genes(&self.population.best()?.genes);
        guess[Unknown::Duration] = self.flight_time(transfer, &guess);
        Some(guess)
    }

    /// The time that a guess takes: its own, unless that is an outcome of its flight.
    fn flight_time(&self, transfer: &Transfer, guess: &Guess) -> f64 {
        match self.surrogate.flown() {
            Flown::ToHandover => self.time().unwrap_or(transfer.rough_time),
            Flown::Averaged | Flown::Whole => guess[Unknown::Duration],
        }
    }

    pub fn report(&self, transfer: &Transfer) -> IslandReport {
        let epoch = self.guess(transfer).map(|guess| transfer.epoch_of(&guess));
        IslandReport {
            island: self.number,
            generation: self.generation,
            active: self.is_active(),
            epoch: epoch.unwrap_or(transfer.problem.window.start),
            flight_time_s: self.time().map(|time| time * TIME_S),
            spread: self.population.spread(),
        }
    }

    /// The next generation's trials, with steering of unit length and the mass that suits their time.
    pub fn propose(&self, Context { transfer, settings, .. }: Context) -> Vec<Trial> {
        let mut rng = stream(transfer.problem.solver.seed, self.number, self.generation);
        let mut trials = self.population.propose(&mut rng);
        let sunlit = if transfer.has_shadow() { settings.search.sunlit_share } else { 1.0 };
        for trial in &mut trials {
            let mut guess = Guess::from_genes(&trial.genes);
            guess.set_steering(guess.steering().normalize());
            guess[Unknown::Mass] =
                transfer.anchor_mass(sunlit * self.flight_time(transfer, &guess));
            trial.genes.copy_from_slice(guess.genes());
        }
        trials
    }

    /// Takes a generation's trials with their costs, and ends the island if it is done.
    pub fn select(&mut self, fitness: &Fitness, trials: impl Iterator<Item = (Trial, f64)>) {
        let (plan, settings) = (&fitness.plan, &fitness.flights.context.settings.search);
        self.population.select(trials);
        self.generation += 1;
        if self.cost() < (1.0 - settings.least_gain) * self.last_gain.cost {
            self.last_gain = Gain { generation: self.generation, cost: self.cost() };
        }
        let gains = self.generation < self.last_gain.generation + settings.gaining_generations;
        let has_settled =
            self.time().is_some() && self.population.spread() < plan.patience.settled_spread;
        let most = if gains {
            plan.most_generations
        } else {
            plan.most_generations.min(settings.generations)
        };
        if has_settled || self.generation >= most {
            self.activity = Activity::Ended;
        }
    }
}
