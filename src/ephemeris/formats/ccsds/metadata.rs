//! What a message says of its states: whose they are, about what, in which axes and by which clock.

use super::Fields;
use crate::astro::{Epoch, EpochReader, TimeScale};
use crate::ephemeris::formats::line::Fault;
use crate::ephemeris::formats::selection::Selection;
use crate::ephemeris::frame::{FRAMES, Frame};
use crate::ephemeris::names::{CENTRES, centre_id, squashed};

pub(super) struct Metadata {
    pub centre_id: i32,
    pub frame: Frame,
    pub clock: EpochReader,
}

impl Metadata {
    /// The metadata among these fields; `None` for an object that is not the one wanted.
    pub fn of(fields: &Fields, selection: &mut Selection) -> Result<Option<Self>, Fault> {
        if !selection.takes(
            fields.start,
            fields.text("OBJECT_NAME"),
            &[fields.text("OBJECT_ID")],
        )? {
            return Ok(None);
        }
        let (centre, frame) = (fields.need("CENTER_NAME")?, fields.need("REF_FRAME")?);
        let centre_id =
            centre_id(centre.text).ok_or_else(|| centre.unsupported("centre", CENTRES))?;
        let mut clock = clock(fields)?;
        let frozen = epoch(fields, "REF_FRAME_EPOCH", &mut clock)?;
        let frame = Frame::named(frame.text, centre_id, frozen)
            .ok_or_else(|| frame.unsupported("frame", &format!("one of {FRAMES}")))?;
        Ok(Some(Self { centre_id, frame, clock }))
    }
}

pub(super) fn clock(fields: &Fields) -> Result<EpochReader, Fault> {
    let name = fields.need("TIME_SYSTEM")?;
    let scale = TimeScale::named(&squashed(name.text)).ok_or_else(|| {
        let names = TimeScale::ALL.map(TimeScale::name).join(", ");
        name.unsupported("time system", &format!("one of {names}"))
    })?;
    Ok(EpochReader::on(scale))
}

/// The epoch of a keyword that may be left out.
pub(super) fn epoch(
    fields: &Fields,
    key: &str,
    clock: &mut EpochReader,
) -> Result<Option<Epoch>, Fault> {
    fields.find(key).map(|value| value.epoch(clock)).transpose()
}
