//! The limits that a spacecraft's attitude puts on the direction of its thrust.

use crate::dynamics::perturbation::{Properties, SkyUse, Symmetry};

/// Where the thrust may point, and how fast it may turn.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Steering {
    /// The greatest angle from the velocity about the flight's centre, or from its opposite.
    pub max_off_track_deg: Option<f64>,
    /// The least angle from the Sun.
    pub sun_keep_out_deg: Option<f64>,
    /// The greatest rate of turn in inertial axes, in a burn and across a coast. The equations of
    /// motion know nothing of it: the solver meets it by coasting.
    pub max_rate_deg_min: Option<f64>,
}

impl Steering {
    /// The thrust fades over this angle as the Sun's cone comes to cover the velocity's, as it does
    /// in a penumbra. A sudden stop there would make the costates jump.
    pub const FADE_DEG: f64 = 1.0;

    pub fn is_unlimited(&self) -> bool {
        *self == Self::default()
    }

    pub fn has_cones(&self) -> bool {
        self.max_off_track_deg.or(self.sun_keep_out_deg).is_some()
    }

    /// Whether the cones may leave no direction in which thrust is of use, so that the engine stops
    /// even for the least time.
    pub fn may_stop_the_engine(&self) -> bool {
        self.sun_keep_out_deg.is_some_and(|sun| sun >= self.max_off_track_deg.unwrap_or(90.0))
    }

    /// A cone about the Sun asks as much of the solver as a force that comes from it.
    pub(in crate::dynamics) fn properties(&self) -> Properties {
        match self.sun_keep_out_deg {
            None => Properties::NONE,
            Some(_) => {
                Properties { sky: SkyUse::Sun, symmetry: Symmetry::None, ..Properties::NONE }
            }
        }
    }
}
