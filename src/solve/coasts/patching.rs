//! Flights from the two ends that nearly meet, as on a Poincaré map.
//!
//! A transfer that swings by the Moon, or strays far from both its ends, lies nowhere between their
//! own coasts, and no one set of costates leads along it. So thousands of [branches](super::branch)
//! are flown out of each end. At dates a step apart, every branch from one end is compared with every
//! branch from the other, and a pair is ranked by about what it would cost:
//!
//! ```text
//! Δv + w G + b G² / Δv        G = √(|δv|² + n² |δr|²)
//! ```
//!
//! Δv is what the two have spent, δr and δv are the gap, w is its weight, and n is the angular rate
//! that gravity gives there. An engine at full thrust can close only a gap that is small beside Δv,
//! which the barrier b stands for. The best pairs that differ then breed the next generation.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use nalgebra::Vector6;
use rand::{Rng, RngExt};

use super::blend::Blend;
use super::branch::{Branch, Calendar, Crossing, Side, Starts};
use super::coast::Coasting;
use super::handover::Handover;
use super::idle::{idle_anchor, leaving, smoothly};
use crate::astro::units::TIME_S;
use crate::optimize::Bounds;
use crate::parallel;
use crate::propagate::{Propagator, Regime, Waypoint};
use crate::solve::context::Context;
use crate::solve::search::Surrogate;
use crate::transfer::{Chart, Guess, LUNAR_RADIAN, Meeting, Unknown};

/// The most by which a round's step between dates is shortened, as a share.
const JITTER: f64 = 0.15;

/// A branch from each end, and the date at which they come nearest.
#[derive(Clone, Copy)]
struct Patch<'a> {
    out: &'a Branch,
    back: &'a Branch,
    date: i32,
    delta_v: f64,
}

/// What is fixed while branches are sought that meet.
pub(super) struct Patching<'a> {
    context: Context<'a>,
    with: Propagator<'a>,
    /// The flight times that are allowed, up to the far end or its handover.
    times: Bounds,
    /// About the least of those, whose Δv is the scale of the impulses and of the gaps.
    pub least_time: f64,
    branches_a_guess: f64,
    /// b, which weighs a gap by its share of the Δv.
    barrier: f64,
}

impl<'a> Patching<'a> {
    /// Whether the Earth and the Moon both count, and a flight has to be aimed at its far end.
    pub fn suits(context: Context) -> bool {
        let transfer = context.transfer;
        Handover::of(context).is_some()
            || transfer.far.meeting() == Meeting::Cartesian
                && transfer.problem.model.has_both_bodies()
                && !Surrogate::anchor_is_deep(context, 1.0)
    }

    /// For the least propellant, within these flight times.
    pub fn of_coasts(context: Context<'a>, least_time: f64, times: Bounds) -> Self {
        let (with, branches_a_guess) =
            (smoothly(context, Regime::Cartesian), context.settings.coasts.branches_a_guess);
        Self { context, with, times, least_time, branches_a_guess, barrier: 0.0 }
    }

    /// For the least time. The step between dates is shortened by up to a share that `jitter` gives,
    /// so that no round meets a periodic far end only at the phases of the last.
    pub fn at_full_thrust(context: Context<'a>, least_time: f64, jitter: f64) -> Self {
        let (transfer, settings) = (context.transfer, &context.settings.coasts);
        let least_time = Handover::of(context).map_or(least_time, |it| it.time_to(least_time));
        let (least, most) = settings.thrusting_times;
        let longest = (most * least_time).min(transfer.longest) * (1.0 - JITTER * jitter);
        let branches = settings.branches_a_radian * least_time / LUNAR_RADIAN;
        Self {
            context,
            with: transfer.propagator(Regime::Cartesian, context.cancel),
            times: (least * least_time, longest),
            least_time,
            branches_a_guess: branches.max(settings.branches_a_guess).min(settings.most_branches),
            barrier: settings.gap_barrier,
        }
    }

    fn most_delta_v(&self) -> f64 {
        self.with.forces.acceleration * self.least_time.min(self.times.1)
    }

    /// Up to `count` guesses that differ, the most promising first. `None` if the window has more
    /// dates than there are branches.
    pub fn guesses(&self, count: usize, rng: &mut impl Rng) -> Option<Vec<(Guess, Blend)>> {
        let (settings, window) =
            (&self.context.settings.coasts, self.context.transfer.problem.window);
        let size = count * self.branches_a_guess as usize;
        (window.length_s() / TIME_S < self.step() * size as f64).then_some(())?;
        let (angles, smooth) = (rng.random(), smoothly(self.context, Regime::Cartesian));
        let leave = |offset_s: f64| {
            let guess = leaving(self.context, offset_s, angles);
            Some((guess, idle_anchor(self.context, &smooth, &guess, Chart::Primer)?.1))
        };
        let (anchors, sides) = self.sides(rng.random(), leave)?;
        let mut branches =
            sides.each_ref().map(|side| side.scattered(size, self.most_delta_v(), rng));
        for _ in 1..settings.generations {
            let kept = self.distinct(&branches, count);
            let parents =
                [0, 1].map(|i| Vec::from_iter(kept.iter().map(|it| [it.out, it.back][i])));
            let size = (settings.offspring_share * size as f64).round() as usize;
            branches = [0, 1].map(|i| sides[i].bred(&parents[i], size, rng));
        }
        let guess = |patch: &Patch| self.guess(*anchors.get(&patch.out.date)?, patch).into();
        self.distinct(&branches, count).iter().map(guess).collect()
    }

    /// The canonical time from one date to the next.
    fn step(&self) -> f64 {
        self.times.1 / f64::from(self.context.settings.coasts.patching_steps)
    }

    /// The steps that a flight may take.
    fn steps(&self) -> RangeInclusive<i32> {
        let most = self.context.settings.coasts.patching_steps;
        ((self.times.0 / self.step()).ceil() as i32).min(most)..=most
    }

    /// The guess that leaves the anchor at each date, and the two ends. The first date lies this
    /// share of a step into the window.
    fn sides(
        &self,
        share: f64,
        leave: impl Fn(f64) -> Option<(Guess, Waypoint)>,
    ) -> Option<(BTreeMap<i32, Guess>, [Side<'_>; 2])> {
        let (transfer, sign) = (self.context.transfer, self.with.forces.sign);
        let (window_s, step_s) = (transfer.problem.window.length_s(), self.step() * TIME_S);
        let first_s = share * window_s.min(step_s);
        let last = ((window_s - first_s) / step_s) as i32;
        // Dates count the way that the anchor's coasts go.
        let first_s = if sign > 0.0 { first_s } else { window_s - first_s };
        let at_date = |date: i32| leave(first_s + sign * f64::from(date) * step_s);
        let (first, start) = at_date(0)?;
        let (origin, steps) = (transfer.epoch_of(&first), self.steps());
        let calendar = Calendar {
            origin,
            step: sign * self.step(),
            steps: *steps.end(),
            centre: start.centre,
        };
        let coasting = Coasting::new(&self.with, &start, self.least_time);

        let anchors = (0..=last).filter_map(|date| Some((date, at_date(date)?)));
        let anchors = Vec::from_iter(anchors.filter(|(_, (_, at))| at.centre == start.centre));
        let own = anchors.iter().map(|(date, (_, at))| (*date, coasting.state(&at.point)));
        let (dates, back) =
            (*steps.start()..=last + steps.end(), coasting.reversed(transfer.far_body()));
        let theirs = dates.clone().filter_map(|date| {
            Some((date, transfer.far.state(back.centre, origin, f64::from(date) * calendar.step)?))
        });
        let far = match Handover::of(self.context) {
            Some(handover) => Starts::Handover(handover, dates),
            None => Starts::coasts(back, calendar, theirs),
        };
        let side = |coasting, starts| Side { context: self.context, coasting, calendar, starts };
        let sides = [side(coasting, Starts::coasts(coasting, calendar, own)), side(back, far)];
        Some((anchors.iter().map(|&(date, (guess, _))| (date, guess)).collect(), sides))
    }

    /// The best patches that are not alike, up to this many.
    fn distinct<'b>(&self, [outs, backs]: &'b [Vec<Branch>; 2], count: usize) -> Vec<Patch<'b>> {
        let mut kept = Vec::new();
        for patch in self.patches(outs, backs) {
            if kept.len() < count && !kept.iter().any(|other| self.are_alike(&patch, other)) {
                kept.push(patch);
            }
        }
        kept
    }

    /// The best patch of each branch from the anchor, the cheapest first.
    fn patches<'b>(&self, outs: &'b [Branch], backs: &'b [Branch]) -> Vec<Patch<'b>> {
        // At each date the branches from the far end are in order of x, so few need be looked at.
        let mut by_date = BTreeMap::<i32, Vec<(Vector6<f64>, f64, &Branch)>>::new();
        for back in backs {
            for (&date, crossing) in &back.crossings {
                let entry = (crossing.state, crossing.delta_v, back);
                by_date.entry(date).or_default().push(entry);
            }
        }
        by_date.values_mut().for_each(|it| it.sort_by(|a, b| a.0.x.total_cmp(&b.0.x)));
        let (steps, weight) = (self.steps(), self.context.settings.coasts.gap_weight);
        let best = |out: &'b Branch| {
            let mut best = None;
            let mut least = (weight + self.barrier / 4.0) * self.most_delta_v();
            for (&date, &Crossing { state, attraction, delta_v: own }) in &out.crossings {
                let Some(others) = by_date.get(&date) else { continue };
                let reach = (least - own) / (weight * attraction.rate);
                let first = others.partition_point(|it| it.0.x < state.x - reach);
                let near = others[first..].iter().take_while(|it| it.0.x < state.x + reach);
                for (other, theirs, back) in near {
                    let (gap, room) = (other - state, (least - own - theirs) / weight);
                    let squared = gap.fixed_rows::<3>(3).norm_squared()
                        + attraction.rate.powi(2) * gap.xyz().norm_squared();
                    if squared < room * room.abs() && steps.contains(&(back.date - out.date)) {
                        let spent = own + theirs;
                        let delta_v =
                            spent + weight * squared.sqrt() + self.barrier * squared / spent;
                        if delta_v < least {
                            (least, best) = (delta_v, Some(Patch { out, back, date, delta_v }));
                        }
                    }
                }
            }
            best
        };
        let mut patches = Vec::from_iter(parallel::map(outs, best).into_iter().flatten());
        patches.sort_by(|a, b| a.delta_v.total_cmp(&b.delta_v));
        patches
    }

    /// Whether one patch is near another for over two thirds of the time between its impulses.
    fn are_alike(&self, one: &Patch, other: &Patch) -> bool {
        let near = self.context.settings.coasts.alike_share;
        let is_near = |&(date, own): &(&i32, &Crossing)| {
            let side = if *date <= other.date { other.out } else { other.back };
            side.crossings.get(date).is_some_and(|theirs| {
                (own.state - theirs.state).xyz().norm() < near * own.attraction.distance
            })
        };
        let path =
            one.out.crossings.range(..=one.date).chain(one.back.crossings.range(one.date + 1..));
        3 * path.clone().filter(is_near).count() > 2 * path.count()
    }

    fn guess(&self, mut guess: Guess, &Patch { out, back, date, .. }: &Patch) -> (Guess, Blend) {
        let (steps, middle) = (f64::from(back.date - out.date), f64::from(date - out.date));
        let below = Handover::of(self.context).map_or(0.0, |it| it.time_below());
        guess[Unknown::Duration] = steps * self.step() + below;
        // Flights at full thrust part too quickly for a blend to narrow their gap.
        let thrusts = out.manoeuvre.thrusts();
        let half = if thrusts { 0.0 } else { self.context.settings.coasts.patched_steps / 2.0 };
        let shares = ((middle - half).max(0.0) / steps, ((middle + half) / steps).min(1.0));
        (guess, Blend { shares, manoeuvres: Some([out.manoeuvre, back.manoeuvre]) })
    }
}
