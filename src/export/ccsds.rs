//! What the CCSDS messages have in common, in key-value notation.

use std::fmt::Display;
use std::io::{self, Write};
use std::time::UNIX_EPOCH;

use super::dialect::Dialect;
use super::mesh::Mesh;
use crate::astro::{Body, Epoch, State};
use crate::text::safe_word;

/// The name of the J2000 axes.
pub(super) const FRAME: &str = "EME2000";

/// A message's header, and the names of its object. Its texts have been through [`inert`].
pub(super) struct Header {
    pub dialect: Dialect,
    pub name: String,
    pub id: String,
    comments: Vec<String>,
}

impl Header {
    pub fn new(id: &str, name: &str, dialect: Dialect, warnings: &[String]) -> Self {
        let id = safe_word(&inert(id, 60));
        let name = Some(inert(name, 60)).filter(|name| !name.is_empty());
        let origin = format!("Low-thrust transfer by apolune {}", env!("CARGO_PKG_VERSION"));
        let warnings = warnings.iter().map(|warning| format!("Warning: {}", inert(warning, 200)));
        let comments = std::iter::once(origin).chain(warnings).collect();
        Self { dialect, name: name.unwrap_or_else(|| id.clone()), id, comments }
    }

    /// Writes the header of a message of this `kind`, such as `OEM`.
    pub fn write(&self, kind: &str, version: &str, out: &mut dyn Write) -> io::Result<()> {
        let now_s = UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64();
        let (y, mo, d, h, mi, s, _) = hifitime::Epoch::from_unix_seconds(now_s).to_gregorian_utc();
        writeln!(out, "CCSDS_{kind}_VERS = {version}")?;
        comments(&self.comments, out)?;
        writeln!(out, "CREATION_DATE = {y:04}-{mo:02}-{d:02}T{h:02}:{mi:02}:{s:02}")?;
        writeln!(out, "ORIGINATOR = APOLUNE")
    }

    /// An epoch in the message's time system, to the microsecond.
    pub fn stamp(&self, epoch: Epoch) -> impl Display + use<> {
        self.dialect.scale().reading(epoch, 6)
    }

    /// Writes a line for each state.
    pub fn write_states(&self, mesh: &Mesh<State>, out: &mut dyn Write) -> io::Result<()> {
        mesh.records.iter().try_for_each(|&(epoch, state)| {
            // The epoch prints to a microsecond, so the position moves to the epoch as printed.
            let (stamp, v) = (self.dialect.scale().reading(epoch, 6), state.velocity_km_s);
            let r = state.position_km + v * stamp.rounding_s;
            // The standard allows a number 16 digits.
            writeln!(
                out,
                "{stamp} {:.9} {:.9} {:.9} {:.13} {:.13} {:.13}",
                r.x, r.y, r.z, v.x, v.y, v.z
            )
        })
    }
}

pub(super) const fn centre_name(body: Body) -> &'static str {
    match body {
        Body::Earth => "EARTH",
        Body::Moon => "MOON",
    }
}

pub(super) fn comments(lines: &[impl Display], out: &mut dyn Write) -> io::Result<()> {
    lines.iter().try_for_each(|line| writeln!(out, "COMMENT {line}"))
}

pub(super) fn keywords(fields: &[(&str, &dyn Display)], out: &mut dyn Write) -> io::Result<()> {
    fields.iter().try_for_each(|(key, value)| writeln!(out, "{key} = {value}"))
}

/// A user's text as plain ASCII words. With no line break, `=` or `_` they spell no keyword, even
/// to a lax reader.
fn inert(text: &str, limit: usize) -> String {
    let kept =
        |c: char| if c.is_ascii_alphanumeric() || "-+.,;:()/'".contains(c) { c } else { ' ' };
    let text: String = text.replace("COMMENT", "Comment").chars().map(kept).take(limit).collect();
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
