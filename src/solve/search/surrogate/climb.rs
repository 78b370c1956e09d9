//! Two spirals: an averaged climb away from one body, and then a [capture](super::capture) at the other.

use serde::{Deserialize, Serialize};

use super::capture::Capture;
use super::initialiser::{Flights, Initialiser, Plan, Score, Standing, Subdomain, leave_together};
use crate::optimize::Bounds;
use crate::propagate::{Ending, Launch, Propagator, Regime, Stop, Waypoint};
use crate::solve::context::Context;
use crate::solve::failure::{Failure, Fault};
use crate::solve::initial::InitialPath;
use crate::solve::trace::Label;
use crate::transfer::{Chart, Flown, Guess, Unknown, WHOLE_TURN, lead};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::solve) struct Climb {
    /// The 1/a about the anchor's body at which the exact flight takes over.
    pub top: f64,
    pub capture: Capture,
}

impl Climb {
    fn averaged<'a>(flights: &Flights<'a>) -> Propagator<'a> {
        Flights::rough(flights.context, flights.goal, Regime::Averaged, 300)
    }

    /// The whole flight as it leaves the anchor, in mean elements.
    fn leave(&self, flights: &Flights, guess: &Guess, to_beat: f64) -> Option<Launch> {
        let mut start = flights.context.transfer.leave(guess, self.chart(), Regime::Averaged)?;
        start.point.costate.L = 0.0;
        Some(self.capture.launch(flights, start, to_beat))
    }

    /// The flight that goes on from the `top` of a climb, at the guess's longitude. That longitude's
    /// costate keeps the Hamiltonian as it was, but for a share that the guess also gives.
    fn onward(
        flights: &Flights,
        averaged: &Propagator,
        guess: &Guess,
        launch: Launch,
        top: &Ending,
    ) -> Launch {
        let (Launch { epoch, centre, .. }, mut point) = (launch, top.point);
        let mean = averaged.flow(epoch, centre, &point).hamiltonian;
        point.x.L = flights.context.transfer.anchor_node(guess) + guess[Unknown::Longitude];
        let hamiltonian = mean * (1.0 + guess[Unknown::Steering(5)]);
        Launch {
            point: flights.propagator.with_hamiltonian(epoch, centre, point, hamiltonian),
            ..launch
        }
    }
}

impl Initialiser for Climb {
    fn label(&self) -> Label {
        let meaning =
            "Searched by an averaged climb from one body, and an exact capture at the other.";
        Label { name: "climb", meaning }
    }

    fn flown(&self) -> Flown {
        Flown::ToHandover
    }

    fn chart(&self) -> Chart {
        self.capture.chart
    }

    fn plan(&self, context: Context) -> Plan {
        Plan { patience: context.settings.search.brisk, ..Plan::usual(context, Regime::Cartesian) }
    }

    fn islands(&self, context: Context, window: f64) -> f64 {
        context.settings.climb.islands + 2.0 * window.sqrt()
    }

    fn restrict(&self, context: Context, island: &Subdomain, bounds: &mut Guess<Bounds>) {
        self.capture.restrict(context, island, bounds);
        let limit = context.settings.climb.steering_limit;
        bounds[Unknown::Longitude] = WHOLE_TURN;
        bounds[Unknown::Steering(0)] = (-1.0, -limit);
        (1..6).for_each(|i| bounds[Unknown::Steering(i)] = (-limit, limit));
    }

    fn launches(&self, flights: &Flights, guesses: &[(Guess, f64)]) -> Vec<Option<Launch>> {
        let leave = |(guess, to_beat): &(Guess, f64)| self.leave(flights, guess, *to_beat);
        let (anchors, mut launches) =
            (Vec::from_iter(guesses.iter().map(leave)), vec![None; guesses.len()]);
        let climb = |(i, at): (usize, &Option<Launch>)| {
            Some((i, Launch { stop: Stop::Climb(self.top), ..(*at)? }))
        };
        let averaged = Self::averaged(flights);
        averaged.fly_each(anchors.iter().enumerate().filter_map(climb), |i, top| {
            let anchor = anchors[i].filter(|_| top.failure.is_none());
            launches[i] =
                anchor.map(|anchor| Self::onward(flights, &averaged, &guesses[i].0, anchor, &top));
        });
        launches
    }

    fn score(&self, flights: &Flights, guess: &Guess, ending: &Ending) -> Option<Score> {
        // The climb has been flown through shadow. `max` takes out the NaN of a constant mass.
        let burnt = (guess[Unknown::Mass] - ending.point.mass).abs();
        let burn_time = burnt / flights.context.transfer.forces.burn_rate;
        Capture::promise(flights, guess, ending, (ending.point.time - burn_time).max(0.0))
    }

    fn retrace(&self, flights: &Flights, guess: &Guess) -> Result<InitialPath, Failure> {
        let anchor = self.leave(flights, guess, f64::INFINITY).ok_or(Fault::AnchorUnknown)?;
        let (stop, deadline) = (Stop::Climb(self.top), flights.context.transfer.horizon);
        let averaged = Self::averaged(flights);
        let top = averaged.retrace(&Launch { stop, deadline, ..anchor }).ending;
        if let Some(failure) = top.failure {
            return Err(Fault::Flight(failure).at(0));
        }
        let log = flights.trail(Self::onward(flights, &averaged, guess, anchor, &top))?;
        let climb = Some(Waypoint::new(anchor.centre, anchor.point));
        Ok(InitialPath { climb, ..flights.initial_path(self, guess, log) })
    }

    fn exact_part(&self, context: Context, log: &[Waypoint]) -> Option<Vec<Waypoint>> {
        self.capture.exact_part(context, log)
    }

    /// Every climb steers much alike, and they differ in how the orbit stands at the top.
    fn are_neighbours(&self, context: Context, a: &Guess, b: &Guess) -> bool {
        let is_near = |angle| lead(a[angle], b[angle]).abs() < context.settings.search.basin_rad;
        leave_together(context, a, b)
            && [Unknown::Node, Unknown::Longitude].into_iter().all(is_near)
    }

    fn ranking_error(&self, context: Context, standing: Standing) -> f64 {
        self.capture.ranking_error(context, standing)
    }
}
