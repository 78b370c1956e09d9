//! Runs, a line each, and groups of them folded into one.

use unicode_width::UnicodeWidthStr;

use super::group::tally;
use super::{Block, Column, Group, Line, Table, Tone, naming, number, standing};
use crate::runs::Run;

/// The least width of the column `differs`, even if other columns must be dropped for it.
const LEAST_DIFFERS: usize = 24;
const SHORTEST_MISSION: usize = 14;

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
        const FOR_A_GROUP: RunColumns = RunColumns {
            id: "+ s1c09e4".len(),
            mission: 0,
            differs: LEAST_DIFFERS,
            status: "138/140 ok".len(),
            days: "100.0-200.0".len(),
            kg: 0,
        };
        runs.into_iter().fold(Self::default(), |so_far, run| {
            let group = run.record.group().map_or_else(Self::default, |_| FOR_A_GROUP);
            so_far.widened(Self::for_run(run)).widened(group)
        })
    }

    fn for_run(run: &Run) -> Self {
        let (status, figures) = (run.state.status, run.state.figures);
        let burns = figures.is_none_or(|figures| figures.propellant_kg > 0.0);
        Self {
            id: run.id.width(),
            mission: run.record.source.width(),
            differs: naming::width(&naming::details(run)),
            status: if status.is_active() { "running 10:00" } else { status.name() }.len(),
            days: "100.00000".len(),
            kg: if burns { "1000.0".len() } else { 0 },
        }
    }

    fn widened(self, other: Self) -> Self {
        Self {
            id: self.id.max(other.id),
            mission: self.mission.max(other.mission),
            differs: self.differs.max(other.differs),
            status: self.status.max(other.status),
            days: self.days.max(other.days),
            kg: self.kg.max(other.kg),
        }
    }

    /// These widths, narrowed to suit a list `width` wide.
    pub fn within(self, width: usize) -> Self {
        let others = [self.id, self.mission.clamp(7, SHORTEST_MISSION), self.status, self.days, 7];
        let room = width.saturating_sub(others.iter().map(|width| width + 1).sum());
        Self { differs: self.differs.min(room.max(LEAST_DIFFERS)), ..self }
    }

    /// An empty table with these columns.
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
            naming::fitted(&naming::details(run), self.differs),
            standing::brief_standing(state),
            standing::days(state).into(),
            number::propellant(headline.propellant_kg, 1).into(),
            number::scientific(headline.residual_norm).into(),
            number::duration(state.clock_s()).into(),
            number::minute(run.record.created()).into(),
        ]
    }

    pub fn group(&self, group: &Group, is_open: bool) -> Vec<Line> {
        let record = &group.0[0].record;
        let sign = if is_open { '-' } else { '+' };
        vec![
            Line::new(
                format!("{sign} {}", record.study.as_deref().unwrap_or("seeds")),
                Tone::Strong,
            ),
            record.source.as_str().into(),
            group.name(self.differs),
            group.status(),
            group.days(self.days).into(),
        ]
    }
}

/// A table of every run, with no group folded. With no `width`, nothing is cut.
pub(crate) fn run_table(runs: &[&Run], width: Option<usize>) -> Table {
    let columns = RunColumns::of(runs.iter().copied()).within(width.unwrap_or(usize::MAX));
    let mut table = columns.table();
    runs.iter().for_each(|run| table.row(columns.run(run)));
    table
}

/// Lists the first `most` of the runs that an action affects, and counts the rest.
pub(crate) fn affected_runs(runs: &[&Run], most: usize) -> Vec<Block> {
    let named = &runs[..runs.len().min(most)];
    let columns = RunColumns::of(named.iter().copied()).within(super::panel::PROSE_WIDTH);
    let mut table = Table::new([
        Column::text("run"),
        Column::text("mission").cut_to(10),
        Column::text("differs"),
        Column::text("result"),
    ]);
    for run in named {
        let differs = naming::fitted(&naming::details(run), columns.differs);
        table.row([
            run.id.as_str().into(),
            run.record.source.as_str().into(),
            differs,
            standing::result(&run.state),
        ]);
    }
    let rest = &runs[named.len()..];
    let more =
        format!("and {} more: {}", rest.len(), tally(rest.iter().map(|it| it.state.status_name())));
    let blocks = [(named, Block::Table(table)), (rest, Block::Prose(more.into()))];
    blocks.into_iter().filter(|(runs, _)| !runs.is_empty()).map(|(_, block)| block).collect()
}
