//! A CCSDS Attitude Ephemeris Message (504.0-B-2), in key-value notation.

use std::io::{self, Write};

use super::attitude::{Attitude, nearer};
use super::ccsds::{FRAME, Header, comments, keywords};
use super::mesh::Mesh;

const AXES: [&str; 2] = [
    "+Z is along the thrust, and turns steadily from one burn to the next",
    "Y, the axis of the arrays, is across the Sun, which is on the side of +X",
];

pub(super) fn write(
    header: &Header,
    history: &[Mesh<Attitude>],
    out: &mut dyn Write,
) -> io::Result<()> {
    header.write("AEM", "2.0", out)?;
    let mut last = Attitude::identity();
    for mesh in history {
        writeln!(out, "\nMETA_START")?;
        comments(&AXES, out)?;
        keywords(
            &[
                ("OBJECT_NAME", &header.name),
                ("OBJECT_ID", &header.id),
                ("REF_FRAME_A", &FRAME),
                ("REF_FRAME_B", &"SC_BODY_1"),
                ("TIME_SYSTEM", &header.dialect.scale().name()),
                ("START_TIME", &header.stamp(mesh.span().start)),
                ("STOP_TIME", &header.stamp(mesh.span().end)),
                ("ATTITUDE_TYPE", &"QUATERNION"),
                ("INTERPOLATION_METHOD", &"LINEAR"),
                ("INTERPOLATION_DEGREE", &1),
            ],
            out,
        )?;
        writeln!(out, "META_STOP\n\nDATA_START")?;
        for &(epoch, attitude) in &mesh.records {
            // A reader that interpolates the components needs them to keep their signs.
            last = nearer(attitude, last);
            let stamp = header.stamp(epoch);
            writeln!(out, "{stamp} {:.9} {:.9} {:.9} {:.9}", last.i, last.j, last.k, last.w)?;
        }
        writeln!(out, "DATA_STOP")?;
    }
    Ok(())
}
