//! `apolune restore`

use clap::Args;

use super::shared::{Context, Error, Exit, note};
use crate::runs::Run;

const EXAMPLES: &str = "\
Examples:
  apolune restore          all of the last deletion
  apolune restore c41f
  apolune restore my-tug";

/// Bring runs, studies or missions back from the trash
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Restore {
    /// Ids or the starts of them, labels, or names of missions; `latest` is the last deletion
    #[arg(value_name = "RUN", default_value = Run::LATEST)]
    names: Vec<String>,
}

impl Restore {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        for name in &self.names {
            let items = context.workspace.restore(name)?;
            items.iter().for_each(|item| note(format_args!("restored {}", item.name())));
        }
        Ok(Exit::Done)
    }
}
