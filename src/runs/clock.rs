//! The time of day, as files hold it.

use crate::astro::Epoch;

pub(super) fn epoch_of(unix_s: f64) -> Epoch {
    // A file may hold any number, and hifitime panics on some.
    let unix_s = if (0.0..1e11).contains(&unix_s) { unix_s } else { 0.0 };
    Epoch::from_et_s(hifitime::Epoch::from_unix_seconds(unix_s).to_et_seconds())
}

pub(super) fn now_unix_s() -> f64 {
    std::time::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64()
}
