//! The one term of a filter that a sizing makes just hold.

use std::cmp::Ordering::{Greater, Less};
use std::str::FromStr;

use super::error::QueryError;
use super::field::{Field, Value};
use super::figures::Totals;
use super::filter::{Filter, Term, Test};
use crate::analysis::Finding;
use crate::astro::DAY_S;
use crate::mission::{AnyMission, Objective};
use crate::text::excerpt;

#[derive(Clone, Debug)]
pub(in crate::runs) enum Limit {
    Converged,
    Flyable,
    /// A figure is on one side of a value, which for a date is in seconds of ephemeris time. The
    /// sign is +1 for an upper limit.
    Figure {
        field: Field,
        value: f64,
        sign: f64,
    },
}

impl FromStr for Limit {
    type Err = QueryError;

    fn from_str(text: &str) -> Result<Self, QueryError> {
        let limit = match &text.parse::<Filter>()?.terms[..] {
            [Term { negated: false, test: Test::Word(word) }] if word == "converged" => {
                Some(Self::Converged)
            }
            [Term { negated: false, test: Test::Word(word) }] if word == "flyable" => {
                Some(Self::Flyable)
            }
            [Term { negated, test: Test::Comparison(field, passing, operand) }]
                if field.is_figure()
                    && !(passing.contains(&Less) && passing.contains(&Greater)) =>
            {
                let is_upper = passing.contains(&Greater) == *negated;
                // `arrival<=2026-06` holds to the end of that month, and `arrival<2026-06` to its start.
                let span = operand
                    .span_et_s
                    .clone()
                    .filter(|_| matches!(field, Field::Departure | Field::Arrival));
                let ends_later = matches!(passing, [Less, _] | [Greater]);
                let value =
                    span.map(|it| if ends_later { it.end } else { it.start }).or(operand.number);
                let sign = if is_upper { 1.0 } else { -1.0 };
                value.map(|value| Self::Figure { field: field.clone(), value, sign })
            }
            _ => None,
        };
        limit.ok_or_else(|| {
            let figures = Field::NAMED.iter().filter(|named| named.0.is_figure()).map(|named| named.1);
            QueryError(format!(
                "`{}` is not one term to size for; write `converged`, `flyable`, or a limit such as \
                 days<=90 on one of {}",
                excerpt(text),
                Vec::from_iter(figures).join(", ")
            ))
        })
    }
}

impl Limit {
    /// How a mission stands that has a transfer with these figures, `converged` or only flyable.
    pub fn finding(&self, totals: &Totals, converged: bool) -> Finding {
        match self {
            Self::Converged => Finding::Transfer { holds: converged },
            Self::Flyable => Finding::Transfer { holds: true },
            Self::Figure { field, .. } => {
                (totals.value(field).and_then(|figure| self.excess(figure)))
                    .map_or(Finding::Transfer { holds: false }, Finding::Excess)
            }
        }
    }

    /// How far a figure is past the limit: in days for a date, and else as the logarithm of their
    /// ratio, if the limit is above zero.
    fn excess(&self, figure: Value<'_>) -> Option<f64> {
        let &Self::Figure { value, sign, .. } = self else { return None };
        let above = match figure {
            Value::Number(number) if value > 0.0 => (number / value).max(1e-9).ln(),
            Value::Number(number) => number - value,
            Value::Date(epoch) => (epoch.et_s() - value) / DAY_S,
            Value::Text(_) => return None,
        };
        Some(sign * above)
    }

    /// The excess that the estimate of `check` gives, if the term is about what that estimates.
    pub fn estimated_excess(&self, mission: &AnyMission) -> Option<f64> {
        let Self::Figure { field, .. } = self else { return None };
        let figures = mission.transfers().iter().map(|it| match (field, it.problem().objective) {
            (Field::Days, Objective::Time) => Some(it.estimated_flight_s() / DAY_S),
            (Field::Kg, Objective::Time) => Some(it.estimated_propellant_kg()),
            _ => None,
        });
        self.excess(Value::Number(figures.sum::<Option<f64>>()?)).filter(|it| it.is_finite())
    }
}
