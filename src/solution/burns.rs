//! The stretches of a flight in which the engine is asked for thrust, and those in which it fires.

use super::sample::Sample;
use super::trajectory::{Trajectory, ordered};
use crate::astro::{Body, Window};
use crate::propagate::Waypoint;

/// The stretch from one coast to the next. Eclipses lower or stop its thrust, but do not end it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Burn {
    pub span: Window,
    pub delta_v_km_s: f64,
    pub propellant_kg: f64,
}

impl Trajectory {
    /// Where the mission's `operations` keep the engine off, in forward time.
    pub(crate) fn forced_coasts(&self) -> Vec<Window> {
        self.transfer.problem.operations.coasts_within(self.span())
    }

    /// The spans from each ignition to the next cut-off, in forward time: the burns, less the
    /// time in which shadow stops the engine. In a penumbra it still fires, at part thrust.
    pub(crate) fn firings(&self) -> Vec<Window> {
        let (blackouts, mut firings) = (self.blackouts(), Vec::new());
        for Burn { span: Window { mut start, end }, .. } in self.burns() {
            let later = &blackouts[blackouts.partition_point(|dark| dark.end <= start)..];
            for dark in later.iter().take_while(|dark| dark.start < end) {
                firings.push(Window { start, end: dark.start });
                start = dark.end;
            }
            firings.push(Window { start, end });
        }
        firings.retain(|firing| firing.start < firing.end);
        firings
    }

    /// The spans in which the engine has no power, in order and apart: those in shadow, and those
    /// in which the cones on its steering leave it no direction.
    fn blackouts(&self) -> Vec<Window> {
        Window::merged([self.umbras(), self.spans_without_a_direction()].concat())
    }

    /// The spans in which the cones stop the engine. The integrator's steps crowd at their edges.
    fn spans_without_a_direction(&self) -> Vec<Window> {
        if !self.transfer.problem.model.steering.may_stop_the_engine() {
            return Vec::new();
        }
        let with = self.transfer.exact();
        self.spans_inside(|at| with.aim(self.anchor_epoch, at.centre, &at.point).share - 1e-9)
    }

    /// Each umbra, with the wait to restart after it.
    fn umbras(&self) -> Vec<Window> {
        if !self.transfer.problem.model.shadow {
            return Vec::new();
        }
        // An annular eclipse has the same edges, but leaves some light.
        let is_total = |span: &Window| {
            self.waypoint_at(span.start + span.length_s() / 2.0).is_some_and(|at| {
                self.transfer.exact().engines_light(self.anchor_epoch, at.centre, &at.point) == 0.0
            })
        };
        let by = |body| self.spans_inside(|at| at.engines_umbra_clearance(body));
        Body::BOTH.into_iter().flat_map(by).filter(is_total).collect()
    }

    /// The burns, in forward time.
    pub(crate) fn burns(&self) -> Vec<Burn> {
        self.burns_while(|_, _| true)
    }

    /// The burns, with any that spans a change of centre cut in two there.
    pub(crate) fn burns_by_centre(&self) -> Vec<Burn> {
        self.burns_while(|a, b| a.centre == b.centre)
    }

    /// The burns, cut between any two waypoints that do not go `together`.
    fn burns_while(&self, together: fn(&Waypoint, &Waypoint) -> bool) -> Vec<Burn> {
        let (waypoints, spacecraft) = (&self.waypoints, self.transfer.problem.spacecraft);
        let constant = spacecraft.exhaust_velocity_km_s.is_none();
        // With no mass to tell it, the thrust that shadow took is summed over the samples.
        let samples = if constant { self.samples() } else { Vec::new() };
        let burn = |from: &Waypoint, to: &Waypoint| {
            let span = ordered(self.epoch(from.point.time), self.epoch(to.point.time));
            let (heavy, light) =
                (from.point.mass.max(to.point.mass), from.point.mass.min(to.point.mass));
            let (delta_v_km_s, propellant_kg) = match spacecraft.exhaust_velocity_km_s {
                Some(c) => (c * (heavy / light).ln(), (heavy - light) * spacecraft.mass_kg),
                None => (impulse_n_s(&samples, span) / spacecraft.mass_kg / 1e3, 0.0),
            };
            Burn { span, delta_v_km_s, propellant_kg }
        };
        let (mut burns, mut next) = (Vec::new(), 0);
        for stretch in waypoints.chunk_by(|a, b| a.running == b.running && together(a, b)) {
            next += stretch.len();
            let end = waypoints.get(next).unwrap_or(self.far_end());
            if stretch[0].running && end.point.time > stretch[0].point.time {
                burns.push(burn(&stretch[0], end));
            }
        }
        if self.transfer.forces.sign < 0.0 {
            burns.reverse();
        }
        burns
    }
}

fn impulse_n_s(samples: &[Sample], Window { start, end }: Window) -> f64 {
    let first = samples.partition_point(|sample| sample.epoch <= start).saturating_sub(1);
    let steps = samples[first..].array_windows().take_while(|[from, _]| from.epoch < end);
    steps.map(|[from, to]| (to.epoch - from.epoch) * from.thrust_n.midpoint(to.thrust_n)).sum()
}
