//! A solution's nodes, flown for their samples and figures.

mod burns;
mod path;
mod sample;
mod summary;

pub(crate) use burns::Burn;
pub(crate) use path::Eclipse;
pub use path::Trajectory;
pub use sample::Sample;
#[cfg(test)]
pub(crate) use summary::Approach;
pub(crate) use summary::{BELT_ALTITUDES_KM, Summary, Terminal};
