//! The mark of a run that waits for a batch.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::files::{STOP, TICKET};
use super::workspace::Workspace;
use super::{lease, store};

#[derive(Serialize, Deserialize)]
pub(super) struct Ticket {
    pub batch: String,
}

pub(super) fn lease_path(workspace: &Workspace, batch: &str) -> PathBuf {
    workspace.queues_folder().join("batches").join(batch)
}

/// The lease of the live batch that the run in `folder` waits for.
pub(super) fn awaited_by(folder: &Path) -> Option<PathBuf> {
    let Ticket { batch } = store::load(&folder.join(TICKET)).ok()?;
    let lease = lease_path(&Workspace::around(folder), &batch);
    (lease::is_held(&lease) && !folder.join(STOP).exists()).then_some(lease)
}
