//! `apolune gateway`

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::{ArgGroup, Args};

use super::shared::{Context, Error, Exit, note};
use crate::export::{self, Existing, ExportError};
use crate::gateway::{Halo, KNOWN, Known};
use crate::report::{Block, Panel, number};

const EXAMPLES: &str = "\
The orbit is a reconstruction through four known states, not NASA's own file. It is the one that is built in.

Examples:
  apolune gateway --output gateway.bsp
  apolune gateway --leave-one-out   how far it may be from NASA's orbit";

/// Rebuild Gateway's orbit from 2022 to 2035, as an SPK kernel
#[derive(Args)]
#[command(after_help = EXAMPLES, group = ArgGroup::new("job").required(true).multiple(true))]
pub(super) struct Gateway {
    /// The kernel to write
    #[arg(long, short, value_name = "FILE", group = "job")]
    output: Option<PathBuf>,
    /// Replace the file if it exists
    #[arg(long, requires = "output")]
    force: bool,
    /// Build it without each known state in turn, and report how far it misses that one
    #[arg(long, group = "job")]
    leave_one_out: bool,
}

impl Gateway {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        if let Some(path) = &self.output {
            context.print(&[self.build(path)?])?;
        }
        if self.leave_one_out {
            context.print(&[leave_one_out()?])?;
        }
        Ok(Exit::Done)
    }

    fn build(&self, path: &Path) -> Result<Panel, Error> {
        // Saving checks this too, but only after the work is done.
        if path.is_file() && !self.force {
            return Err(ExportError::Exists { path: path.to_owned() }.into());
        }
        note("shooting 14 years of the orbit, which takes up to a minute");
        let halo = Halo::through(&KNOWN)?;
        let kernel = halo.to_spk()?;
        let existing = if self.force { Existing::Replace } else { Existing::Keep };
        export::save(path, existing, |file| file.write_all(&kernel))?;
        note(format_args!("wrote {}", path.display()));

        let (span, burns) = (halo.span(), halo.burns_km_s());
        let mm_s = |km_s: f64| format!("{} mm/s", number::fixed(1e6 * km_s, 2));
        let mut rows = vec![
            ("From", span.start.to_string()),
            ("To", span.end.to_string()),
            ("Revolutions", burns.len().to_string()),
            ("Mean burn", mm_s(burns.iter().sum::<f64>() / burns.len() as f64)),
            ("Largest burn", mm_s(burns.iter().copied().fold(0.0, f64::max))),
        ];
        for known in &KNOWN {
            rows.push(miss(&halo, known)?);
        }
        Ok(Panel::text("Gateway's orbit", vec![Block::fields(rows)]))
    }
}

fn leave_one_out() -> Result<Panel, Error> {
    let mut rows = Vec::new();
    for index in 0..KNOWN.len() {
        let mut rest = KNOWN.to_vec();
        let left_out = rest.remove(index);
        note(format_args!("shooting without the state of {}", left_out.epoch));
        rows.push(miss(&Halo::through(&rest)?, &left_out)?);
    }
    Ok(Panel::text("With each state left out in turn", vec![Block::fields(rows)]))
}

fn miss(halo: &Halo, known: &Known) -> Result<(&'static str, String), Error> {
    let miss = halo.miss(known)?;
    let km = number::fixed(miss.position_km.norm(), 3);
    let m_s = number::fixed(1e3 * miss.velocity_km_s.norm(), 3);
    Ok(("Miss", format!("{km} km and {m_s} m/s at {}", known.epoch)))
}
