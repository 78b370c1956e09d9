//! `apolune check`

use clap::Args;

use super::shared::{Context, Error, Exit, MissionArgs};
use crate::report::{Block, Panel};

const EXAMPLES: &str = "\
Examples:
  apolune check tug.ron
  apolune check gateway-to-llo --set to.altitude_km=200";

/// Validate a mission, and print what was understood
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Check {
    #[command(flatten)]
    mission: MissionArgs,
}

impl Check {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let rows = self.mission.load(context)?.describe();
        context.print(&[Panel::text("", vec![Block::fields(rows)])])?;
        Ok(Exit::Done)
    }
}
