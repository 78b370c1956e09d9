//! Optimisers that know nothing of orbits. Each asks for many values at once, to fill SIMD lanes.

mod chain;
mod evolution;
mod simplex;

pub(crate) use chain::{
    Arc, Breakdown, Chain, Costates, FEASIBLE, Path, Sense, Start, Status, Stepped,
};
pub(crate) use evolution::{Individual, Population, Strategy, Trial};
pub(crate) use simplex::Simplex;

/// The range of one unknown. Equal ends fix it.
pub(crate) type Bounds = (f64, f64);

/// The cost of a point that has none. It is finite, so that JSON can hold it.
pub(crate) const WORST: f64 = 1e300;

/// NaN and infinity rank last.
fn finite(cost: f64) -> f64 {
    if cost < WORST { cost } else { WORST }
}

/// The random numbers of one generation of one population. They follow from these alone, so a
/// checkpoint needs no generator and no thread can disturb another.
pub(crate) fn stream(seed: u64, population: u32, generation: u32) -> rand_chacha::ChaCha8Rng {
    let mut rng: rand_chacha::ChaCha8Rng = rand::SeedableRng::seed_from_u64(seed);
    rng.set_stream(u64::from(population) << 32 | u64::from(generation));
    rng
}
