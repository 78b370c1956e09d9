//! Keys while a dialog is up.

use super::{export_form, forms, job, lists, submit};
use crate::report::{self, Block, Panel, Tone};
use crate::tui::job::Job;
use crate::tui::keys::{self, Edit, Step};
use crate::tui::message::Effect;
use crate::tui::model::{Dialog, Model, Pick};
use crate::tui::{layout, view};

/// The words on the screen, and then the keys that work there.
pub(super) fn help(model: &Model) -> Dialog {
    // The names of pages and screens are not the words of this one.
    let text = view::text(model);
    let terms = report::glossary(text.splitn(3, '\n').last().unwrap_or_default()).into_iter();
    let mut blocks: Vec<_> = terms
        .map(|(term, meaning)| Block::Prose(term.and(format!("  {meaning}"), Tone::Plain)))
        .collect();
    blocks.extend((!blocks.is_empty()).then_some(Block::Gap));
    blocks.push(Block::Table(keys::help(&model.screen_contexts())));
    Dialog::text(Panel::text("Words and keys of this screen", blocks), None)
}

pub(super) fn edit(model: &mut Model, edits: impl IntoIterator<Item = Edit>) {
    let edits = edits.into_iter();
    match &mut model.dialog {
        Some(Dialog::Form(form)) if !form.busy => {
            edits.for_each(|edit| form.fields[form.focus].edit(edit));
            forms::follow_choices(form);
            export_form::follow_ending(form);
        }
        Some(Dialog::Filter) => {
            model.change_list(|list| edits.for_each(|edit| list.text.edit(edit)))
        }
        _ => {}
    }
}

pub(super) fn complete(model: &mut Model) {
    if let Some(Dialog::Form(form)) = &mut model.dialog {
        form.complete();
    }
}

pub(super) fn step(model: &mut Model, step: Step) {
    match (&mut model.dialog, step) {
        (Some(Dialog::Form(form)), Step::Rows(by)) => form.step(by),
        (Some(Dialog::Menu(menu)), _) => {
            let rows = layout::list_rows(layout::menu(model.size, &menu.lines));
            menu.cursor.step(step, menu.picks.len(), rows);
        }
        (Some(Dialog::Text { panel, scroll, .. }), _) => {
            *scroll = layout::scrolled(panel, layout::text(model.size, panel), *scroll, step);
        }
        _ => {}
    }
}

pub(super) fn accept(model: &mut Model) -> Option<Effect> {
    if let Some(Dialog::Form(form)) = &mut model.dialog {
        if form.busy {
            return None;
        }
        let wanted = submit::job(form);
        (form.busy, form.error) = (wanted.is_ok(), wanted.as_ref().err().cloned());
        return job(wanted.ok()?);
    }
    match model.dialog.take()? {
        Dialog::Text { job: wanted, .. } => return wanted.map(Effect::Job),
        Dialog::Menu(menu) => match menu.picks.into_iter().nth(menu.cursor.index)? {
            Pick::Sort(field) => lists::sort(model, field),
            Pick::Family(family) => {
                return job(Job::Finish { from: model.run()?.clone().into(), family });
            }
        },
        // A faulty filter would leave rows in force that its text does not speak of.
        Dialog::Filter if model.list()?.fault.is_some() => model.dialog = Some(Dialog::Filter),
        Dialog::Filter | Dialog::Form(_) => {}
    }
    None
}

pub(super) fn cancel(model: &mut Model) {
    if matches!(model.dialog.take(), Some(Dialog::Filter)) {
        model.change_list(|list| list.text.edit(Edit::Clear));
    }
}
