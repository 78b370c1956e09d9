//! One detached process for any number of runs, so that a run in line costs no process of its own.
//!
//! A run that waits holds a ticket, which names the batch. The batch's lease vouches for it until
//! its turn comes, and from then on its own lease does.

use std::fs;
use std::sync::atomic::{AtomicBool, Ordering};

use super::error::RunsError;
use super::files::{LEASE, STOP, TICKET};
use super::lease::Lease;
use super::queue::core_budget;
use super::run::Run;
use super::side_by_side::{Served, side_by_side};
use super::ticket::{Ticket, awaited_by, lease_path};
use super::watchdog::watched;
use super::worker::Worker;
use super::workspace::Workspace;
use super::{detach, id, store};

pub(crate) struct Batch {
    workspace: Workspace,
    name: String,
    lease: Lease,
    /// The ids of its runs, in order.
    runs: Vec<String>,
}

impl Workspace {
    /// Hands runs to a process of their own. At an error, those before it are still handed over.
    pub fn detach(
        &self,
        workers: impl IntoIterator<Item = Result<Worker, RunsError>>,
    ) -> Result<Vec<Run>, RunsError> {
        let mut batch = Batch::open(self)?;
        let mut runs = Vec::new();
        let added = workers.into_iter().try_for_each(|worker| {
            runs.push(batch.add(worker?)?);
            Ok(())
        });
        batch.detach().and(added).map(|()| runs)
    }
}

impl Batch {
    fn open(workspace: &Workspace) -> Result<Self, RunsError> {
        let name = format!("{:016x}", id::random_bits());
        let path = lease_path(workspace, &name);
        let folder = path.parent().unwrap_or(&path);
        fs::create_dir_all(folder).map_err(RunsError::io("create", folder))?;
        // A live batch touches its lease every few seconds.
        store::remove_old_drafts(folder, "");
        let lease = Lease::first(&path)?;
        Ok(Self { workspace: workspace.clone(), name, lease, runs: Vec::new() })
    }

    fn add(&mut self, Worker { run, lease, .. }: Worker) -> Result<Run, RunsError> {
        let saved = store::save(&run.folder()?.join(TICKET), &Ticket { batch: self.name.clone() });
        lease.release(saved.as_ref().err().map(ToString::to_string));
        self.lease.beat();
        self.runs.extend(saved.is_ok().then(|| run.id.clone()));
        saved.map(|()| run)
    }

    fn detach(self) -> Result<(), RunsError> {
        let Some(first) = self.runs.first() else { return self.close() };
        let runs = self.runs.iter().map(String::as_str);
        let arguments: Vec<_> = ["--batch", &self.name].into_iter().chain(runs).collect();
        let folder = self.workspace.runs_folder().join(first);
        let spawned = detach::spawn(&self.workspace, &folder, &arguments, &self.lease);
        spawned.or_else(|error| self.close().and(Err(error)))
    }

    /// The batch that was handed over, in the process that was started for it.
    pub fn inherit(
        workspace: &Workspace,
        name: String,
        runs: Vec<String>,
    ) -> Result<Self, RunsError> {
        let lease = Lease::inherit(&lease_path(workspace, &name))?;
        Ok(Self { workspace: workspace.clone(), name, lease, runs })
    }

    /// Solves its runs in this process, a core's worth at a time. `interrupt` stops them all.
    pub fn work(self, interrupt: &AtomicBool) -> Result<(), RunsError> {
        let stop = lease_path(&self.workspace, &self.name).with_extension(STOP);
        let worked = watched(&self.lease, &stop, interrupt, |cancel| {
            side_by_side(&self.runs, core_budget().min(self.runs.len()), |id| {
                // A run that is damaged says so itself, and must not hold up the rest.
                let _ = self.serve(id, cancel);
                Ok(Served::Done)
            })
        });
        worked.and(self.close())
    }

    fn serve(&self, id: &str, cancel: &AtomicBool) -> Result<(), RunsError> {
        let folder = self.workspace.runs_folder().join(id);
        // The run may have been stopped, deleted or resumed by another while it waited.
        if awaited_by(&folder) != Some(lease_path(&self.workspace, &self.name)) {
            return Ok(());
        } else if cancel.load(Ordering::Relaxed) {
            return store::set_flag(&folder.join(STOP));
        }
        let Some(lease) = Lease::take(&folder.join(LEASE))? else { return Ok(()) };
        store::clear_flag(&folder.join(TICKET))?;
        let (workspace, run) = (self.workspace.clone(), Run::open(&folder)?);
        Worker { workspace, run, lease, mission: None }.work(cancel, |_| ()).map(drop)
    }

    fn close(self) -> Result<(), RunsError> {
        store::clear_flag(&lease_path(&self.workspace, &self.name))
    }
}
