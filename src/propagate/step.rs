//! The decisions of one lane: how far to step, and when its flight is over.

use super::eclipse::{Edge, Outlook};
use super::events::Monitors;
use super::extremes::Extremes;
use super::monitor::Monitor;
use super::plan::{Draft, Event, Plan, Reach};
use super::rules::Rules;
use super::switch::{Advice, Switch};
use super::timetable::Timetable;
use super::winding::Winding;
use super::{Ending, Failure, Launch, Regime, Sphere, Stop};
use crate::astro::units::LENGTH_KM;
use crate::astro::{Body, Epoch};
use crate::dynamics::{Lanes, PhasePoint};

/// The step in s that an arc begins with.
const FIRST_STEP: f64 = 0.15;
/// An event that needs no precision is reached within this share of its distance or depth.
const ROUGHLY: f64 = 0.005;
const SMALLEST_STEP: f64 = 1e-10;
/// A flight has escaped at this distance, which is past the Earth's Hill sphere.
const ESCAPE: f64 = 2e6 / LENGTH_KM;
const LEAST_MASS: f64 = 0.005;
/// Cartesian flight goes over to elements this many radians before a stop at a longitude.
const SETTLING_ANGLE: f64 = 4.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct StepControl<'a> {
    pub job: usize,
    pub epoch: Epoch,
    pub centre: Body,
    /// The patch of the tables in this lane.
    pub patch: Option<usize>,
    pub winding: Winding,
    pub switch: Switch,
    pub timetable: Option<Timetable<'a>>,
    stop: Stop,
    deadline: f64,
    /// The steps that accuracy allows in the open and in a penumbra.
    allowed: [f64; 2],
    in_penumbra: bool,
    last_step: f64,
    /// How far back the last forward step began, which is before any event that it passed.
    bracket: f64,
    /// The last step, until its end has been observed.
    unobserved: f64,
    steps: u32,
    extremes: Extremes,
}

impl<'a> StepControl<'a> {
    pub fn new(
        job: usize,
        launch: &Launch,
        regime: Regime,
        timetable: Option<Timetable<'a>>,
    ) -> Self {
        Self {
            job,
            epoch: launch.epoch,
            centre: launch.centre,
            patch: None,
            winding: Winding::new(launch.point.x.L, launch.stop, regime == Regime::Cartesian),
            switch: Switch::NEW,
            timetable,
            stop: launch.stop,
            deadline: launch.deadline,
            allowed: [FIRST_STEP; 2],
            in_penumbra: false,
            last_step: 0.0,
            bracket: 0.0,
            unobserved: 0.0,
            steps: 0,
            extremes: Extremes::NEW,
        }
    }

    /// The share of the time for which the engine is on.
    pub fn running(&self) -> f64 {
        let allowed = self.timetable.as_ref().map_or(1.0, |timetable| timetable.stretch.duty_cycle);
        if self.switch.running { allowed } else { 0.0 }
    }

    pub fn begin_arc(&mut self, centre: Body, longitude: f64) {
        self.winding = Winding::new(longitude, self.stop, self.winding.is_cartesian());
        (self.centre, self.patch) = (centre, None);
        (self.allowed, self.last_step, self.bracket) = ([FIRST_STEP; 2], 0.0, 0.0);
    }

    /// Whether Cartesian flight has done its part.
    fn is_settled<L: Lanes>(&self, monitors: &Monitors<L>, lane: usize, rules: &Rules) -> bool {
        if !self.winding.is_cartesian() || self.centre != rules.far_body {
            return false;
        }
        let near_stop = match self.stop {
            Stop::Longitude { end, .. } => {
                self.winding.left_to(end).is_some_and(|angle| rules.sign * angle < SETTLING_ANGLE)
            }
            _ => false,
        };
        near_stop || monitors.depth.value.get(lane) > rules.settling_depth
    }

    /// Takes in the end of the last step.
    #[inline(always)]
    pub fn observe<L: Lanes>(&mut self, monitors: &Monitors<L>, lane: usize, rules: &Rules) {
        let step = std::mem::take(&mut self.unobserved);
        self.winding.advance(step, monitors.longitude.rate.get(lane));
        if let Some(margin) = &monitors.margin {
            self.switch.observe(margin.get(lane), step);
        }
        self.extremes.observe(monitors, lane, rules, self.centre, step);
    }

    #[inline(always)]
    fn failure<L: Lanes>(
        &self,
        monitors: &Monitors<L>,
        mass: f64,
        lane: usize,
        rules: &Rules,
    ) -> Option<Failure> {
        if self.extremes.lowest < rules.floor {
            Some(Failure::Impact)
        } else if monitors.time.value.get(lane) > self.deadline {
            Some(Failure::OutOfTime)
        } else if monitors.radius.value.get(lane) > ESCAPE {
            Some(Failure::Escape)
        } else if mass < LEAST_MASS {
            Some(Failure::OutOfMass)
        } else if self.steps > rules.max_steps
            || self.allowed[usize::from(self.in_penumbra)] < SMALLEST_STEP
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
            (Event::Stop, Stop::Longitude { end, .. }, true) if !self.winding.is_cartesian() => {
                rising(&monitors.longitude, end - self.winding.turns, rules.sign)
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
        let mut draft = self.draft(monitors, lane, rules);

        // A switch or a limit that lies beyond another event must wait for it.
        let is_past = |event| self.is_past(event, monitors, lane, rules);
        let overshot = || is_past(Event::Stop) || is_past(Event::Limit);
        match monitors.margin.map(|_| self.switch.advice(rules.landing_margin)) {
            Some(Advice::Correct | Advice::Switch) if overshot() => {}
            Some(Advice::Correct) => return Plan::Correct,
            Some(Advice::Switch) => return Plan::Switch,
            Some(Advice::Step(back)) if back < 0.0 => {
                let reach = Reach::Fixed(back.max(-self.allowed[usize::from(self.in_penumbra)]));
                return Plan::Step { reach, bend: draft.bend.max(0.0) };
            }
            Some(Advice::Step(most)) if most < draft.length => {
                draft = Draft::fixed(most, draft.bend.max(0.0));
            }
            _ => {}
        }

        for (event, there) in [
            (Event::Limit, Plan::Cross),
            (Event::Stop, Plan::Arrive),
            (Event::CentreChange, Plan::ChangeCentre),
        ] {
            let Some(monitor) = self.monitor(event, monitors, lane, rules) else { continue };
            if self.has_reached::<L>(event, monitor, monitors.time.value.get(lane), rules) {
                if event == Event::Limit && (is_past(Event::Stop) || is_past(Event::CentreChange)) {
                    continue;
                }
                return there;
            }
            let Monitor { value, rate } = monitor;
            if value > 0.0 {
                // Go back by Newton's method, or by bisection if that would leave the bracket. The
                // last step alone will not do: it may have been closing in on a later event.
                let room = self.bracket.max(self.last_step.abs());
                let back = if value < rate * room {
                    Reach::Towards(event)
                } else {
                    Reach::Fixed(-0.5 * room)
                };
                return Plan::Step { reach: back, bend: 0.0 };
            }
            if -value < rate * draft.length {
                let (reach, bend) = (Reach::Towards(event), draft.bend.max(0.0));
                draft = Draft { length: -value / rate, reach, bend };
            }
        }
        Plan::Step { reach: draft.reach, bend: draft.bend }
    }

    /// The longest step that accuracy, the tables and the shadows allow.
    #[inline(always)]
    fn draft<L: Lanes>(&mut self, monitors: &Monitors<L>, lane: usize, rules: &Rules) -> Draft {
        let among = |edges: &[Edge<L>; 4]| {
            Outlook::new(edges.each_ref().map(|edge| edge.get(lane)), rules.edge_margin)
        };
        let mut outlook = monitors.edges.as_ref().map(among);
        if let Some(edges) = monitors.true_edges.as_ref().filter(|_| rules.mark_eclipses) {
            outlook = outlook.map(|outlook| outlook.beside(among(edges)));
        }
        self.in_penumbra = outlook.as_ref().is_some_and(|outlook| outlook.in_penumbra);
        let mut length = self.allowed[usize::from(self.in_penumbra)].min(rules.max_step);
        let pace = monitors.time.rate.get(lane);
        if length * pace > rules.max_step_time {
            length = rules.max_step_time / pace;
        }
        let draft = Draft::fixed(length, 0.0);
        match &outlook {
            Some(outlook) => draft.among_shadows(outlook, monitors.unevenness.get(lane)),
            None => draft,
        }
    }

    /// Whether the last step went past an event.
    #[inline(always)]
    fn is_past<L: Lanes>(
        &self,
        event: Event,
        monitors: &Monitors<L>,
        lane: usize,
        rules: &Rules,
    ) -> bool {
        self.monitor(event, monitors, lane, rules).is_some_and(|monitor| monitor.value > 0.0)
            && self.last_step != 0.0
    }

    /// Whether a lane at the τ of `time` is near enough to an event, or began its arc beyond it.
    #[inline(always)]
    fn has_reached<L: Lanes>(&self, event: Event, at: Monitor, time: f64, rules: &Rules) -> bool {
        let rounding = match event {
            Event::Stop if matches!(self.stop, Stop::Depth(_)) => return at.value > -ROUGHLY,
            Event::CentreChange if L::SINGLE => return at.value > -ROUGHLY,
            Event::Limit if L::SINGLE => 2.0 * f64::from(f32::EPSILON) * time,
            _ => 0.0,
        };
        at.value.abs() < rules.landing_margin * at.rate + rounding
            || at.value > 0.0 && self.last_step == 0.0
    }

    /// The step in s that a reach comes to in this lane.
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
        let allowed = &mut self.allowed[usize::from(self.in_penumbra)];
        let accepted = slack >= 1.0;
        // `max` also turns a NaN into the least factor.
        let growth = if regime == Regime::Averaged { 5.0 } else { 3.0 };
        let suggested = length.abs() * (0.85 * slack).max(0.2).min(growth);
        // A step cut short for an event says little about how long one may be.
        let cut_short = accepted && length.abs() < 0.7 * *allowed;
        *allowed = if cut_short { allowed.max(suggested) } else { suggested };
        if accepted {
            (self.last_step, self.unobserved) = (length, length);
            self.bracket = if length > 0.0 { length } else { self.bracket + length };
        }
        accepted
    }

    /// The rest of the way to the stop, which is short enough for Euler's method.
    pub fn remainder<L: Lanes>(&self, monitors: &Monitors<L>, lane: usize, rules: &Rules) -> f64 {
        let length = self.length(Reach::Towards(Event::Stop), monitors, lane, rules);
        if length.abs() <= FIRST_STEP { length } else { 0.0 }
    }

    pub fn ending(mut self, mut point: PhasePoint, failure: Option<Failure>) -> Ending {
        self.winding.settle(point.x.L);
        point.x.L += self.winding.turns;
        let Self { centre, extremes: Extremes { lowest, nearest, deepest, .. }, .. } = self;
        let end_costates = self.timetable.map(|it| it.end_costates(&point)).unwrap_or_default();
        Ending { failure, centre, point, lowest, nearest, deepest, end_costates }
    }
}
