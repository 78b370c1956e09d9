//! The choices of how a batch is flown.

use fearless_simd::Level;

/// The equations that are integrated.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Regime {
    /// Osculating elements.
    Exact,
    /// Mean elements.
    Averaged,
    /// Exact, but flown as a [`CartesianPoint`](crate::dynamics::CartesianPoint). A flight that is not
    /// [`Formation::Free`] goes over to elements once it is tightly bound.
    Cartesian,
}

/// Where the centre changes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Sphere {
    /// On entering the far body's sphere.
    Entered,
    /// On leaving the other's, which is where the same path changes if it is flown the other way.
    Left,
}

/// The kind of lanes, and the instruction set that they use.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Precision {
    /// One trajectory at a time, in double precision and with no special instructions.
    #[cfg_attr(not(any(test, feature = "bench")), expect(dead_code, reason = "a yardstick"))]
    Scalar,
    Double(Level),
    Single(Level),
}

/// How the lanes of a batch keep company.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Formation {
    /// Each lane goes its own way, and takes a new launch as soon as it is free. The queue may
    /// depend on the endings, so no flight can be put aside, and Cartesian ones stay Cartesian.
    Free,
    /// Each lane goes its own way, just as it would alone.
    Apart,
    /// Every lane follows the first one's decisions, so that their differences are smooth.
    Together,
    /// There is one flight. If it is averaged it fills every lane, and they share its nodes.
    Alone,
}

impl Formation {
    pub fn has_leader(self) -> bool {
        matches!(self, Self::Together | Self::Alone)
    }
}
