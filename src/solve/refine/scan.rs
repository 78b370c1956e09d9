//! The scan over the final longitude, over which the cost has a minimum in about every revolution.

use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};

use super::ending;
use crate::solve::context::Context;
use crate::solve::repair::Repair;
use crate::solve::shooting::{Accuracy, Iterate};

/// Final longitudes this close together lead to the same minimum.
const SAME_MINIMUM_RAD: f64 = TAU / 6.0;

/// How the finish at one final longitude ended.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Try {
    Converged,
    Failed,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct LongitudeScan {
    /// The best transfer that has converged, while the scan lasts.
    best: Option<Iterate>,
    /// The final longitudes that have been tried or reached.
    tried: Vec<f64>,
}

impl LongitudeScan {
    pub fn best(&self) -> Option<&Iterate> {
        self.best.as_ref()
    }

    pub fn has_begun(&self) -> bool {
        self.best.is_some()
    }

    /// Ends the scan, and gives its best transfer.
    pub fn end(&mut self) -> Option<Iterate> {
        self.best.take()
    }

    pub fn holds_a_cheaper_one(&self, context: Context, other: &Iterate) -> bool {
        self.best.as_ref().is_some_and(|best| other.cost(context) > best.cost(context))
    }

    /// Whether a descent that is still going has no prospect of beating the best. With too few
    /// revolutions it cannot meet the conditions, and would crawl for long before it came to rest.
    pub fn outruns(&self, context: Context, other: &Iterate) -> bool {
        self.best.as_ref().is_some_and(|best| {
            let rise = other.path.least_rise(&other.system(context)) * other.mesh.duration;
            other.merit(context) + rise > best.cost(context)
        })
    }

    /// Notes a final longitude that needs no try, as a descent has given it up already.
    pub fn pass_over(&mut self, longitude: f64) {
        self.tried.push(longitude);
    }

    /// Notes where a try has ended, and gives the angle by which that has moved the best.
    pub fn record(&mut self, context: Context, reached: &Iterate, outcome: Try) -> f64 {
        let longitude = reached.final_longitude(context);
        self.tried.push(longitude);
        if outcome == Try::Failed || self.holds_a_cheaper_one(context, reached) {
            return 0.0;
        }
        let old = self.best.replace(reached.clone());
        old.map_or(0.0, |old| longitude - old.final_longitude(context))
    }

    /// The best transfer, moved to the most promising longitude that is left. `last_move` is what
    /// [`Self::record`] gave.
    pub fn next(&mut self, context: Context, last_move: f64) -> Option<Iterate> {
        let settings = &context.settings.refinement;
        let best = self.best.as_ref().filter(|_| self.tried.len() < settings.most_longitudes)?;
        let longitude = best.final_longitude(context);
        let gain = match context.transfer.has_shadow() {
            true => settings.least_gain_in_ripples,
            false => 0.5 * settings.least_gain,
        };
        let to_beat = best.cost(context) * (1.0 - gain);
        let is_new = |change: f64| {
            self.tried.iter().all(|tried| (longitude + change - tried).abs() > SAME_MINIMUM_RAD)
        };
        let (change, moved) = context.repair(Repair::TryLongitude, || {
            let mut minima = ending::other_minima(context, best).into_iter();
            let change = minima.find(|it| it.cost < to_beat && is_new(it.change))?.change;
            // A move that goes the way of the last one, which gained, first tries twice as far.
            let further = TAU * ((2.0 * last_move - change) / TAU).round();
            let goes_on = last_move * change > 0.0 && further * change > 0.0;
            let changes = goes_on.then_some(change + further).into_iter().chain([change]);
            changes.filter(|&change| is_new(change)).find_map(|change| {
                let moved = ending::lengthened(context, best, change).ok()?;
                Some((change, moved.flown_at(context, Accuracy::Fair).ok()?))
            })
        })?;
        self.tried.push(longitude + change);
        Some(moved)
    }
}
