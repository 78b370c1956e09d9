//! The integrator, events and the change of centre.
//!
//! No crate integrates many trajectories in SIMD lanes with a step and events for each, so this
//! one is written here. A [`batch::Batch`] does the arithmetic for every lane at once, a
//! [`step::StepControl`] makes the decisions for one lane, and [`drive`] takes turns between them.

mod batch;
mod centre_change;
mod drive;
mod eclipse;
mod ephemeris;
mod events;
mod field;
mod flight;
mod propagator;
mod rules;
mod step;
mod switch;
mod tableau;
mod timetable;

pub(crate) use drive::Queue;
pub(crate) use flight::{Ending, Ends, Failure, Launch, Stop, Trail, Waypoint};
pub(crate) use propagator::{Precision, Propagator, Regime, Sphere};

#[cfg(test)]
mod tests;
