//! The ways in which an outage can end a mission.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::astro::{Body, Epoch};

/// Why nothing can be planned after an outage.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Hazard {
    Impact {
        body: Body,
        epoch: Epoch,
    },
    /// The lowest pass, which is under the mission's minimum altitude.
    Floor {
        body: Body,
        epoch: Epoch,
        altitude_km: f64,
    },
    Escape {
        body: Body,
    },
    /// The coast lasts beyond an arrival that is pinned in time.
    Overrun {
        arrival: Epoch,
    },
    /// The coast is safe, but no replan was found that arrives when it must.
    Late,
    /// The coast is safe, but the replan needs more propellant than is left.
    Propellant,
}

impl Hazard {
    pub const fn name(self) -> &'static str {
        match self {
            Self::Impact { .. } => "impact",
            Self::Floor { .. } => "floor",
            Self::Escape { .. } => "escape",
            Self::Overrun { .. } => "overrun",
            Self::Late => "late",
            Self::Propellant => "propellant",
        }
    }
}

impl fmt::Display for Hazard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Impact { body, epoch } => write!(f, "the coast hits the {body} at {epoch}"),
            Self::Floor { body, epoch, altitude_km } => write!(
                f,
                "the coast sinks to {altitude_km:.1} km over the {body} at {epoch}, under \
                 `model.min_altitude_km`"
            ),
            Self::Escape { body } => write!(f, "the coast escapes from the {body}"),
            Self::Overrun { arrival } => {
                write!(f, "the coast lasts past the fixed arrival at {arrival}")
            }
            Self::Late => f.write_str("the spacecraft cannot be on time"),
            Self::Propellant => f.write_str("the spacecraft runs out of propellant"),
        }
    }
}
