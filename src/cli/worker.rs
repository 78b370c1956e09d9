//! `apolune worker` and `apolune task`, which only apolune itself starts.

use clap::Args;

use super::shared::{Context, Error, Exit, Signals};
use crate::runs::{Crew, Shard, Worker, leave_terminal};

/// Solves the run or the study whose lease is on standard input
#[derive(Args)]
pub(super) struct Detached {
    id: String,
    #[arg(long, requires = "shard")]
    crew: Option<String>,
    #[arg(long)]
    shard: Option<Shard>,
}

impl Detached {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let signals = Signals::for_solver()?;
        let detach = || leave_terminal().map_err(Error::io("leave the terminal"));
        if let Some((name, shard)) = self.crew.zip(self.shard) {
            let crew = Crew::inherit(context.workspace.study(&self.id)?, name, shard)?;
            detach()?;
            crew.work(signals.flag(), || ())?;
        } else {
            let worker = Worker::inherit(&context.workspace, &self.id)?;
            detach()?;
            worker.work(signals.flag(), |_| ())?;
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
}

impl Task {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let signals = Signals::for_solver()?;
        context.workspace.study(&self.id)?.work_as_task(self.shard, signals.flag())?;
        Ok(signals.exit_or(Exit::Done))
    }
}
