//! `apolune export`

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use clap::Args;

use super::shared::{self, Context, Error, Exit, Target};
use crate::export::{self, DEFAULT_NAIF_ID, Dialect, Existing, Format, Options};

const EXAMPLES: &str = "\
Examples:
  apolune export latest --output transfer.csv --step 600
  apolune export latest --format oem --for gmat --output transfer.oem
  apolune export latest --output solution.json
  apolune export latest-study --format csv > table.csv";

/// Write a run's trajectory or solution, or a study's table, for other tools
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Export {
    /// An id or the start of one, `latest`, `latest-study`, or a solution file
    run: String,
    /// The format; csv or json for a study [default: from the file's extension]
    #[arg(long, short, ignore_case = true)]
    format: Option<Format>,
    /// The file to write [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
    /// An even step between rows or records [default: one that follows the path]
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    step: Option<f64>,
    #[command(flatten)]
    dialect: Dialect,
    /// The spacecraft's body id in an SPK
    #[arg(long, value_name = "ID", default_value_t = DEFAULT_NAIF_ID, allow_negative_numbers = true)]
    naif_id: i32,
}

impl Export {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let usage = |text: &str| Err(Error::Usage(text.into()));
        let format = self.format.or(self.dialect.reader.map(|_| Format::Oem));
        let Some(format) = format.or_else(|| Format::of_path(self.output.as_ref()?)) else {
            return usage("choose a format: --format csv, json, ron, oem or spk");
        };
        let target = context.target(&self.run)?;
        if matches!(target, Target::Study(_)) && self.step.is_some() {
            shared::warn("--step is ignored: a study's table has one row for each point");
        }
        match (target, format) {
            (_, Format::Spk) if self.file().is_none() && io::stdout().is_terminal() => {
                usage("an SPK is binary; name a file for it with --output")
            }
            (Target::Run(run), _) => {
                let Self { step: step_s, dialect, naif_id, .. } = self;
                let archive = run.archive()?;
                let options = Options { format, step_s, dialect, naif_id };
                let export = export::Export::new(&archive, &options)?;
                export.warnings().iter().for_each(shared::warn);
                self.write(|out| export.write_to(out))
            }
            (Target::Study(study), Format::Csv) => self.write(|out| study.table().write_csv(out)),
            (Target::Study(study), Format::Json) => self.write(|out| study.table().write_json(out)),
            (Target::Study(_), _) => usage("a study's table is written as csv or json"),
        }
    }

    fn file(&self) -> Option<&PathBuf> {
        self.output.as_ref().filter(|path| path.as_os_str() != "-")
    }

    fn write(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<Exit, Error> {
        match self.file() {
            Some(path) => {
                let existing = if self.force { Existing::Replace } else { Existing::Keep };
                export::save(path, existing, |file| write(file))?;
                shared::note(format_args!("wrote {}", path.display()));
            }
            None => shared::print_with(write)?,
        }
        Ok(Exit::Done)
    }
}
