//! The loop that flies a queue of launches through the lanes of one batch.

use std::f64::consts::{PI, TAU};
use std::sync::atomic::Ordering;

use super::batch::{Batch, Stride};
use super::events::Monitors;
use super::modes::Formation;
use super::plan::{Event, Plan, Reach};
use super::rules::Rules;
use super::step::StepControl;
use super::timetable::Timetable;
use super::{Ending, Failure, Propagator, Queue, Regime, Waypoint};
use crate::astro::Body;
use crate::astro::units::TIME_S;
use crate::dynamics::{Lanes, PhasePoint, PhaseVector};

/// Where L lies among the coordinates of a vector that holds elements.
const LONGITUDE: usize = 5;

struct Driver<'a, L> {
    propagator: &'a Propagator<'a>,
    rules: Rules,
    queue: &'a mut dyn Queue,
    formation: Formation,
    batch: Batch<L>,
    controls: Vec<Option<StepControl<'a>>>,
}

/// Flies until the queue is empty. `zero` picks the kind of lanes.
pub(super) fn drive<L: Lanes>(
    zero: L,
    propagator: &Propagator,
    queue: &mut dyn Queue,
    formation: Formation,
) {
    let batch = Batch::new(zero, propagator.forces, propagator.regime);
    let (rules, controls) = (Rules::new(propagator, formation), vec![None; L::WIDTH]);
    let mut driver = Driver { propagator, rules, queue, formation, batch, controls };
    driver.refill();
    let mut stride = Stride { length: zero, bend: zero };
    while driver.controls.iter().any(Option::is_some) {
        driver.keep_lanes_in_range();
        driver.batch.sense();
        let monitors = Monitors::read(&driver.batch, driver.rules.finds_edges);
        let stepping = driver.plan(&monitors, &mut stride);
        if stepping != 0 {
            let slack = driver.batch.attempt(&stride, propagator.tolerance);
            driver.judge(stepping, &stride, slack);
        }
        if formation == Formation::Free && !propagator.cancel.load(Ordering::Relaxed) {
            driver.refill();
        }
    }
}

impl<L: Lanes> Driver<'_, L> {
    fn refill(&mut self) {
        while let Some(lane) = self.controls.iter().position(Option::is_none)
            && let Some((job, launch)) = self.queue.next()
        {
            self.load(lane, launch.centre, &launch.point);
            let mut timetable = self.propagator.timetable(&launch);
            if let (Some(own), Some(leaders)) = (&mut timetable, self.leaders_timetable()) {
                own.stretch = leaders.stretch;
            }
            let control = StepControl::new(job, &launch, self.rules.regime, timetable);
            self.batch.field.availability.running.set(lane, control.running());
            self.batch
                .field
                .availability
                .set_ageing(lane, timetable.and_then(|timetable| timetable.ageing()));
            self.controls[lane] = Some(control);
        }
    }

    /// Followers meet the leader's edges in the leader's order, each at its own time.
    fn leaders_timetable(&self) -> Option<&Timetable<'_>> {
        let leader = self.controls[0].as_ref().filter(|_| self.formation == Formation::Together);
        leader?.timetable.as_ref()
    }

    fn load(&mut self, lane: usize, body: Body, point: &PhasePoint) {
        let centre = self.propagator.centre(body);
        self.batch.field.centre.set(lane, centre);
        let vector = match self.batch.field.regime {
            Regime::Cartesian => point.to_cartesian(centre.mu).to_vector(),
            _ => point.to_vector(),
        };
        self.batch.load(lane, &vector);
    }

    /// Keeps each longitude small, where its sine is exact, and each time within its patch.
    fn keep_lanes_in_range(&mut self) {
        let Batch { point, field, .. } = &mut self.batch;
        for (lane, control) in self.controls.iter_mut().enumerate() {
            let Some(control) = control else { continue };
            let longitude = point.x[LONGITUDE].get(lane);
            if field.regime != Regime::Cartesian && longitude.abs() > PI {
                let turns = ((longitude + PI.copysign(longitude)) / TAU) as i64 as f64 * TAU;
                point.x[LONGITUDE].set(lane, longitude - turns);
                control.winding.turns += turns;
            }
            let Some(tables) = self.propagator.tables else { continue };
            let index =
                tables.index(control.epoch + field.forces.sign * TIME_S * point.time.get(lane));
            if control.patch.replace(index) != Some(index) {
                field.ephemeris.load(lane, tables.patch(control.centre, index), control.epoch);
            }
        }
    }

    /// Carries out every lane's plan. Returns a bit for each lane that is to try `stride`.
    fn plan(&mut self, monitors: &Monitors<L>, stride: &mut Stride<L>) -> u32 {
        let cancelled = self.propagator.cancel.load(Ordering::Relaxed);
        let (mut stepping, mut leader) = (0, None);
        let (mut switching, mut crossing) = (0, 0);
        for lane in 0..L::WIDTH {
            let Some(control) = &mut self.controls[lane] else { continue };
            control.observe(monitors, lane, &self.rules);
            let mut plan = match leader {
                _ if cancelled => Plan::Fail(Failure::Cancelled),
                Some(plan) => plan,
                None => control.plan(monitors, self.batch.point.mass.get(lane), lane, &self.rules),
            };
            if self.formation == Formation::Together && leader.is_none() {
                if matches!(plan, Plan::Arrive) && self.has_stragglers(monitors) {
                    plan = Plan::Step { reach: Reach::Towards(Event::Stop), bend: 0.0 };
                }
                leader = Some(plan);
            }
            let Some(control) = &self.controls[lane] else { continue };
            let mut moved = 0.0;
            match plan {
                Plan::Step { reach, bend } => {
                    stride.length.set(lane, control.length(reach, monitors, lane, &self.rules));
                    stride.bend.set(lane, bend);
                }
                Plan::Arrive => moved = control.remainder(monitors, lane, &self.rules),
                _ => {}
            }
            if lane == 0 {
                self.log(monitors, moved);
            }
            match plan {
                Plan::Step { .. } => stepping |= 1 << lane,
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
            self.cross(crossing, monitors);
        }
        if matches!(leader, Some(Plan::Settle)) {
            self.batch.field.regime = Regime::Exact;
        }
        stepping
    }

    /// Whether some follower is still too far from its stop, as it may be after a shadow's edge.
    fn has_stragglers(&self, monitors: &Monitors<L>) -> bool {
        let far = |(lane, control): (usize, &Option<StepControl>)| {
            control.as_ref().is_some_and(|control| {
                control.remainder(monitors, lane, &self.rules).abs() > self.rules.landing_margin
            })
        };
        self.controls.iter().enumerate().skip(1).any(far)
    }

    fn flip(&mut self, lane: usize) {
        if let Some(control) = &mut self.controls[lane] {
            control.switch.flip();
            self.batch.field.availability.running.set(lane, control.running());
        }
    }

    /// Takes these lanes to their switches by Euler's method. Followers then come back abreast of
    /// the leader with the engine switched, so only the thrust's part of that step can be in error.
    fn switch(&mut self, lanes: u32) {
        let (before, zero) = (*self.batch.rates(), self.batch.point.time.splat(0.0));
        let mut remainders = zero;
        for lane in (0..L::WIDTH).filter(|lane| lanes >> lane & 1 == 1) {
            remainders
                .set(lane, self.controls[lane].map_or(0.0, |control| control.switch.remainder()));
            self.flip(lane);
        }
        let mut point = self.batch.point.moved(&before, remainders);
        if self.formation == Formation::Together && lanes > 1 {
            self.batch.sense();
            point = point.moved(self.batch.rates(), -remainders + remainders.get(0));
        }
        self.batch.point = point;
    }

    /// Takes these lanes to the edges of their forced coasts by Euler's method, and across.
    fn cross(&mut self, lanes: u32, monitors: &Monitors<L>) {
        let lanes = (0..L::WIDTH).filter(|lane| lanes >> lane & 1 == 1);
        let (reach, mut remainders) =
            (Reach::Towards(Event::Limit), monitors.time.value.splat(0.0));
        for lane in lanes.clone() {
            let Some(control) = &self.controls[lane] else { continue };
            remainders.set(lane, control.length(reach, monitors, lane, &self.rules));
        }
        self.batch.point = self.batch.point.moved(self.batch.rates(), remainders);
        let leaders = self.leaders_timetable().map(Timetable::next_stretch);
        let term = self.batch.engine_term();
        for lane in lanes {
            let Some(control) = &mut self.controls[lane] else { continue };
            let Some(timetable) = &mut control.timetable else { continue };
            let next = leaders.unwrap_or_else(|| timetable.next_stretch());
            let lost = timetable.stretch.duty_cycle - next.duty_cycle;
            timetable.cross(next, if control.switch.running { lost * term.get(lane) } else { 0.0 });
            self.batch.field.availability.running.set(lane, control.running());
        }
    }

    fn settle(&mut self, lane: usize) {
        let point = self.point_after(lane, 0.0);
        self.batch.load(lane, &point.to_vector());
        if let Some(control) = &mut self.controls[lane] {
            control.winding.settle(point.x.L);
        }
    }

    fn judge(&mut self, stepping: u32, stride: &Stride<L>, slack: L) {
        let mut accepted = slack.splat(0.0);
        for (lane, control) in self.controls.iter_mut().enumerate() {
            let judged = if self.formation == Formation::Together { 0 } else { lane };
            if let Some(control) = control
                && stepping >> lane & 1 == 1
                && control.judge(stride.length.get(judged), slack.get(judged), self.rules.regime)
            {
                accepted.set(lane, 1.0);
            }
        }
        self.batch.accept(accepted);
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

    fn log(&mut self, monitors: &Monitors<L>, step: f64) {
        let Some(control) = self.controls[0].as_ref().filter(|_| self.queue.log().is_some()) else {
            return;
        };
        let Ending { centre, point, .. } = control.ending(self.point_after(0, step), None);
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
        if let Some(control) = self.controls[lane].take() {
            let ending = control.ending(self.point_after(lane, step), failure);
            self.queue.finish(control.job, ending);
        }
    }

    fn change_centre(&mut self, lane: usize) {
        let point = self.point_after(lane, 0.0);
        let Some(control) = &mut self.controls[lane] else { return };
        let changed = self.propagator.change_centre(control.epoch, control.centre, &point);
        let centre = control.centre.other();
        control.begin_arc(centre, changed.x.L);
        self.load(lane, centre, &changed);
    }
}
