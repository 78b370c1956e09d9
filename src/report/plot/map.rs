//! A value over a grid of two others, in shades and, where they fit, in numbers.

use std::ops::Range as Indices;

use super::scale::Range;
use crate::report::{Line, Tone, number};

const SHADES: [char; 5] = ['·', '░', '▒', '▓', '█'];
/// The rows above the cells: the scale, the names of the axes and the labels of the columns.
const HEAD_ROWS: usize = 3;
const NARROWEST_CELL: usize = 2;
/// The fewest characters that a cell's number may have. Fewer would not tell neighbours apart.
const SHORTEST_NUMBER: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cell {
    Value(f64),
    Failed,
    Running,
    Waiting,
}

impl Cell {
    pub fn value(self) -> Option<f64> {
        if let Self::Value(value) = self { Some(value).filter(|it| it.is_finite()) } else { None }
    }

    /// What stands for a cell that has no value, and its meaning.
    pub const fn sign(self) -> Option<(char, &'static str, Tone)> {
        match self {
            Self::Value(_) => None,
            Self::Failed => Some(('x', "failed", Tone::Bad)),
            Self::Running => Some(('>', "running", Tone::Strong)),
            Self::Waiting => Some(('?', "queued", Tone::Plain)),
        }
    }
}

/// A grid of shaded cells. Each pair in it gives the horizontal axis first.
#[derive(Clone, Debug)]
pub(crate) struct ShadedMap {
    pub names: [String; 2],
    pub labels: [Vec<String>; 2],
    /// The cells, row by row from the top.
    pub cells: Vec<Cell>,
    pub best: Option<[usize; 2]>,
    /// The selected cell, which the map scrolls to keep in view.
    pub selected: Option<[usize; 2]>,
}

impl ShadedMap {
    pub fn cell(&self, [column, row]: [usize; 2]) -> Cell {
        self.cells[row * self.labels[0].len() + column]
    }

    fn range(&self) -> Option<Range> {
        Range::of(self.cells.iter().filter_map(|cell| cell.value()))
    }

    /// The least value and the greatest.
    pub fn limits(&self) -> Option<[f64; 2]> {
        self.range().map(|range| [range.low, range.high])
    }

    /// Each kind of cell without a value that the map has.
    pub fn signs(&self) -> impl Iterator<Item = (char, &'static str, Tone)> {
        let kinds = [Cell::Failed, Cell::Running, Cell::Waiting].into_iter();
        kinds.filter(|kind| self.cells.contains(kind)).filter_map(Cell::sign)
    }

    /// The most decimals with which every value fits in `room` characters, unless too few fit to
    /// tell the values apart.
    pub fn decimals(&self, room: usize) -> Option<usize> {
        let limits = self.limits().filter(|_| room >= SHORTEST_NUMBER)?;
        let fits = |decimals: &usize| {
            limits.iter().all(|&limit| number::fixed(limit, *decimals).len() <= room.min(7))
        };
        (0..=5).rev().find(fits)
    }

    /// Draws as much of the map as fits, about the selected cell.
    pub fn lines(&self, [width, height]: [usize; 2]) -> Vec<Line> {
        let room = [self.columns_in(width), height.saturating_sub(HEAD_ROWS)];
        if room[0] < 4 || room[1] < 1 {
            return vec![Line::from("Too small to plot.").clipped(width)];
        }
        let shown = [0, 1].map(|k| {
            let (count, at) = (self.labels[k].len(), self.selected.map_or(0, |at| at[k]));
            let first = at.saturating_sub(room[k] / 2).min(count.saturating_sub(room[k]));
            first..count.min(first + room[k])
        });
        let tall = room[1] / shown[1].len();
        [vec![self.scale().clipped(width)], self.part(shown, width, tall)].concat()
    }

    /// Draws every cell. The columns that do not fit follow underneath.
    pub fn whole(&self, width: usize) -> Vec<Line> {
        let ([across, down], room) = (self.labels.each_ref().map(Vec::len), self.columns_in(width));
        let starts = (0..across).step_by(room.max(1));
        let parts =
            starts.map(|at| self.part([at..across.min(at + room.max(1)), 0..down], width, 1));
        std::iter::once(self.scale().clipped(width)).chain(parts.flatten()).collect()
    }

    fn margin(&self, width: usize) -> usize {
        let widths = self.labels[1].iter().map(|label| Line::from(label.as_str()).width());
        widths.max().unwrap_or(0).min(width / 3)
    }

    fn columns_in(&self, width: usize) -> usize {
        width.saturating_sub(self.margin(width) + 1) / NARROWEST_CELL
    }

    fn part(&self, shown: [Indices<usize>; 2], width: usize, tall: usize) -> Vec<Line> {
        let margin = self.margin(width);
        let wide = (width.saturating_sub(margin + 1) / shown[0].len()).max(1);
        let decimals = self.decimals(wide - 1);
        let mut labels = Line::default();
        for (place, label) in self.labels[0][shown[0].clone()].iter().enumerate() {
            let label = Line::new(label, Tone::Label);
            let start = margin + 1 + place * wide + wide.saturating_sub(label.width()).div_ceil(2);
            if (place == 0 || start > labels.width()) && start + label.width() <= width {
                labels = labels.left(start).join(label);
            }
        }
        let mut lines = vec![self.key(&shown).clipped(width), labels];
        let range = self.range();
        for (row, line) in shown[1].clone().flat_map(|row| (0..tall).map(move |line| (row, line))) {
            let is_middle = line == (tall - 1) / 2;
            let (label, edge) =
                if is_middle { (&*self.labels[1][row], "┤") } else { ("", "│") };
            let head = Line::new(label, Tone::Label).right(margin).and(edge, Tone::Plain);
            let cells = shown[0].clone().map(|column| {
                let (fill, tone) = self.fill([column, row], range);
                let text =
                    if is_middle { self.text([column, row], decimals) } else { Line::default() };
                // ASCII shades look like parts of a number, so a space sets the number off if it
                // fits.
                let gap =
                    Line::blank(usize::from((1..wide.saturating_sub(3)).contains(&text.width())));
                let text = gap.clone().join(text).join(gap);
                let (text, spare) = (text.clone().clipped(wide), wide.saturating_sub(text.width()));
                let fill = |count| Line::new(String::from(fill).repeat(count), tone);
                fill(spare.div_ceil(2)).join(text).join(fill(spare / 2))
            });
            lines.push(cells.fold(head, Line::join).clipped(width));
        }
        lines
    }

    fn fill(&self, at: [usize; 2], range: Option<Range>) -> (char, Tone) {
        let level =
            |(value, range): (f64, Range)| (range.share(value) * SHADES.len() as f64) as usize;
        let level = self.cell(at).value().zip(range).map(level);
        (level.map_or(' ', |level| SHADES[level.min(SHADES.len() - 1)]), Tone::Series(0))
    }

    fn text(&self, at: [usize; 2], decimals: Option<usize>) -> Line {
        let mark = match Some(at) {
            at if at == self.selected => Line::new("@", Tone::Warning),
            at if at == self.best => Line::new("*", Tone::Good),
            _ => Line::default(),
        };
        match (self.cell(at), decimals) {
            (Cell::Value(value), Some(decimals)) => {
                mark.and(number::fixed(value, decimals), Tone::Plain)
            }
            (cell, _) => {
                cell.sign().iter().fold(mark, |it, (sign, _, tone)| it.and(sign.to_string(), *tone))
            }
        }
    }

    /// The axes, with how much of each is shown, and the meaning of the marks.
    fn key(&self, shown: &[Indices<usize>; 2]) -> Line {
        let axis = |line: Line, (k, arrow): (usize, char)| {
            let (Indices { start, end }, count) = (&shown[k], self.labels[k].len());
            let part = (end - start < count).then(|| format!(" {}-{end}/{count}", start + 1));
            line.and(format!("{arrow} {}", self.names[k]), Tone::Strong)
                .and(part.unwrap_or_default() + "  ", Tone::Plain)
        };
        let best = self.best.map(|_| ('*', "best", Tone::Good));
        let axes = [(1, '↓'), (0, '→')].into_iter().fold(Line::default(), axis);
        best.into_iter().chain(self.signs()).fold(axes, |line, (sign, meaning, tone)| {
            line.and(sign.to_string(), tone).and(format!(" {meaning}  "), Tone::Plain)
        })
    }

    /// The shades, between the values at which they change.
    fn scale(&self) -> Line {
        let Some(range) = self.range() else { return "No point has converged.".into() };
        let size = range.low.abs().max(range.high.abs());
        let digits = ((size / range.length()).log10().ceil() as usize).min(6) + 2;
        let edge = |level: usize| {
            number::significant(range.at(level as f64 / SHADES.len() as f64), digits)
        };
        SHADES.iter().enumerate().fold(edge(0).into(), |line: Line, (level, shade)| {
            line.and(format!(" {shade}{shade} "), Tone::Series(0)).and(edge(level + 1), Tone::Plain)
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn map(size: [usize; 2], cells: Vec<Cell>, selected: [usize; 2]) -> ShadedMap {
        ShadedMap {
            names: ["thrust_n", "mass_kg"].map(String::from),
            labels: size.map(|count| (1..=count).map(|label| label.to_string()).collect()),
            cells,
            best: None,
            selected: Some(selected),
        }
    }

    fn text(lines: &[Line]) -> Vec<String> {
        lines.iter().map(|line| line.to_string().trim_end().to_owned()).collect()
    }

    #[test]
    fn cells_show_their_shade_their_number_and_their_mark() {
        let [a, b, c, d] = [50.0, 35.0, 15.0, 0.0].map(Cell::Value);
        let cells = vec![a, b, Cell::Failed, Cell::Waiting, c, d];
        let map = ShadedMap { best: Some([2, 1]), ..map([3, 2], cells, [1, 1]) };
        assert_eq!(
            text(&map.lines([52, 5])),
            [
                "0 ·· 10 ░░ 20 ▒▒ 30 ▓▓ 40 ██ 50",
                "↓ mass_kg  → thrust_n  * best  x failed  ? queued",
                "          1               2               3",
                "1┤████ 50.0000 ███▓▓▓▓ 35.0000 ▓▓▓        x",
                "2┤        ?       ░░░ @15.0000 ░░░···· *0.0000 ···",
            ]
        );
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(128))]

        #[test]
        fn the_selected_cell_is_in_view_and_print_drops_no_failure(
            size in [1..60usize, 1..30usize], at in [0..60usize, 0..30usize], room in [14..90usize, 4..20usize],
        ) {
            let count = size[0] * size[1];
            let cells = (0..count).map(|k| if k % 3 == 0 { Cell::Failed } else { Cell::Value(k as f64) });
            let map = map(size, cells.collect(), [0, 1].map(|k| at[k] % size[k]));
            let lines = map.lines(room);
            prop_assert!(lines.len() <= room[1] && lines.iter().all(|line| line.width() <= room[0]));
            prop_assert_eq!(text(&lines).concat().matches('@').count(), 1);
            let rows = text(&map.whole(room[0])).into_iter().filter(|line| line.contains('┤'));
            prop_assert_eq!(rows.collect::<String>().matches('x').count(), count.div_ceil(3));
        }
    }
}
