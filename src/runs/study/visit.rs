//! One visit of a worker to a study's points: making, resuming or revising the run of each.

use super::folder::Study;
use crate::analysis::{AnalysisError, Case, Kind, Next, Points, Standing};
use crate::mission::{Definition, Mission, Override};
use crate::runs::clock::now_unix_s;
use crate::runs::control::Resumption;
use crate::runs::error::RunsError;
use crate::runs::files::LEASE;
use crate::runs::launch::{self, Launch};
use crate::runs::lease::Lease;
use crate::runs::record::Record;
use crate::runs::run::Run;
use crate::runs::state::State;
use crate::runs::status::Status;
use crate::runs::store;
use crate::runs::worker::Worker;

pub(super) struct Visit<'a> {
    pub study: &'a Study,
    /// From 0.
    pub number: usize,
    /// The threads for each point.
    pub threads: Option<usize>,
}

/// What a worker finds when it comes to a point.
pub(super) enum Claim {
    Ours(Box<Worker>),
    /// The point has ended, or cannot be solved.
    Settled,
    /// The point will never have a run.
    Needless,
    /// Another worker has the point, or the one that it starts from.
    Taken,
}

impl Visit<'_> {
    pub fn claim(&self, index: usize) -> Result<Claim, RunsError> {
        let (folder, kind) = (self.study.run_folder(index), &self.study.plan.kind);
        if !folder.exists() {
            return match self.ask(|points| kind.first_case(points, index))? {
                Next::Solve(case) => self.begin(index, *case),
                Next::Wait => Ok(Claim::Taken),
                Next::Skip if matches!(kind, Kind::Size(_)) => Ok(Claim::Needless),
                Next::Skip => Ok(Claim::Settled),
            };
        }
        // The table tells what is wrong with a run that cannot be read.
        let Ok(run) = Run::open(&folder) else { return Ok(Claim::Settled) };
        let worker = match run.state.status {
            status if status.is_active() => return Ok(Claim::Taken),
            status if status.is_resumable() && self.number == 0 => {
                run.reopen(Resumption { effort: None, threads: self.threads })
            }
            status if status.is_finished() && run.record.visit < self.number => {
                let revised = self.ask(|points| kind.revised_case(points, self.number, index))?;
                let Some(case) = revised else {
                    return Ok(Claim::Settled);
                };
                let (definition, _, record) = self.prepare(case)?;
                let created_unix_s = run.record.created_unix_s;
                run.revise(&definition, &Record { created_unix_s, ..record })
            }
            _ => return Ok(Claim::Settled),
        };
        match worker {
            Ok(worker) => Ok(Claim::Ours(Box::new(worker))),
            Err(RunsError::Busy { .. }) => Ok(Claim::Taken),
            Err(error @ RunsError::Io { .. }) => Err(error),
            Err(_) => Ok(Claim::Settled),
        }
    }

    /// Puts a question to the study's analysis, about the points as they stand on disk.
    fn ask<T>(
        &self,
        question: impl FnOnce(Points) -> Result<T, AnalysisError>,
    ) -> Result<T, RunsError> {
        let plan = &self.study.plan;
        Ok(question(Points {
            mission: &self.study.mission(&[])?,
            grid: &plan.grid,
            warm_starts: &plan.record.warm_starts,
            standing: &|index| self.standing(index),
            trials: &|| self.study.table().trials,
        })?)
    }

    fn standing(&self, index: usize) -> Standing {
        let folder = self.study.run_folder(index);
        if !folder.exists() {
            return Standing::Pending;
        }
        match Run::open(&folder) {
            Ok(run) if run.state.status.is_active() => Standing::Pending,
            Ok(run) if run.state.status.is_finished() => {
                run.solution().map_or(Standing::Unanswered, |best| Standing::Finished(best.into()))
            }
            _ => Standing::Unanswered,
        }
    }

    /// Makes the run for a point. If its mission is invalid, its worker will fail and say why.
    fn begin(&self, index: usize, case: Case) -> Result<Claim, RunsError> {
        let workspace = &self.study.workspace;
        let state = match case.obstacle.clone() {
            None => State::default(),
            reason => State { status: Status::Unconverged, reason, ..State::default() },
        };
        let (definition, mission, record) = self.prepare(case)?;
        let label = self.study.current_label();
        let draft = launch::draft(workspace, &definition, &record, &state, label)?;
        let lease = Lease::first(&draft.path().join(LEASE))?;
        let folder = self.study.run_folder(index);
        if !store::publish(draft.path(), &folder)? {
            return Ok(Claim::Taken);
        }
        if state.status.is_finished() {
            lease.release(None);
            return Ok(Claim::Settled);
        }
        let (workspace, run) = (workspace.clone(), Run::open(&folder)?);
        Ok(Claim::Ours(Box::new(Worker { workspace, run, lease, mission })))
    }

    /// A point's mission as written and, if it is valid, as loaded; and its record.
    fn prepare(&self, case: Case) -> Result<(Definition, Option<Mission>, Record), RunsError> {
        let pattern = &self.study.plan.record;
        let definition = case.mission.map_or_else(|| self.study.mission(&case.changes), Ok)?;
        let mission = Mission::new(definition.clone()).ok();
        let own = mission.as_ref().map(|mission| Record::new(mission, &Launch::default()));
        let record = Record {
            overrides: (pattern.overrides.iter().cloned())
                .chain(case.shown.iter().map(Override::to_string))
                .collect(),
            warm_starts: case.warm_starts,
            scope: case.scope,
            replan: case.replan,
            threads: self.threads,
            created_unix_s: now_unix_s(),
            study: Some(self.study.id.clone()),
            visit: self.number,
            ..own.unwrap_or_else(|| pattern.clone())
        };
        Ok((definition, mission, record))
    }
}
