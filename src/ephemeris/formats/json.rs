//! JSON, read one object at a time, so that memory does not grow with their number.

use std::borrow::Cow;
use std::fmt;

use serde::Deserialize;
use serde::de::{self, Deserializer as _, SeqAccess, Visitor};
use serde_json::error::Category;
use serde_json::value::RawValue;

use super::line::Fault;

/// A string with its escapes decoded. It is copied only if it has any.
#[derive(Deserialize, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Text<'a>(#[serde(borrow)] pub Cow<'a, str>);

impl<'a> Text<'a> {
    /// A string's content, or any other value as it was written; `None` for null.
    pub fn of(value: &'a RawValue) -> Option<Self> {
        let written = value.get();
        let decoded = written.starts_with('"').then(|| serde_json::from_str(written).ok());
        (written != "null").then(|| decoded.flatten().unwrap_or(Self(written.into())))
    }
}

/// Calls `visit` on the text of each item of an array, or of the one value that stands for it.
/// `what` is what the file should be, for the error.
pub(super) fn each_item<'a>(
    text: &'a str,
    what: &str,
    mut visit: impl FnMut(&'a str) -> Result<(), Fault>,
) -> Result<(), Fault> {
    if !text.trim_start().starts_with('[') {
        let whole: &RawValue = serde_json::from_str(text).map_err(|error| fault(&error, what))?;
        return visit(whole.get());
    }
    let (mut json, mut refusal) = (serde_json::Deserializer::from_str(text), None);
    let items = Items(|item| visit(item).map_err(|fault| refusal = Some(fault)).is_ok());
    let outcome = json.deserialize_seq(items).and_then(|()| json.end());
    outcome.map_err(|error| refusal.unwrap_or_else(|| fault(&error, what)))
}

/// Hands each item of an array to a function, until that returns false.
struct Items<F>(F);

impl<'a, F: FnMut(&'a str) -> bool> Visitor<'a> for Items<F> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an array")
    }

    fn visit_seq<A: SeqAccess<'a>>(mut self, mut items: A) -> Result<(), A::Error> {
        while let Some(item) = items.next_element::<&RawValue>()? {
            if !self.0(item.get()) {
                return Err(de::Error::custom("refused"));
            }
        }
        Ok(())
    }
}

/// Says why a text is not `what` it should be, at the line where the parser stopped.
pub(super) fn fault(error: &serde_json::Error, what: &str) -> Fault {
    let cause = match error.classify() {
        Category::Eof => "it breaks off".to_owned(),
        Category::Data => "it holds other values".to_owned(),
        Category::Syntax | Category::Io => format!("its syntax fails at column {}", error.column()),
    };
    let problem = format!("this is not {what} in JSON, as {cause}; fetch it again");
    Fault { line: Some(error.line().max(1)), problem }
}
