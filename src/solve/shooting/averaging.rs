//! The averaged spiral: how it starts, what it leaves out, and when it gives way.

use std::f64::consts::TAU;

use nalgebra::Vector6;

use super::iterate::Iterate;
use super::system::Context;
use crate::astro::Equinoctial;
use crate::dynamics::PhasePoint;
use crate::propagate::{Ends, Launch, Stop};
use crate::solve::estimate;
use crate::solve::tuning::refinement::{CALIBRATED_TURNS, EXACT_PENALTY, MOST_AVERAGING_ERROR};
use crate::solve::tuning::throttle::AVERAGED_WIDTH;
use crate::transfer::{Transfer, lead, mean_elements};

impl Iterate {
    /// Starts the spiral with the handover's costates or the estimate's, whichever cost less, and
    /// ends it where it is as deep as the far orbit. The other segments are held until it has been
    /// made good, or its miss would pull them far astray.
    pub(super) fn aim_spiral(self, context: Context, handover: PhasePoint) -> Option<Self> {
        let (system, last, target) =
            (self.system(context), self.mesh.last(), &context.transfer.target);
        let (with, centre) = (system.flying(last), self.mesh.arrival().centre);
        let left = (self.mesh.duration - handover.time).max(0.01 * handover.time);
        let at_full_thrust = |costate: Equinoctial| {
            let point = PhasePoint { costate: Equinoctial { L: 0.0, ..costate }, ..handover };
            let rate = with.flow(system.epoch, centre, &point).rates.mass_costate;
            let scaled = point.with_costates_scaled(-1.0 / (point.mass * rate));
            PhasePoint { mass_costate: handover.mass_costate, ..scaled }
        };
        let points = match self.is_throttled() {
            true => {
                vec![PhasePoint { costate: Equinoctial { L: 0.0, ..handover.costate }, ..handover }]
            }
            false => {
                [handover.costate, estimate::slopes(&handover.x, target)].map(at_full_thrust).into()
            }
        };
        let iterate = |point: PhasePoint| {
            let (stop, deadline) = (Stop::Depth(1.0 / target.semi_major_axis()), point.time + left);
            let ends = Ends {
                anchor: 0.0,
                far: if self.mesh.is_dated { self.mesh.duration } else { f64::INFINITY },
            };
            let ending =
                with.fly(&Launch { epoch: system.epoch, centre, point, stop, deadline, ends });
            let share = if ending.failure.is_some() && !self.is_throttled() { 0.8 } else { 1.0 };
            let mut iterate = self.clone();
            let duration = (share * (ending.point.time - point.time)).max(0.01 * left);
            iterate.restart_spiral(context, &point, point.time + duration);
            iterate.flown(context)
        };
        let iterates = points.into_iter().filter_map(iterate);
        let mut iterate = iterates.min_by(|a, b| a.merit(context).total_cmp(&b.merit(context)))?;
        iterate.estimate_multipliers(context);
        iterate.path.held = last;
        Some(iterate)
    }

    /// Whether only the spiral is being worked on.
    pub fn is_held(&self) -> bool {
        self.path.held > 0
    }

    /// Frees the other segments, with a few more turns flown exactly.
    pub fn released(mut self, context: Context) -> Option<Self> {
        let turns = (2.0 * self.revolutions()).clamp(4.0, 12.0);
        let left = self.final_sweep(context) / TAU;
        self.path.held = 0;
        self = self.dated(context)?;
        self.fix_far_epoch(context);
        self.estimate_multipliers(context);
        let deeper = self.clone().resolved(context, turns.min(0.5 * left));
        let iterate = deeper.unwrap_or(self).joined(context)?;
        if iterate.is_throttled() {
            iterate.smoothed(context, AVERAGED_WIDTH)
        } else {
            Some(iterate)
        }
    }

    fn final_sweep(&self, context: Context) -> f64 {
        self.path.end()[self.mesh.length()].abs() * self.system(context).longitude_unit()
    }

    /// Measures against an exact flight what averaging leaves out of a spiral, and allows for it
    /// from then on. Tells whether that is news.
    pub fn calibrate(&mut self, context: Context) -> bool {
        let transfer = context.transfer;
        let may_err = transfer.rendezvous.is_some() || transfer.has_shadow();
        let is_spiral = self.mesh.first_averaged() == Some(0) && !self.is_throttled();
        let exact = (may_err && is_spiral).then(|| self.clone().exact(context)).flatten();
        let error = exact.and_then(|exact| match transfer.rendezvous {
            Some(_) => self.rendezvous_error(context, &exact),
            None => Some((self.orbit_error(context, &exact)?, true)),
        });
        let Some((error, matters)) = error else { return false };
        self.mesh.drift += error / self.flight_time(context);
        matters
    }

    /// J₂'s second order moves the far end's node and phase by as much as days of thrust.
    fn rendezvous_error(&self, context: Context, exact: &Self) -> Option<(Vector6<f64>, bool)> {
        let miss = |it: &Self| it.system(context).rendezvous_miss(it.path.end());
        let mut error = miss(exact)? - miss(self)?;
        error[5] = lead(error[5], 0.0);
        // The shape swings with each revolution, and does not drift.
        error.fixed_rows_mut::<3>(0).fill(0.0);
        let matters = error.fixed_rows::<2>(3).norm() > 3e-3 * self.mesh.extent
            || error[5].abs() > 0.01 * self.final_sweep(context) * self.mesh.extent;
        Some((error, matters))
    }

    /// Sharp shadows can be worth a tenth of the turns, which an exact descent would add or shed
    /// one at a time. It soon mends any miss that costs no time, so that is left out.
    /// `None` if the rest is not worth a few turns.
    fn orbit_error(&self, context: Context, exact: &Self) -> Option<Vector6<f64>> {
        let Transfer { problem, target, .. } = context.transfer;
        let multipliers = self.multipliers().fixed_rows::<5>(1) / self.mesh.extent;
        let end = exact.system(context).elements(exact.path.end());
        let end = mean_elements(&problem.model, problem.far.body, end);
        let error = target.misses(&context.transfer.mean_as_given(end, self.mesh.final_angle))
            - self.system(context).orbit_miss(self.path.end());
        let cost = multipliers.dot(&error).clamp(-MOST_AVERAGING_ERROR, MOST_AVERAGING_ERROR);
        let matters = cost.abs() * exact.revolutions() > CALIBRATED_TURNS;
        matters.then(|| (multipliers.normalize() * cost / multipliers.norm()).push(0.0))
    }

    /// With every segment exact.
    pub fn exact(self, context: Context) -> Option<Self> {
        let mut iterate = self.climbed(context)?.resolved(context, f64::INFINITY)?;
        iterate.path.penalty = EXACT_PENALTY;
        if iterate.is_throttled() { iterate.joined(context) } else { Some(iterate) }
    }
}
