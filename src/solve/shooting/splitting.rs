//! Putting a node into a segment, and taking one out.

use nalgebra::Vector6;

use super::iterate::Iterate;
use super::mesh::Accuracy;
use super::placement::Gravity;
use super::section::{Cut, FloorBound, Motion, Section};
use super::system::{Context, System};
use crate::propagate::{Launch, Stop, Waypoint};
use crate::solve::tuning::mesh::LUNAR_RADIAN;

impl Iterate {
    /// A section through a waypoint.
    pub(super) fn section(
        &self,
        context: Context,
        cut: Cut,
        motion: Motion,
        at: &Waypoint,
    ) -> Section {
        let (duration, extent, x) = (self.mesh.duration, self.mesh.extent, at.point.x);
        let (exact, System { epoch, mass_unit, .. }) =
            (context.transfer.exact(), self.system(context));
        let (units, bound) = if cut == Cut::Longitude {
            let tilt = (1.0 + x.h * x.h + x.k * x.k) / 2.0;
            let time = match motion {
                Motion::Exact => LUNAR_RADIAN.clamp(duration / 30.0, duration),
                Motion::Averaged => duration / 3.0,
            };
            let units = Vector6::new(2.0 * x.p, 1.0, 1.0, tilt, tilt, time / extent) * extent;
            (units, Some(FloorBound { body: at.centre, origin: None, sag: 0.0 }))
        } else {
            let (length, rate) = Gravity::at(at, epoch, &exact).scales();
            (Vector6::new(1.0, 1.0, 1.0, rate, rate, rate) * length, None)
        };
        let (centre, mu) = (at.centre, exact.centre(at.centre).mu);
        Section { cut, centre, mu, longitude: x.L, motion, units, mass_unit, bound }
    }

    /// Splits a segment at one of its waypoints. The arcs are left as they were.
    pub(super) fn split(&mut self, context: Context, segment: usize, cut: Cut, at: &Waypoint) {
        let section = self.section(context, cut, self.mesh.sections[segment].motion, at);
        let system = self.system(context);
        let mut start = system.start(
            &section,
            &at.point,
            &system.flying(segment),
            (segment, &self.path.starts[segment]),
        );
        let before = &mut self.path.starts[segment].control;
        if let Some(&length) = before.get(self.mesh.length()) {
            (start.control, *before) =
                (start.control.push(length), before.rows(0, self.mesh.length()).into());
        }
        self.mesh.sections.insert(segment, section);
        self.path.split(segment, start);
    }

    /// Splits a segment of a spiral, which has these waypoints, at its middle longitude.
    pub(super) fn halve(
        &mut self,
        context: Context,
        segment: usize,
        log: &[Waypoint],
    ) -> Option<()> {
        let (system, origin) = (self.system(context), log.first()?.point.x.L);
        let (with, q) = (system.flying(segment), origin.midpoint(log.last()?.point.x.L));
        let launch = system.leave(segment, &self.path.starts[segment], &with)?;
        let ending = with.fly(&Launch { stop: Stop::Longitude { origin, end: q }, ..launch });
        let middle =
            Waypoint::new(ending.centre, ending.failure.is_none().then_some(ending.point)?);
        self.split(context, segment, Cut::Longitude, &middle);
        Some(())
    }

    /// With twice the nodes along its spirals.
    pub fn halved(mut self, context: Context) -> Option<Self> {
        for segment in (0..=self.mesh.last()).rev() {
            if self.mesh.starts_on_a_spiral(segment)
                && self.mesh.sections[segment].cut == Cut::Longitude
            {
                self.halve(context, segment, &self.log(context, segment..segment + 1)?)?;
            }
        }
        self.at(context, Accuracy::Fine)
    }

    /// Takes out the node at a segment's end, and gives when it was and its multiplier.
    pub(super) fn merge(&mut self, segment: usize) -> (f64, f64) {
        let (section, (next, multipliers)) =
            (self.mesh.sections.remove(segment), self.path.merge(segment));
        if let Some(&length) = next.control.get(self.mesh.length()) {
            self.path.starts[segment].control = self.path.starts[segment].control.push(length);
        }
        (section.time(&next.state), multipliers[0])
    }

    /// Hands the floor's multipliers from nodes that are gone to the bounded ones nearest in time.
    pub(super) fn inherit(&mut self, multipliers: &[(f64, f64)]) {
        for &(time, multiplier) in multipliers {
            let apart = |&i: &usize| {
                (self.mesh.sections[i].time(&self.path.starts[i + 1].state) - time).abs()
            };
            let bounded = (0..self.mesh.last()).filter(|&i| self.mesh.sections[i].bound.is_some());
            if let Some(nearest) = bounded.min_by(|a, b| apart(a).total_cmp(&apart(b))) {
                self.path.multipliers[nearest][0] += multiplier;
            }
        }
    }
}
