//! The runs of a study or of a batch of seeds, taken together.

use super::naming::{self, Detail};
use super::standing::status_tone;
use super::{Block, Line, Panel, Tone, number};
use crate::astro::DAY_S;
use crate::runs::{Figures, Run, Status};

/// The runs of one group, of which there is at least one.
pub(crate) struct Group<'a>(pub Vec<&'a Run>);

impl Group<'_> {
    fn count(&self, counts: impl Fn(Status) -> bool) -> usize {
        self.0.iter().filter(|run| counts(run.state.status)).count()
    }

    /// The group's name: how many runs it has, what they vary, and what they share.
    pub(super) fn name(&self, room: usize) -> Line {
        let (first, count) = (self.0[0], self.0.len());
        let is_shared =
            |change: &&String| self.0.iter().all(|it| it.record.overrides.contains(change));
        let (shared, varied): (Vec<_>, Vec<_>) = first.record.overrides.iter().partition(is_shared);
        let details = |changes: Vec<&String>| {
            Vec::from_iter(changes.into_iter().map(|it| Detail::change(it)))
        };
        let varied = Vec::from_iter(details(varied).into_iter().map(|it| it.name));
        let what = Line::from(match first.record.study {
            Some(_) if first.record.replan.is_some() => number::count(count, "replan"),
            Some(_) => format!("{count} by {}", varied.join(", ")),
            None => format!("{count} seeds"),
        });
        let label = first.label.iter().filter(|_| self.0.iter().all(|it| it.label == first.label));
        let shared = Vec::from_iter(label.map(|it| Detail::text(it)).chain(details(shared)));
        let shared = naming::fitted(&shared, room.saturating_sub(what.width() + 1));
        what.join(Line::blank(shared.width().min(1))).join(shared).clipped(room)
    }

    pub(super) fn status(&self) -> Line {
        let (first, all) = (&self.0[0].state, self.0.len());
        match (self.count(Status::is_active), self.count(|it| it == Status::Converged)) {
            _ if self.0.iter().all(|run| run.state.status_name() == first.status_name()) => {
                Line::new(first.status_name(), status_tone(first.status))
            }
            (0, converged) => Line::new(format!("{converged}/{all} ok"), Tone::Warning),
            (active, _) => Line::new(format!("{}/{all} ended", all - active), Tone::Strong),
        }
    }

    /// The range of the runs' flight times in days, with as many digits as fit.
    pub(super) fn days(&self, room: usize) -> String {
        let Some([least, _, most]) = self.spread(|it| it.flight_time_s / DAY_S) else {
            return number::ABSENT.to_owned();
        };
        let ends = |digits| [least, most].map(|it| number::significant(it, digits));
        let widest = (3..=5).rev().map(ends).find(|ends| ends.join("-").len() <= room);
        match widest.unwrap_or_else(|| ends(2)) {
            [low, high] if low == high => number::fixed(least, 5),
            both => both.join("-"),
        }
    }

    /// The least, the median and the greatest of a figure among the solved runs.
    fn spread(&self, figure: impl Fn(&Figures) -> f64) -> Option<[f64; 3]> {
        let mut all: Vec<_> =
            self.0.iter().filter_map(|it| it.state.solved()).map(figure).collect();
        all.sort_by(f64::total_cmp);
        Some([*all.first()?, all[all.len() / 2], *all.last()?])
    }

    pub fn outline(&self) -> Panel {
        let spread = |figure: fn(&Figures) -> f64, decimals, unit| {
            let spread = self.spread(figure).filter(|[.., most]| *most > 0.0)?;
            let [least, median, most] = spread.map(|it| number::fixed(it, decimals));
            Some(format!("{least} to {most} {unit}, median {median}"))
        };
        let rows = [
            ("Runs", Some(tally(self.0.iter().map(|run| run.state.status_name())))),
            ("Flight time", spread(|it| it.flight_time_s / DAY_S, 5, "d")),
            ("Propellant", spread(|it| it.propellant_kg, 2, "kg")),
        ];
        let rows = rows.into_iter().filter_map(|(name, text)| Some((name, text?)));
        Panel::text(
            format!("{}: {}", self.0[0].record.source, self.name(usize::MAX)),
            vec![Block::fields(rows)],
        )
    }
}

/// Counts each word, the commonest first, as in `7 converged, 2 queued`.
pub(super) fn tally<'a>(words: impl Iterator<Item = &'a str>) -> String {
    let mut counts = std::collections::BTreeMap::new();
    words.for_each(|word| *counts.entry(word).or_insert(0usize) += 1);
    let mut counts = Vec::from_iter(counts);
    counts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    counts.iter().map(|(word, count)| format!("{count} {word}")).collect::<Vec<_>>().join(", ")
}
