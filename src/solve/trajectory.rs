//! A solution's path, to be sampled at will.

use super::course::{Course, Start};
use super::{Decision, Sample, SolveError};
use crate::astro::units::TIME_S;
use crate::astro::{Body, Epoch, Window};
use crate::dynamics::Phase;
use crate::mission::Problem;
use crate::propagate::{Launch, Propagator, Stop, Trail, Waypoint};

/// A step this long gives 26 to a revolution.
const SAMPLE_STEP: f64 = 0.24;
/// Samples are added where the thrust turns more than this between two.
const THRUST_TURN_DEG: f64 = 20.0;
/// Epochs are kept to a tenth of a microsecond, so a flight's ends are this uncertain.
const EPOCH_SLACK_S: f64 = 1e-6;

/// A passage through shadow, from first to last contact.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Eclipse {
    pub body: Body,
    pub span: Window,
}

/// A flown transfer.
#[derive(Debug)]
pub struct Trajectory {
    pub(super) course: Course,
    pub(super) start: Start,
    /// From the anchor on. There are at least two.
    pub(super) waypoints: Vec<Waypoint>,
    eclipses: Vec<Eclipse>,
}

impl Trajectory {
    pub(crate) fn fly(problem: &Problem, decision: &Decision) -> Result<Self, SolveError> {
        Self::fly_within(problem, decision, u32::MAX)
    }

    /// Breaks off after this many steps.
    pub(super) fn fly_within(
        problem: &Problem,
        decision: &Decision,
        steps: u32,
    ) -> Result<Self, SolveError> {
        let broken = |time: f64, reason| SolveError::Flight {
            after_days: time * TIME_S / crate::astro::DAY_S,
            reason,
        };
        if !(decision.flight_time_s > 0.0 && decision.flight_time_s < 1e10) {
            return Err(broken(0.0, "the flight time is out of range"));
        }
        let far = decision.epoch + problem.direction.sign() * decision.flight_time_s;
        let course = Course::over(problem, ordered(decision.epoch, far))?;
        let start = course.start_of(decision);
        let launch = start.launch(Stop::Time(decision.flight_time_s / TIME_S), f64::INFINITY);
        let mut propagator =
            Propagator { max_step: SAMPLE_STEP, mark_eclipses: true, ..unchecked(&course) };
        propagator.max_steps = propagator.max_steps.min(steps);
        let Trail { log: mut waypoints, ending } = propagator.trail(&launch);
        if let Some(failure) = ending.failure {
            return Err(broken(ending.phase.time.max(0.0), failure.reason()));
        }
        if waypoints.len() < 2 {
            waypoints.insert(0, Waypoint { phase: start.phase, ..waypoints[0] });
        }
        let mut trajectory = Self { course, start, waypoints, eclipses: Vec::new() };
        trajectory.eclipses = trajectory.find_eclipses();
        Ok(trajectory)
    }

    /// Samples in forward time: at least 24 a revolution, closer where the path or the thrust turns
    /// quickly, and at every edge of a shadow. A change of centre gives two with one epoch.
    pub fn samples(&self) -> Vec<Sample> {
        let mut samples: Vec<Sample> = Vec::with_capacity(self.waypoints.len());
        for waypoint in self.landmarks() {
            let next = self.sample(waypoint.centre, &waypoint.phase);
            match samples.last() {
                Some(last) if last.centre != next.centre => {}
                Some(last) if (next.epoch - last.epoch).abs() < 1e-3 => drop(samples.pop()),
                Some(&last) => self.fill(&last, &next, 5, &mut samples),
                None => {}
            }
            samples.push(next);
        }
        if self.course.forces.sign < 0.0 {
            samples.reverse();
        }
        samples
    }

    /// The spacecraft at `epoch`, to the integrator's accuracy; `None` outside the flight.
    pub fn at(&self, epoch: Epoch) -> Option<Sample> {
        Body::BOTH.into_iter().find_map(|centre| self.at_about(centre, epoch))
    }

    /// As [`Self::at`], on the arc about `centre`, which settles the side of a change of centre.
    pub(crate) fn at_about(&self, centre: Body, epoch: Epoch) -> Option<Sample> {
        let arc = self.arc_waypoints().find(|arc| arc[0].centre == centre)?;
        let time = self.course.forces.sign * (epoch - self.start.epoch) / TIME_S;
        let inside = time.clamp(arc[0].phase.time, arc[arc.len() - 1].phase.time);
        if time.is_nan() || (time - inside).abs() * TIME_S > EPOCH_SLACK_S {
            return None;
        }
        let from = arc[arc.partition_point(|point| point.phase.time <= inside).saturating_sub(1)];
        let (stop, deadline) = (Stop::Time(time), f64::INFINITY);
        let launch = Launch { epoch: self.start.epoch, centre, phase: from.phase, stop, deadline };
        let ending = Propagator { far_body: centre, ..unchecked(&self.course) }.fly(&launch);
        Some(Sample { epoch, ..self.sample(centre, &ending.phase) })
    }

    /// The one or two arcs, in forward time.
    pub(crate) fn arcs(&self) -> Vec<(Body, Window)> {
        let span = |arc: &[Waypoint]| {
            ordered(self.epoch(arc[0].phase.time), self.epoch(arc[arc.len() - 1].phase.time))
        };
        let mut arcs: Vec<_> = self.arc_waypoints().map(|arc| (arc[0].centre, span(arc))).collect();
        if self.course.forces.sign < 0.0 {
            arcs.reverse();
        }
        arcs
    }

    /// In forward time.
    pub(crate) fn eclipses(&self) -> &[Eclipse] {
        &self.eclipses
    }

    pub(super) fn arc_waypoints(&self) -> impl Iterator<Item = &[Waypoint]> {
        let change = self.waypoints.partition_point(|point| point.centre == self.start.centre);
        <[_; 2]>::from(self.waypoints.split_at(change)).into_iter().filter(|arc| !arc.is_empty())
    }

    pub(super) fn far_end(&self) -> &Waypoint {
        &self.waypoints[self.waypoints.len() - 1]
    }

    pub(super) fn epoch(&self, time: f64) -> Epoch {
        self.start.epoch + self.course.forces.sign * time * TIME_S
    }

    pub(super) fn sample(&self, centre: Body, phase: &Phase) -> Sample {
        Sample::new(&self.course, self.start.epoch, centre, phase)
    }

    /// The waypoints, without the short steps by which the integrator closed in on an event.
    fn landmarks(&self) -> impl Iterator<Item = &Waypoint> {
        self.arc_waypoints().flat_map(|arc| {
            let nearer_an_edge = |here: &Waypoint, other: &Waypoint| {
                let mut pairs = here.clearances.into_iter().zip(other.clearances);
                pairs
                    .any(|(here, other)| (here < 0.0) != (other < 0.0) && here.abs() <= other.abs())
            };
            let kept = move |&(i, here): &(usize, &Waypoint)| {
                let (Some(before), Some(after)) = (arc.get(i.wrapping_sub(1)), arc.get(i + 1))
                else {
                    return true;
                };
                let crowded = after.phase.time - here.phase.time
                    < 0.05 * (here.phase.time - before.phase.time);
                !crowded || nearer_an_edge(here, before) || nearer_an_edge(here, after)
            };
            arc.iter().enumerate().filter(kept).map(|(_, waypoint)| waypoint)
        })
    }

    /// Adds samples between two while the thrust turns quickly there.
    fn fill(&self, from: &Sample, to: &Sample, depth: u32, samples: &mut Vec<Sample>) {
        let cosine: f64 =
            from.thrust_direction.iter().zip(to.thrust_direction).map(|(a, b)| a * b).sum();
        let gap_s = to.epoch - from.epoch;
        if depth > 0
            && cosine < THRUST_TURN_DEG.to_radians().cos()
            && gap_s.abs() > 1.0
            && let Some(middle) = self.at_about(from.centre, from.epoch + gap_s / 2.0)
        {
            self.fill(from, &middle, depth - 1, samples);
            samples.push(middle);
            self.fill(&middle, to, depth - 1, samples);
        }
    }

    fn find_eclipses(&self) -> Vec<Eclipse> {
        let mut eclipses = Vec::new();
        for body in Body::BOTH {
            let clearance =
                |point: &Waypoint| point.clearances[if point.centre == body { 0 } else { 2 }];
            let mut entered = (clearance(&self.waypoints[0]) < 0.0).then_some(0.0);
            let mut close = |from: f64, to: f64| {
                eclipses.push(Eclipse { body, span: ordered(self.epoch(from), self.epoch(to)) });
            };
            for [before, after] in self.waypoints.array_windows() {
                let (a, b) = (clearance(before), clearance(after));
                if (a < 0.0) != (b < 0.0) {
                    let time =
                        before.phase.time + (after.phase.time - before.phase.time) * a / (a - b);
                    match entered.take() {
                        Some(entry) => close(entry, time),
                        None => entered = Some(time),
                    }
                }
            }
            if let Some(entry) = entered {
                close(entry, self.far_end().phase.time);
            }
        }
        eclipses.sort_by(|a, b| a.span.start.et_s().total_cmp(&b.span.start.et_s()));
        eclipses
    }
}

/// An attempt is shown as it is, even if it goes too low.
fn unchecked(course: &Course) -> Propagator<'_> {
    Propagator { floor: f64::NEG_INFINITY, tolerance: 1e-12, ..course.exact() }
}

fn ordered(a: Epoch, b: Epoch) -> Window {
    if a <= b { Window { start: a, end: b } } else { Window { start: b, end: a } }
}
