//! `apolune replan`

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::shared::{self, Context, Error, Exit, Format, RunArgs, Signals, Waiting};
use crate::astro::Epoch;
use crate::mission::Override;
use crate::runs::Measured;

const EXAMPLES: &str = "\
The new run starts from the old plan, and keeps its destination and its last day.

Examples:
  apolune replan latest --at 2025-06-10 --outage-days 2
  apolune replan c41f --from tracking.opm --mass-kg 14620
  apolune replan c41f --at '2025-06-10 12:00' --from tracking.oem --set objective=Time";

/// Solve the rest of a run's transfer again, from an epoch along it
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Replan {
    /// An id or the start of one, a label, `latest`, or a solution file
    run: String,
    /// When the spacecraft leaves the plan [default: the epoch of an OPM]
    #[arg(long, value_name = "EPOCH", required_unless_present = "from")]
    at: Option<Epoch>,
    /// An OPM or an OEM with the measured state [default: the planned state]
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    from: Option<PathBuf>,
    /// The measured mass [default: the planned mass]
    #[arg(long, value_name = "M", allow_negative_numbers = true)]
    mass_kg: Option<f64>,
    /// Coast this long first
    #[arg(long, value_name = "D", default_value_t = 0.0, allow_negative_numbers = true)]
    outage_days: f64,
    /// Change a field for the rest of the way, such as spacecraft.thrust_n=5; may be repeated
    #[arg(long, value_name = "FIELD=VALUE")]
    set: Vec<Override>,
    #[command(flatten)]
    running: RunArgs,
    #[command(flatten)]
    waiting: Waiting,
    #[command(flatten)]
    format: Format,
}

impl Replan {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let measured = Measured { file: self.from, mass_kg: self.mass_kg };
        let plan = context.run(&self.run)?;
        let (mission, launch) =
            plan.replan(self.at, &measured, self.outage_days, &self.set, shared::warn)?;
        let signals = Signals::for_solver()?;
        let worker = context.workspace.create(&mission, &self.running.applied_to(launch))?;
        shared::solve(context, worker, &signals, self.waiting, self.format)
    }
}
