//! Keys while a dialog is up.

use super::{change_filter, job, submit};
use crate::tui::keys::{self, Edit, Step};
use crate::tui::layout;
use crate::tui::message::{Effect, Job};
use crate::tui::model::{Dialog, Model, Target};

pub(super) fn edit(model: &mut Model, edit: Edit) {
    match &mut model.dialog {
        Some(Dialog::Form(form)) if !form.busy => form.fields[form.focus].edit(edit),
        Some(Dialog::Filter) => change_filter(model, |filter| filter.edit(edit)),
        _ => {}
    }
}

pub(super) fn step(model: &mut Model, step: Step) {
    let help = keys::help(&model.screen_contexts());
    match (&mut model.dialog, step) {
        (Some(Dialog::Form(form)), Step::Rows(by)) => {
            form.focus = (form.focus as isize + by).rem_euclid(form.fields.len() as isize) as usize;
        }
        (Some(Dialog::Help { scroll }), _) => {
            *scroll = layout::scrolled(&help, layout::help(model.size, &help), *scroll, step);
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
        Dialog::Delete(Target::Run(id)) => job(Job::DeleteRun(id)),
        Dialog::Delete(Target::Study(id)) => job(Job::DeleteStudy(id)),
        _ => None,
    }
}

pub(super) fn cancel(model: &mut Model) {
    if matches!(model.dialog.take(), Some(Dialog::Filter)) {
        change_filter(model, |filter| filter.edit(Edit::Clear));
    }
}
