//! Flies the search's trials quickly and roughly, and says what they cost.

use std::sync::atomic::AtomicBool;

use fearless_simd::Level;

use super::surrogate::{InitialPath, Surrogate};
use crate::astro::DAY_S;
use crate::astro::units::TIME_S;
use crate::dynamics::{PhasePoint, Shadow, Throttle};
use crate::propagate::{Ending, Launch, Precision, Propagator, Regime, Stop, Waypoint};
use crate::solve::estimate;
use crate::solve::tuning::mesh::LUNAR_RADIAN;
use crate::solve::tuning::search::{HORIZON, PENALTY, PLUNGING, RENDEZVOUS_PENALTY};
use crate::solve::tuning::throttle::SEARCHED_WIDTH;
use crate::transfer::{Chart, Goal, Guess, Target, Transfer, Unknown, lead, mean_elements};

/// Costs are canonical flight times. From here up they are those of flights that failed.
pub(super) const FAILED: f64 = 1e7;

/// That of the search's flights.
pub(in crate::solve) fn searched_throttle(goal: Goal) -> Throttle {
    if goal == Goal::Time { Throttle::Full } else { Throttle::Smoothed(SEARCHED_WIDTH) }
}

pub(in crate::solve) struct Fitness<'a> {
    pub transfer: &'a Transfer,
    goal: Goal,
    surrogate: Surrogate,
    pub propagator: Propagator<'a>,
    /// For the averaged climb that comes first, if there is one.
    climbing: Option<(Propagator<'a>, Stop)>,
    horizon: f64,
    /// A capture should hand over with its periapsis above this.
    safe_periapsis: f64,
}

impl<'a> Fitness<'a> {
    /// `best` is the least cost so far with this surrogate.
    pub fn new(
        transfer: &'a Transfer,
        goal: Goal,
        surrogate: Surrogate,
        best: f64,
        cancel: &'a AtomicBool,
    ) -> Self {
        let (regime, max_steps) = match surrogate {
            Surrogate::Capture { chart: Chart::Apoapsis, .. } => (Regime::Cartesian, 3000),
            Surrogate::Capture { .. } if transfer.climb.is_some() => (Regime::Cartesian, 3000),
            Surrogate::Direct if transfer.rendezvous.is_some() => (transfer.loose_regime(), 3000),
            Surrogate::Capture { .. } | Surrogate::Direct => (Regime::Exact, 3000),
            Surrogate::Spiral => {
                (Regime::Averaged, 300 + (transfer.longest * TIME_S / DAY_S) as u32 / 2)
            }
        };
        let precision = Precision::Single(Level::new());
        let mut propagator = Propagator {
            precision,
            tolerance: 1e-5,
            max_steps,
            ..transfer.propagator(regime, cancel)
        };
        propagator.forces = propagator.forces.throttled(searched_throttle(goal));
        if transfer.has_shadow() {
            // A capture is mostly in sunlight, and the estimate counts the eclipses after it.
            propagator.forces.shadow =
                if surrogate.is_capture() { Shadow::Ignored } else { Shadow::Blurred };
        }
        let (target, radius) = (transfer.target, propagator.centre(propagator.far_body).radius);
        let periapsis = target.p / (1.0 + target.e);
        if !surrogate.is_capture() {
            // A flight that overshoots a low orbit is still a good guess.
            propagator.floor -= 0.1 * radius;
        }
        let (horizon, safe_periapsis) =
            (transfer.likely_longest.min(HORIZON * best), periapsis.min(2.0 * radius));
        let climbing = transfer.climb.filter(|_| surrogate.is_capture()).map(|depth| {
            let averaged = transfer.propagator(Regime::Averaged, cancel);
            let Propagator { tolerance, floor, .. } = propagator;
            let forces = averaged.forces.throttled(searched_throttle(goal));
            (
                Propagator { precision, tolerance, floor, forces, max_steps: 300, ..averaged },
                Stop::Climb(depth),
            )
        });
        Self { transfer, goal, surrogate, propagator, climbing, horizon, safe_periapsis }
    }

    /// Those of some guesses, each with the cost that it has to beat, from the top of any climb.
    pub fn launches(&self, guesses: &[(Guess, f64)]) -> Vec<Option<Launch>> {
        let mut launches: Vec<_> =
            guesses.iter().map(|(guess, to_beat)| self.launch(guess, *to_beat)).collect();
        if let Some((averaged, stop)) = &self.climbing {
            let anchors: Vec<_> = launches.iter_mut().map(Option::take).collect();
            let climbs = anchors.iter().enumerate();
            let climbs = climbs.filter_map(|(i, at)| Some((i, Launch { stop: *stop, ..(*at)? })));
            averaged.fly_each(climbs, |i, top| {
                launches[i] = anchors[i].and_then(|at| self.onward(&guesses[i].0, at, &top));
            });
        }
        launches
    }

    /// A flight goes on from a climb at the guess's longitude. The costate of that keeps the
    /// Hamiltonian as it was, but for a share that the guess also gives.
    fn onward(&self, guess: &Guess, launch: Launch, top: &Ending) -> Option<Launch> {
        let (averaged, _) = self.climbing.as_ref().filter(|_| top.failure.is_none())?;
        let (Launch { epoch, centre, .. }, mut point) = (launch, top.point);
        let mean = averaged.flow(epoch, centre, &point).hamiltonian;
        point.x.L = guess[Unknown::Node] + guess[Unknown::Longitude];
        let hamiltonian = mean * (1.0 + guess[Unknown::Steering(5)]);
        Some(Launch {
            point: self.propagator.with_hamiltonian(epoch, centre, point, hamiltonian),
            ..launch
        })
    }

    /// `None` for a guess that cannot be flown, or cannot cost less than `to_beat`.
    fn launch(&self, guess: &Guess, to_beat: f64) -> Option<Launch> {
        let transfer = self.transfer;
        let regime =
            self.climbing.as_ref().map_or(&self.propagator, |(averaged, _)| averaged).regime;
        let mut start = transfer.leave(guess, self.surrogate.chart(), regime)?;
        if self.climbing.is_some() {
            start.point.costate.L = 0.0;
        }
        let Surrogate::Capture { depth, .. } = self.surrogate else {
            let duration = guess[Unknown::Duration];
            return (duration < to_beat || self.goal != Goal::Time)
                .then(|| start.launch(Stop::Time(duration), transfer.horizon));
        };
        // A flight is dropped once even a perfect rest of the way would not make it win.
        let (mu, to_beat) = (self.transfer.target.mu, to_beat.min(self.horizon));
        let least_left = (mu / self.transfer.target.semi_major_axis()).sqrt() - (mu * depth).sqrt();
        let burnt_for =
            if transfer.forces.sign > 0.0 { to_beat } else { transfer.burn_time(least_left) };
        let lightest = (1.0 - transfer.forces.burn_rate * burnt_for).max(0.1);
        let deadline = to_beat - least_left * lightest / transfer.forces.acceleration;
        Some(start.launch(Stop::Depth(depth), deadline))
    }

    /// The exact part of a guess, with the rounding that it had in the search: on a chaotic path a
    /// truer flight would go its own way. An earlier answer is `exact`, and is flown so.
    pub fn retrace(&self, guess: &Guess, exact: bool) -> Option<InitialPath> {
        let mut launch =
            Launch { deadline: self.transfer.horizon, ..self.launch(guess, f64::INFINITY)? };
        let mut climb = None;
        if let Some((averaged, stop)) = &self.climbing {
            climb = Some(Waypoint::new(launch.centre, launch.point));
            let top = averaged.retrace(&Launch { stop: *stop, ..launch }).ending;
            launch = self.onward(guess, launch, &top)?;
        }
        let trail = match self.surrogate {
            Surrogate::Spiral => {
                launch.point.costate.L *= f64::from(u8::from(self.transfer.rendezvous.is_some()));
                return Some(vec![Waypoint::new(launch.centre, launch.point)].into());
            }
            _ if exact => {
                Propagator { floor: f64::NEG_INFINITY, max_steps: 50_000, ..self.transfer.exact() }
                    .trail(&launch)
            }
            _ => self.propagator.retrace(&launch),
        };
        (trail.ending.failure.is_none() && trail.log.len() > 1)
            .then_some(InitialPath { climb, log: trail.log })
    }

    pub fn cost(&self, guess: &Guess, ending: &Ending) -> f64 {
        let (time, charge) = self.time_and_charge(guess, ending);
        let epoch = self.transfer.problem.window.start + guess[Unknown::Epoch];
        // A flight that is too quick for its dates must wait, and one that is too slow is penalised.
        let due =
            self.transfer.nearest_allowed_time(self.goal, epoch, time).filter(|_| time < FAILED);
        let off = |due: f64| {
            if self.surrogate.is_capture() {
                (time - due).max(0.03 * (due - time))
            } else {
                (time - due).abs()
            }
        };
        let spent = match self.goal {
            Goal::Propellant(_) if time < FAILED => {
                (guess[Unknown::Mass] - ending.point.mass).abs() / self.propagator.forces.burn_rate
            }
            _ => due.unwrap_or(time),
        };
        spent + charge + PENALTY * due.map_or(0.0, off)
    }

    /// The Δv from an end to the far end as it is at this τ, if that can be read.
    fn left(&self, guess: &Guess, ending: &Ending, time: f64) -> Option<f64> {
        let (transfer, end) = (self.transfer, &ending.point);
        let Some(rendezvous) = &transfer.rendezvous else {
            let is_mean = self.surrogate == Surrogate::Spiral;
            let angle = is_mean.then(|| transfer.best_final_angle(end.x)).flatten();
            let x = transfer.mean_as_given(end.x, angle);
            return Some(estimate::delta_v(&x, &transfer.target));
        };
        let (model, epoch) =
            (&transfer.problem.model, transfer.problem.window.start + guess[Unknown::Epoch]);
        if rendezvous.is_loose {
            let mu = self.propagator.centre(ending.centre).mu;
            let met = rendezvous.state(model, ending.centre, epoch, transfer.forces.sign * time)?;
            let (miss, pace) =
                (end.x.to_state(mu) - met, (mu / met.position_km.norm().powi(3)).sqrt());
            let pace = pace.max(2.0 / transfer.rough_time).max(1.0 / LUNAR_RADIAN);
            return Some(miss.velocity_km_s.norm().hypot(pace * miss.position_km.norm()));
        }
        let met = transfer.met(epoch, time)?;
        let ours = if self.surrogate == Surrogate::Direct {
            mean_elements(model, ending.centre, end.x)
        } else {
            end.x
        };
        let target = Target::through(&met, transfer.target.mu);
        // A capture has not flown its spiral, along which any phase is cheap.
        let lead = if self.surrogate.is_capture() { 0.0 } else { lead(ours.L, met.L) };
        let phasing = lead * target.semi_major_axis() / transfer.rough_time.max(time);
        Some(estimate::delta_v(&ours, &target).hypot(phasing))
    }

    /// A trial's flight time, and what it is charged for missing the far end.
    fn time_and_charge(&self, guess: &Guess, ending: &Ending) -> (f64, f64) {
        let (transfer, target, end) = (self.transfer, &self.transfer.target, &ending.point);
        let is_loose = transfer.is_loose();
        let arrived = ending.centre == self.propagator.far_body || is_loose;
        if ending.failure.is_some() || !arrived {
            // Graded by how near it came, so that the search has a slope to follow.
            let depth = (ending.deepest * target.semi_major_axis()).clamp(-1.0, 1.0);
            return (
                FAILED * if arrived { 2.0 - depth } else { 3.0 + ending.nearest / 100.0 },
                0.0,
            );
        }
        let arrival =
            if self.surrogate.is_capture() { end.time.max(transfer.rough_time) } else { end.time };
        let Some(left) = self.left(guess, ending, arrival) else { return (FAILED, 0.0) };
        let epoch = transfer.problem.window.start + guess[Unknown::Epoch];
        if !self.surrogate.is_capture() {
            let is_idle = transfer.rendezvous.is_some() && self.goal == Goal::Time;
            let penalty = if is_idle { RENDEZVOUS_PENALTY } else { PENALTY };
            let burn_time = |delta_v: f64| delta_v * end.mass / transfer.forces.acceleration;
            let forced = estimate::forced_time(transfer, epoch, end.time, burn_time(left));
            return (end.time, burn_time(penalty * left) + forced);
        }
        let e = end.x.eccentricity();
        let too_low = (self.safe_periapsis * (1.0 + e) / end.x.p).ln().max(0.0);
        let too_eccentric = (e - PLUNGING.max(target.e)).max(0.0);
        let left = left * (1.0 + 0.2 * too_low + 3.0 * too_eccentric.powi(2));
        // By way of Δv, the cost hardly depends on the mass that a backward flight was given.
        let spent =
            transfer.delta_v(&PhasePoint { mass: guess[Unknown::Mass], time: 0.0, ..*end }, end);
        let time = transfer.burn_time(spent + left);
        let limited =
            |time: f64| time * (transfer.problem.limited_s(time * TIME_S) / (time * TIME_S));
        if !transfer.has_shadow() {
            return (limited(time), 0.0);
        }
        let (sky, centre) = (
            self.propagator.sky(epoch, ending.centre, end.time),
            self.propagator.centre(ending.centre),
        );
        let dark = estimate::dark_time(
            &end.x,
            target,
            (time - end.time).max(0.0),
            &transfer.forces,
            centre,
            sky,
        );
        let burnt = (guess[Unknown::Mass] - end.mass).abs() / transfer.forces.burn_rate;
        // Only a climb has been flown through shadow. `max` takes out the NaN of a constant mass.
        let darkened = if self.climbing.is_some() { (end.time - burnt).max(0.0) } else { 0.0 };
        (limited(time + dark + darkened), 0.0)
    }
}
