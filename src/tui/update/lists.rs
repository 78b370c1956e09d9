//! What keys do to the selected mission, run or study.

use super::{forms, job};
use crate::mission::BUNDLED;
use crate::tui::keys::{MissionAction, RunAction, Step, StudyAction};
use crate::tui::layout;
use crate::tui::message::{Effect, Job, Subject};
use crate::tui::model::{Dialog, Form, Model, Screen, Target};

/// Beyond this, overlaid curves cannot be told apart.
const MOST_COMPARED: usize = 26;

pub(super) fn step(model: &mut Model, step: Step) {
    let points = model.study().map_or(0, |table| table.points.len());
    let (cursor, length) = match &mut model.screen {
        Screen::Missions => {
            let length = model.missions.shown().len();
            model.missions.scroll = 0;
            (&mut model.missions.cursor, length)
        }
        Screen::Runs => {
            let length = model.runs.count();
            let rows = layout::list_rows(layout::runs(model.size, length)[0]);
            return model.runs.cursor.step(step, length, rows);
        }
        Screen::Studies => {
            let length = model.studies.ids().count();
            (&mut model.studies.cursor, length)
        }
        Screen::Study(open) => (&mut open.cursor, points),
        Screen::Board(_) => return,
    };
    cursor.step(step, length, layout::list_rows(layout::list_and_details(model.size, length)[0]));
}

fn ask(model: &mut Model, form: Form) -> Option<Effect> {
    model.dialog = Some(Dialog::Form(Box::new(form)));
    None
}

fn refuse(model: &mut Model, why: impl Into<String>) -> Option<Effect> {
    model.notice = Some(Err(why.into()));
    None
}

pub(super) fn mission(model: &mut Model, action: MissionAction) -> Option<Effect> {
    if action == MissionAction::New {
        return ask(model, forms::write_mission("New mission", "my-mission", BUNDLED[0].text));
    }
    let file = model.missions.selected()?.clone();
    let copy = |title| forms::write_mission(title, &format!("{}-copy", file.name), &file.text);
    match (action, &file.mission, &file.path) {
        (MissionAction::Solve, Ok(mission), _) => ask(model, forms::launch(&file.name, mission)),
        (MissionAction::Sweep, Ok(_), _) => ask(model, forms::sweep(&model.missions)),
        (MissionAction::Solve | MissionAction::Sweep, Err(_), _) => {
            refuse(model, format!("{} is invalid; e edits it.", file.name))
        }
        (MissionAction::Edit, _, Some(path)) => Some(Effect::Edit(path.clone())),
        (MissionAction::Edit, _, None) => ask(model, copy("Edit a copy of this bundled mission")),
        (MissionAction::Duplicate | MissionAction::New, ..) => {
            ask(model, copy("Duplicate the mission"))
        }
        (MissionAction::Best, ..) => match file.best {
            Some((id, _)) => {
                model.open(Screen::board(Subject::Run(id)));
                None
            }
            None => refuse(model, "No run of this mission has converged yet; s starts one."),
        },
        (MissionAction::Scroll(pages), ..) => {
            let [_, area] = layout::list_and_details(model.size, model.missions.shown().len());
            let scroll = &mut model.missions.scroll;
            *scroll = layout::scrolled(&file.details(), area, *scroll, Step::Pages(pages));
            None
        }
    }
}

pub(super) fn run(model: &mut Model, action: RunAction) -> Option<Effect> {
    match (action, model.run().cloned()) {
        (RunAction::Sort, _) => {
            model.runs.change(|runs| (runs.sorting, runs.reversed) = (runs.sorting + 1, false))
        }
        (RunAction::Reverse, _) => model.runs.change(|runs| runs.reversed = !runs.reversed),
        (RunAction::Unmark, _) => model.runs.marks.clear(),
        (RunAction::Import, _) => return ask(model, forms::import()),
        (RunAction::Compare, selected) => return compare(model, selected.map(|run| run.id)),
        (RunAction::Delete, Some(run)) if run.state.status.is_active() => {
            return refuse(model, format!("Run {} is {}; x stops it.", run.id, run.state.status));
        }
        (RunAction::Delete, run) => {
            let id = run.map(|run| run.id).or_else(|| Some(model.runs.selected()?.id().to_owned()));
            model.dialog = Some(Dialog::Delete(Target::Run(id?)));
        }
        (_, None) => return refuse(model, "This point has no run yet."),
        (RunAction::Open, Some(run)) => model.open(Screen::board(Subject::Run(run.id))),
        (RunAction::Mark, Some(run)) => {
            match model.runs.marks.iter().position(|id| *id == run.id) {
                Some(place) => drop(model.runs.marks.remove(place)),
                None => model.runs.marks.push(run.id),
            }
            step(model, Step::Rows(1));
        }
        (RunAction::Stop, Some(run)) => return job(Job::Stop(run)),
        (RunAction::Resume, Some(run)) if run.state.status.is_resumable() => {
            return job(Job::Resume(run));
        }
        (RunAction::Resume, Some(run)) => return ask(model, forms::extend(run)),
        (RunAction::Label, Some(run)) => return ask(model, forms::label(run)),
        (RunAction::WarmStart, Some(run)) => return ask(model, forms::warm_start(run)),
        (RunAction::Export, Some(run)) => return ask(model, forms::export(run)),
    }
    if matches!(action, RunAction::Sort | RunAction::Reverse) {
        step(model, Step::First);
    }
    None
}

/// A single marked run is compared with the selected one.
fn compare(model: &mut Model, selected: Option<String>) -> Option<Effect> {
    let mut ids = model.runs.marks.clone();
    ids.extend(selected.filter(|id| ids.len() == 1 && ids[0] != *id));
    if !(2..=MOST_COMPARED).contains(&ids.len()) {
        return refuse(model, format!("Mark 2 to {MOST_COMPARED} runs with Space, then press c."));
    }
    model.open(Screen::board(Subject::Comparison(ids)));
    None
}

pub(super) fn study(model: &mut Model, action: StudyAction) -> Option<Effect> {
    let study = model.study().map(|table| table.study.clone());
    match (action, study, &mut model.screen) {
        (StudyAction::New, ..) => return ask(model, forms::sweep(&model.missions)),
        (StudyAction::Open, Some(study), _) => model.open(Screen::study(study.id)),
        (StudyAction::Stop, Some(study), _) => return job(Job::StopStudy(study)),
        (StudyAction::Resume, Some(study), _) => return job(Job::ResumeStudy(study)),
        (StudyAction::Export, Some(_), _) => {
            return ask(model, forms::export_study(model.study()?.clone()));
        }
        (StudyAction::Delete, Some(study), _) => {
            model.dialog = Some(Dialog::Delete(Target::Study(study.id)))
        }
        (StudyAction::Delete, None, Screen::Studies) => {
            model.dialog =
                Some(Dialog::Delete(Target::Study(model.studies.selected_id()?.to_owned())));
        }
        (StudyAction::Result(by), _, Screen::Study(open)) => {
            open.plot.result = open.plot.result.onward(by)
        }
        (StudyAction::Field, _, Screen::Study(open)) => open.plot.field += 1,
        (StudyAction::Map, _, Screen::Study(open)) => open.plot.curves = !open.plot.curves,
        (StudyAction::Enlarge, _, Screen::Study(open)) => open.enlarged = !open.enlarged,
        _ => {}
    }
    None
}
