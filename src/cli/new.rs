//! `apolune new`

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{Args, ValueHint};

use super::shared::{Context, Error, Exit, print};
use crate::mission::TEMPLATES;

const EXAMPLES: &str = "\
Edit the file that it prints; after that the mission goes by its name in every command.

Examples:
  apolune new my-tug
  apolune new my-comsat --template comsat
  apolune new heavy-tug --from tug-leo-to-gateway";

/// Save a new mission, from a template or as a copy, and print the path of its file
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct New {
    /// The mission's name, of which letters, digits and hyphens are kept
    name: String,
    /// The kind of transfer
    #[arg(long, value_name = "KIND", default_value = TEMPLATES[0].name, conflicts_with = "from")]
    #[arg(value_parser = PossibleValuesParser::new(TEMPLATES.map(|it| PossibleValue::new(it.name).help(it.summary()))))]
    template: String,
    /// A mission to copy: a file, or a name that `apolune missions` lists
    #[arg(long, value_name = "MISSION", value_hint = ValueHint::FilePath)]
    from: Option<PathBuf>,
}

impl New {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let workspace = &context.workspace;
        let template =
            TEMPLATES.iter().find(|it| it.name == self.template).unwrap_or(&TEMPLATES[0]);
        let copy = self.from.map(|from| workspace.mission_text(&from)).transpose()?;
        let path = workspace.save_mission(&self.name, copy.as_deref().unwrap_or(template.text))?;
        print(format!("{}\n", crate::text::safe(&path.to_string_lossy())))?;
        Ok(Exit::Done)
    }
}
