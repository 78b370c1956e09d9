//! Filters and orders, in one language for every list: missions, runs, studies and points.

mod error;
mod field;
mod figures;
mod filter;
mod limit;

use std::fmt;
use std::str::FromStr;

pub(crate) use error::QueryError;
pub(crate) use field::{Field, Searchable, Value};
pub(crate) use figures::Totals;
pub(crate) use filter::Filter;
pub(super) use limit::Limit;

use crate::mission;
use crate::text::{excerpt, suggestion};

/// Least first, but newest first for `started`. It is written `days`, or `-days` for the reverse.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Order {
    pub field: Field,
    pub reversed: bool,
}

impl FromStr for Order {
    type Err = QueryError;

    fn from_str(text: &str) -> Result<Self, QueryError> {
        let name = text.strip_prefix('-');
        Ok(Self { field: name.unwrap_or(text).parse()?, reversed: name.is_some() })
    }
}

impl fmt::Display for Order {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.field, self.reversed) {
            (Field::Started, false) => f.write_str("newest first"),
            (Field::Started, true) => f.write_str("oldest first"),
            (field, false) => write!(f, "by {}", field.name()),
            (field, true) => write!(f, "by {}, reversed", field.name()),
        }
    }
}

impl Order {
    /// Rows that lack the field come last, whichever way the others run.
    fn sort<T: Searchable>(&self, places: &mut Vec<usize>, rows: &[T]) {
        let key = |place: usize| {
            let (row, value) = (&rows[place], rows[place].value(&self.field));
            ((value.is_none(), self.field.is_result() && !row.is_solved()), value, place)
        };
        let mut keyed: Vec<_> = places.drain(..).map(key).collect();
        let falling = self.reversed != (self.field == Field::Started);
        keyed.sort_by(|(a_rank, a, _), (b_rank, b, _)| {
            a_rank.cmp(b_rank).then_with(|| if falling { b.cmp(a) } else { a.cmp(b) })
        });
        places.extend(keyed.into_iter().map(|(.., place)| place));
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Query {
    pub filter: Filter,
    /// `None` keeps the rows in the order that they come in.
    pub order: Option<Order>,
}

impl Query {
    /// The places of the rows that pass the filter, in order.
    pub fn select<T: Searchable>(&self, rows: &[T]) -> Vec<usize> {
        let mut places = (0..rows.len()).filter(|&at| self.filter.passes(&rows[at])).collect();
        if let Some(order) = &self.order {
            order.sort(&mut places, rows);
        }
        places
    }

    fn fields(&self) -> impl Iterator<Item = &Field> {
        self.filter.fields().chain(self.order.iter().map(|order| &order.field))
    }

    /// Has the rows work out the slow fields that it needs. A command can wait for that, and a screen cannot.
    pub fn work_out<T: Searchable>(&self, rows: &[T]) {
        self.fields().for_each(|field| rows.iter().for_each(|row| row.work_out(field)));
    }

    /// Whether it looks into each row's mission.
    pub fn needs_settings(&self) -> bool {
        self.fields().any(|field| matches!(field, Field::Setting(_)))
    }

    /// Refuses a field that neither a mission nor any of these rows has, as a likely slip.
    pub fn check<T: Searchable>(&self, rows: &[T]) -> Result<(), QueryError> {
        let known = mission::field_names();
        let is_strange = |field: &&Field| {
            matches!(field, Field::Setting(path) if !known.contains(&mission::short_path(path)))
                && rows.iter().all(|row| row.value(field).is_none())
        };
        let Some(name) = self.fields().find(is_strange).map(Field::name) else { return Ok(()) };
        let own: Vec<_> = Field::NAMED.iter().map(|(_, name, _)| *name).collect();
        let nearest = crate::text::nearest(name, own.iter().chain(&known).copied());
        let advice = suggestion(name, &nearest.map_or(own, |nearest| vec![nearest]));
        Err(QueryError(format!("there is no field `{}`; {advice}", excerpt(name))))
    }
}

#[cfg(test)]
mod tests;
