//! `apolune stop`

use std::time::{Duration, Instant};

use clap::Args;

use super::shared::{Context, Error, Exit, Target, print};
use crate::runs::{RunsError, Status};

const EXAMPLES: &str = "\
Examples:
  apolune stop latest
  apolune stop c41f s09e
  apolune stop --all";

/// A worker stops within a second, but a shared file system may be slow to tell it.
const PATIENCE: Duration = Duration::from_secs(10);

/// Stop runs or studies, and keep their best so far
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Stop {
    /// Ids or the starts of them, labels, `latest` or `latest-study`
    #[arg(value_name = "RUN", required_unless_present = "all", conflicts_with = "all")]
    runs: Vec<String>,
    /// Stop everything in the workspace that has not ended
    #[arg(long)]
    all: bool,
}

impl Stop {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let mut targets = if self.all {
            at_work(context)?
        } else {
            self.runs.iter().map(|name| context.target(name)).collect::<Result<_, _>>()?
        };
        // All are asked before any is waited for, and one refusal holds up no other.
        let asked: Vec<_> = targets.iter().map(ask_to_stop).collect();
        let deadline = Instant::now() + PATIENCE;
        for target in &mut targets {
            let (id, status) = await_rest(target, deadline)?;
            let remark =
                if status.is_active() { ", and will stop when its worker hears" } else { "" };
            print(format!("{id} {status}{remark}\n"))?;
        }
        asked.into_iter().collect::<Result<(), _>>()?;
        Ok(Exit::Done)
    }
}

/// Studies come first, so that they do not move on to their next points.
fn at_work(context: &Context) -> Result<Vec<Target>, RunsError> {
    let (studies, runs) = (context.workspace.studies()?.0, context.workspace.runs()?.runs);
    let studies = studies.into_iter().filter(|study| study.table().status.is_active());
    let runs = runs.into_iter().filter(|run| run.state.status.is_active());
    Ok(studies
        .map(Box::new)
        .map(Target::Study)
        .chain(runs.map(Box::new).map(Target::Run))
        .collect())
}

fn ask_to_stop(target: &Target) -> Result<(), RunsError> {
    match target {
        Target::Run(run) => run.stop(),
        Target::Study(study) => study.stop(),
    }
}

fn await_rest(target: &mut Target, deadline: Instant) -> Result<(&str, Status), RunsError> {
    match target {
        Target::Run(run) => {
            run.await_rest(deadline)?;
            Ok((&run.id, run.state.status))
        }
        Target::Study(study) => {
            let mut table = study.table();
            while table.status.is_active() && Instant::now() < deadline {
                std::thread::sleep(Duration::from_millis(20));
                table.refresh();
            }
            Ok((&study.id, table.status))
        }
    }
}
