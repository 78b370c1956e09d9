//! Who is at work on a study: a lease for each worker that is alive, or did not end well, and
//! a flag for each that has visits left to make.

use std::path::PathBuf;

use super::folder::Study;
use super::shard::Shard;
use crate::runs::error::RunsError;
use crate::runs::files::STOP;
use crate::runs::lease::{self, Holder};
use crate::runs::status::Status;
use crate::runs::store;

impl Study {
    pub(super) fn leases_folder(&self) -> PathBuf {
        self.folder().join("workers")
    }

    fn leases(&self) -> Vec<PathBuf> {
        let folder = self.leases_folder();
        store::names_in(&folder).unwrap_or_default().iter().map(|name| folder.join(name)).collect()
    }

    /// Running if any worker is alive, else how the last ones ended, if that was badly.
    pub(super) fn worker_status(&self) -> Option<(Status, Option<String>)> {
        let leases = self.leases();
        if leases.iter().any(|lease| lease::is_held(lease)) {
            return Some((Status::Running, None));
        }
        let dead: Vec<Holder> = leases.iter().filter_map(|lease| Holder::of(lease)).collect();
        match dead.iter().find_map(|holder| holder.failure.clone()) {
            Some(error) => Some((Status::Failed, Some(error))),
            None => (!dead.is_empty()).then_some((Status::Interrupted, None)),
        }
    }

    fn visits_folder(&self) -> PathBuf {
        self.folder().join("visits")
    }

    /// Whether a worker has left off before its last visit. Every point may have ended by then, but
    /// some may yet be revised.
    pub(super) fn owes_visits(&self) -> bool {
        store::names_in(&self.visits_folder()).is_ok_and(|names| !names.is_empty())
    }

    /// Notes that a shard has begun its visits.
    pub(super) fn owe_visits(&self, shard: Shard) -> Result<(), RunsError> {
        let folder = self.visits_folder();
        std::fs::create_dir_all(&folder).map_err(RunsError::io("create", &folder))?;
        store::set_flag(&folder.join(file_name(shard)))
    }

    /// Notes that a shard has made all its visits. One that went over every point has made those of
    /// the others too.
    pub(super) fn settle_visits(&self, shard: Shard) -> Result<(), RunsError> {
        let (folder, is_whole) =
            (self.visits_folder(), shard == Shard::WHOLE || self.plan.kind.is_serial());
        let names = if is_whole { store::names_in(&folder)? } else { vec![file_name(shard)] };
        names.iter().try_for_each(|name| store::clear_flag(&folder.join(name)))
    }

    /// Forgets how the study last ended: its dead workers, and any stop.
    pub(super) fn clear_ending(&self) -> Result<(), RunsError> {
        let mut dead = self.leases().into_iter().filter(|lease| !lease::is_held(lease));
        dead.try_for_each(|lease| store::clear_flag(&lease))?;
        store::clear_flag(&self.folder().join(STOP))
    }
}

fn file_name(shard: Shard) -> String {
    shard.to_string().replace('/', "-of-")
}
