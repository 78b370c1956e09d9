//! Making new studies.

use sha2::{Digest, Sha256};

use super::folder::Study;
use crate::analysis::{Front, Kind, Margin, Sizing};
use crate::mission::{AnyMission, Grid, Itinerary, Mission};
use crate::runs::error::RunsError;
use crate::runs::files::{MISSION, PLAN};
use crate::runs::launch::Launch;
use crate::runs::query::Limit;
use crate::runs::record::{Plan, Record};
use crate::runs::run::Run;
use crate::runs::workspace::Workspace;
use crate::runs::{id, label, store};

/// A study that is yet to be saved.
#[derive(Debug)]
pub(crate) struct Design {
    mission: AnyMission,
    launch: Launch,
    grid: Grid,
    kind: Kind,
}

impl Design {
    /// Each of `vary` is `path=VALUES`.
    pub fn sweep(mission: AnyMission, launch: Launch, vary: &[String]) -> Result<Self, RunsError> {
        let grid = Grid::new(mission.definition(), vary)?.for_each_transfer(&mission);
        Ok(Self { mission, launch, grid, kind: Kind::Sweep })
    }

    /// The transfers of an itinerary.
    pub fn itinerary(itinerary: Itinerary, launch: Launch) -> Self {
        let mission = AnyMission::Itinerary(itinerary);
        let grid = Grid::default().for_each_transfer(&mission);
        Self { mission, launch, grid, kind: Kind::Itinerary }
    }

    /// `vary` is `path=LOW..HIGH`, and `term` is one of a filter.
    pub fn size(
        mission: AnyMission,
        launch: Launch,
        vary: &str,
        term: &str,
    ) -> Result<Self, RunsError> {
        let limit = term.parse::<Limit>().map_err(|error| RunsError::Refused(error.to_string()))?;
        let estimate = |mission: &AnyMission| limit.estimated_excess(mission);
        let (sizing, grid) = Sizing::lay_out(mission.definition(), vary, term, estimate)?;
        Ok(Self {
            grid: grid.for_each_transfer(&mission),
            mission,
            launch,
            kind: Kind::Size(sizing),
        })
    }

    pub fn front(mission: &Mission, launch: Launch, front: Front) -> Result<Self, RunsError> {
        let (mission, grid) = front.lay_out(mission)?;
        Ok(Self { mission: mission.into(), launch, grid, kind: Kind::Front })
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
        Ok(Self { mission: plan.mission.into(), launch, grid, kind: Kind::Margin(margin) })
    }

    /// What the user should know before they wait for it.
    pub fn remark(&self) -> Option<String> {
        self.kind.is_sweep().then(|| self.grid.remark(self.mission.definition()))?
    }

    fn plan(&self) -> Result<Plan, RunsError> {
        let first = Record::new(&self.mission.transfers()[0], &self.launch);
        let (mission, kernels) = (self.mission.definition().name(), self.mission.checksums());
        Ok(Plan {
            first_label: label::checked(self.launch.label.as_deref().unwrap_or_default())?,
            grid: self.grid.clone(),
            kind: self.kind.clone(),
            remark: self.remark(),
            record: Record { mission, kernels, ..first },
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
    fn save_study(&self, id: &str, mission: &AnyMission, plan: &Plan) -> Result<bool, RunsError> {
        self.tidy();
        let draft = store::draft_folder(&self.studies_folder())?;
        store::replace(&draft.path().join(MISSION), mission.definition().to_ron().as_bytes())?;
        store::save(&draft.path().join(PLAN), plan)?;
        store::publish(draft.path(), &self.studies_folder().join(id))
    }
}
