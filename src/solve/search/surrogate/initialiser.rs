//! What the search and the schedule ask of a surrogate.

use std::f64::consts::{GOLDEN_RATIO, TAU};

use fearless_simd::Level;

use crate::dynamics::{Shadow, Throttle};
use crate::optimize::Bounds;
use crate::propagate::{Ending, Launch, Precision, Propagator, Regime, Waypoint};
use crate::solve::context::Context;
use crate::solve::failure::{Failure, Fault};
use crate::solve::initial::InitialPath;
use crate::solve::settings::Patience;
use crate::solve::trace::Label;
use crate::transfer::{Chart, Flown, Goal, Guess, Unknown};

/// One way to find first guesses at a transfer.
pub(in crate::solve) trait Initialiser: Sync {
    fn label(&self) -> Label;
    /// How much of the transfer its flights cover.
    fn flown(&self) -> Flown;
    /// The chart of its guesses' steering.
    fn chart(&self) -> Chart;
    fn plan(&self, context: Context) -> Plan;
    /// The usual number of islands for a window of this many revolutions of Gateway.
    fn islands(&self, context: Context, window: f64) -> f64;
    /// Narrows the widest bounds of a guess to those of one island.
    fn restrict(&self, context: Context, island: &Subdomain, bounds: &mut Guess<Bounds>);
    /// The flight of each guess. `None` for one that cannot be flown, or cannot beat the cost beside it.
    fn launches(&self, flights: &Flights, guesses: &[(Guess, f64)]) -> Vec<Option<Launch>>;
    /// What a flight that has not failed promises. `None` where the far end cannot be read.
    fn score(&self, flights: &Flights, guess: &Guess, ending: &Ending) -> Option<Score>;
    /// Flies a guess again, for the refinement.
    fn retrace(&self, flights: &Flights, guess: &Guess) -> Result<InitialPath, Failure>;
    /// The part of a whole flight that it would have flown exactly, if the flight has such a part.
    fn exact_part(&self, context: Context, log: &[Waypoint]) -> Option<Vec<Waypoint>>;
    /// Whether two guesses probably lie in one basin.
    fn are_neighbours(&self, context: Context, a: &Guess, b: &Guess) -> bool;
    /// The share by which a family may be behind the best of this surrogate, and yet turn out best.
    fn ranking_error(&self, context: Context, standing: Standing) -> f64;
}

/// How a surrogate is searched.
#[derive(Clone, Copy)]
pub(in crate::solve) struct Plan {
    pub regime: Regime,
    pub most_steps: u32,
    /// The individuals of an undivided island.
    pub population: usize,
    /// Into how many each island is divided: in the first round, and in later ones.
    pub first_division: f64,
    pub later_division: f64,
    /// The islands that it needs, however short the window.
    pub fewest_islands: f64,
    pub patience: Patience,
    pub most_generations: u32,
    /// Whether a good guess recurs a revolution of the anchor away, perhaps at an edge of the window.
    pub recurs: bool,
    /// Whether an island that is slow to settle shows that there are many narrow basins.
    pub may_be_rugged: bool,
}

impl Plan {
    /// For flights in this regime, with the search's usual numbers.
    pub fn usual(Context { settings, .. }: Context, regime: Regime) -> Self {
        Self {
            regime,
            most_steps: settings.search.most_steps,
            population: settings.search.population,
            first_division: 1.0,
            later_division: 1.0,
            fewest_islands: 0.0,
            patience: settings.search.patient,
            most_generations: settings.search.most_generations,
            recurs: false,
            may_be_rugged: false,
        }
    }
}

/// The canonical flight time that a trial promises, and what it is charged for missing the far end.
pub(in crate::solve) struct Score {
    pub time: f64,
    pub charge: f64,
}

/// What the schedule knows of a family that the search has found.
#[derive(Clone, Copy)]
pub(in crate::solve) struct Standing {
    pub goal: Goal,
    /// Whether its island was stopped before it had settled.
    pub was_culled: bool,
    /// Whether an earlier round has given an answer. The descent reaches minima that are too narrow
    /// for the search, often from far behind, and such a minimum is what a later round is for.
    pub has_incumbent: bool,
}

/// One island's place in a round.
pub(in crate::solve) struct Subdomain {
    /// The number of the round's first island. Islands are counted on through the rounds.
    pub first: u32,
    /// This one's place among those of its surrogate.
    pub place: u32,
}

impl Subdomain {
    pub fn is_in_first_round(&self) -> bool {
        self.first == 0
    }

    /// The island's own part of a turn, with this half-width.
    pub fn sector(&self, half_width: f64) -> Bounds {
        let middle = TAU * self.scatter();
        (middle - half_width, middle + half_width)
    }

    /// A number from zero to one, by the golden ratio, so that neighbours in epoch are far apart.
    pub fn scatter(&self) -> f64 {
        (f64::from(self.first + self.place) * GOLDEN_RATIO).fract()
    }
}

/// How a surrogate's trials are flown: quickly, roughly and in single precision.
pub(in crate::solve) struct Flights<'a> {
    pub context: Context<'a>,
    pub goal: Goal,
    pub propagator: Propagator<'a>,
    /// The least cost so far with this surrogate.
    pub best_cost: f64,
    /// Whether a guess is retraced in full precision, as an earlier answer must be. One of the search
    /// keeps the rounding that it had: on a chaotic path a truer flight would go its own way.
    pub retraces_exactly: bool,
}

impl<'a> Flights<'a> {
    pub fn new(
        context: Context<'a>,
        goal: Goal,
        surrogate: &dyn Initialiser,
        best_cost: f64,
    ) -> Self {
        let (transfer, plan) = (context.transfer, surrogate.plan(context));
        let mut propagator = Self::rough(context, goal, plan.regime, plan.most_steps);
        let is_partial = surrogate.flown() == Flown::ToHandover;
        if transfer.has_shadow() {
            // A capture is mostly in sunlight, and its estimate counts the eclipses after it.
            propagator.forces.shadow = if is_partial { Shadow::Ignored } else { Shadow::Blurred };
        }
        if !is_partial {
            // A flight that overshoots a low orbit is still a good guess.
            propagator.floor -= 0.1 * propagator.centre(propagator.far_body).radius;
        }
        Self { context, goal, propagator, best_cost, retraces_exactly: false }
    }

    pub fn rough(
        context: Context<'a>,
        goal: Goal,
        regime: Regime,
        max_steps: u32,
    ) -> Propagator<'a> {
        let exact = context.transfer.propagator(regime, context.cancel);
        Propagator {
            precision: Precision::Single(Level::new()),
            tolerance: context.settings.search.tolerance,
            forces: exact.forces.throttled(Self::throttle(context, goal)),
            max_steps,
            ..exact
        }
    }

    fn throttle(context: Context, goal: Goal) -> Throttle {
        goal.throttle(Throttle::Smoothed(context.settings.throttle.searched_width))
    }

    /// The waypoints of a launch, which may now take as long as it needs.
    pub fn trail(&self, launch: Launch) -> Result<Vec<Waypoint>, Failure> {
        let transfer = self.context.transfer;
        let launch = Launch { deadline: transfer.horizon, ..launch };
        let exact = Propagator { floor: f64::NEG_INFINITY, max_steps: 50_000, ..transfer.exact() };
        let trail = if self.retraces_exactly {
            exact.trail(&launch)
        } else {
            self.propagator.retrace(&launch)
        };
        match trail.ending.failure {
            Some(failure) => Err(Fault::Flight(failure).into()),
            None if trail.log.len() < 2 => Err(Fault::NoLength.into()),
            None => Ok(trail.log),
        }
    }

    /// What a surrogate hands on for a guess whose exact part is `log`.
    pub fn initial_path(
        &self,
        surrogate: &dyn Initialiser,
        guess: &Guess,
        log: Vec<Waypoint>,
    ) -> InitialPath {
        InitialPath {
            guess: *guess,
            chart: surrogate.chart(),
            goal: self.goal,
            throttle: Self::throttle(self.context, self.goal),
            flown: surrogate.flown(),
            climb: None,
            log,
            corners: Vec::new(),
            time_unit: guess[Unknown::Duration],
        }
    }
}

/// Whether two guesses leave at about the same epoch.
pub(super) fn leave_together(context: Context, a: &Guess, b: &Guess) -> bool {
    (a[Unknown::Epoch] - b[Unknown::Epoch]).abs() < context.settings.search.basin_s
}

/// Whether the costates of two guesses point about the same way.
pub(super) fn steer_alike(context: Context, a: &Guess, b: &Guess) -> bool {
    (a.steering().normalize() - b.steering().normalize()).norm() < context.settings.search.basin_rad
}

/// The multiple of the islands for one revolution of Gateway that a window of this many gets. A long
/// window repeats itself, and gets fewer a day.
pub(super) fn breadth(context: Context, window: f64) -> f64 {
    window.min(window.powf(0.6)).max(context.settings.search.shortest_window)
}
