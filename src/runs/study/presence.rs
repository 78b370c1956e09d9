//! Who is at work on a study: a lease for each worker that is alive, or did not end well.

use std::path::PathBuf;

use super::folder::Study;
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

    /// Forgets how the study last ended: its dead workers, and any stop.
    pub(super) fn clear_ending(&self) -> Result<(), RunsError> {
        let mut dead = self.leases().into_iter().filter(|lease| !lease::is_held(lease));
        dead.try_for_each(|lease| store::clear_flag(&lease))?;
        store::clear_flag(&self.folder().join(STOP))
    }
}
