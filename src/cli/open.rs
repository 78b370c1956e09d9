//! `apolune`, and `apolune open`

use clap::Args;

use super::shared::{Context, Error, Exit, Target};

const EXAMPLES: &str = "\
Examples:
  apolune open latest
  apolune open latest-study";

/// Open the workbench at a run or a study
#[derive(Args, Default)]
#[command(after_help = EXAMPLES)]
pub(super) struct Open {
    /// An id or the start of one, `latest` or `latest-study`
    run: Option<String>,
}

impl Open {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        // SCAFFOLD: the workbench is wired in here.
        let _ = (self.run, context);
        Err(Error::Usage("try `apolune solve gateway-to-llo`".into()))
    }
}
