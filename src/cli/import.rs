//! `apolune import`

use std::path::PathBuf;

use clap::Args;

use super::shared::{Context, Error, Exit, print};
use crate::export;

const EXAMPLES: &str = "\
`show`, `compare`, `verify` and `export` also take a solution file as it is.

Example:
  apolune import theirs.json";

/// Save exported JSON or RON solutions as runs of this workspace, and print their ids
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Import {
    /// Solution files
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
}

impl Import {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let archives: Vec<_> =
            self.files.iter().map(|file| export::read(file)).collect::<Result<_, _>>()?;
        for archive in &archives {
            print(context.workspace.import(archive)?.id + "\n")?;
        }
        Ok(Exit::Done)
    }
}
