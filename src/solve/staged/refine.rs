//! From the search's rough optimum to an exact extremal.

use std::f64::consts::TAU;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use super::estimate;
use super::family::Family;
use super::route::Route;

use super::shooting::{Flown, Form, Settings, Shooting, Shot};
use crate::astro::units::{LENGTH_KM, TIME_S};
use crate::dynamics::{Centre, Phase, Shadow};
use crate::optimize::{Linear, Minimum, correct, marquardt, minimise, shift};
use crate::propagate::{Failure, Propagator, Stop};
use crate::solve::course::Course;
use crate::solve::guess::{Chart, Unknown};
use crate::solve::{RefinementReport, Stage};

/// The norm of the conditions that a converged extremal must reach.
const CONVERGED: f64 = 1e-7;
/// A swollen Sun's edge is easier to converge on. This much of it is taken back in steps.
const SOFTNESS: f64 = 0.1;
const ROUGH: Settings =
    Settings { form: Form::Hybrid, tolerance: 1e-7, softness: SOFTNESS, inclination: None };
/// Up to this many revolutions, it can pay to end one sooner or later.
const FEW_REVOLUTIONS: f64 = 60.0;

/// What stopped a family, and the nearest that it came.
struct Setback {
    reason: String,
    reached: Option<(Shot, f64)>,
}

impl From<&str> for Setback {
    fn from(reason: &str) -> Self {
        Self { reason: reason.into(), reached: None }
    }
}

/// Takes one family through one stage.
pub(super) struct Refiner<'a> {
    course: &'a Course,
    cancel: &'a AtomicBool,
    family: u32,
    stage: Stage,
    /// No flight uses a looser tolerance.
    loosest: f64,
    flights: AtomicU64,
    reports: Vec<RefinementReport>,
}

/// A family after a stage, the steps that it took, and the flights that they cost.
pub(super) type Refined = (Family, Vec<RefinementReport>, u64);

impl<'a> Refiner<'a> {
    pub fn run(
        course: &'a Course,
        family: &Family,
        stage: Stage,
        cancel: &'a AtomicBool,
    ) -> Refined {
        let (flights, reports) = (AtomicU64::new(0), Vec::new());
        let mut refiner = Self {
            course,
            cancel,
            family: family.number,
            stage,
            loosest: ROUGH.tolerance,
            flights,
            reports,
        };
        let outcome = match stage {
            Stage::Continuation => refiner.take_up(family.shot, family.route),
            _ => refiner.finish(family.shot, family.route),
        };
        let (reached, fault) = match outcome.and_then(|minimum| refiner.check(minimum)) {
            Ok(minimum) => (Some((minimum.point.detail.shot, minimum.norm)), None),
            Err(Setback { reason, reached }) => (reached, Some(reason)),
        };
        let (shot, residual_norm) =
            reached.map_or((family.shot, None), |(shot, norm)| (shot, Some(norm)));
        let family = Family { shot, stage, fault, residual_norm, ..family.clone() };
        (family, refiner.reports, refiner.flights.into_inner())
    }

    fn check(&self, minimum: Minimum<Flown>) -> Result<Minimum<Flown>, Setback> {
        let Flown { shot, lowest, multiplier, .. } = minimum.point.detail;
        // Until the finish, a low pass is known only roughly.
        let slack_km = if self.stage == Stage::Finish { 1e-3 } else { 30.0 };
        let reason = if lowest * LENGTH_KM < self.course.problem.model.min_altitude_km - slack_km {
            Failure::Impact.reason()
        } else if self.stage == Stage::Finish && minimum.norm > CONVERGED {
            "the necessary conditions could not all be met"
        } else if self.stage == Stage::Finish && multiplier <= 0.0 {
            "the extremal found is not one of least time"
        } else {
            return Ok(minimum);
        };
        Err(Setback { reason: reason.into(), reached: Some((shot, minimum.norm)) })
    }

    /// Meets the end conditions from the search's guess, with the spiral averaged.
    fn take_up(&mut self, mut shot: Shot, route: Route) -> Result<Minimum<Flown>, Setback> {
        let start =
            self.course.start(&shot.guess, shot.chart).ok_or("the anchor cannot be read")?;
        let x = start.phase.x;
        if self.course.problem.window.length_s() > 0.0
            && shot.chart == Chart::Primer
            && (0.3..0.995).contains(&x.eccentricity())
        {
            let mu = Centre::mu_of(&self.course.problem.model, start.centre);
            let steering = Chart::Kepler
                .steering(&start.phase, mu, &self.course.forces)
                .ok_or("the anchor's elements are singular")?;
            shot.guess.set_steering(steering.normalize());
            shot.guess[Unknown::MassCostate] /= steering.norm();
            shot.chart = Chart::Kepler;
        }
        let stop = match route {
            Route::Descent { depth, .. } => Stop::Depth(depth),
            Route::Spiral => Stop::Time(0.0),
            Route::Direct => Stop::Time(shot.guess[Unknown::Duration]),
        };
        let mut propagator = self.course.propagator(self.course.exact().regime, self.cancel);
        propagator = Propagator {
            tolerance: ROUGH.tolerance,
            floor: f64::NEG_INFINITY,
            max_steps: 100_000,
            ..propagator
        };
        if self.course.has_shadow() {
            propagator.forces.shadow = Shadow::Conical { softness: SOFTNESS };
        }
        let ending = propagator
            .fly(&start.launch(stop, self.course.problem.longest_flight_s() / TIME_S), None);
        if let Some(failure) = ending.failure {
            return Err(failure.reason().into());
        }
        (shot.origin, shot.guess[Unknown::FinalLongitude]) = (ending.origin, ending.phase.x.q);
        if route == Route::Direct {
            return self.solve(shot, Settings { form: Form::Exact, ..ROUGH }, 80, 1e-5);
        }
        let settings = Settings { inclination: route.inclination(), ..ROUGH };
        let mut first = self.solve(shot, settings, 15, 1e-4);
        if first.is_err() {
            first = match route {
                Route::Spiral => self.solve(shot, settings, 80, 1e-4),
                _ => self.bridge(shot, &ending.phase, route),
            };
        }
        // A near miss is often a fold that the averaging made, and a later handover has none.
        for _ in 0..3 {
            let Err(Setback { reached: Some((mut near, ..0.3)), .. }) = first else { break };
            let more = (0.6 * near.revolutions()).max(2.0).round() + 0.3;
            near.guess[Unknown::FinalLongitude] += self.course.forces.sign * TAU * more;
            first = self.solve(near, settings, 60, 1e-4);
        }
        let mut first = first?;
        if let Some(inclination) = route.inclination() {
            first = self.turn(first.point.detail.shot, inclination)?;
        }
        Ok(self.deepen(&first.point.detail).unwrap_or(first))
    }

    /// Carries a solution for one inclination to the far orbit's own.
    fn turn(&mut self, mut shot: Shot, mut inclination: f64) -> Result<Minimum<Flown>, Setback> {
        let (goal, mut stride) = (self.course.target.inclination, 0.15);
        for _ in 0..40 {
            let arrives = (goal - inclination).abs() <= stride;
            let next = inclination + stride.copysign(goal - inclination);
            let settings = Settings { inclination: (!arrives).then_some(next), ..ROUGH };
            match self.solve(shot, settings, 12, if arrives { 1e-4 } else { 5e-3 }) {
                Ok(minimum) if arrives => return Ok(minimum),
                Ok(minimum) => {
                    (shot, inclination, stride) =
                        (minimum.point.detail.shot, next, 0.3_f64.min(1.3 * stride))
                }
                Err(_) if stride < 0.01 => break,
                Err(_) => stride = 0.4 * stride.min((goal - inclination).abs()),
            }
        }
        Err("the orbit could not be turned to the far one's inclination".into())
    }

    /// For a guess whose costates would lead the spiral astray: lets the spiral start with costates
    /// of its own, those of the search's estimate, and closes the gap.
    fn bridge(
        &mut self,
        mut shot: Shot,
        handover: &Phase,
        route: Route,
    ) -> Result<Minimum<Flown>, Setback> {
        let slopes = estimate::slopes(&handover.x, &route.target(self.course));
        let settings = Settings { inclination: route.inclination(), ..ROUGH };
        shot.guess.set_spiral(&Phase { costate: slopes, ..*handover });
        let mut bridged = Err("the estimate leaves no spiral to fly".into());
        // A spiral that is too long can run into the ground before Newton's method sees it.
        for share in [0.97, 0.8, 0.5] {
            let (mut shot, spiral) = (shot, shot.guess[Unknown::Duration] - handover.time);
            shot.guess[Unknown::Duration] = handover.time + share * spiral;
            bridged = self.solve(shot, Settings { form: Form::Split, ..settings }, 70, 1e-4);
            if !matches!(bridged, Err(Setback { reached: None, .. })) {
                break;
            }
        }
        self.solve(bridged?.point.detail.shot, settings, 6, 1e-4)
    }

    /// Flies more of the spiral exactly, by whole revolutions. `None` if there is no room for that.
    fn deepen(&mut self, from: &Flown) -> Option<Minimum<Flown>> {
        let (shot, sign) = (from.shot, self.course.forces.sign);
        let handover = shot.guess[Unknown::FinalLongitude];
        let (done, left) =
            ((handover - shot.origin).abs() / TAU, (from.end.x.q - handover).abs() / TAU);
        let mut more = (2.0 * done).max(4.0).min(0.6 * left).floor();
        for _ in 0..3 {
            if more < 1.0 {
                break;
            }
            let mut deeper = shot;
            deeper.guess[Unknown::FinalLongitude] += sign * TAU * more;
            if let Ok(minimum) = self.solve(deeper, ROUGH, 35, 1e-4) {
                return Some(minimum);
            }
            more = (more / 3.0).floor();
        }
        None
    }

    fn finish(&mut self, shot: Shot, route: Route) -> Result<Minimum<Flown>, Setback> {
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
            match self.solve(best.point.detail.shot, Settings { softness: next, ..exact }, 12, 1e-5)
            {
                Ok(sharper) => (best, softness) = (sharper, next),
                Err(setback) if cut > 0.7 || softness < 2e-3 => return Err(setback),
                Err(_) => cut = cut.midpoint(1.0) - 0.1,
            }
        }
        self.solve(
            best.point.detail.shot,
            Settings { tolerance: 1e-4 * self.loosest, softness, ..exact },
            10,
            1e-9,
        )
    }

    /// Goes from a hybrid to exact flight, by way of deeper hybrids if need be.
    fn land(&mut self, shot: Shot) -> Result<Minimum<Flown>, Setback> {
        let mut hybrid = self.solve(shot, ROUGH, 10, 1e-4)?.point.detail;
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
            self.loosest = if landed.is_err() { 1e-9 } else { self.loosest };
            if landed.is_ok() || attempts > 3 {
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
            let other = self
                .solve(dip.detail.shot, settings, 5, 1e-6)
                .and_then(|other| self.low_enough(other));
            other.ok().filter(|other| other.point.objective < best.point.objective).unwrap_or(best)
        })
    }

    fn low_enough(&self, minimum: Minimum<Flown>) -> Result<Minimum<Flown>, Setback> {
        let sound = minimum.norm < 1e-4
            && minimum.point.detail.lowest * LENGTH_KM >= self.course.problem.model.min_altitude_km;
        if sound { Ok(minimum) } else { Err("".into()) }
    }

    fn system(&self, shot: Shot, settings: Settings) -> Shooting<'_> {
        let settings = Settings { tolerance: settings.tolerance.min(self.loosest), ..settings };
        Shooting::new(self.course, shot, settings, &self.flights, self.cancel)
    }

    /// Meets the end conditions within `budget` Newton steps, then minimises over what is free.
    fn solve(
        &mut self,
        shot: Shot,
        settings: Settings,
        budget: u32,
        tolerance: f64,
    ) -> Result<Minimum<Flown>, Setback> {
        let before = self.flights.load(Ordering::Relaxed);

        let system = self.system(shot, settings);
        let start = system.point(&shot.guess);
        let mut outcome = correct(&system, &start, None, 1e-5, budget.min(15));
        if budget > 15 && matches!(outcome, Err(Some(_))) {
            outcome = marquardt(&system, &start, 1e-5, budget - 15);
        }

        let outcome = outcome.map(|point| minimise(&system, point, tolerance, 40));
        let reached = match &outcome {
            Ok(Minimum { point, norm }) => Some((point.detail.shot, *norm)),
            Err(last) => last.as_ref().map(|point| (point.detail.shot, point.conditions.norm())),
        };
        let (last, residual_norm) = reached.unwrap_or((shot, 1.0));
        let flights = self.flights.load(Ordering::Relaxed) - before;
        self.reports.push(RefinementReport {
            family: self.family,
            stage: self.stage,
            revolutions: last.revolutions(),
            iterations: (flights / (start.len() as u64 + 1)) as u32,
            flight_time_s: last.guess[Unknown::Duration] * TIME_S,
            residual_norm,
            converged: outcome.is_ok(),
        });
        let reason = "Newton's method did not reach the far orbit".into();
        outcome.map_err(|_| Setback { reason, reached })
    }
}
