//! Riding the minimum altitude.
//!
//! The constraint acts at nodes, on the osculating periapsis, so its multipliers are jumps in the
//! costates there. Each bound allows for how far the path beside it sags under that periapsis, and
//! a segment is split where that allowance would cost time.

use std::f64::consts::TAU;

use super::iterate::Iterate;
use super::mesh::Accuracy;
use super::placement::Gravity;
use super::section::{Cut, FloorBound, Motion};
use super::system::Context;
use crate::astro::State;
use crate::astro::units::LENGTH_KM;
use crate::parallel;
use crate::propagate::{Propagator, Waypoint};
use crate::solve::tuning::floor::{APPROACH_RADII, COSTLY_SAG, DEEP_SAG};

/// Ends that lie on the floor are this far under it by rounding alone.
const ROUNDING: f64 = 1e-3 / LENGTH_KM;

impl Iterate {
    /// Adds nodes and sets the bounds for the path as it is. Tells whether it clears the floor.
    pub fn constrain_to_floor(&mut self, context: Context) -> Option<bool> {
        let floor = context.transfer.problem.model.min_altitude_km / LENGTH_KM;
        let mut lowest = self.lowest(context, floor)?;
        let clear = lowest.iter().all(|&low| low > floor - ROUNDING);
        for _ in 0..4 {
            let mut finer = self.clone();
            for (segment, &low) in lowest.iter().enumerate().rev() {
                finer.refine(context, segment, low, floor)?;
            }
            if finer.path.starts.len() == lowest.len() {
                break;
            }
            *self = finer.flown(context)?;
            lowest = self.lowest(context, floor)?;
        }
        let sags: Vec<_> = (0..lowest.len()).map(|i| self.sag(context, i, lowest[i])).collect();
        for node in 0..self.mesh.last() {
            let binds = self.rides_floor(node) || lowest[node].min(lowest[node + 1]) < floor;
            let sag = sags[node].into_iter().chain(sags[node + 1]).reduce(f64::max);
            if let (true, Some(bound), Some(sag)) =
                (binds, &mut self.mesh.sections[node].bound, sag)
            {
                bound.sag = sag;
            }
        }
        Some(clear)
    }

    pub(super) fn rides_floor(&self, node: usize) -> bool {
        self.path.multipliers[node][0] > 0.0
            || self.mesh.sections[node].bound.is_some_and(|bound| bound.sag != 0.0)
    }

    /// The least altitude of each segment: to a metre where it is near the floor.
    fn lowest(&self, context: Context, floor: f64) -> Option<Vec<f64>> {
        let system = self.system(context);
        let lowest = |(segment, start)| {
            // No node can be put in a climb, so the floor waits until that is exact.
            if self.mesh.climbs && segment == 0 {
                return Some(f64::INFINITY);
            }
            let with = system.flying(segment);
            let launch = system.leave(segment, start, &with)?;
            let rough = system
                .propagator(&self.mesh.sections[segment], Accuracy::Rough)
                .fly(&launch)
                .lowest;
            let careful = Propagator { max_step: 0.08, max_steps: u32::MAX, ..with };
            let near = (rough - floor).abs() < 20.0 / LENGTH_KM
                && self.mesh.sections[segment].motion == Motion::Exact;
            Some(if near { careful.fly(&launch).lowest } else { rough })
        };
        parallel::map(self.path.starts.iter().enumerate(), lowest).into_iter().collect()
    }

    /// The nodes at a segment's ends.
    fn nodes_beside(&self, segment: usize) -> impl Iterator<Item = usize> + use<> {
        segment.saturating_sub(1)..self.mesh.last().min(segment + 1)
    }

    /// How far a segment passes under the lower of its bounds' periapses, if it has any.
    fn sag(&self, context: Context, segment: usize, lowest: f64) -> Option<f64> {
        let system = self.system(context);
        let altitude = |node: usize| {
            let section = &self.mesh.sections[node];
            let periapsis = system.periapsis(section, &self.path.starts[node + 1].state)?;
            Some(periapsis - section.bound?.body.radius_km() / LENGTH_KM)
        };
        // On a spiral the ends of the transfer count too, though nothing can lift them.
        let (with, is_spiral) = (system.flying(segment), self.mesh.starts_on_a_spiral(segment));
        let first = system
            .leave(0, &self.path.starts[0], &with)
            .filter(|_| segment == 0)
            .map(|at| at.point.x);
        let last =
            (segment == self.mesh.last()).then(|| self.mesh.arrival().elements(self.path.end()));
        let radius = with.centre(self.mesh.sections[segment].centre).radius;
        let ends = first
            .into_iter()
            .chain(last)
            .filter(|_| is_spiral)
            .map(|x| x.p / (1.0 + x.eccentricity()) - radius);
        let least = self.nodes_beside(segment).filter_map(altitude).chain(ends).reduce(f64::min)?;
        Some(least - lowest)
    }

    /// Gives a low segment a node that can lift it.
    fn refine(&mut self, context: Context, segment: usize, lowest: f64, floor: f64) -> Option<()> {
        let multiplier = self
            .nodes_beside(segment)
            .map(|node| self.path.multipliers[node][0])
            .fold(0.0, f64::max);
        let under = lowest < floor - ROUNDING;
        if !under && multiplier == 0.0 || lowest.is_infinite() {
            return Some(());
        }
        let (section, system) = (self.mesh.sections[segment], self.system(context));
        let sag = self.sag(context, segment, lowest);
        let log = self.log(context, segment..segment + 1)?;
        if section.cut != Cut::Longitude || !self.mesh.starts_on_a_spiral(segment) {
            let bounded = sag.is_some_and(|sag| sag.abs() < 1.0);
            return if under && !bounded {
                self.bound_pass(context, segment, &log)
            } else {
                Some(())
            };
        }
        let (sag, radius) = (sag?, section.centre.radius_km() / LENGTH_KM);
        let swept = (log.last()?.point.x.L - log.first()?.point.x.L).abs();
        let costly = section.motion == Motion::Exact
            && multiplier * sag / system.floor_unit(section.centre) > COSTLY_SAG;
        // Beside an end of the transfer, the lower periapsis may be one that cannot move.
        let at_an_end =
            under && (segment == 0 || segment == self.mesh.last()) && swept > 1.0 && sag > 0.0;
        if (sag > DEEP_SAG * radius || costly) && swept > 1.5 * TAU || at_an_end {
            for node in self.nodes_beside(segment) {
                self.mesh.sections[node].bound.iter_mut().for_each(|bound| bound.sag = 0.0);
            }
            self.halve(context, segment, &log)?;
        }
        Some(())
    }

    /// Puts a bounded node on the approach to a loosely bound segment's lowest pass.
    fn bound_pass(&mut self, context: Context, segment: usize, log: &[Waypoint]) -> Option<()> {
        let (epoch, exact) = (self.system(context).epoch, context.transfer.exact());
        let radii = |at: &Waypoint| {
            let gravity = Gravity::at(at, epoch, &exact);
            let both = [(at.centre, gravity.centre), (at.centre.other(), gravity.other)];
            let [own, other] =
                both.map(|(body, it)| (it.distance * LENGTH_KM / body.radius_km(), body));
            if own.0 < other.0 { own } else { other }
        };
        let pass = (0..log.len()).min_by(|&a, &b| radii(&log[a]).0.total_cmp(&radii(&log[b]).0))?;
        let recedes = |&i: &usize| {
            radii(&log[i - 1]).0 > radii(&log[i]).0 && radii(&log[i - 1]).0 < APPROACH_RADII
        };
        let place =
            (2..=pass).rev().find(|i| !recedes(i)).unwrap_or(1).min(log.len().checked_sub(2)?);
        let (at, body) = (&log[place], radii(&log[pass]).1);
        let (positions, velocities) = exact.sky(epoch, at.centre, at.point.time);
        let other =
            State { position_km: positions.other.get(0), velocity_km_s: velocities.other.get(0) };
        self.split(context, segment, Cut::Time(at.point.time), at);
        self.mesh.sections[segment].bound =
            Some(FloorBound { body, origin: (body != at.centre).then_some(other), sag: 0.0 });
        Some(())
    }
}
