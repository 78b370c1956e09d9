//! Applies one message to the model. It touches no file, and hands any slow work back as an effect.

mod board;
mod dialog;
mod export_form;
mod forms;
mod lists;
mod missions;
mod news;
mod runs;
mod studies;
mod submit;
mod values;

use crossterm::event::{KeyCode, KeyModifiers};
use ratatui::layout::Size;

use super::job::Job;
use super::keys::{self, Action, App, Context, Edit, Key};
use super::message::{Effect, Message};
use super::model::{Dialog, Form, List, Marks, Model, Notice, Screen};
use crate::report::Glyphs;

pub(super) fn update(model: &mut Model, message: Message) -> Option<Effect> {
    match message {
        // Over a slow link, Esc and the key after it arrive together, and read as Alt.
        Message::Key(event) if event.modifiers.contains(KeyModifiers::ALT) => {
            let typing = model.contexts().contains(&Context::Typing);
            let keys = [KeyCode::Esc, event.code].into_iter().filter(|_| !typing);
            return keys.fold(None, |_, key| update(model, Message::Key(key.into())));
        }
        Message::Key(event) => {
            model.notice = None;
            let action = keys::action(&model.contexts(), Key::of(event)?)?;
            let effect = act(model, action);
            news::watch(model);
            return effect;
        }
        // Pasted text is never taken for keys.
        Message::Paste(text) => dialog::edit(model, text.chars().map(Edit::Insert)),
        Message::Resized(width, height) => model.size = Size::new(width, height),
        Message::Tick => {
            if let Some(Notice::Good { seconds_left, .. }) = &mut model.notice {
                *seconds_left -= 1;
            }
            model.notice.take_if(|it| matches!(it, Notice::Good { seconds_left: 0, .. }));
        }
        Message::News(news) => return news::take_in(model, news),
        Message::Done(result) => return news::conclude(model, result),
    }
    None
}

fn act(model: &mut Model, action: Action) -> Option<Effect> {
    match action {
        Action::App(action) => return app(model, action),
        Action::Edit(edit) => dialog::edit(model, [edit]),
        Action::Complete => dialog::complete(model),
        Action::Accept => return dialog::accept(model),
        Action::Back if model.dialog.is_some() => dialog::cancel(model),
        Action::Back => back(model),
        Action::Move(step) => match (&model.dialog, &model.screen) {
            (None, Screen::Board(_)) => board::step(model, step),
            (None | Some(Dialog::Filter), _) => lists::step(model, step),
            (Some(_), _) => dialog::step(model, step),
        },
        Action::Board(action) => return board::act(model, action),
        Action::Mission(action) => return missions::act(model, action),
        Action::Run(action) => return runs::act(model, action),
        Action::Study(action) => return studies::act(model, action),
    }
    None
}

fn app(model: &mut Model, action: App) -> Option<Effect> {
    match action {
        App::Quit => return Some(Effect::Quit),
        App::Interrupt => return Some(Effect::Interrupt),
        App::Suspend => return Some(Effect::Suspend),
        App::Redraw => return Some(Effect::Redraw),
        App::Restore => return job(Job::Restore),
        App::Help => model.dialog = Some(dialog::help(model)),
        App::Filter => model.dialog = Some(Dialog::Filter),
        App::Sort => model.dialog = lists::sort_menu(model).map(Dialog::Menu),
        App::Reverse => match model.list()?.query.order.clone() {
            Some(order) => lists::sort(model, order.field),
            None => return app(model, App::Sort),
        },
        App::Glyphs if model.glyphs == Glyphs::Ascii => model.glyphs = Glyphs::Unicode,
        App::Glyphs => model.glyphs = Glyphs::Ascii,
        App::Go(home) => {
            model.screen = Screen::HOMES.into_iter().nth(home)?.0;
            model.trail.clear();
        }
        App::Cycle(by) => {
            let home = (model.home() as isize + by).rem_euclid(Screen::HOMES.len() as isize);
            return app(model, App::Go(home as usize));
        }
    }
    None
}

fn back(model: &mut Model) {
    let is_filtered = model.list().is_some_and(List::is_filtered);
    match &mut model.screen {
        Screen::Board(board) if board.enlarged => board.enlarged = false,
        Screen::Study(open) if open.enlarged => open.enlarged = false,
        _ if is_filtered => model.change_list(|list| list.text.edit(Edit::Clear)),
        Screen::Runs => model.runs.marks = Marks::default(),
        screen => model.trail.pop().into_iter().for_each(|before| *screen = before),
    }
}

fn job(job: Job) -> Option<Effect> {
    Some(Effect::Job(Box::new(job)))
}

fn show(model: &mut Model, dialog: Dialog) -> Option<Effect> {
    model.dialog = Some(dialog);
    None
}

fn ask(model: &mut Model, form: Form) -> Option<Effect> {
    show(model, Dialog::Form(Box::new(form)))
}

fn refuse(model: &mut Model, why: impl Into<String>) -> Option<Effect> {
    model.notice = Some(Notice::Bad(why.into()));
    None
}
