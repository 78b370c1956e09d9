//! `apolune runs`

use clap::Args;
use serde_json::{Value, json};

use super::shared::{self, Context, Error, Exit, Format};

const EXAMPLES: &str = "\
Examples:
  apolune runs
  apolune runs --json";

/// List the runs, newest first
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Runs {
    #[command(flatten)]
    format: Format,
}

impl Runs {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let listing = context.workspace.runs()?;
        if self.format.json {
            let runs = listing.runs.iter().map(|run| json!(run.summary()));
            let unreadable = listing.unreadable.iter().map(|it| shared::unreadable_json("run", it));
            shared::print_json(&runs.chain(unreadable).collect::<Value>())?;
        } else if listing.runs.is_empty() && listing.unreadable.is_empty() {
            let root = context.workspace.root().display();
            shared::note(format_args!("no runs in {root}; try `apolune solve gateway-to-llo`"));
        } else {
            shared::report_runs(context, &listing.runs, self.format)?;
            shared::print_unreadable(&listing.unreadable)?;
        }
        Ok(Exit::Done)
    }
}
