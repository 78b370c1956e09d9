//! Meeting every necessary condition in exact flight.

use std::f64::consts::TAU;

use super::{Outcome, ROUGH, Refiner, SOFTNESS};
use crate::astro::units::LENGTH_KM;
use crate::optimize::{Linear, Minimum, shift};
use crate::solve::guess::Unknown;
use crate::solve::staged::route::Route;
use crate::solve::staged::shooting::{Flown, Form, Settings, Shot};

/// Up to this many revolutions, it can pay to end one sooner or later.
const FEW_REVOLUTIONS: f64 = 60.0;

impl Refiner<'_> {
    pub(super) fn finish(&mut self, shot: Shot, route: Route) -> Outcome {
        let exact = Settings { form: Form::Exact, ..ROUGH };

        let mut best = if route == Route::Direct {
            self.solve(shot, exact, 10, 1e-5)?
        } else {
            self.land(shot)?
        };
        if best.point.detail.shot.revolutions() < FEW_REVOLUTIONS {
            best = self.survey(best, exact);
        }
        let mut softness = if self.course.has_shadow() { SOFTNESS } else { 0.0 };
        let mut cut = 0.0;
        while softness > 0.0 {
            let next = if softness * cut < 1e-3 { 0.0 } else { softness * cut };
            match self.solve(best.point.detail.shot, Settings { softness: next, ..exact }, 15, 1e-5)
            {
                Ok(sharper) => (best, softness) = (sharper, next),
                Err(setback) if cut > 0.5 || softness < 2e-3 => return Err(setback),
                Err(_) => cut = cut.midpoint(1.0) - 0.1,
            }
        }
        let whole = Settings { softness, transits: true, ..exact };
        if self.course.has_shadow() {
            best = self.meet_transits(best.point.detail.shot, whole)?;
        }
        self.solve(
            best.point.detail.shot,
            Settings { tolerance: 1e-4 * self.loosest, ..whole },
            10,
            1e-9,
        )
    }

    /// Adds the Moon's shadow. If that fails, a revolution more or fewer meets it at another phase.
    fn meet_transits(&mut self, shot: Shot, whole: Settings) -> Outcome {
        let mut outcome = self.solve(shot, whole, 15, 1e-5);
        for turns in [1.0, -1.0] {
            if outcome.as_ref().is_ok_and(|minimum| minimum.norm < 1e-4) {
                break;
            }
            let mut other = shot;
            other.guess[Unknown::FinalLongitude] += turns * TAU;
            if let Ok(smooth) = self.solve(other, Settings { transits: false, ..whole }, 10, 1e-5) {
                outcome = self.solve(smooth.point.detail.shot, whole, 15, 1e-5);
            }
        }
        outcome
    }

    /// Goes from a hybrid to exact flight, by way of deeper hybrids if need be.
    fn land(&mut self, shot: Shot) -> Outcome {
        let mut hybrid = self.solve(shot, ROUGH, 10, 1e-4)?.point.detail;
        // The number of revolutions can hardly be steered, so the final longitude must be right to
        // within one. A blurred shadow gives that only when few are left to average.
        while self.course.has_shadow()
            && (hybrid.end.x.q - hybrid.shot.guess[Unknown::FinalLongitude]).abs() > 100.0 * TAU
            && let Some(deeper) = self.deepen(&hybrid)
        {
            hybrid = deeper.point.detail;
        }
        let mut attempts = 0;
        loop {
            let mut whole = hybrid.shot;
            whole.guess[Unknown::FinalLongitude] = hybrid.end.x.q;
            let landed = self.solve(
                whole,
                Settings { form: Form::Exact, ..ROUGH },
                if attempts == 0 { 14 } else { 35 },
                1e-6,
            );
            attempts += 1;
            // A primer that passes near zero on every turn leaves more error than most.
            if landed.is_err() && !self.course.has_shadow() {
                self.loosest = self.loosest.min(1e-9);
            }
            if landed.is_ok() || attempts > 4 {
                return landed;
            }
            match self.deepen(&hybrid) {
                Some(deeper) => hybrid = deeper.point.detail,
                None => return landed,
            }
        }
    }

    /// Follows the extremal as its final longitude moves each way, for a shorter minimum.
    fn survey(&mut self, best: Minimum<Flown>, settings: Settings) -> Minimum<Flown> {
        const STRIDE: f64 = 0.5;
        const PATIENCE: f64 = 1.2 * TAU;
        let system = self.system(best.point.detail.shot, settings);
        let Some(longitude) = system.outer(Unknown::FinalLongitude) else { return best };
        let mut dips: Vec<Linear<Flown>> = Vec::new();
        for way in [-1.0, 1.0] {
            let (mut here, mut shortest) = (best.point.clone(), best.point.objective);
            let (mut stride, mut fruitless, mut falling) = (STRIDE, 0.0, false);
            while fruitless < PATIENCE && stride > 0.1 * STRIDE && dips.len() < 100 {
                let Some(next) = shift(&system, &here, longitude, way * stride) else {
                    stride /= 2.0;
                    fruitless += stride;
                    continue;
                };
                if falling && next.objective > here.objective {
                    dips.push(here.clone());
                }
                falling = next.objective < here.objective;
                fruitless =
                    if next.objective < shortest * (1.0 - 1e-5) { 0.0 } else { fruitless + stride };
                (shortest, stride, here) =
                    (shortest.min(next.objective), STRIDE.min(2.0 * stride), next);
            }
            dips.extend(falling.then_some(here));
        }
        dips.sort_by(|a, b| a.objective.total_cmp(&b.objective));
        dips.truncate(3);
        dips.into_iter().fold(best, |best, dip| {
            let floor = self.course.problem.model.min_altitude_km / LENGTH_KM;
            let better = |other: &Minimum<Flown>| {
                other.norm < 1e-4
                    && other.point.detail.lowest >= floor
                    && other.point.objective < best.point.objective
            };
            self.solve(dip.detail.shot, settings, 5, 1e-6).ok().filter(better).unwrap_or(best)
        })
    }
}
