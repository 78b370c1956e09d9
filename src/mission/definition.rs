//! A mission as it was written, with its overrides applied but not yet judged.

use std::collections::HashMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::diagnostic::{Origin, Place};
use super::node::{Node, Quoted, Value};
use super::{BUNDLED, Bundled, Diagnostic, MissionError, Override, schema, syntax};
use crate::astro::Epoch;
use crate::text::{self, ReadCause, nearest, safe};

/// The limit on a mission file. A real mission takes under 2 kB.
pub(crate) const MAX_FILE_BYTES: u64 = 250_000;

const ITINERARY: &str = "Itinerary";

/// What a run or an exported solution keeps of its mission. The paths in it are absolute.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(into = "Stored", try_from = "Stored")]
pub(crate) struct Definition {
    stem: String,
    pub(super) root: Node,
}

impl Definition {
    /// Reads the file at `source` or, if there is none, the bundled mission of that name.
    pub fn load(source: impl AsRef<Path>) -> Result<Self, MissionError> {
        Self::load_among(source.as_ref(), &[])
    }

    /// Loads as [`Self::load`] does, and suggests the `saved` names too for a misspelt one.
    pub fn load_among(path: &Path, saved: &[&str]) -> Result<Self, MissionError> {
        let label = path.to_string_lossy();
        let cause = match text::read(path, MAX_FILE_BYTES) {
            Ok(text) => return Self::parse(&label, &text),
            Err(error) => error.cause,
        };
        if !matches!(cause, ReadCause::Missing | ReadCause::Folder) {
            return Err(Diagnostic::unplaced(&label, cause, "").into());
        }
        if let Some(bundled) = Bundled::find(&label) {
            return Self::parse(bundled.name, bundled.text);
        }
        let as_file = Some(format!("{label}.ron")).filter(|file| Path::new(file).is_file());
        let names = saved.iter().copied().chain(BUNDLED.iter().map(|bundled| bundled.name));
        let help = match as_file.as_deref().or_else(|| nearest(&label, names)) {
            Some(name) => format!("did you mean `{name}`?"),
            None => "`apolune missions` lists the missions that have names".to_owned(),
        };
        let cause = format!("{cause}, and no mission has this name");
        Err(Diagnostic::unplaced(&label, cause, help).into())
    }

    /// Parses a mission's text. `label` names it in messages, and relative paths start from the
    /// label's folder, if it has one.
    pub fn parse(label: &str, text: &str) -> Result<Self, MissionError> {
        if text.len() as u64 > MAX_FILE_BYTES {
            let cause = ReadCause::TooLarge { limit_bytes: MAX_FILE_BYTES };
            return Err(Diagnostic::unplaced(label, cause, "").into());
        }
        // ron takes a comment on a last line with no end to be unclosed.
        let text = format!("{}\n", text.trim_start_matches('\u{feff}'));
        let mut root = syntax::parse(&Place::whole(Origin::File(label.to_owned()), &text))?;
        if !matches!(&root.value, Value::Record { tag, .. } if ["", "Mission", ITINERARY].contains(&&**tag))
        {
            let help = "write Mission(from: ..., to: ..., window: ..., spacecraft: ...)";
            return Err(root.place.error("this is not a mission", help));
        }
        let file = Path::new(label);
        schema::resolve_paths(&mut root, "", file.parent().unwrap_or(file));
        Ok(Self { stem: safe(&file.file_stem().unwrap_or_default().to_string_lossy()), root })
    }

    pub fn with(&self, overrides: &[Override]) -> Result<Self, MissionError> {
        let mut changed = self.clone();
        overrides.iter().try_for_each(|change| change.apply(&mut changed.root, overrides))?;
        Ok(changed)
    }

    /// Renames the mission, for a copy that was saved under another file name.
    pub fn with_stem(self, stem: &str) -> Self {
        Self { stem: safe(stem), ..self }
    }

    /// Points each path that leads nowhere to the file of that name beside `other`, if there is
    /// one.
    pub fn find_files_beside(&mut self, other: &Path) {
        schema::change_paths(&mut self.root, "", |path| {
            let beside =
                std::path::absolute(other.with_file_name(path.file_name().unwrap_or_default()));
            beside
                .ok()
                .filter(|beside| !path.exists() && beside.is_file())
                .unwrap_or_else(|| path.to_owned())
        });
    }

    /// The name of the mission's file without the extension, or its bundled name.
    pub fn stem(&self) -> &str {
        &self.stem
    }

    /// The mission's `name` field, or else its stem. Safe to print.
    pub fn name(&self) -> String {
        match self.root.get("name").map(|node| &node.value) {
            Some(Value::Text(name)) if !name.trim().is_empty() => safe(name),
            _ => self.stem.clone(),
        }
    }

    /// The path of the field that limits how fast the thrust may turn.
    pub const RATE_LIMIT: &str = "steering.max_rate_deg_min";

    pub fn is_itinerary(&self) -> bool {
        matches!(&self.root.value, Value::Record { tag, .. } if tag == ITINERARY)
    }

    /// The text of a mission file with these fields.
    pub fn to_ron(&self) -> String {
        let lines = self.root.entries().iter().map(|entry| format!("    {entry},\n"));
        let tag = if self.is_itinerary() { ITINERARY } else { "Mission" };
        format!("{tag}(\n{})\n", lines.collect::<String>())
    }

    /// Every field that is given, as its path and its value in RON.
    pub fn fields(&self) -> Vec<(String, String)> {
        let mut fields = Vec::new();
        list_fields(&self.root, "", &mut fields);
        fields
    }

    /// Every path that an override may name, each with its present value.
    pub fn settable(&self) -> Vec<(String, Option<String>)> {
        Self::settable_among(self.fields().iter().map(|(path, value)| (&**path, &**value)))
    }

    /// The [`Self::settable`] paths of a mission that gives these [`Self::fields`].
    pub fn settable_among<'a>(
        given: impl Iterator<Item = (&'a str, &'a str)>,
    ) -> Vec<(String, Option<String>)> {
        let given = given.filter(|(path, _)| *path != "version");
        let mut paths: Vec<_> =
            given.map(|(path, it)| (path.to_owned(), Some(it.to_owned()))).collect();
        let has = |path: &str| paths.iter().any(|it| it.0 == path);
        let orbits =
            ["from", "to"].into_iter().filter(|end| has(&format!("{end}.inclination_deg")));
        let others: Vec<_> = schema::paths(orbits).filter(|path| !has(path)).collect();
        paths.extend(others.into_iter().map(|path| (path, None)));
        paths
    }

    /// A mission's text with another title, and its comments kept. One with no title stays as it
    /// is.
    pub fn retitled(text: &str, title: &str) -> String {
        let mut text = text.trim_start_matches('\u{feff}').to_owned();
        if let Some(name) = Self::parse("", &text).ok().and_then(|it| it.root.get("name").cloned())
        {
            text.replace_range(name.place.bytes, &Quoted(&safe(title)).to_string());
        }
        text
    }

    /// The fields in which any two differ, with the value that each gives. Two spellings of one
    /// epoch are one value, which is given as the first of them.
    pub fn differences(definitions: &[&Self]) -> Vec<(String, Vec<Option<String>>)> {
        let mut spellings = HashMap::new();
        let mut rows = Vec::<(String, Vec<Option<String>>)>::new();
        for (column, definition) in definitions.iter().enumerate() {
            let mut definition = (*definition).clone();
            definition.root.change_texts("", &mut |field, text| {
                if let Some(epoch) = text.parse::<Epoch>().ok().filter(|_| field != "name") {
                    text.clone_from(spellings.entry(epoch.iso_utc()).or_insert(text.clone()));
                }
            });
            for (path, value) in definition.fields() {
                let row = rows.iter().position(|row| row.0 == path).unwrap_or_else(|| {
                    rows.push((path, vec![None; definitions.len()]));
                    rows.len() - 1
                });
                rows[row].1[column] = Some(value);
            }
        }
        rows.retain(|(_, values)| values.iter().any(|value| *value != values[0]));
        rows
    }

    /// Whether the two ask for the same transfer, whatever they call it, however they search and
    /// whoever watches.
    pub fn same_transfer(&self, other: &Self) -> bool {
        let is_aside = |path: &str| {
            ["name", "version", "solver", "stations"]
                .contains(&path.split('.').next().unwrap_or(path))
        };
        // An old run has these axes spelt out, where its mission file leaves them unsaid.
        let [this, other] = [self, other].map(|definition| {
            let mut plain = definition.clone();
            plain.root.remove_entries("axes", "EarthEquator");
            plain
        });
        Self::differences(&[&this, &other]).iter().all(|(path, _)| is_aside(path))
    }
}

fn list_fields(record: &Node, prefix: &str, fields: &mut Vec<(String, String)>) {
    for entry in record.entries().iter().filter(|entry| !entry.node.is_none()) {
        let path = format!("{prefix}{}", entry.name);
        if path == "steps" {
            let steps = entry.node.items().iter().enumerate();
            steps.for_each(|(place, step)| list_field(step, format!("steps.{place}"), fields));
        } else {
            list_field(&entry.node, path, fields);
        }
    }
}

fn list_field(node: &Node, path: String, fields: &mut Vec<(String, String)>) {
    match &node.value {
        Value::Record { tag, .. } => {
            if !tag.is_empty() {
                fields.push((path.clone(), tag.clone()));
            }
            list_fields(node, &format!("{path}."), fields);
        }
        _ => fields.push((path, safe(&node.to_string()))),
    }
}

impl PartialEq for Definition {
    fn eq(&self, other: &Self) -> bool {
        self.stem == other.stem && Self::differences(&[self, other]).is_empty()
    }
}

/// A mission is stored in its own format, which carries its own version.
#[derive(Serialize, Deserialize)]
struct Stored {
    stem: String,
    ron: String,
}

impl From<Definition> for Stored {
    fn from(definition: Definition) -> Self {
        Self { ron: definition.to_ron(), stem: definition.stem }
    }
}

impl TryFrom<Stored> for Definition {
    type Error = MissionError;

    fn try_from(Stored { stem, ron }: Stored) -> Result<Self, Self::Error> {
        Ok(Self { stem: safe(&stem), ..Self::parse("the stored mission", &ron)? })
    }
}
