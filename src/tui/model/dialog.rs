//! What can stand in front of a screen.

use super::MissionFile;
use crate::mission::Definition;
use crate::runs::{Run, StudyTable};
use crate::tui::keys::Edit;

#[derive(Debug)]
pub(in crate::tui) enum Dialog {
    Form(Box<Form>),
    /// The filter of the list behind is being typed.
    Filter,
    Delete(Target),
    Help {
        scroll: usize,
    },
}

#[derive(Debug)]
pub(in crate::tui) enum Target {
    Run(String),
    Study(String),
}

#[derive(Debug)]
pub(in crate::tui) enum Purpose {
    Launch(Definition),
    /// Of one of these, as its first field chooses.
    Sweep(Vec<MissionFile>),
    Extend(Run),
    WarmStart(Run),
    Label(Run),
    Export(Run),
    ExportStudy(StudyTable),
    Import,
    /// With this text.
    WriteMission(String),
}

#[derive(Debug)]
pub(in crate::tui) struct Form {
    pub title: String,
    pub purpose: Purpose,
    pub fields: Vec<Field>,
    pub focus: usize,
    /// Why it was refused. It stays up, so nothing has to be typed again.
    pub error: Option<String>,
    /// Accepted, and waiting for its job to end.
    pub busy: bool,
}

impl Form {
    pub fn new(title: impl Into<String>, purpose: Purpose, fields: Vec<Field>) -> Self {
        Self { title: title.into(), purpose, fields, focus: 0, error: None, busy: false }
    }

    /// What a field holds, without spaces at its ends.
    pub fn text(&self, name: &str) -> String {
        self.fields.iter().find(|field| field.name == name).map_or_else(String::new, |field| {
            match &field.value {
                Value::Text(input) => input.text().trim().to_owned(),
                Value::Choice { options, chosen } => {
                    options.get(*chosen).cloned().unwrap_or_default()
                }
            }
        })
    }
}

#[derive(Debug)]
pub(in crate::tui) struct Field {
    pub name: &'static str,
    pub hint: &'static str,
    pub value: Value,
}

#[derive(Debug)]
pub(in crate::tui) enum Value {
    Text(TextInput),
    Choice { options: Vec<String>, chosen: usize },
}

impl Field {
    pub fn text(name: &'static str, text: &str, hint: &'static str) -> Self {
        let chars: Vec<_> = text.chars().collect();
        let input = TextInput { caret: chars.len(), chars, offered: !text.is_empty() };
        Self { name, hint, value: Value::Text(input) }
    }

    pub fn choice(
        name: &'static str,
        options: Vec<String>,
        chosen: usize,
        hint: &'static str,
    ) -> Self {
        Self { name, hint, value: Value::Choice { options, chosen } }
    }

    pub fn edit(&mut self, edit: Edit) {
        match &mut self.value {
            Value::Text(input) => input.edit(edit),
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

#[derive(Debug, Default)]
pub(in crate::tui) struct TextInput {
    chars: Vec<char>,
    caret: usize,
    /// It still holds a default, which typing replaces and any other key keeps.
    pub offered: bool,
}

impl TextInput {
    /// As long as a path can be.
    const LONGEST: usize = 4_096;

    pub fn text(&self) -> String {
        self.chars.iter().collect()
    }

    pub fn around_caret(&self) -> (&[char], &[char]) {
        self.chars.split_at(self.caret)
    }

    pub fn edit(&mut self, edit: Edit) {
        if std::mem::take(&mut self.offered) && matches!(edit, Edit::Insert(_)) {
            *self = Self::default();
        }
        match edit {
            Edit::Insert(c) if !c.is_control() && self.chars.len() < Self::LONGEST => {
                self.chars.insert(self.caret, c);
                self.caret += 1;
            }
            Edit::Backspace if self.caret > 0 => {
                self.caret -= 1;
                self.chars.remove(self.caret);
            }
            Edit::Delete if self.caret < self.chars.len() => drop(self.chars.remove(self.caret)),
            Edit::Left => self.caret = self.caret.saturating_sub(1),
            Edit::Right => self.caret = self.chars.len().min(self.caret + 1),
            Edit::Start => self.caret = 0,
            Edit::End => self.caret = self.chars.len(),
            Edit::Clear => *self = Self::default(),
            Edit::Insert(_) | Edit::Backspace | Edit::Delete => {}
        }
    }
}
