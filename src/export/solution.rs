//! A run as one JSON or RON file, which loads again on any machine.

use std::io::{self, Write};
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::ExportError;
use crate::astro::DAY_S;
use crate::runs::{self, Archive, Run, RunSummary, as_solved, stored_v1};
use crate::text::{self, Excess, safe_lines};

const KIND: &str = "apolune-solution";
const VERSION: u64 = runs::FORMAT;
/// The limit on a solution file's size. A real one takes under 1 MB.
const MAX_FILE_BYTES: u64 = 8_000_000;
/// The limit on the depth of brackets in a RON file. A real solution nests about ten deep.
const MAX_NESTING: usize = 16;
const MAX_VALUES: usize = 500_000;
/// The limit on a stored flight time, which is longer than any mission may ask for.
const MAX_FLIGHT_S: f64 = 100.0 * 365.25 * DAY_S;

#[derive(Serialize)]
struct JsonFile<'a> {
    format: &'static str,
    version: u64,
    /// The fields of `show --json`, for scripts. They are not read back.
    #[serde(flatten)]
    summary: RunSummary,
    archive: &'a Archive,
}

#[derive(Serialize)]
#[serde(rename = "Solution")]
struct RonFile<'a> {
    format: &'static str,
    version: u64,
    archive: &'a Archive,
}

/// A file's kind and version. They are read first, since a later version may change all the rest.
#[derive(Deserialize)]
#[serde(rename = "Solution")]
struct Mark {
    format: String,
    version: u64,
}

#[derive(Deserialize)]
#[serde(rename = "Solution")]
struct Content<A> {
    archive: A,
}

pub(super) fn write_json(archive: &Archive, out: &mut dyn Write) -> io::Result<()> {
    let summary = Run::from(archive.clone()).summary();
    let file = JsonFile { format: KIND, version: VERSION, summary, archive };
    serde_json::to_writer_pretty(&mut *out, &file)?;
    writeln!(out)
}

pub(super) fn write_ron(archive: &Archive, out: &mut dyn Write) -> io::Result<()> {
    let style = ron::ser::PrettyConfig::new().depth_limit(6);
    let file = RonFile { format: KIND, version: VERSION, archive };
    let text = ron::ser::to_string_pretty(&file, style).map_err(io::Error::other)?;
    writeln!(out, "{text}")
}

/// Loads a solution file of either kind, whatever it is named.
///
/// A kernel or OEM file of its mission that is not at its old path is looked for beside it.
pub(crate) fn read(path: &Path) -> Result<Archive, ExportError> {
    let mut archive = parse(&text::read(path, MAX_FILE_BYTES)?, path)?;
    archive.mission.find_files_beside(path);
    Ok(archive)
}

pub(super) fn parse(text: &str, path: &Path) -> Result<Archive, ExportError> {
    let path = || path.to_owned();
    let damaged = |cause| ExportError::Damaged { path: path(), cause };
    match decode(text) {
        Ok(Mark { format, version }) if format == KIND && version > VERSION => {
            Err(ExportError::NewerVersion { path: path(), found: version })
        }
        Ok(Mark { format, version }) if format == KIND => {
            let archive = if version == stored_v1::FORMAT {
                decode(text).map(|old: Content<stored_v1::Archive>| old.archive.into())
            } else {
                decode(text).map(|Content { archive }| archive)
            };
            let archive = archive.and_then(|archive| validated(&archive)).map_err(damaged)?;
            Ok(Archive { mission: as_solved(archive.mission, version), ..archive })
        }
        Err(cause) if text.contains(KIND) => Err(damaged(cause)),
        _ => Err(ExportError::NotASolution { path: path() }),
    }
}

fn decode<T: DeserializeOwned>(text: &str) -> Result<T, String> {
    if text.trim_start().starts_with('{') {
        serde_json::from_str(text).map_err(|error| error.to_string())
    } else if let Some((at, excess)) = text::excess(text, MAX_NESTING, MAX_VALUES) {
        let line = text[..at].matches('\n').count() + 1;
        Err(match excess {
            Excess::Depth => format!("brackets nest deeper than {MAX_NESTING} at line {line}"),
            Excess::Values => format!("its values pass the limit of {MAX_VALUES} at line {line}"),
        })
    } else {
        ron::from_str(text).map_err(|ron::de::SpannedError { code, span }| {
            format!("{code} at line {} column {}", span.start.line, span.start.col)
        })
    }
}

/// The archive, if it can be flown and shown without harm.
fn validated(archive: &Archive) -> Result<Archive, String> {
    // RON lets NaN and infinity in. JSON has no way to hold them, so they do not come back.
    let mut tree = serde_json::to_value(archive).map_err(|error| error.to_string())?;
    strip_escapes(&mut tree);
    let archive: Archive =
        serde_json::from_value(tree).map_err(|_| "a number in it is not finite")?;
    let decision = archive.outcome.solution.as_ref().ok_or("it holds no solution")?.decision;
    if !(0.0..=MAX_FLIGHT_S).contains(&decision.flight_time_s) {
        return Err(format!("its flight time is {:e} s", decision.flight_time_s));
    }
    Ok(archive)
}

/// Takes terminal escapes out of every text, wherever it may be shown.
fn strip_escapes(tree: &mut Value) {
    match tree {
        Value::String(text) => *text = safe_lines(text),
        Value::Array(items) => items.iter_mut().for_each(strip_escapes),
        Value::Object(fields) => fields.values_mut().for_each(strip_escapes),
        Value::Null | Value::Bool(_) | Value::Number(_) => {}
    }
}
