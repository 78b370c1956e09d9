//! Meeting every necessary condition in exact flight.

use std::f64::consts::TAU;
use std::sync::atomic::Ordering;

use super::{Outcome, Patience, ROUGH, Refiner, SOFTNESS, SOLVED, UNREACHED};
use crate::astro::units::LENGTH_KM;
use crate::optimize::{Linear, Minimum, System, polish, shift};
use crate::solve::guess::Unknown;
use crate::solve::staged::route::Route;
use crate::solve::staged::shooting::{CHAOTIC, Flown, Form, Halt, Settings, Shade, Shot};

/// Up to this many revolutions, it can pay to end one sooner or later.
const FEW_REVOLUTIONS: f64 = 60.0;
/// Past this sensitivity, the search for that would creep from one eclipse's edge to the next.
const HARD_TO_FOLLOW: f64 = 1e4;
/// Past this many, eclipse seasons begin and end too often for Newton's method to find its way.
const MANY_ECLIPSES: f64 = 250.0;
const EXACT: Settings = Settings { form: Form::Exact, shade: Shade::True, ..ROUGH };
const FINEST: Settings = Settings { tolerance: 1e-12, ..EXACT };

/// A hybrid's guess, flown exactly to where its spiral ends.
fn whole(hybrid: &Flown) -> Shot {
    let mut whole = hybrid.shot;
    whole.guess[Unknown::FinalLongitude] = hybrid.end.x.q;
    whole
}

impl Refiner<'_> {
    pub(super) fn finish(&mut self, shot: Shot, route: Route) -> Outcome {
        let mut best = match route {
            Route::Direct if self.course.has_shadow() => self.sharpen(shot)?,
            Route::Direct => self.solve(shot, EXACT, Patience::Steady, 1e-5)?,
            _ => self.land(shot)?,
        };
        let shot = best.point.detail.shot;
        let rough_going = self.course.has_shadow() && shot.sensitivity > HARD_TO_FOLLOW;
        if shot.revolutions() < FEW_REVOLUTIONS && !rough_going {
            best = self.survey(best, EXACT);
        }
        self.polish(&best.point)
    }

    fn polish(&mut self, near: &Linear<Flown>) -> Outcome {
        let (shot, before) = (near.detail.shot, self.flights.load(Ordering::Relaxed));
        let polished = polish(&self.system(shot, FINEST), near, 1e-9);
        self.report(shot, polished.ok_or(None), before)
    }

    /// Solves an exact flight under a swollen Sun, and shrinks that to its true size in steps.
    fn sharpen(&mut self, shot: Shot) -> Outcome {
        let soft = |softness| Settings { shade: Shade::Soft(softness), ..EXACT };
        let (mut softness, mut cut) = (SOFTNESS, 0.0);
        let mut shot = self.solve(shot, soft(softness), Patience::Dogged, 1e-5)?.point.detail.shot;
        loop {
            let next = if softness * cut < 1e-3 { EXACT } else { soft(softness * cut) };
            match self.solve(shot, next, Patience::Steady, 1e-5) {
                Ok(sharp) if next.shade == Shade::True => return Ok(sharp),
                Ok(sharper) => (shot, softness) = (sharper.point.detail.shot, softness * cut),
                Err(setback) if cut > 0.5 || softness < 2e-3 => return Err(setback),
                Err(_) => cut = cut.midpoint(1.0) - 0.1,
            }
        }
    }

    /// Goes from a hybrid to exact flight, by Newton's method or else by legs.
    fn land(&mut self, shot: Shot) -> Outcome {
        let hybrid = self.solve(shot, ROUGH, Patience::Steady, SOLVED)?.point.detail;
        if self.course.has_shadow() {
            return self.land_through_shadow(hybrid);
        }
        let landed = self.solve(whole(&hybrid), EXACT, Patience::Steady, 1e-6);
        if landed.as_ref().is_ok_and(|landed| landed.norm < 10.0 * SOLVED) {
            return landed;
        }
        let shot = self.descend(hybrid.shot, EXACT).unwrap_or(whole(&hybrid));
        // A primer that passes near zero on every turn leaves more error than most.
        self.solve(shot, Settings { tolerance: 1e-9, ..EXACT }, Patience::Dogged, 1e-6)
    }

    /// Eclipses leave ripples, in which a near miss says little. A deeper hybrid starts the legs
    /// closer to their answer.
    fn land_through_shadow(&mut self, hybrid: Flown) -> Outcome {
        let few_eclipses = whole(&hybrid).revolutions() < MANY_ECLIPSES;
        if few_eclipses {
            let landed = self.solve(whole(&hybrid), EXACT, Patience::Brief, 1e-6);
            if landed.as_ref().is_ok_and(|landed| landed.norm < 1e-5) {
                return landed;
            }
        }
        let mut landed = self.land_by_legs(&hybrid);
        if landed.as_ref().is_err_and(|setback| setback.reason != CHAOTIC)
            && let Some(deeper) = self.deepen(&hybrid)
        {
            landed = self.land_by_legs(&deeper.point.detail);
        }
        landed.or_else(
            |setback| if few_eclipses { self.sharpen(whole(&hybrid)) } else { Err(setback) },
        )
    }

    /// Through shadow, the legs themselves must come near enough to polish.
    fn land_by_legs(&mut self, hybrid: &Flown) -> Outcome {
        let shot = self.descend(hybrid.shot, EXACT).map_err(|halt| match halt {
            Halt::Unsuited => UNREACHED,
            Halt::Failed(reason) => reason,
        })?;
        let system = self.system(shot, FINEST);
        let point = system.linearise(&system.point(&shot.guess), None).ok_or(UNREACHED)?;
        let landed = Minimum::at(&system, point);
        if landed.norm < 5.0 * SOLVED { Ok(landed) } else { Err(UNREACHED.into()) }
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
            self.solve(dip.detail.shot, settings, Patience::Brief, 1e-6)
                .ok()
                .filter(better)
                .unwrap_or(best)
        })
    }
}
