//! Measures RON text before ron sees it, since ron's work grows with values times depth.

/// The way in which a text is past its limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Excess {
    Depth,
    Values,
}

/// The byte at which brackets first nest deeper than `max_depth`, or commas pass `max_values`.
pub(crate) fn excess(text: &str, max_depth: usize, max_values: usize) -> Option<(usize, Excess)> {
    let (mut at, mut depth, mut values) = (0, 0_usize, 0);
    while let Some(c) = text[at..].chars().next() {
        match c {
            '(' | '[' | '{' if depth == max_depth => return Some((at, Excess::Depth)),
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth = depth.saturating_sub(1),
            ',' if values == max_values => return Some((at, Excess::Values)),
            ',' => values += 1,
            _ => {}
        }
        // A string or a comment that never ends is left for ron to explain.
        at += match &text.as_bytes()[at..] {
            [b'/', b'/', ..] => text[at..].find('\n')?,
            comment @ [b'/', b'*', ..] => block_comment_length(comment)?,
            string @ [b'"', ..] => string_length(string)?,
            [b'r', b'"' | b'#', ..] => raw_string_length(&text[at..])?,
            [b'\'', b'\\', _, b'\'', ..] => 4,
            [b'\'', _, b'\'', ..] => 3,
            _ => c.len_utf8(),
        };
    }
    None
}

fn block_comment_length(text: &[u8]) -> Option<usize> {
    let (mut at, mut open) = (2, 1);
    while open > 0 {
        (at, open) = match text.get(at..at + 2)? {
            b"/*" => (at + 2, open + 1),
            b"*/" => (at + 2, open - 1),
            _ => (at + 1, open),
        };
    }
    Some(at)
}

fn string_length(text: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        at += match text.get(at)? {
            b'"' => return Some(at + 1),
            b'\\' => 2,
            _ => 1,
        };
    }
}

/// The length of `r#"..."#`, or of the `r#` alone if it starts a raw name.
fn raw_string_length(text: &str) -> Option<usize> {
    let quoted = text[1..].trim_start_matches('#');
    let opening = text.len() - quoted.len();
    let Some(body) = quoted.strip_prefix('"') else { return Some(opening) };
    let closing = format!("\"{}", &text[1..opening]);
    Some(opening + 1 + body.find(&closing)? + closing.len())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn only_brackets_and_commas_outside_comments_and_texts_count() {
        for inert in [
            "// ((,,\n",
            "/* (( /* ,, */ (( */",
            r#""(( \" ,, \\""#,
            r###"r##"(( "# ,, \"##"###,
            r#"'"' '(' '\'' ','"#,
            "r#name é",
        ] {
            assert_eq!(excess(&format!("({inert},)[]"), 1, 1), None, "{inert}");
            let after = |rest| excess(&format!("({inert}{rest}"), 1, 1);
            assert_eq!(after("["), Some((1 + inert.len(), Excess::Depth)), "{inert}");
            assert_eq!(after(",,"), Some((2 + inert.len(), Excess::Values)), "{inert}");
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(1_000))]

        #[test]
        fn any_excess_lies_at_a_bracket_or_a_comma(text in "[(),\"'r#/*\\\\\né]{0,24}") {
            if let Some((at, _)) = excess(&text, 1, 1) {
                prop_assert!(text[at..].starts_with(['(', ',']));
            }
        }
    }
}
