//! What tells one run from another, in as little room as there is.

use unicode_width::UnicodeWidthStr;

use super::{Line, Tone, number};
use crate::mission::{Method, short_path};
use crate::runs::{Item, Record, Run};

/// The least widths, with their ellipses, that a field's name and a text are cut to.
const SHORTEST_NAME: usize = 5;
const SHORTEST_TEXT: usize = 14;
/// The least width of a label that must share its room with a field's value.
const SHORTEST_LABEL: usize = 8;
/// A number with more characters than this is rounded to [`ROUNDED_DIGITS`] significant digits.
const LONGEST_NUMBER: usize = 10;
const ROUNDED_DIGITS: usize = 6;

/// One thing that sets a run apart: a field and its value, or a text such as its label.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Detail {
    /// The field's name, or the text. It is cut before any value is.
    pub name: String,
    value: Option<String>,
}

impl Detail {
    pub fn text(text: &str) -> Self {
        Self { name: text.to_owned(), value: None }
    }

    /// The detail for an override, which is written `path=value`.
    pub fn change(change: &str) -> Self {
        change
            .split_once('=')
            .map_or_else(|| Self::text(change), |(path, it)| Self::field(path, it))
    }

    /// The detail for a mission's field, whose `value` is in RON. A window goes by its start.
    pub fn field(path: &str, value: &str) -> Self {
        let text = value.split('"').nth(1).unwrap_or(value);
        let value = short_date(text).map(str::to_owned).or_else(|| short_number(value));
        Self { name: short_path(path).to_owned(), value: value.or_else(|| Some(text.to_owned())) }
    }

    /// The field's value without its name, or the text.
    pub fn bare(&self) -> &str {
        self.value.as_ref().unwrap_or(&self.name)
    }

    fn line(&self, name_width: usize) -> Line {
        let value = self.value.as_ref().map(|value| format!("={value}")).unwrap_or_default();
        let name_width =
            if self.value.is_some() { name_width } else { name_width.max(SHORTEST_TEXT) };
        Line::from(self.name.as_str()).clipped(name_width).and(value, Tone::Plain)
    }
}

/// A calendar date cut to the minute, or to the day if it is a midnight.
fn short_date(text: &str) -> Option<&str> {
    let is_date = text.get(..4)?.parse::<u16>().is_ok() && text.get(4..5)? == "-";
    let minute = text.get(.."2026-01-05 00:00".len()).unwrap_or(text);
    is_date.then(|| minute.trim_end_matches("00:00").trim_end_matches([' ', 'T']))
}

/// A long fraction, rounded. A whole number, such as a seed, keeps every digit.
fn short_number(text: &str) -> Option<String> {
    let is_long = text.len() > LONGEST_NUMBER && text.contains('.');
    text.parse::<f64>().ok().filter(|_| is_long).map(|it| number::significant(it, ROUNDED_DIGITS))
}

/// The settings that are not the usual ones, and the changes made to its mission. What a study or a
/// batch of seeds varies comes last.
pub(super) fn changes(record: &Record) -> Vec<Detail> {
    let changes = record.overrides.iter().map(|change| Detail::change(change));
    let seed = || Detail::field("seed", &record.seed.to_string());
    let settings = [
        (record.method != Method::default()).then(|| Detail::text(record.method.name())),
        (record.effort != 1.0).then(|| Detail::field("effort", &record.effort.to_string())),
        (record.seed != 1 && record.seeds.is_none()).then(seed),
    ];
    let replan =
        record.replan.as_ref().map(|it| Detail::field("replan", &it.outage.start.to_string()));
    let last = [replan, record.seeds.is_some().then(seed)];
    settings.into_iter().flatten().chain(changes).chain(last.into_iter().flatten()).collect()
}

/// A run's label, and then its changes.
pub(super) fn details(run: &Run) -> Vec<Detail> {
    run.label.iter().map(|label| Detail::text(label)).chain(changes(&run.record)).collect()
}

/// About the width of all of [`fitted`], found without setting it out.
pub(super) fn width(details: &[Detail]) -> usize {
    let width =
        |it: &Detail| it.name.width() + it.value.as_ref().map_or(0, |value| value.width() + 1);
    details.iter().map(|it| width(it) + 1).sum::<usize>().saturating_sub(1)
}

/// Sets details out within `room`. Names are cut first, and then the first fields are dropped. A
/// leading text, which is the run's label if it has one, and the last field always stay.
pub(super) fn fitted(details: &[Detail], room: usize) -> Line {
    let mut kept = Vec::from_iter(details);
    let longest = details.iter().map(|it| it.name.width()).max().unwrap_or(0).min(room);
    loop {
        let joined = |name_width: usize| {
            let lines = kept.iter().map(|it| it.line(name_width).to_string());
            let more = (kept.len() < details.len()).then(|| "…".to_owned());
            Line::from(lines.chain(more).collect::<Vec<_>>().join(" "))
        };
        let mut tries = (SHORTEST_NAME..=longest.max(SHORTEST_NAME)).rev().map(joined);
        if let Some(line) = tries.find(|line| line.width() <= room) {
            return line;
        }
        match kept[..] {
            [] | [_] => return joined(SHORTEST_NAME).clipped(room),
            [label, last] if label.value.is_none() => return squeezed(&label.name, last, room),
            _ => _ = kept.remove(usize::from(kept[0].value.is_none())),
        }
    }
}

/// A label and one detail in too little room. The label is cut to [`SHORTEST_LABEL`] at most, then
/// the field loses its name, and then the end of its value.
fn squeezed(label: &str, last: &Detail, room: usize) -> Line {
    let least = label.width().min(SHORTEST_LABEL);
    let named = Some(last.line(SHORTEST_NAME)).filter(|it| least + 1 + it.width() <= room);
    let last = named.unwrap_or_else(|| last.bare().into());
    let label = Line::from(label).clipped(room.saturating_sub(last.width() + 1).max(least));
    label.join(Line::blank(1)).join(last).clipped(room)
}

/// A run's name: its label, its mission and the changes made to that mission.
pub(crate) fn run_name(run: &Run) -> String {
    let details = [vec![Detail::text(&run.record.source)], changes(&run.record)].concat();
    let mission = fitted(&details, usize::MAX).to_string();
    run.label.as_ref().map_or_else(|| mission.clone(), |label| format!("{label} ({mission})"))
}

/// The title over a run's report: its mission's title, its id and any label.
pub(super) fn title(run: &Run) -> String {
    let label = run.label.as_ref().map(|label| format!(", {label}")).unwrap_or_default();
    format!("{} (run {}{label})", run.record.mission, run.id)
}

/// Names a single item, or counts several by kind.
pub(crate) fn items(items: &[Item]) -> String {
    if let [item] = items {
        return item.to_string();
    }
    let mut kinds: Vec<_> = items.iter().map(Item::kind).collect();
    kinds.sort_unstable();
    let counts = kinds.chunk_by(PartialEq::eq).map(|kind| number::count(kind.len(), kind[0]));
    counts.collect::<Vec<_>>().join(" and ")
}

/// The warning for a user who deletes points of a study.
pub(crate) fn gap_warning(study: &str) -> String {
    format!("Study {study} will have a gap, which resuming it solves again.")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_give_way_and_values_stay_whole() {
        let details = [
            Detail::text("a long label"),
            Detail::field("to.inclination_deg", "62.5"),
            Detail::field("window", r#"("2026-01-05 00:00:00 UTC", "2026-01-12")"#),
        ];
        let whole = "a long label inclination_deg=62.5 window=2026-01-05";
        assert_eq!(width(&details), whole.len());
        assert_eq!(
            [60, 43, 32, 18].map(|room| fitted(&details, room).to_string()),
            [
                whole,
                "a long label inclin…=62.5 window=2026-01-05",
                "a long label window=2026-01-05 …",
                "a long … 2026-01-…"
            ]
        );
    }

    #[test]
    fn no_value_hides_a_label() {
        let shown = |path, value| {
            fitted(&[Detail::text("weak engine"), Detail::field(path, value)], 24).to_string()
        };
        assert_eq!(shown("spacecraft.thrust_n", "33.333333333333336"), "weak engi… thru…=33.3333");
        assert_eq!(shown("from.epoch", r#""2026-03-01 12:00 UTC""#), "weak en… 2026-03-01 12:…");
        assert_eq!(shown("seed", "123456789012"), "weak engine 123456789012");
    }
}
