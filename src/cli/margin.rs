//! `apolune margin`

use clap::Args;

use super::shared::{Context, Error, Exit, RunArgs, StudyArgs, warn};
use crate::analysis;
use crate::runs::{Design, Launch};

const EXAMPLES: &str = "\
Each point is a replan. An outage is flagged if its coast hits a body, sinks under the minimum
altitude or escapes, or if it leaves too little time or propellant. The exit code is then 1.

Examples:
  apolune margin latest
  apolune margin c41f --outage-days 0.5 --points 40 --json
  apolune margin c41f --slurm --partition short";

/// Find what an engine outage costs at each of many epochs along a run: a study
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Margin {
    /// An id or the start of one, a label, `latest`, or a solution file
    run: String,
    /// How long the engine is off
    #[arg(long, value_name = "D", default_value_t = analysis::Margin::DEFAULT_OUTAGE_DAYS, allow_negative_numbers = true)]
    outage_days: f64,
    /// How many epochs, evenly along the flight
    #[arg(long, value_name = "N", default_value_t = analysis::Margin::DEFAULT_POINTS)]
    points: usize,
    #[command(flatten)]
    running: RunArgs,
    #[command(flatten)]
    study: StudyArgs,
}

impl Margin {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let (run, launch) = (context.run(&self.run)?, self.running.applied_to(Launch::default()));
        let design = Design::margin(&run, launch, self.outage_days, self.points)?;
        run.caveat().into_iter().for_each(warn);
        self.study.start(context, &design)
    }
}
