//! `apolune solve`

use std::time::{Duration, Instant};

use clap::Args;

use super::shared::{self, Context, Error, Exit, LaunchArgs, Signals, StudyArgs};
use crate::mission::AnyMission;
use crate::runs::{Design, MAX_SEEDS, Run, Status};

const EXAMPLES: &str = "\
Ctrl-C stops the run and keeps its best so far. A hang-up does not stop it. An itinerary is a study,
with a run for each transfer.

Examples:
  apolune solve gateway-to-llo
  apolune solve tug.ron --seed 7 --json
  apolune solve gateway-to-llo --set spacecraft.thrust_n=6 --warm-start latest
  apolune solve gateway-to-leo --seeds 4 --effort 3 --detach
  apolune solve tug-round-trip --set steps.2.kg=4000";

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
    study: StudyArgs,
}

impl Solve {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let (mission, launch) = self.launch.load(context)?;
        let usage = |text: &str| Err(Error::Usage(text.into()));
        let mission = match mission {
            AnyMission::Itinerary(_) if self.seeds.is_some() => {
                return usage(
                    "for several seeds of an itinerary, sweep it with --vary solver.seed=1..4",
                );
            }
            AnyMission::Itinerary(itinerary) => {
                return self.study.start(context, &Design::itinerary(itinerary, launch));
            }
            AnyMission::Transfer(_) if self.study.is_shared_out() => {
                return usage(
                    "--shard and --slurm are for a study, such as an itinerary or a sweep",
                );
            }
            AnyMission::Transfer(mission) => mission,
        };
        let signals = Signals::for_solver()?;
        if let Some(count) = self.seeds {
            let runs = context.workspace.launch_seeds(&mission, &launch, count)?;
            return self.see_through(context, runs, &signals);
        }
        let worker = context.workspace.create(&mission, &launch)?;
        shared::solve(context, worker, &signals, self.study.waiting, self.study.format)
    }

    /// Several seeds are always solved by a detached process.
    fn see_through(
        &self,
        context: &Context,
        mut runs: Vec<Run>,
        signals: &Signals,
    ) -> Result<Exit, Error> {
        if self.study.waiting.detach && !self.study.format.json {
            shared::print(runs.iter().map(|run| format!("{}\n", run.id)).collect::<String>())?;
            return Ok(Exit::Done);
        } else if self.study.waiting.detach {
            return shared::report_runs(context, &Vec::from_iter(&runs), self.study.format)
                .map(|()| Exit::Done);
        }
        shared::follow_runs(&mut runs, signals)?;
        runs.iter().try_for_each(Run::stop)?;
        let deadline = Instant::now() + Duration::from_secs(2);
        runs.iter_mut().try_for_each(|run| run.await_rest(deadline))?;
        shared::report_runs(context, &Vec::from_iter(&runs), self.study.format)?;
        let converged = runs.iter().filter(|run| run.state.status == Status::Converged).count();
        shared::announce(context, &format!("{converged} of {} seeds converged", runs.len()));
        Ok(signals.exit_or(Exit::proven_if(converged == runs.len())))
    }
}
