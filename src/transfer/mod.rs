//! A mission as a boundary-value problem: its axes and units, what one end leaves free, and what
//! the other asks. It solves nothing.

// Each uses only those above it. The gaps keep rustfmt from sorting them.
mod chart;
mod goal;
mod guess;
mod scales;
mod target;

mod rendezvous;

mod orientation;

mod canonical;

mod conversion;
mod short_period;

mod anchor;

pub(crate) use anchor::AnchorPoint;
pub(crate) use canonical::Transfer;
pub(crate) use chart::Chart;
pub(crate) use conversion::counted_from;
pub(crate) use goal::Goal;
pub(crate) use guess::{Guess, Unknown, WHOLE_TURN};
pub(crate) use rendezvous::{lead, mean_elements};
pub(crate) use scales::{AVERAGED_REVOLUTIONS, DIRECT_REVOLUTIONS};
pub(crate) use target::{Residual, Target};
