//! The options of an export, as the command takes them. The workbench's dialog is made from these.

use super::{DEFAULT_NAIF_ID, Dialect, Format, Options};
use crate::report::Stations;

#[derive(Clone, Debug, clap::Args)]
pub(crate) struct Flags {
    /// For a figure: one plot, such as synodic-xy, e or alpha, or a study's result [default: a sheet of them]
    #[arg(long, value_name = "NAME")]
    plot: Option<String>,
    /// An even step between rows or records [default: one that follows the path]
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    step: Option<f64>,
    #[command(flatten)]
    dialect: Dialect,
    /// The spacecraft's body id in an SPK
    #[arg(long, value_name = "ID", default_value_t = DEFAULT_NAIF_ID, allow_negative_numbers = true)]
    naif_id: i32,
    #[command(flatten)]
    stations: Stations,
}

impl Flags {
    /// The format that these flags imply, if any.
    pub fn format(&self) -> Option<Format> {
        self.dialect.reader.map(|_| Format::Oem)
    }

    pub fn options(self, format: Format) -> Options {
        let Self { plot, step: step_s, dialect, naif_id, stations } = self;
        Options { format, plot, step_s, dialect, naif_id, stations }
    }
}
