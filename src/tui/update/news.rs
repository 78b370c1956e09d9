//! Takes in what has changed on disk, and what came of a job.

use super::app;
use crate::report::{self, number};
use crate::runs::{Item, Status};
use crate::tui::job::Done;
use crate::tui::keys::{App, Edit};
use crate::tui::message::{Effect, News};
use crate::tui::model::{Dialog, Model, Notice, Screen, Subject};

pub(super) fn take_in(model: &mut Model, news: News) -> Option<Effect> {
    match news {
        News::Missions(files) => model.missions.change(|missions| missions.files = files),
        News::Runs(read) => model.runs.read = Some(read.map(|listing| model.runs.replace(listing))),
        News::Settings => model.runs.change(|runs| runs.list.awaits_settings = false),
        News::Studies(read) => {
            model.studies.change(|studies| {
                studies.read = Some(read.map(|all| (studies.tables, studies.unreadable) = all));
            });
            model.refilter_points();
        }
        News::Pages(subject, pages) => model.pages = Some((subject, pages)),
    }
    watch(model);
    let ended: Vec<_> =
        model.watched.iter().filter_map(|id| Some((id.clone(), ending(model, id)?))).collect();
    model.watched.retain(|id| ended.iter().all(|it| it.0 != *id));
    let (_, words) = ended.into_iter().next_back()?;
    model.notice.get_or_insert_with(|| Notice::good(&words));
    Some(Effect::Announce(words))
}

/// Notes the open run or study, if it is at work, so that its end is announced on any screen.
pub(super) fn watch(model: &mut Model) {
    let open = match &model.screen {
        Screen::Board(_) => model.run().map(|run| (&run.id, run.state.status)),
        Screen::Study(_) => model.study().map(|table| (&table.study.id, table.status)),
        _ => None,
    };
    let id = open.filter(|(_, status)| status.is_active()).map(|(id, _)| id.clone());
    model.watched.extend(id);
}

/// How a study, a run or a batch of seeds has ended, if it has.
fn ending(model: &Model, id: &str) -> Option<String> {
    if let Some(table) = model.studies.find(id) {
        let words = format!("{}: {}", report::study_standing(table)[0], report::study_name(table));
        return (!table.status.is_active()).then_some(words);
    }
    let own =
        model.runs.all().iter().filter(|it| it.id == id || it.record.seeds.as_deref() == Some(id));
    match Vec::from_iter(own)[..] {
        ref runs if runs.is_empty() || runs.iter().any(|run| run.state.status.is_active()) => None,
        [run] => Some(report::ending(run)),
        ref runs => {
            let converged = runs.iter().filter(|run| run.state.status == Status::Converged).count();
            Some(format!(
                "{converged} of {} seeds converged: {}",
                runs.len(),
                runs[0].record.source
            ))
        }
    }
}

pub(super) fn conclude(model: &mut Model, result: Result<Done, String>) -> Option<Effect> {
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
        Err(error) => return super::refuse(model, error),
        Ok(Done::Said(text)) => text,
        Ok(Done::Written(path)) => {
            await_mission(model, path.clone());
            return Some(Effect::Edit(path));
        }
        Ok(Done::Renamed(path)) => {
            let said = format!("Renamed it to {}.", Item::mission(&path).name());
            await_mission(model, path);
            said
        }
        Ok(Done::Started(runs)) => {
            let (first, count) = (runs.first()?.clone(), runs.len());
            model.watched.insert(first.record.seeds.unwrap_or_else(|| first.id.clone()));
            model.runs.add(runs);
            app(model, App::Go(1));
            if count == 1 {
                model.open(Screen::board(Subject::Run(first.id)));
            }
            format!(
                "Started {}. Runs carry on if you quit or hang up.",
                number::count(count, "run")
            )
        }
        Ok(Done::Imported(run)) => {
            let said = format!("Imported as run {}.", run.id);
            model.runs.add(vec![*run]);
            said
        }
        Ok(Done::StartedStudy(table)) => {
            let id = table.study.id.clone();
            model.studies.change(|studies| {
                studies.list.text.edit(Edit::Clear);
                studies.tables.retain(|known| known.study.id != id);
                studies.tables.insert(0, *table);
            });
            model.studies.list.settle(Some(0));
            model.watched.insert(id.clone());
            model.go(Screen::Studies, Screen::study(id));
            "Started. The study carries on if you quit or hang up.".to_owned()
        }
        Ok(Done::Deleted(items)) => {
            let on_show = |item: &Item| match (&model.screen, item) {
                (Screen::Board(board), Item::Run(id)) => board.subject == Subject::Run(id.clone()),
                (Screen::Study(open), Item::Study(id)) => open.id == *id,
                _ => false,
            };
            if items.iter().any(on_show) {
                model.screen = model.trail.pop()?;
            }
            format!("Deleted {}; u undoes it.", report::items(&items))
        }
    };
    model.notice = Some(Notice::good(said));
    None
}

fn await_mission(model: &mut Model, path: std::path::PathBuf) {
    model.missions.change(|missions| {
        missions.list.text.edit(Edit::Clear);
        missions.awaited = Some(path);
    });
}
