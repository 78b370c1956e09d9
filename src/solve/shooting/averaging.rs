//! The averaged spiral: how it starts, and how exact segments take its place.

use std::f64::consts::TAU;

use nalgebra::DVector;

use super::draft::Draft;
use super::placement::sweep;
use super::section::{Cut, Motion, Section};
use super::system::{Context, System};
use crate::astro::Equinoctial;
use crate::dynamics::Phase;
use crate::mission::Anchor;
use crate::propagate::{Ends, Failure, Launch, Regime, Stop, Waypoint};
use crate::solve::estimate;
use crate::solve::tuning::refinement::EXACT_PENALTY;
use crate::solve::tuning::throttle::AVERAGED_WIDTH;
use crate::transfer::{Unknown, lead};

impl Draft {
    /// Starts the spiral with the handover's costates or the estimate's, whichever cost less, and
    /// ends it where it is as deep as the far orbit. The other segments are held until it has been
    /// made good, or its miss would pull them far astray.
    pub(super) fn aim_spiral(self, context: Context, handover: Phase) -> Option<Self> {
        let (system, last, target) =
            (self.system(context), self.mesh.last(), &context.transfer.target);
        let (with, centre) = (system.flying(last), self.mesh.arrival().centre);
        let left = (self.mesh.duration - handover.time).max(0.01 * handover.time);
        let at_full_thrust = |costate: Equinoctial| {
            let phase = Phase { costate: Equinoctial { q: 0.0, ..costate }, ..handover };
            let rate = with.flow(system.epoch, centre, &phase).rates.mass_costate;
            let scaled = phase.with_costates_scaled(-1.0 / (phase.mass * rate));
            Phase { mass_costate: handover.mass_costate, ..scaled }
        };
        let phases = match self.is_throttled() {
            true => vec![Phase { costate: Equinoctial { q: 0.0, ..handover.costate }, ..handover }],
            false => {
                [handover.costate, estimate::slopes(&handover.x, target)].map(at_full_thrust).into()
            }
        };
        let draft = |phase: Phase| {
            let (stop, deadline) = (Stop::Depth(1.0 / target.semi_major_axis()), phase.time + left);
            let ends = Ends {
                anchor: 0.0,
                far: if self.mesh.is_dated { self.mesh.duration } else { f64::INFINITY },
            };
            let ending =
                with.fly(&Launch { epoch: system.epoch, centre, phase, stop, deadline, ends });
            let share = if ending.failure.is_some() && !self.is_throttled() { 0.8 } else { 1.0 };
            let mut draft = self.clone();
            let duration = (share * (ending.phase.time - phase.time)).max(0.01 * left);
            draft.restart_spiral(context, &phase, phase.time + duration);
            draft.flown(context)
        };
        let drafts = phases.into_iter().filter_map(draft);
        let mut draft = drafts.min_by(|a, b| a.merit(context).total_cmp(&b.merit(context)))?;
        draft.price(context);
        draft.path.held = last;
        Some(draft)
    }

    /// Starts the last segment afresh with this phase's costates, to end at this time.
    fn restart_spiral(&mut self, context: Context, phase: &Phase, time: f64) {
        let (system, last) = (self.system(context), self.mesh.last());
        let start = system.start(
            &self.mesh.sections[last - 1],
            phase,
            &system.flying(last),
            (last, &self.path.starts[last]),
        );
        self.path.starts[last].control = start.control.push(time / self.mesh.duration);
    }

    /// Whether only the spiral is being worked on.
    pub fn is_held(&self) -> bool {
        self.path.held > 0
    }

    /// Frees the other segments, with so many more turns flown exactly.
    pub fn released(mut self, context: Context, turns: f64) -> Option<Self> {
        let left = self.final_sweep(context) / TAU;
        self.path.held = 0;
        self = self.dated(context)?;
        self.pin(context);
        self.price(context);
        let deeper = self.clone().resolved(context, turns.min(0.5 * left));
        let draft = deeper.unwrap_or(self).joined(context)?;
        if draft.is_throttled() { draft.smoothed(context, AVERAGED_WIDTH) } else { Some(draft) }
    }

    fn final_sweep(&self, context: Context) -> f64 {
        self.path.end()[self.mesh.length()].abs() * self.system(context).longitude_unit()
    }

    /// Learns what averaging leaves out of a rendezvous: J₂'s second order moves the far end's node
    /// and phase by as much as days of thrust. Tells whether that is news.
    pub fn calibrate(&mut self, context: Context) -> bool {
        let miss = |draft: &Self| draft.system(context).meeting_miss(draft.path.end());
        let news = || {
            (self.mesh.first_averaged() == Some(0) && !self.is_throttled()).then_some(())?;
            let averaged = miss(self)?;
            let mut news = miss(&self.clone().exact(context)?)? - averaged;
            news[5] = lead(news[5], 0.0);
            // The shape swings with each revolution, and does not drift.
            news.fixed_rows_mut::<3>(0).fill(0.0);
            Some(news)
        };
        let Some(news) = news() else { return false };
        self.mesh.drift += news / self.flight_time(context);
        news.fixed_rows::<2>(3).norm() > 3e-3 * self.mesh.extent
            || news[5].abs() > 0.01 * self.final_sweep(context) * self.mesh.extent
    }

    /// With every segment exact.
    pub fn exact(self, context: Context) -> Option<Self> {
        let mut draft = self.climbed(context)?.resolved(context, f64::INFINITY)?;
        draft.path.penalty = EXACT_PENALTY;
        if draft.is_throttled() { draft.joined(context) } else { Some(draft) }
    }

    /// With so many turns of the spiral flown exactly.
    fn resolved(mut self, context: Context, turns: f64) -> Option<Self> {
        let Some(first) = self.mesh.first_averaged() else { return Some(self) };
        let mut mean = self.log(context, first..self.mesh.last() + 1)?;
        let mut prices: Vec<_> = (first..self.mesh.last()).map(|_| self.merge(first)).collect();
        if first == 0 {
            // That moves the epoch at which τ is zero to the anchor's.
            self.leave_exactly(context)?;
            let began = mean.first()?.phase.time;
            mean.iter_mut().for_each(|at| at.phase.time -= began);
            prices.iter_mut().for_each(|(time, _)| *time -= began);
        }
        self.unroll(context, &mean, turns, 0.0)?;
        self.inherit(&prices);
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
        let (mesh, arrival) = (self.mesh.clone(), mean.last()?.phase.time);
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
            let from = Waypoint { centre: launch.centre, phase: launch.phase, ..mean[0] };
            let (origin, angle) =
                (launch.phase.x.q, sweep(&from, launch.epoch, &with, self.mesh.duration).min(left));
            (launch.stop, launch.deadline) =
                (Stop::Longitude { origin, q: origin + system.sign() * angle }, arrival);
            let mut ending = with.fly(&launch);
            let is_last = 1.6 * ending.phase.time - 0.6 * launch.phase.time > arrival;
            if is_last || ending.failure == Some(Failure::OutOfTime) {
                ending = with.fly(&Launch {
                    stop: Stop::Time(arrival),
                    deadline: f64::INFINITY,
                    ..launch
                });
            }
            let at = Waypoint { phase: ending.failure.is_none().then_some(ending.phase)?, ..from };
            if is_last {
                let units = exact.section(context, Cut::Longitude, Motion::Exact, &at).units;
                self.mesh.sections[last] = Section { longitude: at.phase.x.q, units, ..*section };
                self.path.starts[last].control[self.mesh.length()] = 0.0;
                break;
            }
            self.split(context, last, Cut::Longitude, &at);
            self.mesh.sections[last] = self.section(context, Cut::Longitude, Motion::Exact, &at);
            let before =
                mean[mean.partition_point(|mean| mean.phase.time <= at.phase.time).max(1) - 1];
            let (stop, deadline) = (Stop::Time(at.phase.time), f64::INFINITY);
            let now = averaged.fly(&Launch { phase: before.phase, stop, deadline, ..launch });
            // Steering that strays comes back by itself, but a throttle does not.
            let mean = Phase { x: Equinoctial { q: at.phase.x.q, ..now.phase.x }, ..now.phase };
            let phase = if self.is_throttled() { mean } else { at.phase };
            let (section, parent) = (&self.mesh.sections[last], (last, &self.path.starts[last]));
            self.path.starts[last + 1].state =
                self.system(context).start(section, &phase, &with, parent).state;
            self.restart_spiral(context, &now.phase, arrival);
            left -= angle;
        }
        Some(())
    }

    /// Makes the first node an osculating one. On an orbit it takes the longitude at which the
    /// short-period part of the cost is least: the cost's slope over that is the longitude's costate.
    fn leave_exactly(&mut self, context: Context) -> Option<()> {
        const PLACES: u32 = 48;
        let (transfer, mut start) = (context.transfer, self.path.starts[0].clone());
        let mut exact = self.clone();
        exact.mesh.guess = self.system(context).guess(&start);
        exact.mesh.sections[0].motion = Motion::Exact;
        start.state = DVector::zeros(exact.system(context).free.len());
        if Unknown::anchor_angles(&transfer.problem).contains(&Unknown::Longitude) {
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
        let rate = if follows { at.phase.x.mean_motion(transfer.target.mu) } else { 0.0 };
        (self.mesh.guess, self.mesh.longitude) = (exact.mesh.guess, (at.phase.x.q, rate));
        self.path.starts[0] = start;
        Some(())
    }
}
