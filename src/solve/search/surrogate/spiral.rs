//! A spiral about one body, averaged all the way.

use serde::{Deserialize, Serialize};

use super::initialiser::{Flights, Initialiser, Plan, Score, Standing, Subdomain};
use super::whole;
use crate::astro::DAY_S;
use crate::astro::units::TIME_S;
use crate::optimize::Bounds;
use crate::propagate::{Ending, Launch, Regime, Waypoint};
use crate::solve::context::Context;
use crate::solve::failure::{Failure, Fault};
use crate::solve::initial::InitialPath;
use crate::solve::trace::Label;
use crate::transfer::{Chart, Flown, Guess, Unknown, WHOLE_TURN};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::solve) struct Spiral;

/// A first point as a mean one. The longitude has a costate only if the far end fixes the phase.
fn averaged(context: Context, mut first: Waypoint) -> Waypoint {
    if !context.transfer.far.fixes_phase() {
        first.point.costate.L = 0.0;
    }
    first
}

impl Initialiser for Spiral {
    fn label(&self) -> Label {
        Label { name: "spiral", meaning: "Searched by an averaged flight all the way." }
    }

    fn flown(&self) -> Flown {
        Flown::Averaged
    }

    fn chart(&self) -> Chart {
        Chart::Spiral
    }

    fn plan(&self, context: Context) -> Plan {
        let (transfer, settings) = (context.transfer, &context.settings.spiral);
        let most_steps = 300 + (transfer.longest * TIME_S / DAY_S) as u32 / 2;
        let usual = Plan { most_steps, ..Plan::usual(context, Regime::Averaged) };
        match transfer.far.fixes_phase() {
            true => Plan { fewest_islands: settings.rendezvous_islands, ..usual },
            false => Plan {
                first_division: settings.division,
                later_division: settings.division,
                ..usual
            },
        }
    }

    fn islands(&self, _: Context, window: f64) -> f64 {
        2.0 + 2.0 * window.sqrt()
    }

    fn restrict(&self, context: Context, island: &Subdomain, bounds: &mut Guess<Bounds>) {
        let (transfer, settings) = (context.transfer, &context.settings.spiral);
        bounds[Unknown::Duration] = whole::phased_durations(context, island).unwrap_or_else(|| {
            // Where perturbations undo the thrust for a while, doing nothing seems the cheapest.
            let longest = whole::longest(context, island);
            let shortest = longest.min(settings.shortest_share * transfer.rough_time);
            let quarter = if island.is_in_first_round() { 0 } else { island.place % 4 };
            (shortest * (longest / shortest).powf(0.25 * f64::from(quarter)), longest)
        });
        if !transfer.far.fixes_phase() {
            bounds[Unknown::Steering(5)] = (0.0, 0.0);
        }
        if !transfer.anchor_osculates() {
            bounds[Unknown::Longitude] = (0.0, 0.0);
        }
        // Eclipses and tides favour some nodes, or else some lines of apsides.
        let angles = [Unknown::Node, Unknown::Periapsis];
        if let Some(angle) = angles.into_iter().find(|&it| bounds[it] == WHOLE_TURN) {
            bounds[angle] = island.sector(settings.sector_rad);
        }
    }

    fn launches(&self, flights: &Flights, guesses: &[(Guess, f64)]) -> Vec<Option<Launch>> {
        whole::launches(self, flights, guesses)
    }

    fn score(&self, flights: &Flights, guess: &Guess, ending: &Ending) -> Option<Score> {
        whole::score(self.flown(), flights, guess, ending)
    }

    fn retrace(&self, flights: &Flights, guess: &Guess) -> Result<InitialPath, Failure> {
        let launch =
            whole::launch(self, flights, guess, f64::INFINITY).ok_or(Fault::AnchorUnknown)?;
        let first = averaged(flights.context, Waypoint::new(launch.centre, launch.point));
        Ok(flights.initial_path(self, guess, vec![first]))
    }

    fn exact_part(&self, context: Context, log: &[Waypoint]) -> Option<Vec<Waypoint>> {
        Some(vec![averaged(context, *log.first()?)])
    }

    /// A spiral's few islands have sectors of their own, and each goes on by itself.
    fn are_neighbours(&self, _: Context, _: &Guess, _: &Guess) -> bool {
        false
    }

    /// The search cannot ride the floor, which may hold its best spiral far back. So every island
    /// that has settled goes on.
    fn ranking_error(&self, _: Context, standing: Standing) -> f64 {
        if standing.was_culled { 0.0 } else { f64::INFINITY }
    }
}
