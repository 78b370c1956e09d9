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
use crate::solve::guess::{Chart, Guess, Unknown};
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
    /// The last generation that lowered its cost by a worthwhile share, and what to.
    last_gain: (u32, f64),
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

    pub fn cost(&self) -> f64 {
        self.population.best().map_or(WORST, |best| best.cost)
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

    /// Breeds one generation, and gives the number of flights; `None` if cancelled.
    pub fn breed(&mut self, course: &Course, cancel: &AtomicBool) -> Option<u64> {
        let mut flights = 0;
        for peers in self.islands.chunk_by_mut(|a, b| a.route == b.route) {
            let (route, best) =
                (peers[0].route, peers.iter().map(Island::cost).fold(WORST, f64::min));
            let islands: Vec<_> = peers.iter_mut().filter(|island| island.active).collect();
            let trials: Vec<_> = islands.iter().map(|island| island.propose(course)).collect();
            let jobs: Vec<_> = trials.iter().flatten().collect();
            let scout = Scout::new(course, route, best, cancel);
            let costs = scout.propagator.fly_all(
                jobs.len(),
                |job| scout.launch(jobs[job]),
                |job, ending| scout.cost(jobs[job], ending),
            );
            if cancel.load(Ordering::Relaxed) {
                return None;
            }
            flights += jobs.len() as u64;
            let mut costs = costs.into_iter().map(|cost| cost.unwrap_or(WORST));
            for (island, trials) in islands.into_iter().zip(trials) {
                island.population.select(trials.into_iter().zip(&mut costs));
                island.generation += 1;
                if island.cost() < (1.0 - 2e-4) * island.last_gain.1 {
                    island.last_gain = (island.generation, island.cost());
                }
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
                // A hard landscape earns the leaders more time, for as long as they gain.
                let gaining = island.generation < island.last_gain.0 + 40
                    && island.generation < 4 * generations;
                island.active &=
                    (self.generation < generations || gaining) && !settled && cost(island) <= bar;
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
    route: Route,
    propagator: Propagator<'a>,
    longest: f64,
    /// No flight that must cost more than this is of interest.
    horizon: f64,
    safe_periapsis: f64,
    ek: f64,
    elim: f64,
}

impl<'a> Scout<'a> {
    /// `best` is the least cost so far.
    fn new(course: &'a Course, route: Route, best: f64, cancel: &'a AtomicBool) -> Self {
        let regime = match route {
            Route::Descent { chart: Chart::Primer, .. } => Regime::Cartesian,
            Route::Descent { .. } | Route::Direct => Regime::Exact,
            Route::Spiral => Regime::Averaged,
        };
        let mut propagator = course.propagator(regime, cancel);
        if regime != Regime::Averaged {
            propagator.forces.shadow = Shadow::Ignored;
        }
        let radius = propagator.centre(propagator.far_body).radius;
        let periapsis = course.target.p / (1.0 + course.target.e);
        let room = (periapsis - radius - propagator.floor) / 2.0;
        propagator.floor += room.clamp(0.0, CLEARANCE_KM / LENGTH_KM);
        if knob("DOUBLE", 0.0) == 0.0 {
            propagator.precision = Precision::Single(Level::new());
        }
        propagator.tolerance = knob("TOL", 1e-5);
        propagator.max_steps = if regime != Regime::Averaged { 3000 } else { 400 };
        let longest = course.problem.longest_flight_s() / TIME_S;
        let horizon = longest.min(knob("HORIZON", 1.1) * best);
        Self {
            course,
            route,
            propagator,
            longest,
            horizon,
            ek: knob("EK", 3.0),
            elim: knob("ELIM", 0.5),
            safe_periapsis: periapsis.min(2.0 * radius),
        }
    }

    fn launch(&self, trial: &Trial) -> Option<Launch> {
        let route = self.route;
        let (course, guess) = (self.course, Guess::from_genes(&trial.genes));
        let Route::Descent { depth, chart, .. } = route else {
            let duration = guess[Unknown::Duration];
            let start = course.start(&guess, route.chart()).filter(|_| duration < trial.to_beat)?;
            return Some(start.launch(Stop::Time(duration), self.longest));
        };
        // A flight is dropped once even a perfect rest of the way would not make it win.
        let (target, to_beat) = (&course.target, trial.to_beat.min(self.horizon));
        let least_left = (target.mu / target.semi_major_axis()).sqrt() - (target.mu * depth).sqrt();
        let final_mass = (1.0 - course.forces.burn_rate * to_beat).max(0.1);
        let lightest = if course.forces.sign > 0.0 {
            final_mass
        } else {
            1.0 - course.forces.burn_rate * course.burn_time(least_left)
        };
        let deadline = to_beat - least_left * lightest / course.forces.acceleration;
        Some(course.start(&guess, chart)?.launch(Stop::Depth(depth), deadline))
    }

    fn cost(&self, trial: &Trial, ending: &Ending) -> f64 {
        let route = self.route;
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
        let target = route.target(course);
        let mut left = estimate::delta_v(&end.x, &target);
        if matches!(route, Route::Descent { .. }) {
            // The estimate flatters a plunging orbit, and knows nothing of the ground.
            let e = end.x.eccentricity();
            let too_low = (self.safe_periapsis * (1.0 + e) / end.x.p).ln().max(0.0);
            left *= 1.0 + 0.2 * too_low + self.ek * (e - self.elim.max(target.e)).max(0.0).powi(2);
        }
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
            &target,
            (time - end.time).max(0.0),
            &course.forces,
            centre,
            sky,
        )
    }
}
