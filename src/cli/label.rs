//! `apolune label`

use clap::Args;

use super::shared::{Context, Error, Exit, Target};

const EXAMPLES: &str = "\
Examples:
  apolune label latest baseline
  apolune label c41f ''   remove its label";

/// Give a run or a study a note to tell it from the others by
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Label {
    /// An id or the start of one, a label, `latest` or `latest-study`
    run: String,
    /// The label
    #[arg(allow_hyphen_values = true)]
    text: String,
}

impl Label {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        match context.target(&self.run)? {
            Target::Run(mut run) => run.set_label(&self.text),
            Target::Study(study) => study.set_label(&self.text),
        }?;
        Ok(Exit::Done)
    }
}
