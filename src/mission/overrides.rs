//! Changes to a mission that are given beside its file, as with `--set`.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use super::diagnostic::{Origin, Place};
use super::node::{Entry, Node, Quoted, Value};
use super::syntax::{self, MAX_NESTING};
use super::{Diagnostic, MissionError, schema};
use crate::astro::{Body, Epoch, State};
use crate::text::excerpt;

/// A new value for one field of a mission, parsed from `path.to.field=VALUE`.
///
/// The value is RON, though text needs no quotes. `None` takes a field out. A field that says the
/// same thing another way gives way: setting `isp_s` takes out `exhaust_velocity_km_s`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Override {
    path: String,
    value: String,
}

impl Override {
    /// Sets the field at `path`, such as `spacecraft.thrust_n`.
    pub fn new(path: impl Into<String>, value: impl fmt::Display) -> Self {
        Self { path: path.into(), value: value.to_string() }
    }

    /// Adds an SPK kernel, which takes precedence over those that the mission names.
    pub fn kernel(file: &Path) -> Self {
        Self::new("kernels.+", Quoted(&file.to_string_lossy()))
    }

    /// The value that makes an end this J2000 state.
    pub(crate) fn state(body: Body, state: &State, epoch: Epoch) -> String {
        let [r, v] = [state.position_km, state.velocity_km_s].map(|it| (it.x, it.y, it.z));
        let epoch = epoch.iso_utc();
        format!("State(body: {body}, epoch: \"{epoch}\", position_km: {r:?}, velocity_km_s: {v:?})")
    }

    pub(crate) fn path(&self) -> &str {
        &self.path
    }

    pub(crate) fn value(&self) -> &str {
        &self.value
    }

    /// Whether the override gives the field at `path` a value, rather than taking it out.
    pub(crate) fn gives(&self, path: &str) -> bool {
        self.path == path && self.value.trim() != "None"
    }

    /// Sets the field in a mission's tree, and takes out its rivals, except those that another
    /// override of the same `batch` sets.
    pub(super) fn apply(&self, root: &mut Node, batch: &[Self]) -> Result<(), MissionError> {
        let label = format!("{}={}", excerpt(&self.path), excerpt(&self.value));
        let place = Place::whole(Origin::Override(label), self.value.trim());
        let steps: Vec<_> = self.path.split('.').collect();
        let is_step = |step: &&str| {
            *step == "+"
                || !step.is_empty() && step.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        };
        if steps.len() > MAX_NESTING || !steps.iter().all(is_step) {
            let help = "join field names with dots, as in spacecraft.thrust_n";
            return Err(place.error("this is not the path of a field", help));
        }
        let field = steps.iter().rfind(|step| is_name(step)).copied().unwrap_or_default();
        let mut new = value_of(&self.path, field, &place)?;
        schema::resolve_paths(&mut new, field, Path::new(""));

        let mut node = root;
        for (depth, step) in steps.iter().enumerate() {
            if let Value::Record { entries, .. } = &mut node.value
                && depth + 1 == steps.len()
                && !new.is_none()
            {
                let parent = &self.path[..self.path.len() - step.len()];
                entries.retain(|Entry { name, node, .. }| {
                    let is_set = |other: &Self| other.path.strip_prefix(parent) == Some(name);
                    !schema::displaces(step, name, node) || batch.iter().any(is_set)
                });
            }
            node = child(node, step, &place)?;
        }
        *node = new;
        Ok(())
    }
}

/// A path from its last name on: `thrust_n` of `spacecraft.thrust_n`, but all of `window.1`.
pub(crate) fn short_path(path: &str) -> &str {
    let mut tails = path.rmatch_indices('.').map(|(dot, _)| &path[dot + 1..]);
    tails.find(|tail| is_name(tail)).unwrap_or(path)
}

fn is_name(step: &str) -> bool {
    step.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
}

fn value_of(path: &str, field: &str, place: &Place) -> Result<Node, MissionError> {
    let written = place.text();
    let node = |value| Node { place: place.clone(), value };
    let text = |text: &str| node(Value::Text(text.trim().to_owned()));
    let parsed = syntax::parse(place);
    if !schema::holds_text(field) && path != "operations.every.from" {
        // A word or two that is not RON is left for its field to refuse, which says more.
        return parsed.or_else(|error| {
            if written.contains(['(', '[']) { Err(error) } else { Ok(text(written)) }
        });
    }
    // A shell has usually eaten the quotes around text.
    let bare = written.trim_matches(['(', ')', '[', ']']);
    let is_window = schema::WINDOWS.contains(&field);
    let is_list = is_window || matches!(field, "kernels" | "lines");
    Ok(match (field, parsed) {
        (_, Ok(parsed)) if parsed.is_none() || matches!(parsed.value, Value::Text(_)) => parsed,
        (_, Ok(parsed)) if is_list && (bare.is_empty() || bare.contains('"')) => parsed,
        _ if is_window && (bare != written || bare.contains("..")) => {
            let parts = bare.split(if bare.contains("..") { ".." } else { "," });
            node(Value::Tuple { tag: String::new(), items: parts.map(text).collect() })
        }
        ("kernels", _) if written.starts_with('[') => {
            node(Value::List(bare.split(',').map(text).collect()))
        }
        _ => text(written),
    })
}

/// The part of `node` that one step of a path leads to, made if it is not there yet.
fn child<'a>(node: &'a mut Node, step: &str, place: &Place) -> Result<&'a mut Node, MissionError> {
    let vacant = || Node { place: place.clone(), value: Value::Atom("None".to_owned()) };
    match (&node.value, step) {
        (Value::Text(_), "+") => node.value = Value::List(vec![node.clone()]),
        (_, "+") if node.is_none() => node.value = Value::List(Vec::new()),
        // `objective.within_days` says all that the objective is, and `model.drag.f107` all that drag is.
        (Value::Atom(name), _) if node.is_none() || name == "Time" || name == "true" => {
            node.value = Value::Record { tag: String::new(), entries: Vec::new() }
        }
        _ => {}
    }
    let shown = excerpt(&node.to_string());
    let lacking = |help| place.error(format!("`{shown}` has no part `{}`", excerpt(step)), help);
    match &mut node.value {
        Value::Record { entries, .. } if is_name(step) => {
            let at = entries.iter().position(|entry| entry.name == step).unwrap_or_else(|| {
                entries.push(Entry { name: step.to_owned(), place: place.clone(), node: vacant() });
                entries.len() - 1
            });
            Ok(&mut entries[at].node)
        }
        Value::Tuple { items, .. } | Value::List(items) => {
            let at = if step == "+" {
                items.push(vacant());
                Some(items.len() - 1)
            } else {
                step.parse().ok()
            };
            at.and_then(|at| items.get_mut(at))
                .ok_or_else(|| lacking("its parts are numbered from 0, as in window.0"))
        }
        _ => Err(lacking("set it as a whole")),
    }
}

impl FromStr for Override {
    type Err = MissionError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.split_once('=') {
            Some((path, value)) if !value.trim().is_empty() => {
                Ok(Self::new(path.trim(), value.trim()))
            }
            _ => {
                let help = "write path.to.field=VALUE, as in spacecraft.thrust_n=6";
                Err(Diagnostic::unplaced(&excerpt(text), "no value is given", help).into())
            }
        }
    }
}

impl fmt::Display for Override {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}={}", self.path, self.value)
    }
}
