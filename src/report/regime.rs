//! Whether the engine runs and, if not, why.

use crate::solve::Sample;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Regime {
    Burn,
    /// Chosen, to save propellant.
    Coast,
    /// The arrays give no power.
    Eclipse,
}

impl Regime {
    pub const ALL: [Self; 3] = [Self::Coast, Self::Eclipse, Self::Burn];

    pub fn of(sample: &Sample) -> Self {
        if sample.throttle == 0.0 {
            Self::Coast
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
            Self::Eclipse => "eclipse",
        }
    }
}
