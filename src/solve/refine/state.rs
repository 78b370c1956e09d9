//! What a refinement keeps from one iteration to the next, and how it enters a phase.

use nalgebra::DVector;
use serde::{Deserialize, Serialize};

use super::phase::Phase;
use super::scan::LongitudeScan;
use super::{ending, exact, spiral, throttle};
use crate::solve::context::Context;
use crate::solve::failure::Failure;
use crate::solve::shooting::{Accuracy, Iterate};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct State {
    pub iterate: Iterate,
    pub phase: Phase,
    /// The iterations of this stage: the continuation or the finish.
    pub iterations: u32,
    /// How often a method has been stuck.
    pub stalls: u32,
    /// How often the segments have been halved, a calibration has been due, and burns have been revived.
    pub halvings: u32,
    pub calibrations: u32,
    pub revivals: usize,
    /// The far end's multipliers at the descent's first minimum. Until then the end may jump to
    /// the best final longitude; from then on their growth is watched.
    pub first_multipliers: Option<DVector<f64>>,
    pub scan: LongitudeScan,
}

impl State {
    /// Only a capture's first iterate has frozen segments: all but its spiral.
    pub fn new(iterate: Iterate) -> Self {
        Self {
            phase: if iterate.path.frozen > 0 { Phase::AimSpiral } else { Phase::Continuation },
            iterate,
            iterations: 0,
            stalls: 0,
            halvings: 0,
            calibrations: 0,
            revivals: 0,
            first_multipliers: None,
            scan: LongitudeScan::default(),
        }
    }

    /// Brings the iterate to the fidelity that a phase works at. On a failure nothing is changed.
    pub fn enter(&mut self, context: Context, phase: Phase) -> Result<(), Failure> {
        context.recorder.enter(phase.label());
        let iterate = self.iterate.clone();
        match (self.phase, phase) {
            (_, Phase::AimSpiral) => {}
            (_, Phase::Continuation) => {
                (self.iterate, self.stalls) = (spiral::released(context, iterate)?, 0);
            }
            (_, Phase::Approach) | (Phase::Newton, Phase::ExactDescent) => {
                self.iterate = iterate.flown_at(context, Accuracy::Fair)?.joined(context)?;
            }
            (_, Phase::ExactDescent) => {
                self.iterate =
                    exact::made_exact(context, iterate)?.flown_at(context, Accuracy::Fair)?;
                (self.stalls, self.first_multipliers) = (0, None);
                ending::end_best(context, &mut self.iterate);
            }
            (_, Phase::Newton) => {
                let iterate = throttle::with_switches_cleared(context, iterate)?;
                self.iterate = iterate.flown_at(context, Accuracy::Fine)?;
            }
        }
        self.phase = phase;
        Ok(())
    }

    pub fn has_iterations_left(&self, context: Context) -> bool {
        self.iterations < self.phase.rules(context.settings).budget
    }
}
