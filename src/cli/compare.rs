//! `apolune compare`

use clap::Args;

use super::shared::{Context, Error, Exit, Format, Output, print_json, run_json, warn};
use crate::export;
use crate::report::{self, Figure, LoadedRun};

const EXAMPLES: &str = "\
Examples:
  apolune compare c41f latest
  apolune compare weak strong --output paths.svg --plot synodic
  apolune compare latest theirs.json --json";

/// Set runs side by side: figures, the mission fields that differ, decision vectors and plots
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Compare {
    /// Two or more ids or starts of them, labels, `latest`, or solution files
    #[arg(value_name = "RUN", required = true, num_args = 2..)]
    runs: Vec<String>,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    figure: Output,
    /// The plot for that figure, such as synodic-xy, e or alpha [default: a sheet of them]
    #[arg(long, value_name = "NAME", requires = "output")]
    plot: Option<String>,
}

impl Compare {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let runs = self.runs.iter().map(|name| context.run(name)).collect::<Result<Vec<_>, _>>()?;
        let format = self.figure.format().filter(|format| format.is_picture());
        if self.figure.is_given() && format.is_none() {
            return Err(Error::Usage(
                "--output takes a figure here; end its name in .svg or .png".into(),
            ));
        }
        let loaded = || runs.iter().map(LoadedRun::read_and_fly).collect::<Result<Vec<_>, _>>();
        if let Some(format) = format {
            let figure = Figure::of_comparison(&Vec::from_iter(&loaded()?), self.plot.as_deref());
            let figure = figure.map_err(export::ExportError::from)?;
            figure.warnings.iter().for_each(warn);
            let bytes = export::picture(&figure, format)?;
            self.figure.write(format, |out| out.write_all(&bytes))?;
        }
        if self.format.json {
            print_json(&runs.iter().map(run_json).collect::<Result<Vec<_>, _>>()?)?;
        } else if format.is_none() {
            context.print(&report::comparison(&Vec::from_iter(&loaded()?)))?;
        }
        Ok(Exit::Done)
    }
}
