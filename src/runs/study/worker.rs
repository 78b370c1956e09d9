//! A process that works through the points of a study.
//!
//! Any number of them may share a study, on any hosts: each point is a run, and has its own lease.

use std::sync::atomic::{AtomicBool, Ordering};

use super::folder::Study;
use super::shard::Shard;
use super::visit::{Claim, Visit};
use crate::runs::error::RunsError;
use crate::runs::files::STOP;
use crate::runs::lease::Lease;
use crate::runs::queue::{Queue, core_budget};
use crate::runs::side_by_side::{Served, side_by_side};
use crate::runs::watchdog::watched;
use crate::runs::{detach, id, store};

#[must_use = "a study whose worker is dropped shows as interrupted"]
pub(crate) struct StudyWorker {
    study: Study,
    shard: Shard,
    /// The name of its lease's file.
    name: String,
    lease: Lease,
}

impl Study {
    /// A worker for the points of `shard` that are left. It lifts an earlier stop.
    pub fn worker(&self, shard: Shard) -> Result<StudyWorker, RunsError> {
        self.clear_ending()?;
        self.register(shard)
    }

    /// Works on `shard` as a task of a Slurm job, which may have been stopped while it waited.
    pub fn work_as_task(&self, shard: Shard, interrupt: &AtomicBool) -> Result<(), RunsError> {
        let worked = self.register(shard)?.work(interrupt, || ());
        Queue::of_this_host(&self.workspace.queues_folder()).discard();
        worked
    }

    fn register(&self, shard: Shard) -> Result<StudyWorker, RunsError> {
        let (leases, name) = (self.leases_folder(), format!("{:016x}", id::random_bits()));
        std::fs::create_dir_all(&leases).map_err(RunsError::io("create", &leases))?;
        // The lease is held before it shows, or another worker would take it for dead.
        let draft = leases.join(format!(".{name}"));
        let lease = Lease::first(&draft)?;
        store::publish(&draft, &leases.join(&name))?;
        Ok(StudyWorker { study: self.clone(), shard, name, lease })
    }
}

impl StudyWorker {
    pub fn study(&self) -> &Study {
        &self.study
    }

    /// The points that it answers for.
    pub fn indices(&self) -> Vec<usize> {
        self.study.visits(self.shard).swap_remove(0)
    }

    /// Hands the work to a process of its own.
    pub fn detach(self) -> Result<(), RunsError> {
        let Self { study, shard, name, lease } = self;
        let (shard, threads) =
            (shard.to_string(), study.threads.map(|it| format!("--threads={it}")));
        let mut arguments = vec![&study.id, "--lease", &name, "--shard", &shard];
        arguments.extend(threads.as_deref());
        let spawned = detach::spawn(&study.workspace, &study.folder(), &arguments, &lease);
        spawned.inspect_err(|error| lease.release(Some(error.to_string())))
    }

    /// The worker that was handed over, in the process that was started for it.
    pub fn inherit(study: Study, name: String, shard: Shard) -> Result<Self, RunsError> {
        let lease = Lease::inherit(&study.leases_folder().join(&name))?;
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
            self.visit_points(cancel, &point_done)
        });
        match worked {
            Ok(()) => store::clear_flag(&self.study.leases_folder().join(&self.name)),
            Err(error) => {
                self.lease.release(Some(error.to_string()));
                Err(error)
            }
        }
    }

    fn visit_points(
        &self,
        cancel: &AtomicBool,
        point_done: &(impl Fn() + Sync),
    ) -> Result<(), RunsError> {
        let visits = self.study.visits(self.shard);
        if visits.len() > 1 {
            self.study.owe_visits(self.shard)?;
        }
        for (number, line) in visits.into_iter().enumerate() {
            let cores = self.study.threads.unwrap_or_else(core_budget);
            let at_once = cores.min(self.study.width(line.len()));
            let threads = self.study.threads.map(|threads| threads / at_once.max(1));
            let visit = Visit { study: &self.study, number, threads };
            side_by_side(line, at_once, |&index| {
                if cancel.load(Ordering::Relaxed) {
                    return Ok(Served::Done);
                }
                match visit.claim(index)? {
                    Claim::Ours(worker) => drop(worker.work(cancel, |_| ())?),
                    Claim::Settled => {}
                    Claim::Needless => return Ok(Served::Done),
                    // The point's holder may be a task that died on another host, and not yet be missed.
                    Claim::Taken => return Ok(Served::Later),
                }
                if number == 0 {
                    point_done();
                }
                Ok(Served::Done)
            })?;
        }
        if cancel.load(Ordering::Relaxed) { Ok(()) } else { self.study.settle_visits(self.shard) }
    }
}
