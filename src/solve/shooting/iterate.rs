//! A transfer being worked on: a mesh, and a path on it.

use std::f64::consts::TAU;
use std::ops::Range;

use nalgebra::DVector;
use serde::{Deserialize, Serialize};

use super::mesh::{Accuracy, Mesh};
use super::section::Motion;
use super::system::{Context, System};
use crate::astro::units::TIME_S;
use crate::dynamics::Throttle;
use crate::nodes::{Decision, Node};
use crate::optimize::{Chain, Path, Status};
use crate::propagate::Waypoint;
use crate::solve::tuning::refinement::Tolerance;
use crate::transfer::{Residual, Transfer, counted_from};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::solve) struct Iterate {
    pub(super) mesh: Mesh,
    pub(super) path: Path,
}

impl Iterate {
    pub(super) fn system<'a>(&'a self, context: Context<'a>) -> System<'a> {
        System::new(context, &self.mesh)
    }

    /// One iteration of the descent.
    pub fn descend(&mut self, context: Context, Tolerance { gain, miss }: Tolerance) -> Status {
        // Newton's method can mend a miss that takes a small part of a turn.
        let system = System::new(context, &self.mesh);
        let miss = if self.mesh.accuracy == Accuracy::Fair && !self.is_smoother(0.0) {
            miss.min(0.1 * system.wavelength())
        } else {
            miss
        };
        let status = self.path.descend(&system, gain, miss);
        self.follow_lead(context);
        status
    }

    /// One of Newton's method, which ends when no gain of this is in sight.
    pub fn newton(&mut self, context: Context, worthwhile: f64) -> Status {
        self.path.newton(&System::new(context, &self.mesh), worthwhile)
    }

    /// Flown at another accuracy, with the steps so far forgotten.
    pub fn at(mut self, context: Context, accuracy: Accuracy) -> Option<Self> {
        self.mesh.accuracy = accuracy;
        self.path.restart();
        self.flown(context)
    }

    pub(super) fn flown(self, context: Context) -> Option<Self> {
        let path = self.path.flown(&System::new(context, &self.mesh))?;
        Some(Self { path, mesh: self.mesh })
    }

    pub fn joined(self, context: Context) -> Option<Self> {
        let flown = self.flown(context)?;
        Some(Self {
            path: flown.path.joined(&System::new(context, &flown.mesh))?,
            mesh: flown.mesh,
        })
    }

    /// The canonical time that its goal minimises, with what the misses are worth added.
    pub fn cost(&self, context: Context) -> f64 {
        let system = self.system(context);
        let (base, cost) = (system.base_cost(), self.path.cost(&system));
        // Far from the conditions the multipliers say little. `max` also takes out a NaN.
        let doubt = 0.2 * (base + cost).abs();
        (base + self.path.lagrangian(&system).max(cost - doubt).min(cost + doubt))
            * self.mesh.duration
    }

    /// Canonical.
    pub fn flight_time(&self, context: Context) -> f64 {
        let system = self.system(context);
        system.arrival_time(self.path.end()) - system.anchor_time(&self.path.starts[0])
    }

    /// The flight time that it began with.
    pub fn first_time(&self) -> f64 {
        self.mesh.duration
    }

    /// The share of the cost that the last step was expected to save.
    pub fn gain(&self) -> f64 {
        self.path.gain
    }

    /// Whether the conditions are within this miss.
    pub fn is_settled(&self, context: Context, miss: f64) -> bool {
        self.path.infeasibility(&self.system(context)) < miss
    }

    /// The multipliers of the end conditions.
    pub fn multipliers(&self) -> DVector<f64> {
        self.path.multipliers[self.mesh.last()].clone()
    }

    pub fn is_exact(&self) -> bool {
        self.mesh.sections.iter().all(|section| section.motion == Motion::Exact)
    }

    pub fn is_throttled(&self) -> bool {
        self.mesh.throttle != Throttle::Full
    }

    /// Whether its throttle is smoother than this.
    pub fn is_smoother(&self, width: f64) -> bool {
        matches!(self.mesh.throttle, Throttle::Smoothed(own) if own > width)
    }

    /// Sets the end conditions' multipliers to those that the last costates stand for.
    pub(super) fn estimate_multipliers(&mut self, context: Context) {
        let mut path = self.path.clone();
        path.price_from_costates(&self.system(context));
        self.path = path;
    }

    /// Keeps the count of its lead up with the path.
    pub(super) fn follow_lead(&mut self, context: Context) {
        if self.mesh.lead.is_some() && self.mesh.ends_on_a_longitude() {
            let miss = self.system(context).rendezvous_miss(self.path.end());
            self.mesh.lead = miss.map(|miss| miss[5]).or(self.mesh.lead);
        }
    }

    pub fn is_capture(&self) -> bool {
        self.mesh.surrogate.is_capture()
    }

    /// Whether its exact segments take routine coasts by their duty cycle.
    pub fn averages_routine(&self, context: Context) -> bool {
        let is_far = context.transfer.forces.sign < 0.0
            && context.transfer.problem.operations.every.is_some();
        is_far && self.mesh.accuracy == Accuracy::Rough
    }

    /// Those that are flown exactly.
    pub fn revolutions(&self) -> f64 {
        let exact = self.mesh.sections.iter().filter(|section| section.motion == Motion::Exact);
        let longitudes = [self.mesh.longitude.0].into_iter().chain(exact.map(|s| s.longitude));
        let longitudes: Vec<_> = longitudes.collect();
        longitudes.array_windows().map(|[a, b]| (b - a).abs()).sum::<f64>() / TAU
    }

    /// The end conditions, and the gaps between the segments, by name.
    pub fn residuals(&self, context: Context) -> Vec<Residual> {
        let mut residuals = self.system(context).residuals(self.path.end());
        let gaps = self.path.gaps().map(|gap| gap.norm_squared()).fold(0.0, |sum, gap| sum + gap);
        residuals.push(("gaps", gaps.sqrt() * self.mesh.extent).into());
        residuals
    }

    /// The nodes as they are stored. They can be flown if the iterate [is exact](Self::is_exact).
    pub fn nodes(&self, context: Context) -> Option<(Decision, Vec<Node>)> {
        let (system, transfer) = (self.system(context), context.transfer);
        let leave = |i: usize| system.leave(i, &self.path.starts[i], &system.flying(i));
        let first = leave(0)?;
        let epoch = first.epoch + system.sign() * first.point.time * TIME_S;
        let flight_time = self.flight_time(context);
        let (decision, scale) = transfer.decision(epoch, first.centre, &first.point, flight_time);
        let node = |i: usize| {
            let launch = leave(i)?;
            let node = transfer.node(launch.centre, &launch.point, scale);
            Some(Node { flown_s: (launch.point.time - first.point.time) * TIME_S, ..node })
        };
        Some((decision, (1..self.path.starts.len()).map(node).collect::<Option<_>>()?))
    }

    /// The same in the mission's direction. Turned about, each segment starts from its end.
    pub fn given_nodes(&self, context: Context) -> Option<(Decision, Vec<Node>)> {
        let (system, transfer) = (self.system(context), context.transfer);
        if !transfer.is_turned() {
            return self.nodes(context);
        }
        let arrival = system.arrival_time(self.path.end());
        let end = |i: usize| {
            let with = system.flying(i);
            let ending = with.fly(&system.leave(i, &self.path.starts[i], &with)?);
            Some(Transfer::reversed(&Waypoint::new(ending.centre, ending.point), arrival))
        };
        let ends: Vec<_> = (0..=self.mesh.last()).rev().map(end).collect::<Option<_>>()?;
        let epoch = system.epoch + system.sign() * arrival * TIME_S;
        let (decision, scale) =
            transfer.decision(epoch, ends[0].centre, &ends[0].point, self.flight_time(context));
        Some((
            decision,
            ends[1..].iter().map(|at| transfer.node(at.centre, &at.point, scale)).collect(),
        ))
    }

    /// The waypoints of some segments, with the longitude counted on through them.
    pub(super) fn log(&self, context: Context, segments: Range<usize>) -> Option<Vec<Waypoint>> {
        let (system, mut log) = (self.system(context), Vec::<Waypoint>::new());
        for i in segments {
            let with = system.flying(i);
            let own = with.trail(&system.leave(i, &self.path.starts[i], &with)?).log;
            let nominal = i
                .checked_sub(1)
                .map_or(own.first()?.point.x.L, |i| self.mesh.sections[i].longitude);
            let longitude = log.pop().map_or(nominal, |last| last.point.x.L);
            log.extend(counted_from(longitude, own));
        }
        Some(log)
    }

    pub fn merit(&self, context: Context) -> f64 {
        let system = self.system(context);
        (system.base_cost() + self.path.merit(&system)) * self.mesh.duration
    }

    /// Where the flight ends, as an angle that grows along it.
    pub fn final_longitude(&self, context: Context) -> f64 {
        let system = self.system(context);
        system.sign() * self.mesh.arrival().longitude
            + self.path.end()[self.mesh.length()] / system.wavelength()
    }
}
