//! A bound on an element of the far orbit.

use serde::{Deserialize, Serialize};

use crate::mission::Element;

/// Which way a bound limits its element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Side {
    AtLeast,
    AtMost,
}

impl Side {
    /// The sign of a change that relaxes the bound.
    pub(super) const fn outwards(self) -> f64 {
        match self {
            Self::AtLeast => -1.0,
            Self::AtMost => 1.0,
        }
    }
}

/// One bound of an end, and what it costs an answer.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Bound {
    pub field: Element,
    pub side: Side,
    pub limit: f64,
    /// What relaxing it saves, for each unit of its field. It is zero unless the bound binds.
    pub worth: f64,
}

impl Bound {
    /// This bound as it reads in upside-down axes, in which a retrograde transfer is solved.
    pub(super) fn upside_down(self) -> Self {
        let side = if self.side == Side::AtMost { Side::AtLeast } else { Side::AtMost };
        match self.field {
            Element::Inclination => Self { side, limit: 180.0 - self.limit, ..self },
            _ => self,
        }
    }
}
