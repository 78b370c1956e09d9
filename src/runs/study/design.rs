//! Making new studies.

use sha2::{Digest, Sha256};

use super::folder::Study;
use crate::analysis::{Front, Kind, Margin};
use crate::mission::{Grid, Mission};
use crate::runs::error::RunsError;
use crate::runs::files::{MISSION, PLAN};
use crate::runs::launch::Launch;
use crate::runs::record::{Plan, Record};
use crate::runs::run::Run;
use crate::runs::workspace::Workspace;
use crate::runs::{id, label, store};

/// A study that is yet to be saved.
#[derive(Debug)]
pub(crate) struct Design {
    mission: Mission,
    launch: Launch,
    grid: Grid,
    kind: Kind,
}

impl Design {
    /// Each of `vary` is `path=VALUES`.
    pub fn sweep(mission: Mission, launch: Launch, vary: &[String]) -> Result<Self, RunsError> {
        let grid = Grid::new(mission.definition(), vary)?;
        Ok(Self { mission, launch, grid, kind: Kind::Sweep })
    }

    pub fn front(mission: &Mission, launch: Launch, front: Front) -> Result<Self, RunsError> {
        let (mission, grid) = front.lay_out(mission)?;
        Ok(Self { mission, launch, grid, kind: Kind::Front })
    }

    /// An outage at each of a number of `points` along a run's flight.
    pub fn margin(
        run: &Run,
        launch: Launch,
        outage_days: f64,
        points: usize,
    ) -> Result<Self, RunsError> {
        let plan = run.as_plan()?;
        let (margin, grid) = Margin::lay_out(&plan, outage_days, points)?;
        let (warm_starts, overrides) = (vec![plan.solution.warm_start()], run.overrides_and(&[]));
        let launch = Launch { warm_starts, overrides, ..launch };
        Ok(Self { mission: plan.mission, launch, grid, kind: Kind::Margin(margin) })
    }

    fn plan(&self) -> Result<Plan, RunsError> {
        Ok(Plan {
            first_label: label::checked(self.launch.label.as_deref().unwrap_or_default())?,
            grid: self.grid.clone(),
            kind: self.kind.clone(),
            record: Record::new(&self.mission, &self.launch),
        })
    }
}

impl Workspace {
    /// Saves a new study, which nobody works on yet.
    pub fn create_study(&self, design: &Design) -> Result<Study, RunsError> {
        let (mission, plan) = (&design.mission, design.plan()?);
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
        let (mission, plan) = (&design.mission, design.plan()?);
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
            let study = Study::open(self, &id)?;
            if content(&study.plan) == content(&plan) {
                return Ok(Study { threads: plan.record.threads, ..study });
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
