//! Trade studies: one mission solved at every point of a grid, each point an ordinary run.

mod crew;
mod front;
mod kind;
mod margin;
mod pass;
mod shard;
mod sheet;
mod slurm;
mod table;

use std::path::PathBuf;

pub(crate) use crew::Crew;
pub(crate) use kind::{Design, Kind};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
pub(crate) use shard::Shard;
pub(crate) use slurm::Slurm;
use slurm::Submission;
pub(crate) use table::{Point, StudyTable};

use super::control::checked_label;
use super::run::{MISSION, STOP, load_mission};
use super::{Record, RunsError, Workspace, id, store, stored_v1};
use crate::mission::{Definition, Grid, Mission, Override};

const PLAN: &str = "study.json";
/// Of a front or a margin.
pub(crate) const MAX_POINTS: usize = 1_000;

/// What a study was asked to do. It never changes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Plan {
    pub label: Option<String>,
    pub grid: Grid,
    /// A sweep leaves it out, so that its shards keep the id that they have always had.
    #[serde(default, skip_serializing_if = "Kind::is_sweep")]
    pub kind: Kind,
    /// The pattern for the records of its points. Its threads are shared between them.
    pub record: Record,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Study {
    pub id: String,
    pub plan: Plan,
    workspace: Workspace,
}

impl Study {
    /// Stands for the id of the newest study.
    pub const LATEST: &str = "latest-study";

    /// Whether `name` speaks of a study rather than of a run.
    pub fn is_named_by(name: &str) -> bool {
        let digits = name.strip_prefix('s');
        name == Self::LATEST || digits.is_some_and(|it| it.chars().all(|c| c.is_ascii_hexdigit()))
    }

    pub(super) fn open(workspace: &Workspace, id: &str) -> Result<Self, RunsError> {
        let path = workspace.studies_folder().join(id).join(PLAN);
        let plan = store::load_migrating::<stored_v1::Plan, _>(&path)?;
        Ok(Self { id: id.to_owned(), plan, workspace: workspace.clone() })
    }

    pub fn folder(&self) -> PathBuf {
        self.workspace.studies_folder().join(&self.id)
    }

    /// Its mission with `changes` made to it, as it was meant when the study was saved.
    fn mission(&self, changes: &[Override]) -> Result<Definition, RunsError> {
        load_mission(&self.folder().join(PLAN), &self.plan.record, changes)
    }

    /// The id of the run for a point, whether or not that has begun.
    pub fn run_id(&self, index: usize) -> String {
        let digits = self.plan.grid.len().to_string().len();
        format!("{}-{:0digits$}", self.id, index + 1)
    }

    fn run_folder(&self, index: usize) -> PathBuf {
        self.workspace.runs_folder().join(self.run_id(index))
    }

    /// Solves the points that are left on this host, detached.
    pub fn start(&self) -> Result<(), RunsError> {
        self.crew(Shard::WHOLE)?.detach()
    }

    /// Submits a new study. If Slurm refuses it, it is removed, for the user to mend and ask again.
    pub fn submit_first(&self, slurm: &Slurm) -> Result<u64, RunsError> {
        let submitted = self.submit(slurm);
        if submitted.is_err() && matches!(self.slurm(), Ok(None)) {
            store::remove_folder(&self.folder())?;
        }
        submitted
    }

    /// Carries on, detached, in the way that it was started: here, or as a new Slurm job.
    pub fn resume(&self) -> Result<(), RunsError> {
        if !self.has_work_left()? {
            return Err(RunsError::Refused(format!("every point of study {} has ended", self.id)));
        }
        self.slurm()?.map_or_else(|| self.start(), |slurm| self.submit(&slurm).map(drop))
    }

    /// Whether any point is worth another try, as a failed one is. Refuses a study that is at work.
    pub fn has_work_left(&self) -> Result<bool, RunsError> {
        let table = self.table();
        if table.status.is_active() {
            return Err(RunsError::Busy { id: self.id.clone() });
        }
        Ok(table.points.iter().any(|point| !point.state.status.is_finished()))
    }

    /// Asks all its workers to stop, on whatever host, and cancels its Slurm job.
    pub fn stop(&self) -> Result<(), RunsError> {
        if !self.table().status.is_active() {
            return Ok(());
        }
        store::set_flag(&self.folder().join(STOP))?;
        Submission::of(self)?.map_or(Ok(()), |job| job.cancel(self))
    }

    /// Forgets how it last ended.
    fn clear_ending(&self) -> Result<(), RunsError> {
        self.dismiss_dead_crews()?;
        store::clear_flag(&self.folder().join(STOP))
    }
}

impl Workspace {
    /// Saves a new study, which nobody works on yet.
    pub fn create_study(&self, design: &Design) -> Result<Study, RunsError> {
        let (mission, plan) = (&design.mission, plan(design)?);
        loop {
            let id = id::for_study(id::random_bits());
            if self.save_study(&id, mission, &plan)? {
                return Study::open(self, &id);
            }
        }
    }

    /// The study of exactly this design, saved now if need be. Its id comes from its
    /// content, so that shards which start apart all arrive at the same one.
    pub fn join_study(&self, design: &Design) -> Result<Study, RunsError> {
        let (mission, plan) = (&design.mission, plan(design)?);
        let content = |plan: &Plan| {
            let record = Record { created_unix_s: 0.0, threads: None, ..plan.record.clone() };
            store::encode(&Plan { record, ..plan.clone() }).unwrap_or_default()
        };
        let digest = Sha256::new_with_prefix(content(&plan))
            .chain_update(mission.definition().to_ron())
            .finalize();
        let mut bits = digest.iter().fold(0, |bits, &byte| bits << 8 | u64::from(byte));
        loop {
            let id = id::for_study(bits);
            self.save_study(&id, mission, &plan)?;
            let mut study = Study::open(self, &id)?;
            if content(&study.plan) == content(&plan) {
                study.plan.record.threads = plan.record.threads;
                return Ok(study);
            }
            bits = bits.wrapping_add(1);
        }
    }

    /// False if the id is taken.
    fn save_study(&self, id: &str, mission: &Mission, plan: &Plan) -> Result<bool, RunsError> {
        self.tidy();
        let draft = store::draft_folder(&self.studies_folder())?;
        store::replace(&draft.path().join(MISSION), mission.definition().to_ron().as_bytes())?;
        store::save(&draft.path().join(PLAN), plan)?;
        store::publish(draft.path(), &self.studies_folder().join(id))
    }
}

fn plan(Design { mission, launch, grid, kind }: &Design) -> Result<Plan, RunsError> {
    let label = checked_label(launch.label.as_deref().unwrap_or_default())?;
    Ok(Plan { label, grid: grid.clone(), kind: kind.clone(), record: Record::new(mission, launch) })
}
