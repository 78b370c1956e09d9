//! Tables that give up their least useful columns to fit a width.

use super::{Line, Tone};

const GAP: usize = 2;

#[derive(Clone, Debug)]
pub(crate) struct Column {
    heading: Line,
    right_aligned: bool,
    /// The least width that the column may be cut to; `None` keeps it whole.
    shortest: Option<usize>,
    /// Columns are dropped from the highest rank down. Rank 0 always stays.
    rank: u8,
    /// Whether the column is dropped before any text is cut or any gap narrowed.
    spare: bool,
    /// A width that does not depend on the rows. 0 leaves the column out.
    fixed: Option<usize>,
}

impl Column {
    pub fn text(heading: impl AsRef<str>) -> Self {
        Self::headed(Line::new(heading, Tone::Label))
    }

    pub fn headed(heading: Line) -> Self {
        Self { heading, right_aligned: false, shortest: None, rank: 0, spare: false, fixed: None }
    }

    pub fn number(heading: impl AsRef<str>) -> Self {
        Self { right_aligned: true, ..Self::text(heading) }
    }

    pub fn cut_to(self, shortest: usize) -> Self {
        Self { shortest: Some(shortest), ..self }
    }

    /// Fixes the width, so that a long list's columns stand still as a few of its rows are shown.
    pub fn wide(self, width: usize) -> Self {
        Self { fixed: Some(width), ..self }
    }

    pub fn optional(self, rank: u8) -> Self {
        Self { rank, ..self }
    }

    pub fn spare(self, rank: u8) -> Self {
        Self { rank, spare: true, ..self }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Table {
    columns: Vec<Column>,
    rows: Vec<Vec<Line>>,
}

impl Table {
    pub fn new(columns: impl IntoIterator<Item = Column>) -> Self {
        Self { columns: columns.into_iter().collect(), rows: Vec::new() }
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = impl Into<Line>>) {
        let mut row: Vec<_> = cells.into_iter().map(Into::into).collect();
        row.resize(self.columns.len(), Line::default());
        self.rows.push(row);
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// The headings and then each row, uncut, for whatever lays a table out by itself. Each cell
    /// comes with whether it is set to the right.
    pub fn cells(&self) -> Vec<Vec<(&Line, bool)>> {
        let shown = Vec::from_iter(
            self.whole().into_iter().map(|(index, _)| (index, &self.columns[index])),
        );
        let headings = shown.iter().map(|(_, it)| (&it.heading, it.right_aligned)).collect();
        let rows = self.rows.iter().map(|row| {
            shown.iter().map(|&(index, column)| (&row[index], column.right_aligned)).collect()
        });
        std::iter::once(headings).chain(rows).collect()
    }

    /// The width at which nothing is given up.
    pub fn width(&self) -> usize {
        span(&self.whole(), GAP)
    }

    /// The headings, then a line a row. A column with nothing in it is left out.
    pub fn lines(&self, width: usize) -> Vec<Line> {
        let (roomy, tight) = (self.fit(width, GAP), self.fit(width, 1));
        let needed = |kept: &[Kept]| kept.iter().filter(|it| !self.columns[it.0].spare).count();
        let whole = self.whole();
        let cut = !roomy.iter().all(|column| whole.contains(column));
        if cut || needed(&tight) > needed(&roomy) || span(&roomy, GAP) > width {
            self.set(&tight, 1, width)
        } else {
            self.set(&roomy, GAP, width)
        }
    }

    /// The table with every column. Any that do not fit follow underneath, beside the first again.
    pub fn folded(&self, width: usize) -> Vec<Line> {
        let whole = self.whole();
        let Some((&first, rest)) = whole.split_first() else { return Vec::new() };
        let mut folds = vec![vec![first]];
        for &column in rest {
            match folds
                .last_mut()
                .filter(|f| f.len() == 1 || span(f, GAP) + GAP + column.1 <= width)
            {
                Some(fold) => fold.push(column),
                None => folds.push(vec![first, column]),
            }
        }
        let folds: Vec<_> = folds.iter().map(|fold| self.set(fold, GAP, width)).collect();
        folds.join(&Line::default())
    }

    fn set(&self, kept: &[Kept], gap: usize, width: usize) -> Vec<Line> {
        let headings: Vec<_> = self.columns.iter().map(|column| column.heading.clone()).collect();
        let line = |cells: &Vec<Line>| {
            let mut line = Line::default();
            for (place, &(index, width)) in kept.iter().enumerate() {
                let cell = cells[index].clone();
                let right = self.columns[index].right_aligned;
                line = line.join(Line::blank(if place == 0 { 0 } else { gap }));
                line = line.join(if right { cell.right(width) } else { cell.left(width) });
            }
            line.clipped(width)
        };
        std::iter::once(&headings).chain(&self.rows).map(line).collect()
    }

    fn whole(&self) -> Vec<Kept> {
        let widest = |index: usize| self.rows.iter().map(|row| row[index].width()).max();
        (0..self.columns.len())
            .map(|index| (index, self.columns[index].fixed.or_else(|| widest(index))))
            .filter(|&(_, widest)| widest != Some(0))
            .map(|(index, widest)| {
                (index, widest.unwrap_or(0).max(self.columns[index].heading.width()))
            })
            .collect()
    }

    fn fit(&self, width: usize, gap: usize) -> Vec<Kept> {
        let mut kept = self.whole();
        let slack = |&(index, width): &Kept| {
            self.columns[index].shortest.map_or(0, |shortest| width.saturating_sub(shortest))
        };
        let excess = |kept: &[Kept]| span(kept, gap).saturating_sub(width);
        let allowed = |kept: &[Kept]| {
            let any_spare = kept.iter().any(|&(index, _)| self.columns[index].spare);
            if any_spare { 0 } else { kept.iter().map(slack).sum() }
        };
        while excess(&kept) > allowed(&kept) {
            let rank = |place: &usize| self.columns[kept[*place].0].rank;
            match (0..kept.len()).filter(|place| rank(place) > 0).max_by_key(rank) {
                Some(place) => kept.remove(place),
                None => break,
            };
        }
        for _ in 0..excess(&kept) {
            match kept.iter_mut().filter(|column| slack(column) > 0).max_by_key(|c| slack(c)) {
                Some((_, width)) => *width -= 1,
                None => break,
            }
        }
        kept
    }
}

/// The index and width of a column that is shown.
type Kept = (usize, usize);

fn span(kept: &[Kept], gap: usize) -> usize {
    kept.iter().map(|(_, width)| width + gap).sum::<usize>().saturating_sub(gap)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines(width: usize) -> Vec<String> {
        let mut table = Table::new([
            Column::text("name").cut_to(6),
            Column::text("label"),
            Column::number("seed").optional(1),
            Column::number("days"),
        ]);
        table.row(["gateway-to-llo", "", "7", "34.2"]);
        table.lines(width).iter().map(Line::to_string).collect()
    }

    #[test]
    fn cuts_text_then_drops_columns_and_keeps_numbers_whole() {
        assert_eq!(lines(40), ["name            seed  days", "gateway-to-llo     7  34.2"]);
        assert_eq!(lines(20), ["name       seed days", "gateway-t…    7 34.2"]);
        assert_eq!(lines(16), ["name   seed days", "gatew…    7 34.2"]);
        assert_eq!(lines(15), ["name       days", "gateway-t… 34.2"]);
    }

    #[test]
    fn folding_keeps_every_column() {
        let mut table = Table::new(["run", "A", "B", "C"].map(Column::number));
        table.row(["days", "34.2", "35.8", "36.1"]);
        let lines: Vec<_> = table.folded(17).iter().map(Line::to_string).collect();
        assert_eq!(lines, [" run     A     B", "days  34.2  35.8", "", " run     C", "days  36.1"]);
    }

    #[test]
    fn never_passes_its_width() {
        for width in 0..30 {
            assert!(lines(width).iter().all(|line| line.chars().count() <= width));
        }
    }
}
