//! Starlink's public ephemerides, in Space-Track's "modified ITC" text.
//!
//! After four lines of header, each record is an epoch in UTC as `YYYYDDDHHMMSS.sss` with a state
//! about the Earth, in J2000 axes, km and km/s. Three lines of covariance follow it. The `UVW` in
//! the header names the covariance's axes, not the states'.

use super::context::Context;
use super::line::{self, Fault, Line, lines};
use super::table::{self, Table};
use crate::astro::{Epoch, EpochReader, TimeScale};
use crate::ephemeris::EARTH_NAIF_ID;
use crate::ephemeris::frame::Frame;
use crate::ephemeris::stretch::Stretch;

const COVARIANCE_LINES: usize = 3;

pub(super) fn parse(text: &str, context: &mut Context) -> Result<Vec<Stretch>, Fault> {
    context.expect_object(&[]);
    let (mut table, mut reader) =
        (Table::new(EARTH_NAIF_ID, Frame::J2000), EpochReader::on(TimeScale::Utc));
    let (mut stop, mut since_state) = (None, 0);
    for line in lines(text) {
        let mut words = line.words();
        let first = words.next().unwrap_or(line);
        if is_epoch(first) {
            table.push(line, epoch(first, &mut reader)?, table::state(line, words)?)?;
            since_state = 0;
        } else if table.is_empty() {
            stop = stop.or(promised_stop(line));
        } else if since_state == COVARIANCE_LINES {
            return Err(line.fault("expected an epoch such as 2026115100342.000 here, and a state"));
        } else {
            first.number()?;
            since_state += 1;
        }
    }
    if !text.ends_with('\n') && table.ends_before(stop) {
        return Err(line::last(text).fault("the file breaks off before its ephemeris_stop"));
    }
    table.into_stretches()
}

/// Whether a word starts with more digits than any term of a covariance has before its point.
fn is_epoch(word: Line) -> bool {
    word.text.bytes().take_while(u8::is_ascii_digit).count() > 8
}

fn epoch(word: Line, reader: &mut EpochReader) -> Result<Epoch, Fault> {
    const DIGITS: usize = "YYYYDDDHHMMSS".len();
    let text = word.text;
    if text.bytes().take_while(u8::is_ascii_digit).count() != DIGITS {
        return Err(word.fault("an epoch is the year, its day and the time: YYYYDDDHHMMSS.sss"));
    }
    word.part(&format!("{}-{}T{}", &text[..4], &text[4..7], &text[7..])).epoch(reader)
}

/// The epoch after `ephemeris_stop:`, if this line of the header has one.
fn promised_stop(line: Line) -> Option<Epoch> {
    let (_, rest) = line.text.split_once("ephemeris_stop:")?;
    rest.split_once("UTC")?.0.trim().parse().ok()
}
