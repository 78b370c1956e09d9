//! The names of the files in a run's or a study's folder, and the format that they are in.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

pub(super) const RECORD: &str = "run.json";
pub(super) const PLAN: &str = "study.json";
pub(super) const MISSION: &str = "mission.ron";
pub(super) const STATE: &str = "state.json";
pub(super) const LABEL: &str = "label.json";
pub(super) const LOG: &str = "progress.jsonl";
pub(super) const CHECKPOINT: &str = "checkpoint.json";
pub(super) const OUTCOME: &str = "solution.json";
pub(super) const TRACE: &str = "trace.json";
pub(super) const RACE: &str = "race.json";
pub(super) const LEASE: &str = "worker.json";
pub(super) const TICKET: &str = "ticket.json";
pub(super) const STOP: &str = "stop";

/// The one format whose types differ from today's. `stored_v1` has them.
pub(super) const FIRST_FORMAT: u64 = 1;

/// The format in which every file of a workspace, and every solution file, is written.
///
/// Format 2 is read by today's types, so a field that has been added since needs a default.
pub(crate) const FORMAT: u64 = 3;

/// Starts the name of a file or folder that is not in place yet, or is on its way out.
pub(super) const DRAFT_PREFIX: &str = ".draft-";

/// The part of a path that a user can find again: a draft is gone by the time they read of it.
pub(super) fn outside_drafts(path: &Path) -> PathBuf {
    path.iter().take_while(|name| !is_draft(name)).collect()
}

pub(super) fn is_draft(name: &OsStr) -> bool {
    name.as_encoded_bytes().starts_with(DRAFT_PREFIX.as_bytes())
}
