//! The decisions of one lane: how far to step, and when its flight is over.

use super::corridor::Corridor;
use super::eclipse::{Edge, Outlook};
use super::events::Monitors;
use super::extremes::Extremes;
use super::monitor::{Monitor, Quantity, Threshold};
use super::pacing::{FIRST_STEP, Pacing};
use super::plan::{Draft, Event, Plan, Reach};
use super::rules::Rules;
use super::switch::{Advice, Switch};
use super::timetable::Timetable;
use super::winding::Winding;
use super::{Ending, Failure, Launch, Regime, Sphere, Stop};
use crate::astro::units::LENGTH_KM;
use crate::astro::{Body, Epoch};
use crate::dynamics::{Lanes, PhasePoint};

/// An event that needs no precision is reached within this share of its distance or depth.
const ROUGHLY: f64 = 0.005;
/// A flight has stalled if one step must be shorter than this...
const SMALLEST_STEP: f64 = 1e-10;
/// ...or a long run of them shorter than this, as where an orbit narrows to a line.
const SMALLEST_MEAN_STEP: f64 = 1e-6;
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
    pub winding: Winding,
    pub switch: Switch,
    pub timetable: Option<Timetable<'a>>,
    stop: Stop,
    deadline: f64,
    in_penumbra: bool,
    /// The step that accuracy allows in a penumbra while the lane is in the open, or the reverse.
    allowed_elsewhere: f64,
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
            winding: Winding::new(launch.point.x.L, launch.stop, regime == Regime::Cartesian),
            switch: Switch::NEW,
            timetable,
            stop: launch.stop,
            deadline: launch.deadline,
            in_penumbra: false,
            allowed_elsewhere: FIRST_STEP,
        }
    }

    /// The share of the time for which the engine is on.
    pub fn running(&self) -> f64 {
        let allowed = self.timetable.as_ref().map_or(1.0, |timetable| timetable.stretch.duty_cycle);
        if self.switch.running { allowed } else { 0.0 }
    }

    pub fn begin_arc(&mut self, centre: Body, longitude: f64) {
        self.winding = Winding::new(longitude, self.stop, self.winding.is_cartesian);
        (self.centre, self.allowed_elsewhere) = (centre, FIRST_STEP);
    }

    /// Marks out how far the lane may go before [`Self::plan`] has anything to decide.
    pub fn mark<L: Lanes>(&self, corridor: &mut Corridor<L>, lane: usize, rules: &Rules) {
        let events = [Event::Limit, Event::Stop, Event::CentreChange];
        let events = events.into_iter().filter_map(|event| self.threshold(event, rules));
        let failures = [(Quantity::Time, self.deadline), (Quantity::Radius, ESCAPE)]
            .map(|(quantity, target)| Threshold { quantity, target, scale: 1.0 });
        corridor.mark(lane, events.chain(failures).chain(self.settling(rules)), ROUGHLY);
    }

    /// A bit for each lane that has failed in a way that no corridor shows.
    #[inline(always)]
    pub fn failing<L: Lanes>(monitors: &Monitors<L>, pacing: &Pacing<L>, rules: &Rules) -> u32 {
        let like = monitors.mass;
        monitors.extremes.lowest.lanes_below(like.splat(rules.floor))
            | monitors.mass.lanes_below(like.splat(LEAST_MASS))
            | like.splat(rules.max_steps.into()).lanes_below(pacing.steps)
            | pacing.allowed.lanes_below(like.splat(SMALLEST_STEP))
            | pacing.mean_step.lanes_below(like.splat(SMALLEST_MEAN_STEP))
    }

    #[inline(always)]
    fn failure<L: Lanes>(
        &self,
        monitors: &Monitors<L>,
        pacing: &Pacing,
        lane: usize,
        rules: &Rules,
    ) -> Option<Failure> {
        if monitors.extremes.lowest.get(lane) < rules.floor {
            Some(Failure::Impact)
        } else if monitors.time.value.get(lane) > self.deadline {
            Some(Failure::OutOfTime)
        } else if monitors.radius.value.get(lane) > ESCAPE {
            Some(Failure::Escape)
        } else if monitors.mass.get(lane) < LEAST_MASS {
            Some(Failure::OutOfMass)
        } else if pacing.steps > rules.max_steps.into()
            || pacing.allowed < SMALLEST_STEP
            || pacing.mean_step < SMALLEST_MEAN_STEP
        {
            Some(Failure::Stalled)
        } else {
            None
        }
    }

    /// The thresholds past either of which Cartesian flight has done its part.
    #[inline(always)]
    fn settling(&self, rules: &Rules) -> impl Iterator<Item = Threshold> + use<> {
        let settles =
            rules.may_settle && self.winding.is_cartesian && self.centre == rules.far_body;
        let target = rules.settling_depth;
        let deep = Threshold { quantity: Quantity::Depth, target, scale: target.recip() };
        let near_stop = match self.stop {
            Stop::Longitude { end, .. } => Some(Threshold {
                quantity: Quantity::Longitude,
                target: end - self.winding.origin - rules.sign * SETTLING_ANGLE,
                scale: rules.sign,
            }),
            _ => None,
        };
        [Some(deep), near_stop].into_iter().flatten().filter(move |_| settles)
    }

    /// Where an event lies, if this arc can have it.
    #[inline(always)]
    fn threshold(&self, event: Event, rules: &Rules) -> Option<Threshold> {
        let (quantity, target, scale) = match (event, self.stop, self.centre == rules.far_body) {
            (Event::Stop, Stop::Time(time), _) => (Quantity::Time, time, 1.0),
            (Event::Stop, Stop::Depth(depth), true) => (Quantity::Depth, depth, 1.0 / depth),
            (Event::Stop, Stop::Climb(depth), _) => (Quantity::Depth, depth, -1.0 / depth),
            (Event::Stop, Stop::Longitude { end, .. }, true) if !self.winding.is_cartesian => {
                (Quantity::Longitude, end - self.winding.turns, rules.sign)
            }
            (Event::Limit, ..) => (Quantity::Time, self.timetable.as_ref()?.next_edge()?, 1.0),
            (Event::CentreChange, _, false) if rules.regime != Regime::Averaged => {
                match (rules.sphere, rules.centre_change) {
                    (Sphere::Entered, radius) => (Quantity::Range, radius, -1.0 / radius),
                    (Sphere::Left, radius) => (Quantity::Radius, radius, 1.0 / radius),
                }
            }
            _ => return None,
        };
        Some(Threshold { quantity, target, scale })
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
        Some(monitors.towards(self.threshold(event, rules)?, lane))
    }

    #[inline(always)]
    pub fn plan<L: Lanes>(
        &mut self,
        monitors: &Monitors<L>,
        pacings: &mut Pacing<L>,
        lane: usize,
        rules: &Rules,
    ) -> Plan {
        if let Some(failure) = self.failure(monitors, &pacings.get(lane), lane, rules) {
            return Plan::Fail(failure);
        }
        if self.settling(rules).any(|threshold| monitors.towards(threshold, lane).value > 0.0) {
            return Plan::Settle;
        }
        let mut draft = self.draft(monitors, pacings, lane, rules);
        let Pacing { allowed, last_step, bracket, .. } = pacings.get(lane);

        // A switch or a limit that lies beyond another event must wait for it.
        let is_past = |event| {
            self.monitor(event, monitors, lane, rules).is_some_and(|monitor| monitor.value > 0.0)
                && last_step != 0.0
        };
        let overshot = || is_past(Event::Stop) || is_past(Event::Limit);
        match monitors.margin.map(|_| self.switch.advice(rules.landing_margin)) {
            Some(Advice::Correct | Advice::Switch) if overshot() => {}
            Some(Advice::Correct) => return Plan::Correct,
            Some(Advice::Switch) => return Plan::Switch,
            Some(Advice::Step(back)) if back < 0.0 => {
                let reach = Reach::Fixed(back.max(-allowed));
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
            let began_beyond = monitor.value > 0.0 && last_step == 0.0;
            if began_beyond
                || self.has_reached::<L>(event, monitor, monitors.time.value.get(lane), rules)
            {
                if event == Event::Limit && (is_past(Event::Stop) || is_past(Event::CentreChange)) {
                    continue;
                }
                return there;
            }
            let Monitor { value, rate } = monitor;
            if value > 0.0 {
                // Go back by Newton's method, or by bisection if that would leave the bracket. The
                // last step alone will not do: it may have been closing in on a later event.
                let room = bracket.max(last_step.abs());
                let back = if value < rate * room {
                    Reach::Towards(event)
                } else {
                    Reach::Fixed(-0.5 * room)
                };
                return Plan::Step { reach: back, bend: 0.0 };
            }
            if -value < rate * draft.length {
                let (reach, bend) = (Reach::Towards(event), draft.bend.max(0.0));
                let length = self.length(reach, monitors, lane, rules);
                if length < draft.length {
                    draft = Draft { length, reach, bend };
                }
            }
        }
        Plan::Step { reach: draft.reach, bend: draft.bend }
    }

    /// The longest step that accuracy, the tables and the shadows allow.
    #[inline(always)]
    fn draft<L: Lanes>(
        &mut self,
        monitors: &Monitors<L>,
        pacing: &mut Pacing<L>,
        lane: usize,
        rules: &Rules,
    ) -> Draft {
        let among = |edges: &[Edge<L>; 4]| {
            Outlook::new(edges.each_ref().map(|edge| edge.get(lane)), rules.edge_margin)
        };
        let mut outlook = monitors.edges.as_ref().map(among);
        if let Some(edges) = monitors.true_edges.as_ref().filter(|_| rules.mark_eclipses) {
            outlook = outlook.map(|outlook| outlook.beside(among(edges)));
        }
        if outlook.as_ref().is_some_and(|outlook| outlook.in_penumbra != self.in_penumbra) {
            let here = std::mem::replace(&mut self.allowed_elsewhere, pacing.allowed.get(lane));
            pacing.allowed.set(lane, here);
            self.in_penumbra = !self.in_penumbra;
        }
        let draft =
            Draft::fixed(pacing.get(lane).longest(monitors.time.rate.get(lane), rules), 0.0);
        match &outlook {
            Some(outlook) => draft.among_shadows(outlook, monitors.unevenness.get(lane)),
            None => draft,
        }
    }

    /// Whether a lane at the τ of `time` is near enough to an event.
    #[inline(always)]
    fn has_reached<L: Lanes>(&self, event: Event, at: Monitor, time: f64, rules: &Rules) -> bool {
        let rounding = match event {
            Event::Stop if matches!(self.stop, Stop::Depth(_)) => return at.value > -ROUGHLY,
            Event::CentreChange if L::SINGLE => return at.value > -ROUGHLY,
            Event::Limit if L::SINGLE => 2.0 * f64::from(f32::EPSILON) * time,
            _ => 0.0,
        };
        at.value.abs() < rules.landing_margin * at.rate + rounding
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
            Reach::Towards(event) => self.threshold(event, rules).map_or(0.0, |threshold| {
                let Monitor { value, rate } = monitors.towards(threshold, lane);
                let tangent = -value / rate;
                if threshold.quantity != Quantity::Time || rules.regime == Regime::Averaged {
                    return tangent;
                }
                // The pace goes as r^(3/2), so the curvature of τ is known. Halley's method uses it.
                let radius = monitors.radius.get(lane);
                tangent / (1.0 + (0.75 * tangent * radius.rate / radius.value).clamp(-0.2, 0.5))
            }),
            Reach::Edge { edge, share, distance } => {
                share
                    * monitors
                        .edges
                        .as_ref()
                        .map_or(distance, |edges| edges[edge].get(lane).distance_like(distance))
            }
        }
    }

    /// The rest of the way to the stop, which is short enough for Euler's method.
    pub fn remainder<L: Lanes>(&self, monitors: &Monitors<L>, lane: usize, rules: &Rules) -> f64 {
        let length = self.length(Reach::Towards(Event::Stop), monitors, lane, rules);
        if length.abs() <= FIRST_STEP { length } else { 0.0 }
    }

    pub fn ending(
        &self,
        mut point: PhasePoint,
        extremes: Extremes,
        failure: Option<Failure>,
    ) -> Ending {
        let (Extremes { lowest, nearest, deepest, sweep, .. }, mut winding) =
            (extremes, self.winding);
        winding.settle(sweep.value, point.x.L);
        point.x.L += winding.turns;
        let end_costates =
            self.timetable.as_ref().map(|it| it.end_costates(&point)).unwrap_or_default();
        Ending { failure, centre: self.centre, point, lowest, nearest, deepest, end_costates }
    }
}
