//! XML, read as a stream. A value is the text between its tags as it stands. Only the escapes that XML
//! itself defines are decoded, so no declared entity is ever expanded or fetched.

use std::borrow::Cow;

use quick_xml::Reader;
use quick_xml::errors::{Error, IllFormedError};
use quick_xml::events::{BytesStart, Event};

use super::{Block, Field, Item};
use crate::ephemeris::formats::line::{self, Fault, Line, LineCounter};
use crate::text::excerpt;

/// The limit on nesting. A message nests seven deep.
const MAX_DEPTH: usize = 32;

pub(super) fn scan<'a>(
    text: &'a str,
    mut visit: impl FnMut(Item<'a>) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let (mut reader, mut lines) = (Reader::from_str(text), LineCounter::new(text));
    // The last element that was opened, unless one has closed since, and where its content starts.
    let (mut leaf, mut depth) = (None, 0);
    loop {
        let before = reader.buffer_position() as usize;
        match reader.read_event() {
            Ok(Event::Start(tag)) => {
                let name = lines.locate(tag.local_name().into_inner());
                if depth == MAX_DEPTH {
                    return Err(name.fault(format!("elements nest deeper than {MAX_DEPTH} here")));
                } else if let Some(block) = block(name.text) {
                    visit(Item::Open(block, name))?;
                } else if ["oem", "opm", "omm", "ocm"].into_iter().any(|message| name.is(message)) {
                    let version = attribute(&tag, "version", &mut lines);
                    visit(Item::Version(version.unwrap_or(name.part("2.0"))))?;
                }
                let unit = attribute(&tag, "units", &mut lines).map(|unit| unit.text);
                (leaf, depth) = (Some((name, unit, reader.buffer_position() as usize)), depth + 1);
            }
            Ok(Event::End(tag)) => {
                if let Some(block) = block(tag.local_name().into_inner()) {
                    visit(Item::Close(block))?;
                } else if let Some((name, unit, start)) = leaf.filter(|it| !it.0.is("COMMENT")) {
                    let content = lines.between(start, before);
                    let (value, is_escaped) =
                        cdata(content).map_or((content, true), |it| (it, false));
                    visit(if name.is("trajLine") {
                        Item::Row(value)
                    } else {
                        Item::Field(Field { key: name.text, value, unit, is_escaped })
                    })?;
                }
                (leaf, depth) = (None, depth.saturating_sub(1));
            }
            Ok(Event::DocType(definition)) if definition.contains("ENTITY") => {
                let problem = "this DOCTYPE declares entities, which are never expanded; take it \
                               out, and write their values in place";
                return Err(lines.between(before, before).fault(problem));
            }
            Ok(Event::Eof) if depth == 0 => return Ok(()),
            Ok(Event::Eof) => {
                return Err(line::last(text).fault("the file breaks off in an element"));
            }
            Ok(_) => {}
            Err(error) => {
                let at = reader.error_position() as usize;
                let problem = format!("this is not valid XML: {}", explain(&error));
                return Err(lines.between(at, at).fault(problem));
            }
        }
    }
}

fn block(name: &str) -> Option<Block> {
    let blocks = [
        ("metadata", Block::Metadata),
        ("covarianceMatrix", Block::Covariance),
        ("stateVector", Block::State),
        ("traj", Block::Trajectory),
    ];
    blocks.into_iter().find(|(tag, _)| tag.eq_ignore_ascii_case(name)).map(|it| it.1)
}

fn attribute<'a>(tag: &BytesStart, name: &str, lines: &mut LineCounter<'a>) -> Option<Line<'a>> {
    Some(lines.locate(&tag.try_get_attribute(name).ok()??.value))
}

/// The content of a value that is one CDATA section.
fn cdata(value: Line<'_>) -> Option<Line<'_>> {
    Some(value.part(value.text.strip_prefix("<![CDATA[")?.strip_suffix("]]>")?))
}

/// A value with `&amp;`, `&#220;` and their like decoded. One with any other `&` stays as it is.
pub(super) fn unescaped(value: &str) -> Cow<'_, str> {
    quick_xml::escape::unescape(value).unwrap_or(value.into())
}

fn explain(error: &Error) -> String {
    match error {
        Error::IllFormed(IllFormedError::MismatchedEndTag { expected, found }) => {
            format!("<{}> is closed by </{}>", excerpt(expected), excerpt(found))
        }
        Error::IllFormed(IllFormedError::UnmatchedEndTag(name)) => {
            format!("</{}> closes nothing", excerpt(name))
        }
        Error::IllFormed(IllFormedError::UnclosedReference) => {
            "an & starts no escape; write it as &amp;".to_owned()
        }
        _ => "a tag, a comment or a declaration is broken here".to_owned(),
    }
}
