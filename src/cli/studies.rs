//! `apolune studies`

use clap::Args;
use serde_json::Value;

use super::shared::{self, Context, Error, Exit, Format, Selection};
use crate::report;
use crate::runs::{Study, StudyTable};

const EXAMPLES: &str = "\
Examples:
  apolune studies
  apolune studies --filter thrust_n --json";

/// List the studies, newest first
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Studies {
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    format: Format,
}

impl Studies {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let (studies, unreadable) = context.workspace.studies()?;
        let tables: Vec<StudyTable> = studies.iter().map(Study::table).collect();
        let is_none = tables.is_empty() && unreadable.is_empty();
        let (tables, unreadable) = self.selection.among(&tables, &unreadable)?;
        if self.format.json {
            let studies = tables.into_iter().map(StudyTable::summary);
            let unreadable = unreadable.iter().map(|it| shared::unreadable_json("study", it));
            shared::print_json(&studies.chain(unreadable).collect::<Value>())?;
        } else if is_none {
            let root = context.workspace.root().display();
            shared::note(format_args!("no studies in {root}; `apolune sweep` starts one"));
        } else {
            context.print_list(report::study_table(tables))?;
            shared::print_unreadable(&unreadable)?;
        }
        Ok(Exit::Done)
    }
}
