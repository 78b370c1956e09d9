//! Numbers as people read them. One that is absent or not finite shows as a dash.

use crate::astro::{DAY_S, Epoch};

pub(crate) const ABSENT: &str = "-";

fn shown(value: impl Into<Option<f64>>, format: impl FnOnce(f64) -> String) -> String {
    value.into().filter(|value| value.is_finite()).map_or_else(|| ABSENT.to_owned(), format)
}

/// A number with `decimals` places, or with an exponent if it is too large to read that way.
pub(crate) fn fixed(value: impl Into<Option<f64>>, decimals: usize) -> String {
    shown(value, |value| {
        if value.abs() >= 1e10 {
            return format!("{value:.3e}");
        }
        let text = format!("{value:.decimals$}");
        let zero = text.chars().all(|c| matches!(c, '-' | '0' | '.'));
        if zero { text.replace('-', "") } else { text }
    })
}

/// As [`fixed`], with a sign either way.
pub(crate) fn signed(value: impl Into<Option<f64>>, decimals: usize) -> String {
    let text = fixed(value, decimals);
    if text.starts_with('-') { text } else { format!("+{text}") }
}

pub(crate) fn scientific(value: impl Into<Option<f64>>) -> String {
    shown(value, |value| if value == 0.0 { "0".to_owned() } else { format!("{value:.1e}") })
}

/// A number to at most `digits` significant digits, with no trailing zeros.
pub(crate) fn significant(value: impl Into<Option<f64>>, digits: usize) -> String {
    shown(value, |value| {
        let rounded: f64 = format!("{value:.0$e}", digits - 1).parse().unwrap_or(value);
        match rounded.abs() {
            0.0 => "0".to_owned(),
            1e-4..1e9 => rounded.to_string(),
            _ => format!("{rounded:e}"),
        }
    })
}

/// An angle in [0°, 360°). One that would round to 360 shows as 0.
pub(crate) fn bearing(degrees: Option<f64>) -> String {
    fixed(degrees.map(|degrees| (100.0 * degrees).round() / 100.0 % 360.0), 2)
}

/// A flight time in days, to about a second.
pub(crate) fn days(seconds: impl Into<Option<f64>>) -> String {
    fixed(seconds.into().map(|seconds| seconds / DAY_S), 5)
}

/// A flight time in days, with `~` and fewer digits if it is an estimate.
pub(crate) fn estimated_days(seconds: impl Into<Option<f64>>, is_estimate: bool) -> String {
    match seconds.into().filter(|seconds| seconds.is_finite()) {
        Some(seconds) if is_estimate => format!("~{}", fixed(seconds / DAY_S, 3)),
        seconds => days(seconds),
    }
}

/// A duration in seconds, minutes, hours or days, whichever suits its length.
pub(crate) fn duration(seconds: impl Into<Option<f64>>) -> String {
    shown(seconds, |seconds| match seconds {
        ..10.0 => format!("{} s", fixed(seconds, 1)),
        ..120.0 => format!("{seconds:.0} s"),
        ..7_200.0 => format!("{:.0} min", seconds / 60.0),
        ..172_800.0 => format!("{:.1} h", seconds / 3_600.0),
        _ => format!("{} d", fixed(seconds / DAY_S, 1)),
    })
}

/// A time that is counting: `0:07`, `12:34`, and `1h02` from an hour on.
pub(crate) fn clock(seconds: f64) -> String {
    match seconds as u64 {
        whole @ ..3_600 => format!("{}:{:02}", whole / 60, whole % 60),
        whole => format!("{}h{:02}", whole / 3_600, whole / 60 % 60),
    }
}

/// A mass of propellant. A spacecraft at constant acceleration uses none, and gets a dash.
pub(crate) fn propellant(kg: impl Into<Option<f64>>, decimals: usize) -> String {
    fixed(kg.into().filter(|&kg| kg > 0.0), decimals)
}

/// How far `cost` lies below `before`, in percent.
pub(crate) fn saving(cost: f64, before: f64) -> String {
    percent(1.0 - cost / before)
}

/// A share of 1, in percent.
pub(crate) fn percent(share: f64) -> String {
    shown(100.0 * share, |percent| fixed(percent, 1) + "%")
}

/// A UTC date and time to the minute, for a column whose heading names the scale.
pub(crate) fn minute(epoch: Epoch) -> String {
    epoch.to_string().chars().take("2025-05-23 22:35".len()).collect()
}

/// A UTC date and time to the second, for a column whose heading names the scale.
pub(crate) fn second(epoch: Epoch) -> String {
    epoch.to_string().replace(" UTC", "")
}

/// A number with its noun, such as `1 run` or `3 runs`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    match (number, noun.strip_suffix('y')) {
        (1, _) => format!("1 {noun}"),
        (_, Some(stem)) => format!("{number} {stem}ies"),
        (_, None) => format!("{number} {noun}s"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_not_a_number_is_a_dash() {
        for value in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
            let all = [fixed(value, 2), signed(value, 2), scientific(value), significant(value, 3)];
            assert_eq!(all, [ABSENT; 4]);
            assert_eq!([days(value), duration(value)], [ABSENT; 2]);
        }
    }

    #[test]
    fn rounds_without_noise() {
        assert_eq!(fixed(-1e-9, 3), "0.000");
        assert_eq!([359.994, 359.999].map(Some).map(bearing), ["359.99", "0.00"]);
        assert_eq!([7.9, 754.0, 3_725.0].map(clock), ["0:07", "12:34", "1h02"]);
        assert_eq!(signed(0.25, 2), "+0.25");
        assert_eq!(significant(0.1 + 0.2, 6), "0.3");
        assert_eq!(significant(123_456.0, 3), "123000");
        assert_eq!(significant(-1.2345e-7, 3), "-1.23e-7");
        assert_eq!([2.04, 95.0, 2_700.0, 9e3].map(duration), ["2.0 s", "95 s", "45 min", "2.5 h"]);
    }
}
