//! `apolune compare`

use clap::Args;

use super::shared::{Context, Error, Exit, Format, print_json, run_json};
use crate::report::{self, Dossier};

const EXAMPLES: &str = "\
Examples:
  apolune compare c41f latest
  apolune compare latest theirs.json --json";

/// Set runs side by side: figures, the mission fields that differ, decision vectors and plots
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Compare {
    /// Two or more ids or starts of them, `latest`, or solution files
    #[arg(value_name = "RUN", required = true, num_args = 2..)]
    runs: Vec<String>,
    #[command(flatten)]
    format: Format,
}

impl Compare {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let runs = self.runs.iter().map(|name| context.run(name)).collect::<Result<Vec<_>, _>>()?;
        if self.format.json {
            print_json(&runs.iter().map(run_json).collect::<Result<Vec<_>, _>>()?)?;
        } else {
            let mut dossiers = runs.iter().map(Dossier::of_run).collect::<Result<Vec<_>, _>>()?;
            dossiers.iter_mut().for_each(Dossier::fly);
            context.print(&report::comparison(&dossiers.iter().collect::<Vec<_>>()))?;
        }
        Ok(Exit::Done)
    }
}
