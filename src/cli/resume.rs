//! `apolune resume`

use clap::Args;

use super::shared::{self, Context, Cores, Error, Exit, Format, Signals, Target, Waiting};
use crate::runs::{Resumption, Shard, Study};

const EXAMPLES: &str = "\
The result is exactly that of an unbroken run, unless another version of apolune made the checkpoint:
the search then begins again from the saved best. A study that was submitted to Slurm is submitted again.

Examples:
  apolune resume latest
  apolune resume c41f --effort 4 --detach
  apolune resume latest-study --threads 8";

/// Carry on a run or a study that was stopped or interrupted, or extend a finished search
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Resume {
    /// An id or the start of one, a label, `latest` or `latest-study`
    run: String,
    /// Extend a run's search to this effort, which must be greater than it had
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    effort: Option<f64>,
    /// Solve only this part of a study, here
    #[arg(long, value_name = "I/N", conflicts_with = "effort")]
    shard: Option<Shard>,
    #[command(flatten)]
    cores: Cores,
    #[command(flatten)]
    waiting: Waiting,
    #[command(flatten)]
    format: Format,
}

impl Resume {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let usage = |text: &str| Err(Error::Usage(text.into()));
        match context.target(&self.run)? {
            Target::Run(_) if self.shard.is_some() => usage("--shard divides a study, not a run"),
            Target::Study(_) if self.effort.is_some() => {
                usage("--effort extends one run; name a point's run, or sweep again with --effort")
            }
            // A script may resume without looking first, and lose the race with the run's own end.
            Target::Run(run) if run.state.status.is_finished() && self.effort.is_none() => {
                shared::note(format_args!("run {} has ended; --effort extends its search", run.id));
                shared::report_run(context, &run, self.format)
            }
            Target::Run(run) => {
                let signals = Signals::for_solver()?;
                shared::solve(
                    context,
                    run.reopen(Resumption { effort: self.effort, threads: self.cores.threads })?,
                    &signals,
                    self.waiting,
                    self.format,
                )
            }
            Target::Study(study) => {
                self.resume_study(context, &study.with_threads(self.cores.threads))
            }
        }
    }

    fn resume_study(&self, context: &Context, study: &Study) -> Result<Exit, Error> {
        if self.shard.is_none() && !study.has_work_left()? {
            shared::note(format_args!("every point of study {} has ended", study.id));
            return shared::watch_study(context, study, self.format);
        }
        study.expect_same_inputs()?;
        if self.shard.is_none()
            && let Some(slurm) = study.slurm()?
        {
            let job = study.submit(&slurm)?;
            return shared::submitted(context, study, job, self.waiting, self.format);
        }
        let signals = Signals::for_solver()?;
        let worker = study.worker(self.shard.unwrap_or(Shard::WHOLE))?;
        shared::sweep(context, worker, &signals, self.waiting, self.format)
    }
}
