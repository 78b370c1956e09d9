//! Lists and ranges of values: `6,8,10`, `6..10:0.5` by a step, and `6..10/9` by a count.

use super::{AxisValue, Complaint, MAX_POINTS};
use crate::mission::node::Number;
use crate::mission::schema;
use crate::text::excerpt;

const FORMS: &str =
    "write a list as 6,8,10, and a range as 6..10:0.5 (a step) or 6..10/9 (a count)";

/// The items of a list. Commas in brackets or quotes belong to their item.
pub(super) fn split(list: &str) -> impl Iterator<Item = &str> {
    let (mut depth, mut quoted) = (0_usize, false);
    let parts_items = move |c| {
        match c {
            '"' => quoted = !quoted,
            '(' | '[' if !quoted => depth += 1,
            ')' | ']' if !quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
        c == ',' && depth == 0 && !quoted
    };
    list.split(parts_items).map(str::trim)
}

/// The two sides of `a..b`, or of `a..=b`, which means the same.
pub(super) fn split_range(item: &str) -> Option<(&str, &str)> {
    let (start, rest) = item.split_once("..")?;
    Some((start, rest.strip_prefix('=').unwrap_or(rest)))
}

/// The values that one item of a list stands for.
pub(super) fn expand(item: &str, path: &str) -> Result<Vec<AxisValue>, Complaint> {
    let is_numeric = item.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c))
        || item.parse::<f64>().is_ok();
    if !is_numeric || schema::holds_text(path.rsplit('.').next().unwrap_or(path)) {
        return Ok(vec![AxisValue { text: item.to_owned(), number: None }]);
    }
    let Some((start, rest)) = split_range(item) else {
        return Ok(vec![AxisValue { text: item.to_owned(), number: Some(number(item)?) }]);
    };
    let (end, spacing) = rest.split_at(rest.find([':', '/']).unwrap_or(rest.len()));
    if item.contains("...") {
        return Err(Complaint::new("a range has two dots", FORMS));
    }
    let (start, end) = (number(start)?, number(end)?);
    let span = (end - start).abs();
    let (step, count) = match spacing.split_at_checked(1) {
        Some(("/", count)) => match count.trim().parse::<u64>() {
            Ok(count @ 2..) => (span / (count - 1) as f64, count as f64),
            _ => return Err(Complaint::new("a count is a whole number from 2 up", FORMS)),
        },
        Some((_, step)) => by_step(span, number(step)?.abs())?,
        None if start.fract() == 0.0 && end.fract() == 0.0 => by_step(span, 1.0)?,
        None => return Err(Complaint::new("a range of fractions needs a step or a count", FORMS)),
    };
    if count > MAX_POINTS as f64 || !span.is_finite() {
        return Err(Complaint::too_many());
    }
    let value = |index| {
        let exact = start + step.copysign(end - start) * f64::from(index);
        // Values are rounded, so that 0.1 + 0.2 is 0.3, and -0.3 + 3 × 0.1 is 0.
        let Number(number) =
            Number::rounded(if exact.abs() < 1e-9 * step { 0.0 } else { exact }, 14);
        AxisValue { text: Number(number).to_string(), number: Some(number) }
    };
    Ok((0..count as u32).map(value).collect())
}

/// The step, and how many values it fits into a span, the first included.
pub(super) fn by_step(span: f64, step: f64) -> Result<(f64, f64), Complaint> {
    if step <= 0.0 {
        return Err(Complaint::new("the step must be above 0", FORMS));
    }
    Ok((step, (span / step + 1e-9).floor() + 1.0))
}

pub(super) fn number(text: &str) -> Result<f64, Complaint> {
    let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    number
        .ok_or_else(|| Complaint::new(format!("`{}` is not a finite number", excerpt(text)), FORMS))
}

/// Refuses a word among numbers, which can only be a slip.
pub(super) fn check_alike(values: &[AxisValue]) -> Result<(), Complaint> {
    match values.iter().find(|value| value.number.is_none() && value.text != "None") {
        Some(word) if values.iter().any(|value| value.number.is_some()) => {
            number(&word.text).map(drop)
        }
        _ => Ok(()),
    }
}
