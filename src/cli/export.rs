//! `apolune export`

use clap::Args;

use super::shared::{self, Context, Error, Exit, Output, Target};
use crate::export::{self, Flags, Format};

const EXAMPLES: &str = "\
Examples:
  apolune export latest --output transfer.csv --step 600
  apolune export latest --format oem --for gmat --output transfer.oem
  apolune export latest --output plan.ocm
  apolune export latest --output attitude.aem --time-system utc
  apolune export latest --format burns --output burns.csv
  apolune export latest --format events --output events.csv
  apolune export latest --output solution.json
  apolune export latest --output sheet.svg
  apolune export latest --output path.png --plot synodic-yz
  apolune export latest-study --format csv > table.csv";

/// Write a run's trajectory or solution, a study's table, an itinerary's whole flight, or a figure
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Export {
    /// An id or the start of one, a label, `latest`, `latest-study`, or a solution file
    run: String,
    /// The format, which sends it to standard output unless --output is given [default: from the file's extension]
    #[arg(long, short, ignore_case = true)]
    format: Option<Format>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    flags: Flags,
}

impl Export {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let Some(format) = self.format.or(self.flags.format()).or(self.output.format()) else {
            let advice = "choose a format: --format csv, json, ron, oem, spk, ocm, aem, svg, png, burns, \
                 events or html";
            return Err(Error::Usage(advice.into()));
        };
        let options = self.flags.options(format);
        match context.target(&self.run)? {
            Target::Run(run) => {
                let archive = run.archive()?;
                let export = export::Export::new(&archive, &options)?;
                export.warnings().iter().for_each(shared::warn);
                self.output.write(format, |out| export.write_to(out))
            }
            Target::Study(study) => {
                let (bytes, warnings) = export::study(&study.table(), &options)?;
                warnings.iter().for_each(shared::warn);
                self.output.write(format, |out| out.write_all(&bytes))
            }
        }?;
        Ok(Exit::Done)
    }
}
