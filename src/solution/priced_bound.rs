//! What a bound on the far orbit costs an answer.

use serde::{Deserialize, Serialize};

use crate::astro::DAY_S;
use crate::astro::units::TIME_S;
use crate::mission::{Element, Objective, Problem};
use crate::transfer::{Bound, Side};

/// A bound, as a solution stores it and scripts read it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct PricedBound {
    pub field: Element,
    pub side: Side,
    pub limit: f64,
    pub binds: bool,
    /// What relaxing it by one unit of its field saves, to first order.
    pub worth: f64,
    pub worth_unit: CostUnit,
}

/// The unit of what an objective minimises.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum CostUnit {
    #[serde(rename = "days")]
    Days,
    #[serde(rename = "kg")]
    Kilograms,
    #[serde(rename = "km/s")]
    DeltaV,
}

impl PricedBound {
    /// For a bound whose worth is a canonical time at full thrust.
    pub(super) fn new(Bound { field, side, limit, worth }: Bound, problem: &Problem) -> Self {
        let craft = &problem.spacecraft;
        let (per_s, worth_unit) = match (problem.objective, craft.exhaust_velocity_km_s) {
            (Objective::Time, _) => (1.0 / DAY_S, CostUnit::Days),
            (_, Some(_)) => (craft.burn_rate_per_s() * craft.mass_kg, CostUnit::Kilograms),
            (_, None) => (craft.acceleration_km_s2(), CostUnit::DeltaV),
        };
        Self { field, side, limit, binds: worth > 0.0, worth: worth * TIME_S * per_s, worth_unit }
    }
}
