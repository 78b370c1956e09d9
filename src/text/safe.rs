//! Keeps users' text from being taken for anything but text.

/// Whether a terminal would act on this character, or reorder the line for it.
fn is_active(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// One line for a terminal: breaks and tabs become spaces, and other controls `?`.
pub(crate) fn safe(text: &str) -> String {
    let shown = |c: char| match c {
        _ if !is_active(c) => c,
        _ if c.is_whitespace() => ' ',
        _ => '?',
    };
    text.chars().map(shown).collect()
}

/// Text made [`safe`] line by line, so that its lines stay apart.
pub(crate) fn safe_lines(text: &str) -> String {
    text.split('\n').map(safe).collect::<Vec<_>>().join("\n")
}

/// Text made [`safe`], and cut short enough to quote in a message.
pub(crate) fn excerpt(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((cut, _)) => safe(&text[..cut]) + "...",
        None => safe(text),
    }
}

/// A CSV cell that no spreadsheet takes for a formula. Numbers pass unchanged.
pub(crate) fn safe_cell(text: &str) -> String {
    let cell = safe(text);
    let formula = cell.trim_start().starts_with(['=', '+', '-', '@']);
    if formula && cell.parse::<f64>().is_err() { format!("'{cell}") } else { cell }
}

/// A word of at most 40 lower-case letters, digits and hyphens, fit for a file's name.
pub(crate) fn safe_word(text: &str) -> String {
    let parts = text.split(|c: char| !c.is_alphanumeric()).filter(|part| !part.is_empty());
    let word: String =
        parts.collect::<Vec<_>>().join("-").to_lowercase().chars().take(40).collect();
    match word.trim_end_matches('-') {
        "" => "unnamed".to_owned(),
        word => word.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_never_reach_the_terminal() {
        assert_eq!(safe("a\x1b[2J\u{9b}b\r\nc\u{202e}é"), "a?[2J?b  c?é");
        assert_eq!(safe_lines("a\x07\nb"), "a?\nb");
        assert_eq!(excerpt(&"é".repeat(99)), "é".repeat(60) + "...");
    }

    #[test]
    fn formulas_are_quoted_and_numbers_are_not() {
        assert_eq!(safe_cell("=1+1"), "'=1+1");
        assert_eq!(safe_cell("\t@SUM(A1)"), "' @SUM(A1)");
        assert_eq!(safe_cell("-1.5e3"), "-1.5e3");
    }

    #[test]
    fn a_word_cannot_leave_its_folder() {
        assert_eq!(safe_word("../../Gateway to $(LLO)"), "gateway-to-llo");
        assert_eq!(safe_word("/.."), "unnamed");
        assert_eq!(safe_word("Départ été"), "départ-été");
    }
}
