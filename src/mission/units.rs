//! Hints for a value in the wrong unit. Each converts the value, since renaming the field alone
//! would let the wrong number through.

use std::f64::consts::PI;

use super::node::{Node, Number, Value};
use crate::astro::{AU_KM, Body, DAY_S, STANDARD_GRAVITY_KM_S2};
use crate::text::{excerpt, nearest};

const FOOT_KM: f64 = 0.3048e-3;
const POUND_KG: f64 = 0.453_592_37;
const GRAVITY_M_S2: f64 = 1e3 * STANDARD_GRAVITY_KM_S2;

/// A unit that fields are in: how their names end, its name, and the factors that convert
/// other units to it.
struct Unit {
    suffix: &'static str,
    name: &'static str,
    others: &'static [(&'static str, f64)],
}

#[rustfmt::skip]
const UNITS: [Unit; 11] = [
    Unit { suffix: "km_s", name: "km/s", others: &[
        ("kms kmps kps km_per_s", 1.0), ("m_s ms mps m_per_s", 1e-3), ("ft_s fps", FOOT_KM),
        ("km_h kph", 1.0 / 3600.0),
    ] },
    Unit { suffix: "km_s2", name: "km/s^2", others: &[
        ("kms2", 1.0), ("m_s2 ms2 mps2 n_kg", 1e-3), ("mm_s2 mms2 mn_kg", 1e-6), ("um_s2", 1e-9),
        ("ft_s2", FOOT_KM), ("g g0", STANDARD_GRAVITY_KM_S2),
    ] },
    Unit { suffix: "km3_s2", name: "km^3/s^2", others: &[("m3_s2 m3s2", 1e-9)] },
    Unit { suffix: "km", name: "kilometres", others: &[
        ("m metres meters", 1e-3), ("ft feet", FOOT_KM), ("mi miles", 1.609_344),
        ("nm nmi", 1.852), ("au", AU_KM), ("re", Body::Earth.radius_km()),
    ] },
    Unit { suffix: "kg", name: "kilograms", others: &[
        ("g grams", 1e-3), ("t mt tonne tonnes", 1e3), ("lb lbs lbm", POUND_KG),
    ] },
    Unit { suffix: "n", name: "newtons", others: &[
        ("newtons", 1.0), ("mn millinewtons", 1e-3), ("un µn", 1e-6), ("kn", 1e3),
        ("lbf lb", POUND_KG * GRAVITY_M_S2), ("kgf", GRAVITY_M_S2),
    ] },
    Unit { suffix: "kw", name: "kilowatts", others: &[("w watts", 1e-3), ("mw", 1e3)] },
    Unit { suffix: "deg", name: "degrees", others: &[
        ("degrees", 1.0), ("rad radians", 180.0 / PI), ("mrad", 0.18 / PI),
        ("arcmin", 1.0 / 60.0), ("arcsec", 1.0 / 3600.0),
    ] },
    Unit { suffix: "s", name: "seconds", others: &[
        ("sec seconds", 1.0), ("min minutes", 60.0), ("h hr hours", 3600.0), ("d days", DAY_S),
        // A specific impulse given as a speed.
        ("m_s ms ns_kg", 1.0 / GRAVITY_M_S2), ("km_s", 1.0 / STANDARD_GRAVITY_KM_S2),
    ] },
    Unit { suffix: "days", name: "days", others: &[
        ("d day", 1.0), ("s sec seconds", 1.0 / DAY_S), ("min minutes", 1.0 / 1440.0),
        ("h hr hours", 1.0 / 24.0), ("weeks", 7.0), ("months", 30.4375), ("yr years", 365.25),
    ] },
    Unit { suffix: "", name: "parts of 1", others: &[("percent pct %", 0.01)] },
];

impl Unit {
    /// A field's name without its unit, and the unit.
    fn of(field: &str) -> (&str, &'static Self) {
        let split =
            |unit: &'static Self| Some((field.strip_suffix(unit.suffix)?.strip_suffix('_')?, unit));
        UNITS.iter().find_map(split).unwrap_or((field, &UNITS[UNITS.len() - 1]))
    }

    /// The factor that converts a value in another unit to this one.
    fn factor_from(&self, other: &str) -> Option<f64> {
        let other = other.to_lowercase().replace('/', "_").replace('^', "");
        let is_other = |spellings: &str| spellings.split(' ').any(|spelling| spelling == other);
        let all = self.others.iter().copied().chain([(self.suffix, 1.0)]);
        all.filter(|_| !other.is_empty()).find(|(spellings, _)| is_other(spellings)).map(|it| it.1)
    }

    fn advice(&self, field: &str, value: &str) -> String {
        format!("is in {}, so write `{field}: {value}`", self.name)
    }
}

/// The field among `names` that differs from `wrong` only in its unit, and how to write the value
/// in that field.
pub(super) fn renamed<'a>(
    wrong: &str,
    value: &Node,
    names: &[&'a str],
) -> Option<(&'a str, String)> {
    wrong.match_indices('_').find_map(|(at, _)| {
        let (stem, given) = (&wrong[..at], &wrong[at + 1..]);
        let alike =
            || names.iter().copied().filter(|name| Unit::of(name).1.factor_from(given).is_some());
        let stem = nearest(stem, alike().map(|name| Unit::of(name).0))?;
        let name = alike().find(|name| Unit::of(name).0 == stem)?;
        let unit = Unit::of(name).1;
        let factor = unit.factor_from(given).filter(|&factor| factor != 1.0)?;
        Some((name, unit.advice(name, &scaled(value, factor)?)))
    })
}

/// The unit of the field that is suggested for a wrong name, unless that name has it too.
pub(super) fn reminder(wrong: &str, right: &str) -> Option<String> {
    let unit = Unit::of(right).1;
    let is_news = !unit.suffix.is_empty() && Unit::of(wrong).1.suffix != unit.suffix;
    is_news.then(|| format!("is in {}", unit.name))
}

/// How to write a value such as `18 mN` in a field.
pub(super) fn without_unit(field: &str, written: &str) -> Option<String> {
    let (written, unit) = (written.trim(), Unit::of(field).1);
    // The longest start that is a number: the e of an exponent is no unit.
    let mut cuts = (1..written.len().min(40)).rev().filter_map(|at| written.split_at_checked(at));
    let (number, given) =
        cuts.find_map(|(number, rest)| Some((number.parse::<f64>().ok()?, rest)))?;
    let value = converted(number, unit.factor_from(given.trim())?)?;
    Some(format!("it {}, with no unit", unit.advice(&excerpt(field), &value)))
}

/// A number, or each number of a tuple, times a factor.
fn scaled(value: &Node, factor: f64) -> Option<String> {
    match &value.value {
        Value::Atom(atom) => converted(atom.replace('_', "").parse().ok()?, factor),
        Value::Tuple { items, .. } | Value::List(items) => {
            let parts = items.iter().map(|item| scaled(item, factor));
            Some(format!("({})", parts.collect::<Option<Vec<_>>>()?.join(", ")))
        }
        Value::Text(_) | Value::Record { .. } => None,
    }
}

fn converted(number: f64, factor: f64) -> Option<String> {
    (number * factor).is_finite().then(|| Number::rounded(number * factor, 10).to_string())
}
