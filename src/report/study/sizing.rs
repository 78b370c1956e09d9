//! What a sizing has found, in words.

use crate::analysis::{Conclusion, Kind};
use crate::mission::short_path;
use crate::report::{Line, Tone, number};
use crate::runs::StudyTable;

/// The answer of a sizing or, if there is none, the results at the ends of its range.
pub(super) fn findings(table: &StudyTable) -> Vec<Line> {
    let Kind::Size(sizing) = &table.study.plan.kind else { return Vec::new() };
    let (term, field) = (&sizing.term, short_path(&sizing.field));
    let value = |trial: usize| number::significant(table.trials[trial].value, 7);
    let result = |trial| Line::from(format!("At {}: {}", value(trial), result(table, trial)));
    match table.conclusion {
        None => vec![format!("Seeking the {field} at which {term} just holds").into()],
        Some(Conclusion::Found(trial)) => {
            let found = format!("{term} just holds at {field}={}", value(trial));
            vec![Line::new(found, Tone::Strong), result(trial)]
        }
        Some(Conclusion::Throughout { holds, ends }) => {
            let how = if holds { "both ends" } else { "neither end" };
            let none = format!("{term} holds at {how} of the range of {field}; widen it");
            [Line::new(none, Tone::Warning)].into_iter().chain(ends.map(result)).collect()
        }
        Some(Conclusion::Unsettled) => {
            let unsettled =
                format!("The trials do not settle on one {field} for {term}; narrow the range");
            vec![Line::new(unsettled, Tone::Warning)]
        }
    }
}

fn result(table: &StudyTable, trial: usize) -> String {
    let Some(last) = table.setting(trial).last() else { return String::new() };
    let Some(totals) = last.totals() else {
        let reason = table.failure_of(trial).or_else(|| last.state.reason.clone());
        return reason.unwrap_or_else(|| "no transfer".to_owned());
    };
    let figures = totals.figures;
    let masses = totals.final_mass_kg.map(|left_kg| {
        let [used, left] = [figures.propellant_kg, left_kg].map(|kg| number::fixed(kg, 2));
        format!(", {used} kg used, {left} kg left")
    });
    format!(
        "{} d, {} km/s{} (run {})",
        number::days(figures.flight_time_s),
        number::fixed(figures.delta_v_km_s, 4),
        masses.unwrap_or_default(),
        table.study.run_id(last.index)
    )
}
