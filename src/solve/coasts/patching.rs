//! Coasts that nearly meet, as on a Poincaré map.
//!
//! A transfer that swings by the Moon, or strays far from both its ends, lies nowhere between their
//! own coasts. So thousands of [branches](super::branch) are flown out of each end. At dates a step
//! apart, every branch from one end is compared with every branch from the other, and a pair is
//! ranked by about what it would cost:
//!
//! ```text
//! |Δv₁| + |Δv₂| + w √(|δv|² + n² |δr|²)
//! ```
//!
//! Δv₁ and Δv₂ are the impulses, δr and δv the gap, w its weight, and n the angular rate that gravity
//! gives there. The best pairs that differ then breed the next generation of branches.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use nalgebra::Vector6;
use rand::{Rng, RngExt};

use super::blend::Blend;
use super::branch::{Branch, Calendar, Crossing, Side};
use super::coast::Coasting;
use crate::astro::units::TIME_S;
use crate::optimize::Bounds;
use crate::parallel;
use crate::propagate::{Propagator, Waypoint};
use crate::solve::context::Context;
use crate::transfer::{Guess, Unknown};

/// A branch from each end, and the date at which they come nearest.
#[derive(Clone, Copy)]
struct Patch<'a> {
    out: &'a Branch,
    back: &'a Branch,
    date: i32,
    delta_v: f64,
}

/// What is fixed while coasts are sought that meet.
pub(super) struct Patching<'a> {
    pub context: Context<'a>,
    pub with: Propagator<'a>,
    /// The flight times that are allowed.
    pub times: Bounds,
    /// The Δv of the fastest transfer, which is the scale of the impulses and of the gaps.
    pub most_delta_v: f64,
}

impl Patching<'_> {
    /// Up to `count` guesses that differ, the most promising first. `leave` gives the guess that
    /// leaves so many seconds into the window, and where that starts. `None` if the window has more
    /// dates than there are branches.
    pub fn guesses(
        &self,
        count: usize,
        rng: &mut impl Rng,
        leave: impl Fn(f64) -> Option<(Guess, Waypoint)>,
    ) -> Option<Vec<(Guess, Blend)>> {
        let (settings, window) =
            (&self.context.settings.coasts, self.context.transfer.problem.window);
        let size = count * settings.branches_a_guess;
        (window.length_s() / TIME_S < self.step() * size as f64).then_some(())?;
        let (anchors, sides) = self.sides(rng.random(), leave)?;
        let mut branches =
            sides.each_ref().map(|side| side.scattered(size, self.most_delta_v, rng));
        for _ in 1..settings.generations {
            let kept = self.distinct(&branches, count);
            let parents =
                [0, 1].map(|i| Vec::from_iter(kept.iter().map(|it| [it.out, it.back][i])));
            let size = count * settings.offspring_a_guess;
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
        let calendar = Calendar { origin, step: sign * self.step(), steps: *steps.end() };
        let coasting = Coasting::new(&self.with, &start);

        let anchors = (0..=last).filter_map(|date| Some((date, at_date(date)?)));
        let anchors = Vec::from_iter(anchors.filter(|(_, (_, at))| at.centre == start.centre));
        let own = anchors.iter().map(|(date, (_, at))| (*date, coasting.state(&at.point)));
        let theirs = (*steps.start()..=last + steps.end()).filter_map(|date| {
            Some((date, transfer.far.state(start.centre, origin, f64::from(date) * calendar.step)?))
        });
        let sides = [
            Side::new(self.context, coasting, calendar, own),
            Side::new(self.context, coasting.reversed(), calendar, theirs),
        ];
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
                let entry = (crossing.state, back.impulse.delta_v.norm(), back);
                by_date.entry(date).or_default().push(entry);
            }
        }
        by_date.values_mut().for_each(|it| it.sort_by(|a, b| a.0.x.total_cmp(&b.0.x)));
        let (steps, weight) = (self.steps(), self.context.settings.coasts.gap_weight);
        let best = |out: &'b Branch| {
            let (mut best, own) = (None, out.impulse.delta_v.norm());
            let mut least = weight * self.most_delta_v;
            for (&date, &Crossing { state, attraction }) in &out.crossings {
                let Some(others) = by_date.get(&date) else { continue };
                let reach = (least - own) / (weight * attraction.rate);
                let first = others.partition_point(|it| it.0.x < state.x - reach);
                let near = others[first..].iter().take_while(|it| it.0.x < state.x + reach);
                for (other, theirs, back) in near {
                    let (gap, room) = (other - state, (least - own - theirs) / weight);
                    let squared = gap.fixed_rows::<3>(3).norm_squared()
                        + attraction.rate.powi(2) * gap.xyz().norm_squared();
                    if squared < room * room.abs() && steps.contains(&(back.date - out.date)) {
                        least = own + theirs + weight * squared.sqrt();
                        best = Some(Patch { out, back, date, delta_v: least });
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
        guess[Unknown::Duration] = steps * self.step();
        let half = self.context.settings.coasts.patched_steps / 2.0;
        let shares = ((middle - half).max(0.0) / steps, ((middle + half) / steps).min(1.0));
        (guess, Blend { shares, impulses: Some([out.impulse, back.impulse]) })
    }
}
