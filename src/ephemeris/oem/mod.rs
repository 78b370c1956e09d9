//! Reads a CCSDS Orbit Ephemeris Message, versions 1.0 to 3.0, in key-value notation.
//!
//! anise's reader is not used: it opens the file itself, and only as UTF-8.

mod metadata;

use std::path::Path;

use self::metadata::Metadata;
use super::error::OEM_OBJECT_ID;
use super::kernels::read_file;
use super::timeline::BRIDGED_GAP_S;
use super::{EphemerisError, KernelChecksum, Segment};
use crate::astro::{Epoch, State};
use crate::text::{self, excerpt};

/// A year of records a minute apart is some 60 MB.
const MAX_OEM_MB: u64 = 128;
/// Nothing in Earth-Moon space is further or faster, unless its file is in metres.
const FAR_KM: f64 = 3e6;
const FAST_KM_S: f64 = 100.0;

/// A line that is neither blank nor a comment.
#[derive(Clone, Copy, Debug)]
struct Line<'a> {
    number: usize,
    text: &'a str,
}

/// What is wrong, and on which line.
#[derive(Debug)]
struct Fault {
    line: usize,
    problem: String,
}

impl<'a> Line<'a> {
    fn fault(self, problem: impl Into<String>) -> Fault {
        Fault { line: self.number, problem: problem.into() }
    }

    fn is(self, keyword: &str) -> bool {
        self.text.eq_ignore_ascii_case(keyword)
    }

    /// The rest of a line that assigns to this keyword.
    fn value_of(self, keyword: &str) -> Option<Self> {
        let (key, value) = self.text.split_once('=')?;
        key.trim().eq_ignore_ascii_case(keyword).then(|| Self { text: value.trim(), ..self })
    }
}

pub(super) fn read(path: &Path) -> Result<(KernelChecksum, Vec<Segment>), EphemerisError> {
    let file = || path.display().to_string();
    let checksum = KernelChecksum::of(path, &read_file(path, MAX_OEM_MB)?);
    let text = text::read(path, MAX_OEM_MB * 1_000_000)
        .map_err(|error| EphemerisError::File { file: file(), problem: error.cause.to_string() })?;
    let segments = parse(&text).map_err(|Fault { line, problem }| EphemerisError::Line {
        file: file(),
        line,
        problem,
    })?;
    Ok((checksum, segments))
}

fn parse(text: &str) -> Result<Vec<Segment>, Fault> {
    let is_comment =
        |text: &str| text.get(..7).is_some_and(|it| it.eq_ignore_ascii_case("COMMENT"));
    let lines: Vec<_> = std::iter::zip(1.., text.lines())
        .map(|(number, text)| Line { number, text: text.trim() })
        .filter(|line| !line.text.is_empty() && !is_comment(line.text))
        .collect();
    let mut blocks = lines.chunk_by(|_, next| !next.is("META_START"));
    check_header(blocks.next().unwrap_or_default())?;

    let mut segments = Vec::new();
    let mut first_object = None;
    while let Some(block) = blocks.next() {
        let stop = block.iter().position(|line| line.is("META_STOP"));
        let (head, body) = block.split_at(stop.ok_or(block[0].fault("META_STOP is missing"))?);
        let metadata = Metadata::parse(head)?;
        if *first_object.get_or_insert(metadata.object) != metadata.object {
            return Err(block[0].fault("a second object starts here; keep one object in the file"));
        }
        let records = records(&body[1..], &metadata)?;
        let is_cut_off = blocks.clone().next().is_none() && !text.ends_with('\n');
        if is_cut_off && metadata.ends_after(records.last()) {
            return Err(block[block.len() - 1].fault("the file breaks off before its STOP_TIME"));
        }
        // An epoch given twice marks a manoeuvre, which no polynomial may cross.
        let smooth = records.chunk_by(|(earlier, _), (later, _)| *later - *earlier > BRIDGED_GAP_S);
        segments.extend(smooth.filter_map(|records| metadata.segment(OEM_OBJECT_ID, records)));
    }
    if segments.is_empty() {
        let problem = "the file ends with no span of time held: it needs META_START, META_STOP and \
                       then two or more states";
        return Err(lines[lines.len() - 1].fault(problem));
    }
    Ok(segments)
}

fn check_header(header: &[Line]) -> Result<(), Fault> {
    let Some(&first) = header.first() else {
        return Err(Fault { line: 1, problem: "the file is empty".into() });
    };
    match first.value_of("CCSDS_OEM_VERS") {
        Some(version) if version.text.parse().is_ok_and(|v: f64| (1.0..4.0).contains(&v)) => Ok(()),
        Some(version) => Err(first.fault(format!(
            "version \"{}\" is not supported; write the file as 1.0, 2.0 or 3.0",
            excerpt(version.text)
        ))),
        None if first.text.starts_with('<') => {
            Err(first.fault("this is XML; write the OEM again in key-value notation (KVN)"))
        }
        None => Err(first.fault("this is not an OEM file, which starts with CCSDS_OEM_VERS")),
    }
}

/// The states of one block. Any covariances come after them all.
fn records(body: &[Line], metadata: &Metadata) -> Result<Vec<(Epoch, State)>, Fault> {
    let mut records = Vec::<(Epoch, State)>::new();
    for &line in body.iter().take_while(|line| !line.is("COVARIANCE_START")) {
        let (epoch, state) = record(line, metadata)?;
        if records.last().is_some_and(|&(last, _)| last - epoch > BRIDGED_GAP_S) {
            return Err(line.fault("this epoch is earlier than the one before; times must rise"));
        }
        records.push((epoch, state));
    }
    let is_huge = |(_, state): &(Epoch, State)| {
        state.position_km.norm() > FAR_KM || state.velocity_km_s.norm() > FAST_KM_S
    };
    if metadata.is_near_earth() && !records.is_empty() && records.iter().all(is_huge) {
        return Err(body[0].fault("these states seem to be in metres; an OEM is in km and km/s"));
    }
    Ok(records)
}

fn record(line: Line, metadata: &Metadata) -> Result<(Epoch, State), Fault> {
    let mut words = line.text.split_whitespace();
    let epoch = metadata.clock.read(Line { text: words.next().unwrap_or_default(), ..line })?;
    let number = |word: &str| {
        // Fortran writes its exponents with a D.
        let value = word.parse().or_else(|_| word.replace(['D', 'd'], "e").parse());
        value.ok().filter(|value: &f64| value.abs() < 1e15).ok_or_else(|| {
            line.fault(format!("\"{}\" is not a number such as -1234.5", excerpt(word)))
        })
    };
    match words.map(number).collect::<Result<Vec<_>, _>>()?[..] {
        [x, y, z, vx, vy, vz] | [x, y, z, vx, vy, vz, _, _, _] => {
            Ok((epoch, State { position_km: [x, y, z].into(), velocity_km_s: [vx, vy, vz].into() }))
        }
        ref numbers => Err(line.fault(format!(
            "a state is an epoch and 6 numbers, or 9 with the acceleration, but this has {}",
            numbers.len()
        ))),
    }
}

#[cfg(test)]
mod tests;
