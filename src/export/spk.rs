//! A SPICE kernel, with one segment for each burn or coast about one centre.

use std::io::{self, Write};

use super::mesh::WINDOW;
use super::path::Arc;
use crate::ephemeris::{Segment, write_spk};

/// The NAIF id of the spacecraft, unless another is asked for. Gateway's is -60000.
pub(super) const DEFAULT_NAIF_ID: i32 = -60_001;

pub(super) fn write(name: &str, naif_id: i32, arcs: &[Arc], out: &mut dyn Write) -> io::Result<()> {
    let segments: Vec<_> = arcs.iter().map(|arc| segment(naif_id, arc)).collect();
    out.write_all(&write_spk(name, &segments))
}

/// The worst miss over an arc of SPICE's Hermite interpolation, halfway between records. It uses
/// the velocities too, and so is not the miss of an OEM with the same records.
pub(super) fn miss_km(arc: &Arc) -> f64 {
    let segment = segment(DEFAULT_NAIF_ID, arc);
    let misses = arc.mesh.middles.iter().filter_map(|(epoch, truth)| {
        Some((segment.stated(epoch.et_s())?.position_km - truth.position_km).norm())
    });
    misses.fold(0.0, f64::max)
}

fn segment(naif_id: i32, arc: &Arc) -> Segment {
    // With velocities, half the records give the degree that the arcs were fitted for.
    Segment::hermite(naif_id, arc.centre, &arc.mesh.records, WINDOW / 2)
}
