//! A round of the search: its islands, and which of them go on.

use std::sync::atomic::AtomicBool;

use serde::{Deserialize, Serialize};

use super::island::{GENERATIONS, Island};
use super::nursery;
use super::route::Route;
use super::scout::Scout;
use crate::astro::DAY_S;
use crate::optimize::{Population, Strategy, WORST};
use crate::solve::course::Course;
use crate::solve::guess::{Guess, Unknown};

const POPULATION: usize = 48;
/// For a window of one Gateway revolution.
const ISLANDS: f64 = 26.0;
/// Between these generations the lagging islands are stopped, until only a share is left.
const CULLING: (f64, f64) = (45.0, 120.0);
const SURVIVORS: f64 = 0.15;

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
        let (window_s, longest) = (problem.window.length_s(), course.longest);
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
                            0.1 * f64::from(i % 5) * longest.min(2.0 * course.rough_time);
                        bounds[Unknown::Duration] = (shortest, longest);
                    }
                }
                let strategy = Strategy::Adaptive { weight: 0.6, crossover: 0.9 };
                let size = problem.solver.population.unwrap_or(POPULATION);
                let population = Population::new(strategy, bounds.to_vec(), size);
                let number = first + islands.len() as u32;
                islands.push(Island::new(number, route, population));
            }
        }
        Self { islands, generation: 0 }
    }

    pub fn is_active(&self) -> bool {
        self.islands.iter().any(Island::is_active)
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

    /// Breeds some generations, and gives the number of flights. If cancelled, it is left spoilt.
    pub fn breed(&mut self, course: &Course, generations: u32, cancel: &AtomicBool) -> u64 {
        self.generation += generations;
        let culled = (f64::from(self.generation) - CULLING.0) / (CULLING.1 - CULLING.0);
        let kept = SURVIVORS.powf(culled.clamp(0.0, 1.0));
        let mut flights = 0;
        for peers in self.islands.chunk_by_mut(|a, b| a.route == b.route) {
            let best = peers.iter().map(Island::cost).fold(WORST, f64::min);
            let scout = Scout::new(course, peers[0].route, best, cancel);
            flights += nursery::breed(&scout, peers, generations);

            let mut costs: Vec<f64> = peers.iter().map(Island::cost).collect();
            costs.sort_by(f64::total_cmp);
            let bar = costs[((kept * costs.len() as f64) as usize).max(3).min(costs.len() - 1)];
            peers.iter_mut().filter(|island| island.cost() > bar).for_each(Island::stop);
        }
        flights
    }
}
