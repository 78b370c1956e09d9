//! Breeds islands side by side, so that no lane and no thread waits for a generation to end.
//!
//! An island goes on to its next generation as soon as its own flights have landed. It depends on
//! nothing else, so the result is the same on any number of threads.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use rayon::prelude::*;

use super::island::Island;
use super::scout::Scout;
use crate::optimize::{Trial, WORST};
use crate::propagate::{Ending, Launch, Queue};
use crate::solve::guess::Guess;

/// One island's generation.
struct Brood<'a> {
    island: &'a mut Island,
    generations_left: u32,
    trials: Vec<Trial>,
    costs: Vec<f64>,
    unlanded: usize,
    flights: u64,
}

/// A trial, by its brood and its place there.
#[derive(Clone, Copy)]
struct Job {
    brood: usize,
    place: usize,
    guess: Guess,
    to_beat: f64,
}

/// The trials that await a lane.
struct Ready {
    jobs: VecDeque<Job>,
    /// The broods that may yet add some.
    breeding: usize,
}

struct Nursery<'a> {
    scout: &'a Scout<'a>,
    broods: Vec<Mutex<Brood<'a>>>,
    ready: Mutex<Ready>,
    /// Tells idle threads that a generation has ended.
    changed: Condvar,
}

/// One thread's flights.
struct Keeper<'a, 'b> {
    nursery: &'b Nursery<'a>,
    aloft: Vec<Option<Job>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Breeds each active island for some generations, and gives the number of flights.
pub(super) fn breed<'a>(scout: &'a Scout, islands: &'a mut [Island], generations: u32) -> u64 {
    let ready = Mutex::new(Ready { jobs: VecDeque::new(), breeding: islands.len() });
    let brood = |island| {
        let (trials, costs) = (Vec::new(), Vec::new());
        Mutex::new(Brood {
            island,
            generations_left: generations,
            trials,
            costs,
            unlanded: 0,
            flights: 0,
        })
    };
    let broods = islands.iter_mut().map(brood).collect();
    let nursery = Nursery { scout, broods, ready, changed: Condvar::new() };
    let unbegun = AtomicUsize::new(0);
    (0..rayon::current_num_threads()).into_par_iter().with_max_len(1).for_each(|_| {
        while let number = unbegun.fetch_add(1, Ordering::Relaxed)
            && let Some(brood) = nursery.broods.get(number)
        {
            nursery.propose(number, &mut lock(brood));
        }
        let mut keeper = Keeper { nursery: &nursery, aloft: Vec::new() };
        while nursery.wait_for_work() {
            scout.propagator.fly_queue(&mut keeper);
        }
    });
    nursery.broods.iter().map(|brood| lock(brood).flights).sum()
}

impl Nursery<'_> {
    /// Begins a brood's next generation, if it is to have one.
    fn propose(&self, number: usize, brood: &mut Brood) {
        if brood.generations_left > 0 && brood.island.is_active() {
            brood.generations_left -= 1;
            brood.trials = brood.island.propose(self.scout.course);
            (brood.costs, brood.unlanded) = (vec![WORST; brood.trials.len()], brood.trials.len());
        }
        let job = |(place, trial): (usize, &Trial)| Job {
            brood: number,
            place,
            guess: Guess::from_genes(&trial.genes),
            to_beat: trial.to_beat,
        };
        let mut ready = lock(&self.ready);
        ready.jobs.extend(brood.trials.iter().enumerate().map(job));
        ready.breeding -= usize::from(brood.trials.is_empty());
        self.changed.notify_all();
    }

    /// False once there will be no more.
    fn wait_for_work(&self) -> bool {
        let mut ready = lock(&self.ready);
        while !self.scout.propagator.cancel.load(Ordering::Relaxed) {
            if !ready.jobs.is_empty() || ready.breeding == 0 {
                return !ready.jobs.is_empty();
            }
            let waited = self.changed.wait_timeout(ready, Duration::from_millis(10));
            ready = waited.unwrap_or_else(PoisonError::into_inner).0;
        }
        false
    }

    fn land(&self, job: &Job, cost: f64) {
        let brood = &mut *lock(&self.broods[job.brood]);
        brood.costs[job.place] = cost;
        (brood.unlanded, brood.flights) = (brood.unlanded - 1, brood.flights + 1);
        if brood.unlanded == 0 {
            brood.island.select(brood.trials.drain(..).zip(brood.costs.iter().copied()));
            self.propose(job.brood, brood);
        }
    }
}

impl Queue for Keeper<'_, '_> {
    fn next(&mut self) -> Option<(usize, Launch)> {
        loop {
            let job = lock(&self.nursery.ready).jobs.pop_front()?;
            let Some(launch) = self.nursery.scout.launch(&job.guess, job.to_beat) else {
                self.nursery.land(&job, WORST);
                continue;
            };
            let slot = self.aloft.iter().position(Option::is_none).unwrap_or_else(|| {
                self.aloft.push(None);
                self.aloft.len() - 1
            });
            self.aloft[slot] = Some(job);
            return Some((slot, launch));
        }
    }

    fn finish(&mut self, slot: usize, ending: Ending) {
        if let Some(job) = self.aloft[slot].take() {
            self.nursery.land(&job, self.nursery.scout.cost(&job.guess, &ending));
        }
    }
}
