//! Exact segments in place of an averaged one.

use std::f64::consts::TAU;

use nalgebra::DVector;

use super::iterate::Iterate;
use super::placement::sweep;
use super::section::{Cut, Motion, Section};
use super::system::{Context, System};
use crate::astro::Equinoctial;
use crate::dynamics::PhasePoint;
use crate::mission::Anchor;
use crate::propagate::{Failure, Launch, Regime, Stop, Waypoint};
use crate::transfer::Unknown;

impl Iterate {
    /// With so many turns of the spiral flown exactly.
    pub(super) fn resolved(mut self, context: Context, turns: f64) -> Option<Self> {
        let Some(first) = self.mesh.first_averaged() else { return Some(self) };
        let mut mean = self.log(context, first..self.mesh.last() + 1)?;
        let mut multipliers: Vec<_> =
            (first..self.mesh.last()).map(|_| self.merge(first)).collect();
        if first == 0 {
            // That moves the epoch at which τ is zero to the anchor's.
            self.leave_exactly(context)?;
            let began = mean.first()?.point.time;
            mean.iter_mut().for_each(|at| at.point.time -= began);
            multipliers.iter_mut().for_each(|(time, _)| *time -= began);
        }
        self.unroll(context, &mean, turns, 0.0)?;
        self.inherit(&multipliers);
        self.path.forget();
        self.path.restart();
        self.flown(context)
    }

    /// Cuts so many turns off the last segment, as exact ones. Each starts where the one before
    /// ended, with the costates that the `mean` flight has at that time. `yaw` is added to those of
    /// the plane, to each side in turn.
    pub(super) fn unroll(
        &mut self,
        context: Context,
        mean: &[Waypoint],
        turns: f64,
        mut yaw: f64,
    ) -> Option<()> {
        let (mesh, arrival) = (self.mesh.clone(), mean.last()?.point.time);
        let averaged = System::new(context, &mesh).averaged;
        let mut left = TAU * turns;
        while left > 1.0 {
            let control = &mut self.path.starts[self.mesh.sections.len() - 1].control;
            (control[3], yaw) = (control[3] + yaw * control[0], -yaw);
            let (mut exact, last) = (self.clone(), self.mesh.last());
            exact.mesh.sections[last].motion = Motion::Exact;
            let (system, section) = (exact.system(context), exact.mesh.arrival());
            let (with, mut start) = (system.flying(last), self.path.starts[last].clone());
            start.control[self.mesh.length()] = f64::MAX;
            let mut launch = system.leave(last, &start, &with)?;
            let from = Waypoint { centre: launch.centre, point: launch.point, ..mean[0] };
            let (origin, angle) =
                (launch.point.x.L, sweep(&from, launch.epoch, &with, self.mesh.duration).min(left));
            (launch.stop, launch.deadline) =
                (Stop::Longitude { origin, end: origin + system.sign() * angle }, arrival);
            let mut ending = with.fly(&launch);
            let is_last = 1.6 * ending.point.time - 0.6 * launch.point.time > arrival;
            if is_last || ending.failure == Some(Failure::OutOfTime) {
                ending = with.fly(&Launch {
                    stop: Stop::Time(arrival),
                    deadline: f64::INFINITY,
                    ..launch
                });
            }
            let at = Waypoint { point: ending.failure.is_none().then_some(ending.point)?, ..from };
            if is_last {
                let units = exact.section(context, Cut::Longitude, Motion::Exact, &at).units;
                self.mesh.sections[last] = Section { longitude: at.point.x.L, units, ..*section };
                self.path.starts[last].control[self.mesh.length()] = 0.0;
                break;
            }
            self.split(context, last, Cut::Longitude, &at);
            self.mesh.sections[last] = self.section(context, Cut::Longitude, Motion::Exact, &at);
            let before =
                mean[mean.partition_point(|mean| mean.point.time <= at.point.time).max(1) - 1];
            let (stop, deadline) = (Stop::Time(at.point.time), f64::INFINITY);
            let now = averaged.fly(&Launch { point: before.point, stop, deadline, ..launch });
            // Steering that strays comes back by itself, but a throttle does not.
            let mean =
                PhasePoint { x: Equinoctial { L: at.point.x.L, ..now.point.x }, ..now.point };
            let point = if self.is_throttled() { mean } else { at.point };
            let (section, parent) = (&self.mesh.sections[last], (last, &self.path.starts[last]));
            self.path.starts[last + 1].state =
                self.system(context).start(section, &point, &with, parent).state;
            self.restart_spiral(context, &now.point, arrival);
            left -= angle;
        }
        Some(())
    }

    /// Starts the last segment afresh with this phase's costates, to end at this time.
    pub(super) fn restart_spiral(&mut self, context: Context, point: &PhasePoint, time: f64) {
        let (system, last) = (self.system(context), self.mesh.last());
        let start = system.start(
            &self.mesh.sections[last - 1],
            point,
            &system.flying(last),
            (last, &self.path.starts[last]),
        );
        self.path.starts[last].control = start.control.push(time / self.mesh.duration);
    }

    /// Makes the first node an osculating one. Unless averaging has felt its longitude, it takes
    /// that at which the short-period part of the cost is least. The longitude's costate is its slope.
    fn leave_exactly(&mut self, context: Context) -> Option<()> {
        const PLACES: u32 = 48;
        let (transfer, mut start) = (context.transfer, self.path.starts[0].clone());
        let mut exact = self.clone();
        exact.mesh.guess = self.system(context).guess(&start);
        exact.mesh.sections[0].motion = Motion::Exact;
        start.state = DVector::zeros(exact.system(context).free.len());
        if Unknown::anchor_angles(&transfer.problem).contains(&Unknown::Longitude)
            && !transfer.anchor_osculates()
        {
            let system = exact.system(context);
            let place = system.free.iter().position(|&(free, _)| free == Unknown::Longitude)?;
            let longitude = |i: u32| TAU * f64::from(i) / f64::from(PLACES);
            let slope = |i: u32| {
                let mut start = start.clone();
                (start.state[place], start.control[self.mesh.length()]) = (longitude(i), f64::MAX);
                let with = system.flying(0);
                Some(system.first_costate(&start, &system.leave(0, &start, &with)?, &with)?[place])
            };
            let slopes: Vec<_> = (0..PLACES).map(slope).collect::<Option<_>>()?;
            let (drift, mut cost) = (slopes.iter().sum::<f64>() / f64::from(PLACES), 0.0);
            let costs = slopes.iter().map(|slope| {
                cost += slope - drift;
                cost - 0.5 * (slope - drift)
            });
            let (best, _) = (0..).zip(costs).min_by(|a, b| a.1.total_cmp(&b.1))?;
            exact.mesh.guess[Unknown::Longitude] += longitude(best);
        }
        let at = transfer.leave(&exact.mesh.guess, exact.mesh.chart, Regime::Exact)?;
        let follows = !matches!(transfer.problem.anchor, Anchor::Orbit(_));
        let rate = if follows { at.point.x.mean_motion(transfer.target.mu) } else { 0.0 };
        (self.mesh.guess, self.mesh.longitude) = (exact.mesh.guess, (at.point.x.L, rate));
        self.path.starts[0] = start;
        Some(())
    }
}
