//! From full thrust to a smooth throttle, and from that to an engine that is on or off.

use nalgebra::DVector;

use super::iterate::Iterate;
use super::mesh::{Accuracy, Date};
use super::section::{Cut, MASS, TIME};
use super::system::{Context, System};
use crate::dynamics::Throttle;
use crate::optimize::{Arc, Bounds, Chain, Path, Start};
use crate::parallel;
use crate::solve::tuning::refinement::{EXACT_PENALTY, FIRST_PENALTY};
use crate::solve::tuning::throttle::*;
use crate::transfer::{Goal, Unknown};

impl Iterate {
    /// A least-time iterate, set to burn least in a flight time within these bounds. Propellant is
    /// cheap at first, so the path hardly moves.
    pub fn relaxed(&self, context: Context, allowed: Bounds) -> Option<Self> {
        FIRST_WORTHS.into_iter().find_map(|worth| self.priced(context, allowed, worth))
    }

    fn priced(&self, context: Context, allowed: Bounds, worth: f64) -> Option<Self> {
        let (mut mesh, old) = (self.mesh.clone(), self.system(context));
        (mesh.goal, mesh.accuracy) = (Goal::Propellant(allowed), Accuracy::Rough);
        (mesh.throttle, mesh.width) = (Throttle::Smoothed(LEAST_WIDTH), LEAST_WIDTH);
        mesh.dates = Date::needed(&context.transfer.problem, mesh.goal);
        mesh.guess[Unknown::Duration] = allowed.1;
        if context.transfer.rendezvous.is_none() {
            // Coasts add nothing to averaging's error in an orbit.
            mesh.drift *= self.flight_time(context) / allowed.1;
        }
        let mut iterate = Self { mesh, path: Path::new(FIRST_PENALTY) };
        let mass_unit = iterate.system(context).mass_unit;
        iterate.mesh.sections.iter_mut().for_each(|section| section.mass_unit = mass_unit);

        // The far end's date comes last wherever it stands, and takes the place of any that there was.
        let (far, had_one) = (iterate.mesh.place(Date::Far)?, self.mesh.place(Date::Far).is_some());
        let dated = |values: &DVector<f64>, place: usize, value: f64| {
            let values = if had_one { values.clone().remove_row(place) } else { values.clone() };
            values.insert_row(place, value)
        };
        let date = (old.anchor_time(&self.path.starts[0]) + allowed.1) / self.mesh.duration;
        let relax = |(segment, Start { state, control }): (usize, &Start)| {
            let (mut state, mass) = match segment {
                0 => {
                    let mass = old.free.iter().position(|&(free, _)| free == Unknown::Mass);
                    (dated(state, state.len() - usize::from(had_one), 0.0), mass)
                }
                _ => (dated(state, far, date), Some(MASS)),
            };
            mass.into_iter().for_each(|mass| state[mass] /= mass_unit);
            let mut control = dated(control, far, 1.0 - worth);
            control.rows_mut(0, MASS).scale_mut(worth);
            control[MASS] = -old.sign();
            Start { state, control }
        };
        iterate.path.starts = self.path.starts.iter().enumerate().map(relax).collect();
        iterate.path.multipliers = self.path.multipliers.clone();
        let multipliers = &mut iterate.path.multipliers[self.mesh.last()];
        *multipliers = dated(multipliers, multipliers.len() - usize::from(had_one), 0.1);
        multipliers[0] = 0.0;
        let mut iterate = iterate.joined(context)?;
        iterate.fix_far_epoch(context);
        // A smooth throttle is never quite full, which little time to spare cannot make up for.
        let spare = allowed.1 / self.flight_time(context) - 1.0;
        iterate.smoothed(context, (10.0 * spare).clamp(AVERAGED_WIDTH, FIRST_WIDTH))
    }

    /// Smooth again, if it is switched, and without the multipliers that being stuck has driven up.
    pub fn resmoothed(&self, context: Context, width: f64) -> Option<Self> {
        let mut iterate = (self.mesh.throttle == Throttle::Switched).then(|| self.clone())?;
        (iterate.path.penalty, iterate.mesh.accuracy) = (4.0 * EXACT_PENALTY, Accuracy::Fair);
        iterate.estimate_multipliers(context);
        iterate.smoothed(context, width)
    }

    /// With a smoother throttle, as near this width as it can be carried.
    pub(super) fn smoothed(&self, context: Context, width: f64) -> Option<Self> {
        [width, 0.5 * width, 0.25 * width].into_iter().find_map(|width| {
            let mut iterate = self.clone();
            (iterate.mesh.throttle, iterate.mesh.width) = (Throttle::Smoothed(width), width);
            self.carried(context, iterate)
        })
    }

    /// With the price of propellant moved away from the edge in each segment that never switches.
    pub fn with_margins(mut self, context: Context) -> Option<Self> {
        for segment in (0..=self.mesh.last()).filter(|_| self.mesh.throttle == Throttle::Switched) {
            let log = self.log(context, segment..segment + 1)?;
            let running = log.last()?.running;
            if log.iter().skip(1).all(|at| at.running == running) {
                self.path.starts[segment].control[MASS] *=
                    1.0 + MARGIN * if running { -1.0 } else { 1.0 };
            }
        }
        Some(self)
    }

    /// With the sharpest throttle that moves its segments little, but none sharper than `least`.
    pub fn sharpened(&self, context: Context, least: f64) -> Option<Self> {
        let Throttle::Smoothed(width) = self.mesh.throttle else { return None };
        let under = |factor: f64| {
            let (mut iterate, width) = (self.clone(), (factor * width).max(least));
            (iterate.mesh.throttle, iterate.mesh.width) = match width {
                0.0 => (Throttle::Switched, self.mesh.width),
                _ => (Throttle::Smoothed(width), width),
            };
            iterate.path.penalty = iterate.path.penalty.min(4.0 * EXACT_PENALTY);
            iterate
        };
        let moves_little = |iterate: &Self| {
            let moved = |(new, old): (&Arc, &Arc)| {
                let moved = &new.end - &old.end;
                moved.rows(0, TIME).norm() + BURN_WEIGHT * moved[MASS].abs()
            };
            iterate.path.arcs.iter().zip(&self.path.arcs).map(moved).sum::<f64>() < MOST_SHIFT
        };
        let flown = |factor| under(factor).flown(context);
        let bold = [0.0, 0.03, 0.1].into_iter().filter_map(flown).filter(moves_little);
        let pulsed = [0.0].into_iter().filter(|_| least == 0.0 && width < LEAST_WIDTH);
        let pulsed = pulsed.filter_map(flown).map(|iterate| iterate.pulsed(self));
        let timid = [0.3, 0.6, 0.85].into_iter().map(under);
        bold.chain(pulsed)
            .chain(timid)
            .find_map(|iterate| self.carried(context, iterate.working_as(context, self)))
    }

    /// Its path, under another iterate's throttle and from that one's starts.
    fn carried(&self, context: Context, other: Self) -> Option<Self> {
        let (mesh, starts, penalty) = (other.mesh, other.path.starts, other.path.penalty);
        let mut path =
            self.path.carried(&self.system(context), &System::new(context, &mesh), starts)?;
        path.penalty = penalty;
        path.restart();
        Some(Self { mesh, path })
    }

    /// On a round spiral any pattern of burns costs about the same, so the switching function is
    /// level, and a smooth throttle rests part way. Such segments are set to burn on one side of the
    /// orbit, each opposite to the last, as a chain of Hohmann transfers does.
    fn pulsed(mut self, smooth: &Self) -> Self {
        let (mut side, count) = (1.0, self.path.starts.len());
        for segment in (0..count).filter(|&segment| self.mesh.starts_on_a_spiral(segment)) {
            let burnt = self.path.arcs[segment].end[MASS] - smooth.path.arcs[segment].end[MASS];
            if burnt.abs() * count as f64 > SAME_WORK * 2.5 {
                let control = &mut self.path.starts[segment].control;
                control[1] += side * 0.5 * PULSE * control[0];
                side = -side;
            }
        }
        self
    }

    /// With the price of propellant in each segment moved until it does as much for the orbit as it
    /// did under a smoother throttle.
    fn working_as(mut self, context: Context, smooth: &Self) -> Self {
        let (system, reach) = (System::new(context, &self.mesh), smooth.mesh.width + PULSE);
        let reprice = |(segment, start): (usize, &mut Start)| {
            let (old, price) = (&smooth.path.arcs[segment], start.control[MASS]);
            let slow = if self.mesh.sections[segment].cut == Cut::Longitude { TIME } else { MASS };
            let mut shortfall = |change: f64| {
                start.control[MASS] = price * (1.0 + change);
                let moved = system.fly(segment, start)?.end - &old.end;
                Some(moved.rows(0, slow).dot(&old.last_costate.rows(0, slow)))
            };
            let (mut change, mut stride) = (0.0, 0.5 * reach);
            for _ in 0..12 {
                match shortfall(change) {
                    Some(short) if short.abs() * smooth.path.starts.len() as f64 <= SAME_WORK => {
                        return;
                    }
                    Some(short) => change -= stride.copysign(short),
                    // It has spiralled into the ground, or out of bounds.
                    None => change += stride,
                }
                stride *= 0.5;
            }
            start.control[MASS] = price;
        };
        parallel::map(self.path.starts.iter_mut().enumerate(), reprice);
        self
    }
}
