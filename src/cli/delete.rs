//! `apolune delete`

use clap::Args;

use super::shared::{Context, Error, Exit, note};
use crate::runs::Study;

const EXAMPLES: &str = "\
Examples:
  apolune delete c41f d07a
  apolune delete latest-study";

/// Delete runs, or studies with all their runs, for good
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Delete {
    /// Ids or the starts of them, `latest` or `latest-study`
    #[arg(value_name = "RUN", required = true)]
    runs: Vec<String>,
}

impl Delete {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let workspace = &context.workspace;
        let id = |name: &String| {
            if Study::is_named_by(name) { workspace.study_id(name) } else { workspace.run_id(name) }
        };
        // Every name is looked up first: a wrong one deletes nothing, and `latest` does not move.
        let mut ids = self.runs.iter().map(id).collect::<Result<Vec<_>, _>>()?;
        // A point goes before its study.
        ids.sort_unstable_by(|a, b| b.cmp(a));
        ids.dedup();
        for id in ids {
            if Study::is_named_by(&id) {
                workspace.delete_study(&id)
            } else {
                workspace.delete_run(&id)
            }?;
            note(format_args!("deleted {id}"));
        }
        Ok(Exit::Done)
    }
}
