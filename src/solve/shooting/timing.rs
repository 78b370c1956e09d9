//! When a flight comes to its far end, and at which turn it meets it.
//!
//! At full thrust a flight can always waste time, but can hardly make any up. So a count of turns
//! is rounded the way that wastes some.

use std::f64::consts::TAU;

use super::arrival::LATENESS_WEIGHT;
use super::iterate::Iterate;
use super::mesh::Date;
use super::system::Context;
use crate::astro::Window;
use crate::astro::units::TIME_S;
use crate::solve::tuning::refinement::{APPROACH, DEAR_TIME, EXACT_PENALTY, MADE_UP_RAD};
use crate::transfer::Unknown;

impl Iterate {
    /// Holds the far end to the edge of its window if it has left that, and frees it if it gravity
    /// back in. Tells whether it has done either.
    pub fn fix_far_epoch(&mut self, context: Context) -> bool {
        let (system, transfer) = (self.system(context), context.transfer);
        let Some(Window { start, end }) = transfer.far_window else { return false };
        let (time, sign, place) =
            (system.arrival_time(self.path.end()), system.sign(), system.place_of_epoch());
        let due = transfer.nearest_allowed_time(self.mesh.goal, system.epoch, time);
        let due = due.filter(|&due| due != time).map(|due| system.epoch + sign * due * TIME_S);
        let multiplier = &mut self.path.multipliers[self.mesh.last()][place];
        let fixed = match (self.mesh.far_epoch, due) {
            (_, Some(epoch)) => Some(if epoch - start < end - epoch { start } else { end }),
            // A multiplier above zero holds the flight back from going further.
            (Some(edge), None) => {
                Some(edge).filter(|_| (sign * *multiplier > 0.0) == (edge == end) || start == end)
            }
            (None, None) => None,
        };
        if fixed.is_none() {
            *multiplier = 0.0;
        }
        std::mem::replace(&mut self.mesh.far_epoch, fixed) != fixed
    }

    /// Gives a spiral that has been aimed the date from which operating limits count, and the coast
    /// that ends then.
    pub(super) fn dated(mut self, context: Context) -> Option<Self> {
        let was_dated = std::mem::replace(&mut self.mesh.is_dated, true);
        let Some(place) = self.mesh.place(Date::Far).filter(|_| !was_dated) else {
            return Some(self);
        };
        let (system, operations) = (self.system(context), &context.transfer.problem.operations);
        let coast_s =
            if system.sign() > 0.0 { operations.last_coast_s } else { operations.first_coast_s };
        let time = system.arrival_time(self.path.end()) + coast_s / TIME_S;
        let mut guess = system.guess(&self.path.starts[0]);
        guess[Unknown::Duration] = time - system.anchor_time(&self.path.starts[0]);
        self.path.starts[0].state = system.state(&guess);
        self.path.starts[1..]
            .iter_mut()
            .for_each(|start| start.state[place] = time / self.mesh.duration);
        self.path.starts[self.mesh.last()].control[self.mesh.length()] = time / self.mesh.duration;
        self.path.forget();
        self.flown(context)
    }

    /// Asks an exact rendezvous for its phase, once its spiral has found its number of turns.
    /// Tells whether that is new.
    pub fn phase(&mut self, context: Context) -> bool {
        let awaits =
            context.transfer.rendezvous.is_some() && self.mesh.lead.is_none() && self.is_exact();
        if !(awaits && self.is_settled(context, APPROACH.miss)) {
            return false;
        }
        self.mesh.lead = Some(0.0);
        self.follow_lead(context);
        self.path.penalty = self.path.penalty.min(4.0 * EXACT_PENALTY);
        if self.mesh.lead.is_some_and(|lead| lead * self.lead_per_delay(context) > MADE_UP_RAD) {
            self.meet_a_turn_later(context);
        }
        true
    }

    pub(super) fn meet_a_turn_later(&mut self, context: Context) {
        let turn = TAU * self.lead_per_delay(context);
        self.mesh.lead = self.mesh.lead.map(|lead| lead - turn);
        self.path.penalty = self.path.penalty.min(4.0 * EXACT_PENALTY);
    }

    /// The sign of what wasted time does to the lead. A far end that moves on meanwhile gains on a
    /// flight from above it.
    fn lead_per_delay(&self, context: Context) -> f64 {
        let problem = &context.transfer.problem;
        let anchor = problem.anchor_orbit();
        let is_above = anchor.body != problem.far.body || anchor.a_km() > problem.far.a_km();
        problem.direction.sign()
            * if is_above && self.mesh.far_epoch.is_none() { -1.0 } else { 1.0 }
    }

    /// Leaves an anchor that goes round a revolution sooner, if a fixed far epoch is dear. No step
    /// can do that, as the nodes of the spiral hold its phase. Tells whether it has.
    pub fn leave_sooner(&mut self, context: Context) -> bool {
        let sooner = || {
            let (system, last) = (self.system(context), self.mesh.last());
            let place = self.mesh.far_epoch.map(|_| system.place_of_epoch())?;
            let (mut iterate, rate) = (self.clone(), self.mesh.longitude.1);
            let multiplier = std::mem::take(&mut iterate.path.multipliers[last][place]);
            (rate > 0.0 && LATENESS_WEIGHT * multiplier > DEAR_TIME && !self.is_throttled())
                .then_some(())?;
            iterate.mesh.guess[Unknown::Epoch] -= system.sign() * TAU / rate * TIME_S;
            let offset_s = iterate.system(context).guess(&iterate.path.starts[0])[Unknown::Epoch];
            (0.0..=context.transfer.problem.window.length_s()).contains(&offset_s).then_some(())?;
            iterate.path.penalty = iterate.path.penalty.min(4.0 * EXACT_PENALTY);
            iterate.path.forget();
            iterate.joined(context)
        };
        sooner().map(|sooner| *self = sooner).is_some()
    }
}
