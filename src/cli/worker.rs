//! `apolune worker` and `apolune task`, which only apolune itself starts.

use clap::Args;

use super::shared::{Context, Error, Exit, Signals};
use crate::runs::{Batch, Shard, StudyWorker, leave_terminal};

/// Solves the batch of runs or the study whose lease is on standard input
#[derive(Args)]
pub(super) struct Detached {
    #[arg(required = true)]
    ids: Vec<String>,
    #[arg(long, required_unless_present = "lease")]
    batch: Option<String>,
    #[arg(long, requires = "shard")]
    lease: Option<String>,
    #[arg(long)]
    shard: Option<Shard>,
    #[arg(long)]
    threads: Option<usize>,
}

impl Detached {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let signals = Signals::for_solver()?;
        let detach = || leave_terminal().map_err(Error::io("leave the terminal"));
        if let Some((name, shard)) = self.lease.zip(self.shard) {
            let study = context.workspace.study(&self.ids[0])?.with_threads(self.threads);
            let worker = StudyWorker::inherit(study, name, shard)?;
            detach()?;
            worker.work(signals.flag(), || ())?;
        } else if let Some(name) = self.batch {
            let batch = Batch::inherit(&context.workspace, name, self.ids)?;
            detach()?;
            batch.work(signals.flag())?;
        }
        Ok(signals.exit_or(Exit::Done))
    }
}

/// Solves a shard of a study as a task of a Slurm job array
#[derive(Args)]
pub(super) struct Task {
    id: String,
    #[arg(long)]
    shard: Shard,
    #[arg(long)]
    threads: Option<usize>,
}

impl Task {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let signals = Signals::for_solver()?;
        let study = context.workspace.study(&self.id)?.with_threads(self.threads);
        study.work_as_task(self.shard, signals.flag())?;
        Ok(signals.exit_or(Exit::Done))
    }
}
