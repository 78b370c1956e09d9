//! Islands of differential evolution, each on one route and one slice of the window.

use std::sync::atomic::{AtomicBool, Ordering};

use serde::{Deserialize, Serialize};

use super::route::Route;
use super::scout::{FAILED, Scout};
use super::shooting::Shot;
use crate::astro::DAY_S;
use crate::astro::units::{SPEED_KM_S, TIME_S};
use crate::optimize::{Population, Strategy, Trial, WORST};
use crate::solve::course::Course;
use crate::solve::guess::{Guess, Unknown};
use crate::solve::{IslandReport, stream};

const POPULATION: usize = 48;
/// For a window of one Gateway revolution.
const ISLANDS: f64 = 26.0;
/// Islands that still gain may go on for four times as long.
const GENERATIONS: u32 = 150;
/// Between these generations the lagging islands are stopped, until only a share is left.
const CULLING: (f64, f64) = (45.0, 120.0);
const SURVIVORS: f64 = 0.15;
/// An island whose costs differ by less than this share has settled.
const SETTLED: f64 = 5e-5;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Island {
    pub number: u32,
    pub route: Route,
    generation: u32,
    active: bool,
    /// The last generation that lowered its cost by a worthwhile share, and what to.
    last_gain: (u32, f64),
    population: Population,
}

impl Island {
    pub fn cost(&self) -> f64 {
        self.population.best().map_or(WORST, |best| best.cost)
    }

    /// Its estimate of the flight time, once some flight has not failed.
    pub fn time(&self) -> Option<f64> {
        Some(self.cost()).filter(|&cost| cost < FAILED)
    }

    /// Its best guess, however poor.
    pub fn shot(&self, course: &Course) -> Option<Shot> {
        let mut guess = Guess::from_genes(&self.population.best()?.genes);
        if matches!(self.route, Route::Descent { .. }) {
            guess[Unknown::Duration] = self.time().unwrap_or_else(|| rough_time(course));
        }
        Some(Shot::new(guess, self.route.chart()))
    }

    pub fn report(&self, course: &Course) -> IslandReport {
        IslandReport {
            island: self.number,
            generation: self.generation,
            active: self.active,
            epoch: course.problem.window.start
                + self.shot(course).map_or(0.0, |shot| shot.guess[Unknown::Epoch]),
            flight_time_s: self.time().map(|time| time * TIME_S),
            spread: self.population.spread(),
        }
    }

    /// `expected` is the flight time for want of the island's own estimate.
    fn propose(&self, course: &Course, expected: f64) -> Vec<Trial> {
        let mut rng = stream(course.problem.solver.seed, self.number, self.generation);
        let mut trials = self.population.propose(&mut rng);
        for trial in &mut trials {
            let mut guess = Guess::from_genes(&trial.genes);
            guess.set_steering(guess.steering().normalize());
            let time = match self.route {
                Route::Descent { .. } => self.time().unwrap_or(expected),
                Route::Spiral | Route::Direct => guess[Unknown::Duration],
            };
            let lit = if course.has_shadow() && self.route != Route::Direct { 0.92 } else { 1.0 };
            guess[Unknown::Mass] = course.anchor_mass(lit * time);
            trial.genes.copy_from_slice(guess.genes());
        }
        trials
    }

    fn select(&mut self, trials: impl Iterator<Item = (Trial, f64)>) {
        self.population.select(trials);
        self.generation += 1;
        if self.cost() < (1.0 - 2e-4) * self.last_gain.1 {
            self.last_gain = (self.generation, self.cost());
        }
        let gaining = self.generation < (self.last_gain.0 + 40).min(4 * GENERATIONS);
        let settled = self.time().is_some() && self.population.spread() < SETTLED;
        self.active = (self.generation < GENERATIONS || gaining) && !settled;
    }
}

/// One round of the search.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Archipelago {
    /// Those of one route stand together.
    pub islands: Vec<Island>,
    generation: u32,
}

impl Archipelago {
    /// The round after this one. `share` scales its number of islands.
    pub fn next(&self, course: &Course, routes: &[Route], share: f64) -> Self {
        let (problem, first) =
            (&course.problem, self.islands.last().map_or(0, |island| island.number + 1));
        let (window_s, longest) = (problem.window.length_s(), problem.longest_flight_s() / TIME_S);
        let weeks = window_s / (6.5 * DAY_S);
        let mut islands = Vec::new();
        for &route in routes {
            let count = match route {
                Route::Spiral => 2.0 + 2.0 * weeks.sqrt(),
                // A long window repeats itself, and gets fewer islands a day.
                _ => (ISLANDS * weeks.min(weeks.powf(0.6))).max(10.0),
            };
            let count = (count * share).ceil() as u32;
            for i in 0..count {
                let mut bounds = Guess::widest(problem);
                // Each slice overlaps half of each neighbour.
                let edge = |at: u32| window_s * f64::from(at) / f64::from(count + 1);
                bounds[Unknown::Epoch] = (edge(i), edge(i + 2).min(window_s));
                match route {
                    Route::Descent { .. } => {}
                    Route::Spiral => {
                        bounds[Unknown::Duration] = (0.0, longest);
                        bounds[Unknown::Steering(5)] = (0.0, 0.0);
                        bounds[Unknown::Longitude] = (0.0, 0.0);
                    }
                    // Transfers that differ by a revolution are separate optima.
                    Route::Direct => {
                        let shortest =
                            0.1 * f64::from(i % 5) * longest.min(2.0 * rough_time(course));
                        bounds[Unknown::Duration] = (shortest, longest);
                    }
                }
                let strategy = Strategy::Adaptive { weight: 0.6, crossover: 0.9 };
                let size = problem.solver.population.unwrap_or(POPULATION);
                let population = Population::new(strategy, bounds.to_vec(), size);
                let number = first + islands.len() as u32;
                islands.push(Island {
                    number,
                    route,
                    generation: 0,
                    active: true,
                    last_gain: (0, WORST),
                    population,
                });
            }
        }
        Self { islands, generation: 0 }
    }

    pub fn is_active(&self) -> bool {
        self.islands.iter().any(|island| island.active)
    }

    /// About the share of its flights that have been flown: the first generations have the most.
    pub fn fraction(&self) -> f64 {
        1.0 - (-f64::from(self.generation) / f64::from(GENERATIONS / 2)).exp()
    }

    /// Best first.
    pub fn ranked(&self) -> Vec<&Island> {
        let mut islands: Vec<_> = self.islands.iter().collect();
        islands.sort_by(|a, b| a.cost().total_cmp(&b.cost()));
        islands
    }

    /// Breeds one generation, and gives the number of flights; `None` if cancelled.
    pub fn breed(&mut self, course: &Course, cancel: &AtomicBool) -> Option<u64> {
        self.generation += 1;
        let culled = (f64::from(self.generation) - CULLING.0) / (CULLING.1 - CULLING.0);
        let (kept, expected) = (SURVIVORS.powf(culled.clamp(0.0, 1.0)), rough_time(course));
        let mut flights = 0;
        for peers in self.islands.chunk_by_mut(|a, b| a.route == b.route) {
            let best = peers.iter().map(Island::cost).fold(WORST, f64::min);
            let scout = Scout::new(course, peers[0].route, best, cancel);
            let active: Vec<_> = peers.iter_mut().filter(|island| island.active).collect();
            let trials: Vec<_> =
                active.iter().map(|island| island.propose(course, expected)).collect();
            let jobs: Vec<_> = trials.iter().flatten().collect();
            let mut costs = scout.costs(&jobs);
            if cancel.load(Ordering::Relaxed) {
                return None;
            }
            flights += jobs.len() as u64;
            for (island, trials) in active.into_iter().zip(trials) {
                island.select(trials.into_iter().zip(&mut costs));
            }

            let mut costs: Vec<f64> = peers.iter().map(Island::cost).collect();
            costs.sort_by(f64::total_cmp);
            let bar = costs[((kept * costs.len() as f64) as usize).max(3).min(costs.len() - 1)];
            peers.iter_mut().for_each(|island| island.active &= island.cost() <= bar);
        }
        Some(flights)
    }
}

fn rough_time(course: &Course) -> f64 {
    course.burn_time(course.problem.rough_delta_v_km_s() / SPEED_KM_S)
}
