//! `apolune runs`

use clap::Args;
use serde_json::{Value, json};

use super::shared::{self, Context, Error, Exit, Format, Selection};

const EXAMPLES: &str = "\
Examples:
  apolune runs
  apolune runs --filter 'converged days<40' --sort kg --limit 5
  apolune runs --filter thrust_n=6 --json";

/// List the runs, newest first
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Runs {
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    format: Format,
}

impl Runs {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let listing = context.workspace.runs()?;
        let (runs, unreadable) = self.selection.among(&listing.runs, &listing.unreadable)?;
        if self.format.json {
            let runs = runs.iter().map(|run| json!(run.summary()));
            let unreadable = unreadable.iter().map(|it| shared::unreadable_json("run", it));
            shared::print_json(&runs.chain(unreadable).collect::<Value>())?;
        } else if listing.runs.is_empty() && listing.unreadable.is_empty() {
            let root = context.workspace.root().display();
            shared::note(format_args!("no runs in {root}; try `apolune solve gateway-to-llo`"));
        } else if runs.is_empty() && unreadable.is_empty() {
            shared::note("no run matches");
        } else {
            shared::report_runs(context, &runs, self.format)?;
            shared::print_unreadable(&unreadable)?;
        }
        Ok(Exit::Done)
    }
}
