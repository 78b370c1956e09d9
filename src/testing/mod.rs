//! Helpers that the unit tests share.

mod extremals;

pub(crate) use extremals::{EXTREMALS, Extremal};
use nalgebra::Vector3;
use proptest::test_runner::{Config, RngSeed};

use crate::astro::State;

/// Property tests draw the same cases on every run, so a failure repeats.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub(crate) fn state(position_km: [f64; 3], velocity_km_s: [f64; 3]) -> State {
    State { position_km: position_km.into(), velocity_km_s: velocity_km_s.into() }
}

/// The gradient of `f` by central differences.
pub(crate) fn slope(f: impl Fn(Vector3<f64>) -> f64, at: Vector3<f64>, step: f64) -> Vector3<f64> {
    Vector3::from_fn(|axis, _| {
        let nudge = Vector3::ith(axis, step);
        (f(at + nudge) - f(at - nudge)) / (2.0 * step)
    })
}
