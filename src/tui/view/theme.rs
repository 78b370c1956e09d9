//! Colours that read on light and dark backgrounds alike, and a theme that has none.

use ratatui::style::{Color, Style};

use crate::report::Tone;

/// Mid-tones of the 256-colour cube. The first sixteen colours are each illegible somewhere.
const BLUE: u8 = 32;
const ORANGE: u8 = 166;
const GREEN: u8 = 28;
const RED: u8 = 196;
const TEAL: u8 = 30;
const SERIES: [u8; 6] = [BLUE, ORANGE, 133, GREEN, 136, TEAL];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::tui) enum Theme {
    Colour,
    /// No colours, for `NO_COLOR`. There crossterm turns a colour command into a reset, which would
    /// undo bold and reverse too.
    Plain,
}

impl Theme {
    pub fn detect() -> Self {
        let refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        if refused { Self::Plain } else { Self::Colour }
    }

    pub fn style(self, tone: Tone) -> Style {
        let (style, colour) = match tone {
            Tone::Plain => (Style::new(), None),
            Tone::Strong => (Style::new().bold(), None),
            Tone::Label => (Style::new(), Some(TEAL)),
            Tone::Good => (Style::new(), Some(GREEN)),
            Tone::Warning => (Style::new().bold(), Some(ORANGE)),
            Tone::Bad => (Style::new().bold(), Some(RED)),
            Tone::Series(index) => (Style::new(), Some(SERIES[index % SERIES.len()])),
        };
        colour
            .filter(|_| self == Self::Colour)
            .map_or(style, |colour| style.fg(Color::Indexed(colour)))
    }
}
