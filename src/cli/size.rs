//! `apolune size`

use clap::Args;

use super::shared::{Context, Error, Exit, LaunchArgs, StudyArgs};
use crate::runs::Design;

const EXAMPLES: &str = "\
The value is found to 0.1%. Each solve starts from its neighbour, and the last searches in full. If the
term holds at both ends of the range or at neither, their results are given, and the exit code is 1.

Examples:
  apolune size gto-to-geo --vary spacecraft.thrust_n=5..100 --for 'days<=2'
  apolune size tug.ron --vary spacecraft.mass_kg=5000..20000 --for 'arrival<2026-09-01' --json
  apolune size tug-round-trip --vary steps.2.kg=2000..8000 --for converged --slurm";

/// Find the value of a field at which a term just holds, such as the least thrust for a deadline: a study
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Size {
    /// A numeric field, and the range to look in
    #[arg(long, value_name = "FIELD=LOW..HIGH")]
    vary: String,
    /// A filter's term, such as 'days<=90', 'kg<=120' or 'final_mass_kg>=900'; or converged
    #[arg(long = "for", value_name = "TERM")]
    term: String,
    #[command(flatten)]
    launch: LaunchArgs,
    #[command(flatten)]
    study: StudyArgs,
}

impl Size {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let (mission, launch) = self.launch.load(context)?;
        self.study.start(context, &Design::size(mission, launch, &self.vary, &self.term)?)
    }
}
