//! A round of the search: its islands, and which of them go on.

use std::f64::consts::GOLDEN_RATIO;
use std::sync::atomic::AtomicBool;

use serde::{Deserialize, Serialize};

use super::breeding;
use super::fitness::Fitness;
use super::island::Island;
use super::route::Route;
use crate::astro::units::TIME_S;
use crate::astro::{DAY_S, Epoch};
use crate::dynamics::Throttle;
use crate::optimize::{Bounds, Population, Strategy, WORST};
use crate::solve::goal::Goal;
use crate::solve::guess::{Guess, Unknown};
use crate::solve::transfer::Transfer;
use crate::solve::tuning::route::BASIN_S;
use crate::solve::tuning::schedule::SEARCH_ERROR;
use crate::solve::tuning::search::*;

/// One round of the search.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(in crate::solve) struct Archipelago {
    /// Those of one route stand together.
    pub islands: Vec<Island>,
    pub goal: Goal,
    generation: u32,
    /// Whether the round is at its last part, the search for twins.
    twinned: bool,
}

impl Archipelago {
    /// The round after this one. `share` scales its number of islands.
    pub fn next(&self, transfer: &Transfer, goal: Goal, routes: &[Route], share: f64) -> Self {
        let (problem, first) = (&transfer.problem, self.next_number());
        let longest = if first == 0 { transfer.likely_longest } else { transfer.longest };
        let (mut islands, (earliest_s, latest_s)) =
            (Vec::new(), searched_epochs_s(transfer, first == 0));
        for &route in routes {
            let slices: Vec<_> = slices(latest_s - earliest_s, route, share).collect();
            // The cost of a rendezvous has minima at all flight times, so each island has its own.
            let is_timed = transfer.meeting.is_some() && !route.is_capture();
            let timed = if route == Route::Direct { ISLANDS } else { TIMED_SPIRALS };
            let count =
                slices.len().max(if is_timed { (timed * share).ceil() as usize } else { 0 });
            for (i, &(from_s, to_s)) in (0_u32..).zip(slices.iter().cycle().take(count)) {
                let mut bounds = Guess::widest(problem);
                bounds[Unknown::Epoch] = (earliest_s + from_s, latest_s.min(earliest_s + to_s));
                match route {
                    Route::Capture { .. } => {}
                    Route::Spiral => {
                        bounds[Unknown::Duration] = (0.0, longest);
                        if transfer.meeting.is_none() {
                            bounds[Unknown::Steering(5)] = (0.0, 0.0);
                        }
                        bounds[Unknown::Longitude] = (0.0, 0.0);
                    }
                    // Transfers that differ by a revolution are separate optima.
                    Route::Direct => {
                        let shortest =
                            0.1 * f64::from(i % 5) * longest.min(2.0 * transfer.rough_time);
                        bounds[Unknown::Duration] = (shortest, longest);
                    }
                }
                if let Goal::Propellant((_, longest)) = goal {
                    // The steering is of unit length, so these prices go from next to nothing to all that it is worth.
                    let forces = transfer.forces.throttled(Throttle::Switched);
                    let [a, b] = [0.02, 1.0]
                        .map(|share| -forces.sign * share * forces.acceleration / forces.burn_rate);
                    bounds[Unknown::MassCostate] = (a.min(b), a.max(b));
                    bounds[Unknown::Duration] = (longest, longest);
                } else if is_timed {
                    // By the golden ratio, so that neighbours in epoch differ in flight time.
                    let place = (f64::from(first + i) * GOLDEN_RATIO).fract();
                    let time = TIMES.0 * (TIMES.1 / TIMES.0).powf(place) * transfer.rough_time;
                    let time = time.min(transfer.longest);
                    bounds[Unknown::Duration] = (0.85 * time, transfer.longest.min(1.15 * time));
                }
                islands.push(island(transfer, first + islands.len() as u32, route, bounds));
            }
        }
        Self { islands, goal, generation: 0, twinned: false }
    }

    fn next_number(&self) -> u32 {
        self.islands.last().map_or(0, |island| island.number + 1)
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
    pub fn breed(&mut self, transfer: &Transfer, generations: u32, cancel: &AtomicBool) -> u64 {
        self.generation += generations;
        let culled = (f64::from(self.generation) - CULLING.0) / (CULLING.1 - CULLING.0);
        let kept = SURVIVORS.powf(culled.clamp(0.0, 1.0));
        let mut flights = 0;
        for peers in self.islands.chunk_by_mut(|a, b| a.route == b.route) {
            // A twin starts far behind, and needs true costs to find its way.
            let rivals = peers.iter().filter(|island| !self.twinned || island.is_active());
            let best = rivals.map(Island::cost).fold(WORST, f64::min);
            let fitness = Fitness::new(transfer, self.goal, peers[0].route, best, cancel);
            flights += breeding::breed(&fitness, peers, generations);
            if !self.twinned {
                cull(transfer, peers, kept);
            }
        }
        if !self.is_active() && !std::mem::replace(&mut self.twinned, true) && !transfer.is_turned()
        {
            self.add_twins(transfer);
        }
        flights
    }

    /// A good capture has a twin a revolution of the anchor away. If that lies just outside the
    /// window, what is left of it at the edge is too narrow to be found from afar.
    fn add_twins(&mut self, transfer: &Transfer) {
        for edge_s in [0.0, transfer.problem.window.length_s()] {
            let ranked = self.ranked();
            let twin = |island: &&Island| {
                let guess = island.guess(transfer).filter(|_| island.route.is_capture())?;
                let is_good = island.time()? < ranked[0].cost() * (1.0 + SEARCH_ERROR);
                (is_good && (edge_s - guess[Unknown::Epoch]).abs() > 2.0 * BASIN_S).then_some(())?;
                Some((island.route, transfer.twin(&guess, island.route.chart(), edge_s)?))
            };
            let Some((route, twin)) = ranked.iter().find_map(twin) else { continue };
            for reach in TWIN_REACHES {
                let mut bounds = Guess::widest(&transfer.problem);
                bounds[Unknown::Epoch] = (edge_s, edge_s);
                for steering in (0..6).map(Unknown::Steering) {
                    bounds[steering] = (twin[steering] - reach, twin[steering] + reach);
                }
                self.islands.push(island(transfer, self.next_number(), route, bounds));
            }
        }
    }
}

/// The window, in seconds from its start. That of a rendezvous that is turned about holds every
/// possible arrival, and the first round keeps to the likely ones.
fn searched_epochs_s(transfer: &Transfer, is_first: bool) -> Bounds {
    let (window, given) = (transfer.problem.window, transfer.given.window);
    if !transfer.is_turned() {
        return (0.0, window.length_s());
    }
    let rough_s = transfer.rough_time * TIME_S;
    let longest_s = if is_first { 1.3 * rough_s } else { transfer.longest * TIME_S };
    let offset_s = |epoch: Epoch| (epoch - window.start).clamp(0.0, window.length_s());
    (offset_s(given.start + 0.5 * rough_s), offset_s(given.end + longest_s))
}

fn island(transfer: &Transfer, number: u32, route: Route, bounds: Guess<Bounds>) -> Island {
    let strategy = Strategy::Adaptive { weight: 0.6, crossover: 0.9 };
    let size = transfer.problem.solver.population.unwrap_or(POPULATION);
    Island::new(number, route, Population::new(strategy, bounds.to_vec(), size))
}

/// Each island's part of the window, in seconds from its start.
fn slices(window_s: f64, route: Route, share: f64) -> impl Iterator<Item = Bounds> {
    let weeks = window_s / (6.5 * DAY_S);
    let count = match route {
        Route::Spiral => 2.0 + 2.0 * weeks.sqrt(),
        // A long window repeats itself, and gets fewer islands a day.
        _ => (ISLANDS * weeks.min(weeks.powf(0.6))).max(10.0),
    };
    let count = (count * share).ceil() as u32;
    let has_ends = window_s > 0.0 && route.is_capture();
    let at_each_end = if has_ends { (AT_EACH_END * share).ceil() as usize } else { 0 };
    // Each slice overlaps half of each neighbour.
    let edge = move |at: u32| window_s * f64::from(at) / f64::from(count + 1);
    let inner = (0..count).map(move |i| (edge(i), edge(i + 2).min(window_s)));
    inner.chain([(0.0, 0.0), (window_s, window_s)].repeat(at_each_end))
}

/// Stops all but the most useful share of one route's islands.
fn cull(transfer: &Transfer, peers: &mut [Island], kept: f64) {
    let found: Vec<_> =
        peers.iter().map(|island| (island.cost(), island.guess(transfer))).collect();
    let standing = |(island, (cost, guess)): (&Island, &(f64, Option<Guess>))| {
        let mut better =
            found.iter().filter(|(other, _)| other < cost).filter_map(|(_, guess)| *guess);
        let merged = guess.is_some_and(|guess| {
            better.any(|other| island.route.are_neighbours(transfer, &guess, &other))
        });
        if merged { cost * MERGED } else { *cost }
    };
    let standings: Vec<f64> = peers.iter().zip(&found).map(standing).collect();
    let mut sorted = standings.clone();
    sorted.sort_by(f64::total_cmp);
    let bar = sorted[((kept * sorted.len() as f64) as usize).max(3).min(sorted.len() - 1)];
    for (island, standing) in peers.iter_mut().zip(standings) {
        if standing > bar {
            island.stop();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::guess::Chart;

    #[test]
    fn slices_cover_any_window_and_a_capture_also_searches_each_end_alone() {
        let route = Route::Capture { depth: 0.1, chart: Chart::Primer };
        for (days, share) in [(0.01, 1.0), (6.5, 0.1), (6.5, 1.0), (365.0, 1.0)] {
            let window_s = days * DAY_S;
            let slices: Vec<_> = slices(window_s, route, share).collect();
            assert!(slices.contains(&(0.0, 0.0)) && slices.contains(&(window_s, window_s)));
            let reached = slices.iter().fold(0.0, |reached, &(from, to)| {
                assert!(from <= reached && to <= window_s, "{from} to {to} of {window_s} s");
                f64::max(reached, to)
            });
            assert_eq!(reached, window_s);
        }
        assert!(slices(0.0, route, 1.0).all(|slice| slice == (0.0, 0.0)));
    }
}
