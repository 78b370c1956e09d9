//! A capture: an exact flight down to a handover, and an estimate of the spiral that follows.
//!
//! The hard choices of a capture are made in its first few revolutions, while thrust and the other
//! body still count for much beside gravity.

use serde::{Deserialize, Serialize};

use super::estimate;
use super::initialiser::{
    Flights, Initialiser, Plan, Score, Standing, Subdomain, breadth, leave_together, steer_alike,
};
use crate::astro::units::TIME_S;
use crate::dynamics::PhasePoint;
use crate::optimize::Bounds;
use crate::propagate::{Ending, Launch, Regime, Stop, Waypoint};
use crate::solve::context::Context;
use crate::solve::failure::{Failure, Fault};
use crate::solve::initial::InitialPath;
use crate::solve::trace::Label;
use crate::transfer::{AnchorPoint, Chart, Flown, Guess, Unknown};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::solve) struct Capture {
    /// The 1/a of the handover, about the far body.
    pub depth: f64,
    pub chart: Chart,
}

impl Capture {
    /// The flight from the anchor, which is dropped once even a perfect rest of the way would not
    /// make it cost less than `to_beat`.
    pub(super) fn launch(&self, flights: &Flights, start: AnchorPoint, to_beat: f64) -> Launch {
        let Context { transfer, settings, .. } = flights.context;
        let horizon =
            transfer.likely_longest.min(settings.capture.horizon_factor * flights.best_cost);
        let (orbit, forces, to_beat) =
            (transfer.far_orbit(), &transfer.forces, to_beat.min(horizon));
        let least_left =
            (orbit.mu / orbit.semi_major_axis()).sqrt() - (orbit.mu * self.depth).sqrt();
        let burnt_for = if forces.sign > 0.0 { to_beat } else { transfer.burn_time(least_left) };
        let lightest = (1.0 - forces.burn_rate * burnt_for).max(0.1);
        start.launch(Stop::Depth(self.depth), to_beat - least_left * lightest / forces.acceleration)
    }

    /// The whole flight time that a handover promises. The engine has been off for `darkened` of the
    /// time so far.
    pub(super) fn promise(
        flights: &Flights,
        guess: &Guess,
        ending: &Ending,
        darkened: f64,
    ) -> Option<Score> {
        let (Context { transfer, settings, .. }, end) = (flights.context, &ending.point);
        let (epoch, orbit) = (transfer.epoch_of(guess), transfer.far_orbit());
        let left = transfer.delta_v_left(
            epoch,
            end.time.max(transfer.rough_time),
            ending,
            Flown::ToHandover,
        )?;
        // The estimate knows nothing of the ground, and flatters an orbit that plunges.
        let (e, centre) = (end.x.eccentricity(), flights.propagator.centre(ending.centre));
        let safe_periapsis = (orbit.p / (1.0 + orbit.e)).min(2.0 * centre.radius);
        let too_low = (safe_periapsis * (1.0 + e) / end.x.p).ln().max(0.0);
        let too_eccentric = (e - settings.capture.plunging_eccentricity.max(orbit.e)).max(0.0);
        let left = left * (1.0 + 0.2 * too_low + 3.0 * too_eccentric.powi(2));
        // By way of Δv, the cost hardly depends on the mass that a backward flight was given.
        let spent =
            transfer.delta_v(&PhasePoint { mass: guess[Unknown::Mass], time: 0.0, ..*end }, end);
        let mut time = transfer.burn_time(spent + left);
        if transfer.has_shadow() {
            let sky = flights.propagator.sky(epoch, ending.centre, end.time);
            let burn_time = (time - end.time).max(0.0);
            time = time
                + estimate::dark_time(&end.x, orbit, burn_time, &transfer.forces, centre, sky)
                + darkened;
        }
        let limited = time * (transfer.problem.limited_s(time * TIME_S) / (time * TIME_S));
        Some(Score { time: limited, charge: 0.0 })
    }

    fn leave(&self, flights: &Flights, guess: &Guess, to_beat: f64) -> Option<Launch> {
        let start = flights.context.transfer.leave(guess, self.chart, flights.propagator.regime)?;
        Some(self.launch(flights, start, to_beat))
    }
}

impl Initialiser for Capture {
    fn label(&self) -> Label {
        let meaning =
            "Searched by an exact flight until it is tightly bound, and an estimate of the rest.";
        Label { name: "capture", meaning }
    }

    fn flown(&self) -> Flown {
        Flown::ToHandover
    }

    fn chart(&self) -> Chart {
        self.chart
    }

    fn plan(&self, context: Context) -> Plan {
        let (settings, is_loose) = (context.settings, self.chart == Chart::Apoapsis);
        Plan {
            population: settings.capture.population,
            later_division: settings.capture.later_division,
            patience: settings.search.brisk,
            recurs: true,
            may_be_rugged: is_loose,
            ..Plan::usual(context, if is_loose { Regime::Cartesian } else { Regime::Exact })
        }
    }

    fn islands(&self, context: Context, window: f64) -> f64 {
        let (transfer, settings) = (context.transfer, &context.settings.capture);
        let seasons = transfer.revolutions / settings.shadowed_revolutions;
        let factor = if transfer.has_shadow() {
            seasons.clamp(1.0, settings.most_shadowed_factor)
        } else {
            1.0
        };
        settings.islands * breadth(context, window) * factor
    }

    /// A capture's flight time is an outcome, and not an unknown.
    fn restrict(&self, _: Context, _: &Subdomain, bounds: &mut Guess<Bounds>) {
        bounds[Unknown::Duration] = (0.0, 0.0);
    }

    fn launches(&self, flights: &Flights, guesses: &[(Guess, f64)]) -> Vec<Option<Launch>> {
        guesses.iter().map(|(guess, to_beat)| self.leave(flights, guess, *to_beat)).collect()
    }

    fn score(&self, flights: &Flights, guess: &Guess, ending: &Ending) -> Option<Score> {
        Self::promise(flights, guess, ending, 0.0)
    }

    fn retrace(&self, flights: &Flights, guess: &Guess) -> Result<InitialPath, Failure> {
        let launch = self.leave(flights, guess, f64::INFINITY).ok_or(Fault::AnchorUnknown)?;
        Ok(flights.initial_path(self, guess, flights.trail(launch)?))
    }

    fn exact_part(&self, context: Context, log: &[Waypoint]) -> Option<Vec<Waypoint>> {
        let is_deep = |Waypoint { centre, point, .. }: &Waypoint| {
            *centre == context.transfer.far_body()
                && 1.0 - point.x.eccentricity().powi(2) > self.depth * point.x.p
        };
        Some(log.get(..=log.iter().position(is_deep)?.max(1))?.into())
    }

    fn are_neighbours(&self, context: Context, a: &Guess, b: &Guess) -> bool {
        leave_together(context, a, b) && steer_alike(context, a, b)
    }

    fn ranking_error(
        &self,
        Context { transfer, settings, .. }: Context,
        standing: Standing,
    ) -> f64 {
        let own = &settings.capture;
        match (standing.has_incumbent, transfer.saves_propellant()) {
            (true, _) => f64::INFINITY,
            (false, true) => own.coasting_ranking_error,
            (false, false) => own.ranking_error,
        }
    }
}
