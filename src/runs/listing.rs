//! The list of runs, kept up to date without reading them all again.

use std::collections::HashMap;
use std::path::PathBuf;

use super::error::RunsError;
use super::run::Run;
use super::store;

/// A folder that is corrupt, or from a newer apolune.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Unreadable {
    pub id: String,
    pub cause: String,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Listing {
    /// Newest first.
    pub runs: Vec<Run>,
    pub unreadable: Vec<Unreadable>,
    folder: PathBuf,
}

impl Listing {
    pub(super) fn read(folder: PathBuf) -> Result<Self, RunsError> {
        let mut listing = Self { folder, ..Self::default() };
        listing.refresh()?;
        Ok(listing)
    }

    /// Catches up with the disk, and tells whether anything changed. A run at rest costs one `stat`.
    pub fn refresh(&mut self) -> Result<bool, RunsError> {
        let ids = store::names_in(&self.folder)?;
        let mut known: HashMap<String, Run> =
            self.runs.drain(..).map(|run| (run.id.clone(), run)).collect();
        let unreadable_before = std::mem::take(&mut self.unreadable);
        let mut changed = false;
        for id in ids {
            let folder = self.folder.join(&id);
            let read = match known.remove(&id) {
                Some(mut run) => run.refresh().map(|news| (run, news)),
                None => Run::open(&folder).map(|run| (run, true)),
            };
            match read {
                Ok((run, news)) => {
                    changed |= news;
                    self.runs.push(run);
                }
                // Deleted just now, or a stray file.
                Err(_) if !folder.is_dir() => {}
                Err(error) => self.unreadable.push(Unreadable { id, cause: error.to_string() }),
            }
        }
        self.runs.sort_by(|a, b| b.record.created_unix_s.total_cmp(&a.record.created_unix_s));
        Ok(changed || !known.is_empty() || self.unreadable != unreadable_before)
    }
}
