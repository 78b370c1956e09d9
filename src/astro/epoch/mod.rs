//! Instants and spans of time.

mod parse;
mod scale;

use std::fmt;
use std::ops::{Add, Sub};

use hifitime::Unit;
use serde::{Deserialize, Serialize};

pub(crate) use parse::EpochReader;
pub use parse::ParseEpochError;
pub(crate) use scale::TimeScale;

pub(crate) const DAY_S: f64 = 86_400.0;

/// An instant, held as SPICE's ephemeris time: TDB seconds past J2000.
///
/// An epoch displays in UTC, as `2025-05-23 22:35:00 UTC`. Adding an `f64` adds seconds.
/// An epoch parses from any spelling that a mission file may use.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Epoch(f64);

impl Epoch {
    /// Where a transfer that no date bears on is put in time: 2025-01-01 00:00:00 UTC.
    pub(crate) const NOMINAL: Self = Self(788_961_669.183_927_5);

    /// The instant `et_s` TDB seconds after J2000.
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

    /// SI seconds past 2000-01-01 TAI. TDB's seconds wander by 1.7 ms, which is 13 m in low orbit.
    pub(crate) fn atomic_s(self) -> f64 {
        TimeScale::Tai.past_origin(self).to_seconds()
    }

    pub(crate) fn from_atomic_s(atomic_s: f64) -> Self {
        TimeScale::Tai.epoch(atomic_s)
    }

    /// The epoch as `2025-05-23T22:35:00.000000Z`, to the nearest microsecond.
    pub(crate) fn iso_utc(self) -> String {
        format!("{}Z", TimeScale::Utc.reading(self, 6))
    }
}

/// Seconds as a duration, exact to the nanosecond. hifitime's own product rounds a century to half
/// a microsecond.
fn duration(seconds: f64) -> hifitime::Duration {
    let whole_s = seconds.floor();
    whole_s as i64 * Unit::Second + (seconds - whole_s) * Unit::Second
}

impl fmt::Display for Epoch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let reading = TimeScale::Utc.reading(*self, 0).to_string();
        f.pad(&format!("{} UTC", reading.replace('T', " ")))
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

    pub fn middle(self) -> Epoch {
        self.start + self.length_s() / 2.0
    }

    /// The sum of the spans' lengths.
    pub fn total_s(spans: impl IntoIterator<Item = Self>) -> f64 {
        // An empty `sum` would be −0.
        spans.into_iter().fold(0.0, |sum, span| sum + span.length_s())
    }

    /// The part of this span that lies within another, if any does.
    pub fn overlap(self, other: Self) -> Option<Self> {
        let start = Epoch(self.start.0.max(other.start.0));
        let end = Epoch(self.end.0.min(other.end.0));
        (start <= end).then_some(Self { start, end })
    }

    /// The spans in order, with any that overlap or touch joined.
    pub fn merged(mut spans: Vec<Self>) -> Vec<Self> {
        spans.sort_by(|a, b| a.start.et_s().total_cmp(&b.start.et_s()));
        spans.dedup_by(|next, last| {
            let meet = next.start <= last.end;
            if meet && next.end > last.end {
                last.end = next.end;
            }
            meet
        });
        spans
    }

    /// Both ends, and the instants that cut it into `steps` equal steps.
    pub fn evenly(self, steps: u32) -> impl Iterator<Item = Epoch> {
        let step_s = self.length_s() / f64::from(steps);
        (0..steps).map(move |step| self.start + f64::from(step) * step_s).chain([self.end])
    }
}

#[cfg(test)]
mod tests;
