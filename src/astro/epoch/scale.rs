//! The time scales, and what their clocks read at an instant.
//!
//! Every scale goes through TAI. hifitime's own step from TAI to UTC counts a leap second 37 s
//! early.

use std::fmt;
use std::sync::LazyLock;

use hifitime::leap_seconds::LatestLeapSeconds;
use hifitime::{Duration, Unit};

use super::{DAY_S, Epoch};

/// From 1900, where hifitime counts from, to 2000-01-01 00:00, where clocks here count from.
const ORIGIN_S: i64 = 36_524 * 86_400;
const SECOND_NS: i128 = 1_000_000_000;

/// The UTC reading at which each value of TAI - UTC took effect, and that value, in seconds.
static LEAPS: LazyLock<Vec<(i64, i64)>> = LazyLock::new(|| {
    let announced = LatestLeapSeconds::default().filter(|leap| leap.announced_by_iers);
    announced.map(|leap| (leap.timestamp_tai_s as i64 - ORIGIN_S, leap.delta_at as i64)).collect()
});

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum TimeScale {
    Utc,
    Tai,
    Tt,
    Tdb,
    Gps,
}

impl TimeScale {
    pub const ALL: [Self; 5] = [Self::Utc, Self::Tai, Self::Tt, Self::Tdb, Self::Gps];

    pub const fn name(self) -> &'static str {
        match self {
            Self::Utc => "UTC",
            Self::Tai => "TAI",
            Self::Tt => "TT",
            Self::Tdb => "TDB",
            Self::Gps => "GPS",
        }
    }

    /// The scale that has this name, in capitals. STK adds a G for a Gregorian date.
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "UTC" | "UTCG" | "UT" | "Z" | "GMT" => Self::Utc,
            "TAI" | "TAIG" => Self::Tai,
            "TT" | "TDT" | "TDTG" => Self::Tt,
            "TDB" | "TDBG" | "ET" => Self::Tdb,
            "GPS" | "GPSG" | "GPST" => Self::Gps,
            _ => return None,
        })
    }

    /// The instant at which this scale's calendar, with days of 86,400 s, is `seconds` past
    /// 2000-01-01.
    pub(super) fn epoch(self, seconds: f64) -> Epoch {
        let whole_s = seconds.floor() as i64;
        let behind_tai = match self {
            Self::Tdb => return Epoch(seconds - DAY_S / 2.0),
            Self::Utc => last_leap(|at_s, _| at_s <= whole_s) * Unit::Second,
            _ => self.behind_tai(),
        };
        let tai = (ORIGIN_S + whole_s) * Unit::Second + behind_tai;
        Epoch(hifitime::Epoch::from_tai_duration(tai).to_et_seconds() + (seconds - seconds.floor()))
    }

    /// What this scale's clock reads at an epoch, with the seconds rounded to `decimals` places.
    pub fn reading(self, epoch: Epoch, decimals: u32) -> Reading {
        let exact_ns = self.past_origin(epoch).total_nanoseconds();
        let tick_ns = SECOND_NS / 10_i128.pow(decimals);
        let ns = (exact_ns + tick_ns / 2).div_euclid(tick_ns) * tick_ns;
        let (mut whole_s, mut in_leap_second) = (ns.div_euclid(SECOND_NS) as i64, false);
        if self == Self::Utc {
            // A leap second counts from its own start, so that it shows as second 59 and one more.
            let behind_s = last_leap(|at_s, behind_s| at_s + behind_s - 1 <= whole_s);
            whole_s -= behind_s;
            in_leap_second = LEAPS.contains(&(whole_s + 1, behind_s));
        }
        let calendar = hifitime::Epoch::from_tai_duration((ORIGIN_S + whole_s) * Unit::Second);
        let (year, month, day, hour, minute, second, _) = calendar.to_gregorian_tai();
        Reading {
            date: (year, month, day),
            time: (hour, minute, second + u8::from(in_leap_second)),
            ticks: (ns.rem_euclid(SECOND_NS) / tick_ns) as u32,
            decimals: decimals as usize,
            rounding_s: (ns - exact_ns) as f64 * 1e-9,
        }
    }

    /// How far this scale's clock is past 2000-01-01, but for any leap seconds.
    pub(super) fn past_origin(self, epoch: Epoch) -> Duration {
        let et = epoch.to_hifitime();
        match self {
            Self::Tdb => et.duration + 12 * Unit::Hour,
            _ => et.to_tai_duration() - self.behind_tai() - ORIGIN_S * Unit::Second,
        }
    }

    /// The part of this scale's offset from TAI that never changes.
    fn behind_tai(self) -> Duration {
        match self {
            Self::Tt => -32_184 * Unit::Millisecond,
            Self::Gps => 19 * Unit::Second,
            Self::Utc | Self::Tai | Self::Tdb => Duration::ZERO,
        }
    }
}

/// TAI - UTC after the last leap second that has come.
fn last_leap(has_come: impl Fn(i64, i64) -> bool) -> i64 {
    LEAPS.iter().rfind(|&&(at_s, behind_s)| has_come(at_s, behind_s)).map_or(0, |leap| leap.1)
}

/// A date and a time of day. It displays as `2025-05-23T22:35:00.000`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reading {
    date: (i32, u8, u8),
    time: (u8, u8, u8),
    ticks: u32,
    decimals: usize,
    /// How much later the rounded reading is than the instant that was read.
    pub rounding_s: f64,
}

impl fmt::Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { date: (y, mo, d), time: (h, mi, s), ticks, decimals, .. } = *self;
        write!(f, "{y:04}-{mo:02}-{d:02}T{h:02}:{mi:02}:{s:02}")?;
        if decimals > 0 { write!(f, ".{ticks:0decimals$}") } else { Ok(()) }
    }
}
