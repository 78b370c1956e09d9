//! Terms that a row must all meet: `word`, `!word`, `days<40`, `label="6 N"`, `departure=2025-06`.

use std::cell::LazyCell;
use std::cmp::Ordering::{self, Equal, Greater, Less};
use std::ops::Range;
use std::str::FromStr;

use super::error::QueryError;
use super::field::{Field, Kind, Searchable, Value};
use crate::astro::Epoch;
use crate::text::excerpt;

/// Each with the places, beside the operand, at which a value passes. The longer come first.
const OPERATORS: [(&str, &[Ordering]); 6] = [
    ("!=", &[Less, Greater]),
    ("<=", &[Less, Equal]),
    (">=", &[Greater, Equal]),
    ("=", &[Equal]),
    ("<", &[Less]),
    (">", &[Greater]),
];

#[derive(Clone, Debug, Default)]
pub(crate) struct Filter {
    pub(super) terms: Vec<Term>,
}

#[derive(Clone, Debug)]
pub(super) struct Term {
    pub negated: bool,
    pub test: Test,
}

#[derive(Clone, Debug)]
pub(super) enum Test {
    /// In lower case.
    Word(String),
    Comparison(Field, &'static [Ordering], Operand),
}

/// What follows an operator, read in each way that it can be.
#[derive(Clone, Debug)]
pub(super) struct Operand {
    text: String,
    pub number: Option<f64>,
    /// The year, month, day or minute that it names.
    pub span_et_s: Option<Range<f64>>,
}

impl Filter {
    pub fn passes(&self, row: &impl Searchable) -> bool {
        let words = LazyCell::new(|| row.words().to_lowercase());
        let holds = |test: &Test| match test {
            Test::Word(word) => starts_a_word(word, &words),
            Test::Comparison(field, passing, operand) => row
                .value(field)
                .and_then(|value| operand.place_of(value))
                .is_some_and(|place| passing.contains(&place)),
        };
        self.terms.iter().all(|term| holds(&term.test) != term.negated)
    }

    pub(super) fn fields(&self) -> impl Iterator<Item = &Field> {
        self.terms.iter().filter_map(|term| match &term.test {
            Test::Comparison(field, ..) => Some(field),
            Test::Word(_) => None,
        })
    }
}

/// `conv` is in `converged` but not in `unconverged`, and `6` is in `6 N` but not in `60` or `6.5`.
fn starts_a_word(word: &str, text: &str) -> bool {
    let is_number = word.parse::<f64>().is_ok();
    let in_number = |c: char| is_number && (c.is_ascii_digit() || c == '.');
    text.match_indices(word).any(|(at, _)| {
        !text[..at].ends_with(|c: char| c.is_alphanumeric() || in_number(c))
            && !text[at + word.len()..].starts_with(in_number)
    })
}

impl FromStr for Filter {
    type Err = QueryError;

    fn from_str(text: &str) -> Result<Self, QueryError> {
        let terms = split(text).into_iter().filter(|term| term != "!").map(|term| term.parse());
        Ok(Self { terms: terms.collect::<Result<_, _>>()? })
    }
}

/// At spaces, but for those within quotes or beside an operator.
fn split(text: &str) -> Vec<String> {
    let mut quoted = false;
    let parts = text.split(|c: char| {
        quoted ^= c == '"';
        c.is_whitespace() && !quoted
    });
    let signs = ['=', '<', '>'];
    let mut terms: Vec<String> = Vec::new();
    for part in parts.filter(|part| !part.is_empty()) {
        let goes_on = part.starts_with(signs) || part.starts_with("!=");
        match terms.last_mut().filter(|last| goes_on || last.ends_with(signs)) {
            Some(last) => last.push_str(part),
            None => terms.push(part.to_owned()),
        }
    }
    terms
}

impl FromStr for Term {
    type Err = QueryError;

    fn from_str(term: &str) -> Result<Self, QueryError> {
        let (negated, test) = term.strip_prefix('!').map_or((false, term), |test| (true, test));
        let unquoted = &test[..test.find('"').unwrap_or(test.len())];
        let found = OPERATORS.iter().filter_map(|it| Some((unquoted.find(it.0)?, it)));
        let Some((at, (operator, passing))) = found.min_by_key(|(at, _)| *at) else {
            return Ok(Self { negated, test: Test::Word(test.replace('"', "").to_lowercase()) });
        };
        let field: Field = test[..at].parse()?;
        let operand = Operand::new(&test[at + operator.len()..].replace('"', ""));
        let lacking = match field.kind() {
            Kind::Number if operand.number.is_none() => "a number, such as 40",
            Kind::Date if operand.span_et_s.is_none() => "a date, such as 2025-06 or 2025-06-01",
            Kind::Any if operand.text.is_empty() => "a value",
            _ => return Ok(Self { negated, test: Test::Comparison(field, passing, operand) }),
        };
        Err(QueryError(format!("`{}` needs {lacking}", excerpt(term))))
    }
}

impl Operand {
    fn new(text: &str) -> Self {
        let number = text.parse().ok().filter(|number: &f64| number.is_finite());
        Self { text: text.to_lowercase(), number, span_et_s: span_et_s(text) }
    }

    /// `None` for a value of a kind that this cannot be read as.
    fn place_of(&self, value: Value<'_>) -> Option<Ordering> {
        match value {
            Value::Number(number) => number.partial_cmp(&self.number?),
            Value::Text(text) => Some(text.to_lowercase().cmp(&self.text)),
            Value::Date(epoch) => self.span_et_s.as_ref().map(|span| match epoch.et_s() {
                et_s if span.contains(&et_s) => Equal,
                et_s => et_s.total_cmp(&span.start),
            }),
        }
    }
}

fn span_et_s(text: &str) -> Option<Range<f64>> {
    /// A midnight that has been through ephemeris time is good to some microseconds.
    const ROUNDING_S: f64 = 1e-3;
    let et_s = |text: &str| Some(text.parse::<Epoch>().ok()?.et_s() - ROUNDING_S);
    let month =
        |year: u32, month: u32| et_s(&format!("{}-{:02}-01", year + month / 12, month % 12 + 1));
    let numbers: Option<Vec<u16>> = text.split('-').map(|part| part.parse().ok()).collect();
    let lasting = |seconds: f64| et_s(text).map(|start| start..start + seconds);
    match numbers.as_deref() {
        Some(&[year]) => Some(month(year.into(), 0)?..month(year.into(), 12)?),
        Some(&[year, number @ 1..=12]) => {
            Some(month(year.into(), u32::from(number) - 1)?..month(year.into(), number.into())?)
        }
        Some(_) => lasting(crate::astro::DAY_S),
        None => lasting(60.0),
    }
}
