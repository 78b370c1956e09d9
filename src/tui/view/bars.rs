//! The top and bottom rows: where the user is, and the keys that work there.

use ratatui::layout::Rect;

use super::painter::{Painter, indented};
use crate::report::{self, Content, Line, Tone};
use crate::runs::Status;
use crate::tui::keys::{self, Action, Binding, Context};
use crate::tui::layout::cells;
use crate::tui::model::{Board, Model, Notice, Screen, Subject};

/// Draws the top row: the three screens, what is open, and how its run or all the runs stand.
pub(super) fn tabs(painter: &mut Painter, model: &Model) {
    let row = Rect::new(0, 0, model.size.width, 1);
    painter.line(row, &Line::new("apolune", Tone::Strong));
    let homes = Screen::HOMES.into_iter().zip(1..).map(|((_, name), key)| format!("{key} {name}"));
    let rest = painter.tabs(indented(row, 8), &homes.collect::<Vec<_>>(), model.home());
    if let Some(moment) = moment(model) {
        return painter.line(rest, &Line::new(moment, Tone::Warning).right(rest.width.into()));
    }
    let status = match (&model.screen, model.run()) {
        (Screen::Board(_), Some(run)) => {
            Line::from(format!("{} ", run.id)).join(report::brief_standing(&run.state))
        }
        _ => activity(model),
    };
    let place = match (&model.screen, model.run(), model.study()) {
        (Screen::Board(_), Some(run), _) => report::run_name(run),
        (Screen::Board(board), ..) if matches!(board.subject, Subject::Comparison(_)) => {
            "Compare".to_owned()
        }
        (Screen::Board(Board { subject: Subject::Report(item), .. }), ..) => {
            format!("Report of {item}")
        }
        (Screen::Study(_), _, Some(table)) => report::study_name(table),
        _ => String::new(),
    };
    let room = usize::from(rest.width).saturating_sub(status.width() + 2);
    let place = if place.is_empty() || room < 8 {
        Line::default()
    } else {
        Line::new(format!(" ▸ {place}"), Tone::Strong)
    };
    painter.line(rest, &place.left(room).join(Line::blank(1)).join(status));
}

/// The date and the revolution at the cursor of the focused plot, for which its border has no room.
fn moment(model: &Model) -> Option<String> {
    let Screen::Board(board) = &model.screen else { return None };
    let panel = board.focused(model.page(board)?.1)?;
    let Content::Chart(chart) = &panel.content else { return None };
    chart.moment(board.view(panel))
}

fn activity(model: &Model) -> Line {
    let count = |status| model.runs.all().iter().filter(|run| run.state.status == status).count();
    let counts = [Status::Running, Status::Queued].map(|status| (count(status), status));
    let busy = counts.iter().filter(|(count, _)| *count > 0);
    let words: Vec<_> = busy.map(|(count, status)| format!("{count} {status}")).collect();
    Line::new(words.join(", "), Tone::Series(0))
}

/// Draws the key bar: as many keys as fit, and always the ways out. A notice covers it.
pub(super) fn keys(painter: &mut Painter, model: &Model) {
    let width = usize::from(model.size.width);
    let row = Rect::new(0, model.size.height.saturating_sub(1), model.size.width, 1);
    let entry = |line: Line, binding: &&Binding| match binding.bar {
        Some((count, word)) => {
            let keys = binding
                .key_names(count)
                .join("/")
                .replace("Up/Down", "↑/↓")
                .replace("Left/Right", "←/→");
            line.and(format!(" {keys}"), Tone::Strong).and(format!(" {word} "), Tone::Label)
        }
        None => line,
    };
    let (fixed, others): (Vec<_>, Vec<_>) =
        keys::bindings(&model.contexts()).into_iter().partition(|binding| {
            matches!(binding.context, Context::Enlarged | Context::Opened | Context::Screen)
                || (binding.context, binding.keys[0].1) == (Context::Form, Action::Back)
        });
    let fixed = fixed.iter().fold(Line::default(), entry);
    let room = width.saturating_sub(fixed.width());
    let mut words = Vec::new();
    let bar = others.iter().fold(Line::default(), |bar, binding| {
        let (word, longer) = (binding.bar.map(|(_, word)| word), entry(bar.clone(), binding));
        let fits = longer.width() <= room && !words.contains(&word);
        words.push(word);
        if fits { longer } else { bar }
    });
    painter.line(row, &bar.left(room).join(fixed));

    let notice = match &model.notice {
        None => return,
        // A dialog that opens meanwhile needs its keys.
        Some(Notice::Good { .. }) if model.dialog.is_some() => return,
        Some(Notice::Good { text, .. }) => Line::from(text.as_str()),
        Some(Notice::Bad(text)) => Line::from(format!("! {text}")),
    };
    let lines = notice.wrapped(width.saturating_sub(2));
    let height = cells(lines.len()).min(row.y);
    for (row, line) in (Rect { y: row.y + 1 - height, height, ..row }).rows().zip(lines) {
        painter.highlighted(row, &Line::blank(1).join(line).left(width));
    }
}
