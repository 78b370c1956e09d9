//! The loop that flies a queue of launches through one pack of lanes.

use std::f64::consts::{PI, TAU};
use std::sync::atomic::Ordering;

use super::gauges::Gauges;
use super::pack::{Pack, Stride};
use super::pilot::{Event, Pilot, Plan, Reach};
use super::rules::Rules;
use super::{Ending, Failure, Launch, Propagator, Regime, Waypoint};
use crate::astro::Body;
use crate::astro::units::TIME_S;
use crate::dynamics::{Lanes, Phase, PrimerForm};

/// Where launches come from and endings go.
pub(crate) trait Queue {
    /// The next launch, and the number that its ending is to carry. There may be more later.
    fn next(&mut self) -> Option<(usize, Launch)>;
    fn finish(&mut self, job: usize, ending: Ending);
    /// Where the first lane's waypoints are to go, if they are wanted.
    fn log(&mut self) -> Option<&mut Vec<Waypoint>> {
        None
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Formation {
    /// Each lane goes its own way, and takes a new launch as soon as it is free.
    Free,
    /// Every lane follows the first one's decisions, so that their differences are smooth.
    Together,
}

struct Driver<'a, L> {
    propagator: &'a Propagator<'a>,
    rules: Rules,
    queue: &'a mut dyn Queue,
    formation: Formation,
    pack: Pack<L>,
    pilots: Vec<Option<Pilot>>,
}

/// Flies until the queue is empty. `zero` picks the kind of lanes.
pub(super) fn drive<L: Lanes>(
    zero: L,
    propagator: &Propagator,
    queue: &mut dyn Queue,
    formation: Formation,
) {
    let pack = Pack::new(zero, propagator.forces, propagator.regime);
    let (rules, pilots) = (Rules::new(propagator, formation), vec![None; L::WIDTH]);
    let mut driver = Driver { propagator, rules, queue, formation, pack, pilots };
    driver.refill();
    let mut stride = Stride { length: zero, bend: zero };
    while driver.pilots.iter().any(Option::is_some) {
        driver.keep_lanes_in_range();
        driver.pack.sense();
        let gauges = Gauges::read(&driver.pack, driver.rules.edge_softness);
        let stepping = driver.plan(&gauges, &mut stride);
        if stepping != 0 {
            let slack = driver.pack.attempt(&stride, propagator.tolerance);
            driver.judge(stepping, &stride, slack);
        }
        if formation == Formation::Free && !propagator.cancel.load(Ordering::Relaxed) {
            driver.refill();
        }
    }
}

impl<L: Lanes> Driver<'_, L> {
    fn refill(&mut self) {
        while let Some(lane) = self.pilots.iter().position(Option::is_none)
            && let Some((job, launch)) = self.queue.next()
        {
            self.load(lane, launch.centre, &launch.phase);
            self.pilots[lane] = Some(Pilot::new(job, &launch, self.rules.regime));
        }
    }

    fn load(&mut self, lane: usize, body: Body, phase: &Phase) {
        let centre = self.propagator.centre(body);
        self.pack.field.centre.set(lane, centre);
        match self.pack.field.regime {
            Regime::Cartesian => self.pack.load(lane, &PrimerForm::from_elements(phase, centre.mu)),
            _ => self.pack.load(lane, phase),
        }
    }

    /// Keeps each longitude small, where its sine is exact, and each time within its patch.
    fn keep_lanes_in_range(&mut self) {
        let Pack { phase, field, .. } = &mut self.pack;
        for (lane, pilot) in self.pilots.iter_mut().enumerate() {
            let Some(pilot) = pilot else { continue };
            let q = phase.x.q.get(lane);
            if field.regime != Regime::Cartesian && q.abs() > PI {
                let turns = ((q + PI.copysign(q)) / TAU) as i64 as f64 * TAU;
                phase.x.q.set(lane, q - turns);
                pilot.wound += turns;
            }
            let Some(tables) = self.propagator.tables else { continue };
            let index =
                tables.index(pilot.epoch + field.forces.sign * TIME_S * phase.time.get(lane));
            if pilot.patch.replace(index) != Some(index) {
                field.orrery.load(lane, tables.patch(pilot.centre, index), pilot.epoch);
            }
        }
    }

    /// Carries out every lane's plan. Returns a bit for each lane that is to try `stride`.
    fn plan(&mut self, gauges: &Gauges<L>, stride: &mut Stride<L>) -> u32 {
        let cancelled = self.propagator.cancel.load(Ordering::Relaxed);
        let (mut stepping, mut leader) = (0, None);
        for lane in 0..L::WIDTH {
            let Some(pilot) = &mut self.pilots[lane] else { continue };
            pilot.observe(gauges, lane, &self.rules);
            let mut plan = match leader {
                _ if cancelled => Plan::Fail(Failure::Cancelled),
                Some(plan) => plan,
                None => pilot.plan(gauges, self.pack.phase.mass.get(lane), lane, &self.rules),
            };
            if self.formation == Formation::Together && leader.is_none() {
                if matches!(plan, Plan::Arrive) && self.has_stragglers(gauges) {
                    plan = Plan::Step { reach: Reach::Towards(Event::Stop), bend: 0.0 };
                }
                leader = Some(plan);
            }
            let Some(pilot) = &self.pilots[lane] else { continue };
            let mut moved = 0.0;
            match plan {
                Plan::Step { reach, bend } => {
                    stride.length.set(lane, pilot.length(reach, gauges, lane, &self.rules));
                    stride.bend.set(lane, bend);
                }
                Plan::Arrive => moved = pilot.sliver(gauges, lane, &self.rules),
                Plan::ChangeCentre | Plan::Settle | Plan::Fail(_) => {}
            }
            if lane == 0 {
                self.log(gauges, moved);
            }
            match plan {
                Plan::Step { .. } => stepping |= 1 << lane,
                Plan::Arrive => self.end(lane, moved, None),
                Plan::Fail(failure) => self.end(lane, 0.0, Some(failure)),
                Plan::ChangeCentre => self.change_centre(lane),
                Plan::Settle => self.settle(lane),
            }
        }
        if matches!(leader, Some(Plan::Settle)) {
            self.pack.field.regime = Regime::Exact;
        }
        stepping
    }

    /// Whether some follower is still too far from its stop, as it may be after a shadow's edge.
    fn has_stragglers(&self, gauges: &Gauges<L>) -> bool {
        let far = |(lane, pilot): (usize, &Option<Pilot>)| {
            pilot.as_ref().is_some_and(|pilot| {
                pilot.sliver(gauges, lane, &self.rules).abs() > self.rules.landing_margin
            })
        };
        self.pilots.iter().enumerate().skip(1).any(far)
    }

    fn settle(&mut self, lane: usize) {
        let phase = self.phase_after(lane, 0.0);
        self.pack.load(lane, &phase);
        if let Some(pilot) = &mut self.pilots[lane] {
            pilot.settle(phase.x.q);
        }
    }

    fn judge(&mut self, stepping: u32, stride: &Stride<L>, slack: L) {
        let mut accepted = slack.splat(0.0);
        for (lane, pilot) in self.pilots.iter_mut().enumerate() {
            let judged = if self.formation == Formation::Together { 0 } else { lane };
            if let Some(pilot) = pilot
                && stepping >> lane & 1 == 1
                && pilot.judge(stride.length.get(judged), slack.get(judged), self.rules.regime)
            {
                accepted.set(lane, 1.0);
            }
        }
        self.pack.accept(accepted);
    }

    /// In elements, after an Euler step of this length.
    fn phase_after(&self, lane: usize, step: f64) -> Phase {
        let mut phase = self.pack.phase.get(lane);
        let moved = |phase: Phase| {
            if step == 0.0 { phase } else { phase.moved(&self.pack.rates().get(lane), step) }
        };
        if self.pack.field.regime == Regime::Cartesian {
            // Such a step would spoil the elements unless it is tiny, and a rough stop can do without.
            phase = if step.abs() <= self.rules.landing_margin { moved(phase) } else { phase };
            return PrimerForm::to_elements(&phase, self.pack.field.centre.mu.get(lane));
        }
        moved(phase)
    }

    fn log(&mut self, gauges: &Gauges<L>, step: f64) {
        let Some(pilot) = self.pilots[0].as_ref().filter(|_| self.queue.log().is_some()) else {
            return;
        };
        let Ending { centre, phase, .. } = pilot.ending(self.phase_after(0, step), None);
        let clearances =
            gauges.edges.map_or([PI; 4], |edges| edges.map(|e| e.clearance.value.get(0)));
        if let Some(log) = self.queue.log() {
            // A step that was refused, or that went back to an event, takes the place of others.
            while log
                .last()
                .is_some_and(|last| last.centre == centre && last.phase.time >= phase.time)
            {
                log.pop();
            }
            log.push(Waypoint { centre, phase, clearances });
        }
    }

    fn end(&mut self, lane: usize, step: f64, failure: Option<Failure>) {
        if let Some(pilot) = self.pilots[lane].take() {
            let ending = pilot.ending(self.phase_after(lane, step), failure);
            self.queue.finish(pilot.job, ending);
        }
    }

    fn change_centre(&mut self, lane: usize) {
        let phase = self.phase_after(lane, 0.0);
        let Some(pilot) = &mut self.pilots[lane] else { return };
        let changed = self.propagator.change_centre(pilot.epoch, pilot.centre, &phase);
        let centre = pilot.centre.other();
        pilot.begin_arc(centre, changed.x.q);
        self.load(lane, centre, &changed);
    }
}
