//! The search for the best phase of a periodic orbit.
//!
//! In the ephemeris each phase has a path of its own, which must be shot anew. So the phase is no
//! unknown of a solve, but is sought from outside: first all round the orbit with a full search at
//! each, and then by parabolas about the best, each solve starting from that one's answer.

use serde::{Deserialize, Serialize};

use super::standing::Start;
use crate::mission::Problem;
use crate::solve::staged::Scope;

/// The phases that are searched in full.
const SEARCHED: u32 = 6;
/// An answer is a good start for a phase this far from its own.
const REACH_DEG: f64 = 20.0;
/// Phases that are this near count as the same.
const SAME_DEG: f64 = 0.5;
/// The search ends once a parabola promises less than this share of the cost.
const LEAST_GAIN: f64 = 1e-4;
const MOST_SOLVES: usize = 24;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct PhaseSearch {
    /// The phase of the solve that is under way.
    pub present_deg: f64,
    /// The phases that have yet to be searched in full.
    unsearched_deg: Vec<f64>,
    /// Each phase that has been solved, with its cost if it has a transfer.
    solved: Vec<(f64, Option<f64>)>,
}

impl PhaseSearch {
    /// `None` if no phase is free. The search begins at a warm start's phase.
    pub fn new(given: &Problem, asked: &Start) -> Option<Self> {
        given.free_phase.as_ref()?;
        let warm_deg = asked.warm_starts.iter().find_map(|start| start.decision.phase_deg);
        let present_deg = warm_deg.unwrap_or(0.0);
        let count =
            if warm_deg.is_some() && asked.scope != Scope::Everywhere { 1 } else { SEARCHED };
        let others =
            (1..count).rev().map(|k| present_deg + 360.0 * f64::from(k) / f64::from(count));
        Some(Self { present_deg, unsearched_deg: others.collect(), solved: Vec::new() })
    }

    /// Takes the cost at the present phase and turns to the next, if there is one. Tells whether
    /// that is to start from the best answer.
    pub fn go_on(&mut self, cost: Option<f64>) -> Option<bool> {
        self.solved.push((self.present_deg, cost));
        let searched = self.unsearched_deg.pop();
        self.present_deg = searched.or_else(|| self.near_the_best())?.rem_euclid(360.0);
        Some(searched.is_none())
    }

    fn near_the_best(&self) -> Option<f64> {
        let costs = self.solved.iter().filter_map(|&(deg, cost)| Some((deg, cost?)));
        let (best_deg, least) = costs.min_by(|a, b| a.1.total_cmp(&b.1))?;
        // How far off the next phase is on one side, and how much dearer.
        let beside = |side: f64| {
            let others = self.solved.iter().filter(|(deg, _)| *deg != best_deg);
            let others = others.map(|&(deg, cost)| {
                ((side * (deg - best_deg)).rem_euclid(360.0), cost.map(|cost| cost / least - 1.0))
            });
            others.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((360.0, None))
        };
        let ((below, at_below), (above, at_above)) = (beside(-1.0), beside(1.0));
        let (wider, side) = if above >= below { (above, 1.0) } else { (below, -1.0) };
        let halfway = side * (0.5 * wider).min(REACH_DEG);
        let step = match at_below.zip(at_above).filter(|_| wider <= 1.5 * REACH_DEG) {
            None => halfway,
            Some((at_below, at_above)) => {
                // The parabola slope x + bend x² through the three.
                let bend = (at_above / above + at_below / below) / (above + below);
                let slope = at_above / above - bend * above;
                let (vertex, gain) = (-0.5 * slope / bend, 0.25 * slope * slope / bend);
                // A vertex is to be believed only between phases that are about as near on each side.
                match (gain > LEAST_GAIN, wider > 4.0 * below.min(above)) {
                    (true, _) if vertex.abs() >= SAME_DEG => vertex,
                    (_, true) => halfway,
                    _ => 0.0,
                }
            }
        };
        (step.abs() >= SAME_DEG && self.solved.len() < MOST_SOLVES).then_some(best_deg + step)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(300))]

        #[test]
        fn the_search_ends_at_the_least_cost(best_deg in 0.0..360.0, depth in 0.01..0.4, has_gap: bool) {
            let cost = |deg: f64| {
                let (sin, cos) = f64::to_radians(deg - best_deg).sin_cos();
                (!has_gap || cos > 0.5).then_some(1.0 + depth * (1.0 - cos) * (1.0 + 0.5 * sin))
            };
            let unsearched_deg = vec![300.0, 240.0, 180.0, 120.0, 60.0];
            let mut search = PhaseSearch { present_deg: 0.0, unsearched_deg, solved: Vec::new() };
            while search.go_on(cost(search.present_deg)).is_some() {}
            let least = search.solved.iter().filter_map(|it| it.1).fold(f64::MAX, f64::min);
            prop_assert!(least < 1.0 + 5.0 * LEAST_GAIN && search.solved.len() < 16, "{search:?}");
        }
    }
}
