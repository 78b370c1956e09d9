//! A process that works through the points of a study.
//!
//! Any number of crews may share a study, on any hosts: each point is a run, and has its own lease.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use super::pass::{Pass, Turn};
use super::{Shard, Study};
use crate::runs::lanes::{Served, side_by_side};
use crate::runs::lease::{self, Holder, Lease};
use crate::runs::queue::Queue;
use crate::runs::run::STOP;
use crate::runs::watchdog::watched;
use crate::runs::{RunsError, Status, core_budget, detach, id, store};

/// The folder of leases, one for each crew that is at work or did not end well.
const CREWS: &str = "workers";

#[must_use = "a study whose crew is dropped shows as interrupted"]
pub(crate) struct Crew {
    study: Study,
    shard: Shard,
    name: String,
    lease: Lease,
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
        self.study.passes(self.shard).swap_remove(0)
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
        for (number, line) in self.study.passes(self.shard).into_iter().enumerate() {
            let cores = plan.record.threads.unwrap_or_else(core_budget);
            let lanes = cores.min(self.study.width(line.len()));
            let threads = plan.record.threads.map(|threads| threads / lanes.max(1));
            let pass = Pass { study: &self.study, number, threads };
            side_by_side(line, lanes, |&index| {
                if cancel.load(Ordering::Relaxed) {
                    return Ok(Served::Done);
                }
                match pass.turn(index)? {
                    Turn::Ours(worker) => drop(worker.work(cancel, |_| ())?),
                    Turn::Settled => {}
                    // Its holder may be a task that died on another host, and not yet be missed.
                    Turn::Taken => return Ok(Served::Later),
                }
                if number == 0 {
                    point_done();
                }
                Ok(Served::Done)
            })?;
        }
        Ok(())
    }
}
