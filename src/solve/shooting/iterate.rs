//! A transfer being worked on: a mesh, and a path on it. This file flies one and reads its figures.
//! What changes its mesh or its conditions is in [`super::splitting`] and in `refine`.

use std::ops::{Deref, Range};

use nalgebra::DVector;
use serde::{Deserialize, Serialize};

use super::conditions::Row;
use super::mesh::{Accuracy, Mesh};
use super::placement::Placement;
use super::system::System;
use crate::optimize::{Chain, Path};
use crate::propagate::Waypoint;
use crate::solve::context::Context;
use crate::solve::failure::{Failure, Fault};
use crate::transfer::{Bound, Residual, counted_from};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::solve) struct Iterate {
    pub mesh: Mesh,
    pub path: Path,
}

/// The waypoints of some segments, with the longitude counted on through them. It is never empty.
pub(in crate::solve) struct Log(Vec<Waypoint>);

impl Deref for Log {
    type Target = [Waypoint];

    fn deref(&self) -> &[Waypoint] {
        &self.0
    }
}

impl Log {
    pub fn start(&self) -> &Waypoint {
        &self[0]
    }

    pub fn end(&self) -> &Waypoint {
        &self[self.len() - 1]
    }

    /// The angle from its start to its end.
    pub fn swept(&self) -> f64 {
        (self.end().point.x.L - self.start().point.x.L).abs()
    }

    /// The log with τ counted from its start.
    pub fn timed_from_start(mut self) -> Self {
        let began = self.start().point.time;
        self.0.iter_mut().for_each(|at| at.point.time -= began);
        self
    }
}

impl Iterate {
    pub fn system<'a>(&'a self, context: Context<'a>) -> System<'a> {
        System::new(context, &self.mesh)
    }

    pub fn placement<'a>(&self, context: Context<'a>) -> Placement<'a> {
        Placement::new(context, self.system(context).epoch, self.mesh.duration, self.mesh.throttle)
    }

    /// With each segment flown from its own start, so there may be gaps.
    pub fn flown(self, context: Context) -> Result<Self, Failure> {
        let path = self.path.flown(&System::new(context, &self.mesh))?;
        Ok(Self { path, mesh: self.mesh })
    }

    /// Flown at another accuracy, with the steps so far forgotten.
    pub fn flown_at(mut self, context: Context, accuracy: Accuracy) -> Result<Self, Failure> {
        self.mesh.accuracy = accuracy;
        self.path.reset_damping();
        self.flown(context)
    }

    /// Flown, with its gaps closed by feedback.
    pub fn joined(self, context: Context) -> Result<Self, Failure> {
        let Self { mesh, path } = self.flown(context)?;
        Ok(Self { path: path.joined(&System::new(context, &mesh))?, mesh })
    }

    /// Flies some segments for their waypoints.
    pub fn log(&self, context: Context, segments: Range<usize>) -> Result<Log, Failure> {
        let (system, mut log) = (self.system(context), Vec::<Waypoint>::new());
        for i in segments {
            let with = system.flying(i);
            let launch = system.launch(i, &self.path.starts[i], &with).map_err(|it| it.at(i))?;
            let own = with.trail(&launch).log;
            let first = own.first().ok_or(Fault::NoLength.at(i))?;
            let nominal = self.mesh.before(i).map_or(first.point.x.L, |it| it.longitude);
            let longitude = log.pop().map_or(nominal, |last| last.point.x.L);
            log.extend(counted_from(longitude, own));
        }
        if log.is_empty() { Err(Fault::NoLength.into()) } else { Ok(Log(log)) }
    }

    /// What its goal minimises, as a canonical time, with what the misses would add to it.
    pub fn cost(&self, context: Context) -> f64 {
        let system = self.system(context);
        let (base, cost) = (system.base_cost(), self.path.cost(&system));
        // Far from the conditions the multipliers say little. `max` also takes out a NaN.
        let limit = 0.2 * (base + cost).abs();
        (base + self.path.lagrangian(&system).max(cost - limit).min(cost + limit))
            * self.mesh.duration
    }

    /// The cost in its own unit, up to one, to which tolerances are relative. It is small only for a
    /// flight that mostly coasts.
    pub fn size(&self, context: Context) -> f64 {
        let share = || (self.cost(context) / self.mesh.duration).clamp(0.01, 1.0);
        if self.mesh.is_throttled() { share() } else { 1.0 }
    }

    /// The augmented Lagrangian, as a canonical time.
    pub fn merit(&self, context: Context) -> f64 {
        let system = self.system(context);
        (system.base_cost() + self.path.merit(&system)) * self.mesh.duration
    }

    /// The flight time, in canonical units.
    pub fn flight_time(&self, context: Context) -> f64 {
        let system = self.system(context);
        system.arrival_time(self.path.end()) - system.anchor_time(&self.path.starts[0])
    }

    /// Where the flight ends, as an angle that grows along it.
    pub fn final_longitude(&self, context: Context) -> f64 {
        let system = self.system(context);
        system.sign() * self.mesh.arrival().longitude
            + self.path.end()[self.mesh.layout.length()] / system.wavelength()
    }

    /// Whether the gaps and the conditions are within this miss.
    pub fn is_within(&self, context: Context, miss: f64) -> bool {
        self.path.infeasibility(&self.system(context)) < miss
    }

    /// The end conditions, and the gaps between the segments, by name.
    pub fn residuals(&self, context: Context) -> Vec<Residual> {
        let mut residuals = self.system(context).residuals(self.path.end());
        let gaps = self.path.gaps().map(|gap| gap.norm_squared()).fold(0.0, |sum, gap| sum + gap);
        residuals.push(("gaps", gaps.sqrt() * self.mesh.extent).into());
        residuals
    }

    /// The far end's bounds, each with its worth as a canonical time.
    pub fn bounds(&self, context: Context) -> Vec<Bound> {
        let (system, mesh) = (self.system(context), &self.mesh);
        let Some(first) = system.row(Row::Boundary(0)) else { return Vec::new() };
        let multipliers = self.far_multipliers() * (mesh.duration / mesh.extent);
        let arrival = system.arrival(self.path.end());
        context.transfer.far.bounds(&arrival, &multipliers.as_slice()[first..])
    }

    /// The multipliers of the conditions at the far end.
    pub fn far_multipliers(&self) -> &DVector<f64> {
        &self.path.multipliers[self.mesh.last()]
    }

    pub fn far_multipliers_mut(&mut self) -> &mut DVector<f64> {
        &mut self.path.multipliers[self.mesh.last()]
    }

    /// Sets those multipliers to the ones that the last costates stand for.
    pub fn estimate_far_multipliers(&mut self, context: Context) {
        if let Some(estimate) = self.path.multipliers_from_costates(&self.system(context)) {
            *self.far_multipliers_mut() = estimate;
        }
    }

    /// The multiplier of the floor at an inner node.
    pub fn floor_multiplier(&self, node: usize) -> f64 {
        self.path.multipliers[node][0]
    }
}
