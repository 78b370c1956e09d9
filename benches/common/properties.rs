//! What must hold of a best answer, whatever it is. Each check takes further solves.

use apolune::{Mission, MissionError, Override, Solution};
use clap::ValueEnum;

use super::patient::Objective;

/// The share by which two costs may differ and still count as the same.
const SAME_COST: f64 = 0.01;
/// The share of the least time by which its estimate may be off.
const FAIR_ESTIMATE: f64 = 0.2;
const MORE_TIME: f64 = 1.5;
const MORE_EFFORT: f64 = 10.0;

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Property {
    /// Three seeds agree.
    Seeds,
    /// Half as much time again costs no more.
    Time,
    /// Ten times the effort gains nothing.
    Effort,
    /// A pair of periodic orbits costs the same as its mirror image in time.
    Mirror,
    /// The flight time that `check` gives is within 20% of the least.
    Estimate,
}

/// A mission with its converged answer.
pub struct Solved<'a> {
    pub mission: &'a Mission,
    pub objective: Objective,
    pub answer: &'a Solution,
    /// The texts of a like mission and of its mirror image, if it has those.
    pub mirror_images: Option<&'a [String; 2]>,
}

impl Property {
    /// Whether it holds; `None` if it does not apply. `solve` takes a label, a mission and its
    /// effort, and gives the answer if that converges. A solve that does not breaks the property.
    pub fn holds(
        self,
        &Solved { mission, objective, answer, mirror_images }: &Solved,
        solve: impl Fn(&str, &Mission, f64) -> Option<Solution>,
    ) -> Result<Option<bool>, MissionError> {
        let cost = |solution: &Solution| objective.cost(solution);
        let changed = |path: &str, value: f64, effort: f64| {
            let mission = mission.with(&[Override::new(path, value)])?;
            Ok::<_, MissionError>(
                solve(&format!("{path}={value}"), &mission, effort).as_ref().map(cost),
            )
        };
        let is_no_dearer = |a: f64, b: f64| a <= b * (1.0 + SAME_COST);
        let agree = |costs: &[Option<f64>]| {
            let is_least = |a: &Option<f64>, b: &Option<f64>| {
                a.zip(*b).is_some_and(|(a, b)| is_no_dearer(a, b))
            };
            costs.iter().all(|a| costs.iter().all(|b| is_least(a, b)))
        };
        let own = cost(answer);
        Ok(match self {
            Self::Seeds => Some(agree(&[
                Some(own),
                changed("solver.seed", 2.0, 1.0)?,
                changed("solver.seed", 3.0, 1.0)?,
            ])),
            Self::Time => {
                let (path, allowed) = match objective {
                    Objective::WithinDays(days) => ("objective.within_days", days),
                    Objective::WithinFactor(factor) => ("objective.within_factor", factor),
                    Objective::Time | Objective::InDays(_) => return Ok(None),
                };
                Some(
                    changed(path, MORE_TIME * allowed, 1.0)?
                        .is_some_and(|other| is_no_dearer(other, own)),
                )
            }
            Self::Effort => {
                let other = changed("solver.effort", MORE_EFFORT, MORE_EFFORT)?;
                Some(other.is_some_and(|other| is_no_dearer(own, other)))
            }
            Self::Mirror => {
                let Some([forward, backward]) = mirror_images else { return Ok(None) };
                let images = [
                    ("forward", Mission::from_ron(forward)?),
                    ("mirrored", Mission::from_ron(backward)?),
                ];
                Some(agree(&images.map(|(label, it)| Some(solve(label, &it, 1.0)?.delta_v_km_s()))))
            }
            Self::Estimate => {
                let least_s = match objective {
                    Objective::Time | Objective::InDays(_) => Some(answer.flight_time_s()),
                    Objective::WithinDays(_) | Objective::WithinFactor(_) => {
                        let fastest = mission.with(&[Override::new("objective", "Time")])?;
                        solve("objective=Time", &fastest, 1.0).map(|it| it.flight_time_s())
                    }
                };
                least_s.map(|least_s| {
                    (mission.estimated_flight_s() / least_s - 1.0).abs() <= FAIR_ESTIMATE
                })
            }
        })
    }
}

impl Objective {
    /// What is minimised. Δv stands for the propellant, which a constant acceleration lacks.
    pub fn cost(self, solution: &Solution) -> f64 {
        if self == Self::Time { solution.flight_time_s() } else { solution.delta_v_km_s() }
    }
}
