//! The loop that flies a queue of launches through one pack of lanes.

use std::f64::consts::{PI, TAU};
use std::sync::atomic::Ordering;

use super::centre_change::change_centre;
use super::gauges::Gauges;
use super::pack::{Pack, Stride};
use super::pilot::{Pilot, Plan, Reach};
use super::{Ending, Failure, Launch, Propagator, Waypoint};
use crate::astro::State;
use crate::astro::units::TIME_S;
use crate::dynamics::{Centre, Lanes, Phase};

/// Where launches come from and endings go.
pub(super) trait Queue {
    /// The next launch, and the number that its ending is to carry.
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
    rules: &'a Propagator<'a>,
    queue: &'a mut dyn Queue,
    formation: Formation,
    pack: Pack<L>,
    pilots: Vec<Option<Pilot>>,
}

/// Flies until the queue is empty. `zero` picks the kind of lanes.
pub(super) fn drive<L: Lanes>(
    zero: L,
    rules: &Propagator,
    queue: &mut dyn Queue,
    formation: Formation,
) {
    let pack = Pack::new(zero, rules.forces, rules.regime);
    let mut driver = Driver { rules, queue, formation, pack, pilots: vec![None; L::WIDTH] };
    (0..L::WIDTH).for_each(|lane| driver.refill(lane));
    let mut stride = Stride { length: zero, bend: zero };
    while driver.pilots.iter().any(Option::is_some) {
        driver.keep_lanes_in_range();
        driver.pack.sense();
        let gauges = Gauges::read(&driver.pack, rules.edge_softness());
        if driver.plan(&gauges, &mut stride) {
            let slack = driver.pack.attempt(&stride, rules.tolerance);
            driver.judge(&stride, slack);
        }
    }
}

impl<L: Lanes> Driver<'_, L> {
    fn refill(&mut self, lane: usize) {
        self.pilots[lane] = self.queue.next().map(|(job, launch)| {
            self.pack.phase.set(lane, &launch.phase);
            self.pack.field.centre.set(lane, self.rules.centre(launch.centre));
            Pilot::new(job, &launch)
        });
    }

    /// Keeps each longitude small, where its sine is exact, and each time within its patch.
    fn keep_lanes_in_range(&mut self) {
        let Pack { phase, field, .. } = &mut self.pack;
        for (lane, pilot) in self.pilots.iter_mut().enumerate() {
            let Some(pilot) = pilot else { continue };
            let q = phase.x.q.get(lane);
            if q.abs() > PI {
                let turns = ((q + PI.copysign(q)) / TAU) as i64 as f64 * TAU;
                phase.x.q.set(lane, q - turns);
                pilot.wound += turns;
            }
            let Some(tables) = self.rules.tables else { continue };
            let index =
                tables.index(pilot.epoch + field.forces.sign * TIME_S * phase.time.get(lane));
            if pilot.patch.replace(index) != Some(index) {
                field.orrery.load(lane, tables.patch(pilot.centre, index), pilot.epoch);
            }
        }
    }

    /// Carries out every lane's plan. Returns whether `stride` is ready to be tried.
    fn plan(&mut self, gauges: &Gauges<L>, stride: &mut Stride<L>) -> bool {
        let cancelled = self.rules.cancel.load(Ordering::Relaxed);
        let (mut ready, mut leader) = (true, None);
        for lane in 0..L::WIDTH {
            let Some(pilot) = &mut self.pilots[lane] else { continue };
            pilot.observe(gauges, lane, self.rules);
            let plan = match leader {
                _ if cancelled => Plan::Fail(Failure::Cancelled),
                Some(plan) => plan,
                None => pilot.plan(gauges, self.pack.phase.mass.get(lane), lane, self.rules),
            };
            if self.formation == Formation::Together {
                leader = Some(plan);
            }
            let mut moved = 0.0;
            match plan {
                Plan::Step { reach, bend } => {
                    stride.length.set(lane, pilot.length(reach, gauges, lane, self.rules));
                    stride.bend.set(lane, bend);
                }
                Plan::Arrive => moved = pilot.sliver(gauges, lane, self.rules),
                Plan::ChangeCentre | Plan::Fail(_) => {}
            }
            if lane == 0 {
                self.log(gauges, moved);
            }
            match plan {
                Plan::Step { .. } => continue,
                Plan::Arrive => self.end(lane, moved, None),
                Plan::Fail(failure) => self.end(lane, 0.0, Some(failure)),
                Plan::ChangeCentre => self.change_centre(lane),
            }
            ready = false;
        }
        ready
    }

    fn judge(&mut self, stride: &Stride<L>, slack: L) {
        let mut accepted = slack.splat(0.0);
        for (lane, pilot) in self.pilots.iter_mut().enumerate() {
            let judged = if self.formation == Formation::Together { 0 } else { lane };
            if let Some(pilot) = pilot
                && pilot.judge(stride.length.get(judged), slack.get(judged), self.rules.regime)
            {
                accepted.set(lane, 1.0);
            }
        }
        self.pack.accept(accepted);
    }

    fn phase_after(&self, lane: usize, step: f64) -> Phase {
        let phase = self.pack.phase.get(lane);
        if step == 0.0 { phase } else { phase.moved(&self.pack.rates().get(lane), step) }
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
        if self.formation == Formation::Free && failure != Some(Failure::Cancelled) {
            self.refill(lane);
        }
    }

    fn change_centre(&mut self, lane: usize) {
        let Some(pilot) = &mut self.pilots[lane] else { return };
        let Pack { phase, field, .. } = &mut self.pack;
        let other = phase.time.vectorize(
            #[inline(always)]
            || State {
                position_km: field.orrery.positions(phase.time).other.get(lane),
                velocity_km_s: field.orrery.velocities(phase.time).other.get(lane),
            },
        );
        let changed = change_centre(&phase.get(lane), pilot.centre, other, self.rules.model);
        pilot.begin_arc(pilot.centre.other(), changed.x.q);
        phase.set(lane, &changed);
        field.centre.set(lane, self.rules.centre(pilot.centre));
    }
}
