//! `apolune rename`

use clap::Args;

use super::shared::{Context, Error, Exit, print};

const EXAMPLES: &str = "\
Example:
  apolune rename my-tug heavy-tug";

/// Give a saved mission another name, and print the path of its file
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Rename {
    /// The mission's present name
    mission: String,
    /// The new name, of which letters, digits and hyphens are kept
    name: String,
}

impl Rename {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let workspace = &context.workspace;
        let path =
            workspace.rename_mission(&workspace.saved_mission(&self.mission)?, &self.name)?;
        print(format!("{}\n", crate::text::safe(&path.to_string_lossy())))?;
        Ok(Exit::Done)
    }
}
