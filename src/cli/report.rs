//! `apolune report`

use clap::Args;

use super::shared::{Context, Error, Exit, Format, Output, Target, print_json, warn};
use crate::export;
use crate::report::{self, Panel, Stations};

/// The rows of each list that are printed, unless all are asked for.
const PRINTED_ROWS: usize = 10;
const SHORT_LISTS: &str =
    "--all prints each list whole, and `export --format events` writes them as a table.";

const EXAMPLES: &str = "\
Examples:
  apolune report latest
  apolune report latest --output report.html
  apolune report latest-study --json
  apolune report c41f --stations '[(name: \"North\", latitude_deg: 67.9, longitude_deg: 21)]'";

/// Report a flight's budget, eclipses, attitude, radiation, traffic and contacts
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Report {
    /// A run or an itinerary: an id or the start of one, a label, `latest`, `latest-study`, or a solution file
    run: String,
    /// Print every eclipse, crossing and contact, and not just the first few
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    stations: Stations,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    file: Output,
}

impl Report {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let html = export::Format::Html;
        if self.file.path().is_some_and(|path| path.extension().is_some() && !html.suits(path)) {
            let advice = "--output takes a web page here; end its name in .html, or use --json";
            return Err(Error::Usage(advice.into()));
        }
        let report = match context.target(&self.run)? {
            Target::Run(run) => report::Report::of_run(&run, &self.stations),
            Target::Study(study) => report::Report::of_itinerary(&study.table(), &self.stations),
        }?;
        if self.file.is_given() {
            report.warnings.iter().for_each(warn);
            let page = export::web_page(&report)?;
            self.file.write(html, |out| out.write_all(page.as_bytes()))?;
        }
        if self.format.json {
            print_json(&report.to_json())?;
        } else if !self.file.is_given() {
            let pages = report.pages(if self.all { usize::MAX } else { PRINTED_ROWS });
            let panels = pages.into_iter().flat_map(|page| page.panels);
            let hint = Some(Panel::note("", SHORT_LISTS)).filter(|_| !self.all);
            context.print(&Vec::from_iter(panels.chain(hint)))?;
        }
        Ok(Exit::Done)
    }
}
