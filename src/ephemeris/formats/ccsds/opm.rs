//! The Orbit Parameter Message, for its state. The manoeuvres that it plans are not flown.

use super::each_message;
use super::metadata::Metadata;
use crate::ephemeris::formats::context::Context;
use crate::ephemeris::formats::line::Fault;
use crate::ephemeris::formats::table::is_in_metres;
use crate::ephemeris::stretch::Stretch;

pub(in crate::ephemeris::formats) fn parse(
    text: &str,
    context: &mut Context,
) -> Result<Vec<Stretch>, Fault> {
    let mut stretches = Vec::new();
    each_message(text, |fields| {
        let Some(Metadata { centre_id, frame, mut clock }) = Metadata::of(fields, context)? else {
            return Ok(());
        };
        if !stretches.is_empty() {
            return Err(fields.start.fault("a second state starts here; keep one in the file"));
        }
        let (epoch, state) = (fields.need("EPOCH")?.epoch(&mut clock)?, fields.state()?);
        if is_in_metres(centre_id, &state) {
            return Err(fields
                .need("X")?
                .fault("this state seems to be in metres; an OPM is in km"));
        }
        stretches.push(Stretch::instant(centre_id, frame, epoch, state));
        Ok(())
    })?;
    Ok(stretches)
}
