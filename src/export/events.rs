//! The events of a flight as a table.

use std::io::{self, Write};

use crate::assessment::{Assessment, Event};
use crate::text::safe_cell;

pub(super) fn write(assessment: &Assessment, out: &mut dyn Write) -> io::Result<()> {
    let mut events = assessment.events();
    events.iter_mut().for_each(|event| event.name = safe_cell(&event.name));
    super::csv::write_with_header::<Event>(&events, out)
}
