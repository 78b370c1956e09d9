//! Making new runs.

use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::clock::now_unix_s;
use super::error::RunsError;
use super::files::{LEASE, MISSION, RECORD, STATE};
use super::lease::Lease;
use super::record::Record;
use super::run::Run;
use super::state::State;
use super::worker::Worker;
use super::workspace::Workspace;
use super::{id, label, store};
use crate::analysis::{Case, Replan};
use crate::mission::{Definition, Method, Mission, Override};
use crate::solution::WarmStart;
use crate::solve::Scope;

pub(crate) const MAX_SEEDS: u64 = 200;

/// What a new run needs besides its mission, which holds the method, the seed and the effort.
#[derive(Clone, Debug, Default)]
pub(crate) struct Launch {
    /// `None` shares out whatever cores are free.
    pub threads: Option<usize>,
    pub label: Option<String>,
    pub warm_starts: Vec<WarmStart>,
    pub scope: Scope,
    /// The changes already made to the mission, so that a list of runs can tell them apart.
    pub overrides: Vec<Override>,
    pub replan: Option<Replan>,
}

impl From<Case> for Launch {
    fn from(Case { shown, warm_starts, scope, replan, .. }: Case) -> Self {
        Self { overrides: shown, warm_starts, scope, replan, ..Self::default() }
    }
}

impl Record {
    pub(super) fn new(mission: &Mission, launch: &Launch) -> Self {
        let problem = mission.problem();
        let has_own_field = |change: &&Override| {
            ["solver.method", "solver.seed", "solver.effort"].contains(&change.path())
        };
        let overrides = launch.overrides.iter().filter(|change| !has_own_field(change));
        Self {
            mission: mission.name(),
            source: mission.definition().stem().to_owned(),
            overrides: overrides.map(Override::to_string).collect(),
            method: problem.solver.method,
            seed: problem.solver.seed,
            effort: problem.solver.effort,
            threads: launch.threads,
            created_unix_s: now_unix_s(),
            program_version: env!("CARGO_PKG_VERSION").to_owned(),
            kernels: mission.checksums(),
            warm_starts: launch.warm_starts.clone(),
            scope: launch.scope,
            study: None,
            seeds: None,
            replan: launch.replan.clone(),
            visit: 0,
        }
    }
}

impl Run {
    /// What a new run needs to search again with these changes, and refine this one's solution too.
    pub fn retry(&self, changes: &[Override]) -> Result<(Mission, Launch), RunsError> {
        let (mission, launch) = self.changed(changes)?;
        Ok((mission, Launch { warm_starts: vec![self.warm_start()?], ..launch }))
    }

    /// What a new run needs to finish one of this one's families, with no search.
    pub fn family(&self, number: u32) -> Result<(Mission, Launch), RunsError> {
        let (id, families) = (&self.id, self.outcome()?.families);
        let Some(family) = families.iter().find(|family| family.family == number) else {
            let cause =
                format!("run {id} has no candidate {number}; `apolune show {id}` lists them");
            return Err(RunsError::Refused(cause));
        };
        let decision = family.decision.ok_or_else(|| {
            let advice = "solve its mission again, and take that run's";
            RunsError::Refused(format!(
                "run {id} has kept no start for candidate {number}; {advice}"
            ))
        })?;
        // The paper's method cannot do without its search.
        let (mission, launch) =
            self.changed(&[Override::new("solver.method", Method::Staged.name())])?;
        let label = Some(format!("candidate {number} of {id}"));
        Ok((
            mission,
            Launch {
                label,
                warm_starts: vec![decision.into()],
                scope: Scope::WarmStarts,
                ..launch
            },
        ))
    }

    fn changed(&self, changes: &[Override]) -> Result<(Mission, Launch), RunsError> {
        let (overrides, replan) = (self.overrides_and(changes), self.record.replan.clone());
        Ok((self.mission()?.with(changes)?, Launch { overrides, replan, ..Launch::default() }))
    }

    /// The run's own overrides, less any that `changes` replace, and then `changes`.
    pub(super) fn overrides_and(&self, changes: &[Override]) -> Vec<Override> {
        let before = self.record.overrides.iter().filter_map(|change| change.parse().ok());
        let is_kept = |old: &Override| changes.iter().all(|new| new.path() != old.path());
        before.filter(is_kept).chain(changes.iter().cloned()).collect()
    }
}

impl Workspace {
    /// Saves a new run, and returns the worker that is to solve it.
    pub fn create(&self, mission: &Mission, launch: &Launch) -> Result<Worker, RunsError> {
        self.create_as(mission, launch, Record::new(mission, launch))
    }

    fn create_as(
        &self,
        mission: &Mission,
        launch: &Launch,
        record: Record,
    ) -> Result<Worker, RunsError> {
        let label = label::checked(launch.label.as_deref().unwrap_or_default())?;
        self.tidy();
        let draft = draft(self, mission.definition(), &record, &State::default(), label)?;
        // Held before the run shows, so that it never looks abandoned.
        let lease = Lease::first(&draft.path().join(LEASE))?;
        let run = Run::open(&publish(self, draft.path())?)?;
        Ok(Worker { workspace: self.clone(), run, lease, mission: Some(mission.clone()) })
    }

    /// Starts `count` detached runs, from the mission's seed upwards.
    pub fn launch_seeds(
        &self,
        mission: &Mission,
        launch: &Launch,
        count: u64,
    ) -> Result<Vec<Run>, RunsError> {
        if !(1..=MAX_SEEDS).contains(&count) {
            let cause = format!("cannot start {count} seeds at once; choose 1 to {MAX_SEEDS}");
            return Err(RunsError::Refused(cause));
        }
        let first = mission.problem().solver.seed;
        let seeds = (count > 1).then(id::for_run);
        self.detach((0..count).map(|offset| {
            let mission =
                mission.with(&[Override::new("solver.seed", first.wrapping_add(offset))])?;
            let record = Record { seeds: seeds.clone(), ..Record::new(&mission, launch) };
            self.create_as(&mission, launch, record)
        }))
    }
}

/// A run's folder, still hidden.
pub(super) fn draft(
    workspace: &Workspace,
    mission: &Definition,
    record: &Record,
    state: &State,
    label: Option<String>,
) -> Result<TempDir, RunsError> {
    let draft = store::draft_folder(&workspace.runs_folder())?;
    store::replace(&draft.path().join(MISSION), mission.to_ron().as_bytes())?;
    store::save(&draft.path().join(RECORD), record)?;
    store::save(&draft.path().join(STATE), state)?;
    if label.is_some() {
        label::save(draft.path(), label.as_deref())?;
    }
    Ok(draft)
}

/// Moves a draft into place under an id that nobody has.
pub(super) fn publish(workspace: &Workspace, draft: &Path) -> Result<PathBuf, RunsError> {
    loop {
        let folder = workspace.runs_folder().join(id::for_run());
        if store::publish(draft, &folder)? {
            return Ok(folder);
        }
    }
}
