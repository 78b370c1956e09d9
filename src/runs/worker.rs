//! The one process that solves a run and writes its folder.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::checkpoint::{SavedSearch, SolverState, Tally};
use super::error::RunsError;
use super::files::{CHECKPOINT, LOG, OUTCOME, RACE, STATE, STOP, TRACE};
use super::history::Log;
use super::lease::Lease;
use super::queue::{Demand, Queue, Share};
use super::rate_limit::RateLimit;
use super::results::{Entry, Outcome, Race};
use super::run::Run;
use super::state::{Figures, State};
use super::status::Status;
use super::store;
use super::watchdog::watched;
use super::workspace::Workspace;
use crate::analysis::unpowered_answer;
use crate::mission::{Mission, Objective};
use crate::pulse::with_pulse;
use crate::solution::{Solution, Verdict};
use crate::solve::{Advance, Progress, Solver, Stage};

const STATE_INTERVAL: Duration = Duration::from_millis(150);
const CHECKPOINT_INTERVAL: Duration = Duration::from_millis(400);
const SOLUTION_INTERVAL: Duration = Duration::from_secs(2);

/// The sole right to solve a run, here or in a process of its own.
#[must_use = "a run whose worker is dropped shows as interrupted"]
pub(crate) struct Worker {
    pub(super) workspace: Workspace,
    pub(super) run: Run,
    pub(super) lease: Lease,
    /// The run's mission, if it is loaded already.
    pub(super) mission: Option<Mission>,
}

impl Worker {
    pub fn run(&self) -> &Run {
        &self.run
    }

    /// Solves the run in this process, until it ends, is stopped, or `interrupt` rises.
    ///
    /// Whatever goes wrong on the way makes it a failed run, which keeps what it had saved.
    pub fn work(
        self,
        interrupt: &AtomicBool,
        mut observe: impl FnMut(&State),
    ) -> Result<Run, RunsError> {
        let folder = self.run.folder()?;
        let mut state = self.run.state.clone();
        observe(&state);
        let ended = watched(&self.lease, &folder.join(STOP), interrupt, |cancel| {
            catch_unwind(AssertUnwindSafe(|| self.solve(&mut state, cancel, &mut observe)))
        });
        (state.status, state.reason) = match ended {
            Ok(Ok(ending)) => ending,
            Ok(Err(error)) => (Status::Failed, Some(error.to_string())),
            Err(_) => (Status::Failed, Some("the solver crashed, which is a bug".into())),
        };
        let unsaved = store::save(&folder.join(STATE), &state).err();
        let failure = state.reason.filter(|_| state.status == Status::Failed);
        self.lease.release(unsaved.map(|error| failure.unwrap_or_else(|| error.to_string())));
        Run::open(folder)
    }

    fn solve(
        &self,
        state: &mut State,
        cancel: &AtomicBool,
        observe: &mut impl FnMut(&State),
    ) -> Result<Ending, RunsError> {
        let (folder, record) = (self.run.folder()?, &self.run.record);
        let queue = Queue::of_this_host(&self.workspace.queues_folder());
        let demand = match (record.threads, &record.study) {
            (Some(threads), _) => Demand::Fixed(threads),
            (None, Some(_)) => Demand::OneFirst,
            (None, None) => Demand::Fair,
        };
        let Some(share) = queue.wait(&self.run.id, demand, cancel)? else {
            return Ok((Status::Stopped, None));
        };
        let started = Instant::now();
        state.note_start();
        store::save(&folder.join(STATE), state)?;
        observe(state);

        let mission = self.mission.clone().map_or_else(|| self.run.mission(), Ok)?;
        let (problem, pool) = (mission.problem(), pool_for(&share)?);
        let rest_of_plan = record.replan.as_ref().and(record.warm_starts.first());
        if let Some(coast) = pool.install(|| unpowered_answer(problem, rest_of_plan?)) {
            state.note_solution(&coast);
            pool.install(|| state.note_key_figures(&mission, &coast));
            let outcome = Outcome { solution: Some(coast), families: Vec::new() };
            store::save(&folder.join(OUTCOME), &outcome)?;
            (state.stage, state.fraction) = (Some(Stage::Verify), 1.0);
            state.wall_time_s += started.elapsed().as_secs_f64();
            return Ok((Status::Converged, None));
        }
        let SavedSearch { mut tally, solver } = SavedSearch::load(&folder.join(CHECKPOINT))?;
        // A best that cannot be read is no loss: the search writes another.
        let saved_best = || self.run.solution().ok();
        let solver = match solver {
            SolverState::Usable(checkpoint) => {
                pool.install(|| Solver::resume(problem, checkpoint))?
            }
            SolverState::Absent | SolverState::Unusable => {
                let best = saved_best().map(|best| best.warm_start());
                tally.began_from_best = best.is_some();
                let warm_starts = Vec::from_iter(record.warm_starts.iter().cloned().chain(best));
                pool.install(|| Solver::within(problem, &warm_starts, record.scope))?
            }
        };
        let incumbent = tally.began_from_best.then(saved_best).flatten();
        let incumbent = incumbent.filter(Solution::converged);
        let (log, objective) = (Log::open(&folder.join(LOG))?, problem.objective);
        let clock = Clock { started, earlier_s: tally.wall_time_s };
        Search { folder, state, log, solver, objective, incumbent, share, pool, tally, clock }
            .run(&mission, cancel, observe)
    }
}

/// A status, and the reason for it.
type Ending = (Status, Option<String>);

/// A solver at work, and what it writes to.
struct Search<'a> {
    folder: &'a Path,
    state: &'a mut State,
    log: Log,
    solver: Solver,
    objective: Objective,
    /// The converged answer that the run had when its search began again.
    incumbent: Option<Solution>,
    share: Share,
    pool: ThreadPool,
    tally: Tally,
    clock: Clock,
}

/// The time spent solving a run, over all its workers.
#[derive(Clone, Copy)]
struct Clock {
    started: Instant,
    earlier_s: f64,
}

impl Clock {
    fn read_s(self) -> f64 {
        self.earlier_s + self.started.elapsed().as_secs_f64()
    }
}

impl Search<'_> {
    fn run(
        mut self,
        mission: &Mission,
        cancel: &AtomicBool,
        observe: &mut impl FnMut(&State),
    ) -> Result<Ending, RunsError> {
        let [mut cores, mut states, mut races, mut checkpoints, mut solutions] = [
            STATE_INTERVAL,
            STATE_INTERVAL,
            STATE_INTERVAL,
            CHECKPOINT_INTERVAL,
            SOLUTION_INTERVAL,
        ]
        .map(RateLimit::every);
        let (mut standing, mut unsaved_race) = (None, None);
        let finished = loop {
            let Self { folder, state, log, solver, objective, pool, tally, clock, .. } = &mut self;
            let mut report = |progress: Progress| {
                state.note_progress(&progress, *objective);
                state.wall_time_s = clock.read_s();
                let (step, wall_time_s) = (tally.step + 1, state.wall_time_s);
                log.append(&Entry { step, wall_time_s, progress })?;
                observe(state);
                states.run(|| store::save(&folder.join(STATE), *state))
            };
            // A report that cannot be written will fail again after the step.
            let repeat = || drop(standing.clone().map(&mut report));
            let mut progress = match with_pulse(Some(pool), || solver.advance(cancel), repeat) {
                Advance::Progress(progress) => progress,
                Advance::Cancelled => break false,
                Advance::Finished => break true,
            };
            standing = Some(progress.standing());
            if !progress.entrants.is_empty() {
                unsaved_race = Some(Race { entrants: std::mem::take(&mut progress.entrants) });
            }
            report(progress)?;
            races.run(|| self.save_race(unsaved_race.take()))?;
            self.tally.step += 1;
            checkpoints.run(|| self.save_checkpoint())?;
            solutions.run(|| self.save_outcome().map(drop))?;
            cores.run(|| self.rebalance())?;
        };
        self.save_race(unsaved_race)?;
        self.save_checkpoint()?;
        let best = self.save_outcome()?;
        if let Some(best) = best.as_ref().filter(|_| finished) {
            self.pool.install(|| self.state.note_key_figures(mission, best));
        }
        self.state.evaluations = self.solver.evaluations();
        self.state.wall_time_s = self.clock.read_s();
        if !finished {
            return Ok((Status::Stopped, None));
        }
        self.state.fraction = 1.0;
        Ok(match best.map(|best| best.verdict) {
            Some(Verdict::Converged) => (Status::Converged, None),
            Some(Verdict::Unconverged { reason, .. }) => (Status::Unconverged, Some(reason)),
            None => (Status::Unconverged, Some("no trajectory could be flown".into())),
        })
    }

    fn save_checkpoint(&self) -> Result<(), RunsError> {
        let tally = Tally { wall_time_s: self.state.wall_time_s, ..self.tally };
        SavedSearch::save(&self.folder.join(CHECKPOINT), tally, Some(self.solver.checkpoint()))
    }

    /// The solver's best, unless that is worse than the incumbent.
    fn best(&self) -> Option<Solution> {
        // A flight that broke down may hold a NaN, which would make the whole run unreadable.
        let found = self.pool.install(|| self.solver.best()).filter(store::reads_back);
        let Some(incumbent) = &self.incumbent else { return found };
        let cost = |solution: &Solution| Figures::from(solution).cost(self.objective);
        let as_good = found.filter(|found| found.converged() && cost(found) <= cost(incumbent));
        as_good.or_else(|| Some(incumbent.clone()))
    }

    fn save_race(&self, race: Option<Race>) -> Result<(), RunsError> {
        let Some(mut race) = race else { return Ok(()) };
        race.entrants.retain(store::reads_back);
        store::save(&self.folder.join(RACE), &race)
    }

    fn save_trace(&self) -> Result<(), RunsError> {
        let mut trace = self.pool.install(|| self.solver.trace());
        trace.families.retain(store::reads_back);
        store::save(&self.folder.join(TRACE), &trace)
    }

    /// Saves the trace and the best so far, if there is any, and returns that.
    fn save_outcome(&mut self) -> Result<Option<Solution>, RunsError> {
        // A solve that has found nothing is the one whose trace is wanted most.
        self.save_trace()?;
        let Some(solution) = self.best() else { return Ok(None) };
        let families = self.solver.families().into_iter().filter(store::reads_back).collect();
        let outcome = Outcome { solution: Some(solution.clone()), families };
        store::save(&self.folder.join(OUTCOME), &outcome)?;
        self.state.note_solution(&solution);
        Ok(Some(solution))
    }

    fn rebalance(&mut self) -> Result<(), RunsError> {
        self.share.rebalance()?;
        if self.share.threads() != self.pool.current_num_threads() {
            self.pool = pool_for(&self.share)?;
        }
        Ok(())
    }
}

fn pool_for(share: &Share) -> Result<ThreadPool, RunsError> {
    let threads = share.threads();
    ThreadPoolBuilder::new().num_threads(threads).build().map_err(|error| {
        RunsError::Refused(format!("cannot start {threads} threads: {error}; ask for fewer"))
    })
}
