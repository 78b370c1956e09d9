//! An exact flight all the way, for a transfer of few revolutions.

use serde::{Deserialize, Serialize};

use super::initialiser::{
    Flights, Initialiser, Plan, Score, Standing, Subdomain, breadth, leave_together, steer_alike,
};
use super::whole;
use crate::optimize::Bounds;
use crate::propagate::{Ending, Launch, Regime, Waypoint};
use crate::solve::context::Context;
use crate::solve::failure::{Failure, Fault};
use crate::solve::initial::InitialPath;
use crate::solve::trace::Label;
use crate::transfer::{Chart, Flown, Guess, Meeting, Unknown, WHOLE_TURN};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::solve) struct Direct;

impl Initialiser for Direct {
    fn label(&self) -> Label {
        Label { name: "direct", meaning: "Flown exactly all the way from its first guess." }
    }

    fn flown(&self) -> Flown {
        Flown::Whole
    }

    fn chart(&self) -> Chart {
        Chart::Primer
    }

    fn plan(&self, context: Context) -> Plan {
        let Context { transfer, settings, .. } = context;
        let phased = Plan {
            fewest_islands: settings.direct.islands,
            ..Plan::usual(context, transfer.loose_regime())
        };
        match transfer.far.meeting() {
            Meeting::AnyPhase => Plan::usual(context, Regime::Exact),
            Meeting::MeanLongitude { .. } => phased,
            Meeting::Cartesian => Plan {
                patience: settings.search.brisk,
                most_generations: settings.direct.loose_generations,
                ..phased
            },
        }
    }

    fn islands(&self, context: Context, window: f64) -> f64 {
        context.settings.direct.islands * breadth(context, window)
    }

    /// Transfers that differ by a revolution, or leave from opposite sides of an orbit, are separate
    /// optima.
    fn restrict(&self, context: Context, island: &Subdomain, bounds: &mut Guess<Bounds>) {
        bounds[Unknown::Duration] = whole::phased_durations(context, island).unwrap_or_else(|| {
            let longest = whole::longest(context, island);
            let likely = longest.min(2.0 * context.transfer.rough_time);
            (0.1 * f64::from(island.place % 5) * likely, longest)
        });
        if bounds[Unknown::Longitude] == WHOLE_TURN {
            bounds[Unknown::Longitude] = island.sector(context.settings.direct.sector_rad);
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
        Ok(flights.initial_path(self, guess, flights.trail(launch)?))
    }

    fn exact_part(&self, _: Context, log: &[Waypoint]) -> Option<Vec<Waypoint>> {
        Some(log.into())
    }

    /// Flights to an orbit that steer alike may yet differ by a revolution.
    fn are_neighbours(&self, context: Context, a: &Guess, b: &Guess) -> bool {
        let stretch = (a[Unknown::Duration] / b[Unknown::Duration]).ln().abs();
        context.transfer.far.fixes_phase()
            && stretch < context.settings.direct.basin_time
            && leave_together(context, a, b)
            && steer_alike(context, a, b)
    }

    fn ranking_error(
        &self,
        Context { transfer, settings, .. }: Context,
        standing: Standing,
    ) -> f64 {
        if standing.has_incumbent {
            f64::INFINITY
        } else if transfer.far.fixes_phase() || standing.goal.may_coast() {
            settings.direct.penalised_ranking_error
        } else {
            settings.direct.ranking_error
        }
    }
}
