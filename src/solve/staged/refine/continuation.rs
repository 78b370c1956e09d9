//! Meeting the end conditions with most of the spiral averaged, and then with less of it.

use std::f64::consts::TAU;

use super::{Outcome, ROUGH, Refiner, SOFTNESS, Setback};
use crate::astro::units::TIME_S;
use crate::dynamics::{Centre, Phase, Shadow};
use crate::optimize::Minimum;
use crate::propagate::{Propagator, Stop};
use crate::solve::course::Start;
use crate::solve::guess::{Chart, Unknown};
use crate::solve::staged::estimate;
use crate::solve::staged::route::Route;
use crate::solve::staged::shooting::{Flown, Form, Settings, Shot};

impl Refiner<'_> {
    /// Meets the end conditions from the search's guess, with the spiral averaged.
    pub(super) fn take_up(&mut self, mut shot: Shot, route: Route) -> Outcome {
        let start =
            self.course.start(&shot.guess, shot.chart).ok_or("the anchor cannot be read")?;
        self.steady_chart(&mut shot, &start);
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
            first = self.solve(*near, settings, 60, 1e-4);
        }
        let mut first = first?;
        if let Some(inclination) = route.inclination() {
            first = self.turn(first.point.detail.shot, inclination)?;
        }
        Ok(self.deepen(&first.point.detail).unwrap_or(first))
    }

    /// Takes the chart in which the steering changes least as the epoch moves.
    fn steady_chart(&self, shot: &mut Shot, start: &Start) {
        let problem = &self.course.problem;
        let mu = Centre::mu_of(&problem.model, start.centre);
        if problem.window.length_s() > 0.0
            && shot.chart == Chart::Primer
            && (0.3..0.995).contains(&start.phase.x.eccentricity())
            && let Some(steering) = Chart::Kepler.steering(&start.phase, mu, &self.course.forces)
        {
            shot.guess.set_steering(steering.normalize());
            shot.guess[Unknown::MassCostate] /= steering.norm();
            shot.chart = Chart::Kepler;
        }
    }

    /// Carries a solution for one inclination to the far orbit's own.
    fn turn(&mut self, mut shot: Shot, mut inclination: f64) -> Outcome {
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
    fn bridge(&mut self, mut shot: Shot, handover: &Phase, route: Route) -> Outcome {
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
    pub(super) fn deepen(&mut self, from: &Flown) -> Option<Minimum<Flown>> {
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
}
