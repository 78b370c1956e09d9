//! Helpers that the unit tests share.

mod extremals;

pub(crate) use extremals::{EXTREMALS, Extremal};
use proptest::test_runner::{Config, RngSeed};

use crate::astro::State;

/// Property tests draw the same cases on every run, so a failure repeats.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub(crate) fn state(position_km: [f64; 3], velocity_km_s: [f64; 3]) -> State {
    State { position_km: position_km.into(), velocity_km_s: velocity_km_s.into() }
}
