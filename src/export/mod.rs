//! Files that other tools read, one module a format.

mod aem;
mod attitude;
mod burns;
mod ccsds;
mod csv;
mod dialect;
mod error;
mod events;
mod figure;
mod file;
mod flags;
mod flight;
mod html;
mod mesh;
mod ocm;
mod oem;
mod path;
mod piece;
mod solution;
mod spk;
mod thrust;

use std::fmt;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use dialect::Dialect;
pub(crate) use error::ExportError;
pub(crate) use figure::picture;
pub(crate) use file::{Existing, save};
pub(crate) use flags::Flags;
use flight::{FlightFile, Subject};
pub(crate) use html::web_page;
pub(crate) use solution::read;
use spk::DEFAULT_NAIF_ID;

use crate::analysis::{Journey, Kind};
use crate::mission::Mission;
use crate::report::{Figure, LoadedRun, Report, Stations};
use crate::runs::{Archive, Run, RunsError, StudyTable, Workspace};

/// The most rows that `--step` may ask for, which is some 900 MB of CSV.
const MAX_ROWS: f64 = 2e6;
const MIN_STEP_S: f64 = 0.01;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// The trajectory as a table: state, mass, thrust and elements
    Csv,
    /// The solution, with its mission, to load again
    Json,
    /// The solution as json holds it, written in RON
    Ron,
    /// A CCSDS Orbit Ephemeris Message
    Oem,
    /// A SPICE kernel
    Spk,
    /// A figure, as vector graphics
    Svg,
    /// A figure, in pixels
    Png,
    /// The burns as a CSV table: start, end, duration, delta-v and propellant
    Burns,
    /// A CCSDS Orbit Comprehensive Message: the path, and the thrust that flies it
    Ocm,
    /// A CCSDS Attitude Ephemeris Message: one axis on the thrust, and the arrays' across the Sun
    Aem,
    /// The events as a CSV table: firings, eclipses, contacts, crossings of the GEO ring and flybys
    Events,
    /// The report, as one web page
    Html,
}

impl Format {
    pub const ALL: [Self; 12] = [
        Self::Csv,
        Self::Json,
        Self::Ron,
        Self::Oem,
        Self::Spk,
        Self::Svg,
        Self::Png,
        Self::Burns,
        Self::Ocm,
        Self::Aem,
        Self::Events,
        Self::Html,
    ];
    /// The formats that are made from a flight's report.
    pub const REPORTED: [Self; 2] = [Self::Events, Self::Html];
    pub const PICTURES: [Self; 2] = [Self::Svg, Self::Png];
    /// The formats whose rows or records are samples of a flight.
    const SAMPLED: [Self; 5] = [Self::Csv, Self::Oem, Self::Spk, Self::Ocm, Self::Aem];

    pub fn is_picture(self) -> bool {
        Self::PICTURES.contains(&self)
    }

    pub const fn name(self) -> &'static str {
        match self {
            Self::Csv => "csv",
            Self::Json => "json",
            Self::Ron => "ron",
            Self::Oem => "oem",
            Self::Spk => "spk",
            Self::Svg => "svg",
            Self::Png => "png",
            Self::Burns => "burns",
            Self::Ocm => "ocm",
            Self::Aem => "aem",
            Self::Events => "events",
            Self::Html => "html",
        }
    }

    pub const fn extension(self) -> &'static str {
        match self {
            Self::Spk => "bsp",
            Self::Burns | Self::Events => "csv",
            other => other.name(),
        }
    }

    /// The format that a file's extension suggests.
    pub fn of_path(path: &Path) -> Option<Self> {
        Self::ALL.into_iter().find(|format| format.suits(path))
    }

    pub fn suits(self, path: &Path) -> bool {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        extension == self.extension() || extension == self.name()
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Options {
    pub format: Format,
    /// The plot that a figure holds, in place of the usual sheet.
    pub plot: Option<String>,
    /// An even step between rows or records, in place of one that follows the path.
    pub step_s: Option<f64>,
    pub dialect: Dialect,
    pub naif_id: i32,
    pub stations: Stations,
}

impl Options {
    #[cfg(test)]
    pub fn new(format: Format) -> Self {
        Self {
            format,
            plot: None,
            step_s: None,
            dialect: Dialect::default(),
            naif_id: DEFAULT_NAIF_ID,
            stations: Stations::default(),
        }
    }

    fn check_plot(&self) -> Result<(), ExportError> {
        let is_misplaced = self.plot.is_some() && !self.format.is_picture();
        if is_misplaced { Err(ExportError::NotAPicture(self.format)) } else { Ok(()) }
    }

    fn check(&self, flight_time_s: f64) -> Result<(), ExportError> {
        // Spacecraft have negative ids. Any other would override a planet or a barycentre in the
        // reader's kernel pool.
        if self.format == Format::Spk && !(-i32::MAX..0).contains(&self.naif_id) {
            return Err(ExportError::NaifId(self.naif_id));
        }
        if self.stations.are_given() && !Format::REPORTED.contains(&self.format) {
            let (flag, formats) = ("--stations", "events or html");
            return Err(ExportError::Misplaced { flag, formats, format: self.format });
        }
        self.dialect.check(self.format)?;
        self.check_plot()?;
        let least_s = (flight_time_s / MAX_ROWS).max(MIN_STEP_S);
        match (self.step_s, self.format) {
            (Some(_), format) if !Format::SAMPLED.contains(&format) => {
                Err(ExportError::Stepless(format))
            }
            (Some(step_s), _) if !(least_s..f64::INFINITY).contains(&step_s) => {
                Err(ExportError::Step { step_s, least_s: (least_s * 100.0).ceil() / 100.0 })
            }
            _ => Ok(()),
        }
    }
}

/// A run made ready to write: all that can fail, but for the writing itself, is done.
pub(crate) struct Export<'a> {
    archive: &'a Archive,
    content: Content,
    warnings: Vec<String>,
}

enum Content {
    Json,
    Ron,
    Flight(FlightFile),
    /// A figure, or what is made from a report.
    Bytes(Vec<u8>),
}

impl<'a> Export<'a> {
    pub fn new(archive: &'a Archive, options: &Options) -> Result<Self, ExportError> {
        let solution = archive.outcome.solution.as_ref().ok_or(ExportError::NoSolution)?;
        options.check(solution.decision.flight_time_s)?;
        let mut warnings = Vec::from_iter(solution.caveat());
        let content = match options.format {
            Format::Json => Content::Json,
            Format::Ron => Content::Ron,
            Format::Events | Format::Html => {
                let report = Report::of_run(&Run::from(archive.clone()), &options.stations)?;
                warnings.clone_from(&report.warnings);
                Content::Bytes(reported(&report, options.format)?)
            }
            Format::Svg | Format::Png => {
                let loaded = LoadedRun::read_and_fly(&Run::from(archive.clone()))?;
                let figure = Figure::of_run(&loaded, options.plot.as_deref())?;
                warnings.extend_from_slice(&figure.warnings);
                Content::Bytes(picture(&figure, options.format)?)
            }
            _ => {
                let mission = Mission::new(archive.mission.clone())?;
                warnings.extend(archive.record.kernel_changes(&mission.checksums()));
                let journey = Journey::of_transfer(mission, solution)?;
                let subject = Subject { id: &archive.run, mission: &archive.mission.name() };
                Content::Flight(FlightFile::new(&journey, &subject, options, &mut warnings)?)
            }
        };
        Ok(Self { archive, content, warnings })
    }

    /// What the user should know before they rely on the file.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub fn write_to(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut out = BufWriter::new(out);
        match &self.content {
            Content::Json => solution::write_json(self.archive, &mut out),
            Content::Ron => solution::write_ron(self.archive, &mut out),
            Content::Bytes(bytes) => out.write_all(bytes),
            Content::Flight(file) => file.write(&mut out),
        }?;
        out.flush()
    }

    pub fn save(&self, path: &Path, existing: Existing) -> Result<(), ExportError> {
        save(path, existing, |file| self.write_to(file))
    }
}

/// The bytes of a study's table or of a figure of it, or else of an itinerary's whole flight; and
/// what the user should know before they rely on them.
pub(crate) fn study(
    table: &StudyTable,
    options: &Options,
) -> Result<(Vec<u8>, Vec<String>), ExportError> {
    if Format::REPORTED.contains(&options.format) {
        let report = Report::of_itinerary(table, &options.stations)?;
        options.check(report.assessment.span.length_s())?;
        return Ok((reported(&report, options.format)?, report.warnings));
    }
    if table.study.plan.kind == Kind::Itinerary && options.format != Format::Json {
        return itinerary(table, options);
    }
    let ignored =
        options.step_s.map(|_| "--step is ignored: a study's table has one row for each point");
    Ok((study_table(table, options)?, Vec::from_iter(ignored.map(str::to_owned))))
}

fn itinerary(table: &StudyTable, options: &Options) -> Result<(Vec<u8>, Vec<String>), ExportError> {
    let ((journey, mut warnings), mut bytes) = (table.journey()?, Vec::new());
    options.check(journey.span.length_s())?;
    if options.format.is_picture() {
        let figure = Figure::of_journey(table, &journey, options.plot.as_deref())?;
        return Ok((picture(&figure, options.format)?, warnings));
    }
    let subject = Subject { id: &table.study.id, mission: &table.study.plan.record.mission };
    FlightFile::new(&journey, &subject, options, &mut warnings)?
        .write(&mut bytes)
        .map_err(|cause| ExportError::Write { path: table.study.folder(), cause })?;
    Ok((bytes, warnings))
}

/// The bytes of a report's web page, or else of its table of events.
fn reported(report: &Report, format: Format) -> Result<Vec<u8>, ExportError> {
    if format == Format::Html {
        return web_page(report).map(String::into_bytes);
    }
    let mut bytes = Vec::new();
    events::write(&report.assessment, &mut bytes)
        .map_err(|cause| ExportError::Write { path: format.name().into(), cause })?;
    Ok(bytes)
}

fn study_table(table: &StudyTable, options: &Options) -> Result<Vec<u8>, ExportError> {
    options.check_plot()?;
    let write = match options.format {
        Format::Csv => StudyTable::write_csv,
        Format::Json => StudyTable::write_json,
        format @ (Format::Svg | Format::Png) => {
            return picture(&Figure::of_study(table, options.plot.as_deref())?, format);
        }
        format => return Err(ExportError::NotForStudy(format)),
    };
    let mut bytes = Vec::new();
    write(table, &mut bytes)
        .map_err(|cause| ExportError::Write { path: table.study.folder(), cause })?;
    Ok(bytes)
}

/// A run of the workspace, or else one read from the solution file of that name.
pub(crate) fn run_or_file(workspace: &Workspace, name: &str) -> Result<Run, ExportError> {
    let file = Path::new(name);
    match workspace.run(name) {
        // No id has a dot or a slash in it.
        Err(RunsError::NotFound { .. }) if name.contains(['.', '/']) || file.is_file() => {
            Ok(read(file)?.into())
        }
        run => Ok(run?),
    }
}

#[cfg(test)]
mod tests;
