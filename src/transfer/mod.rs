//! A mission as a boundary-value problem: its axes and units, what one end leaves free, what the
//! other asks, and what is minimised. It solves nothing.

// Each uses only those above it. The gaps keep rustfmt from sorting them.
mod chart;
mod goal;
mod guess;
mod residual;
mod scales;

mod boundary;

mod orientation;

mod canonical;

mod conversion;
mod far_end;

mod anchor;

pub(crate) use anchor::AnchorPoint;
pub(crate) use boundary::{
    Arrival, Bound, Coordinates, Flown, Meeting, OrbitEnd, Side, Target, lead, mean_elements,
    osculating_elements,
};
pub(crate) use canonical::Transfer;
pub(crate) use chart::Chart;
pub(crate) use conversion::counted_from;
pub(crate) use goal::{Goal, Minimised};
pub(crate) use guess::{Guess, Unknown, WHOLE_TURN};
pub(crate) use residual::Residual;
pub(crate) use scales::{AVERAGED_REVOLUTIONS, DIRECT_REVOLUTIONS, LUNAR_RADIAN};
