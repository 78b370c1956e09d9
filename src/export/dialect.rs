//! The choices that readers of an ephemeris differ on.

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::{ExportError, Format};
use crate::astro::{Body, TimeScale};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum OemVersion {
    #[value(name = "1.0", alias = "1")]
    V1,
    #[value(name = "2.0", alias = "2")]
    V2,
    #[value(name = "3.0", alias = "3")]
    V3,
}

/// A program that takes only part of the standard.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Reader {
    /// Version 1.0, UTC and one centre
    Gmat,
}

#[derive(Clone, Copy, Debug, Default, clap::Args)]
pub(crate) struct Dialect {
    /// The version of an OEM [default: 2.0]
    #[arg(long, value_name = "VERSION")]
    pub oem_version: Option<OemVersion>,
    /// The time system of an OEM, OCM or AEM [default: tdb]
    #[arg(long, value_name = "SCALE", ignore_case = true)]
    pub time_system: Option<TimeScale>,
    /// One centre for a whole OEM, OCM or SPK [default: that of each arc]
    #[arg(long, alias = "center", value_name = "BODY", ignore_case = true, value_parser = body())]
    pub centre: Option<Body>,
    /// Write an OEM as this program needs it
    #[arg(long = "for", value_name = "PROGRAM", ignore_case = true)]
    pub reader: Option<Reader>,
}

fn body() -> impl TypedValueParser<Value = Body> {
    PossibleValuesParser::new(["earth", "moon"])
        .map(|name| if name.eq_ignore_ascii_case("moon") { Body::Moon } else { Body::Earth })
}

impl Dialect {
    /// Refuses a choice that the format has no room for, or that the reader would not take.
    pub(super) fn check(self, format: Format) -> Result<(), ExportError> {
        use Format::{Aem, Ocm, Oem, Spk};
        let misplaced = [
            (
                self.time_system.is_some() && !matches!(format, Oem | Ocm | Aem),
                "--time-system",
                "oem, ocm or aem",
            ),
            (self.reader.is_some() && format != Oem, "--for", "oem"),
            (
                self.centre.is_some() && !matches!(format, Oem | Ocm | Spk),
                "--centre",
                "oem, ocm or spk",
            ),
        ];
        if let Some((_, flag, formats)) = misplaced.into_iter().find(|it| it.0) {
            return Err(ExportError::Misplaced { flag, formats, format });
        }
        let suits_gmat = self.version() == OemVersion::V1 && self.scale() == TimeScale::Utc;
        if self.is_for_gmat() && !suits_gmat { Err(ExportError::NotForGmat) } else { Ok(()) }
    }

    pub(super) fn version(self) -> OemVersion {
        self.oem_version.unwrap_or(if self.is_for_gmat() { OemVersion::V1 } else { OemVersion::V2 })
    }

    pub(super) fn scale(self) -> TimeScale {
        self.time_system.unwrap_or(if self.is_for_gmat() { TimeScale::Utc } else { TimeScale::Tdb })
    }

    /// The centre to write an arc about, in a flight whose arcs have these centres.
    pub(super) fn centre_of(self, arc: Body, flight: &[Body]) -> Body {
        // GMAT takes one segment's centre for them all.
        let needs_one = self.is_for_gmat() && flight.contains(&arc.other());
        self.centre.unwrap_or(if needs_one { Body::Earth } else { arc })
    }

    /// The OEM's `CENTER_NAME`. GMAT accepts only "Earth" and "Moon", in that case.
    pub(super) fn centre_name(self, centre: Body) -> &'static str {
        if self.is_for_gmat() { centre.name() } else { super::ccsds::centre_name(centre) }
    }

    fn is_for_gmat(self) -> bool {
        self.reader == Some(Reader::Gmat)
    }
}
