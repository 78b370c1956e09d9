//! `apolune label`

use clap::Args;

use super::shared::{Context, Error, Exit};

const EXAMPLES: &str = "\
Examples:
  apolune label latest baseline
  apolune label c41f ''   remove its label";

/// Give a run a note to tell it from the others by
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Label {
    /// An id or the start of one, a label, or `latest`
    run: String,
    /// The label
    #[arg(allow_hyphen_values = true)]
    text: String,
}

impl Label {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        context.run(&self.run)?.set_label(&self.text)?;
        Ok(Exit::Done)
    }
}
