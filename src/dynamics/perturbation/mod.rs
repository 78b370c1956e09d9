//! Every force but the centre's point mass and the engine: a file for each, and their one sum.
//!
//! To add a force, implement [`Perturbation`] in a file here and name it in the list below. Its
//! twin for `verify` goes in `cartesian::forces`.

mod force;
mod oblateness;
mod sum;
mod third_bodies;

pub(super) use force::{
    Acceleration, CircularOrbit, Perturbation, Properties, Situation, SkyUse, Symmetry,
};
use oblateness::Oblateness;
use third_bodies::ThirdBodies;

use super::Model;

/// Every force that a model may have, in the order in which they are summed. A pair of forces is
/// a force, and so is one that may be absent; nest the pairs for more.
pub(crate) type Perturbations = (Option<ThirdBodies>, Option<Oblateness>);

pub(super) fn perturbations(model: &Model) -> Perturbations {
    (ThirdBodies::of(model), Oblateness::of(model))
}
