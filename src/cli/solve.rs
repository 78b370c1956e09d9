//! `apolune solve`

use std::time::{Duration, Instant};

use clap::Args;

use super::shared::{self, Context, Error, Exit, Format, LaunchArgs, Signals, Waiting};
use crate::runs::{MAX_SEEDS, Run, Status};

const EXAMPLES: &str = "\
Ctrl-C stops the run and keeps its best so far. A hang-up does not stop it.

Examples:
  apolune solve gateway-to-llo
  apolune solve tug.ron --seed 7 --json
  apolune solve gateway-to-llo --set spacecraft.thrust_n=6 --warm-start latest
  apolune solve gateway-to-leo --seeds 4 --effort 3 --detach";

/// Find the best transfer for a mission: the fastest, or the one with least propellant
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Solve {
    #[command(flatten)]
    launch: LaunchArgs,
    /// Start this many runs, with seeds from --seed upwards
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=MAX_SEEDS))]
    seeds: Option<u64>,
    #[command(flatten)]
    waiting: Waiting,
    #[command(flatten)]
    format: Format,
}

impl Solve {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let (mission, launch) = self.launch.load(context)?;
        let signals = Signals::for_solver()?;
        if let Some(count) = self.seeds {
            let runs = context.workspace.launch_seeds(&mission, &launch, count)?;
            return self.see_through(context, runs, &signals);
        }
        let worker = context.workspace.create(&mission, &launch)?;
        shared::solve(context, worker, &signals, self.waiting, self.format)
    }

    /// Several seeds are always solved by a detached process.
    fn see_through(
        &self,
        context: &Context,
        mut runs: Vec<Run>,
        signals: &Signals,
    ) -> Result<Exit, Error> {
        if self.waiting.detach && !self.format.json {
            shared::print(runs.iter().map(|run| format!("{}\n", run.id)).collect::<String>())?;
            return Ok(Exit::Done);
        } else if self.waiting.detach {
            return shared::report_runs(context, &Vec::from_iter(&runs), self.format)
                .map(|()| Exit::Done);
        }
        shared::follow_runs(&mut runs, signals)?;
        runs.iter().try_for_each(Run::stop)?;
        let deadline = Instant::now() + Duration::from_secs(2);
        runs.iter_mut().try_for_each(|run| run.await_rest(deadline))?;
        shared::report_runs(context, &Vec::from_iter(&runs), self.format)?;
        let converged = runs.iter().filter(|run| run.state.status == Status::Converged).count();
        shared::announce(context, &format!("{converged} of {} seeds converged", runs.len()));
        Ok(signals.exit_or(Exit::proven_if(converged == runs.len())))
    }
}
