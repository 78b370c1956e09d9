//! Bodies, epochs, frames and element conversions.

mod body;
pub(crate) mod eclipse;
pub(crate) mod edelbaum;
mod elements;
mod epoch;
mod fixed_axes;
mod frames;
mod geodetic;
mod poles;
pub(crate) mod rotation;
pub(crate) mod secular;
pub(crate) mod units;

pub use body::Body;
pub(crate) use body::{
    AU_KM, LUNAR_INFLUENCE_KM, SOLAR_PRESSURE_PA, STANDARD_GRAVITY_KM_S2, SUN_MU_KM3_S2,
    SUN_RADIUS_KM,
};
pub use elements::Classical;
pub(crate) use elements::{Equinoctial, State, true_anomaly_rad};
pub(crate) use epoch::{DAY_S, EpochReader, TimeScale, Window};
pub use epoch::{Epoch, ParseEpochError};
pub(crate) use frames::{Plane, Synodic, local_axes, mean_lunar_axes};
pub(crate) use geodetic::Geodetic;
