//! What is known of the spacecraft in flight, in place of what the plan says.

use std::path::PathBuf;

use super::error::RunsError;
use crate::analysis::Fix;
use crate::astro::Epoch;
use crate::ephemeris::{Choices, Kernels, Kind, Track};
use crate::text::safe;

#[derive(Clone, Debug, Default)]
pub(crate) struct Measured {
    /// An OPM, or a table of states such as an OEM.
    pub file: Option<PathBuf>,
    pub mass_kg: Option<f64>,
}

/// Where and when a replan leaves its plan.
pub(super) struct Reading {
    pub at: Epoch,
    /// The state in the file, if one was given.
    pub fix: Option<Fix>,
    /// Any doubts over how the file was read.
    pub warnings: Vec<String>,
}

impl Measured {
    /// Reads the file's state `at` the epoch of the replan, which a file of one state supplies.
    pub(super) fn read(&self, kernels: &Kernels, at: Option<Epoch>) -> Result<Reading, RunsError> {
        let undated = || RunsError::Refused("give the epoch of the replan with --at".into());
        let Some(file) = &self.file else {
            return Ok(Reading { at: at.ok_or_else(undated)?, fix: None, warnings: Vec::new() });
        };
        let refused =
            |cause| RunsError::Refused(format!("{}: {cause}", safe(&file.to_string_lossy())));
        let Some(kind @ (Kind::State | Kind::Table)) = Kind::of_file(file)? else {
            return Err(refused("this is neither an OPM nor an OEM; give one of those".into()));
        };
        let track = Track::file(kernels, file, kind, Choices::default())?;
        let (first, centre) =
            track.beginning().ok_or_else(|| refused("it holds no state".into()))?;
        let epoch = match (track.is_one_state(), at) {
            // An epoch is shown to the second, and may be typed back so.
            (true, Some(at)) if (at - first).abs() > 0.5 => {
                return Err(refused(format!("its state is at {first}, not {at}; leave --at out")));
            }
            (true, _) => first,
            _ => at.ok_or_else(undated)?,
        };
        let fix = Some(Fix { centre, state: track.state(centre, epoch)? });
        let warnings =
            track.caveats().iter().map(|it| format!("{}; {}", it.cause, it.help)).collect();
        Ok(Reading { at: epoch, fix, warnings })
    }
}
