//! A SPICE kernel, with one segment for each burn or coast about one centre.

use std::io::{self, Write};

use super::records::{Arc, WINDOW};
use crate::ephemeris::{Segment, write_spk};

pub(super) fn write(name: &str, naif_id: i32, arcs: &[Arc], out: &mut dyn Write) -> io::Result<()> {
    // With velocities, half the records give the degree that the arcs were fitted for.
    let segment = |arc: &Arc| Segment::hermite(naif_id, arc.centre, &arc.records, WINDOW / 2);
    out.write_all(&write_spk(name, &arcs.iter().map(segment).collect::<Vec<_>>()))
}
