//! A saved study: its folder, its mission, and the runs of its points.

use std::path::PathBuf;

use super::shard::Shard;
use crate::mission::{Definition, Override};
use crate::runs::error::RunsError;
use crate::runs::files::PLAN;
use crate::runs::record::Plan;
use crate::runs::run::load_mission;
use crate::runs::workspace::Workspace;
use crate::runs::{label, store, stored_v1};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Study {
    pub id: String,
    /// The user's text.
    pub label: Option<String>,
    pub plan: Plan,
    /// The threads that its points share; `None` for whatever cores are free.
    pub(super) threads: Option<usize>,
    pub(super) workspace: Workspace,
}

impl Study {
    /// Stands for the id of the newest study.
    pub const LATEST: &str = "latest-study";

    /// Whether `name` speaks of a study rather than of a run.
    pub fn is_named_by(name: &str) -> bool {
        let digits = name.strip_prefix('s');
        name == Self::LATEST || digits.is_some_and(|it| it.chars().all(|c| c.is_ascii_hexdigit()))
    }

    pub(in crate::runs) fn open(workspace: &Workspace, id: &str) -> Result<Self, RunsError> {
        let folder = workspace.studies_folder().join(id);
        let plan: Plan = store::load_migrating::<stored_v1::Plan, _>(&folder.join(PLAN))?;
        Ok(Self {
            id: id.to_owned(),
            label: label::load(&folder, plan.first_label.as_deref())?,
            threads: plan.record.threads,
            plan,
            workspace: workspace.clone(),
        })
    }

    /// The label as it is now, which may have changed since the study was read.
    pub(super) fn current_label(&self) -> Option<String> {
        let stored = label::load(&self.folder(), self.plan.first_label.as_deref());
        stored.unwrap_or_else(|_| self.label.clone())
    }

    /// Has its points share a number of `threads` in this process and those it starts, if one is given.
    pub fn with_threads(self, threads: Option<usize>) -> Self {
        Self { threads: threads.or(self.threads), ..self }
    }

    pub fn folder(&self) -> PathBuf {
        self.workspace.studies_folder().join(&self.id)
    }

    /// The study's mission with `changes` made to it, as it was meant when the study was saved.
    pub(super) fn mission(&self, changes: &[Override]) -> Result<Definition, RunsError> {
        load_mission(&self.folder().join(PLAN), &self.plan.record, changes)
    }

    /// The id of the run for a point, whether or not that has begun.
    pub fn run_id(&self, index: usize) -> String {
        let digits = self.plan.grid.len().to_string().len();
        format!("{}-{:0digits$}", self.id, index + 1)
    }

    pub(super) fn run_folder(&self, index: usize) -> PathBuf {
        self.workspace.runs_folder().join(self.run_id(index))
    }

    /// How many of a number of `points` can be solved at once.
    pub(super) fn width(&self, points: usize) -> usize {
        if self.plan.kind.is_serial() { 1 } else { points / self.plan.grid.points_a_setting() }
    }

    /// The points that a shard goes over in each visit, in order. The transfers of one itinerary
    /// stay together.
    pub(super) fn visits(&self, shard: Shard) -> Vec<Vec<usize>> {
        let shard = if self.plan.kind.is_serial() { Shard::WHOLE } else { shard };
        let each = self.plan.grid.points_a_setting();
        let settings = shard.indices(self.plan.grid.len() / each);
        self.plan.kind.visits(settings.flat_map(|it| it * each..(it + 1) * each).collect())
    }
}
