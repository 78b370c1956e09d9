//! What keys do to the selected or the open study.

use super::{ask, export_form, forms, job, show};
use crate::report::{self, Block, Panel, StudyPlot};
use crate::runs::Item;
use crate::tui::job::Job;
use crate::tui::keys::StudyAction;
use crate::tui::message::Effect;
use crate::tui::model::{Dialog, Model, Screen, Subject};

pub(super) fn act(model: &mut Model, action: StudyAction) -> Option<Effect> {
    use StudyAction::*;
    let study = model.study().map(|table| Box::new(table.study.clone()));
    match (action, &mut model.screen) {
        (New, _) => return ask(model, forms::sweep(&model.missions)?),
        (Open, _) => model.open(Screen::study(study?.id)),
        (Report, _) => model.open(Screen::board(Subject::Report(Item::Study(study?.id)))),
        (Stop, _) => return job(Job::StopStudy(study?)),
        (Resume, _) => return job(Job::ResumeStudy(study?)),
        (ResumeWith, _) => return ask(model, forms::resume_study(study?)),
        (Label, _) => return ask(model, forms::label_study(study?)),
        (Export, screen) => {
            let (plot, enlarged) = match screen {
                Screen::Study(open) => {
                    (StudyPlot { point: open.list.selected(), ..open.plot }, open.enlarged)
                }
                _ => Default::default(),
            };
            return ask(model, export_form::of_study(model.study()?.clone(), plot, enlarged));
        }
        (Delete, _) => return show(model, deletion(model)?),
        (Result(by), Screen::Study(open)) => {
            open.plot = open.plot.onward(model.studies.find(&open.id)?, by);
        }
        (Field, Screen::Study(open)) => open.plot.field += 1,
        (Map, Screen::Study(open)) => open.plot.curves = !open.plot.curves,
        (Enlarge, Screen::Study(open)) => open.enlarged = !open.enlarged,
        (Walk(by), Screen::Study(open)) => open.walk(model.studies.find(&open.id)?, by)?,
        _ => {}
    }
    None
}

fn deletion(model: &Model) -> Option<Dialog> {
    let id = match &model.screen {
        Screen::Study(open) => &open.id,
        _ => model.studies.selected_id()?,
    };
    let question = format!("Move study {id} and all its runs to the trash? u brings them back.");
    let about = model
        .study()
        .map(|it| format!("{}: {}", report::study_name(it), report::study_standing(it)[0]));
    let blocks = std::iter::once(question).chain(about).map(|line| Block::Prose(line.into()));
    let job = Job::Delete(vec![Item::Study(id.to_owned())]);
    Some(Dialog::text(Panel::text("Delete", blocks.collect()), Some(job)))
}
