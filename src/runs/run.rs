//! One run, as anyone may read it while a worker writes it.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, SystemTime};

use super::archive::Archive;
use super::as_solved::as_solved;
use super::error::RunsError;
use super::files::{LEASE, LOG, MISSION, OUTCOME, RACE, RECORD, STATE, STOP, TRACE};
use super::history::History;
use super::lease::{self, Holder};
use super::query::Totals;
use super::record::Record;
use super::results::{Outcome, Race};
use super::state::{Figures, State};
use super::status::Status;
use super::{label, store, stored_v1, ticket};
use crate::analysis::{Penalty, Remainder};
use crate::assessment::KeyFigures;
use crate::mission::{Definition, Mission, Objective, Override};
use crate::solution::{Solution, WarmStart};
use crate::solve::Trace;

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
    /// Read when first asked for.
    pub(super) given: Arc<OnceLock<Given>>,
    pub(super) home: Home,
}

/// What lists need of a run's mission, in little memory. It is empty if that cannot be read.
#[derive(Debug, Default)]
pub(super) struct Given {
    /// A `path=value` line for each field.
    settings: String,
    objective: Option<Objective>,
    /// The figures of a solution whose firings had to be counted again, once they are asked for.
    recounted: OnceLock<Option<Figures>>,
    /// Likewise the key figures of a solution that was saved without them.
    key_figures: OnceLock<Option<KeyFigures>>,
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
            label: label::load(folder, None)?,
            state: true_state(folder)?,
            given: Arc::default(),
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
        // Whatever rewrites the mission rewrites the record too, and a new solution has new figures.
        let is_same = now.record == self.record && now.state.figures == self.state.figures;
        let given = Arc::clone(if is_same { &self.given } else { &now.given });
        *self = Self { given, ..now };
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

    fn given(&self) -> &Given {
        self.given.get_or_init(|| {
            let Ok(mission) = self.definition() else { return Given::default() };
            let lines = mission.fields().into_iter().map(|(path, it)| format!("{path}={it}\n"));
            let (settings, objective) = (lines.collect(), mission.objective().ok());
            Given { settings, objective, ..Given::default() }
        })
    }

    /// The path and the value of each field of its mission; none if that cannot be read.
    pub fn settings(&self) -> impl Iterator<Item = (&str, &str)> {
        self.given().settings.lines().filter_map(|line| line.split_once('='))
    }

    /// What its mission minimises, if that can be read.
    pub fn objective(&self) -> Option<Objective> {
        self.given().objective
    }

    /// The mission as it was solved, validated and with its kernels loaded.
    pub fn mission(&self) -> Result<Mission, RunsError> {
        Ok(Mission::new(self.definition()?)?)
    }

    pub fn outcome(&self) -> Result<Outcome, RunsError> {
        let mut outcome = match &self.home {
            Home::Folder { path, .. } => {
                let outcome = store::load_migrating::<stored_v1::Outcome, _>(&path.join(OUTCOME));
                store::if_present(outcome)?.unwrap_or_default()
            }
            Home::Memory(archive) => archive.outcome.clone(),
        };
        if let Some(solution) = &mut outcome.solution {
            solution.recount_firings(|| Some(self.mission().ok()?.problem().clone()));
        }
        Ok(outcome)
    }

    /// The run's saved figures, with a true `thrust_s` and `ignitions` even if they were stored by
    /// format 2. That may take a flight of the solution, so only what shows those two asks for it.
    pub fn recounted(&self, saved: Figures) -> Figures {
        if saved.ignitions.is_some() || saved.thrust_s.is_none() {
            return saved;
        }
        let read = || self.solution().ok().as_ref().map(Figures::from);
        let right = *self.given().recounted.get_or_init(read);
        let (thrust_s, ignitions) = right.map_or((None, None), |it| (it.thrust_s, it.ignitions));
        Figures { thrust_s, ignitions, ..saved }
    }

    /// The key figures of a solution that can be flown. Any that were not saved take a flight of
    /// it. A run at work has none.
    pub fn key_figures(&self) -> Option<KeyFigures> {
        let flown = || KeyFigures::of_transfer(&self.mission().ok()?, &self.solution().ok()?);
        let has_some = self.state.is_flyable() && !self.state.status.is_active();
        let saved = self.state.figures.filter(|_| has_some)?.key;
        saved.or_else(|| *self.given().key_figures.get_or_init(flown))
    }

    /// The key figures, if they were saved or have been asked for before.
    pub fn known_key_figures(&self) -> Option<KeyFigures> {
        self.state.figures?.key.or_else(|| *self.given.get()?.key_figures.get()?)
    }

    /// The remark on the run's known key figures, if its thrust turns quickly and nothing limits that.
    pub fn quick_turn(&self) -> Option<String> {
        self.known_key_figures()?
            .quick_turn(|| self.settings().any(|(path, _)| path == Definition::RATE_LIMIT))
    }

    /// The mass at arrival of the saved solution; `None` at constant acceleration.
    pub fn final_mass_kg(&self) -> Option<f64> {
        let figures = self.state.figures?;
        // A flight that burns nothing does not tell its mass.
        let given =
            || self.settings().find(|(path, _)| *path == "spacecraft.mass_kg")?.1.parse().ok();
        Totals::from(figures).final_mass_kg.or_else(given)
    }

    /// The path that its solver has taken. There is none for a run that was solved before format 3,
    /// came from a solution file or needed no search, or before the first outcome is saved.
    pub fn trace(&self) -> Result<Option<Trace>, RunsError> {
        match &self.home {
            Home::Folder { path, .. } => store::load_if_present(&path.join(TRACE)),
            Home::Memory(_) => Ok(None),
        }
    }

    /// The best solution so far, for a caller that cannot do without one.
    pub fn solution(&self) -> Result<Solution, RunsError> {
        let none = || RunsError::NoSolution { id: self.id.clone(), status: self.state.status };
        self.outcome()?.solution.ok_or_else(none)
    }

    /// A remark for whoever builds on a solution that can be flown but has not converged.
    pub fn caveat(&self) -> Option<String> {
        let is_only_flyable = self.state.is_flyable() && self.state.status != Status::Converged;
        is_only_flyable
            .then(|| format!("run {} can be flown, but is not shown to be the best", self.id))
    }

    /// The families of its race as they last stood. A race that cannot be read just has none.
    pub fn race(&self) -> Race {
        let stored = self.folder().and_then(|folder| store::load(&folder.join(RACE)));
        stored.unwrap_or_default()
    }

    /// What a new run takes from this one.
    pub fn warm_start(&self) -> Result<WarmStart, RunsError> {
        Ok(self.solution()?.warm_start())
    }

    /// What the run costs beside its plan, if it is a replan that has been solved.
    pub fn penalty(&self) -> Option<Penalty> {
        let &Figures { arrival, propellant_kg, delta_v_km_s, .. } = self.state.solved()?;
        let replanned = Remainder { arrival, propellant_kg, delta_v_km_s };
        Some(self.record.replan.as_ref()?.penalty(replanned))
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
        Holder::of(&ticket::awaited_by(folder).unwrap_or_else(|| folder.join(LEASE)))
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
    is_held() || ticket::awaited_by(folder).is_some() || is_held()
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
        (state.status, state.reason) = match Holder::of(&lease).and_then(|last| last.failure) {
            Some(error) => (Status::Failed, Some(error)),
            None if folder.join(STOP).exists() => (Status::Stopped, None),
            None => {
                (Status::Interrupted, Some("its worker was killed or its host went down".into()))
            }
        };
    }
    Ok(state)
}
