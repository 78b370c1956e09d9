//! Ids: short, safe as file names, and found by any unique prefix.

use std::hash::{BuildHasher, RandomState};

use super::error::RunsError;

/// Six random hexadecimal digits, the first a letter so that no spreadsheet takes it for a number.
pub(super) fn for_run() -> String {
    format!("{:x}", 0xa0_0000 + random_bits() % 0x60_0000)
}

/// An `s`, with which no other id starts, and six hexadecimal digits.
pub(super) fn for_study(bits: u64) -> String {
    format!("s{:06x}", bits % 0x100_0000)
}

pub(super) fn random_bits() -> u64 {
    RandomState::new().hash_one(std::process::id())
}

/// The id that is `name`, or else the one with that label, or else the one that starts with it.
pub(super) fn find<'a>(
    ids: &'a [String],
    labels: impl Iterator<Item = (&'a String, &'a Option<String>)>,
    name: &str,
) -> Result<Option<&'a str>, RunsError> {
    let labelled = labels.filter(|(_, label)| label.as_deref() == Some(name));
    let labelled: Vec<_> = labelled.map(|(id, _)| id.as_str()).collect();
    if labelled.is_empty() || ids.iter().any(|id| id == name) {
        return by_prefix(ids, name);
    }
    only(&labelled, name)
}

/// The one of `ids` that is `prefix` or starts with it.
pub(super) fn by_prefix<'a>(ids: &'a [String], prefix: &str) -> Result<Option<&'a str>, RunsError> {
    let matches: Vec<&str> = ids
        .iter()
        .map(String::as_str)
        .filter(|id| !prefix.is_empty() && id.starts_with(prefix))
        .collect();
    if matches.contains(&prefix) { Ok(matches.into_iter().min()) } else { only(&matches, prefix) }
}

fn only<'a>(matches: &[&'a str], name: &str) -> Result<Option<&'a str>, RunsError> {
    const SHOWN: usize = 5;
    if matches.len() < 2 {
        return Ok(matches.first().copied());
    }
    let more = if matches.len() > SHOWN { ", ..." } else { "" };
    let matches = matches[..matches.len().min(SHOWN)].join(", ") + more;
    Err(RunsError::Ambiguous { name: name.to_owned(), matches })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_prefix_finds_an_id_only_if_it_is_unique_or_whole() {
        let ids = ["a1b2c3", "a1ffff", "b00000", "b00000-1"].map(String::from);
        assert_eq!(by_prefix(&ids, "a1b").unwrap(), Some("a1b2c3"));
        assert_eq!(by_prefix(&ids, "b00000").unwrap(), Some("b00000"));
        assert!(by_prefix(&ids, "a1").unwrap_err().to_string().contains("a1b2c3, a1ffff"));
        for stranger in ["", "c", "../a1b2c3", "/"] {
            assert_eq!(by_prefix(&ids, stranger).unwrap(), None);
        }
    }
}
