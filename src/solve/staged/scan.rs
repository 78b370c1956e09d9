//! The scan over the final longitude, over which the cost has a minimum in about every turn.

use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};

use crate::solve::shooting::{Accuracy, Context, Iterate};
use crate::solve::tuning::refinement::{MOST_LONGITUDES, WORTHWHILE};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct LongitudeScan {
    /// The best transfer that has converged, while the scan lasts.
    pub best: Option<Iterate>,
    /// The final longitudes that have been tried or reached.
    tried: Vec<f64>,
}

impl LongitudeScan {
    pub fn has_beaten(&self, context: Context, other: &Iterate) -> bool {
        self.best.as_ref().is_some_and(|best| other.cost(context) > best.cost(context))
    }

    /// Notes where a try has ended, and gives the angle by which that has moved the best.
    pub fn record(&mut self, context: Context, reached: &Iterate, has_converged: bool) -> f64 {
        let longitude = reached.final_longitude(context);
        self.tried.push(longitude);
        if !has_converged || self.has_beaten(context, reached) {
            return 0.0;
        }
        let old = self.best.replace(reached.clone());
        old.map_or(0.0, |old| longitude - old.final_longitude(context))
    }

    /// The best, moved to the most promising longitude that is left. `stride` is its last move.
    pub fn next(&mut self, context: Context, stride: f64) -> Option<Iterate> {
        let best = self.best.as_ref().filter(|_| self.tried.len() < 2 * MOST_LONGITUDES)?;
        let (longitude, bar) =
            (best.final_longitude(context), best.cost(context) * (1.0 - 0.5 * WORTHWHILE));
        let is_new = |change: f64| {
            self.tried.iter().all(|tried| (longitude + change - tried).abs() > TAU / 6.0)
        };
        let mut minima = best.other_longitudes(context).into_iter();
        let (change, _) = minima.find(|&(change, cost)| cost < bar && is_new(change))?;
        // A move that goes on the way of the last one, which gained, goes twice as far.
        let further = TAU * ((2.0 * stride - change) / TAU).round();
        let goes_on = stride * change > 0.0 && further * change > 0.0;
        let changes = goes_on.then_some(change + further).into_iter().chain([change]);
        let (change, moved) = changes.filter(|&change| is_new(change)).find_map(|change| {
            Some((change, best.lengthened(context, change)?.at(context, Accuracy::Fair)?))
        })?;
        self.tried.push(longitude + change);
        Some(moved)
    }
}
