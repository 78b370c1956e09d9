//! The decisions of one lane: how far to step, and when its flight is over.

use std::f64::consts::TAU;

use super::eclipse::{Edge, Outlook};
use super::events::{Monitor, Monitors};
use super::rules::Rules;
use super::switch::{Advice, Switch};
use super::timetable::Timetable;
use super::{Ending, Failure, Launch, Regime, Sphere, Stop};
use crate::astro::units::LENGTH_KM;
use crate::astro::{Body, Epoch};
use crate::dynamics::{Lanes, PhasePoint};

const FIRST_STEP: f64 = 0.15;
/// An event that needs no precision is reached within this share of its distance or depth.
const ROUGHLY: f64 = 0.005;
const SMALLEST_STEP: f64 = 1e-10;
/// Past the Earth's Hill sphere.
const ESCAPE: f64 = 2e6 / LENGTH_KM;
const LEAST_MASS: f64 = 0.005;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Event {
    Stop,
    CentreChange,
    /// The edge of a forced coast.
    Limit,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Reach {
    Fixed(f64),
    /// To an event, which each lane measures for itself.
    Towards(Event),
    /// This share of the way to a shadow's edge, which the lane that planned it had so far off.
    Edge {
        edge: usize,
        share: f64,
        distance: f64,
    },
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Plan {
    Step {
        reach: Reach,
        bend: f64,
    },
    Arrive,
    ChangeCentre,
    /// Go over from Cartesian coordinates to elements.
    Settle,
    /// Switch the engine, at a switch that is all but here.
    Switch,
    /// Switch it just here.
    Amend,
    /// Cross the edge of a forced coast that is all but here.
    Cross,
    Fail(Failure),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct StepControl<'a> {
    pub job: usize,
    pub epoch: Epoch,
    pub centre: Body,
    /// The patch of the tables in this lane.
    pub patch: Option<usize>,
    /// Whole turns taken off the longitude, in radians.
    pub wound: f64,
    pub switch: Switch,
    pub timetable: Option<Timetable<'a>>,
    stop: Stop,
    deadline: f64,
    origin: f64,
    /// In Cartesian flight, the angle swept since the arc began and its last rate.
    sweep: Option<Monitor>,
    /// The steps that accuracy allows in the open and in a penumbra.
    allowed: [f64; 2],
    twilight: bool,
    last_step: f64,
    /// The last step, until its end has been observed.
    unobserved: f64,
    steps: u32,
    /// From the centre and from the other body, as last observed.
    distances: [Monitor; 2],
    lowest: f64,
    nearest: f64,
    deepest: f64,
}

impl<'a> StepControl<'a> {
    pub fn new(
        job: usize,
        launch: &Launch,
        regime: Regime,
        timetable: Option<Timetable<'a>>,
    ) -> Self {
        let mut control = Self {
            job,
            epoch: launch.epoch,
            centre: launch.centre,
            patch: None,
            wound: 0.0,
            switch: Switch::NEW,
            timetable,
            stop: launch.stop,
            deadline: launch.deadline,
            origin: 0.0,
            sweep: (regime == Regime::Cartesian).then_some(Monitor { value: 0.0, rate: 0.0 }),
            allowed: [FIRST_STEP; 2],
            twilight: false,
            last_step: 0.0,
            unobserved: 0.0,
            steps: 0,
            distances: [Monitor { value: 0.0, rate: 0.0 }; 2],
            lowest: f64::INFINITY,
            nearest: f64::INFINITY,
            deepest: f64::NEG_INFINITY,
        };
        control.begin_arc(launch.centre, launch.point.x.L);
        control
    }

    /// The share of the time for which the engine is on.
    pub fn running(&self) -> f64 {
        let allowed = self.timetable.as_ref().map_or(1.0, |timetable| timetable.stretch.duty_cycle);
        if self.switch.running { allowed } else { 0.0 }
    }

    pub fn begin_arc(&mut self, centre: Body, longitude: f64) {
        self.wound = match self.stop {
            Stop::Longitude { origin, .. } => ((origin - longitude) / TAU).round() * TAU,
            _ => 0.0,
        };
        self.origin = match (&mut self.sweep, self.stop) {
            (Some(_), Stop::Longitude { origin, .. }) => origin,
            _ => longitude + self.wound,
        };
        self.sweep = self.sweep.map(|_| Monitor { value: 0.0, rate: 0.0 });
        (self.centre, self.patch) = (centre, None);
        (self.allowed, self.last_step) = ([FIRST_STEP; 2], 0.0);
    }

    /// Ends Cartesian flight at this longitude. Its turns are counted by the angle swept, which,
    /// unlike the longitude itself, does not jump where the elements are singular.
    pub fn settle(&mut self, longitude: f64) {
        if let Some(sweep) = self.sweep.take() {
            self.wound = ((self.origin + sweep.value - longitude) / TAU).round() * TAU;
            self.origin = longitude + self.wound - sweep.value;
        }
    }

    /// Whether Cartesian flight has done its part.
    fn is_settled<L: Lanes>(&self, monitors: &Monitors<L>, lane: usize, rules: &Rules) -> bool {
        let Some(sweep) = self.sweep.filter(|_| self.centre == rules.far_body) else {
            return false;
        };
        let near_stop = match self.stop {
            Stop::Longitude { end, .. } => rules.sign * (end - self.origin - sweep.value) < 4.0,
            _ => false,
        };
        near_stop || monitors.depth.value.get(lane) > rules.settling_depth
    }

    /// Notes how low and how deep the flight has been.
    #[inline(always)]
    pub fn observe<L: Lanes>(&mut self, monitors: &Monitors<L>, lane: usize, rules: &Rules) {
        let step = std::mem::take(&mut self.unobserved);
        if let Some(sweep) = &mut self.sweep {
            let rate = monitors.longitude.rate.get(lane);
            *sweep = Monitor { value: sweep.value + step * rate.midpoint(sweep.rate), rate };
        }
        if let Some(margin) = &monitors.margin {
            self.switch.observe(margin.get(lane), step);
        }
        let distances = [monitors.radius.get(lane), monitors.range.get(lane)];
        for (i, body) in [self.centre, self.centre.other()].into_iter().enumerate() {
            let least = match rules.regime {
                Regime::Averaged => distances[i].value,
                _ => distances[i].least_since(self.distances[i], step),
            };
            self.lowest = self.lowest.min(least - rules.radii[body as usize]);
        }
        self.distances = distances;
        let range = distances[1].value;
        if self.centre == rules.far_body {
            self.deepest = self.deepest.max(monitors.depth.value.get(lane));
        } else {
            self.nearest = self.nearest.min(range);
        }
    }

    #[inline(always)]
    fn failure<L: Lanes>(
        &self,
        monitors: &Monitors<L>,
        mass: f64,
        lane: usize,
        rules: &Rules,
    ) -> Option<Failure> {
        if self.lowest < rules.floor {
            Some(Failure::Impact)
        } else if monitors.time.value.get(lane) > self.deadline {
            Some(Failure::OutOfTime)
        } else if monitors.radius.value.get(lane) > ESCAPE {
            Some(Failure::Escape)
        } else if mass < LEAST_MASS {
            Some(Failure::OutOfMass)
        } else if self.steps > rules.max_steps
            || self.allowed[usize::from(self.twilight)] < SMALLEST_STEP
        {
            Some(Failure::Stalled)
        } else {
            None
        }
    }

    /// A monitor that rises through zero at the event, if this arc can have it.
    #[inline(always)]
    fn monitor<L: Lanes>(
        &self,
        event: Event,
        monitors: &Monitors<L>,
        lane: usize,
        rules: &Rules,
    ) -> Option<Monitor> {
        let rising = |monitor: &Monitor<L>, target: f64, scale: f64| {
            let Monitor { value, rate } = monitor.get(lane);
            Some(Monitor { value: scale * (value - target), rate: scale * rate })
        };
        match (event, self.stop, self.centre == rules.far_body) {
            (Event::Stop, Stop::Time(time), _) => rising(&monitors.time, time, 1.0),
            (Event::Stop, Stop::Depth(depth), true) => rising(&monitors.depth, depth, 1.0 / depth),
            (Event::Stop, Stop::Climb(depth), _) => rising(&monitors.depth, depth, -1.0 / depth),
            (Event::Stop, Stop::Longitude { end, .. }, true) if self.sweep.is_none() => {
                rising(&monitors.longitude, end - self.wound, rules.sign)
            }
            (Event::Limit, ..) => {
                rising(&monitors.time, self.timetable.as_ref()?.next_edge()?, 1.0)
            }
            (Event::CentreChange, _, false) if rules.regime != Regime::Averaged => {
                match (rules.sphere, rules.centre_change) {
                    (Sphere::Entered, radius) => rising(&monitors.range, radius, -1.0 / radius),
                    (Sphere::Left, radius) => rising(&monitors.radius, radius, 1.0 / radius),
                }
            }
            _ => None,
        }
    }

    #[inline(always)]
    pub fn plan<L: Lanes>(
        &mut self,
        monitors: &Monitors<L>,
        mass: f64,
        lane: usize,
        rules: &Rules,
    ) -> Plan {
        if let Some(failure) = self.failure(monitors, mass, lane, rules) {
            return Plan::Fail(failure);
        }
        if rules.may_settle && self.is_settled(monitors, lane, rules) {
            return Plan::Settle;
        }
        let among = |edges: &[Edge<L>; 4]| {
            Outlook::new(edges.each_ref().map(|edge| edge.get(lane)), rules.edge_margin)
        };
        let mut outlook = monitors.edges.as_ref().map(among);
        if let Some(edges) = monitors.true_edges.as_ref().filter(|_| rules.mark_eclipses) {
            outlook = outlook.map(|outlook| outlook.beside(among(edges)));
        }
        self.twilight = outlook.as_ref().is_some_and(|outlook| outlook.twilight);
        let mut length = self.allowed[usize::from(self.twilight)].min(rules.max_step);
        let pace = monitors.time.rate.get(lane);
        if length * pace > rules.max_step_time {
            length = rules.max_step_time / pace;
        }
        let (mut reach, mut bend) = (Reach::Fixed(length), 0.0);

        if let Some(Outlook { on_edge, twilight, next: (edge, distance), grazing }) = outlook {
            let towards = |share: f64| match grazing {
                true => Reach::Fixed(share * distance),
                false => Reach::Edge { edge, share, distance },
            };
            let share = match (twilight, on_edge) {
                (true, true) => 0.5,
                (true, false) => 1.0,
                // Fall short by more than the forecast can be wrong.
                (false, _) => {
                    1.0 - ((0.03 + 0.5 * monitors.unevenness.get(lane)) * distance).min(0.4)
                }
            };
            if on_edge {
                (length, bend) = (0.6 * length, 1.0);
                reach = Reach::Fixed(length);
            }
            if share * distance < length {
                (length, reach) = (share * distance, towards(share));
                if twilight && !on_edge {
                    bend = -1.0;
                }
            } else if twilight && distance < 2.0 * length {
                (length, reach) = (0.5 * distance, towards(0.5));
            }
        }

        // A switch or a limit that lies beyond another event must wait for it.
        let is_past = |event| {
            self.monitor(event, monitors, lane, rules).is_some_and(|monitor| monitor.value > 0.0)
                && self.last_step != 0.0
        };
        let overshot = || is_past(Event::Stop) || is_past(Event::Limit);
        let advice = monitors.margin.map(|_| self.switch.advice(rules.landing_margin));
        match advice {
            Some(Advice::Amend | Advice::Switch) if overshot() => {}
            Some(Advice::Amend) => return Plan::Amend,
            Some(Advice::Switch) => return Plan::Switch,
            Some(Advice::Step(back)) if back < 0.0 => {
                let reach = Reach::Fixed(back.max(-self.allowed[usize::from(self.twilight)]));
                return Plan::Step { reach, bend: if bend > 0.0 { bend } else { 0.0 } };
            }
            Some(Advice::Step(most)) if most < length => {
                (length, reach, bend) = (most, Reach::Fixed(most), bend.max(0.0));
            }
            _ => {}
        }

        for (event, there) in [
            (Event::Limit, Plan::Cross),
            (Event::Stop, Plan::Arrive),
            (Event::CentreChange, Plan::ChangeCentre),
        ] {
            let Some(Monitor { value, rate }) = self.monitor(event, monitors, lane, rules) else {
                continue;
            };
            let rough = match event {
                Event::Stop => matches!(self.stop, Stop::Depth(_)),
                Event::CentreChange => L::SINGLE,
                Event::Limit => false,
            };
            let rounding = match event {
                Event::Limit if L::SINGLE => {
                    2.0 * f64::from(f32::EPSILON) * monitors.time.value.get(lane)
                }
                _ => 0.0,
            };
            let reached = match rough {
                true => value > -ROUGHLY,
                false => {
                    value.abs() < rules.landing_margin * rate + rounding
                        || value > 0.0 && self.last_step == 0.0
                }
            };
            if reached {
                if event == Event::Limit && (is_past(Event::Stop) || is_past(Event::CentreChange)) {
                    continue;
                }
                return there;
            }
            if value > 0.0 {
                let last = self.last_step.abs();
                let back = if value < rate * last {
                    Reach::Towards(event)
                } else {
                    Reach::Fixed(-0.5 * last)
                };
                return Plan::Step { reach: back, bend: 0.0 };
            }
            if -value < rate * length {
                (length, reach) = (-value / rate, Reach::Towards(event));
                bend = bend.max(0.0);
            }
        }
        Plan::Step { reach, bend }
    }

    #[inline(always)]
    pub fn length<L: Lanes>(
        &self,
        reach: Reach,
        monitors: &Monitors<L>,
        lane: usize,
        rules: &Rules,
    ) -> f64 {
        match reach {
            Reach::Fixed(length) => length,
            Reach::Towards(event) => self
                .monitor(event, monitors, lane, rules)
                .map_or(0.0, |monitor| -monitor.value / monitor.rate),
            Reach::Edge { edge, share, distance } => {
                share
                    * monitors
                        .edges
                        .as_ref()
                        .map_or(distance, |edges| edges[edge].get(lane).distance_like(distance))
            }
        }
    }

    /// Learns from a step that could have been `slack` times as long. Returns whether it stands.
    pub fn judge(&mut self, length: f64, slack: f64, regime: Regime) -> bool {
        self.steps += 1;
        let allowed = &mut self.allowed[usize::from(self.twilight)];
        let accepted = slack >= 1.0;
        // `max` also turns a NaN into the least factor.
        let growth = if regime == Regime::Averaged { 5.0 } else { 3.0 };
        let suggested = length.abs() * (0.85 * slack).max(0.2).min(growth);
        // A step cut short for an event says little about how long one may be.
        let cut_short = accepted && length.abs() < 0.7 * *allowed;
        *allowed = if cut_short { allowed.max(suggested) } else { suggested };
        if accepted {
            (self.last_step, self.unobserved) = (length, length);
        }
        accepted
    }

    /// The last sliver of the way to the stop, short enough for Euler's method.
    pub fn sliver<L: Lanes>(&self, monitors: &Monitors<L>, lane: usize, rules: &Rules) -> f64 {
        let length = self.length(Reach::Towards(Event::Stop), monitors, lane, rules);
        if length.abs() <= FIRST_STEP { length } else { 0.0 }
    }

    pub fn ending(mut self, mut point: PhasePoint, failure: Option<Failure>) -> Ending {
        self.settle(point.x.L);
        point.x.L += self.wound;
        let Self { centre, lowest, nearest, deepest, .. } = self;
        let end_costates = self.timetable.map(|it| it.end_costates(&point)).unwrap_or_default();
        Ending { failure, centre, point, lowest, nearest, deepest, end_costates }
    }
}
