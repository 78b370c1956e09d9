//! Which keys work now.

use super::{Dialog, Model, Row, Screen};
use crate::report::{Content, Shape};
use crate::runs::{State, Status};
use crate::tui::keys::Context as In;
use crate::tui::message::Subject;

impl Model {
    pub fn contexts(&self) -> Vec<In> {
        let mut contexts = match &self.dialog {
            Some(Dialog::Form(form)) if !form.completions().is_empty() => {
                vec![In::Completing, In::Form, In::Typing]
            }
            Some(Dialog::Form(_)) => vec![In::Form, In::Typing],
            Some(Dialog::Filter) => vec![In::Filter, In::Typing],
            Some(Dialog::Menu(_)) => vec![In::Menu, In::Scrolling],
            Some(Dialog::Text { job: Some(_), .. }) => vec![In::Question, In::Scrolling],
            Some(Dialog::Text { job: None, .. }) => vec![In::Help, In::Scrolling],
            None => self.screen_contexts(),
        };
        contexts.push(In::Always);
        contexts
    }

    /// Those that hold when no dialog is up, in the order that the key bar lists them.
    pub fn screen_contexts(&self) -> Vec<In> {
        let (targets, has_marks) = (self.targets(), !self.marked().is_empty());
        let any = |holds: fn(&State) -> bool| targets.iter().any(|run| holds(&run.state));
        let (active, resting) = (any(|it| it.status.is_active()), any(|it| !it.status.is_active()));
        let solved = any(|state| state.figures.is_some());
        let one_solved = (In::OneSolvedRun, solved && targets.len() == 1);
        let study = self.study().map(|study| study.status);
        let active_study = (In::ActiveStudy, study.is_some_and(Status::is_active));
        let resting_study = (In::RestingStudy, study.is_some_and(Status::is_resumable));
        let own = match &self.screen {
            Screen::Missions => {
                let selected = self.missions.selected();
                vec![
                    (In::Mission, selected.is_some()),
                    (In::Missions, true),
                    (In::SavedMission, selected.is_some_and(|file| file.path.is_some())),
                    (In::Searchable, true),
                ]
            }
            Screen::Runs => {
                let selected = self.runs.selected();
                vec![
                    (In::Opening, matches!(selected, Some(Row::Run(_))) && !has_marks),
                    (In::Folding, matches!(selected, Some(Row::Group(..))) && !has_marks),
                    (In::Marking, !targets.is_empty()),
                    (In::ActiveRun, active),
                    (In::Run, has_marks),
                    (In::Marked, has_marks),
                    (In::Searchable, true),
                    (In::SolvedRun, solved),
                    one_solved,
                    (In::RestingRun, resting),
                    (In::Run, selected.is_some()),
                    (In::Opening, matches!(selected, Some(Row::Run(_)))),
                    (In::Folding, matches!(selected, Some(Row::Group(..)))),
                    (In::Grouped, self.runs.group_ids().next().is_some()),
                    (In::Runs, true),
                ]
            }
            Screen::Studies => vec![
                (In::OpeningStudy, study.is_some()),
                (In::Studies, true),
                active_study,
                resting_study,
                (In::Study, self.studies.selected_id().is_some()),
                (In::Searchable, true),
            ],
            Screen::Study(open) => {
                let table = self.study();
                let is_grid = table.is_some_and(|it| it.study.plan.grid.axes().len() > 1);
                // While points are marked, the keys act on those and not on the study.
                let marked = [
                    (In::ActiveRun, active),
                    (In::Run, true),
                    (In::SolvedRun, solved),
                    (In::RestingRun, resting),
                    (In::Marked, true),
                ];
                let whole = [
                    active_study,
                    resting_study,
                    (In::Points, true),
                    (In::Grid, is_grid),
                    (In::Study, true),
                ];
                let rest = [
                    (In::Points, true),
                    (In::Grid, is_grid),
                    (In::Map, table.is_some_and(|it| open.plot.map_axes(it).is_some())),
                    (In::Searchable, true),
                    (In::Marking, true),
                ];
                let first = [(In::Opening, self.run().is_some()), (In::Marking, has_marks)];
                [&first[..], &if has_marks { marked } else { whole }, &rest].concat()
            }
            Screen::Board(board) => {
                let panel = self.page(board).and_then(|(_, page)| board.focused(page));
                let shape = panel.and_then(|panel| match &panel.content {
                    Content::Chart(chart) => Some(chart.shape),
                    _ => None,
                });
                vec![
                    (In::EnlargedPlot, board.enlarged && shape.is_some()),
                    (In::Path, board.enlarged && shape == Some(Shape::Path)),
                    (In::Plot, board.enlarged && shape.is_some()),
                    (In::Enlarged, board.enlarged),
                    (In::ActiveRun, active),
                    (In::Families, self.page(board).is_some_and(|(_, it)| !it.families.is_empty())),
                    (In::Board, true),
                    (In::Plot, shape.is_some()),
                    (In::Path, shape == Some(Shape::Path)),
                    (In::Comparison, matches!(board.subject, Subject::Comparison(_))),
                    (In::SolvedRun, solved),
                    one_solved,
                    (In::RestingRun, resting),
                    (In::Run, !targets.is_empty()),
                ]
            }
        };
        let shared = [
            (In::List, !matches!(self.screen, Screen::Board(_))),
            (if self.trail.is_empty() { In::Home } else { In::Opened }, true),
            (In::Screen, true),
        ];
        own.into_iter()
            .chain(shared)
            .filter_map(|(context, holds)| holds.then_some(context))
            .collect()
    }
}
