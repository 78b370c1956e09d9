//! A CCSDS Orbit Ephemeris Message, in key-value notation.
//!
//! anise's writer is not used: it writes only version 3.0, with frame and time names of its own.

use std::io::{self, Write};
use std::time::UNIX_EPOCH;

use super::dialect::{Dialect, OemVersion};
use super::records::{Arc, WINDOW};
use crate::text::safe_word;

/// The message's header and metadata. Its texts have been through [`inert`].
pub(super) struct Header {
    dialect: Dialect,
    name: String,
    id: String,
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
}

/// A user's text as plain ASCII words. With no line break, `=` or `_` they spell no keyword, even
/// to a lax reader.
fn inert(text: &str, limit: usize) -> String {
    let kept =
        |c: char| if c.is_ascii_alphanumeric() || "-+.,;:()/'".contains(c) { c } else { ' ' };
    let text: String = text.replace("COMMENT", "Comment").chars().map(kept).take(limit).collect();
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The worst miss over an arc of the Lagrange interpolation that the message asks for.
pub(super) fn miss_km(arc: &Arc) -> f64 {
    arc.mesh.lagrange_miss_km()
}

pub(super) fn write(header: &Header, arcs: &[Arc], out: &mut dyn Write) -> io::Result<()> {
    let version = match header.dialect.version() {
        OemVersion::V1 => "1.0",
        OemVersion::V2 => "2.0",
        OemVersion::V3 => "3.0",
    };
    let now =
        hifitime::Epoch::from_unix_seconds(UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64());
    let (y, mo, d, h, mi, s, _) = now.to_gregorian_utc();
    writeln!(out, "CCSDS_OEM_VERS = {version}")?;
    for comment in &header.comments {
        writeln!(out, "COMMENT {comment}")?;
    }
    writeln!(out, "CREATION_DATE = {y:04}-{mo:02}-{d:02}T{h:02}:{mi:02}:{s:02}")?;
    writeln!(out, "ORIGINATOR = APOLUNE")?;
    arcs.iter().try_for_each(|arc| write_segment(header, arc, out))
}

fn write_segment(header: &Header, arc: &Arc, out: &mut dyn Write) -> io::Result<()> {
    let [(start, _), .., (stop, _)] = arc.mesh.records[..] else { return Ok(()) };
    let scale = header.dialect.scale();
    let stamp = |epoch| scale.reading(epoch, 6);
    writeln!(out, "\nMETA_START")?;
    for (key, value) in [
        ("OBJECT_NAME", header.name.as_str()),
        ("OBJECT_ID", &header.id),
        ("CENTER_NAME", header.dialect.centre_name(arc.centre)),
        ("REF_FRAME", "EME2000"),
        ("TIME_SYSTEM", scale.name()),
        ("START_TIME", &stamp(start).to_string()),
        ("STOP_TIME", &stamp(stop).to_string()),
        ("INTERPOLATION", "LAGRANGE"),
        ("INTERPOLATION_DEGREE", &(WINDOW.min(arc.mesh.records.len()) - 1).to_string()),
    ] {
        writeln!(out, "{key} = {value}")?;
    }
    writeln!(out, "META_STOP\n")?;
    for &(epoch, state) in &arc.mesh.records {
        // The epoch prints to a microsecond, so the position moves to the epoch as printed.
        let (stamp, v) = (stamp(epoch), state.velocity_km_s);
        let r = state.position_km + v * stamp.rounding_s;
        // The standard allows a number 16 digits.
        writeln!(
            out,
            "{stamp} {:.9} {:.9} {:.9} {:.13} {:.13} {:.13}",
            r.x, r.y, r.z, v.x, v.y, v.z
        )?;
    }
    Ok(())
}
