//! Draws lines, frames, tabs and lists with ratatui's widgets, in the theme and the character set
//! in force.

use std::cmp::Ordering;
use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Margin, Rect};
use ratatui::style::Style;
use ratatui::symbols::border;
use ratatui::text;
use ratatui::widgets::{
    self, Block, Clear, HighlightSpacing, ListState, StatefulWidget, Tabs, Widget,
};

use super::Theme;
use crate::report::{Content, Glyphs, Line, Panel, Tone, View};
use crate::tui::layout::{self, cells};
use crate::tui::model::List;

/// The style of a selection: reverse video, which needs no colour and suits any background.
const HIGHLIGHT: Style = Style::reset().reversed();

const ASCII_BORDER: border::Set = border::Set {
    top_left: "+",
    top_right: "+",
    bottom_left: "+",
    bottom_right: "+",
    vertical_left: "|",
    vertical_right: "|",
    horizontal_top: "-",
    horizontal_bottom: "-",
};
const THICK_ASCII_BORDER: border::Set =
    border::Set { horizontal_top: "=", horizontal_bottom: "=", ..ASCII_BORDER };

pub(super) struct Painter<'a> {
    pub buffer: &'a mut Buffer,
    pub theme: Theme,
    pub glyphs: Glyphs,
}

/// What is written on a border.
#[derive(Default)]
pub(super) struct Border<'a> {
    pub title: &'a str,
    /// The texts at the left and at the right of the lower edge.
    pub foot: [Line; 2],
    /// Whether the border is drawn thick, which shows the focus without colour too.
    pub focused: bool,
}

/// The part of a list that is on screen. Only these rows are ever formatted, so that a frame
/// costs the same however long the list is.
pub(super) struct Rows {
    /// The headings, and then a line for each row in `window`.
    pub lines: Vec<Line>,
    /// The places in the whole list of the rows on screen.
    pub window: Range<usize>,
    /// The place in the whole list of the selected row.
    pub selected: usize,
    /// The places in the whole list of the rows that carry a mark.
    pub marked: Vec<usize>,
}

impl Painter<'_> {
    /// A tone's style. It starts from a reset, since a dialog is drawn over a dimmed screen.
    fn style(&self, tone: Tone) -> Style {
        Style::reset().patch(self.theme.style(tone))
    }

    /// A line as ratatui's text, in this theme and character set.
    fn text(&self, line: &Line) -> text::Line<'static> {
        let spans = line.spans().iter();
        spans
            .map(|it| text::Span::styled(self.glyphs.fold(&it.text), self.style(it.tone)))
            .collect()
    }

    /// Draws a line on the first row of `area`, with an ellipsis if it does not fit.
    pub fn line(&mut self, area: Rect, line: &Line) {
        let area = area.intersection(self.buffer.area);
        if !area.is_empty() {
            let text = self.text(&line.clone().clipped(area.width.into()));
            self.buffer.set_line(area.x, area.y, &text, area.width);
        }
    }

    /// Draws a line as a selection.
    pub fn highlighted(&mut self, area: Rect, line: &Line) {
        self.line(area, line);
        let width = cells(line.width()).min(area.width);
        self.buffer.set_style(Rect { width, height: area.height.min(1), ..area }, HIGHLIGHT);
    }

    pub fn lines<'a>(&mut self, area: Rect, lines: impl IntoIterator<Item = &'a Line>) {
        area.rows().zip(lines).for_each(|(row, line)| self.line(row, line));
    }

    /// Blanks the area, and draws a border round it.
    pub fn frame(&mut self, area: Rect, border: Border) {
        if area.width < 2 || area.height < 2 {
            return;
        }
        let symbols = match (self.glyphs, border.focused) {
            (Glyphs::Unicode, true) => border::THICK,
            (Glyphs::Unicode, false) => border::PLAIN,
            (Glyphs::Ascii, true) => THICK_ASCII_BORDER,
            (Glyphs::Ascii, false) => ASCII_BORDER,
        };
        let room = usize::from(area.width) - 2;
        let [left, right] = border.foot;
        let right = caption(right, room);
        let left = caption(left, room - right.width());
        let block = Block::bordered()
            .border_set(symbols)
            .border_style(self.style(if border.focused { Tone::Series(0) } else { Tone::Plain }))
            .title_top(self.text(&caption(Line::new(border.title, Tone::Strong), room)))
            .title_bottom(self.text(&left))
            .title_bottom(self.text(&right).right_aligned());
        Clear.render(area, self.buffer);
        block.render(area, self.buffer);
    }

    /// Draws names in a row, scrolled to keep the chosen one in view, and returns the room that is
    /// left. The chosen one has brackets too, for terminals and captures that show no reverse.
    pub fn tabs(&mut self, area: Rect, names: &[String], chosen: usize) -> Rect {
        // Each name has a column on either side, for a bracket or a space. Where room is short,
        // neighbours share the column between them.
        let tight_width = |names: &[String]| names.iter().map(|it| it.len() + 1).sum::<usize>() + 1;
        let room = usize::from(area.width);
        let gap = if tight_width(names) + names.len() <= room { " " } else { "" };
        let fits_from = |&first: &usize| tight_width(&names[first..=chosen]) <= room;
        let first = (0..chosen).find(fits_from).unwrap_or(chosen);
        let title = |(index, name): (usize, &String)| match index.cmp(&chosen) {
            Ordering::Less => format!(" {name}{gap}"),
            Ordering::Equal => format!("[{name}]"),
            Ordering::Greater => format!("{gap}{name} "),
        };
        let titles: Vec<_> = names.iter().enumerate().skip(first).map(title).collect();
        let width = titles.iter().map(String::len).sum();
        Tabs::new(titles)
            .select(chosen - first)
            .highlight_style(HIGHLIGHT)
            .padding("", "")
            .divider("")
            .render(area.intersection(self.buffer.area), self.buffer);
        indented(area, width)
    }

    /// Draws a panel in its frame, `scroll` lines down. A table's headings do not scroll.
    pub fn panel(&mut self, area: Rect, panel: &Panel, view: &View, scroll: usize, focused: bool) {
        let inside = layout::inside(area, panel);
        let size = [inside.width, inside.height].map(usize::from);
        let lines = match panel.is_empty() {
            true => Line::from(format!(" {}", panel.awaiting)).hanging(size[0].max(2)),
            false => panel.lines(size, view, self.glyphs),
        };
        let hidden = lines.len().saturating_sub(size[1]);
        let scroll = scroll.min(hidden);
        let foot = match &panel.content {
            Content::Chart(chart) => {
                [chart.readout(view).unwrap_or_default(), chart.extent(view).into()]
            }
            _ if scroll < hidden => [Line::default(), format!("↓ {} more", hidden - scroll).into()],
            _ if scroll > 0 => [Line::default(), "end".into()],
            _ => Default::default(),
        };
        self.frame(area, Border { title: &panel.title, foot, focused });
        let (headings, rest) =
            lines.split_at(usize::from(matches!(panel.content, Content::Table(_))));
        self.lines(inside, headings.iter().chain(rest.iter().skip(scroll)));
    }

    /// Draws a panel that takes no keys.
    pub fn still(&mut self, area: Rect, panel: &Panel) {
        self.panel(area, panel, &View::default(), 0, false);
    }

    /// The width that [`Self::list`] leaves for the text of a row.
    pub fn list_width(area: Rect) -> usize {
        usize::from(area.width).saturating_sub(4)
    }

    /// Draws a list under its headings. The selected row has an arrow too, for terminals and
    /// captures that show no reverse.
    pub fn list(&mut self, area: Rect, border: Border, rows: &Rows) {
        self.frame(area, border);
        let Some((headings, lines)) = rows.lines.split_first() else { return };
        let inside = area.inner(Margin::new(1, 1)).intersection(self.buffer.area);
        let [top, below] =
            Layout::vertical([Constraint::Length(1), Constraint::Fill(1)]).areas(inside);
        self.line(indented(top, 2), headings);
        let item = |(place, line): (usize, &Line)| {
            let mark = if rows.marked.contains(&place) { "●" } else { " " };
            let line = Line::new(mark, Tone::Warning).join(line.clone());
            self.text(&line.clipped(usize::from(inside.width).saturating_sub(1)))
        };
        let list = widgets::List::new(rows.window.clone().zip(lines).map(item))
            .highlight_symbol(self.glyphs.fold("▸"))
            .highlight_spacing(HighlightSpacing::Always)
            .highlight_style(HIGHLIGHT);
        let selected = rows.window.clone().position(|place| place == rows.selected);
        let mut state = ListState::default().with_selected(selected);
        StatefulWidget::render(list, below, self.buffer, &mut state);
    }
}

/// A text for a border, between two spaces and within `room`. Too little room leaves it out.
fn caption(text: Line, room: usize) -> Line {
    if room < 6 || text.width() == 0 {
        return Line::default();
    }
    Line::blank(1).join(text.clipped(room - 2)).join(Line::blank(1))
}

/// The part of a row that lies `by` columns on.
pub(super) fn indented(area: Rect, by: usize) -> Rect {
    let by = cells(by).min(area.width);
    Rect { x: area.x + by, width: area.width - by, ..area }
}

impl<'a> Border<'a> {
    /// The border of a list of `count` lines, with its filter and the cursor's place, as `3 of 12`.
    pub fn of_list(title: &'a str, list: &List, count: usize) -> Self {
        let filter = match &list.fault {
            Some(fault) => Line::new(format!("! {fault}"), Tone::Bad),
            None if list.is_filtered() => {
                Line::new(format!("filter: {}", list.text.text()), Tone::Warning)
            }
            None => Line::default(),
        };
        let position = (count > 0).then(|| format!("{} of {count}", list.cursor.index + 1));
        Self { title, foot: [filter, position.unwrap_or_default().into()], focused: true }
    }
}

/// A list's name, with its order if one has been chosen.
pub(super) fn sorted(name: &str, list: &List) -> String {
    list.query.order.as_ref().map_or_else(|| name.to_owned(), |order| format!("{name}, {order}"))
}
