//! Picks one object out of a file that may hold thousands.

use super::line::{Fault, Line};
use crate::ephemeris::names::squashed;
use crate::text::excerpt;

/// How many of a file's objects are named in the error for a missing one.
const LISTED: usize = 8;

pub(super) struct Selection {
    wanted: Option<String>,
    /// What tells the object that was taken from others, squashed, and how it is shown.
    taken: Option<(String, String)>,
    passed_over: Vec<String>,
}

impl Selection {
    /// Looks for the object of this name. With no name, the file must hold one object alone.
    pub fn new(wanted: Option<&str>) -> Self {
        Self { wanted: wanted.map(str::to_owned), taken: None, passed_over: Vec::new() }
    }

    /// Whether the data that start at a line are the object's. `key` tells objects apart, and
    /// `aliases` are what else this one is called.
    pub fn takes(&mut self, at: Line, key: &str, aliases: &[&str]) -> Result<bool, Fault> {
        let names = || std::iter::once(&key).chain(aliases).filter(|name| !name.is_empty());
        let shown = || names().map(|name| excerpt(name)).collect::<Vec<_>>().join(" = ");
        if self.other_than(&[&[key], aliases].concat()).is_some() {
            if self.passed_over.len() <= LISTED && !self.passed_over.contains(&shown()) {
                self.passed_over.push(shown());
            }
            return Ok(false);
        }
        match self.taken.get_or_insert_with(|| (normal(key), shown())) {
            (taken, _) if *taken == normal(key) => Ok(true),
            (_, first) => Err(at.fault(format!(
                "a second object starts here, {} after {first}; choose one with `name: \"{}\"`",
                shown(),
                excerpt(key)
            ))),
        }
    }

    /// The name that is wanted, if there is one and it is none of these.
    pub fn other_than(&self, names: &[&str]) -> Option<&str> {
        let wanted = self.wanted.as_deref()?;
        let key = normal(wanted);
        (!names.iter().any(|name| !name.is_empty() && normal(name) == key)).then_some(wanted)
    }

    /// Refuses a file in which the object that is wanted never came.
    pub fn finish(mut self) -> Result<(), Fault> {
        let (Some(wanted), None, [_, ..]) = (self.wanted, self.taken, &self.passed_over[..]) else {
            return Ok(());
        };
        if let Some(last) = self.passed_over.get_mut(LISTED) {
            *last = "and more".into();
        }
        let (wanted, held) = (excerpt(&wanted), self.passed_over.join(", "));
        Err(Fault::of_file(format!("no object is called \"{wanted}\"; the file holds {held}")))
    }
}

/// The form that all spellings of a name, or of a catalogue number, share.
fn normal(name: &str) -> String {
    let name = name.trim();
    match catalogue_number(name) {
        Some(number) => number.to_string(),
        None => squashed(name).trim_start_matches('0').to_owned(),
    }
}

/// A catalogue number in digits, as a spreadsheet saves it (`90001.0`), or in Alpha-5.
///
/// Alpha-5 fits numbers from 100000 up into a TLE's five columns. A letter stands for the first two
/// digits, from A = 10, with I and O left out.
fn catalogue_number(name: &str) -> Option<u32> {
    const LETTERS: &str = "ABCDEFGHJKLMNPQRSTUVWXYZ";
    let (whole, decimals) = name.split_once(['.', ',']).unwrap_or((name, ""));
    if !matches!(decimals, "" | "0" | "00") {
        return None;
    }
    let digits = |text: &str| text.parse().ok().filter(|_| !text.starts_with('+'));
    digits(whole).or_else(|| {
        let (letter, rest) = whole.split_at_checked(1).filter(|(_, rest)| rest.len() == 4)?;
        let place = LETTERS.find(&letter.to_ascii_uppercase())? as u32;
        Some((10 + place) * 10_000 + digits(rest)?)
    })
}
