//! The engine's term in the Hamiltonian, −ν E.
//!
//! [`throttle`] gives E, the net value of thrust at the best throttle. [`availability`] gives ν,
//! the share of its first thrust that shadow, the wait after it, forced coasts and age leave it.

mod availability;
mod operations;
mod restart;
mod shadow;
mod throttle;

pub(crate) use availability::{Ageing, Availability, Shadow, Supply};
pub(crate) use operations::{Operations, Routine};
pub(crate) use restart::{Lookback, Readiness};
pub(crate) use shadow::{Discs, Light, Sight};
pub(crate) use throttle::{Burn, Throttle, Thruster};
