//! The Orbit Ephemeris Message: tables of states.

use super::metadata::{self, Metadata, epoch};
use super::{Block, Fields, Item, scan};
use crate::astro::{Epoch, EpochReader};
use crate::ephemeris::formats::context::Context;
use crate::ephemeris::formats::line::{self, Fault, Line};
use crate::ephemeris::formats::table::{self, Table};
use crate::ephemeris::stretch::Stretch;

/// One segment of a message, as far as it has been read.
struct Part<'a> {
    start: Line<'a>,
    table: Table,
    clock: EpochReader,
    stop: Option<Epoch>,
}

/// Where in a message the reader is.
enum Place<'a> {
    Header,
    Metadata(Fields<'a>),
    Rows,
    State(Fields<'a>),
    Covariance,
}

pub(in crate::ephemeris::formats) fn parse(
    text: &str,
    context: &mut Context,
) -> Result<Vec<Stretch>, Fault> {
    // There is no part while the reader is in the header, or among another object's states.
    let (mut place, mut part, mut stretches) = (Place::Header, None::<Part>, Vec::new());
    let mut close = |part: Option<Part>| {
        let Some(part) = part else { return Ok(()) };
        stretches.extend(part.table.into_stretches()?);
        table::check_count(part.start, stretches.len())
    };
    let unclosed = |fields: &Fields| fields.start.fault("META_STOP is missing");
    scan(text, |item| {
        match (&mut place, item) {
            (Place::Metadata(fields) | Place::State(fields), Item::Field(field)) => {
                fields.push(field)?
            }
            (Place::Metadata(fields), Item::Close(Block::Metadata)) => {
                close(std::mem::replace(&mut part, Part::new(fields, context)?))?;
                place = Place::Rows;
            }
            (Place::Metadata(_), Item::Row(row)) if row.text.starts_with(char::is_alphabetic) => {
                return Err(row.fault("expected KEYWORD = value, or META_STOP, here"));
            }
            (Place::Metadata(fields), _) => return Err(unclosed(fields)),
            (_, Item::Version(_)) => place = Place::Header,
            (_, Item::Open(Block::Metadata, line)) => place = Place::Metadata(Fields::new(line)),
            (Place::Header, Item::Row(row)) if !row.text.starts_with(char::is_alphabetic) => {
                return Err(row.fault("states come after META_START and META_STOP"));
            }
            (Place::Rows, Item::Row(row)) => part.iter_mut().try_for_each(|it| it.push_row(row))?,
            (Place::Rows, Item::Field(field)) => {
                return Err(field.value.fault("expected a state here, or META_START"));
            }
            (Place::Rows, Item::Open(Block::State, line)) => {
                place = Place::State(Fields::new(line))
            }
            (Place::Rows, Item::Open(Block::Covariance, _)) => place = Place::Covariance,
            (Place::State(fields), Item::Close(Block::State)) => {
                part.iter_mut().try_for_each(|part| part.push_fields(fields))?;
                place = Place::Rows;
            }
            (Place::Covariance, Item::Close(Block::Covariance)) => place = Place::Rows,
            _ => {}
        }
        Ok(())
    })?;
    if let Place::Metadata(fields) = &place {
        return Err(unclosed(fields));
    }
    let may_be_cut = !text.ends_with(['\n', '>']);
    if may_be_cut && part.as_ref().is_some_and(|part| part.table.ends_before(part.stop)) {
        return Err(line::last(text).fault("the file breaks off before its STOP_TIME"));
    }
    close(part)?;
    Ok(stretches)
}

impl<'a> Part<'a> {
    fn new(fields: &Fields<'a>, context: &mut Context) -> Result<Option<Self>, Fault> {
        let Some(Metadata { centre_id, frame, mut clock }) = Metadata::of(fields, context)? else {
            return Ok(None);
        };
        let mut table = metadata::table(fields, centre_id, frame)?;
        table.usable_start = epoch(fields, "USEABLE_START_TIME", &mut clock)?;
        table.usable_stop = epoch(fields, "USEABLE_STOP_TIME", &mut clock)?;
        let stop = epoch(fields, "STOP_TIME", &mut clock)?;
        Ok(Some(Self { start: fields.start, table, clock, stop }))
    }

    fn push_row(&mut self, row: Line) -> Result<(), Fault> {
        let mut words = row.words();
        let epoch = words.next().unwrap_or(row).epoch(&mut self.clock)?;
        self.table.push(row, epoch, table::state(row, words)?)
    }

    fn push_fields(&mut self, fields: &Fields) -> Result<(), Fault> {
        let epoch = fields.need("EPOCH")?;
        self.table.push(epoch, epoch.epoch(&mut self.clock)?, fields.state()?)
    }
}
