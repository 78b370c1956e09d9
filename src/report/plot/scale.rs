//! How values lie along an axis, and where its ticks fall.

use crate::astro::{DAY_S, Epoch};
use crate::report::number;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Scale {
    #[default]
    Linear,
    /// Linear, and always from zero.
    Level,
    Log,
    /// Whole numbers.
    Count,
    /// Degrees that wrap: a jump of over half a turn is not a stroke.
    Angle,
    /// Values from [`date`].
    Date,
}

/// An epoch's value on a [`Scale::Date`]: its modified Julian date in UTC.
pub(crate) fn date(epoch: Epoch) -> f64 {
    epoch.to_hifitime().to_mjd_utc_days()
}

/// A stretch of an axis, in the coordinate of [`Scale::along`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Range {
    pub low: f64,
    pub high: f64,
}

impl Range {
    /// The span of the values that can be plotted, if any can.
    pub fn of(values: impl Iterator<Item = f64>) -> Option<Self> {
        let (low, high) = values
            .filter(|value| value.abs() < 1e100)
            .fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
        (low <= high).then_some(Self { low, high })
    }

    pub fn about(middle: f64, length: f64) -> Self {
        Self { low: middle - length / 2.0, high: middle + length / 2.0 }
    }

    pub fn length(self) -> f64 {
        self.high - self.low
    }

    pub fn at(self, share: f64) -> f64 {
        self.low + share * self.length()
    }

    pub fn share(self, value: f64) -> f64 {
        (value - self.low) / self.length()
    }

    pub fn holds(self, value: f64) -> bool {
        (-1e-9..=1.0 + 1e-9).contains(&self.share(value))
    }
}

#[derive(Debug, PartialEq)]
pub(crate) struct Tick {
    pub at: f64,
    pub label: String,
}

impl Scale {
    /// The coordinate in which this scale is even. It is not finite for a value with no place.
    pub(super) fn along(self, value: f64) -> f64 {
        if self == Self::Log { value.log10() } else { value }
    }

    /// A range with some length, so that a constant is drawn as a level line.
    pub(super) fn opened(self, range: Range) -> Range {
        let range = if self == Self::Level { Range { low: 0.0, ..range } } else { range };
        let size = range.low.abs().max(range.high.abs());
        if range.length() > 1e-8 * size.max(1e-6) {
            return range;
        }
        let linear = self == Self::Linear && size > 1e-12;
        Range::about(range.at(0.5), if linear { 0.02 * size } else { 2.0 })
    }

    /// A value as the cursor reads it out.
    pub(super) fn read(self, value: f64) -> String {
        match self {
            Self::Date => calendar(value, 0..16),
            _ => number::significant(value, 7),
        }
    }

    /// The finest round ticks within `range` that number at most `most`.
    pub(super) fn ticks(self, range: Range, most: usize) -> Vec<Tick> {
        let fits = |ticks: &Vec<Tick>| ticks.len() <= most;
        let special = match self {
            Self::Log => return log_ticks(range, most),
            Self::Date => return date_ticks(range, most),
            Self::Angle if range.length() > 90.0 => {
                [30.0, 45.0, 90.0, 180.0].map(|step| even_ticks(range, step)).into_iter().find(fits)
            }
            _ => None,
        };
        special.unwrap_or_else(|| {
            let finest = range.length() / (most + 1) as f64;
            round_steps(if self == Self::Count { finest.max(1.0) } else { finest })
                .map(|step| even_ticks(range, step))
                .find(fits)
                .unwrap_or_default()
        })
    }

    /// Ticks for an upright axis, with the range grown if it would hold fewer than two.
    pub(super) fn framed(self, mut range: Range, most: usize) -> (Range, Vec<Tick>) {
        for _ in 0..40 {
            if self.ticks(range, most).len() >= 2.min(most) {
                break;
            }
            // What is never negative gets no negative tick.
            let floor = if self != Self::Log && range.low >= 0.0 { 0.0 } else { f64::MIN };
            range = Range { low: range.at(-0.03).max(floor), high: range.at(1.03) };
        }
        (range, self.ticks(range, most))
    }
}

/// 1, 2 and 5 times the powers of ten, from `finest` up.
fn round_steps(finest: f64) -> impl Iterator<Item = f64> {
    let first = finest.log10().floor().clamp(-300.0, 300.0) as i32;
    (first..first + 4)
        .flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powi(power)))
        .filter(move |&step| step >= finest)
}

fn multiples(range: Range, step: f64) -> impl Iterator<Item = f64> {
    let (first, last) = ((range.low / step - 1e-9).ceil(), (range.high / step + 1e-9).floor());
    (first as i64..=last as i64).take(1_000).map(move |multiple| multiple as f64 * step)
}

fn even_ticks(range: Range, step: f64) -> Vec<Tick> {
    let size = range.low.abs().max(range.high.abs());
    let decimals = (-step.log10() - 1e-9).ceil().max(0.0) as usize;
    let label = |value: f64| match size {
        _ if value == 0.0 => "0".to_owned(),
        1e4..1e7 if step >= 1e3 => format!("{:.0}k", value / 1e3),
        1e-3..1e7 => number::fixed(value, decimals),
        _ => format!("{:e}", format!("{value:.9e}").parse().unwrap_or(value)),
    };
    multiples(range, step).map(|at| Tick { at, label: label(at) }).collect()
}

fn log_ticks(range: Range, most: usize) -> Vec<Tick> {
    let plain = range.low >= -3.0 && range.high < 7.0;
    let tick = |digit: f64, power: f64| {
        let value = digit * 10f64.powf(power);
        let label = match value {
            _ if !plain => format!("{digit}e{power:.0}"),
            1e4.. => format!("{:.0}k", value / 1e3),
            _ => number::significant(value, 1),
        };
        Tick { at: power + digit.log10(), label }
    };
    if range.length() < 1.0 {
        let values = Range { low: 10f64.powf(range.low), high: 10f64.powf(range.high) };
        let ticks = Scale::Linear.ticks(values, most).into_iter();
        return ticks.map(|tick| Tick { at: tick.at.log10(), ..tick }).collect();
    }
    let decades = Range { low: range.low.floor(), high: range.high };
    let within = |digits: &[f64], stride: f64| -> Vec<Tick> {
        multiples(decades, stride)
            .flat_map(|power| digits.iter().map(move |&digit| tick(digit, power)))
            .filter(|tick| range.holds(tick.at))
            .collect()
    };
    [within(&[1.0, 2.0, 5.0], 1.0), within(&[1.0, 3.0], 1.0)]
        .into_iter()
        .chain([1.0, 2.0, 3.0, 4.0, 5.0, 10.0, 20.0, 50.0].map(|stride| within(&[1.0], stride)))
        .find(|ticks| ticks.len() <= most)
        .unwrap_or_default()
}

/// Part of `2025-05-23 22:35` for a date's value.
fn calendar(mjd: f64, part: std::ops::Range<usize>) -> String {
    let et_s = hifitime::Epoch::from_mjd_utc(mjd.clamp(0.0, 1e6)).to_et_seconds();
    number::minute(Epoch::from_et_s(et_s)).get(part).unwrap_or_default().to_owned()
}

fn date_ticks(range: Range, most: usize) -> Vec<Tick> {
    const MINUTES: [f64; 11] = [1., 5., 15., 60., 180., 360., 720., 1440., 2880., 7200., 14400.];
    let clock = MINUTES.into_iter().map(|minutes| minutes * 60.0 / DAY_S);
    if let Some(step) = clock.into_iter().find(|&step| multiples(range, step).count() <= most) {
        let midnight = |at: f64| (at - at.round()).abs() < 1e-6;
        let label = |at| calendar(at, if midnight(at) { 5..10 } else { 11..16 });
        return multiples(range, step).map(|at| Tick { at, label: label(at) }).collect();
    }
    let first_of_month = |day: f64| Some(day + 1.0 - calendar(day, 8..10).parse::<f64>().ok()?);
    // From the middle of a month, a step of the mean length never skips one.
    let months = (0..(range.length() / 30.0).min(2_400.0) as u32 + 2).filter_map(|month| {
        let middle = first_of_month(range.low.floor())? + 15.0 + f64::from(month) * 30.436_875;
        let at = first_of_month(middle.floor())?;
        Some(Tick { at, label: calendar(at, 0..7) })
    });
    let months: Vec<_> = months.filter(|tick| range.holds(tick.at)).collect();
    let stride = months.len().div_ceil(most.max(1)).max(1);
    months.into_iter().step_by(stride).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn labels(scale: Scale, low: f64, high: f64, most: usize) -> String {
        let range = Range { low: scale.along(low), high: scale.along(high) };
        scale.ticks(range, most).into_iter().map(|tick| tick.label).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round() {
        assert_eq!(labels(Scale::Linear, 0.0, 34.2, 5), "0 10 20 30");
        assert_eq!(labels(Scale::Linear, 0.07, 0.31, 3), "0.1 0.2 0.3");
        assert_eq!(labels(Scale::Linear, -4.1e5, 7e4, 3), "-400k -200k 0");
        assert_eq!(labels(Scale::Linear, 0.0, 6.5e-7, 4), "0 2e-7 4e-7 6e-7");
        assert_eq!(labels(Scale::Count, 1.0, 3.0, 9), "1 2 3");
        assert_eq!(labels(Scale::Angle, -180.0, 180.0, 5), "-180 -90 0 90 180");
        assert_eq!(labels(Scale::Log, 90.0, 7e4, 3), "100 1000 10k");
        assert_eq!(labels(Scale::Log, 3e-13, 2.0, 4), "1e-12 1e-8 1e-4 1e0");
    }

    #[test]
    fn dates_fall_on_hours_days_and_months() {
        // MJD 60676 is 1 January 2025.
        assert_eq!(labels(Scale::Date, 60_675.9, 60_676.6, 3), "01-01 06:00 12:00");
        assert_eq!(labels(Scale::Date, 60_675.5, 60_678.2, 3), "01-01 01-02 01-03");
        assert_eq!(labels(Scale::Date, 60_676.0, 61_040.0, 4), "2025-01 2025-04 2025-07 2025-10");
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(256))]

        #[test]
        fn an_upright_axis_has_two_or_more_distinct_ticks(
            low in -1e3..1e3f64, length in -9.0..3.0f64, power in -9..9i32, most in 3..12usize,
        ) {
            let (low, high) = (low * 10f64.powi(power), (low + 10f64.powf(length)) * 10f64.powi(power));
            let (range, ticks) = Scale::Linear.framed(Scale::Linear.opened(Range { low, high }), most);
            prop_assert!(range.holds(low) && range.holds(high));
            prop_assert!((2..=most).contains(&ticks.len()), "{ticks:?}");
            prop_assert!(ticks.windows(2).all(|pair| pair[0].label != pair[1].label), "{ticks:?}");
        }
    }
}
