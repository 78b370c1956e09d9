//! Turns RON text into a [`Node`].
//!
//! ron does the parsing, one level at a time. It hands back each child as a slice of the source,
//! and the slice's address gives the child's place.

use std::fmt;

use ron::error::SpannedError;
use ron::value::RawValue;
use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};

use super::MissionError;
use super::diagnostic::Place;
use super::node::{Entry, Node, Value};
use crate::text::excerpt;

/// A real mission nests three deep.
pub(super) const MAX_NESTING: usize = 16;
pub(super) const DECIMAL_COMMA: &str =
    "write a decimal point, not a comma, and no thousands separator: 7.35 or 15000";

pub(super) fn parse(whole: &Place) -> Result<Node, MissionError> {
    // ron spends two steps of its budget on each level.
    let options = ron::Options::default().with_recursion_limit(2 * MAX_NESTING);
    let raw: &RawValue = options.from_str(whole.text()).map_err(|error| explain(whole, &error))?;
    build(whole, raw)
}

fn build(parent: &Place, raw: &RawValue) -> Result<Node, MissionError> {
    let place = locate(parent, raw.trim().get_ron());
    let text = place.text();
    let tag_end = text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len());
    let (tag, body) = text.split_at(tag_end);
    let value = if let Ok(string) = ron::from_str(text) {
        Value::Text(string)
    } else if text.starts_with('{') {
        return Err(place.error("a mission has no braces", "write (name: value, name: value)"));
    } else if !text.ends_with([')', ']']) {
        Value::Atom(text.to_owned())
    } else {
        let children = ron::Options::default().from_str_seed(body, ChildrenVisitor);
        let children = children.map_err(|error| explain(&locate(parent, body), &error))?;
        group(&place, tag, children)?
    };
    Ok(Node { place, value })
}

fn group(place: &Place, tag: &str, children: Children<'_>) -> Result<Value, MissionError> {
    let tag = tag.to_owned();
    match children {
        Children::Unnamed(items) => {
            let items = items.into_iter().map(|raw| build(place, raw));
            let mut items = items.collect::<Result<Vec<_>, _>>()?;
            Ok(if place.text().starts_with('[') {
                Value::List(items)
            } else if items.is_empty() {
                Value::Record { tag, entries: Vec::new() }
            } else if tag == "Some" {
                items.swap_remove(0).value
            } else {
                Value::Tuple { tag, items }
            })
        }
        Children::Named(fields) => {
            let entries = fields.into_iter().map(|(name, raw)| {
                let node = build(place, raw)?;
                Ok(Entry { name: name.to_owned(), place: locate(place, name), node })
            });
            Ok(Value::Record { tag, entries: entries.collect::<Result<_, MissionError>>()? })
        }
    }
}

/// The place of `part`, which must be a slice of the same source as `beside`.
fn locate(beside: &Place, part: &str) -> Place {
    let start = part.as_ptr().addr() - beside.source.text.as_ptr().addr();
    beside.at(start..start + part.len())
}

enum Children<'a> {
    Named(Vec<(&'a str, &'a RawValue)>),
    Unnamed(Vec<&'a RawValue>),
}

struct ChildrenVisitor;

impl<'a> DeserializeSeed<'a> for ChildrenVisitor {
    type Value = Children<'a>;

    fn deserialize<D: de::Deserializer<'a>>(self, ron: D) -> Result<Self::Value, D::Error> {
        ron.deserialize_any(self)
    }
}

impl<'a> Visitor<'a> for ChildrenVisitor {
    type Value = Children<'a>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("values in brackets")
    }

    fn visit_unit<E: de::Error>(self) -> Result<Self::Value, E> {
        Ok(Children::Unnamed(Vec::new()))
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut items: A) -> Result<Self::Value, A::Error> {
        let items = std::iter::from_fn(|| items.next_element().transpose());
        items.collect::<Result<_, _>>().map(Children::Unnamed)
    }

    fn visit_map<A: MapAccess<'a>>(self, mut fields: A) -> Result<Self::Value, A::Error> {
        let fields = std::iter::from_fn(|| fields.next_entry().transpose());
        fields.collect::<Result<_, _>>().map(Children::Named)
    }
}

/// Puts a syntax error in the terms of the slip that most often causes it.
fn explain(parsed: &Place, error: &SpannedError) -> MissionError {
    use ron::Error as Ron;

    let text = parsed.text();
    let end = error.span.end;
    let line_start: usize = text.split_inclusive('\n').take(end.line - 1).map(str::len).sum();
    let column = text[line_start..].char_indices().nth(end.col - 1);
    let at = column.map_or(text.len(), |(offset, _)| line_start + offset);
    let (before, after) = text.split_at(at);
    let here = locate(parsed, &after[..0]);

    let in_number = |c: char| c.is_ascii_digit() || matches!(c, '.' | ',' | 'e' | '-');
    let start = before.trim_end_matches(in_number).len();
    let end = text.len() - after.trim_start_matches(in_number).len();
    let number = text[start..end].trim_end_matches(',');
    if has_decimal_comma(number) {
        let cause = format!("`{}` is not a number: it has a comma in it", excerpt(number));
        return locate(parsed, number).error(cause, DECIMAL_COMMA);
    }
    let last = locate(parsed, &text[text.trim_end().len()..][..0]);
    match &error.code {
        Ron::ExceededRecursionLimit => here.error(
            format!("brackets nest deeper than the limit of {MAX_NESTING}"),
            "a mission needs three levels at most",
        ),
        Ron::ExpectedStringEnd => here.error("this text never ends", "close it with \""),
        Ron::InvalidEscape(_) => here.error(
            "a backslash starts an escape here",
            "write paths with /, or double each backslash",
        ),
        Ron::UnclosedBlockComment => here.error("this comment never ends", "close it with */"),
        Ron::TrailingCharacters => here.error(
            "there is more after the end",
            "put every field inside Mission(...), and look for a stray `)` before this",
        ),
        _ if after.trim().is_empty() && !text.contains('(') => last.error(
            "there is no mission here",
            "start from a bundled one: `apolune missions` lists them",
        ),
        _ if after.trim().is_empty() => last.error("the text ends too soon", "close every bracket"),
        _ if after.starts_with('#') => here.error("unexpected `#`", "comments start with //"),
        _ if after.starts_with(['\u{201c}', '\u{201d}', '\u{2018}', '\u{2212}', '\u{2013}']) => {
            here.error("this is a typographic quote or dash", "type a plain \" or -")
        }
        Ron::ExpectedComma | Ron::ExpectedStructLikeEnd | Ron::ExpectedArrayEnd => here.error(
            "expected a comma or a closing bracket",
            "look just before this for a missing comma, colon or quote, or a unit after a number",
        ),
        Ron::ExpectedChar => here.error("text is in single quotes", "use double quotes"),
        other => here.error(
            format!("this is not valid RON: {}", other.to_string().to_lowercase()),
            "write `name: value,` for each field, with text and dates in double quotes",
        ),
    }
}

pub(super) fn has_decimal_comma(text: &str) -> bool {
    text.as_bytes().windows(3).any(|three| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9']))
}
