//! `label.json`: the user's note on a run or a study, which may change at any time.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::error::RunsError;
use super::files::LABEL;
use super::store;

const MAX_CHARS: usize = 200;

#[derive(Serialize, Deserialize)]
struct Stored {
    label: Option<String>,
}

/// The label in `folder`, or else the `first` that was given.
pub(super) fn load(folder: &Path, first: Option<&str>) -> Result<Option<String>, RunsError> {
    let stored = store::load_if_present(&folder.join(LABEL))?;
    Ok(stored.map_or_else(|| first.map(str::to_owned), |Stored { label }| label))
}

pub(super) fn save(folder: &Path, label: Option<&str>) -> Result<(), RunsError> {
    store::save(&folder.join(LABEL), &Stored { label: label.map(str::to_owned) })
}

/// A label as it is kept: one line, and inert on a terminal.
pub(super) fn checked(label: &str) -> Result<Option<String>, RunsError> {
    let label = crate::text::safe(label.trim());
    match label.chars().count() {
        0 => Ok(None),
        1..=MAX_CHARS => Ok(Some(label)),
        count => Err(RunsError::Refused(format!(
            "the label has {count} characters; shorten it to {MAX_CHARS}"
        ))),
    }
}
