//! Optimisers that know nothing of orbits. Each asks for many values at once, to fill SIMD lanes.

mod evolution;
mod marquardt;
mod newton;
mod reduced;
mod simplex;
mod sweep;

pub(crate) use evolution::{Individual, Population, Strategy, Trial};
pub(crate) use marquardt::marquardt;
pub(crate) use newton::{Linear, System, correct};
pub(crate) use reduced::{Minimum, minimise, polish, shift};
pub(crate) use simplex::Simplex;
pub(crate) use sweep::{Chain, Descent, Dual, Joint, Path};

/// The range of one unknown. Equal ends fix it.
pub(crate) type Bounds = (f64, f64);

/// The cost of a point that has none. It is finite, so that JSON can hold it.
pub(crate) const WORST: f64 = 1e300;

/// NaN and infinity rank last.
fn finite(cost: f64) -> f64 {
    if cost < WORST { cost } else { WORST }
}
