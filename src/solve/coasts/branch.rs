//! Branches: coasts that an impulse has set off an end's own. Small impulses trace the manifolds of
//! an unstable orbit, and large ones reach where those do not.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use fearless_simd::Level;
use nalgebra::{Rotation3, Vector3, Vector6};
use rand::{Rng, RngExt};

use super::coast::{Coast, Coasting, Impulse};
use crate::astro::units::TIME_S;
use crate::astro::{Epoch, State};
use crate::parallel;
use crate::propagate::{Ending, Precision, Propagator, Waypoint};
use crate::solve::context::Context;
use crate::solve::shooting::placement::{Attraction, Gravity};

/// A branch fails if it needs more steps than this from one date to the next.
const MOST_STEPS: u32 = 300;
/// No impulse comes sooner after its end than this share of the coast, so that the end is a step of its own.
const SHORTEST_WAIT: f64 = 1e-3;

/// The dates at which branches are compared, numbered from an origin.
#[derive(Clone, Copy)]
pub(super) struct Calendar {
    pub origin: Epoch,
    /// The canonical time from one date to the next, which is negative if they count backward.
    pub step: f64,
    /// The steps of the longest flight.
    pub steps: i32,
}

impl Calendar {
    fn epoch(&self, date: i32) -> Epoch {
        self.origin + f64::from(date) * self.step * TIME_S
    }
}

/// Where a branch is at a date.
#[derive(Clone, Copy)]
pub(super) struct Crossing {
    pub state: Vector6<f64>,
    pub attraction: Attraction,
}

#[derive(Clone)]
pub(super) struct Branch {
    /// The date of its end.
    pub date: i32,
    pub impulse: Impulse,
    /// By date, from the impulse until the branch strikes a body or escapes.
    pub crossings: BTreeMap<i32, Crossing>,
}

/// One end of the transfer, with its own coast from each date that it may have.
pub(super) struct Side<'a> {
    context: Context<'a>,
    coasting: Coasting<'a>,
    calendar: Calendar,
    coasts: BTreeMap<i32, Coast>,
}

impl<'a> Side<'a> {
    pub fn new(
        context: Context<'a>,
        coasting: Coasting<'a>,
        calendar: Calendar,
        states: impl Iterator<Item = (i32, State)>,
    ) -> Self {
        let time = f64::from(calendar.steps) * calendar.step.abs();
        let coast = |(date, state)| {
            Some((date, coasting.coast((calendar.epoch(date), state), time, None).ok()?))
        };
        let coasts = parallel::map(states, coast).into_iter().flatten().collect();
        Self { context, coasting, calendar, coasts }
    }

    /// This many branches, dealt out among the dates. Their random impulses are shares of `delta_v`.
    /// Most are small, come early, and lie near the plane of the Moon's orbit.
    pub fn scattered(&self, count: usize, delta_v: f64, rng: &mut impl Rng) -> Vec<Branch> {
        let settings = &self.context.settings.coasts;
        let (positions, velocities) = self.coasting.sky(self.calendar.origin);
        let pole = positions.other.get(0).cross(&velocities.other.get(0));
        let plane = Rotation3::rotation_between(&Vector3::z(), &pole).unwrap_or_default();
        let scatter = |(&date, coast): (&i32, &Coast)| {
            let [wait, size, turn, up, flatness]: [f64; 5] = rng.random();
            let (least, most) = settings.impulses;
            let size = delta_v * (least + (most - least) * size * size);
            let (up, (sin, cos)) = ((2.0 * up - 1.0) * flatness, (TAU * turn).sin_cos());
            let direction =
                Vector3::new(cos, sin, 0.0) * (1.0 - up * up).sqrt() + Vector3::z() * up;
            let time = (wait * wait * settings.longest_wait).max(SHORTEST_WAIT) * coast.length();
            (date, Impulse { time, delta_v: plane * direction * size })
        };
        self.flown(self.coasts.iter().cycle().take(count).map(scatter).collect())
    }

    /// The `parents`, and this many branches whose impulses differ a little from theirs. A swing by
    /// the Moon magnifies a change, so the changes are of all sizes.
    pub fn bred(&self, parents: &[&Branch], count: usize, rng: &mut impl Rng) -> Vec<Branch> {
        let (least, most) = self.context.settings.coasts.mutations;
        let breed = |&&Branch { date, impulse, .. }: &&Branch| {
            let size = least * (most / least).powf(rng.random());
            let [later, change @ ..] = rng.random::<[f64; 4]>().map(|it| size * (2.0 * it - 1.0));
            let length = self.coasts[&date].length();
            let time = impulse.time + later * self.calendar.step.abs();
            let delta_v = impulse.delta_v + Vector3::from(change) * impulse.delta_v.norm();
            (date, Impulse { time: time.clamp(SHORTEST_WAIT * length, length), delta_v })
        };
        let mut branches = self.flown(parents.iter().cycle().take(count).map(breed).collect());
        branches.extend(parents.iter().copied().cloned());
        branches
    }

    /// The branches with these dates and impulses. They go from date to date as the search's
    /// trials do: roughly, and side by side in single precision.
    fn flown(&self, impulses: Vec<(i32, Impulse)>) -> Vec<Branch> {
        let (coasting, Calendar { step, steps, .. }) = (self.coasting, self.calendar);
        let after = |&(date, it): &(i32, Impulse)| Some((it.time, self.coasts[&date].after(it)));
        let mut reached = Vec::from_iter(impulses.iter().map(after));
        let branch = |(date, impulse)| Branch { date, impulse, crossings: BTreeMap::new() };
        let mut branches = Vec::from_iter(impulses.into_iter().map(branch));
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
                let (from, state) = reached[i].filter(|&(from, _)| from < time)?;
                Some(coasting.launch(epoch(i), &state, (from, time)))
            };
            let land = |i: usize, &Ending { failure, centre, point, .. }: &Ending| {
                failure.is_none().then(|| Crossing {
                    state: coasting.state(&point).into(),
                    attraction: Gravity::at(&Waypoint::new(centre, point), epoch(i), &with)
                        .dominant(),
                })
            };
            for (i, landed) in with.fly_all(branches.len(), launch, land).into_iter().enumerate() {
                let Some(crossing) = landed else { continue };
                reached[i] = crossing.map(|it| (time, it.state.into()));
                let date = branches[i].date + way * steps;
                branches[i].crossings.extend(crossing.map(|it| (date, it)));
            }
        }
        branches
    }
}
