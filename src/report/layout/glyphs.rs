//! The two character sets. Everything is written once, in Unicode, and folded to 7 bits last.

use unicode_width::UnicodeWidthChar;

/// The characters that a terminal can be trusted to draw.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Glyphs {
    /// Box drawing, and braille for plots.
    Unicode,
    Ascii,
}

impl Glyphs {
    /// Unicode if the locale is UTF-8 and the terminal is not one known to lack braille.
    pub fn detect() -> Self {
        Self::from_variables(|name| std::env::var(name).ok())
    }

    fn from_variables(variable: impl Fn(&str) -> Option<String>) -> Self {
        let locale = ["LC_ALL", "LC_CTYPE", "LANG"]
            .into_iter()
            .filter_map(&variable)
            .find(|value| !value.is_empty())
            .unwrap_or_default();
        let utf8 = locale.to_ascii_lowercase().replace('-', "").contains("utf8");
        let bare = variable("TERM")
            .is_some_and(|term| term == "linux" || term == "dumb" || term.starts_with("vt"));
        if utf8 && !bare { Self::Unicode } else { Self::Ascii }
    }

    /// Rewrites a text in this character set, keeping its width.
    pub fn fold(self, text: &str) -> String {
        match self {
            Self::Unicode => text.to_owned(),
            Self::Ascii => text
                .chars()
                .flat_map(|c| std::iter::repeat_n(seven_bit(c), c.width().unwrap_or(1)))
                .collect(),
        }
    }
}

fn seven_bit(c: char) -> char {
    const LIKENESSES: [(&str, char); 20] = [
        ("─–—", '-'),
        ("│", '|'),
        ("└┤┬", '+'),
        ("…", '~'),
        ("·", '.'),
        ("░┊", ':'),
        ("▒", '+'),
        ("▓", '%'),
        ("█", '#'),
        ("●", '*'),
        ("▸→", '>'),
        ("←", '<'),
        ("↑", '^'),
        ("↓", 'v'),
        ("àáâãäå", 'a'),
        ("èéêë", 'e'),
        ("ìíîï", 'i'),
        ("òóôõöø", 'o'),
        ("ùúûü", 'u'),
        ("ç", 'c'),
    ];
    if c.is_ascii() {
        return c;
    }
    LIKENESSES.iter().find(|(like, _)| like.contains(c)).map_or('?', |&(_, plain)| plain)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_locale_variable_that_is_set_decides() {
        let detect = |set: &[(&str, &str)]| {
            Glyphs::from_variables(|name| {
                set.iter().find(|(key, _)| *key == name).map(|(_, value)| (*value).to_owned())
            })
        };
        assert_eq!(detect(&[]), Glyphs::Ascii);
        assert_eq!(detect(&[("LC_ALL", ""), ("LANG", "de_DE.utf8")]), Glyphs::Unicode);
        assert_eq!(detect(&[("LC_ALL", "C"), ("LANG", "en_GB.UTF-8")]), Glyphs::Ascii);
        assert_eq!(detect(&[("LANG", "C.UTF-8"), ("TERM", "linux")]), Glyphs::Ascii);
    }

    #[test]
    fn folding_keeps_columns_in_line() {
        assert_eq!(Glyphs::Ascii.fold("│ café 月 e\u{301}…"), "| cafe ?? e~");
    }
}
