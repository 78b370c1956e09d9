//! `apolune show`

use clap::builder::PossibleValuesParser;
use clap::{Args, ValueEnum};

use super::shared::{
    Context, Error, Exit, Format, Selection, Target, print_json, run_json, trace_json,
};
use crate::report::{self, LoadedRun, Quantity};

const EXAMPLES: &str = "\
Examples:
  apolune show latest
  apolune show c41f --json
  apolune show latest --trace
  apolune show solution.json
  apolune show latest-study --plot propellant
  apolune show latest-study --filter '!converged'";

/// Print a run's figures, decision vector and plots, or a study's table
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Show {
    /// An id or the start of one, a label, `latest`, `latest-study`, or a solution file
    run: String,
    /// The result to plot, for a study [default: what its objective minimises; delay for a margin]
    #[arg(long, value_name = "RESULT", value_parser = possible_results())]
    plot: Option<String>,
    /// Print how a run was solved: the path of its answer, the fate of each candidate, and where the time went
    #[arg(long, conflicts_with = "plot")]
    trace: bool,
    #[command(flatten)]
    points: Selection,
    #[command(flatten)]
    format: Format,
}

fn possible_results() -> PossibleValuesParser {
    Quantity::value_variants().iter().filter_map(Quantity::to_possible_value).into()
}

impl Show {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        match context.target(&self.run)? {
            Target::Run(_) if !self.points.is_all() => Err(Error::Usage(
                "--filter, --sort and --limit choose among a study's points".into(),
            )),
            Target::Run(run) if self.trace && self.format.json => print_json(&trace_json(&run)?),
            Target::Run(run) if self.trace => {
                context.print(&report::trace::with_heading(&run, run.trace()?.as_ref()))
            }
            Target::Study(study) if self.trace => Err(Error::Usage(format!(
                "--trace tells of one run; name a point of the study, such as {}",
                study.run_id(0)
            ))),
            Target::Run(run) if self.format.json => print_json(&run_json(&run)?),
            Target::Run(run) => context.print(&report::everything(&LoadedRun::read_and_fly(&run)?)),
            Target::Study(study) => {
                let table = study.table();
                let rows = Vec::from_iter(table.points.iter().map(|point| (&table, point)));
                let points = self.points.of(&rows)?.into_iter().map(|row| row.1);
                let result = self.plot.map(|name| Quantity::named(&table, &name)).transpose();
                let result = result.map_err(|error| Error::Usage(error.to_string()))?;
                match self.format.json {
                    true => print_json(&table.to_json(points)),
                    false => context.print(&report::study(&table, points, result)),
                }
            }
        }?;
        Ok(Exit::Done)
    }
}
