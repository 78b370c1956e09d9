//! One run, as anyone may read it while a worker writes it.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};

use super::lease::{self, Holder};
use super::{
    Archive, History, Record, RunsError, State, Status, as_solved, batch, store, stored_v1,
};
use crate::mission::{Definition, Mission, Override};
use crate::solution::{Solution, WarmStart};
use crate::solve::FamilyReport;

pub(super) const RECORD: &str = "run.json";
pub(super) const MISSION: &str = "mission.ron";
pub(super) const STATE: &str = "state.json";
pub(super) const LABEL: &str = "label.json";
pub(super) const LOG: &str = "progress.jsonl";
pub(super) const CHECKPOINT: &str = "checkpoint.json";
pub(super) const OUTCOME: &str = "solution.json";
pub(super) const LEASE: &str = "worker.json";
pub(super) const TICKET: &str = "ticket.json";
pub(super) const STOP: &str = "stop";

/// What a search has found so far.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Outcome {
    pub solution: Option<Solution>,
    /// Best first.
    pub families: Vec<FamilyReport>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Label {
    pub label: Option<String>,
}

#[derive(Clone, Debug)]
pub(super) enum Home {
    /// `seen` is the folder's time of change when it was read, if that can vouch for its files.
    Folder { path: PathBuf, seen: Option<SystemTime> },
    /// Read from a solution file.
    Memory(Arc<Archive>),
}

/// A run as it stood when last read.
#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub id: String,
    /// The user's text.
    pub label: Option<String>,
    pub record: Record,
    pub state: State,
    /// A `path=value` line for each field of its mission, read when first asked for.
    pub(super) settings: Arc<OnceLock<String>>,
    pub(super) home: Home,
}

impl Run {
    /// Stands for the id of the newest run.
    pub const LATEST: &str = "latest";

    pub(super) fn open(folder: &Path) -> Result<Self, RunsError> {
        // File times are coarse: a second change within the same tick would go unseen.
        const SETTLING: Duration = Duration::from_secs(2);
        let settled = |time: &SystemTime| time.elapsed().is_ok_and(|age| age > SETTLING);
        let seen = store::modified(folder).filter(settled);
        Ok(Self {
            id: folder.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            record: store::load_migrating::<stored_v1::Record, _>(&folder.join(RECORD))?,
            label: store::load_if_present(&folder.join(LABEL))?.and_then(|Label { label }| label),
            state: true_state(folder)?,
            settings: Arc::default(),
            home: Home::Folder { path: folder.to_owned(), seen },
        })
    }

    /// Catches up with the disk, and tells whether anything changed.
    pub fn refresh(&mut self) -> Result<bool, RunsError> {
        let Home::Folder { path, seen } = &self.home else { return Ok(false) };
        if !self.state.status.is_active() && seen.is_some() && *seen == store::modified(path) {
            return Ok(false);
        }
        let now = Self::open(path)?;
        let changed = now.state != self.state || now.label != self.label;
        *self = Self { settings: Arc::clone(&self.settings), ..now };
        Ok(changed)
    }

    /// The run's folder, unless it was read from a solution file.
    pub fn folder(&self) -> Result<&Path, RunsError> {
        match &self.home {
            Home::Folder { path, .. } => Ok(path),
            Home::Memory(_) => Err(RunsError::Refused(format!(
                "{} is a solution file; `apolune import` makes it a run of this workspace",
                self.id
            ))),
        }
    }

    /// The mission as it was solved, with every override applied. It needs no kernel.
    pub fn definition(&self) -> Result<Definition, RunsError> {
        match &self.home {
            Home::Folder { path, .. } => load_mission(&path.join(RECORD), &self.record, &[]),
            Home::Memory(archive) => Ok(archive.mission.clone()),
        }
    }

    /// The path and the value of each field of that mission; none if it cannot be read.
    pub fn settings(&self) -> impl Iterator<Item = (&str, &str)> {
        let lines = self.settings.get_or_init(|| {
            let fields = self.definition().map(|it| it.fields()).unwrap_or_default();
            fields.iter().map(|(path, value)| format!("{path}={value}\n")).collect()
        });
        lines.lines().filter_map(|line| line.split_once('='))
    }

    /// That mission, validated and with its kernels loaded.
    pub fn mission(&self) -> Result<Mission, RunsError> {
        Ok(Mission::new(self.definition()?)?)
    }

    pub fn outcome(&self) -> Result<Outcome, RunsError> {
        match &self.home {
            Home::Folder { path, .. } => {
                let outcome = store::load_migrating::<stored_v1::Outcome, _>(&path.join(OUTCOME));
                Ok(store::if_present(outcome)?.unwrap_or_default())
            }
            Home::Memory(archive) => Ok(archive.outcome.clone()),
        }
    }

    /// The best solution so far, for a caller that cannot do without one.
    pub fn solution(&self) -> Result<Solution, RunsError> {
        let none = || RunsError::NoSolution { id: self.id.clone(), status: self.state.status };
        self.outcome()?.solution.ok_or_else(none)
    }

    /// What a new run takes from this one.
    pub fn warm_start(&self) -> Result<WarmStart, RunsError> {
        Ok(self.solution()?.warm_start())
    }

    /// The progress log, read to its present end.
    pub fn history(&self) -> History {
        match &self.home {
            Home::Folder { path, .. } => History::read(path.join(LOG)),
            Home::Memory(archive) => History::of(archive.history.iter().cloned()),
        }
    }

    /// The host and process at work on it.
    pub(super) fn holder(&self) -> Option<Holder> {
        let folder = self.folder().ok().filter(|_| self.state.status.is_active())?;
        Holder::of(&batch::awaited_by(folder).unwrap_or_else(|| folder.join(LEASE)))
    }
}

/// The mission beside the record of a run or the plan of a study, with `changes` made to it, and
/// with the meaning that it had in that file's format.
pub(super) fn load_mission(
    beside: &Path,
    record: &Record,
    changes: &[Override],
) -> Result<Definition, RunsError> {
    // The format comes first, since a mission is rewritten before its record is.
    let format = store::format_of(beside)?;
    let written = Definition::load(beside.with_file_name(MISSION))?.with_stem(&record.source);
    Ok(as_solved(written.with(changes)?, format))
}

/// Whether a live process has the run in `folder`, or will come to it.
pub(super) fn is_busy(folder: &Path) -> bool {
    // A ticket is written before the lease is let go, and removed after it is taken again.
    let is_held = || lease::is_held(&folder.join(LEASE));
    is_held() || batch::awaited_by(folder).is_some() || is_held()
}

/// The saved state, corrected if the worker that it speaks of is gone.
fn true_state(folder: &Path) -> Result<State, RunsError> {
    let (path, lease) = (folder.join(STATE), folder.join(LEASE));
    let state: State = store::load(&path)?;
    if !state.status.is_active() || is_busy(folder) {
        return Ok(state);
    }
    // The worker may have finished between the two looks.
    let mut state: State = store::load(&path)?;
    if state.status.is_active() && !is_busy(folder) {
        (state.status, state.reason) = match Holder::of(&lease).and_then(|last| last.last_words) {
            Some(error) => (Status::Failed, Some(error)),
            None if folder.join(STOP).exists() => (Status::Stopped, None),
            None => {
                (Status::Interrupted, Some("its worker was killed or its host went down".into()))
            }
        };
    }
    Ok(state)
}
