//! Pieces of a text file that know their line, and the faults found in them.

use std::path::Path;

use crate::astro::{Epoch, EpochReader};
use crate::ephemeris::EphemerisError;
use crate::text::excerpt;

/// A line, or a part of one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Line<'a> {
    pub number: usize,
    pub text: &'a str,
}

/// What is wrong, and on which line.
#[derive(Debug)]
pub(super) struct Fault {
    pub line: Option<usize>,
    pub problem: String,
}

impl Fault {
    pub fn of_file(problem: impl Into<String>) -> Self {
        Self { line: None, problem: problem.into() }
    }

    pub fn of(self, path: &Path) -> EphemerisError {
        let (file, problem) = (path.display().to_string(), self.problem);
        match self.line {
            Some(line) => EphemerisError::Line { file, line, problem },
            None => EphemerisError::File { file, problem },
        }
    }
}

/// The lines that are not blank, trimmed.
pub(super) fn lines(text: &str) -> impl Iterator<Item = Line<'_>> + Clone {
    std::iter::zip(1.., text.lines())
        .map(|(number, text)| Line { number, text: text.trim() })
        .filter(|line| !line.text.is_empty())
}

/// The last line, at which a file that lacks something is faulted.
pub(super) fn last(text: &str) -> Line<'_> {
    lines(text).last().unwrap_or(Line { number: 1, text: "" })
}

impl<'a> Line<'a> {
    pub fn fault(self, problem: impl Into<String>) -> Fault {
        Fault { line: Some(self.number), problem: problem.into() }
    }

    pub fn unsupported(self, what: &str, choices: &str) -> Fault {
        let given = excerpt(self.text);
        self.fault(format!(
            "the {what} \"{given}\" is not supported; write the file with {choices}"
        ))
    }

    pub fn is(self, keyword: &str) -> bool {
        self.text.eq_ignore_ascii_case(keyword)
    }

    pub fn starts_with(self, keyword: &str) -> bool {
        self.text.get(..keyword.len()).is_some_and(|start| start.eq_ignore_ascii_case(keyword))
    }

    /// Other text on the same line.
    pub fn part<'b>(self, text: &'b str) -> Line<'b> {
        Line { number: self.number, text: text.trim() }
    }

    /// The text without spaces or quotes around it.
    pub fn unquoted(self) -> Self {
        self.part(self.text.trim().trim_matches(['"', '\'']))
    }

    pub fn words(self) -> impl Iterator<Item = Line<'a>> {
        self.text.split_ascii_whitespace().map(move |text| Line { text, ..self })
    }

    pub fn number(self) -> Result<f64, Fault> {
        // Fortran writes its exponents with a D.
        let value = self.text.parse().or_else(|_| self.text.replace(['D', 'd'], "e").parse());
        value.ok().filter(|value: &f64| value.abs() < 1e15).ok_or_else(|| {
            self.fault(format!("\"{}\" is not a number such as -1234.5", excerpt(self.text)))
        })
    }

    pub fn count(self, what: &str) -> Result<usize, Fault> {
        self.text.parse().map_err(|_| self.fault(format!("the {what} must be a whole number")))
    }

    pub fn epoch(self, reader: &mut EpochReader) -> Result<Epoch, Fault> {
        // CCSDS allows a closing Z in any time system.
        let text = self.text.trim_end_matches(['Z', 'z']);
        reader.read(text).map_err(|error| self.fault(error.to_string()))
    }
}

/// Counts lines on the way through a text that is not read line by line.
pub(super) struct LineCounter<'a> {
    text: &'a str,
    offset: usize,
    number: usize,
}

impl<'a> LineCounter<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, offset: 0, number: 1 }
    }

    /// The text from one offset to another, on the line where it starts or on the last one asked
    /// for.
    pub fn between(&mut self, start: usize, end: usize) -> Line<'a> {
        let passed = self.text.as_bytes().get(self.offset..start).unwrap_or_default();
        self.number += passed.iter().filter(|&&byte| byte == b'\n').count();
        self.offset += passed.len();
        Line { number: self.number, text: self.text.get(start..end).unwrap_or_default().trim() }
    }

    /// A slice of the text, with its line. A parser may have lent the slice for a shorter time.
    pub fn locate(&mut self, part: &str) -> Line<'a> {
        let start = part.as_ptr().addr().wrapping_sub(self.text.as_ptr().addr());
        self.between(start, start.saturating_add(part.len()))
    }
}
