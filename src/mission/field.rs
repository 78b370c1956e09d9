//! Reads typed values out of a [`Node`], and words the complaint when one is wrong.

use std::fmt;
use std::ops::{Bound, RangeBounds, RangeInclusive};

use nalgebra::Vector3;

use super::node::{Entry, Node, Number, Value};
use super::syntax::{DECIMAL_COMMA, has_decimal_comma};
use super::{Diagnostic, MissionError, units};
use crate::astro::{Epoch, ParseEpochError};
use crate::text::{excerpt, nearest, suggestion};

/// The name of each section of a mission, with the names of its fields.
pub(super) type Sections = &'static [(&'static str, &'static [&'static str])];

/// A value, and the path that leads to it.
#[derive(Clone)]
pub(super) struct Field<'a> {
    path: String,
    node: &'a Node,
    /// Where else to look for a field that was written in the wrong section.
    sections: Sections,
}

impl<'a> Field<'a> {
    pub fn root(node: &'a Node, sections: Sections) -> Self {
        Self { path: String::new(), node, sections }
    }

    /// Says "`path` is VALUE, " and then the complaint.
    pub fn warning(&self, complaint: impl fmt::Display, help: impl fmt::Display) -> Diagnostic {
        let value = match &self.node.value {
            Value::Atom(written) => excerpt(written),
            _ => excerpt(&self.node.to_string()),
        };
        self.node.place.diagnose(format!("`{}` is {value}, {complaint}", self.path), help)
    }

    /// An error in the wording of [`Self::warning`].
    pub fn refuse(&self, complaint: impl fmt::Display, help: impl fmt::Display) -> MissionError {
        self.warning(complaint, help).into()
    }

    /// A warning at this field, in the caller's own words.
    pub fn remark(&self, cause: impl fmt::Display, help: impl fmt::Display) -> Diagnostic {
        self.node.place.diagnose(cause, help)
    }

    /// An error at this field, in the caller's own words.
    pub fn error(&self, cause: impl fmt::Display, help: impl fmt::Display) -> MissionError {
        self.node.place.error(cause, help)
    }

    fn path_to(&self, step: impl fmt::Display) -> String {
        if self.path.is_empty() { step.to_string() } else { format!("{}.{step}", self.path) }
    }

    pub fn get(&self, name: &str) -> Option<Self> {
        Some(Self { path: self.path_to(name), node: self.node.get(name)?, ..*self })
    }

    /// Reads a field that may be left out.
    pub fn optional<T>(
        &self,
        name: &str,
        read: impl FnOnce(&Self) -> Result<T, MissionError>,
    ) -> Result<Option<T>, MissionError> {
        self.get(name).as_ref().map(read).transpose()
    }

    /// A field that must be given. The error for a missing one quotes `example` as its value.
    pub fn require(&self, name: &str, example: &str) -> Result<Self, MissionError> {
        self.get(name).ok_or_else(|| {
            let cause = format!("`{}` is missing", self.path_to(name));
            self.error(cause, format!("add it, as in `{name}: {example}`"))
        })
    }

    /// Checks that this is a record, with no field but these and none twice.
    pub fn expect_fields(&self, names: &[&str]) -> Result<(), MissionError> {
        let Value::Record { entries, .. } = &self.node.value else {
            let help =
                format!("write ({}: ...); its fields are `{}`", names[0], names.join("`, `"));
            return Err(self.refuse("but it should have named fields", help));
        };
        for (at, entry) in entries.iter().enumerate() {
            let path = self.path_to(excerpt(&entry.name));
            if !names.contains(&entry.name.as_str()) {
                let help = right_name(entry, names, self.sections);
                return Err(entry.place.error(format!("there is no field `{path}`"), help));
            }
            if entries[..at].iter().any(|earlier| earlier.name == entry.name) {
                return Err(entry.place.error(format!("`{path}` is given twice"), "keep one"));
            }
        }
        Ok(())
    }

    /// Refuses any of `rivals`, since they say what `name` has already said.
    pub fn exclude(&self, name: &str, rivals: &[&str]) -> Result<(), MissionError> {
        match (self.get(name), rivals.iter().find_map(|rival| self.get(rival))) {
            (Some(given), Some(rival)) => Err(rival.refuse(
                format!(
                    "but `{}` is given too, as {}",
                    given.path,
                    excerpt(&given.node.to_string())
                ),
                "keep only one of the two",
            )),
            _ => Ok(()),
        }
    }

    pub fn number(&self, range: impl RangeBounds<f64>) -> Result<f64, MissionError> {
        let allowed = || {
            let limit = |bound: Bound<&f64>, closed, open| match bound {
                Bound::Included(&limit) => format!("{closed} {}", Number(limit)),
                Bound::Excluded(&limit) => format!("{open} {}", Number(limit)),
                Bound::Unbounded => "finite".to_owned(),
            };
            let low = limit(range.start_bound(), "at least", "above");
            format!("it must be {low} and {}", limit(range.end_bound(), "at most", "below"))
        };
        let number = match &self.node.value {
            Value::Atom(text) | Value::Text(text) if has_decimal_comma(text) => {
                let help = format!("{DECIMAL_COMMA}; {}", allowed());
                return Err(self.refuse("which has a comma in it", help));
            }
            Value::Atom(atom) => ron::from_str::<f64>(atom).or_else(|_| atom.parse()).ok(),
            _ => None,
        };
        match number {
            Some(number) if range.contains(&number) => Ok(number),
            Some(number) if number.is_finite() => {
                Err(self.refuse("which is out of range", allowed()))
            }
            Some(_) => Err(self.refuse("which is not a finite number", allowed())),
            None => {
                let name = self.path.rsplit('.').next().unwrap_or_default();
                let help = units::without_unit(name, self.node.place.text().trim_matches('"'));
                let help = help.unwrap_or_else(|| "write it with no quotes and no unit".into());
                Err(self.refuse("which is not a number", format!("{help}; {}", allowed())))
            }
        }
    }

    pub fn integer<T>(&self, range: RangeInclusive<T>) -> Result<T, MissionError>
    where
        T: std::str::FromStr + PartialOrd + fmt::Display,
    {
        let integer = self.node.to_string().parse().ok();
        integer.filter(|integer| range.contains(integer)).ok_or_else(|| {
            let help =
                format!("it must be a whole number from {} to {}", range.start(), range.end());
            self.refuse("which is out of range", help)
        })
    }

    pub fn boolean(&self) -> Result<bool, MissionError> {
        self.choice(&[("true", true), ("false", false)])
    }

    pub fn text(&self) -> Result<&'a str, MissionError> {
        match &self.node.value {
            Value::Text(text) => Ok(text),
            _ => Err(self.refuse("which is not text", "put it in double quotes")),
        }
    }

    pub fn epoch(&self) -> Result<Epoch, MissionError> {
        let help = "write it as \"2025-05-23 22:35:00 UTC\"";
        self.text()?.parse().map_err(|error: ParseEpochError| self.error(error, help))
    }

    fn word(&self) -> &'a str {
        match &self.node.value {
            Value::Atom(name) | Value::Text(name) => name,
            Value::Record { tag, .. } | Value::Tuple { tag, .. } => tag,
            Value::List(_) => "",
        }
    }

    /// This value's name or tag, safe to print.
    pub fn name(&self) -> String {
        excerpt(self.word())
    }

    /// The option that has this value's name or tag, in any letter case.
    pub fn choice<T: Copy>(&self, options: &[(&str, T)]) -> Result<T, MissionError> {
        let name = self.word();
        let chosen = options.iter().find(|option| option.0.eq_ignore_ascii_case(name));
        chosen.map(|option| option.1).ok_or_else(|| {
            let names: Vec<_> = options.iter().map(|option| option.0).collect();
            self.refuse("which is not one of its choices", suggestion(name, &names))
        })
    }

    /// Whether this is a name or a number with nothing in brackets.
    pub fn is_bare(&self) -> bool {
        matches!(self.node.value, Value::Atom(_) | Value::Text(_))
    }

    /// The parts of a tuple or a list. Anything else is a list of itself alone.
    pub fn items(&self) -> Vec<Self> {
        match &self.node.value {
            Value::Tuple { items, .. } | Value::List(items) => {
                let numbered = items.iter().enumerate();
                numbered.map(|(at, node)| Self { path: self.path_to(at), node, ..*self }).collect()
            }
            _ => vec![self.clone()],
        }
    }

    /// Three numbers, none larger than `max`.
    pub fn vector(&self, example: &str, max: f64) -> Result<Vector3<f64>, MissionError> {
        let [x, y, z] = self.tuple(example)?.map(|part| part.number(-max..=max));
        Ok(Vector3::new(x?, y?, z?))
    }

    /// Exactly `N` parts. `example` shows the form.
    pub fn tuple<const N: usize>(&self, example: &str) -> Result<[Self; N], MissionError> {
        self.items().try_into().map_err(|items: Vec<_>| {
            let comma = items.len() > N && has_decimal_comma(self.node.place.text());
            let help =
                if comma { DECIMAL_COMMA.to_owned() } else { format!("write it as {example}") };
            self.refuse(format!("but its parts should number {N}, not {}", items.len()), help)
        })
    }
}

/// Suggests the field that was meant by an entry whose name is none of `names`.
fn right_name(
    Entry { name: wrong, node, .. }: &Entry,
    names: &[&str],
    sections: Sections,
) -> String {
    let elsewhere = sections.iter().map(|(home, names)| (format!("{home}."), *names));
    let mut homes = std::iter::once((String::new(), names)).chain(elsewhere);
    let found = homes.clone().find_map(|(home, names)| match units::renamed(wrong, node, names) {
        _ if names.contains(&wrong.as_str()) => Some((format!("{home}{wrong}"), None)),
        renamed => renamed.map(|(name, advice)| (format!("{home}{name}"), Some(advice))),
    });
    let misspelt = || {
        homes.find_map(|(home, names)| {
            let name = nearest(wrong, names.iter().copied())?;
            Some((format!("{home}{name}"), units::reminder(wrong, name)))
        })
    };
    match found.or_else(misspelt) {
        Some((name, Some(advice))) => format!("did you mean `{name}`? It {advice}"),
        Some((name, None)) => format!("did you mean `{name}`?"),
        None => suggestion(wrong, names),
    }
}
