//! What a refinement keeps from one iteration to the next, and how it enters a phase.

use nalgebra::DVector;
use serde::{Deserialize, Serialize};

use super::correction::{Changed, closed};
use super::phase::Phase;
use super::scan::LongitudeScan;
use super::{ending, exact, floor, phasing, recut, relax, spiral, throttle};
use crate::dynamics::Throttle;
use crate::solve::coasts::Winding;
use crate::solve::context::Context;
use crate::solve::failure::Failure;
use crate::solve::shooting::{Accuracy, Iterate};
use crate::transfer::Goal;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct State {
    pub iterate: Iterate,
    pub phase: Phase,
    /// The iterations of this stage: the continuation or the finish.
    pub iterations: u32,
    /// How often a method has been stuck.
    pub stalls: u32,
    /// The least miss at which Newton's method has been stuck, with the engine as it now is.
    pub stuck_at: Option<f64>,
    /// How often the segments have been halved, a calibration has been due, and burns have been revived.
    pub halvings: u32,
    pub calibrations: u32,
    pub revivals: usize,
    /// The far end's multipliers at the descent's first minimum. Until then the end may jump to
    /// the best final longitude; from then on their growth is watched.
    pub first_multipliers: Option<DVector<f64>>,
    pub scan: LongitudeScan,
    /// Whether a corrector has just left the iterate at a minimum.
    pub needs_no_descent: bool,
    /// Whether Newton's method has converged, or the cost has come to its lower bound.
    pub is_minimum: bool,
    /// The cost of the last exact minimum under a smooth throttle, which no engine can beat nearby.
    pub lower_bound: Option<f64>,
    /// The cost in the secular forces, while the conditions are being restored in the full ones.
    #[serde(default)]
    pub secular_cost: Option<f64>,
    /// The family's goal, while its coasts are being joined: that holds the flight time.
    pub goal_once_joined: Option<Goal>,
    /// The winding that a spiral from the coasts is to take, until it is asked for its phase.
    pub winding: Option<Winding>,
}

impl State {
    /// Only a capture's first iterate has frozen segments: all but its spiral.
    pub fn new(iterate: Iterate) -> Self {
        Self {
            phase: if iterate.path.frozen > 0 { Phase::AimSpiral } else { Phase::Continuation },
            iterate,
            iterations: 0,
            stalls: 0,
            stuck_at: None,
            halvings: 0,
            calibrations: 0,
            revivals: 0,
            first_multipliers: None,
            scan: LongitudeScan::default(),
            needs_no_descent: false,
            is_minimum: false,
            lower_bound: None,
            secular_cost: None,
            goal_once_joined: None,
            winding: None,
        }
    }

    /// Brings the iterate to the fidelity that a phase works at. On a failure nothing is changed.
    pub fn enter(&mut self, context: Context, phase: Phase) -> Result<(), Failure> {
        if let Some(goal) = self.goal_once_joined {
            return self.leave_join(context, goal);
        }
        context.recorder.enter(phase.label());
        let iterate = self.iterate.clone();
        match (self.phase, phase) {
            (_, Phase::Join | Phase::Shorten | Phase::AimSpiral) => {}
            (Phase::Shorten, _) => {
                self.iterate = relax::at_full_thrust(context, &iterate)?;
                (self.stalls, self.first_multipliers) = (0, None);
            }
            (_, Phase::Continuation) => {
                (self.iterate, self.stalls) = (spiral::released(context, iterate)?, 0);
            }
            (_, Phase::Approach) | (Phase::Newton, Phase::ExactDescent) => {
                self.iterate = closed(context, iterate.flown_at(context, Accuracy::Fair)?)?;
            }
            (_, Phase::ExactDescent) => {
                self.iterate =
                    exact::made_exact(context, iterate)?.flown_at(context, Accuracy::Fair)?;
                (self.stalls, self.first_multipliers) = (0, None);
                ending::end_best(context, &mut self.iterate);
                recut::part_burns(context, &mut self.iterate);
                // Short-period terms take an exact path under its mean orbit. A segment that cannot be
                // flown here fails the check at the first rest.
                if floor::is_ridden_anywhere(&self.iterate) {
                    floor::ride(context, &mut self.iterate).ok();
                }
            }
            (_, Phase::Newton | Phase::Restore) => {
                self.iterate = iterate.flown_at(context, Accuracy::Fine)?;
            }
        }
        self.phase = phase;
        Ok(())
    }

    /// Gives coasts that have been joined their own goal. A spiral with few windings to choose from is
    /// first joined again, in its longitude too.
    fn leave_join(&mut self, context: Context, goal: Goal) -> Result<(), Failure> {
        if let Some(winding) = self.winding.take_if(|winding| !winding.is_one_of_many) {
            phasing::wind(context, &mut self.iterate, winding);
            self.iterations = 0;
            return Ok(());
        }
        let (mut iterate, settings) = (self.iterate.clone(), &context.settings.coasts);
        let hasty = Goal::least_propellant((
            0.0,
            context.transfer.longest.max(iterate.mesh.longest_time()),
        ));
        // Only a guess that coasts has to be shortened on its way to the least time.
        let (goal, phase) = match goal.may_coast() || !iterate.mesh.is_throttled() {
            true => (goal, Phase::Continuation),
            false => (Goal { time_weight: settings.time_weight, ..hasty }, Phase::Shorten),
        };
        iterate.path.penalty = settings.joined_penalty;
        iterate.path.reset_damping();
        iterate = iterate.joined(context)?;
        iterate.mesh.goal = goal;
        *self = Self { phase, winding: self.winding, ..Self::new(iterate) };
        Ok(())
    }

    /// Narrows a smooth throttle, but to no less than this width. Tells whether it has.
    pub fn sharpen(&mut self, context: Context, width: f64) -> Result<bool, Failure> {
        self.lower_bound = self.iterate.mesh.is_exact().then(|| self.iterate.cost(context));
        Ok(throttle::sharpen(context, &self.iterate, width)?.map(|it| self.take(it)).is_some())
    }

    /// The share of its cost that is over its lower bound, if that is next to nothing.
    pub fn gain_to_bound(&self, context: Context) -> Option<f64> {
        let gain = (1.0 - self.lower_bound? / self.iterate.cost(context)).abs();
        (gain < context.settings.throttle.switching_loss).then_some(gain)
    }

    /// Whether the step to an engine that is on or off has cost far more than sharpening can. Feedback
    /// has then lit whole coasts, and the descent would end at a poor minimum.
    pub fn has_gone_astray(&self, context: Context) -> bool {
        let (settings, mesh) = (&context.settings.throttle, &self.iterate.mesh);
        let most = 1.0 + settings.astray_loss + settings.astray_loss_a_width * mesh.width;
        let is_over = |bound: f64| self.iterate.cost(context) > most * bound;
        mesh.throttle == Throttle::Switched && self.lower_bound.is_some_and(is_over)
    }

    /// Takes a transfer that only meets its conditions for a minimum, if it has come to its lower bound.
    pub fn compare_with_bound(&mut self, context: Context) {
        if let Some(gain) = self.gain_to_bound(context).filter(|_| !self.is_minimum) {
            (self.is_minimum, self.iterate.path.gain) = (true, gain);
        }
        self.lower_bound = None;
    }

    /// Goes on from an iterate that a corrector has left.
    pub fn take(&mut self, changed: Changed) {
        self.needs_no_descent = matches!(changed, Changed::AtMinimum(_));
        let (Changed::AtMinimum(iterate) | Changed::Joined(iterate)) = changed;
        self.iterate = iterate;
    }

    pub fn has_iterations_left(&self, context: Context) -> bool {
        self.iterations < self.phase.rules(context.settings).budget
    }
}
