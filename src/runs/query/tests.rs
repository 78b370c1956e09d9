use proptest::prelude::*;

use super::*;

/// Words, a thrust, days and a departure.
struct Row(&'static str, &'static str, Option<f64>, &'static str);

const ROWS: [Row; 4] = [
    Row("a1 converged 6 N", "6", Some(41.9), "2025-05-31 23:59"),
    Row("b2 unconverged 60 N", "60", Some(3.0), "2025-06-01"),
    Row("c3 converged gateway-to-llo 0.6", "6.5", Some(34.2), "2025-12-31 12:00"),
    Row("d4 queued", "0.6", None, "2026-01-01"),
];

impl Searchable for Row {
    fn words(&self) -> String {
        self.0.to_owned()
    }

    fn value(&self, field: &Field) -> Option<Value<'_>> {
        match field {
            Field::Days => self.2.map(Value::Number),
            Field::Departure => self.3.parse().ok().map(Value::Date),
            _ => field.is_setting("spacecraft.thrust_n").then(|| Value::written(self.1)),
        }
    }

    fn is_solved(&self) -> bool {
        self.0.contains(" converged")
    }
}

fn selected(filter: &str, order: Option<&str>) -> Result<Vec<usize>, QueryError> {
    let query = Query { filter: filter.parse()?, order: order.map(str::parse).transpose()? };
    query.check(&ROWS).map(|()| query.select(&ROWS))
}

#[test]
fn words_match_from_their_start_and_numbers_whole() {
    for (filter, places) in [
        ("", &[0, 1, 2, 3][..]),
        ("converged", &[0, 2]),
        ("!CONV", &[1, 3]),
        ("llo conv", &[2]),
        ("6", &[0]),
        ("\"6 n\"", &[0]),
        ("thrust_n=6", &[0]),
        ("spacecraft.thrust_n >= 6.5", &[1, 2]),
        ("thrust_n!=6 days<40", &[1, 2]),
        ("!days<40", &[0, 3]),
        ("departure=2025-06", &[1]),
        ("departure=2025-12", &[2]),
        ("departure<=2025-05-31", &[0]),
        ("departure>2025", &[3]),
    ] {
        assert_eq!(selected(filter, None).unwrap(), places, "{filter}");
    }
}

#[test]
fn an_attempt_never_heads_the_list_and_a_missing_figure_ends_it() {
    assert_eq!(selected("", Some("days")).unwrap(), [2, 0, 1, 3]);
    assert_eq!(selected("", Some("-days")).unwrap(), [0, 2, 1, 3]);
    assert_eq!(selected("", Some("thrust_n")).unwrap(), [3, 0, 2, 1]);
}

#[test]
fn a_slip_is_refused_with_its_advice() {
    for (filter, advice) in [
        ("days<", "needs a number"),
        ("days<NaN", "needs a number"),
        ("departure>June", "needs a date"),
        ("thrust=6", "did you mean `thrust_n`?"),
        ("dyas<4", "did you mean `days`?"),
        ("=4", "name one"),
    ] {
        let error = selected(filter, None).unwrap_err().to_string();
        assert!(error.contains(advice), "{filter}: {error}");
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded(300))]

    #[test]
    fn a_term_and_its_negation_part_the_rows(
        term in "(days|departure|thrust_n|co|é)(=|<|>=|!=|\")?[-0-9.eé\"]{0,8}",
    ) {
        if let Ok(mut places) = selected(&term, None) {
            places.extend(selected(&format!("!{term}"), None).unwrap());
            places.sort_unstable();
            prop_assert_eq!(places, [0, 1, 2, 3]);
        }
    }
}
