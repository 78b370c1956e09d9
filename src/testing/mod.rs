//! Helpers that the unit tests share.

mod ellipse;
mod extremals;

use std::ops::ControlFlow;

pub(crate) use ellipse::{eclipsed_ellipse, switched_ellipse};
pub(crate) use extremals::{EXTREMALS, Extremal};
use nalgebra::Vector3;
use proptest::test_runner::{Config, RngSeed};

use crate::astro::State;
use crate::mission::{Mission, Override};
use crate::solution::Solution;

/// Property tests draw the same cases on every run, so a failure repeats.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// A bundled mission, with changes as `--set` takes them.
pub(crate) fn mission(name: &str, changes: &[&str]) -> Mission {
    let changes: Vec<Override> = changes.iter().map(|change| change.parse().unwrap()).collect();
    Mission::load(name).unwrap().with(&changes).unwrap()
}

/// The solution of such a mission, which must converge.
pub(crate) fn solved(name: &str, changes: &[&str]) -> Solution {
    let solution = mission(name, changes).solve(|_| ControlFlow::Continue(())).unwrap();
    assert_eq!(solution.failure(), None, "{name} {changes:?}");
    solution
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
