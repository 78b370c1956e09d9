//! `apolune finish`

use clap::Args;

use super::shared::{self, Context, Error, Exit, Format, Signals, Waiting};

const EXAMPLES: &str = "\
`apolune show` lists a run's candidates: the local optima that its search found.

Example:
  apolune finish latest --candidate 3";

/// Solve one candidate of a run exactly, as a run of its own, with no search
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Finish {
    /// An id or the start of one, a label, `latest`, or a solution file
    run: String,
    /// The candidate's number, which JSON calls its family
    #[arg(long = "candidate", visible_alias = "family", value_name = "N")]
    family: u32,
    #[command(flatten)]
    waiting: Waiting,
    #[command(flatten)]
    format: Format,
}

impl Finish {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let (mission, launch) = context.run(&self.run)?.family(self.family)?;
        let signals = Signals::for_solver()?;
        let worker = context.workspace.create(&mission, &launch)?;
        shared::solve(context, worker, &signals, self.waiting, self.format)
    }
}
