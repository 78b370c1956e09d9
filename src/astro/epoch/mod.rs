//! Instants and spans of time.

mod parse;

use std::fmt;
use std::ops::{Add, Sub};

use hifitime::{TimeScale, Unit};
use serde::{Deserialize, Serialize};

pub use parse::ParseEpochError;

pub(crate) const DAY_S: f64 = 86_400.0;

/// An instant, held as SPICE's ephemeris time: TDB seconds past J2000.
///
/// It displays in UTC, as `2025-05-23 22:35:00 UTC`. Adding an `f64` adds seconds.
/// It parses from any spelling that a mission file may use.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Epoch(f64);

impl Epoch {
    /// The instant that many TDB seconds after J2000.
    pub const fn from_et_s(et_s: f64) -> Self {
        Self(et_s)
    }

    /// TDB seconds after J2000.
    pub const fn et_s(self) -> f64 {
        self.0
    }

    pub(crate) fn to_hifitime(self) -> hifitime::Epoch {
        // hifitime panics on NaN and infinity, and a damaged file may hold any number.
        const LIMIT_S: f64 = 6e10;
        let et_s = if self.0.is_nan() { LIMIT_S } else { self.0.clamp(-LIMIT_S, LIMIT_S) };
        hifitime::Epoch::from_et_duration(duration(et_s))
    }

    /// As `2025-05-23T22:35:00.000000Z`, to the nearest microsecond.
    pub(crate) fn iso_utc(self) -> String {
        iso(self.to_hifitime().to_time_scale(TimeScale::UTC)) + "Z"
    }

    /// As `2025-05-23T22:36:09.185000` on the TDB calendar, to the nearest microsecond.
    pub(crate) fn iso_tdb(self) -> String {
        // TDB's calendar has no leap seconds, so any such scale will do the arithmetic.
        let j2000 = hifitime::Epoch::from_gregorian_tai_at_noon(2000, 1, 1);
        iso(j2000 + duration(self.0))
    }
}

/// Exact to the nanosecond. hifitime's own product rounds a century to half a microsecond.
fn duration(seconds: f64) -> hifitime::Duration {
    let whole_s = seconds.floor();
    whole_s as i64 * Unit::Second + (seconds - whole_s) * Unit::Second
}

fn iso(epoch: hifitime::Epoch) -> String {
    let rounded = epoch + 500 * Unit::Nanosecond;
    let (y, mo, d, h, mi, s, ns) = rounded.to_gregorian(rounded.time_scale);
    format!("{y:04}-{mo:02}-{d:02}T{h:02}:{mi:02}:{s:02}.{:06}", ns / 1_000)
}

impl fmt::Display for Epoch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (y, mo, d, h, mi, s, _) = (*self + 0.5).to_hifitime().to_gregorian_utc();
        f.pad(&format!("{y:04}-{mo:02}-{d:02} {h:02}:{mi:02}:{s:02} UTC"))
    }
}

impl Add<f64> for Epoch {
    type Output = Self;

    fn add(self, seconds: f64) -> Self {
        Self(self.0 + seconds)
    }
}

impl Sub for Epoch {
    type Output = f64;

    fn sub(self, earlier: Self) -> f64 {
        self.0 - earlier.0
    }
}

/// A closed span of time. It may be a single instant.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Window {
    pub start: Epoch,
    pub end: Epoch,
}

impl Window {
    pub const fn instant(epoch: Epoch) -> Self {
        Self { start: epoch, end: epoch }
    }

    pub fn length_s(self) -> f64 {
        self.end - self.start
    }
}

#[cfg(test)]
mod tests;
