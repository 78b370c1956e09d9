//! Whether the engine runs and, if not, why.

use crate::astro::Window;
use crate::solution::Sample;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Regime {
    Burn,
    /// A coast that the optimum chooses, to save propellant.
    Coast,
    /// A coast that the mission's `operations` require.
    Forced,
    /// The arrays give no power.
    Eclipse,
}

impl Regime {
    pub const ALL: [Self; 4] = [Self::Coast, Self::Eclipse, Self::Forced, Self::Burn];

    /// The regime at a sample. The `forced` coasts must be in order of time.
    pub fn of(sample: &Sample, forced: &[Window]) -> Self {
        /// The samples on either side of a switch lie within this time of it.
        const SLACK_S: f64 = 1e-3;
        if sample.throttle == 0.0 {
            let next = forced.partition_point(|coast| sample.epoch - coast.end > SLACK_S);
            let has_begun = forced.get(next).is_some_and(|it| it.start - sample.epoch < SLACK_S);
            if has_begun { Self::Forced } else { Self::Coast }
        } else if sample.thrust_n == 0.0 {
            Self::Eclipse
        } else {
            Self::Burn
        }
    }

    pub const fn name(self) -> &'static str {
        match self {
            Self::Burn => "burn",
            Self::Coast => "coast",
            Self::Forced => "forced coast",
            Self::Eclipse => "eclipse",
        }
    }
}
