//! Errors and warnings that point at the text they are about.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use unicode_width::UnicodeWidthStr;

use crate::text::safe;

/// Where a piece of a mission was written.
#[derive(Debug)]
pub(super) enum Origin {
    /// A file or a bundled mission, by name.
    File(String),
    /// An override, as it was given.
    Override(String),
}

#[derive(Debug)]
pub(super) struct Source {
    pub origin: Origin,
    pub text: String,
}

/// A stretch of a source.
#[derive(Clone, Debug)]
pub(super) struct Place {
    pub source: Arc<Source>,
    pub bytes: Range<usize>,
}

impl Place {
    pub fn whole(origin: Origin, text: &str) -> Self {
        Self { source: Arc::new(Source { origin, text: text.to_owned() }), bytes: 0..text.len() }
    }

    /// Another stretch of the same source.
    pub fn at(&self, bytes: Range<usize>) -> Self {
        Self { source: Arc::clone(&self.source), bytes }
    }

    pub fn text(&self) -> &str {
        &self.source.text[self.bytes.clone()]
    }

    pub fn diagnose(&self, cause: impl fmt::Display, help: impl fmt::Display) -> Diagnostic {
        match &self.source.origin {
            Origin::Override(given) => Diagnostic::unplaced(given, cause, help),
            Origin::File(name) => {
                Diagnostic { quote: Some(self.quote()), ..Diagnostic::unplaced(name, cause, help) }
            }
        }
    }

    pub fn error(&self, cause: impl fmt::Display, help: impl fmt::Display) -> MissionError {
        self.diagnose(cause, help).into()
    }

    fn quote(&self) -> Quote {
        /// Characters kept before and after the start, so that the marks show in 80 columns.
        const LEAD: usize = 52;
        const REST: usize = 80;
        let (before, from) = self.source.text.split_at(self.bytes.start);
        let lead: Vec<char> = before.chars().rev().take_while(|&c| c != '\n').collect();
        let shown = |chars: &mut dyn Iterator<Item = char>| safe(&chars.collect::<String>());
        let first_line =
            |text: &str| shown(&mut text.chars().take_while(|&c| c != '\n').take(REST));
        let shown_lead = shown(&mut lead.iter().copied().take(LEAD).rev());
        let is_cut = lead.iter().skip(LEAD).any(|c| !c.is_whitespace());
        let shown_lead = format!("{}{}", if is_cut { "..." } else { "" }, shown_lead.trim_start());
        Quote {
            line: before.matches('\n').count() + 1,
            column: lead.len() + 1,
            text: format!("{shown_lead}{}", first_line(from)),
            marks: " ".repeat(shown_lead.width())
                + &"^".repeat(first_line(self.text()).width().max(1)),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Quote {
    line: usize,
    column: usize,
    text: String,
    marks: String,
}

/// Something wrong or doubtful in a mission: where, what, and how to correct it.
///
/// A diagnostic displays as a few lines that quote the place, with no control character from the
/// source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    file: String,
    quote: Option<Quote>,
    cause: String,
    help: String,
}

impl Diagnostic {
    pub(super) fn unplaced(file: &str, cause: impl fmt::Display, help: impl fmt::Display) -> Self {
        let (cause, help) = (safe(&cause.to_string()), safe(&help.to_string()));
        Self { file: safe(file), quote: None, cause, help }
    }

    /// The file, bundled mission or override that the diagnostic is about.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The line, counted from 1, if the diagnostic is about a place in a file.
    pub fn line(&self) -> Option<usize> {
        self.quote.as_ref().map(|quote| quote.line)
    }

    /// The column, in characters counted from 1, if the diagnostic is about a place in a file.
    pub fn column(&self) -> Option<usize> {
        self.quote.as_ref().map(|quote| quote.column)
    }

    /// What is wrong.
    pub fn cause(&self) -> &str {
        &self.cause
    }

    /// What the user should do, unless the cause says so itself.
    pub fn mend(&self) -> Option<&str> {
        Some(self.help.as_str()).filter(|help| !help.is_empty())
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { file, cause, .. } = self;
        match &self.quote {
            None => write!(f, "{file}: {cause}")?,
            Some(Quote { line, column, text, marks }) => {
                let gutter = line.to_string().len();
                write!(f, "{file}:{line}:{column}: {cause}")?;
                write!(f, "\n  line {line} | {text}\n       {:gutter$} | {marks}", "")?;
            }
        }
        self.mend().map_or(Ok(()), |help| write!(f, "\n  help: {help}"))
    }
}

/// A mission that cannot be solved as it is written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MissionError {
    diagnostic: Box<Diagnostic>,
    warnings: Vec<Diagnostic>,
}

impl MissionError {
    /// Where the mission is wrong, why, and how to correct it.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.diagnostic
    }

    /// Doubtful values that may be the deeper cause, such as a thrust in the wrong unit.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    pub(super) fn with_warnings(self, warnings: &[Diagnostic]) -> Self {
        Self { warnings: warnings.to_vec(), ..self }
    }
}

impl From<Diagnostic> for MissionError {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { diagnostic: Box::new(diagnostic), warnings: Vec::new() }
    }
}

impl fmt::Display for MissionError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.diagnostic.fmt(f)?;
        self.warnings.iter().try_for_each(|warning| write!(f, "\nwarning: {warning}"))
    }
}

impl std::error::Error for MissionError {}
