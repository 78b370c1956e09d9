//! From one flight to an iterate, and from one mesh to a better one.

use std::f64::consts::TAU;

use nalgebra::DVector;

use super::iterate::Iterate;
use super::mesh::{Accuracy, Date, Mesh};
use super::placement::{cuts, sweep};
use super::section::{Cut, Motion, Section, TIME, extended, seven};
use super::system::Context;
use crate::dynamics::Throttle;
use crate::mission::Anchor;
use crate::optimize::{Chain, Path, Start};
use crate::propagate::{Regime, Waypoint};
use crate::solve::search::{InitialPath, Surrogate};
use crate::solve::tuning::refinement::FIRST_PENALTY;
use crate::solve::tuning::throttle::{AVERAGED_WIDTH, LEAST_WIDTH};
use crate::transfer::{Chart, Goal, Guess, Unknown};

impl Iterate {
    /// From an initial path, which may have been flown roughly, with the throttle `flown`. After
    /// a capture, the spiral is left [to start](Self::aim_spiral).
    pub fn new(
        context: Context,
        mut guess: Guess,
        (goal, flown): (Goal, Throttle),
        surrogate: Surrogate,
        InitialPath { climb, log }: &InitialPath,
    ) -> Option<Self> {
        let (transfer, target) = (context.transfer, &context.transfer.target);
        let (top, mut end) = (*log.first()?, *log.last()?);
        let first = climb.unwrap_or(top);
        guess[Unknown::Climb] = top.point.time - first.point.time;
        let (epoch, exact) =
            (transfer.problem.window.start + guess[Unknown::Epoch], transfer.exact());
        let cuts =
            cuts(log, epoch, &exact, guess[Unknown::Duration], climb.map(|_| Cut::Longitude));
        // Any costates steer as well as their multiples. These are about the slopes of the time.
        let averaged = transfer.propagator(Regime::Averaged, context.cancel);
        let gauge = if end.point.x.eccentricity() < 0.98 { &averaged } else { &exact };
        let (throttle, width) = match (flown, surrogate) {
            (Throttle::Full, _) => (flown, 1.0),
            (Throttle::Smoothed(width), _) => (flown, width),
            (_, Surrogate::Spiral) => (Throttle::Smoothed(AVERAGED_WIDTH), AVERAGED_WIDTH),
            (_, Surrogate::Capture { .. }) => (Throttle::Smoothed(LEAST_WIDTH), LEAST_WIDTH),
            (_, Surrogate::Direct) => (flown, LEAST_WIDTH),
        };
        let scale = match goal {
            Goal::Time => {
                -end.point.mass * gauge.flow(epoch, end.centre, &end.point).rates.mass_costate
            }
            Goal::Propellant(_) => {
                transfer.forces.throttled(throttle).value_and_price(&end.point, 0.0).1
            }
        }
        .recip();
        let scaled =
            |at: &Waypoint| Waypoint { point: at.point.with_costates_scaled(scale), ..*at };

        // The chart is that in which the steering changes least as the anchor moves.
        let (x, mu) = (first.point.x, exact.centre(first.centre).mu);
        let on_a_spiral = climb.is_some()
            || cuts.first().is_none_or(|(cut, _)| *cut == Cut::Longitude)
                && (log.len() == 1 || sweep(&first, epoch, &exact, f64::INFINITY) > 2.0 * TAU);
        let chart = match surrogate.chart() {
            _ if on_a_spiral => Chart::Spiral,
            Chart::Spiral => Chart::Primer,
            _ if transfer.problem.window.length_s() > 0.0 && Chart::suits_apoapsis(&x) => {
                Chart::Apoapsis
            }
            _ => Chart::Primer,
        };
        let duration = guess[Unknown::Duration];
        if let Goal::Propellant((shortest, longest)) = goal {
            guess[Unknown::Duration] = if surrogate == Surrogate::Direct {
                duration.clamp(shortest, longest)
            } else {
                longest
            };
        }
        let follows = on_a_spiral
            && climb.is_none()
            && (log.len() > 1 || transfer.rendezvous.is_some())
            && !matches!(transfer.problem.anchor, Anchor::Orbit(_));
        let mesh = Mesh {
            guess,
            surrogate,
            chart,
            climbs: climb.is_some(),
            longitude: (top.point.x.L, if follows { x.mean_motion(mu) } else { 0.0 }),
            sections: Vec::new(),
            duration,
            extent: transfer.extent(duration),
            accuracy: Accuracy::Rough,
            goal,
            throttle,
            width,
            drift: Default::default(),
            final_angle: None,
            lead: (transfer.rendezvous.is_some() && !surrogate.is_capture()).then_some(0.0),
            is_dated: goal != Goal::Time || !surrogate.is_capture(),
            far_epoch: None,
            dates: Date::needed(&transfer.problem, goal),
        };
        let mut iterate = Self { mesh, path: Path::new(FIRST_PENALTY) };
        let handover = scaled(&end);
        let is_loose = transfer.is_loose();
        if !is_loose {
            (end.point.x.p, end.point.x.h, end.point.x.k) = (target.p, target.tilt, 0.0);
        }
        let cut = if is_loose { Cut::Time(end.point.time) } else { Cut::Longitude };
        let motion = if log.len() == 1 { Motion::Averaged } else { Motion::Exact };
        let arrival = iterate.section(context, cut, motion, &end);
        iterate.mesh.sections.push(arrival);

        let (system, point) = (iterate.system(context), scaled(&first).point);
        let mut steering =
            transfer.steering(&guess, chart, first.centre, &point)? / system.steering_unit();
        if on_a_spiral && climb.is_none() {
            steering[TIME] = system.time_costate(
                &point,
                system.flying(0).flow(epoch, first.centre, &point).hamiltonian,
            );
        }
        let length = if motion == Motion::Averaged { 1.0 } else { 0.0 };
        let control = seven(steering, point.mass_costate * system.mass_unit / duration);
        let control = extended(control, iterate.mesh.dates.iter().map(|_| 0.0)).push(length);
        let start = Start { state: DVector::zeros(system.free.len()), control };
        let multipliers =
            system.conditions(0, &DVector::from_element(start.control.len(), 1.0)).map(|_| 0.0);
        (iterate.path.starts, iterate.path.multipliers) = (vec![start], vec![multipliers]);
        if climb.is_some() {
            iterate.split(context, 0, Cut::Longitude, &scaled(&top));
            iterate.mesh.sections[0].motion = Motion::Averaged;
        }
        for (cut, at) in cuts.into_iter().filter(|(_, at)| leaves_room(cut, at, &end)) {
            iterate.split(context, iterate.mesh.last(), cut, &scaled(at));
        }
        if surrogate.is_capture() {
            iterate.split(context, iterate.mesh.last(), Cut::Longitude, &handover);
            let last = iterate.mesh.last();
            iterate.mesh.sections[last] =
                iterate.section(context, Cut::Longitude, Motion::Averaged, &end);
            return iterate.aim_spiral(context, handover.point);
        }
        let mut iterate = iterate.flown(context)?;
        if motion == Motion::Averaged {
            let end = iterate.system(context).elements(iterate.path.end());
            iterate.mesh.final_angle = transfer.best_final_angle(end);
        }
        iterate.fix_far_epoch(context);
        iterate.estimate_multipliers(context);
        if log.len() > 1 { iterate.joined(context) } else { Some(iterate) }
    }

    /// With the loosely bound nodes placed afresh, unless that costs more than `loss`.
    pub fn recut(&mut self, context: Context, loss: f64) {
        let is_loose = |section: &Section| section.cut != Cut::Longitude;
        let inner = &self.mesh.sections[..self.mesh.last()];
        let (first, last) = (inner.iter().position(is_loose), inner.iter().rposition(is_loose));
        let Some((first, last)) = first.zip(last) else { return };
        let recut = || {
            let (log, mut iterate) = (self.log(context, first..last + 2)?, self.clone());
            // The turns are counted back from the first node that stays.
            let (end, stays) = (log.last()?.point.x.L, &self.mesh.sections[last + 1]);
            let ends_at = if is_loose(stays) {
                end
            } else if last + 1 == self.mesh.last() {
                self.final_longitude(context) * self.system(context).sign()
            } else {
                stays.longitude
            };
            let turns = ((ends_at - end) / TAU).round() * TAU;
            let multipliers: Vec<_> = (first..=last).map(|_| iterate.merge(first)).collect();
            iterate.mesh.longitude.0 += turns;
            iterate.mesh.guess[Unknown::Longitude] += turns;
            iterate.mesh.sections[..first]
                .iter_mut()
                .for_each(|section| section.longitude += turns);
            let epoch = self.system(context).epoch;
            let from = inner[..first].last().map(|section| section.cut);
            let cuts = cuts(&log, epoch, &context.transfer.exact(), self.mesh.duration, from);
            let cuts =
                cuts.into_iter().filter(|(_, at)| leaves_room(stays.cut, at, &log[log.len() - 1]));
            for (segment, (cut, &(mut at))) in cuts.enumerate() {
                at.point.x.L += turns;
                iterate.split(context, first + segment, cut, &at);
            }
            let mut iterate = iterate.flown(context)?;
            iterate.constrain_to_floor(context)?;
            iterate.inherit(&multipliers);
            iterate.joined(context)
        };
        if let Some(recut) =
            recut().filter(|recut| recut.merit(context) < self.merit(context) * (1.0 + loss))
        {
            *self = recut;
        }
    }
}

/// A flight that ends at a time may end sooner, and its last node must not be in the way.
fn leaves_room(last: Cut, at: &Waypoint, end: &Waypoint) -> bool {
    last == Cut::Longitude || at.point.time < 0.85 * end.point.time
}
