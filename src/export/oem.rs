//! A CCSDS Orbit Ephemeris Message, in key-value notation.
//!
//! anise's writer is not used: it writes only version 3.0, with frame and time names of its own.

use std::io::{self, Write};

use super::ccsds::{FRAME, Header, keywords};
use super::dialect::OemVersion;
use super::path::Arc;

pub(super) fn write(header: &Header, arcs: &[Arc], out: &mut dyn Write) -> io::Result<()> {
    let version = match header.dialect.version() {
        OemVersion::V1 => "1.0",
        OemVersion::V2 => "2.0",
        OemVersion::V3 => "3.0",
    };
    header.write("OEM", version, out)?;
    arcs.iter().try_for_each(|arc| write_segment(header, arc, out))
}

fn write_segment(header: &Header, arc: &Arc, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "\nMETA_START")?;
    keywords(
        &[
            ("OBJECT_NAME", &header.name),
            ("OBJECT_ID", &header.id),
            ("CENTER_NAME", &header.dialect.centre_name(arc.centre)),
            ("REF_FRAME", &FRAME),
            ("TIME_SYSTEM", &header.dialect.scale().name()),
            ("START_TIME", &header.stamp(arc.mesh.span().start)),
            ("STOP_TIME", &header.stamp(arc.mesh.span().end)),
            ("INTERPOLATION", &"LAGRANGE"),
            ("INTERPOLATION_DEGREE", &arc.mesh.degree()),
        ],
        out,
    )?;
    writeln!(out, "META_STOP\n")?;
    header.write_states(&arc.mesh, out)
}
