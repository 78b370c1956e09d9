//! Reads what was typed in a form's field as a number, a path or a list, or says what is wrong.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use super::forms::FILE;
use crate::text::excerpt;
use crate::tui::model::Form;

/// The parts of a text that `;` separates, without the empty ones.
pub(super) fn parts(text: &str) -> Vec<String> {
    text.split(';').map(str::trim).filter(|part| !part.is_empty()).map(String::from).collect()
}

/// A field's value as a whole number within `range`.
pub(super) fn whole(form: &Form, name: &str, range: RangeInclusive<u64>) -> Result<u64, String> {
    let text = form.text(name);
    text.parse().ok().filter(|number| range.contains(number)).ok_or_else(|| {
        let (text, (low, high)) = (excerpt(&text), range.into_inner());
        format!("{name} is `{text}`; give a whole number from {low} to {high}.")
    })
}

/// A field's value as a number above 0. The job that takes it checks any closer limits.
pub(super) fn positive(form: &Form, name: &str) -> Result<f64, String> {
    let text = form.text(name);
    let number = text.parse().ok().filter(|number: &f64| number.is_finite() && *number > 0.0);
    number.ok_or_else(|| {
        format!("{name} is `{}`; give a number above 0, such as 2.5.", excerpt(&text))
    })
}

/// A field's text, which must not be empty.
pub(super) fn required(form: &Form, name: &str) -> Result<String, String> {
    Some(form.text(name)).filter(|text| !text.is_empty()).ok_or_else(|| format!("{name} is empty."))
}

/// The path in the form's File field.
pub(super) fn path(form: &Form) -> Result<PathBuf, String> {
    required(form, FILE).map(|text| at_home(&text))
}

/// A typed path with `~/` expanded, since no shell has seen it.
pub(super) fn at_home(text: &str) -> PathBuf {
    let at_home = text.strip_prefix("~/").zip(std::env::home_dir());
    at_home.map_or_else(|| PathBuf::from(text), |(rest, home)| home.join(rest))
}
