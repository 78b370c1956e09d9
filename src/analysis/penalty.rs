//! What a replan costs beside its plan.

use serde::{Deserialize, Serialize};

use crate::astro::{Epoch, Window};

/// The part of a plan that a run takes the place of.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Replan {
    /// The id of the run that was the plan.
    pub of: String,
    /// From where the spacecraft leaves the plan until the engine can run again; may be an instant.
    pub outage: Window,
    planned_arrival: Epoch,
    planned_propellant_kg: f64,
    planned_delta_v_km_s: f64,
}

/// The rest of a transfer: when it arrives, and what it has still to spend.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Remainder {
    pub arrival: Epoch,
    pub propellant_kg: f64,
    pub delta_v_km_s: f64,
}

/// How a replan differs from the rest of its plan. Each figure may be negative.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Penalty {
    pub delay_s: f64,
    pub extra_propellant_kg: f64,
    pub extra_delta_v_km_s: f64,
}

impl Replan {
    pub(super) fn new(of: &str, outage: Window, planned: Remainder) -> Self {
        Self {
            of: of.to_owned(),
            outage,
            planned_arrival: planned.arrival,
            planned_propellant_kg: planned.propellant_kg,
            planned_delta_v_km_s: planned.delta_v_km_s,
        }
    }

    pub fn penalty(&self, replanned: Remainder) -> Penalty {
        Penalty {
            delay_s: replanned.arrival - self.planned_arrival,
            extra_propellant_kg: replanned.propellant_kg - self.planned_propellant_kg,
            extra_delta_v_km_s: replanned.delta_v_km_s - self.planned_delta_v_km_s,
        }
    }
}
