//! A process that works through the points of a study.
//!
//! Any number of crews may share a study, on any hosts: each point is a run, and has its own lease.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Shard, Study};
use crate::mission::{Definition, Mission, Override};
use crate::runs::lanes::{Served, side_by_side};
use crate::runs::lease::{self, Holder, Lease};
use crate::runs::queue::Queue;
use crate::runs::run::{LEASE, STOP, as_solved, load_mission};
use crate::runs::watchdog::watched;
use crate::runs::{
    Launch, Record, Run, RunsError, State, Status, Worker, core_budget, detach, id, launch, record,
    store,
};

/// The folder of leases, one for each crew that is at work or did not end well.
const CREWS: &str = "workers";

#[must_use = "a study whose crew is dropped shows as interrupted"]
pub(crate) struct Crew {
    study: Study,
    shard: Shard,
    name: String,
    lease: Lease,
}

/// What a crew finds when it comes to a point.
enum Turn {
    Ours(Box<Worker>),
    /// It has ended, or cannot be solved.
    Settled,
    Taken,
}

impl Study {
    /// A crew for the points of `shard` that are left. It lifts an earlier stop.
    pub fn crew(&self, shard: Shard) -> Result<Crew, RunsError> {
        self.clear_ending()?;
        self.enlist(shard)
    }

    /// Works on `shard` as a task of a Slurm job, which may have been stopped while it waited.
    pub fn work_as_task(&self, shard: Shard, interrupt: &AtomicBool) -> Result<(), RunsError> {
        let worked = self.enlist(shard)?.work(interrupt, || ());
        Queue::of_this_host(&self.workspace.queues_folder()).discard();
        worked
    }

    fn enlist(&self, shard: Shard) -> Result<Crew, RunsError> {
        let (crews, name) = (self.folder().join(CREWS), format!("{:016x}", id::random_bits()));
        std::fs::create_dir_all(&crews).map_err(RunsError::io("create", &crews))?;
        // Held before it shows, or another would take it for dead.
        let draft = crews.join(format!(".{name}"));
        let lease = Lease::first(&draft)?;
        store::publish(&draft, &crews.join(&name))?;
        Ok(Crew { study: self.clone(), shard, name, lease })
    }

    fn crew_leases(&self) -> Vec<PathBuf> {
        let crews = self.folder().join(CREWS);
        store::names_in(&crews).unwrap_or_default().iter().map(|name| crews.join(name)).collect()
    }

    /// Running if any crew is alive, else how the last ones ended, if that was badly.
    pub(super) fn crew_status(&self) -> Option<(Status, Option<String>)> {
        let leases = self.crew_leases();
        if leases.iter().any(|lease| lease::is_held(lease)) {
            return Some((Status::Running, None));
        }
        let dead: Vec<Holder> = leases.iter().filter_map(|lease| Holder::of(lease)).collect();
        match dead.iter().find_map(|holder| holder.last_words.clone()) {
            Some(error) => Some((Status::Failed, Some(error))),
            None => (!dead.is_empty()).then_some((Status::Interrupted, None)),
        }
    }

    pub(super) fn dismiss_dead_crews(&self) -> Result<(), RunsError> {
        let mut dead = self.crew_leases().into_iter().filter(|lease| !lease::is_held(lease));
        dead.try_for_each(|lease| store::clear_flag(&lease))
    }
}

impl Crew {
    pub fn study(&self) -> &Study {
        &self.study
    }

    /// The points that it answers for.
    pub fn indices(&self) -> Vec<usize> {
        self.shard.indices(self.study.plan.grid.len()).collect()
    }

    /// Hands the work to a process of its own.
    pub fn detach(self) -> Result<(), RunsError> {
        let Self { study, shard, name, lease } = self;
        let arguments = [&study.id, "--crew", &name, "--shard", &shard.to_string()];
        let spawned = detach::spawn(&study.workspace, &study.folder(), &arguments, &lease);
        spawned.inspect_err(|error| lease.release(Some(error.to_string())))
    }

    /// In that process, the crew that was handed over.
    pub fn inherit(study: Study, name: String, shard: Shard) -> Result<Self, RunsError> {
        let lease = Lease::inherit(&study.folder().join(CREWS).join(&name))?;
        Ok(Self { study, shard, name, lease })
    }

    /// Solves its points in this process, side by side, and calls `point_done` as each one ends.
    pub fn work(
        self,
        interrupt: &AtomicBool,
        point_done: impl Fn() + Sync,
    ) -> Result<(), RunsError> {
        let folder = self.study.folder();
        let worked = watched(&self.lease, &folder.join(STOP), interrupt, |cancel| {
            self.work_in_lanes(cancel, &point_done)
        });
        match worked {
            Ok(()) => store::clear_flag(&folder.join(CREWS).join(&self.name)),
            Err(error) => {
                self.lease.release(Some(error.to_string()));
                Err(error)
            }
        }
    }

    fn work_in_lanes(
        &self,
        cancel: &AtomicBool,
        point_done: &(impl Fn() + Sync),
    ) -> Result<(), RunsError> {
        let plan = &self.study.plan;
        let base = load_mission(&self.study.folder(), &plan.record)?;
        let line = self.indices();
        let lanes = plan.record.threads.unwrap_or_else(core_budget).min(line.len());
        let threads = plan.record.threads.map(|threads| threads / lanes.max(1));
        side_by_side(line, lanes, |&index| {
            if cancel.load(Ordering::Relaxed) {
                return Ok(Served::Done);
            }
            match self.turn(index, &base, threads)? {
                Turn::Ours(worker) => drop(worker.work(cancel, |_| ())?),
                Turn::Settled => {}
                // Its holder may be a task that died on another host, and not yet be missed.
                Turn::Taken => return Ok(Served::Later),
            }
            point_done();
            Ok(Served::Done)
        })
    }

    fn turn(
        &self,
        index: usize,
        base: &Definition,
        threads: Option<usize>,
    ) -> Result<Turn, RunsError> {
        let folder = self.study.run_folder(index);
        if !folder.exists() {
            return self.begin(index, base, threads);
        }
        match Run::open(&folder) {
            Ok(run) if run.state.status.is_active() => Ok(Turn::Taken),
            Ok(run) if run.state.status.is_resumable() => match run.reopen(None) {
                Ok(worker) => Ok(Turn::Ours(Box::new(worker))),
                Err(RunsError::Busy { .. }) => Ok(Turn::Taken),
                Err(error @ RunsError::Io { .. }) => Err(error),
                Err(_) => Ok(Turn::Settled),
            },
            // The table tells what is wrong with one that cannot be read.
            _ => Ok(Turn::Settled),
        }
    }

    /// Makes the run for a point. If its mission is invalid, its worker will fail and say why.
    fn begin(
        &self,
        index: usize,
        base: &Definition,
        threads: Option<usize>,
    ) -> Result<Turn, RunsError> {
        let Study { id, plan, workspace } = &self.study;
        let changes = plan.grid.point(index);
        let format = store::format_of(&self.study.folder().join(super::PLAN))?;
        let definition = as_solved(base.with(&changes)?, format);
        let mission = Mission::new(definition.clone()).ok();
        let pattern = plan.record.clone();
        let own = mission.as_ref().map(|mission| Record::new(mission, &Launch::default()));
        let record = Record {
            overrides: (pattern.overrides.into_iter())
                .chain(changes.iter().map(Override::to_string))
                .collect(),
            warm_starts: pattern.warm_starts,
            threads,
            created_unix_s: record::now_unix_s(),
            study: Some(id.clone()),
            ..own.unwrap_or_else(|| plan.record.clone())
        };
        let label = plan.label.clone();
        let draft = launch::draft(workspace, &definition, &record, &State::default(), label)?;
        let lease = Lease::first(&draft.path().join(LEASE))?;
        let folder = self.study.run_folder(index);
        if !store::publish(draft.path(), &folder)? {
            return Ok(Turn::Taken);
        }
        let (workspace, run) = (workspace.clone(), Run::open(&folder)?);
        Ok(Turn::Ours(Box::new(Worker { workspace, run, lease, mission })))
    }
}
