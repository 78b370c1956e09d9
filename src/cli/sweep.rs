//! `apolune sweep`

use clap::Args;
use clap::builder::RangedU64ValueParser;

use super::shared::{self, Context, Error, Exit, Format, LaunchArgs, Signals, Waiting};
use crate::mission::Grid;
use crate::runs::{Shard, Slurm};

const EXAMPLES: &str = "\
Each point is an ordinary run. Ctrl-C stops a study that is solved here, and leaves one on Slurm going.

Examples:
  apolune sweep gateway-to-llo --vary spacecraft.thrust_n=6,8,10
  apolune sweep tug.ron --vary spacecraft.thrust_n=4..10:2 --vary to.altitude_km=100,500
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
    /// Solve only part I of N; the same command for each I fills one study
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    #[command(flatten)]
    waiting: Waiting,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    slurm: SlurmArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Slurm")]
struct SlurmArgs {
    /// Submit the study as a job array, with --threads cores for each task
    #[arg(long, conflicts_with = "shard")]
    slurm: bool,
    /// The partition
    #[arg(long, requires = "slurm", value_name = "NAME")]
    partition: Option<String>,
    /// The account to charge
    #[arg(long, requires = "slurm", value_name = "NAME")]
    account: Option<String>,
    /// The time limit for each task, as sbatch takes it
    #[arg(long, requires = "slurm", value_name = "LIMIT")]
    time: Option<String>,
    /// The size of the array [default: a task a point, up to 64]
    #[arg(long, requires = "slurm", value_name = "N")]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..))]
    tasks: Option<usize>,
}

impl Sweep {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let workspace = &context.workspace;
        let (mission, launch) = self.launch.load(context)?;
        let grid = Grid::new(mission.definition(), &self.vary)?;
        let study = match self.shard {
            Some(_) => workspace.join_study(&mission, grid, &launch)?,
            None => workspace.create_study(&mission, grid, &launch)?,
        };
        if let SlurmArgs { slurm: true, partition, account, time, tasks } = self.slurm {
            let slurm = Slurm { partition, account, time, tasks };
            let job = study.submit_first(&slurm)?;
            return shared::submitted(context, &study, job, self.waiting, self.format);
        }
        let signals = Signals::for_solver()?;
        let crew = study.crew(self.shard.unwrap_or(Shard::WHOLE))?;
        shared::sweep(context, crew, &signals, self.waiting, self.format)
    }
}
