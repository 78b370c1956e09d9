//! The least propellant for each of a range of flight times.
//!
//! The first point is the fastest transfer. The rest start from the point below, and are searched
//! for only if that leads nowhere. The last is always searched for, since much time may favour
//! another family. Then one that is out of line starts again from the point above, and last one
//! that has been overtaken starts again from below, so that propellant never rises.

use super::kind::{Design, Kind, Opening, Recipe};
use super::{MAX_POINTS, Study};
use crate::mission::{Axis, AxisValue, Mission, Override};
use crate::runs::{Figures, Launch, Run, RunsError};
use crate::solution::WarmStart;
use crate::solve::Scope;

const FACTOR: &str = "objective.within_factor";
const DOWNWARD_PASS: usize = 1;
/// A point is out of line if its Δv lies this share above the chord between its neighbours.
const BULGE: f64 = 1e-3;

impl Design {
    pub const FRONT_UP_TO: f64 = 2.0;
    pub const FRONT_POINTS: usize = 10;

    /// So many points, evenly from the least time `up_to` a multiple of it.
    pub fn front(
        mission: &Mission,
        launch: Launch,
        up_to: f64,
        points: usize,
    ) -> Result<Self, RunsError> {
        if !(up_to > 1.0 && up_to.is_finite()) {
            return Err(RunsError::Refused(format!(
                "a front cannot go up to {up_to} times the least time; give more than 1, such as 1.5"
            )));
        } else if !(2..=MAX_POINTS).contains(&points) {
            let cause = format!("a front cannot have {points} points; give 2 to {MAX_POINTS}");
            return Err(RunsError::Refused(cause));
        }
        let mission = mission
            .with(&[Override::new("objective", format!("Propellant(within_factor: {up_to})"))])?;
        let step = (up_to - 1.0) / (points - 1) as f64;
        // Few enough digits to read, and enough to keep the steps even.
        let scale = 10f64.powf(3.0 - step.log10().floor());
        let value = |index: usize| {
            let rounded = ((1.0 + step * index as f64) * scale).round() / scale;
            let factor = if index + 1 == points { up_to } else { rounded };
            AxisValue { text: factor.to_string(), number: Some(factor) }
        };
        let axis = Axis { path: FACTOR.to_owned(), values: (0..points).map(value).collect() };
        Ok(Self { mission, launch, grid: axis.into(), kind: Kind::Front })
    }
}

/// A point that has converged.
struct Neighbour {
    index: usize,
    run: Run,
    figures: Figures,
}

impl Neighbour {
    fn first_of(study: &Study, mut indices: impl Iterator<Item = usize>) -> Option<Self> {
        indices.find_map(|index| {
            let run = Run::open(&study.run_folder(index)).ok()?;
            Some(Self { index, figures: *run.state.solved()?, run })
        })
    }

    fn below(study: &Study, index: usize) -> Option<Self> {
        Self::first_of(study, (0..index).rev())
    }

    fn above(study: &Study, index: usize) -> Option<Self> {
        Self::first_of(study, index + 1..study.plan.grid.len())
    }

    fn warm_start(self) -> Option<WarmStart> {
        self.run.warm_start().ok()
    }
}

pub(super) fn opening(study: &Study, index: usize) -> Opening {
    let Some(before) = index.checked_sub(1).map(|before| study.run_folder(before)) else {
        let changes = vec![Override::new("objective", "Time")];
        let (overrides, warm_starts) = (changes.clone(), study.plan.record.warm_starts.clone());
        let launch = Launch { overrides, warm_starts, ..Launch::default() };
        return Opening::Solve(Recipe { changes, launch }.into());
    };
    if !before.exists() || Run::open(&before).is_ok_and(|run| run.state.status.is_active()) {
        return Opening::Wait;
    }
    let start = Neighbour::below(study, index).and_then(Neighbour::warm_start);
    let is_last = index + 1 == study.plan.grid.len();
    let scope = if is_last { Scope::Everywhere } else { Scope::WarmStartsFirst };
    Opening::Solve(recipe(study, index, start, scope).into())
}

pub(super) fn revision(study: &Study, pass: usize, index: usize, run: &Run) -> Option<Recipe> {
    let (below, own) = (Neighbour::below(study, index)?, run.state.solved());
    let neighbour = if pass == DOWNWARD_PASS {
        let above = Neighbour::above(study, index)?;
        let ends = [&below, &above].map(|it| (it.index, it.figures.delta_v_km_s));
        own.is_none_or(|own| bulges((index, own.delta_v_km_s), ends)).then_some(above)
    } else {
        (own?.delta_v_km_s > below.figures.delta_v_km_s).then_some(below)
    };
    Some(recipe(study, index, Some(neighbour?.warm_start()?), Scope::WarmStarts))
}

/// Whether a point lies above the chord between two others. A front is convex, or nearly.
fn bulges((at, own): (usize, f64), [(from, below), (to, above)]: [(usize, f64); 2]) -> bool {
    let chord = below + (above - below) * (at - from) as f64 / (to - from) as f64;
    own > chord * (1.0 + BULGE)
}

fn recipe(study: &Study, index: usize, start: Option<WarmStart>, scope: Scope) -> Recipe {
    let changes = study.plan.grid.point(index);
    let (overrides, warm_starts) = (changes.clone(), Vec::from_iter(start));
    Recipe { changes, launch: Launch { overrides, warm_starts, scope, ..Launch::default() } }
}

#[test]
fn only_a_point_above_the_chord_is_out_of_line() {
    let ends = [(0, 10.0), (4, 6.0)];
    assert_eq!([8.5, 9.0, 9.1].map(|own| bulges((1, own), ends)), [false, false, true]);
}
