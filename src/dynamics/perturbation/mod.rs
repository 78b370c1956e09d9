//! Every force but the centre's point mass and the engine: a file for each, and their one sum.
//!
//! To add a force, implement [`Perturbation`] in a file here and name it in the list below. Its
//! twin for `verify` goes in `cartesian::forces`.

mod drag;
mod force;
mod harmonics;
mod oblateness;
mod solar_pressure;
mod sum;
mod third_bodies;

use drag::Drag;
pub(super) use force::{Acceleration, CircularOrbit, Properties, Situation, SkyUse, Symmetry};
pub(crate) use force::{Detail, Perturbation};
use harmonics::Harmonics;
#[cfg(feature = "bench")]
pub use harmonics::timing::field_s;
use oblateness::Oblateness;
use solar_pressure::SolarPressure;
use third_bodies::ThirdBodies;

use super::Model;

/// Every force that a model may have, in the order in which they are summed. A pair of forces is
/// a force, and so is one that may be absent; nest the pairs for more.
pub(crate) type Perturbations = (Gravity, (Option<Drag>, Option<SolarPressure>));
type Gravity = (Plain, Option<Harmonics>);
/// The forces that most missions keep to.
pub(crate) type Plain = (Option<ThirdBodies>, Option<Oblateness>);

pub(super) fn perturbations(model: &Model) -> Perturbations {
    let gravity = ((ThirdBodies::of(model), Oblateness::of(model)), Harmonics::of(model));
    (gravity, (Drag::of(model), SolarPressure::of(model)))
}

/// The plain forces, if there are no others.
pub(super) fn only_plain(all: Perturbations) -> Option<Plain> {
    match all {
        ((plain, None), (None, None)) => Some(plain),
        _ => None,
    }
}

#[cfg(test)]
mod tests;
