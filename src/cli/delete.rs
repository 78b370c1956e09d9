//! `apolune delete`

use std::collections::BTreeSet;

use clap::Args;

use super::shared::{Context, Error, Exit, note, warn};
use crate::report;
use crate::runs::Item;

const EXAMPLES: &str = "\
`apolune restore` brings them back, until `apolune trash --empty`.

Examples:
  apolune delete c41f d07a
  apolune delete latest-study
  apolune delete --mission my-tug";

/// Move runs, studies with all their runs, or saved missions to the trash
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Delete {
    /// Ids or the starts of them, labels, `latest` or `latest-study`
    #[arg(value_name = "RUN", required_unless_present = "mission")]
    runs: Vec<String>,
    /// A saved mission; may be repeated
    #[arg(long, value_name = "NAME")]
    mission: Vec<String>,
}

impl Delete {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let workspace = &context.workspace;
        let runs = self.runs.iter().map(|name| workspace.item(name));
        let missions =
            self.mission.iter().map(|name| Ok(Item::mission(&workspace.saved_mission(name)?)));
        // Every name is looked up first: a wrong one deletes nothing, and `latest` does not move.
        let items = Vec::from_iter(runs.chain(missions).collect::<Result<BTreeSet<_>, _>>()?);
        let stays = |id: &&str| {
            !items.contains(&Item::Study((*id).into())) && workspace.study_id(id).is_ok()
        };
        let studies: BTreeSet<_> = items.iter().filter_map(Item::study).filter(stays).collect();
        studies.into_iter().map(report::gap_warning).for_each(warn);
        workspace.discard(&items)?;
        items.iter().for_each(|item| note(format_args!("deleted {}", item.name())));
        note("`apolune restore` undoes this");
        Ok(Exit::Done)
    }
}
