//! Puts lines, frames and panels on the screen, in the theme and the character set in force.

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::style::Style;

use super::Theme;
use crate::report::{Content, Glyphs, Line, Panel, Tone, View};
use crate::tui::layout::{self, cells};
use crate::tui::model::List;

pub(super) struct Painter<'a> {
    pub buffer: &'a mut Buffer,
    pub theme: Theme,
    pub glyphs: Glyphs,
}

/// What is written on a border.
#[derive(Default)]
pub(super) struct Border<'a> {
    pub title: &'a str,
    /// On the lower edge, at its left and at its right.
    pub foot: [Line; 2],
    /// Drawn heavier, and not only in another colour.
    pub focused: bool,
}

/// A list's rows on screen.
pub(super) struct Rows {
    /// The headings come first.
    pub lines: Vec<Line>,
    pub window: Range<usize>,
    pub selected: usize,
    /// Places in the list that carry a mark.
    pub marked: Vec<usize>,
}

impl Painter<'_> {
    /// On the first row of `area`.
    pub fn line(&mut self, area: Rect, line: &Line) {
        self.styled(area, line, |theme, tone| theme.style(tone));
    }

    /// In reverse, which needs no colour and suits any background.
    pub fn highlighted(&mut self, area: Rect, line: &Line) {
        self.styled(area, line, |_, _| Style::new().reversed());
    }

    fn styled(&mut self, area: Rect, line: &Line, style: impl Fn(Theme, Tone) -> Style) {
        let area = area.intersection(self.buffer.area);
        let mut x = area.x;
        for span in
            line.clone().clipped(area.width.into()).spans().iter().filter(|_| !area.is_empty())
        {
            let (text, room) = (self.glyphs.fold(&span.text), (area.right() - x).into());
            let style = Style::reset().patch(style(self.theme, span.tone));
            (x, _) = self.buffer.set_stringn(x, area.y, text, room, style);
        }
    }

    pub fn lines<'a>(&mut self, area: Rect, lines: impl IntoIterator<Item = &'a Line>) {
        area.rows().zip(lines).for_each(|(row, line)| self.line(row, line));
    }

    /// Blanks the area, and draws a border round it.
    pub fn frame(&mut self, area: Rect, border: Border) {
        if area.width < 2 || area.height < 2 {
            return;
        }
        for position in area.intersection(self.buffer.area).positions() {
            self.buffer[position].reset();
        }
        let ([across, side, corners @ ..], tone) = match border.focused {
            true => (["━", "┃", "┏", "┓", "┗", "┛"], Tone::Series(0)),
            false => (["─", "│", "┌", "┐", "└", "┘"], Tone::Plain),
        };
        let width = usize::from(area.width) - 2;
        let edge = |[left, right]: [Line; 2], ends: &[&str]| {
            let spaced = |text: Line, room: usize| match text.width() {
                _ if room < 6 => Line::default(),
                0 => text,
                _ => Line::blank(1).join(text.clipped(room - 2)).join(Line::blank(1)),
            };
            let right = spaced(right, width);
            let left = spaced(left, width - right.width());
            let rule = across.repeat(width - left.width() - right.width());
            Line::new(ends[0], tone).join(left).and(rule, tone).join(right).and(ends[1], tone)
        };
        self.line(
            area,
            &edge([Line::new(border.title, Tone::Strong), Line::default()], &corners[..2]),
        );
        self.line(Rect { y: area.bottom() - 1, ..area }, &edge(border.foot, &corners[2..]));
        for row in area.inner(Margin::new(0, 1)).rows() {
            for x in [area.x, area.right() - 1] {
                self.line(Rect { x, width: 1, ..row }, &Line::new(side, tone));
            }
        }
    }

    /// A table keeps its headings as it scrolls.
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

    /// A panel that takes no keys.
    pub fn still(&mut self, area: Rect, panel: &Panel) {
        self.panel(area, panel, &View::default(), 0, false);
    }

    /// The width that [`Self::list`] leaves for the text of a row.
    pub fn list_width(area: Rect) -> usize {
        usize::from(area.width).saturating_sub(4)
    }

    /// The selected row has an arrow too, for terminals and captures that show no reverse.
    pub fn list(&mut self, area: Rect, border: Border, rows: &Rows) {
        self.frame(area, border);
        let inside = area.inner(Margin::new(1, 1));
        let places = std::iter::once(None).chain(rows.window.clone().map(Some));
        for ((row, line), place) in inside.rows().zip(&rows.lines).zip(places) {
            let selected = place == Some(rows.selected);
            let marked = place.is_some_and(|place| rows.marked.contains(&place));
            let gutter = Line::from(if selected { "▸" } else { " " })
                .and(if marked { "●" } else { " " }, Tone::Warning);
            let line = gutter.join(line.clone()).left(row.width.into());
            if selected { self.highlighted(row, &line) } else { self.line(row, &line) }
        }
    }
}

/// The part of a row that lies `by` columns on.
pub(super) fn indented(area: Rect, by: usize) -> Rect {
    let by = cells(by).min(area.width);
    Rect { x: area.x + by, width: area.width - by, ..area }
}

impl<'a> Border<'a> {
    /// That of a list of `count` lines: its filter at the left, and such as `3 of 12` at the right.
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
