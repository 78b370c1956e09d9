//! `apolune watch`

use clap::Args;

use super::shared::{self, Context, Error, Exit, Format, Signals, Target};

const EXAMPLES: &str = "\
Ctrl-C ends the watching, never the run. The exit code is that of `apolune solve`.

Examples:
  apolune watch latest
  apolune watch latest-study --json";

/// Follow a run or a study to its end, and print the result
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Watch {
    /// An id or the start of one, a label, `latest` or `latest-study`
    run: String,
    #[command(flatten)]
    format: Format,
}

impl Watch {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let mut run = match context.target(&self.run)? {
            Target::Run(run) => run,
            Target::Study(study) => return shared::watch_study(context, &study, self.format),
        };
        let signals = Signals::for_viewer()?;
        shared::note(format_args!("run {}: {}", run.id, run.record.mission));
        let was_active = run.state.status.is_active();
        shared::follow_runs(std::slice::from_mut(&mut run), &signals)?;
        if run.state.status.is_active() {
            return Ok(signals.exit_or(shared::leave(&run.id)));
        } else if was_active {
            shared::announce(context, &crate::report::ending(&run));
        }
        shared::report_run(context, &run, self.format)
    }
}
