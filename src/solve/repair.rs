//! The repairs by name. Each changes an iterate in a way that no step of the optimiser can.

use serde::Deserialize;

use super::trace::Label;

/// Declares the repairs, each with the sentence that a trace explains it by.
macro_rules! repairs {
    ($($repair:ident, $name:literal: $meaning:literal;)*) => {
        /// A move between iterations. [`super::refine`] says when each is due. It is made through
        /// [`Context::repair`](super::context::Context::repair), which traces it and can switch it off.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
        pub(super) enum Repair {
            $(#[doc = $meaning] #[serde(rename = $name)] $repair,)*
        }

        impl Repair {
            pub const ALL: &[Self] = &[$(Self::$repair,)*];

            pub const fn label(self) -> Label {
                match self {
                    $(Self::$repair => Label { name: $name, meaning: $meaning },)*
                }
            }
        }
    };
}

repairs! {
    RideFloor, "ride_floor":
        "Adds nodes and bounds where the path is under the minimum altitude or rests on it.";
    HoldFarEpoch, "hold_far_epoch":
        "Holds the date at the target at an edge of its window once it has left that, or frees it again.";
    MatchPhase, "match_phase":
        "Asks a rendezvous for its phase, once its spiral has found its number of revolutions.";
    Wind, "wind":
        "Asks a spiral from the coasts for its phase, rounded to a whole turn of the longitude.";
    Calibrate, "calibrate":
        "Corrects an averaged spiral by its difference from an exact flight.";
    Recut, "recut":
        "Places the loosely bound nodes afresh, away from close passes.";
    EndBest, "end_best":
        "Moves the end to the cheapest point between its last node and two revolutions further on.";
    AddRevolution, "add_revolution":
        "Lengthens a spiral whose growing multipliers show that it has too few revolutions.";
    FitLastSegment, "fit_last_segment":
        "Splits a last segment that has grown long, or merges one that has shrunk.";
    TryLongitude, "try_longitude":
        "Solves the transfer again at another final longitude that promises to cost less.";
    SharpenThrottle, "sharpen_throttle":
        "Narrows the throttle's smoothing, until the engine is on or off.";
    Hasten, "hasten":
        "Makes time dearer beside propellant, until a transfer from the coasts is at nearly full thrust.";
    KeepWork, "keep_work":
        "Shifts each segment's switches, so that a sharper throttle does as much for the orbit.";
    PulseBurns, "pulse_burns":
        "Burns on alternate sides of a round orbit, where a smooth throttle rests part way.";
    ReviveBurns, "revive_burns":
        "Smooths the throttle of a stuck descent again, so that a burn that has died can return.";
    HalveSegments, "halve_segments":
        "Halves each segment that holds several burns, or whose independent flight misses its node by 0.3 m.";
}
