//! Islands of differential evolution, each on one route and one slice of the window.

use std::sync::atomic::{AtomicBool, Ordering};

use fearless_simd::Level;
use serde::{Deserialize, Serialize};

use super::estimate;
use super::route::Route;
use crate::astro::DAY_S;
use crate::astro::units::{LENGTH_KM, SPEED_KM_S, TIME_S};
use crate::dynamics::{Phase, Shadow};
use crate::optimize::{Population, Strategy, Trial, WORST};
use crate::propagate::{Ending, Launch, Precision, Propagator, Regime, Stop};
use crate::solve::course::Course;
use crate::solve::guess::{Guess, Unknown};
use crate::solve::{IslandReport, stream};

/// Costs from here up are those of flights that failed.
const FAILED: f64 = 1e7;
/// A flight that stops short of the target pays this many times the estimate of the rest.
const PENALTY: f64 = 3.0;
/// The search keeps this far above the minimum altitude, to leave the later stages room.
const CLEARANCE_KM: f64 = 20.0;

pub(super) fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).ok().and_then(|v| v.parse().ok()).unwrap_or(default)
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Island {
    pub number: u32,
    pub route: Route,
    pub generation: u32,
    pub active: bool,
    population: Population,
}

impl Island {
    /// The best guess and its estimate of the flight time, once some flight has not failed.
    pub fn best(&self) -> Option<(Guess, f64)> {
        self.leader().filter(|&(_, cost)| cost < FAILED)
    }

    /// The best guess and its cost, however poor.
    pub fn leader(&self) -> Option<(Guess, f64)> {
        self.population.best().map(|best| (Guess::from_genes(&best.genes), best.cost))
    }

    pub fn report(&self, course: &Course) -> IslandReport {
        let offset_s = self.leader().map_or(0.0, |(guess, _)| guess[Unknown::Epoch]);
        IslandReport {
            island: self.number,
            generation: self.generation,
            active: self.active,
            epoch: course.problem.window.start + offset_s,
            flight_time_s: self.best().map(|(_, time)| time * TIME_S),
            spread: self.population.spread(),
        }
    }

    fn propose(&self, course: &Course) -> Vec<Trial> {
        let mut rng = stream(course.problem.solver.seed, self.number, self.generation);
        let rough = course.burn_time(course.problem.rough_delta_v_km_s() / SPEED_KM_S);
        let expected = self.best().map_or(rough, |(_, time)| time)
            * if course.has_shadow() { 0.88 } else { 1.0 };
        let mut trials = self.population.propose(&mut rng);
        for trial in &mut trials {
            let mut guess = Guess::from_genes(&trial.genes);
            guess.set_steering(guess.steering().normalize());
            let own = matches!(self.route, Route::Direct | Route::Spiral);
            guess[Unknown::Mass] =
                course.anchor_mass(if own { guess[Unknown::Duration] } else { expected });
            trial.genes.copy_from_slice(guess.genes());
        }
        trials
    }
}

/// One round of the search.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Archipelago {
    pub islands: Vec<Island>,
    pub generation: u32,
}

impl Archipelago {
    pub fn generations() -> u32 {
        knob("GENS", 150.0) as u32
    }

    /// `share` scales the number of islands, which are numbered from `first`.
    pub fn new(course: &Course, routes: &[Route], share: f64, first: u32) -> Self {
        let problem = &course.problem;
        let (window_s, longest) = (problem.window.length_s(), problem.longest_flight_s() / TIME_S);
        let mut islands = Vec::new();
        for &route in routes {
            // Half a day apart over a week. Longer windows repeat themselves, and get fewer a day.
            let weeks = window_s / (6.5 * DAY_S);
            let count = match route {
                Route::Spiral => 2.0 + 2.0 * weeks.sqrt(),
                _ => (knob("ISLANDS", 26.0) * weeks.min(weeks.powf(0.6))).max(10.0),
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
                        bounds[Unknown::Duration] = (
                            0.1 * f64::from(i % 5) * longest.min(2.0 * rough_time(course)),
                            longest,
                        )
                    }
                }
                let strategy =
                    Strategy::Adaptive { weight: knob("F", 0.6), crossover: knob("CR", 0.9) };
                let size = problem.solver.population.unwrap_or(knob("POP", 48.0) as usize);
                let population = Population::new(strategy, bounds.to_vec(), size);
                let number = first + islands.len() as u32;
                islands.push(Island { number, route, generation: 0, active: true, population });
            }
        }
        Self { islands, generation: 0 }
    }

    pub fn is_active(&self) -> bool {
        self.islands.iter().any(|island| island.active)
    }

    /// Breeds one generation, and gives the number of flights; `None` if cancelled.
    pub fn breed(&mut self, course: &Course, cancel: &AtomicBool) -> Option<u64> {
        let mut flights = 0;
        for regime in [Regime::Exact, Regime::Averaged] {
            let flown = |island: &&mut Island| {
                island.active && (island.route == Route::Spiral) == (regime == Regime::Averaged)
            };
            let islands: Vec<_> = self.islands.iter_mut().filter(flown).collect();
            let trials: Vec<_> = islands.iter().map(|island| island.propose(course)).collect();
            let jobs: Vec<_> = islands
                .iter()
                .zip(&trials)
                .flat_map(|(island, trials)| trials.iter().map(|trial| (island.route, trial)))
                .collect();
            let scout = Scout::new(course, regime, cancel);
            let costs = scout.propagator.fly_all(
                jobs.len(),
                |job| scout.launch(jobs[job].0, jobs[job].1),
                |job, ending| scout.cost(jobs[job].0, jobs[job].1, ending),
            );
            if cancel.load(Ordering::Relaxed) {
                return None;
            }
            flights += jobs.len() as u64;
            let mut costs = costs.into_iter().map(|cost| cost.unwrap_or(WORST));
            for (island, trials) in islands.into_iter().zip(trials) {
                island.population.select(trials.into_iter().zip(&mut costs));
                island.generation += 1;
            }
        }
        self.generation += 1;
        self.retire();
        Some(flights)
    }

    /// Stops the islands that have settled, and from time to time those that lag.
    fn retire(&mut self) {
        let generations = Self::generations();
        let progress = f64::from(self.generation) / f64::from(generations);
        let kept = (knob("KEEP", 0.15)
            .powf((progress - knob("GRACE", 0.3)) / (0.8 - knob("GRACE", 0.3))))
        .clamp(knob("KEEP", 0.15), 1.0);
        let cost = |island: &Island| island.leader().map_or(WORST, |(_, cost)| cost);
        for peers in self.islands.chunk_by_mut(|a, b| a.route == b.route) {
            let mut costs: Vec<f64> = peers.iter().map(cost).collect();
            costs.sort_by(f64::total_cmp);
            let bar = costs[((kept * costs.len() as f64) as usize).max(3).min(costs.len() - 1)];
            for island in peers {
                let settled =
                    island.best().is_some() && island.population.spread() < knob("SPREAD", 5e-5);
                island.active &= self.generation < generations && !settled && cost(island) <= bar;
            }
        }
    }
}

fn rough_time(course: &Course) -> f64 {
    course.burn_time(course.problem.rough_delta_v_km_s() / SPEED_KM_S)
}

/// Flies trials quickly and roughly, and says what they cost.
struct Scout<'a> {
    course: &'a Course,
    propagator: Propagator<'a>,
    longest: f64,
}

impl<'a> Scout<'a> {
    fn new(course: &'a Course, regime: Regime, cancel: &'a AtomicBool) -> Self {
        let mut propagator = course.propagator(regime, cancel);
        if regime == Regime::Exact {
            propagator.forces.shadow = Shadow::Ignored;
        }
        let room = (course.target.p / (1.0 + course.target.e)
            - propagator.centre(propagator.far_body).radius
            - propagator.floor)
            / 2.0;
        propagator.floor += room.clamp(0.0, CLEARANCE_KM / LENGTH_KM);
        propagator.precision = Precision::Single(Level::new());
        propagator.tolerance = knob("TOL", 1e-5);
        propagator.max_steps = if regime == Regime::Exact { 3000 } else { 400 };
        Self { course, propagator, longest: course.problem.longest_flight_s() / TIME_S }
    }

    fn launch(&self, route: Route, trial: &Trial) -> Option<Launch> {
        let guess = Guess::from_genes(&trial.genes);
        let Route::Descent { depth, chart } = route else {
            let duration = guess[Unknown::Duration];
            let start =
                self.course.start(&guess, route.chart()).filter(|_| duration < trial.to_beat)?;
            return Some(start.launch(Stop::Time(duration), self.longest));
        };
        // A flight is dropped once even a perfect rest of the way would not beat its parent.
        let target = &self.course.target;
        let least_left = (target.mu / target.semi_major_axis()).sqrt() - (target.mu * depth).sqrt();
        let deadline = trial.to_beat.min(self.longest)
            - self.course.burn_time(least_left)
                * self
                    .course
                    .forces
                    .burn_rate
                    .mul_add(-trial.to_beat.min(self.longest), 1.0)
                    .max(0.3)
                    .powf(0.5);
        Some(self.course.start(&guess, chart)?.launch(Stop::Depth(depth), deadline))
    }

    fn cost(&self, route: Route, trial: &Trial, ending: &Ending) -> f64 {
        let (course, end) = (self.course, &ending.phase);
        let arrived = ending.centre == self.propagator.far_body;
        if ending.failure.is_some() || !arrived {
            // Graded by how near it came, so that the search has a slope to follow.
            let depth = ending.deepest * course.target.semi_major_axis();
            return FAILED
                * if arrived {
                    2.0 - depth.clamp(-1.0, 1.0)
                } else {
                    3.0 + ending.nearest / 100.0
                };
        }
        let left = estimate::delta_v(&end.x, &course.target);
        let guess = Guess::from_genes(&trial.genes);
        if !matches!(route, Route::Descent { .. }) {
            return end.time + PENALTY * left * end.mass / course.forces.acceleration;
        }
        // By way of Δv, the cost hardly depends on the mass that a backward flight was given.
        let spent = course.delta_v(&Phase { mass: guess[Unknown::Mass], time: 0.0, ..*end }, end);
        let time = course.burn_time(spent + left);
        if !course.has_shadow() {
            return time;
        }
        let epoch = course.problem.window.start + guess[Unknown::Epoch];
        let (sky, centre) = (
            self.propagator.sky(epoch, ending.centre, end.time),
            self.propagator.centre(ending.centre),
        );
        time + estimate::dark_time(
            &end.x,
            &course.target,
            (time - end.time).max(0.0),
            &course.forces,
            centre,
            sky,
        )
    }
}
