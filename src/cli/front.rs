//! `apolune front`

use clap::Args;

use super::shared::{Context, Error, Exit, LaunchArgs, StudyArgs};
use crate::analysis;
use crate::runs::Design;

const EXAMPLES: &str = "\
The first point is the fastest transfer, whatever the mission's own objective. Each of the rest
starts from a neighbour, so a front is one task on Slurm, and every shard works on the whole of it.

Examples:
  apolune front gto-to-geo
  apolune front tug.ron --up-to 1.5 --points 6 --json
  apolune front tug.ron --slurm --threads 8";

/// Trade flight time against propellant: a study from the least time up to a multiple of it
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Front {
    /// The longest time allowed, as a multiple of the least
    #[arg(long, value_name = "F", default_value_t = analysis::Front::DEFAULT.up_to, allow_negative_numbers = true)]
    up_to: f64,
    /// How many transfers, the fastest among them
    #[arg(long, value_name = "N", default_value_t = analysis::Front::DEFAULT.points)]
    points: usize,
    #[command(flatten)]
    launch: LaunchArgs,
    #[command(flatten)]
    study: StudyArgs,
}

impl Front {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let (mission, launch) = self.launch.load(context)?;
        let front = analysis::Front { up_to: self.up_to, points: self.points };
        self.study.start(context, &Design::front(&mission.into_transfer()?, launch, front)?)
    }
}
