//! Applies one message to the model. It touches no file, and hands any slow work back as an effect.

mod board;
mod dialog;
mod forms;
mod lists;
mod submit;

use crossterm::event::{KeyCode, KeyModifiers};
use ratatui::layout::Size;

use super::keys::{self, Action, App, Context, Edit, Key};
use super::message::{Done, Effect, Job, Message, News, Subject};
use super::model::{Dialog, Model, Screen, TextInput};
use crate::report::{Glyphs, number};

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
            return act(model, action);
        }
        // Pasted text is never taken for keys.
        Message::Paste(text) => text.chars().for_each(|c| dialog::edit(model, Edit::Insert(c))),
        Message::Resized(width, height) => model.size = Size::new(width, height),
        Message::News(news) => take_in(model, news),
        Message::Done(result) => return conclude(model, result),
    }
    None
}

fn act(model: &mut Model, action: Action) -> Option<Effect> {
    match action {
        Action::App(action) => return app(model, action),
        Action::Edit(edit) => dialog::edit(model, edit),
        Action::Accept => return dialog::accept(model),
        Action::Back if model.dialog.is_some() => dialog::cancel(model),
        Action::Back => back(model),
        Action::Move(step) => match (&model.dialog, &model.screen) {
            (Some(Dialog::Form(_) | Dialog::Help { .. }), _) => dialog::step(model, step),
            (_, Screen::Board(_)) => board::step(model, step),
            _ => lists::step(model, step),
        },
        Action::Board(action) => board::act(model, action),
        Action::Mission(action) => return lists::mission(model, action),
        Action::Run(action) => return lists::run(model, action),
        Action::Study(action) => return lists::study(model, action),
    }
    None
}

fn app(model: &mut Model, action: App) -> Option<Effect> {
    match action {
        App::Quit => return Some(Effect::Quit),
        App::Interrupt => return Some(Effect::Interrupt),
        App::Suspend => return Some(Effect::Suspend),
        App::Redraw => return Some(Effect::Redraw),
        App::Help => model.dialog = Some(Dialog::Help { scroll: 0 }),
        App::Filter => model.dialog = Some(Dialog::Filter),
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
    match &mut model.screen {
        Screen::Board(board) if board.enlarged => board.enlarged = false,
        Screen::Study(open) if open.enlarged => open.enlarged = false,
        _ => match model.trail.pop() {
            Some(before) => model.screen = before,
            None => change_filter(model, |filter| filter.edit(Edit::Clear)),
        },
    }
}

fn change_filter(model: &mut Model, change: impl FnOnce(&mut TextInput)) {
    match model.screen {
        Screen::Missions => model.missions.change(|missions| change(&mut missions.filter)),
        Screen::Runs => model.runs.change(|runs| change(&mut runs.filter)),
        _ => {}
    }
}

fn take_in(model: &mut Model, news: News) {
    match news {
        News::Missions(files) => model.missions.change(|missions| missions.files = files),
        News::Runs(read) => model.runs.change(|runs| {
            runs.read = Some(read.map(|listing| {
                runs.marks.retain(|id| listing.runs.iter().any(|run| run.id == *id));
                runs.listing = listing;
            }));
        }),
        News::Studies(read) => model.studies.change(|studies| {
            studies.read = Some(read.map(|all| (studies.tables, studies.unreadable) = all));
        }),
        News::Pages(subject, pages) => model.pages = Some((subject, pages)),
    }
}

fn job(job: Job) -> Option<Effect> {
    Some(Effect::Job(Box::new(job)))
}

fn conclude(model: &mut Model, result: Result<Done, String>) -> Option<Effect> {
    if let Some(Dialog::Form(form)) = &mut model.dialog
        && std::mem::take(&mut form.busy)
    {
        if let Err(error) = result {
            form.error = Some(error);
            return None;
        }
        model.dialog = None;
    }
    let said = match result {
        Err(error) => Err(error),
        Ok(Done::Said(text)) => Ok(text),
        Ok(Done::Written(path)) => {
            model.missions.change(|missions| {
                missions.filter.edit(Edit::Clear);
                missions.awaited = Some(path.clone());
            });
            return Some(Effect::Edit(path));
        }
        Ok(Done::Started(runs)) => {
            let (id, count) = (runs.first()?.id.clone(), runs.len());
            model.runs.add(runs);
            app(model, App::Go(1));
            if count == 1 {
                model.open(Screen::board(Subject::Run(id)));
            }
            Ok(format!(
                "Started {}. Runs carry on if you quit or hang up.",
                number::count(count, "run")
            ))
        }
        Ok(Done::Imported(run)) => {
            let said = format!("Imported as run {}.", run.id);
            model.runs.add(vec![*run]);
            Ok(said)
        }
        Ok(Done::StartedStudy(table)) => {
            let id = table.study.id.clone();
            model.studies.tables.retain(|known| known.study.id != id);
            model.studies.tables.insert(0, *table);
            model.studies.cursor.index = 0;
            model.go(Screen::Studies, Screen::study(id));
            Ok("Started. The study carries on if you quit or hang up.".to_owned())
        }
        Ok(Done::Deleted(id)) => {
            let on_show = match &model.screen {
                Screen::Board(board) => board.subject == Subject::Run(id.clone()),
                Screen::Study(open) => open.id == id,
                _ => false,
            };
            if on_show {
                model.screen = model.trail.pop()?;
            }
            Ok(format!("Deleted {id}."))
        }
    };
    model.notice = Some(said);
    None
}
