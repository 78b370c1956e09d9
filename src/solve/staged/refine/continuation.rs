//! Meeting the end conditions with most of the spiral averaged, and then with less of it.

use std::f64::consts::TAU;

use super::{Outcome, Patience, ROUGH, Refiner, SOLVED};
use crate::dynamics::Centre;
use crate::optimize::Minimum;
use crate::propagate::Stop;
use crate::solve::course::Start;
use crate::solve::guess::{Chart, Unknown};
use crate::solve::staged::route::Route;
use crate::solve::staged::scout::Scout;
use crate::solve::staged::shooting::{Flown, Form, Halt, Settings, Shot};

impl Refiner<'_> {
    /// Meets the end conditions from the search's guess, with the spiral averaged.
    pub(super) fn take_up(&mut self, found: Shot, route: Route) -> Outcome {
        let start =
            self.course.start(&found.guess, found.chart).ok_or("the anchor cannot be read")?;
        let mut shot = found;
        self.steady_chart(&mut shot, &start);
        let stop = match route {
            Route::Descent { depth, .. } => Stop::Depth(depth),
            Route::Spiral => Stop::Time(0.0),
            Route::Direct => Stop::Time(shot.guess[Unknown::Duration]),
        };
        let launch = start.launch(stop, self.course.longest);
        let ending = self.system(shot, ROUGH).unbroken(1.0).fly(&launch);
        let scouted = Scout::new(self.course, route, f64::INFINITY, self.cancel).parted(
            &found.guess,
            &launch,
            &ending,
        );
        let ending = scouted.as_ref().map_or(ending, |trail| trail.ending);
        if let Some(failure) = ending.failure {
            return Err(failure.reason().into());
        }
        (shot.origin, shot.guess[Unknown::FinalLongitude]) = (ending.origin, ending.phase.x.q);
        let first = match (route, scouted) {
            (Route::Direct, _) => {
                let exact = Settings { form: Form::Exact, ..ROUGH };
                return self.solve(shot, exact, Patience::Dogged, 1e-5);
            }
            (Route::Spiral, _) => self.solve(shot, ROUGH, Patience::Dogged, SOLVED)?,
            (_, Some(trail)) => {
                self.after_descent(shot, self.system(shot, ROUGH).descend(trail))?
            }
            (_, None) => self.hybrid(shot)?,
        };
        // A pass under the ground will not rise as more is flown exactly.
        let first = self.check(first)?;
        Ok(self.deepen(&first.point.detail).unwrap_or(first))
    }

    /// Solves a hybrid by Newton's method if that is quick, and else by going downhill.
    fn hybrid(&mut self, shot: Shot) -> Outcome {
        let shot = match self.solve(shot, ROUGH, Patience::Brief, SOLVED) {
            Ok(minimum) if minimum.norm < 10.0 * SOLVED => return Ok(minimum),
            Ok(minimum) => minimum.point.detail.shot,
            Err(_) => shot,
        };
        self.after_descent(shot, self.descend(shot, ROUGH))
    }

    fn after_descent(&mut self, from: Shot, descent: Result<Shot, Halt>) -> Outcome {
        match descent {
            Ok(shot) => self.solve(shot, ROUGH, Patience::Steady, SOLVED),
            Err(Halt::Unsuited) => self.solve(from, ROUGH, Patience::Dogged, SOLVED),
            Err(Halt::Failed(reason)) => Err(reason.into()),
        }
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

    /// Flies more of the spiral exactly, by whole revolutions. `None` if there is no room for that.
    pub(super) fn deepen(&mut self, from: &Flown) -> Option<Minimum<Flown>> {
        let (shot, sign) = (from.shot, self.course.forces.sign);
        let left = (from.end.x.q - shot.guess[Unknown::FinalLongitude]).abs() / TAU;
        let mut more = (2.0 * shot.revolutions()).max(4.0).min(0.6 * left).floor();
        for _ in 0..2 {
            if more < 1.0 {
                break;
            }
            let mut deeper = shot;
            deeper.guess[Unknown::FinalLongitude] += sign * TAU * more;
            if let Ok(minimum) = self.hybrid(deeper) {
                return Some(minimum);
            }
            more = (more / 3.0).floor();
        }
        None
    }
}
