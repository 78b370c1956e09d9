//! The files that states come in, one module a format. Each is known by its content.

mod ccsds;
mod clock;
mod context;
mod frame_names;
mod horizons;
mod json;
mod line;
mod selection;
mod starlink;
mod stk;
mod table;
mod text_kernel;
mod tle;

use std::path::Path;

use self::context::Context;
pub(crate) use self::context::{Caveat, Choices};
use self::line::Fault;
use super::spk::{read_earth_angles, read_spk};
use super::stretch::Stretch;
use super::{EphemerisError, KernelChecksum};
use crate::text;

/// The limit on a kernel, which is held in memory whole. The full DE440 is 120 MB, and NASA's
/// Gateway kernel 41 MB.
const MAX_KERNEL_MB: u64 = 512;
/// The limit on a text file. A year of records a minute apart is some 60 MB.
const MAX_TEXT_MB: u64 = 128;
/// How much of a file is searched for its format. Horizons puts pages of notes before its table.
const HEAD_BYTES: usize = 100_000;
/// Text that is pasted from a web page has these for its spaces.
const NO_BREAK_SPACE: &str = "\u{a0}";

/// What a file holds, and so how a mission names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// States over a span of time.
    Table,
    /// Mean elements for SGP4.
    Elements,
    /// One state.
    State,
    Kernel,
}

impl Kind {
    /// The kind of a file, by its content; `None` if that is in no format known.
    pub fn of_file(path: &Path) -> Result<Option<Self>, EphemerisError> {
        Ok(Format::of(&read_bytes(path, MAX_TEXT_MB)?).map(Format::kind))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Format {
    Oem,
    Ocm,
    Opm,
    Omm,
    Tle,
    Stk,
    Horizons,
    Starlink,
    BinaryKernel,
    TextKernel,
}

impl Format {
    fn of(bytes: &[u8]) -> Option<Self> {
        const MARKS: [(Format, &[&str]); 9] = [
            (Format::Oem, &["CCSDS_OEM_VERS", "<OEM"]),
            (Format::Ocm, &["CCSDS_OCM_VERS", "<OCM"]),
            (Format::Opm, &["CCSDS_OPM_VERS", "<OPM"]),
            (Format::Omm, &["CCSDS_OMM_VERS", "<OMM", "MEAN_MOTION"]),
            (Format::Stk, &["STK.V."]),
            (Format::Horizons, &["$$SOE"]),
            (Format::Starlink, &["EPHEMERIS_START:"]),
            (Format::BinaryKernel, &["DAF/SPK", "DAF/PCK", "NAIF/DAF"]),
            (Format::TextKernel, &["KPL/", "\\BEGINDATA"]),
        ];
        // Without its zeros, UTF-16 is ASCII as far as these go.
        let head = bytes.iter().take(HEAD_BYTES).filter(|&&byte| byte != 0);
        let ascii =
            |byte: &u8| if byte.is_ascii() { char::from(byte.to_ascii_uppercase()) } else { ' ' };
        let head: String = head.map(ascii).collect();
        let first = |marks: &[&str]| marks.iter().filter_map(|mark| head.find(mark)).min();
        let found = MARKS.iter().filter_map(|&(format, marks)| Some((first(marks)?, format)));
        let marked = found.min_by_key(|it| it.0).map(|it| it.1);
        marked.or_else(|| head.split(['\n', '\r']).any(tle::is_element_line).then_some(Self::Tle))
    }

    const fn kind(self) -> Kind {
        match self {
            Self::Oem | Self::Ocm | Self::Stk | Self::Horizons | Self::Starlink => Kind::Table,
            Self::Omm | Self::Tle => Kind::Elements,
            Self::Opm => Kind::State,
            Self::BinaryKernel | Self::TextKernel => Kind::Kernel,
        }
    }

    /// What the format is and how to use it, for whoever took it for something else.
    fn introduction(self) -> String {
        let (name, end) = match self {
            Self::Oem => ("an OEM", "Oem"),
            Self::Ocm => ("an OCM", "Ocm"),
            Self::Starlink => ("a Starlink ephemeris", "Starlink"),
            Self::Opm => ("an OPM", "Opm"),
            Self::Omm => ("an OMM", "Tle"),
            Self::Tle => ("a TLE", "Tle"),
            Self::Stk => ("an STK ephemeris", "Stk"),
            Self::Horizons => ("a table from Horizons", "Horizons"),
            Self::BinaryKernel | Self::TextKernel => {
                return "this is a SPICE kernel; list it in `kernels`, and write Spk(id: ...)"
                    .into();
            }
        };
        format!("this is {name}; make it an end of the mission with {end}(path: ...)")
    }

    /// The path of the object that is wanted, and any warnings.
    fn parse(self, text: &str, choices: Choices) -> Result<Parsed, Fault> {
        let mut context = Context::new(choices);
        let stretches = match self {
            Self::Oem => ccsds::oem(text, &mut context),
            Self::Ocm => ccsds::ocm(text, &mut context),
            Self::Opm => ccsds::opm(text, &mut context),
            Self::Omm => ccsds::omm(text, &mut context),
            Self::Tle => tle::parse(text, &mut context),
            Self::Stk => stk::parse(text, &mut context),
            Self::Horizons => horizons::parse(text, &mut context),
            Self::Starlink => starlink::parse(text, &mut context),
            Self::BinaryKernel | Self::TextKernel => Err(Fault::of_file(self.introduction())),
        }?;
        let caveats = context.finish()?;
        if stretches.is_empty() {
            let problem = match self.kind() {
                Kind::Table => {
                    "the file ends with no span of time held: it needs two or more states"
                }
                _ => "the file ends with no object in it",
            };
            return Err(line::last(text).fault(problem));
        }
        Ok(Parsed { stretches, caveats })
    }
}

/// What the text of a file gives.
struct Parsed {
    stretches: Vec<Stretch>,
    caveats: Vec<Caveat<Fault>>,
}

/// What one file adds to the kernels.
#[derive(Debug)]
pub(crate) struct File {
    pub(super) checksum: KernelChecksum,
    pub(super) stretches: Vec<Stretch>,
    /// What the file calls bodies.
    pub(super) names: Vec<(String, i32)>,
    pub(super) caveats: Vec<Caveat<EphemerisError>>,
}

impl File {
    /// A kernel or, for a meta-kernel, that and all those it lists.
    pub fn of_kernel(path: &Path) -> Result<Vec<Self>, EphemerisError> {
        let bytes = read_bytes(path, MAX_KERNEL_MB)?;
        match Format::of(&bytes) {
            Some(Format::TextKernel) => text_kernel::load(path, bytes),
            _ => Ok(vec![Self::of_binary(path, &bytes)?]),
        }
    }

    pub(super) fn of_binary(path: &Path, bytes: &[u8]) -> Result<Self, EphemerisError> {
        let segments = match Format::of(bytes) {
            Some(format) if format.kind() != Kind::Kernel => Err(format.introduction()),
            _ if bytes.starts_with(b"DAF/PCK") => read_earth_angles(bytes),
            _ => read_spk(bytes),
        };
        let (mut stretches, mut names) = (Vec::new(), Vec::new());
        for (segment, name) in segments.map_err(|problem| Fault::of_file(problem).of(path))? {
            names.extend((!name.is_empty()).then_some((name, segment.summary.target_id)));
            stretches.push(segment.into());
        }
        names.dedup();
        Ok(Self {
            checksum: KernelChecksum::of(path, bytes),
            stretches,
            names,
            caveats: Vec::new(),
        })
    }

    pub(super) fn of_object(
        path: &Path,
        kind: Kind,
        choices: Choices,
    ) -> Result<Self, EphemerisError> {
        let bytes = read_bytes(path, MAX_TEXT_MB)?;
        let (checksum, format) = (KernelChecksum::of(path, &bytes), Format::of(&bytes));
        let parsed = match format {
            Some(format) if format.kind() != kind => Err(Fault::of_file(format.introduction())),
            Some(format) => decode(bytes).and_then(|text| format.parse(&text, choices)),
            None => decode(bytes).and_then(|text| Err(unknown(&text, kind))),
        };
        Self::of_parsed(path, checksum, parsed)
    }

    pub(super) fn of_tle(lines: &str) -> Result<Self, EphemerisError> {
        let label = Path::new("the TLE");
        let parsed = Format::Tle.parse(&lines.replace(NO_BREAK_SPACE, " "), Choices::default());
        Self::of_parsed(label, KernelChecksum::of(label, lines.as_bytes()), parsed)
    }

    /// Puts the file's path to its fault or its warnings.
    fn of_parsed(
        path: &Path,
        checksum: KernelChecksum,
        parsed: Result<Parsed, Fault>,
    ) -> Result<Self, EphemerisError> {
        let Parsed { stretches, caveats } = parsed.map_err(|fault| fault.of(path))?;
        let placed = |Caveat { cause, help }: Caveat<Fault>| Caveat { cause: cause.of(path), help };
        let caveats = caveats.into_iter().map(placed).collect();
        Ok(Self { checksum, stretches, names: Vec::new(), caveats })
    }
}

fn unknown(text: &str, kind: Kind) -> Fault {
    let problem = match kind {
        _ if text.trim().is_empty() => "the file is empty",
        Kind::Elements => "this is neither a TLE, whose lines start with 1 and 2, nor an OMM",
        Kind::State => "this is not an OPM, which starts with CCSDS_OPM_VERS",
        Kind::Table | Kind::Kernel => {
            "this is not an OEM, which starts with CCSDS_OEM_VERS, nor an OCM, an STK or Starlink \
             ephemeris, or a vector table from Horizons"
        }
    };
    Fault { line: Some(1), problem: problem.into() }
}

fn decode(bytes: Vec<u8>) -> Result<String, Fault> {
    let text = text::decode(bytes).map_err(|cause| Fault::of_file(cause.to_string()))?;
    Ok(if text.contains(NO_BREAK_SPACE) {
        text::replace_in_place(text, NO_BREAK_SPACE, b' ')
    } else {
        text
    })
}

/// Reads a regular file whole, unless it is over the limit.
fn read_bytes(path: &Path, limit_mb: u64) -> Result<Vec<u8>, EphemerisError> {
    let fault = |problem: String| Fault::of_file(problem).of(path);
    let unreadable = |cause: std::io::Error| match cause.kind() {
        std::io::ErrorKind::NotFound => {
            fault("there is no such file; put it there, or change the path".into())
        }
        _ => fault(format!("cannot be read: {}", cause.kind())),
    };
    let metadata = path.metadata().map_err(unreadable)?;
    if !metadata.is_file() {
        return Err(fault("this is not a regular file".into()));
    }
    if metadata.len() > limit_mb * 1_000_000 {
        let size_mb = metadata.len().div_ceil(1_000_000);
        return Err(fault(format!(
            "the file is {size_mb} MB, over the limit of {limit_mb} MB; cut it down to the dates needed"
        )));
    }
    let bytes = std::fs::read(path).map_err(unreadable)?;
    if bytes.starts_with(b"\x1f\x8b") || bytes.starts_with(b"PK\x03\x04") {
        return Err(fault("the file is compressed; unpack it first".into()));
    }
    Ok(bytes)
}

#[cfg(test)]
mod tests;
