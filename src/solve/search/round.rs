//! A round of the search: its islands, and which of them go on.

use std::sync::atomic::AtomicBool;

use serde::{Deserialize, Serialize};

use super::breeding;
use super::fitness::Fitness;
use super::island::Island;
use super::subdomain::{self, Subdomain, anchor_epochs_s, overlapping, slices};
use super::surrogate::Surrogate;
use crate::optimize::{Bounds, WORST};
use crate::solve::tuning::search::*;
use crate::solve::tuning::surrogate::{BASIN_S, RECURRENCE_RAD};
use crate::transfer::{Chart, Goal, Guess, Transfer, Unknown, lead};

/// One round of the search.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(in crate::solve) struct Round {
    /// Those of one surrogate stand together.
    pub islands: Vec<Island>,
    pub goal: Goal,
    /// The number of its first island. They are counted on through the rounds.
    first: u32,
    generation: u32,
    part: Part,
    /// Where that part's islands begin.
    first_of_part: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
enum Part {
    /// The anchor of a flight that is turned about has no window, so a few islands first find how
    /// long the flight takes. This share of the usual number then follows.
    Preliminary(f64),
    #[default]
    Main,
    Edges,
}

impl Round {
    /// The round after this one. `share` scales its number of islands.
    pub fn next(
        &self,
        transfer: &Transfer,
        goal: Goal,
        surrogates: &[Surrogate],
        share: f64,
    ) -> Self {
        let mut next = Self { goal, first: self.next_number(), ..Self::default() };
        let rough = transfer.rough_time;
        let longest = if next.first == 0 { 1.3 * rough } else { transfer.longest };
        for &surrogate in surrogates {
            let slices = if transfer.is_turned() {
                next.part = Part::Preliminary(share);
                let epochs_s = anchor_epochs_s(transfer, (0.5 * rough, longest));
                overlapping(epochs_s, PRELIMINARY_ISLANDS * share)
            } else {
                let window_s = (0.0, transfer.problem.window.length_s());
                slices(transfer, window_s, surrogate, share * next.division(transfer, surrogate))
            };
            next.populate(transfer, surrogate, &slices, share);
        }
        next
    }

    /// Into how many each of the usual islands is divided.
    fn division(&self, transfer: &Transfer, surrogate: Surrogate) -> f64 {
        let is_later = self.first > 0 && !matches!(self.part, Part::Preliminary(_));
        match surrogate {
            Surrogate::Spiral if transfer.rendezvous.is_none() => SPIRAL_DIVISION,
            _ if is_later && surrogate.has_narrow_basins(transfer) => LATER_DIVISION,
            _ => 1.0,
        }
    }

    /// Adds islands in these slices of the window.
    fn populate(
        &mut self,
        transfer: &Transfer,
        surrogate: Surrogate,
        slices: &[Bounds],
        share: f64,
    ) {
        let count =
            slices.len().max((subdomain::fewest(transfer, surrogate) * share).ceil() as usize);
        let (goal, first) = (self.goal, self.first);
        for (place, &epochs_s) in (0_u32..).zip(slices.iter().cycle().take(count)) {
            let bounds = Subdomain { surrogate, goal, first, place, epochs_s }.bounds(transfer);
            self.add_island(transfer, surrogate, bounds);
        }
    }

    fn add_island(&mut self, transfer: &Transfer, surrogate: Surrogate, bounds: Guess<Bounds>) {
        let usual =
            if surrogate.has_narrow_basins(transfer) { CAPTURE_POPULATION } else { POPULATION };
        let divided = (usual as f64 / self.division(transfer, surrogate)).round() as usize;
        let size = transfer.problem.solver.population.unwrap_or(divided);
        self.islands.push(Island::new(self.next_number(), surrogate, bounds, size));
    }

    fn next_number(&self) -> u32 {
        self.first + self.islands.len() as u32
    }

    pub fn is_active(&self) -> bool {
        self.islands.iter().any(Island::is_active)
    }

    /// Whether a capture from a loosely bound end was slow to settle. Its basins are then so narrow
    /// that a round often misses the best.
    pub fn is_rugged(&self) -> bool {
        let is_loose = |surrogate: Surrogate| {
            matches!(surrogate, Surrogate::Capture { chart: Chart::Apoapsis, .. })
        };
        self.islands.iter().any(|island| is_loose(island.surrogate) && island.ran_late())
    }

    /// About the share of its flights that have been flown: the first generations have the most.
    pub fn fraction(&self) -> f64 {
        let of_part = 1.0 - (-f64::from(self.generation) / f64::from(GENERATIONS / 2)).exp();
        match self.part {
            Part::Preliminary(_) => 0.3 * of_part,
            Part::Main if self.first_of_part > 0 => 0.3 + 0.7 * of_part,
            Part::Main => of_part,
            Part::Edges => 1.0,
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
        // The costs of the first draws say too little to cut other flights short.
        let is_young = self.generation < GENERATIONS_A_STEP;
        self.generation += generations;
        let mut flights = 0;
        for peers in
            self.islands[self.first_of_part..].chunk_by_mut(|a, b| a.surrogate == b.surrogate)
        {
            // An island at an edge starts far behind, and needs true costs to find its way.
            let rivals =
                peers.iter().filter(|island| self.part != Part::Edges || island.is_active());
            let best = rivals.filter(|_| !is_young).map(Island::cost).fold(WORST, f64::min);
            let fitness = Fitness::new(transfer, self.goal, peers[0].surrogate, best, cancel);
            flights += breeding::breed(&fitness, peers, generations);
            if self.part != Part::Edges {
                let (first, last) = peers[0].surrogate.patience(transfer).culling;
                let culled = (f64::from(self.generation) - first) / (last - first);
                cull(transfer, peers, SURVIVORS.powf(culled.clamp(0.0, 1.0)));
            } else if self.generation >= EDGE_GENERATIONS {
                peers.iter_mut().for_each(Island::stop);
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
            Part::Preliminary(share) => {
                let best = self.ranked().first().and_then(|it| Some((it.surrogate, it.time()?)));
                let Some((surrogate, time)) = best else { return };
                let epochs_s = anchor_epochs_s(
                    transfer,
                    (AROUND_PRELIMINARY.0 * time, AROUND_PRELIMINARY.1 * time),
                );
                (self.part, self.generation) = (Part::Main, 0);
                let divided = share * self.division(transfer, surrogate);
                self.populate(
                    transfer,
                    surrogate,
                    &slices(transfer, epochs_s, surrogate, divided),
                    share,
                );
            }
            Part::Main if !transfer.is_turned() && transfer.climb.is_none() => {
                self.add_edge_islands(transfer);
                (self.part, self.generation) = (Part::Edges, 0);
            }
            Part::Main | Part::Edges => {}
        }
    }

    /// A good capture recurs a revolution of the anchor away. If that lies just outside the
    /// window, what is left of it at the edge is too narrow to be found from afar.
    fn add_edge_islands(&mut self, transfer: &Transfer) {
        let ranked = self.ranked();
        let bar = ranked.first().map_or(0.0, |best| best.cost() * (1.0 + EDGE_MARGIN));
        let is_good = |island: &&&Island| island.time().is_some_and(|time| time < bar);
        let good = ranked.iter().filter(is_good).filter(|island| island.surrogate.is_capture());
        let good: Vec<_> =
            good.filter_map(|it| Some((it.surrogate, it.guess(transfer)?))).collect();
        for edge_s in [0.0, transfer.problem.window.length_s()] {
            let Some(&(surrogate, guess)) =
                good.iter().find(|(_, it)| comes_round(transfer, *it, edge_s))
            else {
                continue;
            };
            let mut bounds = Guess::widest(&transfer.problem);
            bounds[Unknown::Epoch] = (edge_s, edge_s);
            for steering in (0..6).map(Unknown::Steering) {
                bounds[steering] = (guess[steering] - EDGE_REACH, guess[steering] + EDGE_REACH);
            }
            for _ in 0..EDGE_ISLANDS {
                self.add_island(transfer, surrogate, bounds);
            }
        }
    }
}

/// Whether at another epoch the anchor has come round to about where a guess leaves it.
fn comes_round(transfer: &Transfer, mut guess: Guess, offset_s: f64) -> bool {
    let here = transfer.mean_anomaly(&guess);
    let apart_s = offset_s - std::mem::replace(&mut guess[Unknown::Epoch], offset_s);
    let both = here.zip(transfer.mean_anomaly(&guess));
    apart_s.abs() > 2.0 * BASIN_S && both.is_some_and(|(a, b)| lead(a, b).abs() < RECURRENCE_RAD)
}

/// Stops all but the most useful share of one surrogate's islands.
fn cull(transfer: &Transfer, peers: &mut [Island], kept: f64) {
    let found: Vec<_> =
        peers.iter().map(|island| (island.cost(), island.guess(transfer))).collect();
    let standing = |(island, (cost, guess)): (&Island, &(f64, Option<Guess>))| {
        let mut better =
            found.iter().filter(|(other, _)| other < cost).filter_map(|(_, guess)| *guess);
        let merged = guess.is_some_and(|guess| {
            better.any(|other| island.surrogate.are_neighbours(transfer, &guess, &other))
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
