//! What a message says of its states: whose they are, about what, in which axes and by which clock.

use super::Fields;
use crate::astro::{Epoch, EpochReader, TimeScale};
use crate::ephemeris::formats::context::Context;
use crate::ephemeris::formats::line::{Fault, Line};
use crate::ephemeris::formats::table::Table;
use crate::ephemeris::frame::Frame;
use crate::ephemeris::names::{CENTRES, centre_id, squashed};

pub(super) struct Metadata {
    pub centre_id: i32,
    pub frame: Frame,
    pub clock: EpochReader,
}

impl Metadata {
    /// The metadata among these fields; `None` for an object that is not the one wanted.
    pub fn of(fields: &Fields, context: &mut Context) -> Result<Option<Self>, Fault> {
        let [name, id] = ["OBJECT_NAME", "OBJECT_ID"].map(|key| fields.name(key));
        if !context.selection.takes(fields.start, &name, &[&id])? {
            return Ok(None);
        }
        let (centre, frame) = (fields.need("CENTER_NAME")?, fields.need("REF_FRAME")?);
        let centre_id = self::centre(centre)?;
        let mut clock = clock(fields)?;
        let frozen = epoch(fields, "REF_FRAME_EPOCH", &mut clock)?;
        Ok(Some(Self { centre_id, frame: context.frame(frame, centre_id, frozen)?, clock }))
    }
}

pub(super) fn centre(name: Line) -> Result<i32, Fault> {
    centre_id(name.text).ok_or_else(|| name.unsupported("centre", CENTRES))
}

/// An empty table that is interpolated as these fields ask.
pub(super) fn table(fields: &Fields, centre_id: i32, frame: Frame) -> Result<Table, Fault> {
    let mut table = Table::new(centre_id, frame);
    if let Some(method) = fields.find("INTERPOLATION") {
        if !["HERMITE", "LAGRANGE", "LINEAR", "PROPAGATE"].into_iter().any(|it| method.is(it)) {
            return Err(method.unsupported("interpolation", "HERMITE or LAGRANGE"));
        }
        table.lagrange = method.is("LAGRANGE");
    }
    table.degree = fields.find("INTERPOLATION_DEGREE").map(|it| it.count("degree")).transpose()?;
    Ok(table)
}

pub(super) fn clock(fields: &Fields) -> Result<EpochReader, Fault> {
    fields.need("TIME_SYSTEM").and_then(scale).map(EpochReader::on)
}

pub(super) fn scale(name: Line) -> Result<TimeScale, Fault> {
    TimeScale::named(&squashed(name.text)).ok_or_else(|| {
        let names = TimeScale::ALL.map(TimeScale::name).join(", ");
        name.unsupported("time system", &format!("one of {names}"))
    })
}

/// The epoch of a keyword that may be left out.
pub(super) fn epoch(
    fields: &Fields,
    key: &str,
    clock: &mut EpochReader,
) -> Result<Option<Epoch>, Fault> {
    fields.find(key).map(|value| value.epoch(clock)).transpose()
}
