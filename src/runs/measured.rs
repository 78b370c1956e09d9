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

impl Measured {
    /// The epoch of the replan, which only an OPM can supply, and the file's state then.
    pub(super) fn fix(
        &self,
        kernels: &Kernels,
        at: Option<Epoch>,
    ) -> Result<(Epoch, Option<Fix>), RunsError> {
        let undated = || RunsError::Refused("give the epoch of the replan with --at".into());
        let Some(file) = &self.file else { return Ok((at.ok_or_else(undated)?, None)) };
        let refused =
            |cause| RunsError::Refused(format!("{}: {cause}", safe(&file.to_string_lossy())));
        let Some(kind @ (Kind::State | Kind::Table)) = Kind::of_file(file)? else {
            return Err(refused("this is neither an OPM nor an OEM; give one of those".into()));
        };
        let track = Track::file(kernels, file, kind, Choices::default())?;
        let (first, centre) =
            track.beginning().ok_or_else(|| refused("it holds no state".into()))?;
        let epoch = match (kind, at) {
            // An epoch is shown to the second, and may be typed back so.
            (Kind::State, Some(at)) if (at - first).abs() > 0.5 => {
                return Err(refused(format!("its state is at {first}, not {at}; leave --at out")));
            }
            (Kind::State, _) => first,
            _ => at.ok_or_else(undated)?,
        };
        Ok((epoch, Some(Fix { centre, state: track.state(centre, epoch)? })))
    }
}
