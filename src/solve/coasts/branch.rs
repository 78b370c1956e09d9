//! Branches: flights that a manoeuvre has set off an end's own coast. Small impulses trace the
//! manifolds of an unstable orbit, and large ones reach where those do not. For the least time the
//! engine never stops, and the branches differ in how they steer.

use std::collections::BTreeMap;
use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use fearless_simd::Level;
use nalgebra::{Rotation3, Vector3, Vector6};
use rand::{Rng, RngExt};

use super::coast::{Coast, Coasting};
use super::handover::Handover;
use super::manoeuvre::{Change, Manoeuvre};
use crate::astro::units::TIME_S;
use crate::astro::{Body, Epoch, State};
use crate::dynamics::PhasePoint;
use crate::parallel;
use crate::propagate::{Ending, Precision, Propagator};
use crate::solve::context::Context;
use crate::solve::shooting::placement::Attraction;

/// A branch fails if it needs more steps than this from one date to the next.
const MOST_STEPS: u32 = 300;
/// No manoeuvre comes sooner after its end than this share of the coast, so that the end is a step of its own.
const SHORTEST_WAIT: f64 = 1e-3;

/// The dates at which branches are compared, numbered from an origin.
#[derive(Clone, Copy)]
pub(super) struct Calendar {
    pub origin: Epoch,
    /// The canonical time from one date to the next, which is negative if they count backward.
    pub step: f64,
    /// The steps of the longest flight.
    pub steps: i32,
    /// The body about which the branches are compared.
    pub centre: Body,
}

impl Calendar {
    /// The canonical time of the longest flight.
    fn length(&self) -> f64 {
        f64::from(self.steps) * self.step.abs()
    }

    fn epoch(&self, date: i32) -> Epoch {
        self.origin + f64::from(date) * self.step * TIME_S
    }
}

/// Where a branch is at a date.
#[derive(Clone, Copy)]
pub(super) struct Crossing {
    pub state: Vector6<f64>,
    pub attraction: Attraction,
    /// What it has spent since its end.
    pub delta_v: f64,
}

#[derive(Clone)]
pub(super) struct Branch {
    /// The date of its end.
    pub date: i32,
    pub manoeuvre: Manoeuvre,
    /// By date, from the manoeuvre until the branch strikes a body or escapes.
    pub crossings: BTreeMap<i32, Crossing>,
}

/// Where the branches of one end start.
pub(super) enum Starts<'a> {
    /// From the end's own coast, at each date that it may have.
    Coasts(BTreeMap<i32, Coast>),
    Handover(Handover<'a>, RangeInclusive<i32>),
}

impl Starts<'_> {
    /// The coasts from these dates and states.
    pub fn coasts(
        coasting: Coasting,
        calendar: Calendar,
        states: impl Iterator<Item = (i32, State)>,
    ) -> Self {
        let (coasting, span) = (coasting.unpowered(), (calendar.length(), coasting.centre));
        let coast = |(date, state)| {
            Some((date, coasting.coast((calendar.epoch(date), Some(state)), span, None).ok()?))
        };
        Self::Coasts(parallel::map(states, coast).into_iter().flatten().collect())
    }

    fn coast(&self, date: i32) -> Option<&Coast> {
        if let Self::Coasts(coasts) = self { coasts.get(&date) } else { None }
    }
}

/// One end of the transfer.
pub(super) struct Side<'a> {
    pub context: Context<'a>,
    pub coasting: Coasting<'a>,
    pub calendar: Calendar,
    pub starts: Starts<'a>,
}

impl Side<'_> {
    /// The time within which a branch of this date may have its manoeuvre.
    fn length(&self, date: i32) -> f64 {
        let own = self.starts.coast(date).filter(|_| !self.coasting.thrusts());
        own.map_or(self.calendar.length(), Coast::length)
    }

    /// This many branches, dealt out among the dates. Most manoeuvres come early, and lie near the
    /// plane of the Moon's orbit. Impulses are shares of `delta_v`, and most are small.
    pub fn scattered(&self, count: usize, delta_v: f64, rng: &mut impl Rng) -> Vec<Branch> {
        let settings = &self.context.settings.coasts;
        let (positions, velocities) = self.coasting.sky(self.calendar.origin);
        let pole = positions.other.get(0).cross(&velocities.other.get(0));
        let plane = Rotation3::rotation_between(&Vector3::z(), &pole).unwrap_or_default();
        let direction = |[turn, up, flatness]: [f64; 3]| {
            let (up, (sin, cos)) = ((2.0 * up - 1.0) * flatness, (TAU * turn).sin_cos());
            plane * (Vector3::new(cos, sin, 0.0) * (1.0 - up * up).sqrt() + Vector3::z() * up)
        };
        let steering = |([size, of_position @ ..], primer): ([f64; 4], [f64; 3])| {
            let size = settings.turning_rate * size * size;
            Vector6::from(State {
                position_km: direction(of_position) * size,
                velocity_km_s: direction(primer),
            })
        };
        let longest =
            if self.coasting.thrusts() { settings.latest_turn } else { settings.longest_wait };
        let scatter = |&date: &i32| {
            let wait: f64 = rng.random();
            let time = (wait * wait * longest).max(SHORTEST_WAIT) * self.length(date);
            let (time, change) = match &self.starts {
                Starts::Handover(handover, _) => {
                    let from = handover.elements(rng.random()).into();
                    let before = Vector6::from_fn(|_, _| 2.0 * rng.random::<f64>() - 1.0)
                        * (settings.spiral_steering * rng.random::<f64>())
                        - Vector6::x();
                    (
                        time + handover.time_above(),
                        Change::Spiral { from, before, after: steering(rng.random()) },
                    )
                }
                Starts::Coasts(_) if self.coasting.thrusts() => (
                    time,
                    Change::Steering {
                        before: steering(rng.random()),
                        after: steering(rng.random()),
                    },
                ),
                Starts::Coasts(_) => {
                    let ([size, angles @ ..], (least, most)) =
                        (rng.random::<[f64; 4]>(), settings.impulses);
                    let size = delta_v * (least + (most - least) * size * size);
                    (time, Change::Impulse(direction(angles) * size))
                }
            };
            (date, Manoeuvre { time, change })
        };
        let dates = match &self.starts {
            Starts::Coasts(coasts) => Vec::from_iter(coasts.keys().copied()),
            Starts::Handover(_, dates) => dates.clone().collect(),
        };
        self.flown(dates.iter().cycle().take(count).map(scatter).collect())
    }

    /// The `parents`, and this many branches whose manoeuvres differ a little from theirs. A swing by
    /// the Moon magnifies a change, so the changes are of all sizes.
    pub fn bred(&self, parents: &[&Branch], count: usize, rng: &mut impl Rng) -> Vec<Branch> {
        let (least, most) = self.context.settings.coasts.mutations;
        let breed = |&&Branch { date, manoeuvre, .. }: &&Branch| {
            let size = least * (most / least).powf(rng.random());
            let mut noise = || size * (2.0 * rng.random::<f64>() - 1.0);
            let (length, later) = (self.length(date), noise() * self.calendar.step.abs());
            let mut change = manoeuvre.change;
            match &mut change {
                Change::Impulse(it) => *it += Vector3::from_fn(|_, _| noise()) * it.norm(),
                Change::Steering { before, after } | Change::Spiral { before, after, .. } => {
                    // The first steering is magnified most, so it changes least.
                    let share = (noise() / size).powi(4);
                    *before += Vector6::from_fn(|_, _| noise()) * share;
                    *after += Vector6::from_fn(|_, _| noise());
                }
            }
            let time = (manoeuvre.time + later).clamp(SHORTEST_WAIT * length, length);
            (date, Manoeuvre { time, change })
        };
        let mut branches = self.flown(parents.iter().cycle().take(count).map(breed).collect());
        branches.extend(parents.iter().copied().cloned());
        branches
    }

    /// Where each of these branches is just after its manoeuvre, if it gets so far.
    fn set_off(&self, branches: &[Branch]) -> Vec<Option<PhasePoint>> {
        let (coasting, epoch) = (self.coasting, |i: usize| self.calendar.epoch(branches[i].date));
        let coast_at =
            |i: usize, time: f64| Some(State::from(self.starts.coast(branches[i].date)?.at(time)));
        let after =
            |i: usize, point: &PhasePoint| coasting.after(epoch(i), point, &branches[i].manoeuvre);
        if !coasting.thrusts() {
            let on_the_coast = |(i, branch): (usize, &Branch)| {
                let time = branch.manoeuvre.time;
                Some(after(i, &PhasePoint { time, ..coasting.end(&coast_at(i, time)?) }))
            };
            return branches.iter().enumerate().map(on_the_coast).collect();
        }
        let launch = |i: usize| {
            let manoeuvre = &branches[i].manoeuvre;
            let point = coasting.before(epoch(i), coast_at(i, 0.0), manoeuvre)?;
            Some(coasting.launch(epoch(i), point, manoeuvre.time))
        };
        let land = |i: usize, it: &Ending| it.failure.is_none().then(|| after(i, &it.point));
        let with = Propagator {
            precision: Precision::Single(Level::new()),
            tolerance: 0.1 * self.context.settings.search.tolerance,
            max_steps: 10 * MOST_STEPS,
            ..coasting.with
        };
        with.fly_all(branches.len(), launch, land).into_iter().map(Option::flatten).collect()
    }

    /// The branches with these dates and manoeuvres. They go from date to date as the search's
    /// trials do: roughly, and side by side in single precision.
    fn flown(&self, manoeuvres: Vec<(i32, Manoeuvre)>) -> Vec<Branch> {
        let (coasting, Calendar { step, steps, centre, .. }) = (self.coasting, self.calendar);
        let branch = |(date, manoeuvre)| Branch { date, manoeuvre, crossings: BTreeMap::new() };
        let mut branches = Vec::from_iter(manoeuvres.into_iter().map(branch));
        let mut reached = self.set_off(&branches);
        let with = Propagator {
            precision: Precision::Single(Level::new()),
            tolerance: self.context.settings.search.tolerance,
            max_steps: MOST_STEPS,
            ..coasting.with
        };
        let way = if with.forces.sign * step > 0.0 { 1 } else { -1 };
        for steps in 1..steps {
            let time = f64::from(steps) * step.abs();
            let epoch = |i: usize| self.calendar.epoch(branches[i].date);
            let launch = |i: usize| {
                Some(coasting.launch(epoch(i), reached[i].filter(|it| it.time < time)?, time))
            };
            let land = |i: usize, &Ending { failure, point, .. }: &Ending| {
                let crossing = || Crossing {
                    state: coasting.about(centre, epoch(i), &point).1,
                    attraction: coasting.attraction(epoch(i), &point),
                    delta_v: branches[i].manoeuvre.impulse() + with.forces.acceleration * time,
                };
                failure.is_none().then(|| (point, crossing()))
            };
            for (i, landed) in with.fly_all(branches.len(), launch, land).into_iter().enumerate() {
                let Some(crossing) = landed else { continue };
                // The costates of a coast would only grow, and shorten its steps.
                let onward = |it: PhasePoint| match coasting.thrusts() {
                    true => it,
                    false => PhasePoint { time, ..coasting.end(&coasting.state(&it)) },
                };
                reached[i] = crossing.map(|(point, _)| onward(point));
                let date = branches[i].date + way * steps;
                branches[i].crossings.extend(crossing.map(|(_, it)| (date, it)));
            }
        }
        branches
    }
}
