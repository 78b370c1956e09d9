//! Breeds islands side by side, so that no lane and no thread waits for a generation to end.
//!
//! An island goes on to its next generation as soon as its own flights have landed. It depends on
//! nothing else, so the result is the same on any number of threads.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

use super::fitness::Fitness;
use super::island::Island;
use crate::optimize::{Trial, WORST};
use crate::parallel::{self, lock};
use crate::propagate::{Ending, Launch, Queue};
use crate::transfer::Guess;

/// One island's generation.
struct Generation<'a> {
    island: &'a mut Island,
    generations_left: u32,
    trials: Vec<Trial>,
    costs: Vec<f64>,
    unlanded: usize,
    flights: u64,
}

/// A trial, by its island and its place there.
#[derive(Clone, Copy)]
struct Job {
    island: usize,
    place: usize,
    guess: Guess,
    launch: Option<Launch>,
}

/// The trials that await a lane.
struct Ready {
    jobs: VecDeque<Job>,
    /// The islands that may yet add some.
    breeding: usize,
}

struct Breeding<'a> {
    fitness: &'a Fitness<'a>,
    islands: Vec<Mutex<Generation<'a>>>,
    ready: Mutex<Ready>,
    /// Tells idle threads that a generation has ended.
    changed: Condvar,
}

/// One thread's flights.
struct Worker<'a, 'b> {
    shared: &'b Breeding<'a>,
    flying: Vec<Option<Job>>,
}

/// Breeds each active island for some generations, and gives the number of flights.
pub(super) fn breed<'a>(fitness: &'a Fitness, islands: &'a mut [Island], generations: u32) -> u64 {
    let ready = Mutex::new(Ready { jobs: VecDeque::new(), breeding: islands.len() });
    let current = |island| {
        let (trials, costs) = (Vec::new(), Vec::new());
        Mutex::new(Generation {
            island,
            generations_left: generations,
            trials,
            costs,
            unlanded: 0,
            flights: 0,
        })
    };
    let islands = islands.iter_mut().map(current).collect();
    let shared = Breeding { fitness, islands, ready, changed: Condvar::new() };
    let unbegun = AtomicUsize::new(0);
    parallel::map(0..rayon::current_num_threads(), |_| {
        while let number = unbegun.fetch_add(1, Ordering::Relaxed)
            && let Some(current) = shared.islands.get(number)
        {
            shared.propose(number, &mut lock(current));
        }
        let mut worker = Worker { shared: &shared, flying: Vec::new() };
        while shared.wait_for_work() {
            fitness.flights.propagator.fly_queue(&mut worker);
        }
    });
    shared.islands.iter().map(|current| lock(current).flights).sum()
}

impl Breeding<'_> {
    /// Begins an island's next generation, if it is to have one.
    fn propose(&self, number: usize, current: &mut Generation) {
        if current.generations_left > 0 && current.island.is_active() {
            current.generations_left -= 1;
            current.trials = current.island.propose(self.fitness.flights.context);
            (current.costs, current.unlanded) =
                (vec![WORST; current.trials.len()], current.trials.len());
        }
        let guess = |trial: &Trial| (Guess::from_genes(&trial.genes), trial.to_beat);
        let guesses: Vec<_> = current.trials.iter().map(guess).collect();
        let launches = self.fitness.launches(&guesses).into_iter().zip(guesses).enumerate();
        let job = |(place, (launch, (guess, _)))| Job { island: number, place, guess, launch };
        let mut ready = lock(&self.ready);
        ready.jobs.extend(launches.map(job));
        ready.breeding -= usize::from(current.trials.is_empty());
        self.changed.notify_all();
    }

    /// Waits until a trial is ready. False once there will be no more.
    fn wait_for_work(&self) -> bool {
        let mut ready = lock(&self.ready);
        while !self.fitness.flights.propagator.cancel.load(Ordering::Relaxed) {
            if !ready.jobs.is_empty() || ready.breeding == 0 {
                return !ready.jobs.is_empty();
            }
            let waited = self.changed.wait_timeout(ready, Duration::from_millis(10));
            ready = waited.unwrap_or_else(PoisonError::into_inner).0;
        }
        false
    }

    fn land(&self, job: &Job, cost: f64) {
        let current = &mut *lock(&self.islands[job.island]);
        current.costs[job.place] = cost;
        (current.unlanded, current.flights) = (current.unlanded - 1, current.flights + 1);
        if current.unlanded == 0 {
            current
                .island
                .select(self.fitness, current.trials.drain(..).zip(current.costs.iter().copied()));
            self.propose(job.island, current);
        }
    }
}

impl Queue for Worker<'_, '_> {
    fn next(&mut self) -> Option<(usize, Launch)> {
        loop {
            let job = lock(&self.shared.ready).jobs.pop_front()?;
            let Some(launch) = job.launch else {
                self.shared.land(&job, WORST);
                continue;
            };
            let slot = self.flying.iter().position(Option::is_none).unwrap_or_else(|| {
                self.flying.push(None);
                self.flying.len() - 1
            });
            self.flying[slot] = Some(job);
            return Some((slot, launch));
        }
    }

    fn finish(&mut self, slot: usize, ending: Ending) {
        if let Some(job) = self.flying[slot].take() {
            self.shared.land(&job, self.shared.fitness.cost(&job.guess, &ending));
        }
    }
}
