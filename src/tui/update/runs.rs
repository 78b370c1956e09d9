//! What keys do to the marked runs, or else to the selected or open one.

use std::collections::BTreeSet;

use super::{ask, export_form, forms, job, lists, refuse, show};
use crate::report::{self, Block, Line, Panel, Tone, families, number};
use crate::runs::{Item, Resumption, Run, State};
use crate::tui::job::Job;
use crate::tui::keys::{RunAction, Step};
use crate::tui::layout::FORM_TEXT_WIDTH;
use crate::tui::message::Effect;
use crate::tui::model::{Cursor, Dialog, Marks, Menu, Model, Pick, Row, Screen, Subject};

/// The most runs in a comparison. More overlaid curves could not be told apart.
const MOST_COMPARED: usize = 26;
/// The most runs that a question lists. It counts the rest.
const MOST_NAMED: usize = 200;

pub(super) fn act(model: &mut Model, action: RunAction) -> Option<Effect> {
    use RunAction::*;
    let those = |wanted: fn(&State) -> bool| -> Vec<Run> {
        model.targets().into_iter().filter(|run| wanted(&run.state)).cloned().collect()
    };
    match action {
        Open => open(model)?,
        Mark => {
            let here = if let Screen::Runs = model.screen {
                model.runs.selected()?.runs()
            } else {
                vec![model.run()?]
            };
            model.runs.marks.toggle(ids(here));
            lists::step(model, Step::Rows(1));
        }
        MarkAll => model.runs.marks.toggle(ids(matching(model)?)),
        Unmark => model.runs.marks = Marks::default(),
        Fold => model.runs.change(|runs| {
            let all = runs.group_ids().map(str::to_owned).collect();
            runs.unfolded = if runs.unfolded.is_disjoint(&all) { all } else { Default::default() };
        }),
        Compare => return compare(model),
        Finish => return show(model, Dialog::Menu(family_menu(model)?)),
        Import => return ask(model, forms::import()),
        Delete => return delete(model),
        Stop => {
            let runs = those(|state| state.status.is_active());
            return confirm(model, "Stop", runs, Job::Stop);
        }
        Resume => {
            return match those(|state| state.status.is_resumable()) {
                runs if runs.is_empty() => {
                    ask(model, forms::extend(those(|it| it.status.is_finished())))
                }
                runs => {
                    confirm(model, "Resume", runs, |runs| Job::Resume(runs, Resumption::default()))
                }
            };
        }
        ResumeWith => {
            return match those(|state| state.status.is_resumable()) {
                runs if runs.is_empty() => act(model, Resume),
                runs => ask(model, forms::resume(runs)),
            };
        }
        Label => return ask(model, forms::label(those(|_| true))?),
        WarmStart => return ask(model, forms::warm_start(those(|_| true).pop()?)),
        Margin => return ask(model, forms::margin(those(|_| true).pop()?)),
        Report => {
            let run = Item::Run(those(|_| true).pop()?.id);
            model.open(Screen::board(Subject::Report(run)));
        }
        Export => return ask(model, export_form::of_runs(those(|state| state.figures.is_some()))),
    }
    None
}

fn ids(runs: Vec<&Run>) -> Vec<String> {
    runs.into_iter().map(|run| run.id.clone()).collect()
}

/// The runs that pass the filter of the list on the screen.
fn matching(model: &Model) -> Option<Vec<&Run>> {
    let shown = model.list()?.shown.iter();
    Some(match model.study() {
        Some(table) => shown.filter_map(|&point| table.points[point].run.as_ref()).collect(),
        None => shown.map(|&run| &model.runs.all()[run]).collect(),
    })
}

fn open(model: &mut Model) -> Option<()> {
    if let (Screen::Runs, Some(Row::Group(id, _))) = (&model.screen, model.runs.selected()) {
        let id = id.to_owned();
        model.runs.change(|runs| _ = runs.unfolded.remove(&id) || runs.unfolded.insert(id));
    } else {
        model.open(Screen::board(Subject::Run(model.run()?.id.clone())));
    }
    Some(())
}

fn family_menu(model: &Model) -> Option<Menu> {
    let Screen::Board(board) = &model.screen else { return None };
    let found = &model.page(board)?.1.families;
    Some(Menu {
        title: "Solve a candidate exactly, as a run of its own",
        lines: families::table(found).lines(FORM_TEXT_WIDTH),
        picks: families::ranked(found).iter().map(|it| Pick::Family(it.family)).collect(),
        cursor: Cursor::default(),
    })
}

/// Opens a comparison of the marked runs. A single marked run is compared with the selected one,
/// and with no marks the selected group's runs are compared.
fn compare(model: &mut Model) -> Option<Effect> {
    let marked = model.runs.marked();
    let mut ids = ids(if marked.is_empty() { model.targets() } else { marked });
    ids.extend(model.run().map(|run| run.id.clone()).filter(|id| ids.len() == 1 && ids[0] != *id));
    if !(2..=MOST_COMPARED).contains(&ids.len()) {
        return refuse(model, format!("Mark 2 to {MOST_COMPARED} runs with Space, then press c."));
    }
    model.open(Screen::board(Subject::Comparison(ids)));
    None
}

/// Asks before doing `work`, unless it affects only the run that the user is looking at.
fn confirm(
    model: &mut Model,
    verb: &str,
    runs: Vec<Run>,
    work: fn(Vec<Run>) -> Job,
) -> Option<Effect> {
    if matches!((&runs[..], model.run()), ([only], Some(here)) if only.id == here.id) {
        return job(work(runs));
    }
    let question = format!("{verb} {}?", number::count(runs.len(), "run"));
    let panel = question_of(verb, vec![question.into()], &Vec::from_iter(&runs));
    show(model, Dialog::text(panel, Some(work(runs))))
}

fn question_of(title: &str, lines: Vec<Line>, runs: &[&Run]) -> Panel {
    let prose = lines.into_iter().map(Block::Prose);
    Panel::text(
        title,
        prose.chain([Block::Gap]).chain(report::affected_runs(runs, MOST_NAMED)).collect(),
    )
}

fn delete(model: &mut Model) -> Option<Effect> {
    let runs = model.targets();
    if let Some(run) = runs.iter().find(|run| run.state.status.is_active()) {
        return refuse(model, format!("Run {} is {}; x stops it.", run.id, run.state.status));
    }
    let items: Vec<_> = match model.runs.selected() {
        Some(Row::Unreadable(folder)) if runs.is_empty() => vec![Item::Run(folder.id.clone())],
        _ => runs.iter().map(|run| Item::Run(run.id.clone())).collect(),
    };
    let marked = if model.marked().is_empty() { "" } else { ", as marked," };
    let question = format!("Move {}{marked} to the trash? u undoes it.", report::items(&items));
    let studies: BTreeSet<_> = items.iter().filter_map(Item::study).collect();
    let warnings = studies.into_iter().filter(|id| model.studies.find(id).is_some());
    let warnings = warnings.map(|id| Line::new(report::gap_warning(id), Tone::Warning));
    let panel =
        question_of("Delete", std::iter::once(question.into()).chain(warnings).collect(), &runs);
    show(model, Dialog::text(panel, Some(Job::Delete(items))))
}
