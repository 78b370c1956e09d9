//! A dialog with fields to fill in.

use std::path::PathBuf;

use super::{MissionFile, TextInput};
use crate::mission::{Definition, short_path};
use crate::report::Line;
use crate::runs::{Run, Study};
use crate::tui::job::Exported;
use crate::tui::keys::Edit;

#[derive(Debug)]
pub(in crate::tui) enum Purpose {
    Launch(Definition),
    /// A sweep of one of these missions, which the form's first field chooses.
    Sweep(Vec<MissionFile>),
    Front(Definition),
    Size(Definition),
    Itinerary(Definition),
    Margin(Box<Run>),
    Extend(Vec<Run>),
    WarmStart(Box<Run>),
    Resume(Vec<Run>),
    ResumeStudy(Box<Study>),
    Label(Vec<Run>),
    LabelStudy(Box<Study>),
    Export(Exported),
    Import,
    NewMission,
    /// A copy of the mission that has this text.
    CopyMission(String),
    RenameMission(PathBuf),
}

#[derive(Debug)]
pub(in crate::tui) struct Form {
    pub title: String,
    pub purpose: Purpose,
    /// The lines above the fields, which name what the form will act on.
    pub preface: Vec<Line>,
    pub fields: Vec<Field>,
    pub focus: usize,
    /// The path of each mission field that may be set, with its present value.
    pub paths: Vec<(String, Option<String>)>,
    /// Why the form was refused. It stays open, so nothing has to be typed again.
    pub error: Option<String>,
    /// Whether the form has been accepted, and is waiting for its job to end.
    pub busy: bool,
}

impl Form {
    pub fn new(title: impl Into<String>, purpose: Purpose, fields: Vec<Field>) -> Self {
        let (preface, focus, paths, error, busy) = Default::default();
        Self { title: title.into(), purpose, preface, fields, focus, paths, error, busy }
    }

    pub fn field(&mut self, name: &str) -> Option<&mut Field> {
        self.fields.iter_mut().find(|field| field.name == name)
    }

    /// The fields that apply, with their places.
    pub fn shown(&self) -> impl Iterator<Item = (usize, &Field)> {
        self.fields.iter().enumerate().filter(|(_, field)| self.applies(field))
    }

    fn applies(&self, field: &Field) -> bool {
        field.only_if.is_none_or(|(name, values)| values.contains(&self.text(name).as_str()))
    }

    /// What a field holds, without spaces at its ends. One that does not apply is empty.
    pub fn text(&self, name: &str) -> String {
        let field = self.fields.iter().find(|field| field.name == name);
        field.filter(|it| self.applies(it)).map_or_else(String::new, |field| match &field.value {
            Value::Text(input) | Value::Changes(input) => input.text().trim().to_owned(),
            Value::Choice { options, chosen } => options.get(*chosen).cloned().unwrap_or_default(),
        })
    }

    pub fn step(&mut self, by: isize) {
        let shown: Vec<_> = self.shown().map(|(place, _)| place).collect();
        let now = shown.iter().position(|&place| place == self.focus).unwrap_or(0);
        self.focus = shown[(now as isize + by).rem_euclid(shown.len() as isize) as usize];
    }

    /// The change at the caret, as far as it has been typed.
    fn change(&self) -> Option<String> {
        let Value::Changes(input) = &self.fields[self.focus].value else { return None };
        Some(input.part())
    }

    /// The mission fields that a half-typed name may mean. If it starts any of them, only those.
    pub fn completions(&self) -> Vec<&(String, Option<String>)> {
        let Some(typed) = self.change().filter(|it| !it.is_empty() && !it.contains('=')) else {
            return Vec::new();
        };
        let mut found: Vec<_> = self.paths.iter().filter(|it| it.0.contains(&typed)).collect();
        let starts = |path: &str| path.starts_with(&typed) || short_path(path).starts_with(&typed);
        if found.iter().any(|(path, _)| starts(path)) {
            found.retain(|(path, _)| starts(path));
        }
        found.sort_by_key(|(_, value)| value.is_none());
        found
    }

    /// Completes a field's name as far as the completions agree or, if that adds nothing, to the
    /// first of them.
    pub fn complete(&mut self) {
        let (typed, found) = (self.change().unwrap_or_default(), self.completions());
        let Some((first, _)) = found.first() else { return };
        let agree =
            |end: &usize| found.iter().all(|(path, _)| path.get(..*end) == first.get(..*end));
        let shared = (0..=first.len()).rev().find(agree).and_then(|end| first.get(..end));
        let text = match shared
            .filter(|it| found.len() > 1 && it.len() > typed.len() && it.contains(&typed))
        {
            Some(shared) => shared.to_owned(),
            None => format!("{first}="),
        };
        if let Value::Changes(input) = &mut self.fields[self.focus].value {
            input.replace_part(&text);
        }
    }

    /// What to say of the focused field: for a change, what the mission has now.
    pub fn hint(&self) -> String {
        let hint = &self.fields[self.focus].hint;
        let valued = |(path, value): &(String, Option<String>)| {
            value.as_ref().map_or_else(|| path.clone(), |value| format!("{path}={value}"))
        };
        let list = |fields: Vec<_>| Vec::from_iter(fields.into_iter().map(valued)).join("  ");
        match self.change().as_deref().map(|typed| typed.split_once('=').ok_or(typed)) {
            Some(Err("")) => {
                let is_number =
                    |it: &&(_, Option<String>)| it.1.iter().any(|it| it.parse::<f64>().is_ok());
                format!("{hint} Now: {}", list(self.paths.iter().filter(is_number).collect()))
            }
            Some(Err(_)) if self.completions().is_empty() => "No field has that name.".to_owned(),
            Some(Err(_)) => list(self.completions()),
            Some(Ok((path, _))) => match self.paths.iter().find(|it| it.0 == path.trim()) {
                Some((_, now)) => format!("Now {}. {hint}", now.as_deref().unwrap_or("not set")),
                None => hint.clone(),
            },
            None => hint.clone(),
        }
    }
}

#[derive(Debug)]
pub(in crate::tui) struct Field {
    pub name: String,
    pub hint: String,
    pub value: Value,
    /// The condition for showing this field: another field's name, and the values that it must
    /// have.
    only_if: Option<(&'static str, &'static [&'static str])>,
}

#[derive(Debug)]
pub(in crate::tui) enum Value {
    Text(TextInput),
    /// Text of the form `path=value; path=value`.
    Changes(TextInput),
    Choice {
        options: Vec<String>,
        chosen: usize,
    },
}

impl Field {
    pub fn new(name: &str, value: Value, hint: &str) -> Self {
        Self { name: name.to_owned(), hint: hint.to_owned(), value, only_if: None }
    }

    pub fn text(name: &str, text: &str, hint: &str) -> Self {
        Self::new(name, Value::Text(TextInput::offering(text)), hint)
    }

    pub fn choice(name: &str, options: &[impl ToString], chosen: usize, hint: &str) -> Self {
        let options = options.iter().map(ToString::to_string).collect();
        Self::new(name, Value::Choice { options, chosen }, hint)
    }

    pub fn only_if(self, name: &'static str, values: &'static [&'static str]) -> Self {
        Self { only_if: Some((name, values)), ..self }
    }

    /// Sets a choice, or a text that the user has not touched.
    pub fn suggest(&mut self, text: &str) {
        match &mut self.value {
            Value::Choice { options, chosen } => {
                *chosen = options.iter().position(|it| it == text).unwrap_or(*chosen);
            }
            Value::Text(input) | Value::Changes(input) if input.offered => {
                *input = TextInput::offering(text);
            }
            Value::Text(_) | Value::Changes(_) => {}
        }
    }

    pub fn edit(&mut self, edit: Edit) {
        match &mut self.value {
            Value::Text(input) | Value::Changes(input) => input.edit(edit),
            Value::Choice { options, chosen } => {
                let count = options.len();
                let mut onward = (1..=count).map(|step| (*chosen + step) % count);
                *chosen = match edit {
                    Edit::Left => onward.nth_back(1),
                    Edit::Right | Edit::Insert(' ') => onward.next(),
                    Edit::Insert(letter) => {
                        onward.find(|&index| options[index].starts_with(letter))
                    }
                    _ => None,
                }
                .unwrap_or(*chosen);
            }
        }
    }
}
