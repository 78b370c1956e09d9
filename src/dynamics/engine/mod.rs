//! The engine's term in the Hamiltonian, −ν E.
//!
//! [`throttle`] gives E, the net value of thrust at the best throttle. [`availability`] gives ν,
//! the share of its first thrust that shadow, the wait after it, forced coasts and age leave it.
//! [`cones`] gives E where the [`steering`] is limited.

mod availability;
mod cones;
mod operations;
mod restart;
mod shadow;
mod steering;
mod throttle;

pub(crate) use availability::{Ageing, Availability, Shadow, Supply};
pub(crate) use cones::{Aim, Anywhere, Bearings, Cones, Deflection, Pointing};
pub(crate) use operations::{Operations, Routine};
pub(crate) use restart::{Lookback, Readiness};
pub(crate) use shadow::{Discs, Light, Sight};
pub(crate) use steering::Steering;
pub(crate) use throttle::{Burn, Throttle, Thruster};
