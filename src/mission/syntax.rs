//! Turns RON text into a [`Node`].
//!
//! ron does the parsing, one level at a time. It hands back each child as a slice of the source,
//! and the slice's address gives the child's place.

use std::fmt;
use std::ops::Range;

use ron::error::SpannedError;
use ron::value::RawValue;
use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};

use super::MissionError;
use super::diagnostic::Place;
use super::node::{Entry, Node, Value};
use crate::text::{Excess, excess};

/// The limit on brackets. A real mission nests three deep, and each level costs another pass over
/// the text.
pub(super) const MAX_NESTING: usize = 8;
/// The limit on numbers with a comma in them, each of which costs another pass over the text.
const MAX_PATCHES: usize = 6;
/// The limit on values. A mission with every field and every kernel has about 100.
const MAX_VALUES: usize = 1_000;
pub(super) const DECIMAL_COMMA: &str = "write a decimal point, and no thousands separator";

/// Parses a source. A number with a comma in it is read as an atom, for its field to refuse by name
/// and range.
pub(super) fn parse(whole: &Place) -> Result<Node, MissionError> {
    check_extent(whole)?;
    // Text pasted from a web page has no-break spaces, of two bytes each.
    let mut text = whole.text().replace('\u{a0}', "  ");
    let mut patches = 0;
    loop {
        let error = match ron::from_str(&text) {
            Ok(raw) => return Patched { of: whole, text: &text }.node(raw),
            Err(error) => error,
        };
        let at = whole.text().floor_char_boundary(offset(&text, &error));
        let number = comma_number(&text, at).ok_or_else(|| explain(whole, at, &error.code))?;
        if patches == MAX_PATCHES {
            return Err(whole.at(number).error("this number has a comma in it", DECIMAL_COMMA));
        }
        text.replace_range(number.clone(), &"0".repeat(number.len()));
        patches += 1;
    }
}

fn check_extent(whole: &Place) -> Result<(), MissionError> {
    let Some((at, excess)) = excess(whole.text(), MAX_NESTING, MAX_VALUES) else { return Ok(()) };
    let here = whole.at(at..at + 1);
    Err(match excess {
        Excess::Depth => here.error(
            format!("brackets nest deeper than the limit of {MAX_NESTING}"),
            "a mission needs three levels at most",
        ),
        Excess::Values => here.error(
            format!("the values pass the limit of {MAX_VALUES} here"),
            "a mission needs a few dozen; a table of states belongs in an OEM file",
        ),
    })
}

/// The text that ron reads: a source, with its slips patched so that no byte moves.
struct Patched<'a> {
    of: &'a Place,
    text: &'a str,
}

impl Patched<'_> {
    /// The place of `part`, which must be a slice of this text.
    fn locate(&self, part: &str) -> Place {
        let start = part.as_ptr().addr() - self.text.as_ptr().addr();
        self.of.at(start..start + part.len())
    }

    fn node(&self, raw: &RawValue) -> Result<Node, MissionError> {
        let text = raw.trim().get_ron();
        let place = self.locate(text);
        let value = if let Ok(string) = ron::from_str(place.text()) {
            Value::Text(string)
        } else if text.starts_with('{') {
            return Err(place.error("a mission has no braces", "write (name: value, name: value)"));
        } else if text.ends_with([')', ']']) {
            self.group(text)?
        } else {
            Value::Atom(place.text().to_owned())
        };
        Ok(Node { place, value })
    }

    fn group(&self, text: &str) -> Result<Value, MissionError> {
        let body = text.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
        let tag = text[..text.len() - body.len()].to_owned();
        let children = ron::Options::default().from_str_seed(body, ChildrenVisitor);
        match children.map_err(|error| self.locate(text).error(error.code, ""))? {
            Children::Unnamed(items) => {
                let items = items.into_iter().map(|raw| self.node(raw));
                let mut items = items.collect::<Result<Vec<_>, _>>()?;
                Ok(if text.starts_with('[') {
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
                    Ok(Entry {
                        name: name.to_owned(),
                        place: self.locate(name),
                        node: self.node(raw)?,
                    })
                });
                Ok(Value::Record { tag, entries: entries.collect::<Result<_, MissionError>>()? })
            }
        }
    }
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

/// The byte at which ron gave up.
fn offset(text: &str, error: &SpannedError) -> usize {
    let end = error.span.end;
    let line_start: usize = text.split_inclusive('\n').take(end.line - 1).map(str::len).sum();
    let column = text[line_start..].char_indices().nth(end.col - 1);
    column.map_or(text.len(), |(offset, _)| line_start + offset)
}

/// The number around this byte, if it has a comma between two digits.
fn comma_number(text: &str, at: usize) -> Option<Range<usize>> {
    let in_number = |c: char| c.is_ascii_digit() || matches!(c, '.' | ',' | 'e' | 'E' | '-');
    let start = text[..at].trim_end_matches(in_number).len();
    let end = text.len() - text[at..].trim_start_matches(in_number).len();
    let number = text[start..end].trim_end_matches(|c: char| !c.is_ascii_digit());
    has_decimal_comma(number).then(|| start..start + number.len())
}

/// Puts a syntax error in the terms of the slip that most often causes it.
fn explain(whole: &Place, at: usize, error: &ron::Error) -> MissionError {
    use ron::Error as Ron;

    let text = whole.text();
    let (after, end) = (&text[at..], text.trim_end().len());
    let (here, last) = (whole.at(at..at), whole.at(end..end));
    match error {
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
        _ if after.starts_with(char::is_control) => {
            here.error("there is a control character here", "take it out")
        }
        _ if after.starts_with('#') => here.error("unexpected `#`", "comments start with //"),
        _ if after.starts_with(['\u{201c}', '\u{201d}', '\u{2018}', '\u{2212}', '\u{2013}']) => {
            here.error("this is a typographic quote or dash", "type a plain \" or -")
        }
        Ron::ExpectedComma | Ron::ExpectedStructLikeEnd | Ron::ExpectedArrayEnd => here.error(
            "expected a comma or a closing bracket",
            value_with_unit(text, at).as_deref().unwrap_or(
                "look just before this for a missing comma, colon or quote, or a unit after a number",
            ),
        ),
        Ron::ExpectedChar => here.error("text is in single quotes", "use double quotes"),
        other => here.error(
            format!("this is not valid RON: {}", other.to_string().to_lowercase()),
            "write `name: value,` for each field, with text and dates in double quotes",
        ),
    }
}

/// Advice on the unit, if this byte is in a field such as `thrust_n: 18 mN`.
fn value_with_unit(text: &str, at: usize) -> Option<String> {
    let (before, after) = text.split_at(text[..at].rfind(':')?);
    let field = before.trim_end().rsplit(|c: char| !c.is_alphanumeric() && c != '_').next()?;
    super::units::without_unit(field, after[1..].split([',', ')', '\n']).next()?)
}

pub(super) fn has_decimal_comma(text: &str) -> bool {
    text.as_bytes().windows(3).any(|three| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9']))
}
