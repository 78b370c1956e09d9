//! A line of text that is being typed.

use crate::tui::keys::Edit;

#[derive(Debug, Default)]
pub(in crate::tui) struct TextInput {
    chars: Vec<char>,
    caret: usize,
    /// Whether the text is still a default, which typing replaces and any other key keeps.
    pub offered: bool,
}

impl TextInput {
    /// The limit on the text's length, which is the longest that a path can be.
    const LONGEST: usize = 4_096;

    pub fn offering(text: &str) -> Self {
        let chars: Vec<_> = text.chars().collect();
        Self { caret: chars.len(), offered: !chars.is_empty(), chars }
    }

    /// The text between the last `;` before the caret and the caret.
    pub fn part(&self) -> String {
        let part = self.chars[..self.caret].rsplit(|&c| c == ';').next().unwrap_or_default();
        String::from_iter(part).trim_start().to_owned()
    }

    pub fn replace_part(&mut self, text: &str) {
        self.part().chars().for_each(|_| self.edit(Edit::Backspace));
        text.chars().for_each(|c| self.edit(Edit::Insert(c)));
    }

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
