//! The phases of a refinement, each with its method, its budget and its repairs.
//!
//! ```text
//!              continuation                 │                  finish
//! AimSpiral ───────────┐                    │
//! (captures)           ├──▶ Continuation ───┼──▶ Approach ──▶ ExactDescent ⇄ Newton
//! Join ──▶ Shorten ────┘    ranks families  │    (captures)          └──▶ Restore ◀──┘
//! (coasts) (for time)                       │                          (if no minimum)
//! ```

use serde::{Deserialize, Serialize};

use crate::optimize::Status;
use crate::solve::repair::Repair::{self, *};
use crate::solve::settings::{Settings, Tolerance};
use crate::solve::trace::Label;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::solve) enum Phase {
    Join,
    Shorten,
    AimSpiral,
    Continuation,
    Approach,
    ExactDescent,
    Newton,
    Restore,
}

/// How a phase is run.
pub(super) struct Rules {
    pub method: Method,
    /// The stage's iterations, after which the family is given up.
    pub budget: u32,
    /// The width to which the phase sharpens a smooth throttle.
    pub final_width: f64,
    /// Repairs for when the method is *at rest*: it has converged, is stuck, or has reached a minimum
    /// of the augmented Lagrangian. One that changes the far end's conditions ends the iteration.
    pub at_rest: &'static [Repair],
    /// Repairs for when it has converged. One that calls for another descent keeps the family in the phase.
    pub at_convergence: &'static [Repair],
    /// Repairs for after any other iteration that leaves the family in the phase.
    pub upkeep: &'static [Repair],
}

pub(super) enum Method {
    /// Newton's method with a line search, from wide gaps.
    DampedNewton,
    Descent(Tolerances),
    Newton,
    /// Newton's method on the conditions alone.
    Restoration,
}

/// Where a descent ends. The first of the optional cases that applies takes the place of `usual`.
pub(super) struct Tolerances {
    pub usual: Tolerance,
    /// While the throttle is smoother than the phase's final width.
    pub smooth: Option<Tolerance>,
    /// While the family is a little behind the best.
    pub lagging: Option<Tolerance>,
    /// While the engine may coast, and its throttle is as sharp as the phase makes it.
    pub switched: Option<Tolerance>,
}

/// Whether a stage is over.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::solve) enum Step {
    Going,
    Done,
    /// It has come to a minimum that is well over another family's finished cost.
    Outrun,
}

/// What follows an iteration.
pub(super) enum Next {
    Stay,
    Enter(Phase),
    /// The stage is over, unless the floor still has to lift the path.
    Done,
}

impl Phase {
    pub const ALL: [Self; 8] = {
        use Phase::*;
        [Join, Shorten, AimSpiral, Continuation, Approach, ExactDescent, Newton, Restore]
    };

    pub(super) fn rules(self, settings: &Settings) -> Rules {
        let own = &settings.refinement;
        let only = |usual| Tolerances { usual, smooth: None, lagging: None, switched: None };
        let smooth = Some(own.smooth);
        let finish = |method| Rules {
            method,
            budget: own.finish_iterations,
            final_width: 0.0,
            at_rest: &[RideFloor, HoldFarEpoch, MatchPhase],
            at_convergence: &[SharpenThrottle],
            upkeep: &[Recut, EndBest, AddRevolution, FitLastSegment],
        };
        let continuation = |tolerances| Rules {
            budget: own.continuation_iterations,
            final_width: settings.throttle.averaged_width,
            at_convergence: &[SharpenThrottle, Calibrate, Wind],
            ..finish(Method::Descent(tolerances))
        };
        let bare = |method, budget| Rules {
            budget,
            at_rest: &[],
            at_convergence: &[],
            upkeep: &[],
            ..finish(method)
        };
        match self {
            Self::Join => bare(Method::DampedNewton, settings.coasts.joining_iterations),
            Self::Shorten => Rules {
                at_rest: &[RideFloor, HoldFarEpoch],
                at_convergence: &[SharpenThrottle, Hasten, Calibrate, Wind],
                final_width: 1.0,
                ..continuation(only(own.shorten))
            },
            Self::Restore => Rules {
                at_rest: &[RideFloor],
                ..bare(Method::Restoration, own.restoring_iterations)
            },
            Self::AimSpiral => Rules {
                at_rest: &[],
                at_convergence: &[],
                upkeep: &[],
                ..continuation(only(own.aim_spiral))
            },
            Self::Continuation => continuation(Tolerances {
                smooth,
                lagging: Some(own.lagging),
                ..only(own.continuation)
            }),
            Self::Approach => finish(Method::Descent(only(own.approach))),
            Self::ExactDescent => {
                let switched = Some(own.switched);
                finish(Method::Descent(Tolerances { smooth, switched, ..only(own.exact) }))
            }
            Self::Newton => Rules {
                at_rest: &[RideFloor, HoldFarEpoch, MatchPhase],
                upkeep: &[],
                ..finish(Method::Newton)
            },
        }
    }

    /// What follows an iteration with this status, which was the stage's `iterations`th.
    pub(super) fn next(self, settings: &Settings, status: Status, iterations: u32) -> Next {
        let own = &settings.refinement;
        match (self, status) {
            (Self::AimSpiral, Status::Going) if iterations < own.aiming_iterations => Next::Stay,
            (Self::AimSpiral, _) => Next::Enter(Self::Continuation),
            (Self::Join, Status::Converged) => Next::Enter(Self::Continuation),
            (Self::Shorten, Status::Converged) => Next::Enter(Self::Continuation),
            (Self::Continuation | Self::Newton | Self::Restore, Status::Converged) => Next::Done,
            (Self::Approach, Status::Converged | Status::Stuck) => Next::Enter(Self::ExactDescent),
            (Self::Approach, _) if iterations >= own.approach_iterations => {
                Next::Enter(Self::ExactDescent)
            }
            (Self::ExactDescent, Status::Converged) => Next::Enter(Self::Newton),
            (Self::Newton, Status::Stuck) => Next::Enter(Self::ExactDescent),
            _ => Next::Stay,
        }
    }

    pub const fn label(self) -> Label {
        let (name, meaning) = match self {
            Self::Join => (
                "join",
                "Finds the thrust of least energy that joins two coasts, in a given flight time.",
            ),
            Self::Shorten => (
                "shorten",
                "Makes time dear and propellant cheap, until the throttle is nearly full.",
            ),
            Self::Restore => (
                "restore",
                "Only meets the conditions, so that a transfer can be flown though it is no minimum.",
            ),
            Self::AimSpiral => (
                "aim_spiral",
                "Steers a capture's averaged spiral to its target, with the rest of the path frozen.",
            ),
            Self::Continuation => (
                "continuation",
                "Descends to the candidate's minimum with its spirals averaged, which ranks the candidates.",
            ),
            Self::Approach => (
                "approach",
                "Descends further on averaged spirals, with more accuracy and every forced coast.",
            ),
            Self::ExactDescent => {
                ("exact_descent", "Descends with every revolution flown exactly.")
            }
            Self::Newton => {
                ("newton", "Meets the conditions by Newton's method, until no gain is in sight.")
            }
        };
        Label { name, meaning }
    }
}
