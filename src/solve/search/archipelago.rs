//! A round of the search: its islands, and which of them go on.

use std::f64::consts::{FRAC_PI_2, GOLDEN_RATIO, TAU};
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
use crate::solve::guess::{Guess, Unknown, WHOLE_TURN};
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
    part: Part,
    /// Where that part's islands begin.
    first_of_part: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
enum Part {
    /// The anchor of a flight that is turned about has no window, so a few islands first find how
    /// long the flight takes. This share of the usual number then follows.
    Scouts(f64),
    #[default]
    Main,
    Twins,
}

impl Archipelago {
    /// The round after this one. `share` scales its number of islands.
    pub fn next(&self, transfer: &Transfer, goal: Goal, routes: &[Route], share: f64) -> Self {
        let (first, mut next) = (self.next_number(), Self { goal, ..Self::default() });
        let rough = transfer.rough_time;
        let longest = if first == 0 { 1.3 * rough } else { transfer.longest };
        for &route in routes {
            let slices = if transfer.is_turned() {
                next.part = Part::Scouts(share);
                overlapping(anchor_epochs_s(transfer, (0.5 * rough, longest)), SCOUTS * share)
            } else {
                slices(transfer, (0.0, transfer.problem.window.length_s()), route, share)
            };
            next.populate(transfer, first, route, &slices, share);
        }
        next
    }

    /// Adds islands on one route, in these slices of the window. The round's are numbered from `first`.
    fn populate(
        &mut self,
        transfer: &Transfer,
        first: u32,
        route: Route,
        slices: &[Bounds],
        share: f64,
    ) {
        let longest = if first == 0 { transfer.likely_longest } else { transfer.longest };
        // The cost of a rendezvous has minima at all flight times, so each island has its own.
        let is_timed = transfer.meeting.is_some() && !route.is_capture();
        let timed = if route == Route::Direct { ISLANDS } else { TIMED_SPIRALS };
        let count = slices.len().max(if is_timed { (timed * share).ceil() as usize } else { 0 });
        for (i, &slice) in (0_u32..).zip(slices.iter().cycle().take(count)) {
            let mut bounds = Guess::widest(&transfer.problem);
            bounds[Unknown::Epoch] = slice;
            match route {
                Route::Capture { .. } if transfer.climb.is_some() => {
                    bounds[Unknown::Longitude] = WHOLE_TURN;
                    (1..6).for_each(|i| bounds[Unknown::Steering(i)] = (-CLIMB_LEAN, CLIMB_LEAN));
                    bounds[Unknown::Steering(0)] = (-1.0, -CLIMB_LEAN);
                }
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
                    let shortest = 0.1 * f64::from(i % 5) * longest.min(2.0 * transfer.rough_time);
                    bounds[Unknown::Duration] = (shortest, longest);
                    // So are those that leave from opposite sides of an orbit.
                    if bounds[Unknown::Longitude] == WHOLE_TURN {
                        let middle = TAU * (f64::from(first + i) * GOLDEN_RATIO).fract();
                        bounds[Unknown::Longitude] = (middle - FRAC_PI_2, middle + FRAC_PI_2);
                    }
                }
            }
            if let Goal::Propellant((_, longest)) = self.goal {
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
            self.islands.push(island(transfer, first + self.islands.len() as u32, route, bounds));
        }
    }

    fn next_number(&self) -> u32 {
        self.islands.last().map_or(0, |island| island.number + 1)
    }

    pub fn is_active(&self) -> bool {
        self.islands.iter().any(Island::is_active)
    }

    /// About the share of its flights that have been flown: the first generations have the most.
    pub fn fraction(&self) -> f64 {
        let of_part = 1.0 - (-f64::from(self.generation) / f64::from(GENERATIONS / 2)).exp();
        match self.part {
            Part::Scouts(_) => 0.3 * of_part,
            Part::Main if self.first_of_part > 0 => 0.3 + 0.7 * of_part,
            Part::Main => of_part,
            Part::Twins => 1.0,
        }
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
        let (mut flights, least) = (0, self.islands.iter().map(Island::cost).fold(WORST, f64::min));
        for peers in self.islands[self.first_of_part..].chunk_by_mut(|a, b| a.route == b.route) {
            // A twin starts far behind, and needs true costs to find its way.
            let rivals =
                peers.iter().filter(|island| self.part != Part::Twins || island.is_active());
            let best = rivals.map(Island::cost).fold(WORST, f64::min);
            let fitness = Fitness::new(transfer, self.goal, peers[0].route, best, cancel);
            flights += breeding::breed(&fitness, peers, generations);
            if self.part != Part::Twins {
                let (first, last) = peers[0].route.patience(transfer).culling;
                let culled = (f64::from(self.generation) - first) / (last - first);
                cull(transfer, peers, SURVIVORS.powf(culled.clamp(0.0, 1.0)));
            } else if self.generation >= LOST_TWIN.1 {
                let lost =
                    peers.iter_mut().filter(|twin| twin.cost() > least * (1.0 + LOST_TWIN.0));
                lost.for_each(Island::stop);
            }
        }
        if !self.is_active() {
            self.begin_next_part(transfer);
        }
        flights
    }

    fn begin_next_part(&mut self, transfer: &Transfer) {
        self.first_of_part = self.islands.len();
        match self.part {
            Part::Scouts(share) => {
                let best = self.ranked().first().and_then(|it| Some((it.route, it.time()?)));
                let Some((route, time)) = best else { return };
                let epochs_s = anchor_epochs_s(transfer, (SCOUTED.0 * time, SCOUTED.1 * time));
                let (first, slices) =
                    (self.islands[0].number, slices(transfer, epochs_s, route, share));
                self.populate(transfer, first, route, &slices, share);
                (self.part, self.generation) = (Part::Main, 0);
            }
            Part::Main if !transfer.is_turned() && transfer.climb.is_none() => {
                self.add_twins(transfer);
                (self.part, self.generation) = (Part::Twins, 0);
            }
            Part::Main | Part::Twins => {}
        }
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

/// When a flight that is turned about is at its anchor, if it takes a canonical time within these
/// bounds. In seconds from the start of its window.
fn anchor_epochs_s(transfer: &Transfer, (shortest, longest): Bounds) -> Bounds {
    let (window, given) = (transfer.problem.window, &transfer.given);
    let [a, b] = [shortest, longest].map(|time| given.direction.sign() * time * TIME_S);
    let offset_s = |epoch: Epoch| (epoch - window.start).clamp(0.0, window.length_s());
    (offset_s(given.window.start + a.min(b)), offset_s(given.window.end + a.max(b)))
}

fn island(transfer: &Transfer, number: u32, route: Route, bounds: Guess<Bounds>) -> Island {
    let strategy = Strategy::Adaptive { weight: 0.6, crossover: 0.9 };
    let size = transfer.problem.solver.population.unwrap_or(POPULATION);
    Island::new(number, route, Population::new(strategy, bounds.to_vec(), size))
}

/// Each island's part of these epochs.
fn slices(transfer: &Transfer, epochs_s: Bounds, route: Route, share: f64) -> Vec<Bounds> {
    let weeks = (epochs_s.1 - epochs_s.0) / (6.5 * DAY_S);
    let count = match route {
        Route::Spiral => 2.0 + 2.0 * weeks.sqrt(),
        // A climb can come to any phase at any epoch.
        _ if transfer.climb.is_some() => CLIMBS + 2.0 * weeks.sqrt(),
        // A long window repeats itself, and gets fewer islands a day.
        _ => (ISLANDS * weeks.min(weeks.powf(0.6))).max(10.0),
    };
    let has_ends = weeks > 0.0 && route.is_capture() && !transfer.is_turned();
    let at_each_end = if has_ends { (AT_EACH_END * share).ceil() as usize } else { 0 };
    let ends = [epochs_s.0, epochs_s.1].map(|end_s| (end_s, end_s)).repeat(at_each_end);
    [overlapping(epochs_s, count * share), ends].concat()
}

/// About so many slices, each of which overlaps half of each neighbour.
fn overlapping((start_s, end_s): Bounds, count: f64) -> Vec<Bounds> {
    let count = count.ceil() as u32;
    let edge = |at: u32| start_s + (end_s - start_s) * f64::from(at) / f64::from(count + 1);
    (0..count).map(|i| (edge(i), if i + 1 == count { end_s } else { edge(i + 2) })).collect()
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

    #[test]
    fn slices_cover_any_window() {
        for (days, count) in [(0.0, 3.0), (0.01, 10.0), (6.5, 0.1), (6.5, 24.0), (365.0, 269.3)] {
            let (start_s, end_s) = (1e5, 1e5 + days * DAY_S);
            let slices = overlapping((start_s, end_s), count);
            let reached = slices.iter().fold(start_s, |reached, &(from, to)| {
                assert!(
                    (start_s..=reached).contains(&from) && to <= end_s,
                    "{from} to {to} of {end_s} s"
                );
                f64::max(reached, to)
            });
            assert_eq!(reached, end_s);
        }
    }
}
