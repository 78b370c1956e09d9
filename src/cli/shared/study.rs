//! Starting a study of any kind: here, in shards, or on Slurm.

use clap::Args;
use clap::builder::RangedU64ValueParser;

use super::{Context, Error, Exit, Format, Signals, Waiting, submitted, sweep, warn};
use crate::runs::{Design, Shard, Slurm};

/// Where a study is solved, and how it is reported.
#[derive(Args)]
pub(crate) struct StudyArgs {
    /// Solve only part I of N; the same command for each I fills one study
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    #[command(flatten)]
    pub waiting: Waiting,
    #[command(flatten)]
    pub format: Format,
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

impl StudyArgs {
    /// Whether the study is to be shared out, in shards or by Slurm.
    pub const fn is_shared_out(&self) -> bool {
        self.shard.is_some() || self.slurm.slurm
    }

    pub fn start(self, context: &Context, design: &Design) -> Result<Exit, Error> {
        design.remark().into_iter().for_each(warn);
        let study = match self.shard {
            Some(_) => context.workspace.join_study(design)?,
            None => context.workspace.create_study(design)?,
        };
        if let SlurmArgs { slurm: true, partition, account, time, tasks } = self.slurm {
            let job = study.submit_first(&Slurm { partition, account, time, tasks })?;
            return submitted(context, &study, job, self.waiting, self.format);
        }
        let signals = Signals::for_solver()?;
        let worker = study.worker(self.shard.unwrap_or(Shard::WHOLE))?;
        sweep(context, worker, &signals, self.waiting, self.format)
    }
}
