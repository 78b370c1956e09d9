//! The final longitude, over which the flight time has a minimum in about every turn.

use std::f64::consts::{FRAC_PI_3, PI, TAU};

use nalgebra::DVector;

use super::iterate::Iterate;
use super::placement::sweep;
use super::section::Cut;
use super::system::Context;
use crate::optimize::Chain;
use crate::propagate::{Ends, Launch};
use crate::solve::tuning::refinement::EXACT_PENALTY;

impl Iterate {
    /// Ends an exact flight wherever along its last turns costs least, which no slope might lead to.
    pub fn end_best(&mut self, context: Context) {
        for _ in 0..20 {
            let Some(better) = self.ended_best(context, f64::NEG_INFINITY) else { break };
            *self = better;
            self.fit_last(context);
        }
    }

    /// The same, but well on from where it ends now, and with these multipliers. The number of
    /// turns can hardly be cut, so a flight that has too few drives its multipliers up in vain.
    pub fn end_later(&mut self, context: Context, multipliers: &DVector<f64>) {
        // Under a deadline they rise as time becomes dear, and more turns would not help.
        // A rendezvous that was searched whole has the turns that the search found best.
        let was_phased = self.mesh.lead.is_some() && !self.mesh.surrogate.is_capture();
        if !self.mesh.ends_on_a_longitude() || self.is_throttled() || was_phased {
            return;
        }
        let last = self.mesh.last();
        self.path.multipliers[last] = multipliers.clone();
        if self.mesh.lead.is_some() {
            self.meet_a_turn_later(context);
        } else if let Some(later) = self.ended_best(context, 0.6 * PI) {
            *self = later;
            self.fit_last(context);
        }
    }

    fn ended_best(&self, context: Context, least_angle: f64) -> Option<Self> {
        // In a rendezvous the phase sets the turns, and a miss of that would only draw the end on.
        self.mesh.lead.is_none().then_some(())?;
        let (system, last) = (self.system(context), self.mesh.last());
        let (with, mut start) = (system.flying(last), self.path.starts[last].clone());
        start.control[self.mesh.length()] += 2.0 * TAU * system.wavelength();
        let launch =
            system.leave(last, &start, &with).filter(|_| self.mesh.ends_on_a_longitude())?;
        let log = with.trail(&launch).log;
        let [_, slopes] = system.slopes();
        let cost = |end: &DVector<f64>| slopes.dot(end) + self.path.charge(&system, last, end);
        let ends = log.iter().skip(1).map(|at| {
            let [end, _] = system.land(
                (last, &start),
                &Launch { centre: at.centre, point: at.point, ..launch },
                Ends::default(),
                &with,
            );
            (cost(&end), end[self.mesh.length()] - self.path.end()[self.mesh.length()])
        });
        let ends = ends.filter(|&(_, change)| change > least_angle * system.wavelength());
        let (least, change) = ends.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let gains = least < cost(self.path.end()) - system.noise()
            && change.abs() > 0.3 * system.wavelength();
        let worthwhile = gains || least_angle > 0.0;
        let path = worthwhile.then(|| self.path.lengthened(&system, change))??;
        Some(Self { path, mesh: self.mesh.clone() })
    }

    /// Splits an exact last segment that has grown long, or merges one that has shrunk.
    pub fn fit_last(&mut self, context: Context) {
        let fitted = || {
            let (last, mut iterate) = (self.mesh.last(), self.clone());
            let log =
                self.log(context, last..last + 1).filter(|_| self.mesh.ends_on_a_longitude())?;
            let (first, end) = (log.first()?, log.last()?);
            let swept = (end.point.x.L - first.point.x.L).abs();
            let usual = sweep(
                end,
                self.system(context).epoch,
                &context.transfer.exact(),
                self.mesh.duration,
            );
            let may_merge = |before: usize| {
                let begins = before.checked_sub(1).map(|i| self.mesh.sections[i].centre);
                self.mesh.sections[before].cut == Cut::Longitude
                    && self.path.multipliers[before][0] == 0.0
                    && !self.rides_floor(before)
                    || swept < 1.0 && begins.is_none_or(|centre| centre == end.centre)
            };
            if swept > 2.5 * usual {
                iterate.split(context, last, Cut::Longitude, &log[log.len() / 2]);
            } else if swept < (0.4 * usual).min(4.0 * TAU)
                && last.checked_sub(1).is_some_and(may_merge)
            {
                iterate.merge(last - 1);
            } else {
                return None;
            }
            iterate.flown(context)
        };
        if let Some(fitted) = fitted() {
            *self = fitted;
        }
    }

    /// The changes of the final longitude that lead to other minima and may be worth a try, with
    /// the flight time that each promises. The best come first.
    pub fn other_longitudes(&self, context: Context) -> Vec<(f64, f64)> {
        const STRIDE: f64 = FRAC_PI_3;
        let system = self.system(context);
        let changes = (-7..=7).filter(|_| self.mesh.ends_on_a_longitude());
        let changes: Vec<_> = changes.map(|i| f64::from(i) * STRIDE).collect();
        let lengths: Vec<_> = changes.iter().map(|change| change * system.wavelength()).collect();
        let foreseen = self.path.foresee(&system, &lengths);
        let cost =
            |i: usize| foreseen.get(i).copied().flatten().map_or(f64::INFINITY, |(cost, _)| cost);
        // Over few turns the model is crude, but a try is cheap.
        let caution = (1.0 - 30.0 * system.wavelength()).max(-0.3);
        let dip = |(i, &change): (usize, &f64)| {
            let (least, doubt) = (*foreseen.get(i)?)?;
            let lowest =
                least <= cost(i.wrapping_sub(1)).min(cost(i + 1)) && change.abs() > 0.4 * PI;
            lowest.then_some((change, (least + caution * doubt) * self.mesh.duration))
        };
        let mut dips: Vec<_> = changes.iter().enumerate().filter_map(dip).collect();
        dips.sort_by(|a, b| a.1.total_cmp(&b.1));
        dips
    }

    /// With the final longitude moved on by this angle.
    pub fn lengthened(&self, context: Context, angle: f64) -> Option<Self> {
        let system = self.system(context);
        let path = self.path.lengthened(&system, angle * system.wavelength())?;
        let mut iterate = Self { path, mesh: self.mesh.clone() };
        iterate.path.restart();
        iterate.path.penalty = iterate.path.penalty.min(10.0 * EXACT_PENALTY);
        iterate.fit_last(context);
        Some(iterate)
    }
}
