//! The Orbit Parameter Message, for its state. The manoeuvres that it plans are not flown.

use super::each_message;
use super::metadata::Metadata;
use crate::astro::Window;
use crate::ephemeris::FILE_OBJECT_ID;
use crate::ephemeris::formats::line::Fault;
use crate::ephemeris::formats::selection::Selection;
use crate::ephemeris::formats::table::is_in_metres;
use crate::ephemeris::stretch::{Motion, Stretch};

pub(in crate::ephemeris::formats) fn parse(
    text: &str,
    selection: &mut Selection,
) -> Result<Vec<Stretch>, Fault> {
    let mut stretches = Vec::new();
    each_message(text, |fields| {
        let Some(Metadata { centre_id, frame, mut clock }) = Metadata::of(fields, selection)?
        else {
            return Ok(());
        };
        if !stretches.is_empty() {
            return Err(fields.start.fault("a second state starts here; keep one in the file"));
        }
        let (span, state) =
            (Window::instant(fields.need("EPOCH")?.epoch(&mut clock)?), fields.state()?);
        if is_in_metres(centre_id, &state) {
            return Err(fields
                .need("X")?
                .fault("this state seems to be in metres; an OPM is in km"));
        }
        let motion = Motion::Instant(state);
        stretches.push(Stretch { naif_id: FILE_OBJECT_ID, centre_id, span, frame, motion });
        Ok(())
    })?;
    Ok(stretches)
}
