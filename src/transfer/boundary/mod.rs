//! What the far end asks of a flight. Each kind of end is a file that implements [`Boundary`].

// Each uses only those above it. The gaps keep rustfmt from sorting them.
mod bound;
mod elements;
mod target;
mod track;

mod interface;

mod region;

mod cartesian;
mod orbit;
mod phased;

pub(crate) use bound::{Bound, Side};
pub(super) use cartesian::CartesianRendezvous;
pub(crate) use elements::{lead, mean_elements, osculating_elements};
pub(crate) use interface::{Arrival, Boundary, Coordinates, Flown, Meeting, RoughEnd};
pub(crate) use orbit::OrbitEnd;
pub(super) use phased::PhasedRendezvous;
pub(crate) use target::Target;
pub(super) use track::Sought;
