//! `apolune sweep`

use clap::Args;

use super::shared::{Context, Error, Exit, LaunchArgs, StudyArgs};
use crate::runs::Design;

const EXAMPLES: &str = "\
Each point is an ordinary run. Ctrl-C stops a study that is solved here, and leaves one on Slurm going.

Examples:
  apolune sweep gateway-to-llo --vary spacecraft.thrust_n=6,8,10
  apolune sweep tug.ron --vary spacecraft.thrust_n=4..10:2 --vary to.altitude_km=100,500
  apolune sweep tug.ron --vary objective.within_days=40..60:5
  apolune sweep tug.ron --vary spacecraft.thrust_n=4..10/61 --shard 2/8
  apolune sweep tug.ron --vary spacecraft.thrust_n=4..10:0.1 --slurm --partition short --time 30";

/// Solve a mission at every combination of some values: a trade study
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Sweep {
    /// A field and its values, as a list or a range; repeat it for a grid
    #[arg(long, required = true, value_name = "FIELD=VALUES")]
    vary: Vec<String>,
    #[command(flatten)]
    launch: LaunchArgs,
    #[command(flatten)]
    study: StudyArgs,
}

impl Sweep {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let (mission, launch) = self.launch.load(context)?;
        self.study.start(context, &Design::sweep(mission, launch, &self.vary)?)
    }
}
