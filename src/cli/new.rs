//! `apolune new`

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::shared::{Context, Error, Exit, print};

const EXAMPLES: &str = "\
Edit the file that it prints; after that the mission goes by its name in every command.

Examples:
  apolune new my-tug
  apolune new heavy-tug --from tug-leo-to-gateway";

/// Save a copy of a mission in the workspace, and print the path of its file
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct New {
    /// Its name, of which letters, digits and hyphens are kept
    name: String,
    /// The mission to start from: a file, or a name that `apolune missions` lists
    #[arg(long, value_name = "MISSION", default_value = "gateway-to-llo")]
    #[arg(value_hint = ValueHint::FilePath)]
    from: PathBuf,
}

impl New {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let workspace = &context.workspace;
        let path = workspace.save_mission(&self.name, &workspace.mission_text(&self.from)?)?;
        print(format!("{}\n", crate::text::safe(&path.to_string_lossy())))?;
        Ok(Exit::Done)
    }
}
