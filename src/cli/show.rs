//! `apolune show`

use clap::Args;

use super::shared::{Context, Error, Exit, Format, Target, print_json, run_json};
use crate::report::{self, Dossier, Quantity};

const EXAMPLES: &str = "\
Examples:
  apolune show latest
  apolune show c41f --json
  apolune show solution.json
  apolune show latest-study --plot propellant";

/// Print a run's figures, decision vector and plots, or a study's table
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Show {
    /// An id or the start of one, `latest`, `latest-study`, or a solution file
    run: String,
    /// The result to plot, for a study
    #[arg(long, value_name = "RESULT", value_enum, default_value_t)]
    plot: Quantity,
    #[command(flatten)]
    format: Format,
}

impl Show {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        match context.target(&self.run)? {
            Target::Run(run) if self.format.json => print_json(&run_json(&run)?),
            Target::Run(run) => {
                let mut dossier = Dossier::of_run(&run)?;
                dossier.fly();
                context.print(&report::everything(&dossier))
            }
            Target::Study(study) if self.format.json => print_json(&study.table().to_json()),
            Target::Study(study) => context.print(&report::study(&study.table(), self.plot)),
        }?;
        Ok(Exit::Done)
    }
}
