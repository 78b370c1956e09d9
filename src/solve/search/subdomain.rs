//! How many islands a surrogate gets, and which guesses each may try.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, GOLDEN_RATIO, TAU};

use super::surrogate::Surrogate;
use crate::astro::units::TIME_S;
use crate::astro::{DAY_S, Epoch};
use crate::dynamics::Throttle;
use crate::optimize::Bounds;
use crate::solve::tuning::search::*;
use crate::transfer::{Goal, Guess, Transfer, Unknown, WHOLE_TURN};

/// One island's part of a round.
pub(super) struct Subdomain {
    pub surrogate: Surrogate,
    pub goal: Goal,
    /// The number of the round's first island, and this one's place with its surrogate.
    pub first: u32,
    pub place: u32,
    pub epochs_s: Bounds,
}

impl Subdomain {
    pub fn bounds(&self, transfer: &Transfer) -> Guess<Bounds> {
        let mut bounds = Guess::widest(&transfer.problem);
        bounds[Unknown::Epoch] = self.epochs_s;
        bounds[Unknown::Duration] = self.durations(transfer);
        match self.surrogate {
            Surrogate::Capture { .. } if transfer.climb.is_some() => {
                bounds[Unknown::Longitude] = WHOLE_TURN;
                (1..6).for_each(|i| bounds[Unknown::Steering(i)] = (-CLIMB_LEAN, CLIMB_LEAN));
                bounds[Unknown::Steering(0)] = (-1.0, -CLIMB_LEAN);
            }
            Surrogate::Spiral => {
                if transfer.rendezvous.is_none() {
                    bounds[Unknown::Steering(5)] = (0.0, 0.0);
                }
                if !transfer.anchor_osculates() {
                    bounds[Unknown::Longitude] = (0.0, 0.0);
                }
                // Eclipses and tides favour some nodes, or else some lines of apsides.
                let angles = [Unknown::Node, Unknown::Periapsis];
                if let Some(angle) = angles.into_iter().find(|&it| bounds[it] == WHOLE_TURN) {
                    bounds[angle] = self.sector(FRAC_PI_4);
                }
            }
            // Transfers that leave from opposite sides of an orbit are separate optima.
            Surrogate::Direct if bounds[Unknown::Longitude] == WHOLE_TURN => {
                bounds[Unknown::Longitude] = self.sector(FRAC_PI_2);
            }
            Surrogate::Capture { .. } | Surrogate::Direct => {}
        }
        if self.goal != Goal::Time {
            // The steering is of unit length, so these prices go from next to nothing to all that it is worth.
            let forces = transfer.forces.throttled(Throttle::Switched);
            let [a, b] = [0.02, 1.0]
                .map(|share| -forces.sign * share * forces.acceleration / forces.burn_rate);
            bounds[Unknown::MassCostate] = (a.min(b), a.max(b));
        }
        bounds
    }

    fn durations(&self, transfer: &Transfer) -> Bounds {
        let longest = if self.first == 0 { transfer.likely_longest } else { transfer.longest };
        match (self.goal, self.surrogate) {
            (Goal::Propellant((_, longest)), _) => (longest, longest),
            (_, Surrogate::Capture { .. }) => (0.0, 0.0),
            // The cost of a rendezvous has minima at all flight times, so each island has its own.
            _ if transfer.rendezvous.is_some() => {
                let time = TIMES.0 * (TIMES.1 / TIMES.0).powf(self.scatter()) * transfer.rough_time;
                let time = time.min(transfer.longest);
                (0.85 * time, transfer.longest.min(1.15 * time))
            }
            // Where perturbations undo the thrust for a while, doing nothing seems the cheapest.
            (_, Surrogate::Spiral) => {
                let shortest = longest.min(SHORTEST_SPIRAL * transfer.rough_time);
                let quarter = if self.first == 0 { 0 } else { self.place % 4 };
                (shortest * (longest / shortest).powf(0.25 * f64::from(quarter)), longest)
            }
            // Transfers that differ by a revolution are separate optima.
            (_, Surrogate::Direct) => {
                (0.1 * f64::from(self.place % 5) * longest.min(2.0 * transfer.rough_time), longest)
            }
        }
    }

    /// Its own part of a turn, with this half-width.
    fn sector(&self, reach: f64) -> Bounds {
        let middle = TAU * self.scatter();
        (middle - reach, middle + reach)
    }

    /// From zero to one, by the golden ratio, so that neighbours in epoch are far apart.
    fn scatter(&self) -> f64 {
        (f64::from(self.first + self.place) * GOLDEN_RATIO).fract()
    }
}

/// The islands that a rendezvous needs for its flight times, however short the window.
pub(super) fn fewest(transfer: &Transfer, surrogate: Surrogate) -> f64 {
    match surrogate {
        Surrogate::Direct if transfer.rendezvous.is_some() => ISLANDS,
        Surrogate::Spiral if transfer.rendezvous.is_some() => TIMED_SPIRALS,
        _ => 0.0,
    }
}

/// Each island's part of these epochs.
pub(super) fn slices(
    transfer: &Transfer,
    epochs_s: Bounds,
    surrogate: Surrogate,
    share: f64,
) -> Vec<Bounds> {
    let weeks = (epochs_s.1 - epochs_s.0) / (6.5 * DAY_S);
    // A long window repeats itself, and gets fewer islands a day.
    let breadth = weeks.min(weeks.powf(0.6)).max(SHORTEST_WINDOW);
    let count = match surrogate {
        Surrogate::Spiral => 2.0 + 2.0 * weeks.sqrt(),
        // A climb can come to any phase at any epoch.
        _ if transfer.climb.is_some() => CLIMBS + 2.0 * weeks.sqrt(),
        Surrogate::Capture { .. } if transfer.has_shadow() => {
            CAPTURE_ISLANDS * breadth * (transfer.revolutions / SHADED.0).clamp(1.0, SHADED.1)
        }
        Surrogate::Capture { .. } => CAPTURE_ISLANDS * breadth,
        Surrogate::Direct => ISLANDS * breadth,
    };
    let has_ends = weeks > 0.0 && surrogate.is_capture() && !transfer.is_turned();
    let at_each_end = if has_ends { (AT_EACH_END * share).ceil() as usize } else { 0 };
    let ends = [epochs_s.0, epochs_s.1].map(|end_s| (end_s, end_s)).repeat(at_each_end);
    [overlapping(epochs_s, count * share), ends].concat()
}

/// About so many slices, each of which overlaps half of each neighbour.
pub(super) fn overlapping((start_s, end_s): Bounds, count: f64) -> Vec<Bounds> {
    let count = count.ceil() as u32;
    let edge = |at: u32| start_s + (end_s - start_s) * f64::from(at) / f64::from(count + 1);
    (0..count).map(|i| (edge(i), if i + 1 == count { end_s } else { edge(i + 2) })).collect()
}

/// When a flight that is turned about is at its anchor, if it takes a canonical time within these
/// bounds. In seconds from the start of its window.
pub(super) fn anchor_epochs_s(transfer: &Transfer, (shortest, longest): Bounds) -> Bounds {
    let (window, given) = (transfer.problem.window, &transfer.given);
    let [a, b] = [shortest, longest].map(|time| given.direction.sign() * time * TIME_S);
    let offset_s = |epoch: Epoch| (epoch - window.start).clamp(0.0, window.length_s());
    (offset_s(given.window.start + a.min(b)), offset_s(given.window.end + a.max(b)))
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
