//! A RON value as a tree that remembers where each part was written.
//!
//! Missions are read from this tree, not straight into structs, so that an override can change any
//! part before it is judged and every complaint can point at its value.

use std::fmt;

use super::diagnostic::Place;

#[derive(Clone)]
pub(super) struct Node {
    pub place: Place,
    pub value: Value,
}

#[derive(Clone)]
pub(super) enum Value {
    /// A number, a boolean or a bare name, as written.
    Atom(String),
    Text(String),
    /// `Tag(name: value)`. The tag may be empty.
    Record {
        tag: String,
        entries: Vec<Entry>,
    },
    /// `Tag(a, b)`. The tag may be empty.
    Tuple {
        tag: String,
        items: Vec<Node>,
    },
    List(Vec<Node>),
}

#[derive(Clone)]
pub(super) struct Entry {
    pub name: String,
    /// Where the name was written.
    pub place: Place,
    pub node: Node,
}

impl Node {
    /// Whether this is `None`, which stands for a field that is left out.
    pub fn is_none(&self) -> bool {
        matches!(&self.value, Value::Atom(atom) if atom == "None")
    }

    pub fn entries(&self) -> &[Entry] {
        match &self.value {
            Value::Record { entries, .. } => entries,
            _ => &[],
        }
    }

    pub fn get(&self, name: &str) -> Option<&Self> {
        let entry = self.entries().iter().find(|entry| entry.name == name);
        entry.map(|entry| &entry.node).filter(|node| !node.is_none())
    }

    pub fn get_mut(&mut self, name: &str) -> Option<&mut Self> {
        let Value::Record { entries, .. } = &mut self.value else { return None };
        entries.iter_mut().find(|entry| entry.name == name).map(|entry| &mut entry.node)
    }

    /// The parts of a list or a tuple. Anything else is a list of itself alone.
    pub fn items(&self) -> &[Self] {
        match &self.value {
            Value::Tuple { items, .. } | Value::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    /// Takes a field out of a record.
    pub fn take(&mut self, name: &str) -> Option<Self> {
        let Value::Record { entries, .. } = &mut self.value else { return None };
        Some(entries.remove(entries.iter().position(|entry| entry.name == name)?).node)
    }

    /// Puts a field in a record, in place of any of its name.
    pub fn set(&mut self, new: Entry) {
        let Value::Record { entries, .. } = &mut self.value else { return };
        match entries.iter_mut().find(|entry| entry.name == new.name) {
            Some(old) => *old = new,
            None => entries.push(new),
        }
    }

    /// Takes out every field of the tree that has this name and this bare value.
    pub fn remove_entries(&mut self, name: &str, value: &str) {
        match &mut self.value {
            Value::Atom(_) | Value::Text(_) => {}
            Value::Record { entries, .. } => {
                entries.retain(|entry| entry.name != name || entry.node.to_string() != value);
                entries.iter_mut().for_each(|entry| entry.node.remove_entries(name, value));
            }
            Value::Tuple { items, .. } | Value::List(items) => {
                items.iter_mut().for_each(|item| item.remove_entries(name, value));
            }
        }
    }

    /// Calls `change` on every text in the tree, with the name of the field that holds it.
    pub fn change_texts(&mut self, name: &str, change: &mut impl FnMut(&str, &mut String)) {
        match &mut self.value {
            Value::Atom(_) => {}
            Value::Text(text) => change(name, text),
            Value::Record { entries, .. } => {
                entries.iter_mut().for_each(|entry| entry.node.change_texts(&entry.name, change));
            }
            Value::Tuple { items, .. } | Value::List(items) => {
                items.iter_mut().for_each(|item| item.change_texts(name, change));
            }
        }
    }
}

/// One line of RON, in which equal numbers are spelt alike.
impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fn joined<T: ToString>(items: &[T]) -> String {
            items.iter().map(T::to_string).collect::<Vec<_>>().join(", ")
        }
        match &self.value {
            Value::Atom(atom) => match (ron::from_str::<u64>(atom), ron::from_str::<f64>(atom)) {
                (Ok(integer), _) => write!(f, "{integer}"),
                (_, Ok(number)) => Number(number).fmt(f),
                _ => f.write_str(atom),
            },
            Value::Text(text) => Quoted(text).fmt(f),
            Value::Record { tag, entries } => write!(f, "{tag}({})", joined(entries)),
            Value::Tuple { tag, items } => write!(f, "{tag}({})", joined(items)),
            Value::List(items) => write!(f, "[{}]", joined(items)),
        }
    }
}

/// Leaves out the places, each of which holds the whole source.
impl fmt::Debug for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.name, self.node)
    }
}

/// Shows text as a RON string.
pub(super) struct Quoted<'a>(pub &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // RON has Rust's escapes, and these leave no control character bare.
        write!(f, "{:?}", self.0)
    }
}

/// Shows a number with every digit, and with an exponent where that is easier to read.
pub(super) struct Number(pub f64);

impl Number {
    /// A value rounded to `digits` significant digits.
    pub fn rounded(value: f64, digits: usize) -> Self {
        Self(format!("{value:.*e}", digits - 1).parse().unwrap_or(value))
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.abs() {
            // Adding zero takes the sign off -0.
            0.0 | 1e-3..1e9 => write!(f, "{}", self.0 + 0.0),
            _ => write!(f, "{:e}", self.0),
        }
    }
}
