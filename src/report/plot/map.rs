//! A value over a grid of two others, drawn in shades.

use super::scale::Range;
use crate::report::{Line, Tone, number};

const SHADES: [char; 5] = ['·', '░', '▒', '▓', '█'];
/// The legend, the x axis and its labels.
const OTHER_ROWS: usize = 3;

#[derive(Clone, Debug)]
pub(crate) struct ShadedMap {
    /// The labels of the grid's columns, from the left, and of its rows, from the bottom.
    pub labels: [Vec<String>; 2],
    /// Row by row from the bottom. One that is not finite is left blank.
    pub values: Vec<f64>,
    /// A column and a row to mark.
    pub marked: Option<[usize; 2]>,
}

impl ShadedMap {
    pub fn lines(&self, [width, height]: [usize; 2]) -> Vec<Line> {
        let [across, up] = [0, 1].map(|k| self.labels[k].len());
        let widest = |k: usize| self.labels[k].iter().map(|l| Line::from(&**l).width()).max();
        let margin = widest(1).unwrap_or(0).min(width / 3);
        let (columns, rows) = (width.saturating_sub(margin + 1), height.saturating_sub(OTHER_ROWS));
        let Some(range) = Range::of(self.values.iter().copied()) else {
            return vec![Line::from("Nothing to plot.").clipped(width)];
        };
        if columns < 8 || rows < 2 {
            return vec![Line::from("Too small to plot.").clipped(width)];
        }
        // Every point gets the same room, if there is enough for all.
        let even =
            |room: usize, count: usize| if count <= room { room / count * count } else { room };
        let (columns, rows) = (even(columns, across), even(rows, up));
        let middle = |index: usize, count: usize, room: usize| (2 * index + 1) * room / (2 * count);
        let marked = self.marked.map(|[i, j]| [middle(i, across, columns), middle(j, up, rows)]);

        let mut lines = vec![legend(range).clipped(width)];
        for row in (0..rows).rev() {
            let j = middle(row, rows, up);
            let labelled = up > rows || middle(j, up, rows) == row;
            let (label, edge) = if labelled { (&*self.labels[1][j], "┤") } else { ("", "│") };
            let shades = (0..columns).map(|column| {
                let value = self.values[j * across + middle(column, columns, across)];
                if marked == Some([column, row]) {
                    ('@', Tone::Warning)
                } else {
                    shade(range, value)
                }
            });
            lines.push(
                Line::from(label).right(margin).and(edge, Tone::Plain).join(shades.collect()),
            );
        }
        let (mut rule, mut labels) = (vec!['─'; columns], Line::default());
        for (i, label) in self.labels[0].iter().enumerate() {
            let (column, label) = (middle(i, across, columns), Line::from(label.as_str()));
            let start = (margin + 1 + column).saturating_sub(label.width() / 2);
            if (i == 0 || start >= labels.width() + 2) && start + label.width() <= width {
                rule[column] = '┬';
                labels = labels.left(start).join(label);
            }
        }
        lines.push(Line::blank(margin).and(format!("└{}", String::from_iter(rule)), Tone::Plain));
        lines.push(labels);
        lines
    }
}

fn shade(range: Range, value: f64) -> (char, Tone) {
    let level = (range.share(value) * SHADES.len() as f64) as usize;
    let symbol = if value.is_finite() { SHADES[level.min(SHADES.len() - 1)] } else { ' ' };
    (symbol, Tone::Series(0))
}

/// The shades, between the values at which they change.
fn legend(range: Range) -> Line {
    let size = range.low.abs().max(range.high.abs());
    let digits = ((size / range.length()).log10().ceil() as usize).min(6) + 2;
    let edge =
        |level: usize| number::significant(range.at(level as f64 / SHADES.len() as f64), digits);
    SHADES.iter().enumerate().fold(edge(0).into(), |line: Line, (level, shade)| {
        line.and(format!(" {shade}{shade} "), Tone::Series(0)).and(edge(level + 1), Tone::Plain)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn map() -> ShadedMap {
        let labels = [vec!["6", "8", "10"], vec!["1500", "3000"]];
        ShadedMap {
            labels: labels.map(|axis| axis.into_iter().map(String::from).collect()),
            values: vec![50.0, 35.0, f64::NAN, 25.0, 15.0, 0.0],
            marked: Some([1, 1]),
        }
    }

    #[test]
    fn shades_follow_the_values_and_a_missing_one_is_blank() {
        let lines: Vec<_> = map().lines([37, 5]).iter().map(Line::to_string).collect();
        assert_eq!(
            lines,
            [
                "0 ·· 10 ░░ 20 ▒▒ 30 ▓▓ 40 ██ 50",
                "3000┤▒▒▒▒▒▒▒▒▒▒░░░░░@░░░░··········",
                "1500┤██████████▓▓▓▓▓▓▓▓▓▓          ",
                "    └─────┬─────────┬─────────┬────",
                "          6         8        10",
            ]
        );
    }

    #[test]
    fn fits_any_size() {
        for size in (0..40).flat_map(|width| (1..12).map(move |height| [width, height])) {
            let lines = map().lines(size);
            assert!(lines.len() <= size[1] && lines.iter().all(|line| line.width() <= size[0]));
        }
    }
}
