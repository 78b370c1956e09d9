//! From one flight to a draft, and from one mesh to a better one.

use std::f64::consts::{FRAC_PI_4, PI, TAU};

use nalgebra::DVector;

use super::draft::Draft;
use super::mesh::{Accuracy, Mesh};
use super::placement::{cuts, sweep};
use super::section::{Cut, LENGTH, Motion, TIME, seven};
use super::system::Context;
use crate::dynamics::Phase;
use crate::mission::Anchor;
use crate::optimize::{Chain, Path, Start};
use crate::propagate::{Regime, Waypoint};
use crate::solve::guess::{Chart, Guess, Unknown};
use crate::solve::tuning::refinement::FIRST_PENALTY;

/// What follows the exact part of a guess.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::solve) enum Tail {
    None,
    /// An averaged spiral, for the rest of the guess's duration.
    Spiral,
}

impl Draft {
    /// From the waypoints of a guess's exact part, which may have been flown roughly. There is one
    /// if it has no such part. After any other, the spiral is left [to start](Self::aim_spiral).
    pub fn new(
        context: Context,
        guess: Guess,
        chart: Chart,
        log: &[Waypoint],
        tail: Tail,
    ) -> Option<Self> {
        let (transfer, target) = (context.transfer, &context.transfer.target);
        let (first, mut end) = (*log.first()?, *log.last()?);
        let (epoch, exact) =
            (transfer.problem.window.start + guess[Unknown::Epoch], transfer.exact());
        let cuts = if log.len() > 1 { cuts(log, epoch, &exact) } else { Vec::new() };
        // Any costates steer as well as their multiples. These are about the slopes of the time.
        let averaged = transfer.propagator(Regime::Averaged, context.cancel);
        let gauge = if end.phase.x.eccentricity() < 0.98 { &averaged } else { &exact };
        let scale =
            -1.0 / (end.phase.mass * gauge.flow(epoch, end.centre, &end.phase).rates.mass_costate);
        let scaled =
            |at: &Waypoint| Waypoint { phase: at.phase.with_costates_scaled(scale), ..*at };

        // The chart is that in which the steering changes least as the anchor moves.
        let (x, mu) = (first.phase.x, exact.centre(first.centre).mu);
        let on_a_spiral = cuts.first().is_none_or(|(cut, _)| *cut == Cut::Longitude)
            && (log.len() == 1 || sweep(&first, epoch, &exact) > 2.0 * TAU);
        let chart = match chart {
            _ if on_a_spiral => Chart::Spiral,
            Chart::Spiral => Chart::Primer,
            _ if transfer.problem.window.length_s() > 0.0
                && (0.3..0.995).contains(&x.eccentricity()) =>
            {
                Chart::Kepler
            }
            chart => chart,
        };
        let duration = guess[Unknown::Duration];
        let speed = (target.mu / target.semi_major_axis()).sqrt();
        let follows =
            on_a_spiral && log.len() > 1 && !matches!(transfer.problem.anchor, Anchor::Orbit(_));
        let mesh = Mesh {
            guess,
            chart,
            longitude: (x.q, if follows { x.mean_motion(mu) } else { 0.0 }),
            sections: Vec::new(),
            duration,
            extent: (transfer.forces.acceleration * duration / speed).clamp(1e-4, 1.0),
            accuracy: Accuracy::Rough,
        };
        let mut draft = Self { mesh, path: Path::new(FIRST_PENALTY) };
        let handover = scaled(&end);
        (end.phase.x.p, end.phase.x.n, end.phase.x.s) = (target.p, target.tilt, 0.0);
        let motion = if log.len() == 1 { Motion::Averaged } else { Motion::Exact };
        let arrival = draft.section(context, Cut::Longitude, motion, &end);
        draft.mesh.sections.push(arrival);

        let (system, phase) = (draft.system(context), scaled(&first).phase);
        let mut steering =
            transfer.steering(&guess, chart, first.centre, &phase)? / system.steering_unit();
        if on_a_spiral {
            steering[TIME] = system
                .drive(&phase, system.flying(0).flow(epoch, first.centre, &phase).hamiltonian);
        }
        let length = if motion == Motion::Averaged { 1.0 } else { 0.0 };
        let control = seven(steering, phase.mass_costate / duration).push(length);
        let start = Start { state: DVector::zeros(system.free.len()), control };
        (draft.path.starts, draft.path.multipliers) = (vec![start], vec![DVector::zeros(6)]);
        for (cut, at) in cuts {
            draft.split(context, draft.mesh.last(), cut, &scaled(at));
        }
        if log.len() > 1 && tail == Tail::Spiral {
            draft.split(context, draft.mesh.last(), Cut::Longitude, &handover);
            let last = draft.mesh.last();
            draft.mesh.sections[last] =
                draft.section(context, Cut::Longitude, Motion::Averaged, &end);
            return draft.aim_spiral(context, handover.phase);
        }
        let mut draft = draft.flown(context)?;
        draft.price(context);
        if log.len() > 1 { draft.joined(context) } else { Some(draft) }
    }

    pub(super) fn price(&mut self, context: Context) {
        let mut path = self.path.clone();
        path.price_from_costates(&self.system(context));
        self.path = path;
    }

    /// With the loosely bound nodes placed afresh, unless that costs more than `loss`.
    pub fn recut(&mut self, context: Context, loss: f64) {
        let is_loose =
            |section: &_| matches!(section, &super::section::Section { cut: Cut::Time(_), .. });
        let Some(last) = self.mesh.sections.iter().rposition(is_loose) else { return };
        let recut = || {
            let (log, mut draft) = (self.log(context, 0..last + 2)?, self.clone());
            // The turns are counted back from the first node that stays.
            let (end, stays) = (log.last()?.phase.x.q, &self.mesh.sections[last + 1]);
            let ends_at = if last + 1 == self.mesh.last() {
                self.final_longitude(context) * self.system(context).sign()
            } else {
                stays.longitude
            };
            let turns = ((ends_at - end) / TAU).round() * TAU;
            let prices: Vec<_> = (0..=last).map(|_| draft.merge(0)).collect();
            draft.mesh.longitude.0 += turns;
            let epoch = self.system(context).epoch;
            for (segment, (cut, &(mut at))) in
                cuts(&log, epoch, &context.transfer.exact()).into_iter().enumerate()
            {
                at.phase.x.q += turns;
                draft.split(context, segment, cut, &at);
            }
            let mut draft = draft.flown(context)?;
            draft.guard_floor(context)?;
            draft.inherit(&prices);
            draft.joined(context)
        };
        if let Some(recut) =
            recut().filter(|recut| recut.merit(context) < self.merit(context) + loss)
        {
            *self = recut;
        }
    }

    /// Ends an exact flight wherever along its last turns costs least, which no slope might lead to.
    pub fn end_best(&mut self, context: Context) {
        for _ in 0..if self.is_exact() { 20 } else { 0 } {
            let Some(better) = self.ended_best(context) else { break };
            *self = better;
            self.fit_last(context);
        }
        self.fit_last(context);
    }

    fn ended_best(&self, context: Context) -> Option<Self> {
        let (system, last) = (self.system(context), self.mesh.last());
        let (with, mut start) = (system.flying(last), self.path.starts[last].clone());
        start.control[LENGTH] += 2.0 * TAU * system.wavelength();
        let log = with.trail(&system.leave(last, &start, &with)?).log;
        let [_, slopes] = system.slopes();
        let cost = |end: &DVector<f64>| slopes.dot(end) + self.path.charge(&system, last, end);
        let ends = log.iter().skip(1).map(|at| {
            let [end, _] = system.land(last, at.centre, &at.phase, &with);
            (cost(&end), end[LENGTH] - self.path.end()[LENGTH])
        });
        let (least, change) = ends.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let worthwhile = least < cost(self.path.end()) - system.noise()
            && change.abs() > 0.3 * system.wavelength();
        let path = worthwhile.then(|| self.path.lengthened(&system, change))??;
        Some(Self { path, mesh: self.mesh.clone() })
    }

    /// Splits an exact last segment that has grown long, or merges one that has shrunk.
    fn fit_last(&mut self, context: Context) {
        let fitted = || {
            let (last, mut draft) = (self.mesh.last(), self.clone());
            let log = self.log(context, last..last + 1).filter(|_| self.is_exact())?;
            let (first, end) = (log.first()?, log.last()?);
            let swept = (end.phase.x.q - first.phase.x.q).abs();
            let usual = sweep(end, self.system(context).epoch, &context.transfer.exact());
            let may_merge = |before: usize| {
                let begins = before.checked_sub(1).map(|i| self.mesh.sections[i].centre);
                self.mesh.sections[before].cut == Cut::Longitude
                    && self.path.multipliers[before][0] == 0.0
                    && !self.is_guarding(before)
                    || swept < 1.0 && begins.is_none_or(|centre| centre == end.centre)
            };
            if swept > 2.5 * usual {
                draft.split(context, last, Cut::Longitude, &log[log.len() / 2]);
            } else if swept < (0.4 * usual).min(4.0 * TAU)
                && last.checked_sub(1).is_some_and(may_merge)
            {
                draft.merge(last - 1);
            } else {
                return None;
            }
            draft.flown(context)
        };
        if let Some(fitted) = fitted() {
            *self = fitted;
        }
    }

    /// The changes of the final longitude that lead to other minima and may be worth a try, with
    /// the flight time that each promises. The best come first.
    pub fn other_longitudes(&self, context: Context) -> Vec<(f64, f64)> {
        const STRIDE: f64 = FRAC_PI_4;
        let system = self.system(context);
        let changes: Vec<_> = (-10..=10).map(|i| f64::from(i) * STRIDE).collect();
        let lengths: Vec<_> = changes.iter().map(|change| change * system.wavelength()).collect();
        let foreseen = self.path.foresee(&system, &lengths);
        let cost =
            |i: usize| foreseen.get(i).copied().flatten().map_or(f64::INFINITY, |(cost, _)| cost);
        let dip = |(i, &change): (usize, &f64)| {
            let (least, doubt) = (*foreseen.get(i)?)?;
            let lowest =
                least <= cost(i.wrapping_sub(1)).min(cost(i + 1)) && change.abs() > 0.4 * PI;
            lowest.then_some((change, (least - 0.05 * doubt) * self.mesh.duration))
        };
        let mut dips: Vec<_> = changes.iter().enumerate().filter_map(dip).collect();
        dips.sort_by(|a, b| a.1.total_cmp(&b.1));
        dips
    }

    /// With the final longitude moved on by this angle.
    pub fn lengthened(&self, context: Context, angle: f64) -> Option<Self> {
        let system = self.system(context);
        let path = self.path.lengthened(&system, angle * system.wavelength())?;
        let mut draft = Self { path, mesh: self.mesh.clone() };
        draft.path.restart();
        draft.fit_last(context);
        Some(draft)
    }

    /// Starts the last segment afresh with this phase's costates, to end at this time.
    pub(super) fn restart_spiral(&mut self, context: Context, phase: &Phase, time: f64) {
        let (system, last) = (self.system(context), self.mesh.last());
        let start = system.start(&self.mesh.sections[last - 1], phase, &system.flying(last));
        self.path.starts[last].control = start.control.push(time / self.mesh.duration);
    }
}
