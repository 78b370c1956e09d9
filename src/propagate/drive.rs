//! The loop that flies a queue of launches through the lanes of one batch.

use std::f64::consts::{PI, TAU};
use std::sync::atomic::Ordering;

use super::batch::{Batch, Stride};
use super::corridor::Corridor;
use super::events::Monitors;
use super::extremes::Extremes;
use super::modes::Formation;
use super::monitor::Monitor;
use super::pacing::Pacing;
use super::plan::{Event, Plan, Reach};
use super::rules::Rules;
use super::step::StepControl;
use super::timetable::Timetable;
use super::{Ending, Failure, Propagator, Queue, Regime, Waypoint};
use crate::dynamics::{Lanes, PhasePoint, PhaseVector, Quadrature};

/// Where L lies among the coordinates of a vector that holds elements.
const LONGITUDE: usize = 5;
/// To begin and end a flight is about as much work as this many steps.
const SETTING_UP: u64 = 3;
/// The work of a step in double precision, by itself and beside others. Each includes its share of
/// the flights for derivatives, which are not counted.
const WORK_ALONE: u64 = 45;
const WORK_ABREAST: u64 = 25;

struct Driver<'a, L> {
    propagator: &'a Propagator<'a>,
    rules: Rules,
    queue: &'a mut dyn Queue,
    formation: Formation,
    batch: Batch<L>,
    monitors: Monitors<L>,
    pacing: Pacing<L>,
    corridor: Corridor<L>,
    controls: Vec<Option<StepControl<'a>>>,
    /// One in the lanes that hold a flight, and zero in the rest.
    occupied: L,
    /// The lanes share one regime, so flights that go over to elements wait here for the others.
    settled: Vec<Flight<'a>>,
    /// The steps of the flights that have ended.
    steps: u64,
}

/// A flight that is not in a lane.
struct Flight<'a> {
    control: StepControl<'a>,
    point: PhasePoint,
    pacing: Pacing,
    extremes: Extremes,
}

/// Flies until the queue is empty. `zero` picks the kind of lanes.
pub(super) fn drive<L: Lanes>(
    zero: L,
    propagator: &Propagator,
    queue: &mut dyn Queue,
    formation: Formation,
) {
    let mut driver = Driver {
        propagator,
        rules: Rules::new(propagator, formation),
        queue,
        formation,
        batch: Batch::new(zero, propagator.felt_forces(), propagator.regime),
        monitors: Monitors::new(zero),
        pacing: Pacing::zero(zero),
        corridor: Corridor::new(zero),
        controls: vec![None; L::WIDTH],
        occupied: zero,
        settled: Vec::new(),
        steps: 0,
    };
    if formation == Formation::Alone {
        driver.batch.field.quadrature = Quadrature::shared(zero);
    }
    zero.vectorize(
        #[inline(always)]
        || driver.run(zero),
    );
    if let Some(work) = propagator.work {
        let a_step = match formation {
            _ if L::SINGLE => 1,
            Formation::Alone => WORK_ALONE,
            _ => WORK_ABREAST,
        };
        work.fetch_add(a_step * driver.steps, Ordering::Relaxed);
    }
}

/// The numbers of the bits that are set.
fn each(mut lanes: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (lanes != 0).then(|| lanes.trailing_zeros() as usize)?;
        lanes &= lanes - 1;
        Some(lane)
    })
}

impl<'a, L: Lanes> Driver<'a, L> {
    const ALL: u32 = (1 << L::WIDTH) - 1;

    #[inline(always)]
    fn run(&mut self, zero: L) {
        let mut step = zero;
        loop {
            let mut flying = zero.lanes_below(self.occupied);
            if flying == 0 || flying != Self::ALL && !self.formation.has_leader() {
                flying = self.refill(flying);
            }
            if flying == 0 {
                return;
            }
            self.keep_in_range(flying);
            self.batch.sense();
            self.monitors.read(&self.batch, step, &self.rules);

            let length = self.pacing.longest(self.monitors.time.rate, &self.rules);
            let mut stride = Stride { length: self.led(length), bend: zero, tried: self.occupied };
            let eventful = flying & self.eventful(stride.length);
            if eventful & 1 == 0 {
                self.log(0.0);
            }
            if eventful != 0 {
                self.plan(eventful, &step, &mut stride);
            }
            step = zero;
            if zero.lanes_below(stride.tried) != 0 {
                let slack =
                    self.batch.attempt(&stride, self.rules.tableau, self.propagator.tolerance);
                let (length, slack) = (self.led(stride.length), self.led(slack));
                let accepted = self.pacing.judge(stride.tried, length, slack, self.rules.regime);
                self.batch.accept(accepted);
                step = zero.if_below(accepted, length, zero);
            }
        }
    }

    /// The leader's value in every lane, or each lane's own if there is no leader.
    #[inline(always)]
    fn led(&self, value: L) -> L {
        if self.formation.has_leader() { value.splat(value.get(0)) } else { value }
    }

    /// A bit for each lane that may not simply take a step of this length.
    #[inline(always)]
    fn eventful(&self, length: L) -> u32 {
        let Self { monitors, pacing, rules, .. } = self;
        if monitors.margin.is_some() || rules.finds_edges || self.is_cancelled() {
            return Self::ALL;
        }
        let lanes = self.corridor.left_within(monitors, length + rules.landing_margin)
            | StepControl::failing(monitors, pacing, rules);
        if self.formation.has_leader() { Self::ALL * (lanes & 1) } else { lanes }
    }

    #[inline(always)]
    fn is_cancelled(&self) -> bool {
        self.propagator.cancel.load(Ordering::Relaxed)
    }

    /// Puts flights in the lanes that are not `flying`, and gives the lanes that then are.
    fn refill(&mut self, mut flying: u32) -> u32 {
        for lane in each(Self::ALL & !flying) {
            let Some(flight) = self.next_flight(flying) else { break };
            self.board(lane, &flight);
            flying |= 1 << lane;
        }
        flying
    }

    fn next_flight(&mut self, flying: u32) -> Option<Flight<'a>> {
        let has_stopped = self.formation == Formation::Free && self.is_cancelled();
        if self.batch.field.regime == self.rules.regime && !has_stopped {
            if let Some((job, launch)) = self.queue.next() {
                let mut timetable = self.propagator.timetable(&launch);
                if let (Some(own), Some(leaders)) = (&mut timetable, self.leaders_timetable()) {
                    own.stretch = leaders.stretch;
                }
                let control = StepControl::new(job, &launch, self.rules.regime, timetable);
                let (point, pacing, extremes) = (launch.point, Pacing::after(0.0), Extremes::NEW);
                return Some(Flight { control, point, pacing, extremes });
            }
            if flying != 0 || self.settled.is_empty() {
                return None;
            }
            self.batch.field.regime = Regime::Exact;
            self.settled.reverse();
        }
        self.settled.pop()
    }

    /// Followers meet the leader's edges in the leader's order, each at its own time.
    fn leaders_timetable(&self) -> Option<&Timetable<'_>> {
        let leader = self.controls[0].as_ref().filter(|_| self.formation.has_leader());
        leader?.timetable.as_ref()
    }

    fn board(&mut self, lane: usize, Flight { control, point, pacing, extremes }: &Flight<'a>) {
        let (centre, field) = (self.propagator.centre(control.centre), &mut self.batch.field);
        field.centre.set(lane, centre);
        field.availability.running.set(lane, control.running());
        field.availability.set_ageing(lane, control.timetable.as_ref().and_then(Timetable::ageing));
        if let Some(tables) = self.propagator.tables {
            field.ephemeris.load(lane, tables, control.centre, control.epoch, point.time);
        }
        let vector = match field.regime {
            Regime::Cartesian => point.to_cartesian(centre.mu).to_vector(),
            _ => point.to_vector(),
        };
        self.batch.load(lane, &vector);
        self.pacing.set(lane, pacing);
        self.monitors.extremes.set(lane, extremes);
        control.mark(&mut self.corridor, lane, &self.rules);
        self.occupied.set(lane, 1.0);
        self.controls[lane] = Some(*control);
    }

    /// Takes a lane's flight out of it, after an Euler step of this length.
    fn disembark(&mut self, lane: usize, step: f64) -> Option<Flight<'a>> {
        self.occupied.set(lane, 0.0);
        let mut control = self.controls[lane].take()?;
        if let (Some(timetable), Some(tally)) = (&mut control.timetable, &self.batch.tally) {
            timetable.discount(tally.sum.get(lane));
        }
        Some(Flight {
            control,
            point: self.point_after(lane, step),
            pacing: self.pacing.get(lane),
            extremes: self.monitors.extremes.get(lane),
        })
    }

    /// Keeps each longitude small, where its sine is exact, and each time within its patch.
    #[inline(always)]
    fn keep_in_range(&mut self, flying: u32) {
        let Batch { point, field, .. } = &mut self.batch;
        if field.regime != Regime::Cartesian {
            for lane in each(flying & point.time.splat(PI).lanes_below(point.x[LONGITUDE].abs())) {
                let Some(control) = &mut self.controls[lane] else { continue };
                let longitude = point.x[LONGITUDE].get(lane);
                let turns = (longitude / TAU).round_ties_even() * TAU;
                point.x[LONGITUDE].set(lane, longitude - turns);
                control.winding.turns += turns;
                self.corridor.unwind(lane, turns);
            }
        }
        let Some(tables) = self.propagator.tables else { return };
        for lane in each(flying & field.ephemeris.outrun(point.time)) {
            let Some(control) = &self.controls[lane] else { continue };
            field.ephemeris.load(lane, tables, control.centre, control.epoch, point.time.get(lane));
        }
    }

    /// Carries out the plan of each of these lanes, which have come by `step`. A lane's plan either
    /// changes its part of `stride` or takes its place.
    #[inline(never)]
    fn plan(&mut self, lanes: u32, step: &L, stride: &mut Stride<L>) {
        let (cancelled, mut leader) = (self.is_cancelled(), None);
        let (mut switching, mut crossing) = (0, 0);
        for lane in each(lanes) {
            let Self { controls, monitors, pacing, rules, .. } = self;
            let Some(control) = &mut controls[lane] else { continue };
            if let Some(margin) = &monitors.margin {
                control.switch.observe(margin.get(lane), step.get(lane));
            }
            let mut plan = match leader {
                _ if cancelled => Plan::Fail(Failure::Cancelled),
                Some(plan) => plan,
                None => control.plan(monitors, pacing, lane, rules),
            };
            if self.formation.has_leader() && leader.is_none() {
                if matches!(plan, Plan::Arrive) && self.has_stragglers() {
                    plan = Plan::Step { reach: Reach::Towards(Event::Stop), bend: 0.0 };
                }
                leader = Some(plan);
            }
            let Self { controls, monitors, rules, .. } = &*self;
            let Some(control) = &controls[lane] else { continue };
            let mut moved = 0.0;
            if let Plan::Step { reach, bend } = plan {
                stride.length.set(lane, control.length(reach, monitors, lane, rules));
                stride.bend.set(lane, bend);
            } else {
                stride.tried.set(lane, 0.0);
            }
            if let Plan::Arrive = plan {
                moved = control.remainder(monitors, lane, rules);
            }
            if lane == 0 {
                self.log(moved);
            }
            match plan {
                Plan::Step { .. } => {}
                Plan::Arrive => self.end(lane, moved, None),
                Plan::Fail(failure) => self.end(lane, 0.0, Some(failure)),
                Plan::ChangeCentre => self.change_centre(lane),
                Plan::Settle => self.settle(lane),
                Plan::Switch => switching |= 1 << lane,
                Plan::Cross => crossing |= 1 << lane,
                Plan::Correct => self.flip(lane),
            }
        }
        if switching != 0 {
            self.switch(switching);
        }
        if crossing != 0 {
            self.cross(crossing);
        }
    }

    /// Whether some follower is still too far from its stop, as it may be after a shadow's edge.
    fn has_stragglers(&self) -> bool {
        let far = |(lane, control): (usize, &Option<StepControl>)| {
            control.as_ref().is_some_and(|control| {
                control.remainder(&self.monitors, lane, &self.rules).abs()
                    > self.rules.landing_margin
            })
        };
        self.controls.iter().enumerate().skip(1).any(far)
    }

    fn flip(&mut self, lane: usize) {
        if let Some(control) = &mut self.controls[lane] {
            control.switch.flip();
            // An engine that chatters on the spot must come to the limit on steps too.
            self.pacing.steps.set(lane, self.pacing.steps.get(lane) + 1.0);
            self.batch.field.availability.running.set(lane, control.running());
        }
    }

    /// Takes these lanes to their switches by Euler's method. Followers then come back abreast of
    /// the leader with the engine switched, so only the thrust's part of that step can be in error.
    fn switch(&mut self, lanes: u32) {
        let (mut remainders, mut returns) = (self.occupied.splat(0.0), self.occupied.splat(0.0));
        for lane in each(lanes) {
            let Some(control) = &self.controls[lane] else { continue };
            remainders.set(lane, control.switch.remainder());
            returns.set(lane, remainders.get(0) - remainders.get(lane));
            self.flip(lane);
        }
        let (before, is_followed) = (*self.batch.rates(), self.formation.has_leader() && lanes > 1);
        if is_followed {
            self.batch.sense();
        }
        self.batch.nudge(Some(&before), remainders);
        if is_followed {
            self.batch.nudge(None, returns);
        }
    }

    /// Takes these lanes to the edges of their forced coasts by Euler's method, and across.
    fn cross(&mut self, lanes: u32) {
        let (reach, mut remainders) = (Reach::Towards(Event::Limit), self.occupied.splat(0.0));
        for lane in each(lanes) {
            let Some(control) = &self.controls[lane] else { continue };
            remainders.set(lane, control.length(reach, &self.monitors, lane, &self.rules));
        }
        self.batch.nudge(None, remainders);
        let leaders = self.leaders_timetable().map(Timetable::next_stretch);
        // Only derivatives need the jump in the Hamiltonian, and none are taken in single precision.
        let term = (!L::SINGLE).then(|| self.batch.engine_term());
        for lane in each(lanes) {
            let Some(control) = &mut self.controls[lane] else { continue };
            let Some(timetable) = &mut control.timetable else { continue };
            let next = leaders.unwrap_or_else(|| timetable.next_stretch());
            let lost = timetable.stretch.duty_cycle - next.duty_cycle;
            let jump = term.filter(|_| control.switch.running).map(|term| lost * term.get(lane));
            timetable.cross(next, jump.unwrap_or(0.0));
            self.batch.field.availability.running.set(lane, control.running());
            control.mark(&mut self.corridor, lane, &self.rules);
        }
    }

    fn settle(&mut self, lane: usize) {
        let Some(mut flight) = self.disembark(lane, 0.0) else { return };
        flight.control.winding.settle(flight.extremes.sweep.value, flight.point.x.L);
        self.settled.push(flight);
    }

    /// A lane's point in elements, after an Euler step of this length.
    fn point_after(&self, lane: usize, step: f64) -> PhasePoint {
        let mut point = self.batch.point.get(lane);
        let moved = |point: PhaseVector| {
            if step == 0.0 { point } else { point.moved(&self.batch.rates().get(lane), step) }
        };
        if self.batch.field.regime == Regime::Cartesian {
            // Such a step would spoil the elements unless it is tiny, and a rough stop can do without.
            point = if step.abs() <= self.rules.landing_margin { moved(point) } else { point };
            return point.as_cartesian().to_elements(self.batch.field.centre.mu.get(lane));
        }
        moved(point).as_elements()
    }

    /// Notes the first lane's point, after an Euler step of this length, if the queue wants it.
    #[inline(never)]
    fn log(&mut self, step: f64) {
        let Some(control) = self.controls[0].as_ref().filter(|_| self.queue.log().is_some()) else {
            return;
        };
        let monitors = &self.monitors;
        let Ending { centre, point, .. } =
            control.ending(self.point_after(0, step), monitors.extremes.get(0), None);
        let running = control.running() > 0.0;
        let [clearances, engines_clearances] =
            [monitors.true_edges.or(monitors.edges), monitors.edges].map(|edges| {
                edges.map_or([PI; 4], |edges| edges.map(|e| e.clearance.value.get(0)))
            });
        if let Some(log) = self.queue.log() {
            // A step that was refused, or that went back to an event, takes the place of others.
            while log
                .last()
                .is_some_and(|last| last.centre == centre && last.point.time >= point.time)
            {
                log.pop();
            }
            log.push(Waypoint { centre, point, clearances, engines_clearances, running });
        }
    }

    fn end(&mut self, lane: usize, step: f64, failure: Option<Failure>) {
        if let Some(Flight { control, point, pacing, extremes }) = self.disembark(lane, step) {
            self.steps += pacing.steps as u64 + SETTING_UP;
            self.queue.finish(control.job, control.ending(point, extremes, failure));
        }
    }

    fn change_centre(&mut self, lane: usize) {
        let Some(mut flight) = self.disembark(lane, 0.0) else { return };
        let Flight { control, point, pacing, extremes } = &mut flight;
        *point = self.propagator.change_centre(control.epoch, control.centre, point);
        control.begin_arc(control.centre.other(), point.x.L);
        (*pacing, extremes.sweep) = (Pacing::after(pacing.steps), Monitor::ZERO);
        self.board(lane, &flight);
    }
}
