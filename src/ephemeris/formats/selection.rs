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
    /// With no name, the file must hold one object alone.
    pub fn new(wanted: Option<&str>) -> Self {
        Self { wanted: wanted.map(str::to_owned), taken: None, passed_over: Vec::new() }
    }

    /// Whether the data that start at a line are the object's. `key` tells objects apart, and
    /// `aliases` are what else this one is called.
    pub fn takes(&mut self, at: Line, key: &str, aliases: &[&str]) -> Result<bool, Fault> {
        let names = || std::iter::once(&key).chain(aliases).filter(|name| !name.is_empty());
        let shown = || names().map(|name| excerpt(name)).collect::<Vec<_>>().join(" = ");
        if let Some(wanted) = self.wanted.as_deref().map(normal)
            && !names().any(|name| normal(name) == wanted)
        {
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

/// A catalogue number is the same with zeros before it.
fn normal(name: &str) -> String {
    squashed(name).trim_start_matches('0').to_owned()
}
