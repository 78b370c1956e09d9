//! The CCSDS orbit data messages, versions 1.0 to 3.0, in key-value notation or XML.
//!
//! anise's reader is not used: it reads only the OEM, opens the file itself, and only as UTF-8.

mod kvn;
mod metadata;
mod ocm;
mod oem;
mod omm;
mod opm;
mod xml;

pub(super) use ocm::parse as ocm;
pub(super) use oem::parse as oem;
pub(super) use omm::parse as omm;
pub(super) use opm::parse as opm;

use std::borrow::Cow;

use super::line::{Fault, Line};
use crate::astro::State;

/// The limit on a block's keywords. A message has a few dozen, and some hundreds with manoeuvres
/// and a covariance.
const MAX_FIELDS: usize = 1_000;

#[derive(Clone, Copy, Debug)]
struct Field<'a> {
    key: &'a str,
    value: Line<'a>,
    unit: Option<&'a str>,
    /// Whether the value still has XML's escapes in it, such as `&amp;`.
    is_escaped: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Block {
    Metadata,
    Covariance,
    /// One state of an OEM in XML.
    State,
    /// A history of states in an OCM.
    Trajectory,
}

/// What both notations come down to.
#[derive(Clone, Copy, Debug)]
enum Item<'a> {
    /// The start of a message.
    Version(Line<'a>),
    Open(Block, Line<'a>),
    Close(Block),
    Field(Field<'a>),
    /// A line with no keyword.
    Row(Line<'a>),
}

/// Calls `visit` on every item but the comments.
fn scan<'a>(
    text: &'a str,
    mut visit: impl FnMut(Item<'a>) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let visit = |item| match item {
        Item::Version(version)
            if !version.text.parse().is_ok_and(|v: f64| (1.0..4.0).contains(&v)) =>
        {
            Err(version.unsupported("version", "1.0, 2.0 or 3.0"))
        }
        item => visit(item),
    };
    if text.trim_start().starts_with('<') { xml::scan(text, visit) } else { kvn::scan(text, visit) }
}

/// Calls `read` on the fields of each message, for those that are nothing but fields.
fn each_message<'a>(
    text: &'a str,
    mut read: impl FnMut(&Fields<'a>) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let mut message = None;
    scan(text, |item| match item {
        Item::Version(line) => {
            message.replace(Fields::new(line)).as_ref().map_or(Ok(()), &mut read)
        }
        Item::Field(field) => message.get_or_insert_with(|| Fields::new(field.value)).push(field),
        Item::Row(row) => Err(row.fault("expected KEYWORD = value here")),
        Item::Open(..) | Item::Close(_) => Ok(()),
    })?;
    message.as_ref().map_or(Ok(()), read)
}

/// The fields of one block or message.
struct Fields<'a> {
    start: Line<'a>,
    list: Vec<Field<'a>>,
}

impl<'a> Fields<'a> {
    fn new(start: Line<'a>) -> Self {
        Self { start, list: Vec::with_capacity(8) }
    }

    fn push(&mut self, field: Field<'a>) -> Result<(), Fault> {
        self.list.push(field);
        if self.list.len() > MAX_FIELDS {
            return Err(field
                .value
                .fault(format!("the keywords pass the limit of {MAX_FIELDS} here")));
        }
        Ok(())
    }

    fn field(&self, key: &str) -> Result<Field<'a>, Fault> {
        let mut found = self.list.iter().filter(|field| field.key.eq_ignore_ascii_case(key));
        match (found.next(), found.next()) {
            (Some(first), Some(again)) if first.value.text != again.value.text => {
                Err(again.value.fault(format!("{key} is given twice; keep one")))
            }
            (Some(&field), _) => Ok(field),
            (None, _) => Err(self.start.fault(format!("this block has no {key}"))),
        }
    }

    fn need(&self, key: &str) -> Result<Line<'a>, Fault> {
        self.field(key).map(|field| field.value)
    }

    /// The value of a keyword that may be left out. An empty value counts as left out.
    fn find(&self, key: &str) -> Option<Line<'a>> {
        let field = self.list.iter().find(|field| field.key.eq_ignore_ascii_case(key));
        field.map(|field| field.value).filter(|value| !value.text.is_empty())
    }

    /// The text of a keyword with its escapes decoded, or nothing if it is left out.
    fn name(&self, key: &str) -> Cow<'a, str> {
        match self.list.iter().find(|field| field.key.eq_ignore_ascii_case(key)) {
            Some(&Field { value, is_escaped: true, .. }) => xml::unescaped(value.text),
            field => field.map_or("", |field| field.value.text).into(),
        }
    }

    fn state(&self) -> Result<State, Fault> {
        let [x, y, z, vx, vy, vz] = ["X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"].map(|key| {
            let Field { value, unit, .. } = self.field(key)?;
            let unit = value.part(unit.unwrap_or("km"));
            let per_km = [("km", 1.0), ("km/s", 1.0), ("m", 1e3), ("m/s", 1e3)];
            let per_km = per_km.into_iter().find(|(name, _)| unit.is(name));
            Ok(value.number()? / per_km.ok_or_else(|| unit.unsupported("unit", "km and km/s"))?.1)
        });
        Ok(State { position_km: [x?, y?, z?].into(), velocity_km_s: [vx?, vy?, vz?].into() })
    }
}
