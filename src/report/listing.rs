//! Runs, a line each, and groups of them folded into one.

use unicode_width::UnicodeWidthStr;

use super::naming::{self, Trait};
use super::standing::{self, status_tone};
use super::{Block, Column, Line, Panel, Table, Tone, number};
use crate::astro::DAY_S;
use crate::runs::{Figures, Run, Status};

/// What differs is given this much at least, though other columns must go for it.
const LEAST_DIFFERS: usize = 24;
const SHORTEST_MISSION: usize = 14;

/// Runs of one study, or of one batch of seeds. There is at least one.
pub(crate) struct Group<'a>(pub Vec<&'a Run>);

/// The widths of a list's columns. They come from the whole list, so that they stand still.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct RunColumns {
    id: usize,
    mission: usize,
    differs: usize,
    status: usize,
    days: usize,
    kg: usize,
}

impl RunColumns {
    pub fn of<'a>(runs: impl IntoIterator<Item = &'a Run>) -> Self {
        runs.into_iter().fold(Self::default(), |so_far, run| {
            let (state, grouped) = (&run.state, run.record.group().is_some());
            let at_least = |width: usize, holds: bool| if holds { width } else { 0 };
            let status = at_least("running 10:00".len(), state.status.is_active());
            let burns = state.figures.is_none_or(|figures| figures.propellant_kg > 0.0);
            Self {
                id: so_far.id.max(run.id.width()).max(at_least("+ s1c09e4".len(), grouped)),
                mission: so_far.mission.max(run.record.source.width()),
                differs: so_far
                    .differs
                    .max(naming::width(&naming::traits(run)))
                    .max(at_least(LEAST_DIFFERS, grouped)),
                status: so_far
                    .status
                    .max(state.status.name().len())
                    .max(status)
                    .max(at_least(10, grouped)),
                days: so_far.days.max(if grouped {
                    "100.0-200.0".len()
                } else {
                    "100.00000".len()
                }),
                kg: so_far.kg.max(at_least("1000.0".len(), burns)),
            }
        })
    }

    /// Narrowed for a list of this width.
    pub fn within(self, width: usize) -> Self {
        let others = [self.id, self.mission.clamp(7, SHORTEST_MISSION), self.status, self.days, 7];
        let room = width.saturating_sub(others.iter().map(|width| width + 1).sum());
        Self { differs: self.differs.min(room.max(LEAST_DIFFERS)), ..self }
    }

    /// With no rows yet.
    pub fn table(&self) -> Table {
        Table::new([
            Column::text("run").wide(self.id),
            Column::text("mission").wide(self.mission).cut_to(SHORTEST_MISSION),
            Column::text("differs").wide(self.differs),
            Column::text("status").wide(self.status),
            Column::number("days").wide(self.days),
            Column::number("kg used").wide(self.kg).optional(1),
            Column::number("residual").wide(7).spare(2),
            Column::number("took").wide(7).spare(3),
            Column::text("started UTC").wide(16).spare(4),
        ])
    }

    pub fn run(&self, run: &Run) -> Vec<Line> {
        let (state, headline) = (&run.state, run.state.headline());
        vec![
            run.id.as_str().into(),
            run.record.source.as_str().into(),
            naming::fitted(&naming::traits(run), self.differs),
            standing::brief_standing(state),
            standing::days(state).into(),
            number::propellant(headline.figures.map(|it| it.propellant_kg), 1).into(),
            number::scientific(headline.residual_norm).into(),
            number::duration(state.clock_s()).into(),
            number::minute(run.record.created()).into(),
        ]
    }

    pub fn group(&self, group: &Group, is_open: bool) -> Vec<Line> {
        let record = &group.0[0].record;
        let sign = if is_open { '-' } else { '+' };
        let days = group.spread(|it| it.flight_time_s / DAY_S).map(|[least, _, most]| {
            // As many digits as fit, and as tell the two apart.
            let spread = |digits| [least, most].map(|it| number::significant(it, digits));
            let widest = (3..=5).rev().map(spread).find(|it| it.join("-").len() <= self.days);
            match widest.unwrap_or_else(|| spread(2)) {
                [low, high] if low == high => number::fixed(least, 5),
                both => both.join("-"),
            }
        });
        vec![
            Line::new(
                format!("{sign} {}", record.study.as_deref().unwrap_or("seeds")),
                Tone::Strong,
            ),
            record.source.as_str().into(),
            group.name(self.differs),
            group.status(),
            days.unwrap_or_else(|| number::ABSENT.to_owned()).into(),
        ]
    }
}

impl Group<'_> {
    fn count(&self, counts: impl Fn(Status) -> bool) -> usize {
        self.0.iter().filter(|run| counts(run.state.status)).count()
    }

    /// How many they are, what they vary, and what they share.
    fn name(&self, room: usize) -> Line {
        let (first, count) = (self.0[0], self.0.len());
        let (mut shared, mut varied) = (naming::traits(first), Vec::<Trait>::new());
        // A grid's first and last points differ in every field, but a sort may bring any two there.
        for run in self.0.iter().step_by(count.div_ceil(64)).chain(self.0.last()) {
            let own = naming::traits(run);
            varied.extend(shared.extract_if(.., |it| !own.contains(it)));
        }
        let names: Vec<_> = varied.iter().map(|it| it.name.as_str()).collect();
        let what = match first.record.study {
            Some(_) => format!("{count} of {} ", names.join(", ")),
            None => format!("{count} seeds "),
        };
        let shared = naming::fitted(&shared, room.saturating_sub(what.width()));
        Line::from(what.trim_end())
            .join(Line::blank(shared.width().min(1)))
            .join(shared)
            .clipped(room)
    }

    fn status(&self) -> Line {
        let (status, all) = (self.0[0].state.status, self.0.len());
        match (self.count(Status::is_active), self.count(|it| it == Status::Converged)) {
            _ if self.count(|it| it == status) == all => {
                Line::new(status.name(), status_tone(status))
            }
            (0, converged) => Line::new(format!("{converged}/{all} ok"), Tone::Warning),
            (active, _) => Line::new(format!("{}/{all} ended", all - active), Tone::Strong),
        }
    }

    /// The least, the median and the greatest among those that have converged.
    fn spread(&self, figure: impl Fn(&Figures) -> f64) -> Option<[f64; 3]> {
        let solved = self.0.iter().filter(|run| run.state.status == Status::Converged);
        let mut all: Vec<_> =
            solved.filter_map(|run| run.state.figures.as_ref()).map(figure).collect();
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
            ("Runs", Some(tally(self.0.iter().map(|run| run.state.status.name())))),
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

/// Such as `7 converged, 2 queued`, the commonest first.
pub(super) fn tally<'a>(words: impl Iterator<Item = &'a str>) -> String {
    let mut counts = std::collections::BTreeMap::new();
    words.for_each(|word| *counts.entry(word).or_insert(0usize) += 1);
    let mut counts = Vec::from_iter(counts);
    counts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    counts.iter().map(|(word, count)| format!("{count} {word}")).collect::<Vec<_>>().join(", ")
}

/// Every run, unfolded. With no `width`, nothing is cut.
pub(crate) fn run_table(runs: &[&Run], width: Option<usize>) -> Table {
    let columns = RunColumns::of(runs.iter().copied()).within(width.unwrap_or(usize::MAX));
    let mut table = columns.table();
    runs.iter().for_each(|run| table.row(columns.run(run)));
    table
}

/// Names the first `most` of the runs that an action will hit, and counts the rest.
pub(crate) fn roll(runs: &[&Run], most: usize) -> Vec<Block> {
    let named = &runs[..runs.len().min(most)];
    let columns = RunColumns::of(named.iter().copied()).within(76);
    let mut table = Table::new([
        Column::text("run"),
        Column::text("mission").cut_to(10),
        Column::text("differs"),
        Column::text("result"),
    ]);
    for run in named {
        let differs = naming::fitted(&naming::traits(run), columns.differs);
        table.row([
            run.id.as_str().into(),
            run.record.source.as_str().into(),
            differs,
            standing::result(&run.state),
        ]);
    }
    let rest = &runs[named.len()..];
    let more =
        format!("and {} more: {}", rest.len(), tally(rest.iter().map(|it| it.state.status.name())));
    let blocks = [(named, Block::Table(table)), (rest, Block::Prose(more.into()))];
    blocks.into_iter().filter(|(runs, _)| !runs.is_empty()).map(|(_, block)| block).collect()
}
