//! Why a run cannot be written out, or a solution file read back.

use std::io;
use std::path::{Path, PathBuf};

use super::{Format, MAX_ROWS};
use crate::astro::Epoch;
use crate::mission::MissionError;
use crate::nodes::SolveError;
use crate::report::FigureError;
use crate::runs::RunsError;
use crate::text::{ReadError, safe};

#[derive(Debug, thiserror::Error)]
pub(crate) enum ExportError {
    #[error("{} already exists; choose another name, or replace it with --force", shown(path))]
    Exists { path: PathBuf },
    #[error("cannot write {}: {}", shown(path), reason(cause))]
    Write { path: PathBuf, cause: io::Error },
    #[error(
        "the step is {step_s} s; it must be finite and at least {least_s} s, \
         as an export has at most {MAX_ROWS} rows"
    )]
    Step { step_s: f64, least_s: f64 },
    #[error("{0} is not sampled in time, so it takes no step; csv, oem, spk, ocm and aem do")]
    Stepless(Format),
    #[error("{flag} has no meaning for {format}; leave it out, or use --format {formats}")]
    Misplaced { flag: &'static str, formats: &'static str, format: Format },
    #[error("GMAT reads only version 1.0 in UTC; leave out --oem-version and --time-system")]
    NotForGmat,
    #[error("cannot change the centre: {0}")]
    Centre(#[from] crate::ephemeris::EphemerisError),
    #[error("the attitude needs the Sun: {0}")]
    NoSun(crate::ephemeris::EphemerisError),
    #[error("the engine never fires, so there is no thrust to point; export the path as oem")]
    Unpowered,
    #[error(
        "the flight has no state at some time after {0}; check the files that its mission names"
    )]
    Gap(Epoch),
    #[error("{0} holds no plot; a figure is svg or png")]
    NotAPicture(Format),
    #[error("a study is not written as {0}; its table is csv or json, and its figure svg or png")]
    NotForStudy(Format),
    #[error("the figure cannot be drawn: {0}")]
    Drawing(String),
    #[error(transparent)]
    Figure(#[from] FigureError),
    #[error(transparent)]
    Runs(#[from] RunsError),
    #[error("the NAIF id is {0}; a spacecraft's must be negative")]
    NaifId(i32),
    #[error("the circular model has no real dates or axes, which {0} needs; export it as csv")]
    Circular(Format),
    #[error("the run has no solution to export")]
    NoSolution,
    #[error("the flight is too short to interpolate; export it as csv, which needs no span")]
    TooShort,
    #[error(transparent)]
    Mission(#[from] MissionError),
    #[error(transparent)]
    Flight(#[from] SolveError),
    #[error(transparent)]
    Read(#[from] ReadError),
    #[error(
        "{} is not a solution file; `apolune export` makes one with --format json or ron",
        shown(path)
    )]
    NotASolution { path: PathBuf },
    #[error("{} is a solution of version {found}, which needs a newer apolune", shown(path))]
    NewerVersion { path: PathBuf, found: u64 },
    #[error("{} is damaged: {}; export it again", shown(path), safe(cause))]
    Damaged { path: PathBuf, cause: String },
}

fn shown(path: &Path) -> String {
    safe(&path.to_string_lossy())
}

fn reason(cause: &io::Error) -> String {
    match cause.kind() {
        io::ErrorKind::NotFound => "its folder does not exist".to_owned(),
        io::ErrorKind::IsADirectory => "it is a folder; give a file's name".to_owned(),
        _ => safe(&cause.to_string()),
    }
}
