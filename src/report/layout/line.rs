//! A line of text whose parts say what they mean, and leave colour to whoever shows them.

use std::fmt;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// The role of a piece of text. No meaning rests on it alone, since plain text drops it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Tone {
    #[default]
    Plain,
    Strong,
    /// The name of a field, a column or a key.
    Label,
    Good,
    Warning,
    Bad,
    /// The nth series of a plot.
    Series(usize),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Span {
    pub text: String,
    pub tone: Tone,
}

/// A line of toned text. It holds no control characters, so a user's text cannot reach the terminal
/// as a command.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Line {
    spans: Vec<Span>,
}

impl Line {
    pub fn new(text: impl AsRef<str>, tone: Tone) -> Self {
        Self::default().and(text, tone)
    }

    pub fn and(mut self, text: impl AsRef<str>, tone: Tone) -> Self {
        crate::text::safe(text.as_ref()).chars().for_each(|c| self.push(c, tone));
        self
    }

    fn push(&mut self, c: char, tone: Tone) {
        match self.spans.last_mut() {
            Some(last) if last.tone == tone => last.text.push(c),
            _ => self.spans.push(Span { text: c.into(), tone }),
        }
    }

    pub fn join(mut self, other: Self) -> Self {
        self.spans.extend(other.spans);
        self
    }

    pub fn spans(&self) -> &[Span] {
        &self.spans
    }

    pub fn width(&self) -> usize {
        self.spans.iter().map(|span| span.text.width()).sum()
    }

    fn chars(&self) -> impl Iterator<Item = (char, Tone)> {
        self.spans.iter().flat_map(|span| span.text.chars().map(|c| (c, span.tone)))
    }

    /// The line cut to `width`, ending in an ellipsis if anything was lost.
    pub fn clipped(self, width: usize) -> Self {
        if self.width() <= width {
            return self;
        }
        let mut kept: Self = self.chars().take(width).collect();
        while kept.width() >= width.max(1) {
            let count = kept.chars().count();
            kept = kept.chars().take(count - 1).collect();
        }
        if width == 0 { kept } else { kept.and("…", Tone::Plain) }
    }

    /// The line padded on its right, or cut, to exactly `width`.
    pub fn left(self, width: usize) -> Self {
        let line = self.clipped(width);
        let gap = width.saturating_sub(line.width());
        line.join(Self::blank(gap))
    }

    /// The line padded on its left, or cut, to exactly `width`.
    pub fn right(self, width: usize) -> Self {
        let line = self.clipped(width);
        Self::blank(width.saturating_sub(line.width())).join(line)
    }

    pub fn blank(width: usize) -> Self {
        " ".repeat(width).into()
    }

    /// As [`Self::wrapped`], with every line indented as the first is.
    pub fn hanging(&self, width: usize) -> Vec<Self> {
        let indent = self.chars().take_while(|(c, _)| *c == ' ').count().min(width / 2);
        let lines = self.chars().skip(indent).collect::<Self>().wrapped(width - indent);
        lines.into_iter().map(|line| Self::blank(indent).join(line)).collect()
    }

    /// Breaks the line to `width`: at spaces where it can, and within a word if it must.
    pub fn wrapped(&self, width: usize) -> Vec<Self> {
        let chars: Vec<_> = self.chars().collect();
        let mut rest = chars.as_slice();
        let mut lines = Vec::new();
        loop {
            let mut used = 0;
            let overflow = rest.iter().position(|(c, _)| {
                used += c.width().unwrap_or(0);
                used > width
            });
            let Some(overflow) = overflow else {
                lines.push(rest.iter().copied().collect());
                return lines;
            };
            let space = rest[..=overflow].iter().rposition(|(c, _)| *c == ' ').filter(|&at| at > 0);
            let (line, tail) = rest.split_at(space.unwrap_or(overflow.max(1)));
            lines.push(line.iter().copied().collect());
            rest = &tail[tail.iter().take_while(|(c, _)| *c == ' ').count()..];
            if rest.is_empty() {
                return lines;
            }
        }
    }
}

impl FromIterator<(char, Tone)> for Line {
    fn from_iter<I: IntoIterator<Item = (char, Tone)>>(chars: I) -> Self {
        let mut line = Self::default();
        chars.into_iter().for_each(|(c, tone)| line.push(c, tone));
        line
    }
}

impl From<&str> for Line {
    fn from(text: &str) -> Self {
        Self::new(text, Tone::Plain)
    }
}

impl From<String> for Line {
    fn from(text: String) -> Self {
        Self::new(text, Tone::Plain)
    }
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.spans.iter().try_for_each(|span| f.write_str(&span.text))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn wraps_at_spaces_and_breaks_long_words() {
        let lines = Line::from("one two three seventeen").wrapped(7);
        let lines: Vec<_> = lines.iter().map(Line::to_string).collect();
        assert_eq!(lines, ["one two", "three", "sevente", "en"]);
        let lines = Line::from("  one two").hanging(7);
        assert_eq!(lines.iter().map(Line::to_string).collect::<Vec<_>>(), ["  one", "  two"]);
    }

    #[test]
    fn an_escape_sequence_is_only_text() {
        assert!(!Line::from("a\x1b[2J\u{9b}b\n").to_string().contains(char::is_control));
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(256))]

        #[test]
        fn padding_is_exact_for_any_text(text in "[a-c é月\u{301}]{0,20}", width in 0..24usize) {
            prop_assert_eq!(Line::from(text.as_str()).left(width).width(), width);
            prop_assert_eq!(Line::from(text.as_str()).right(width).width(), width);
        }

        #[test]
        fn wrapping_loses_only_spaces(text in "[a-c é月]{0,40}", width in 2..24usize) {
            let lines = Line::from(text.as_str()).wrapped(width);
            prop_assert!(lines.iter().all(|line| line.width() <= width));
            let joined: String = lines.iter().map(Line::to_string).collect();
            prop_assert_eq!(joined.replace(' ', ""), text.replace(' ', ""));
        }
    }
}
