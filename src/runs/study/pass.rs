//! One pass of a crew over the points: making, resuming or revising the run of each.

use super::Study;
use super::kind::{Opening, Recipe};
use crate::mission::{Definition, Mission, Override};
use crate::runs::lease::Lease;
use crate::runs::run::LEASE;
use crate::runs::{Launch, Record, Run, RunsError, State, Worker, launch, record, store};

pub(super) struct Pass<'a> {
    pub study: &'a Study,
    /// From 0.
    pub number: usize,
    /// For each point.
    pub threads: Option<usize>,
}

/// What a crew finds when it comes to a point.
pub(super) enum Turn {
    Ours(Box<Worker>),
    /// It has ended, or cannot be solved.
    Settled,
    /// Another crew has it, or the point that it starts from.
    Taken,
}

impl Pass<'_> {
    pub fn turn(&self, index: usize) -> Result<Turn, RunsError> {
        let folder = self.study.run_folder(index);
        if !folder.exists() {
            return match self.study.opening(index)? {
                Opening::Solve(recipe) => self.begin(index, *recipe),
                Opening::Wait => Ok(Turn::Taken),
                Opening::Skip => Ok(Turn::Settled),
            };
        }
        // The table tells what is wrong with one that cannot be read.
        let Ok(run) = Run::open(&folder) else { return Ok(Turn::Settled) };
        let worker = match run.state.status {
            status if status.is_active() => return Ok(Turn::Taken),
            status if status.is_resumable() && self.number == 0 => run.reopen(None),
            status if status.is_finished() && run.record.pass < self.number => {
                let Some(recipe) = self.study.revision(self.number, index, &run)? else {
                    return Ok(Turn::Settled);
                };
                let (definition, _, record) = self.prepare(recipe)?;
                let created_unix_s = run.record.created_unix_s;
                run.revise(&definition, &Record { created_unix_s, ..record })
            }
            _ => return Ok(Turn::Settled),
        };
        match worker {
            Ok(worker) => Ok(Turn::Ours(Box::new(worker))),
            Err(RunsError::Busy { .. }) => Ok(Turn::Taken),
            Err(error @ RunsError::Io { .. }) => Err(error),
            Err(_) => Ok(Turn::Settled),
        }
    }

    /// Makes the run for a point. If its mission is invalid, its worker will fail and say why.
    fn begin(&self, index: usize, recipe: Recipe) -> Result<Turn, RunsError> {
        let Study { plan, workspace, .. } = self.study;
        let (definition, mission, record) = self.prepare(recipe)?;
        let label = plan.label.clone();
        let draft = launch::draft(workspace, &definition, &record, &State::default(), label)?;
        let lease = Lease::first(&draft.path().join(LEASE))?;
        let folder = self.study.run_folder(index);
        if !store::publish(draft.path(), &folder)? {
            return Ok(Turn::Taken);
        }
        let (workspace, run) = (workspace.clone(), Run::open(&folder)?);
        Ok(Turn::Ours(Box::new(Worker { workspace, run, lease, mission })))
    }

    /// A point's mission as written and, if it is valid, as loaded; and its record.
    fn prepare(&self, recipe: Recipe) -> Result<(Definition, Option<Mission>, Record), RunsError> {
        let (pattern, Recipe { changes, launch }) = (&self.study.plan.record, recipe);
        let definition = self.study.mission(&changes)?;
        let mission = Mission::new(definition.clone()).ok();
        let own = mission.as_ref().map(|mission| Record::new(mission, &Launch::default()));
        let record = Record {
            overrides: (pattern.overrides.iter().cloned())
                .chain(launch.overrides.iter().map(Override::to_string))
                .collect(),
            warm_starts: launch.warm_starts,
            scope: launch.scope,
            replan: launch.replan,
            threads: self.threads,
            created_unix_s: record::now_unix_s(),
            study: Some(self.study.id.clone()),
            pass: self.number,
            ..own.unwrap_or_else(|| pattern.clone())
        };
        Ok((definition, mission, record))
    }
}
