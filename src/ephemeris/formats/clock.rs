//! The ways in which a table's first column tells the time.

use super::line::{Fault, Line};
use crate::astro::{Epoch, EpochReader};

/// The limit on a time that is counted from an epoch: some two centuries.
const MAX_ELAPSED_S: f64 = 6e9;

pub(super) enum Clock {
    /// SI seconds from the epoch that is `origin_s` past 2000-01-01 TAI.
    Atomic {
        origin_s: f64,
    },
    /// TDB seconds from an epoch.
    Tdb(Epoch),
    Dates(EpochReader),
    Julian(EpochReader),
}

impl Clock {
    /// A clock that counts SI seconds from an epoch.
    pub fn atomic(origin: Epoch) -> Self {
        Self::Atomic { origin_s: origin.atomic_s() }
    }

    pub fn read(&mut self, time: Line) -> Result<Epoch, Fault> {
        let elapsed_s = || match time.number()? {
            elapsed_s if elapsed_s.abs() < MAX_ELAPSED_S => Ok(elapsed_s),
            _ => Err(time.fault("this time is centuries from the epoch that it counts from")),
        };
        match self {
            Self::Atomic { origin_s } => Ok(Epoch::from_atomic_s(*origin_s + elapsed_s()?)),
            Self::Tdb(origin) => Ok(*origin + elapsed_s()?),
            Self::Dates(reader) => time.epoch(reader),
            Self::Julian(reader) => time.part(&format!("JD {}", time.number()?)).epoch(reader),
        }
    }
}
