//! Panels, which the workbench frames and the commands print.

use super::plot::{Chart, ShadedMap, View};
use super::{Glyphs, Line, Table, Tone};
use crate::solve::FamilyReport;

/// The narrowest plot that is still worth reading.
pub(crate) const PLOT_WIDTH: usize = 38;
pub(super) const PROSE_WIDTH: usize = 76;

/// What plain text is laid out for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Paper {
    pub width: usize,
    pub glyphs: Glyphs,
}

#[derive(Clone, Debug)]
pub(crate) enum Block {
    /// Text that wraps at spaces, under its own indent.
    Prose(Line),
    /// Text that is never wrapped, and is cut at the edge.
    Verbatim(Line),
    /// Names, each with a value that wraps beside it.
    Fields(Vec<(String, Line)>),
    Table(Table),
    /// A table of which every column matters, however many there are.
    Abreast(Table),
    Gap,
}

impl Block {
    pub fn fields<'a>(fields: impl IntoIterator<Item = (&'a str, impl Into<Line>)>) -> Self {
        Self::Fields(fields.into_iter().map(|(name, it)| (name.to_owned(), it.into())).collect())
    }

    /// The blocks of an error message. Lines that quote a file keep their columns; the rest wrap.
    pub fn quotation(text: &str, tone: Tone) -> Vec<Self> {
        let block = |line: &str| {
            let numbered = line.trim_start().trim_start_matches("line");
            let quotes = numbered
                .trim_start_matches(|c: char| c.is_ascii_digit() || c == ' ')
                .starts_with('|');
            if quotes { Self::Verbatim(line.into()) } else { Self::Prose(Line::new(line, tone)) }
        };
        text.lines().map(block).collect()
    }

    /// The width at which the block reads well.
    pub fn width(&self) -> usize {
        match self {
            Self::Table(table) | Self::Abreast(table) => table.width(),
            _ => self.lines(PROSE_WIDTH).iter().map(Line::width).max().unwrap_or(0),
        }
    }

    pub fn lines(&self, width: usize) -> Vec<Line> {
        match self {
            Self::Prose(line) => line.hanging(width),
            Self::Verbatim(line) => vec![line.clone().clipped(width)],
            Self::Table(table) => table.lines(width),
            Self::Abreast(table) => table.folded(width),
            Self::Gap => vec![Line::default()],
            Self::Fields(fields) => {
                let longest = fields.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
                let indent = (longest + 2).min(width / 2);
                let mut lines = Vec::new();
                for (name, value) in fields {
                    let mut name = Line::new(name, Tone::Label);
                    for part in value.wrapped(width - indent) {
                        lines.push(std::mem::take(&mut name).left(indent).join(part));
                    }
                }
                lines
            }
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Content {
    Text(Vec<Block>),
    /// A table that grows or changes while a run goes on, and so is given no say in the layout.
    Table(Table),
    Chart(Chart),
    Map(ShadedMap),
}

#[derive(Clone, Debug)]
pub(crate) struct Panel {
    /// For a plot, what its upright axis shows and in what unit.
    pub title: String,
    pub content: Content,
    /// The name by which `--plot` selects a plot.
    pub name: &'static str,
    /// What the workbench shows while the panel is empty.
    pub awaiting: &'static str,
    /// The columns that a table or a plot asks for, if a plot's usual share is too few.
    pub least_width: usize,
}

impl Panel {
    pub fn new(title: impl Into<String>, content: Content) -> Self {
        Self { title: title.into(), content, name: "", awaiting: "Nothing so far.", least_width: 0 }
    }

    pub fn text(title: impl Into<String>, blocks: Vec<Block>) -> Self {
        Self::new(title, Content::Text(blocks))
    }

    pub fn note(title: impl Into<String>, note: impl Into<Line>) -> Self {
        Self::text(title, vec![Block::Prose(note.into())])
    }

    pub fn table(title: impl Into<String>, table: Table) -> Self {
        Self::new(title, Content::Table(table))
    }

    pub fn chart(name: &'static str, title: impl Into<String>, chart: Chart) -> Self {
        Self { name, ..Self::new(title, Content::Chart(chart)) }
    }

    /// The panel's content as lines. A plot fits `size`; text takes as many lines as it needs.
    pub fn lines(&self, size: [usize; 2], view: &View, glyphs: Glyphs) -> Vec<Line> {
        match &self.content {
            Content::Text(blocks) => blocks.iter().flat_map(|block| block.lines(size[0])).collect(),
            Content::Table(table) => table.lines(size[0]),
            Content::Chart(chart) => chart.lines(size, view, glyphs),
            Content::Map(map) => map.lines(size),
        }
    }

    pub fn is_plot(&self) -> bool {
        matches!(self.content, Content::Chart(_) | Content::Map(_))
    }

    /// Whether the panel has nothing to show yet.
    pub fn is_empty(&self) -> bool {
        match &self.content {
            Content::Text(blocks) => blocks.is_empty(),
            Content::Table(table) => table.is_empty(),
            Content::Chart(chart) => chart.series.iter().all(|series| series.x.is_empty()),
            Content::Map(map) => map.cells.is_empty(),
        }
    }
}

/// Panels that belong together: a tab of the workbench.
#[derive(Clone, Debug)]
pub(crate) struct Page {
    pub name: &'static str,
    pub panels: Vec<Panel>,
    /// The families that the page lists, of which the user may pick one to finish.
    pub families: Vec<FamilyReport>,
}

impl Page {
    pub const SEARCH: &str = "Search";
    pub const TRACE: &str = "Trace";

    pub fn new(name: &'static str, panels: impl IntoIterator<Item = Panel>) -> Self {
        Self { name, panels: panels.into_iter().collect(), families: Vec::new() }
    }
}

impl Paper {
    /// Panels under their titles, with plots that follow one another set side by side.
    pub fn print(self, panels: &[Panel]) -> String {
        const GUTTER: usize = 2;
        let abreast = ((self.width + GUTTER) / (PLOT_WIDTH + GUTTER)).clamp(1, 2);
        let panels: Vec<_> = panels.iter().filter(|panel| !panel.is_empty()).collect();
        let mut lines = Vec::new();
        for run in panels.chunk_by(|a, b| a.is_plot() && b.is_plot()) {
            for row in run.chunks(abreast) {
                let width = ((self.width + GUTTER) / row.len() - GUTTER).max(1);
                let size = [width, (width / 4).clamp(12, 20)];
                let columns: Vec<Vec<Line>> = row.iter().map(|p| self.titled(p, size)).collect();
                if !lines.is_empty() {
                    lines.push(Line::default());
                }
                for index in 0..columns.iter().map(Vec::len).max().unwrap_or(0) {
                    let mut parts =
                        columns.iter().map(|c| c.get(index).cloned().unwrap_or_default());
                    let first = parts.next().unwrap_or_default();
                    lines
                        .push(parts.fold(first, |line, part| line.left(width + GUTTER).join(part)));
                }
            }
        }
        lines.iter().map(|line| self.glyphs.fold(line.to_string().trim_end()) + "\n").collect()
    }

    fn titled(self, panel: &Panel, size: [usize; 2]) -> Vec<Line> {
        let mut lines = match &panel.content {
            // Printed text cannot scroll, so a map is given whole.
            Content::Map(map) => map.whole(size[0]),
            _ => panel.lines(size, &View::default(), self.glyphs),
        };
        if !panel.title.is_empty() {
            let title = Line::from(format!("── {} ", panel.title)).clipped(size[0]);
            let rest = size[0].min(100).saturating_sub(title.width());
            lines.insert(0, title.and("─".repeat(rest), Tone::Plain));
        }
        lines
    }
}
