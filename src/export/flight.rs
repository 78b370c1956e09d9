//! The formats that hold a flight, whether of one transfer or of a whole itinerary.

use std::io::{self, Write};

use super::attitude::{self, Attitude};
use super::ccsds::Header;
use super::mesh::Mesh;
use super::path::{self, Arc};
use super::{ExportError, Format, Options, aem, burns, csv, ocm, oem, spk};
use crate::analysis::Journey;

/// Whose flight a file holds.
pub(super) struct Subject<'a> {
    /// The id of the run or the study.
    pub id: &'a str,
    pub mission: &'a str,
}

/// A flight made ready to write in one format.
pub(super) enum FlightFile {
    Csv(Vec<csv::Row>),
    Burns(Vec<burns::Row>),
    Oem(Header, Vec<Arc>),
    Ocm(Header, Box<ocm::Message>),
    Aem(Header, Vec<Mesh<Attitude>>),
    Spk { name: String, naif_id: i32, arcs: Vec<Arc> },
}

impl FlightFile {
    /// Adds its own to the `warnings`, all of which a CCSDS message repeats in its header.
    pub fn new(
        journey: &Journey,
        subject: &Subject,
        options: &Options,
        warnings: &mut Vec<String>,
    ) -> Result<Self, ExportError> {
        let header =
            |all: &[String]| Header::new(subject.id, subject.mission, options.dialect, all);
        Ok(match options.format {
            Format::Csv => Self::Csv(csv::rows(journey, options)?),
            Format::Burns => Self::Burns(burns::rows(journey)),
            Format::Oem => {
                let arcs = path::arcs(journey, options)?;
                warnings.extend(path::coarseness(&arcs, Arc::lagrange_miss_km));
                Self::Oem(header(warnings), arcs)
            }
            Format::Ocm => {
                let message = ocm::Message::new(journey, options)?;
                warnings.extend(message.warnings());
                Self::Ocm(header(warnings), message.into())
            }
            Format::Aem => {
                let history = attitude::history(journey, options)?;
                warnings.extend(attitude::coarseness(&history));
                Self::Aem(header(warnings), history)
            }
            Format::Spk => {
                let arcs = path::arcs(journey, options)?;
                warnings.extend(path::coarseness(&arcs, spk::miss_km));
                Self::Spk { name: subject.mission.to_owned(), naif_id: options.naif_id, arcs }
            }
            // A solution, a figure and a report are made elsewhere, so only a study asks for these.
            format @ (Format::Json
            | Format::Ron
            | Format::Svg
            | Format::Png
            | Format::Events
            | Format::Html) => {
                return Err(ExportError::NotForStudy(format));
            }
        })
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Csv(rows) => csv::write(rows, out),
            Self::Burns(rows) => csv::write_with_header(rows, out),
            Self::Oem(header, arcs) => oem::write(header, arcs, out),
            Self::Ocm(header, message) => message.write(header, out),
            Self::Aem(header, history) => aem::write(header, history, out),
            Self::Spk { name, naif_id, arcs } => spk::write(name, *naif_id, arcs, out),
        }
    }
}
