//! `apolune`, and `apolune open`

use clap::Args;

use super::shared::{Context, Error, Exit, Target};
use crate::tui::{self, Start};

const EXAMPLES: &str = "\
Examples:
  apolune open latest
  apolune open latest-study";

/// Open the workbench at a run or a study
#[derive(Args, Default)]
#[command(after_help = EXAMPLES)]
pub(super) struct Open {
    /// An id or the start of one, a label, `latest` or `latest-study`
    run: Option<String>,
}

impl Open {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let start = match self.run.map(|name| context.target(&name)).transpose()? {
            None => Start::Missions,
            Some(Target::Run(run)) => run.folder().map(|_| Start::Run(run.id.clone()))?,
            Some(Target::Study(study)) => Start::Study(study.id),
        };
        Ok(match tui::run(context.workspace.clone(), context.glyphs, start)? {
            tui::Exit::Quit => Exit::Done,
            tui::Exit::Signal(number) => Exit::Signal(number as u8),
        })
    }
}
