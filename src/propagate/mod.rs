//! The integrator, events and the change of centre.
//!
//! No crate integrates many trajectories in SIMD lanes with a step and events for each, so this
//! one is written here. A [`batch::Batch`] does the arithmetic for every lane at once, a
//! [`step::StepControl`] makes the decisions for a lane that is near an event, and [`drive`] takes
//! turns between them.
//! A [`Propagator`] holds the settings, and [`fly`] has the ways to fly with them.

mod batch;
mod centre_change;
mod corridor;
mod drive;
mod eclipse;
mod ephemeris;
mod error;
mod events;
mod extremes;
mod field;
mod flight;
mod fly;
mod modes;
mod monitor;
mod pacing;
mod plan;
mod propagator;
mod rules;
mod step;
mod switch;
mod tableau;
mod timetable;
mod winding;

pub(crate) use flight::{Ending, Ends, Failure, Launch, Queue, Stop, Trail, Waypoint};
pub(crate) use modes::{Precision, Regime, Sphere};
pub(crate) use propagator::Propagator;

#[cfg(test)]
mod tests;
