//! Which keys work now.

use super::{Dialog, Model, Screen};
use crate::report::{Content, Shape};
use crate::runs::Status;
use crate::tui::keys::Context as In;

impl Model {
    pub fn contexts(&self) -> Vec<In> {
        let mut contexts = match &self.dialog {
            Some(Dialog::Form(_)) => vec![In::Form, In::Typing],
            Some(Dialog::Filter) => vec![In::Filter, In::Typing],
            Some(Dialog::Delete(_)) => vec![In::Question],
            Some(Dialog::Help { .. }) => vec![In::Help],
            None => self.screen_contexts(),
        };
        contexts.push(In::Always);
        contexts
    }

    /// Those that hold when no dialog is up, in the order that the key bar lists them.
    pub fn screen_contexts(&self) -> Vec<In> {
        let run = self.run().map(|run| &run.state);
        let active = run.is_some_and(|state| state.status.is_active());
        let solved = run.is_some_and(|state| state.figures.is_some());
        let study = self.study().map(|study| study.status);
        let active_study = (In::ActiveStudy, study.is_some_and(Status::is_active));
        let resting_study = (In::RestingStudy, study.is_some_and(Status::is_resumable));
        let own = match &self.screen {
            Screen::Missions => vec![
                (In::Mission, self.missions.selected().is_some()),
                (In::Missions, true),
                (In::Filterable, true),
            ],
            Screen::Runs => vec![
                (In::Opening, run.is_some()),
                (In::Marking, run.is_some()),
                (In::ActiveRun, active),
                (In::SolvedRun, solved),
                (In::Filterable, true),
                (In::RestingRun, run.is_some() && !active),
                (In::Run, self.runs.selected().is_some()),
                (In::Runs, true),
            ],
            Screen::Studies => vec![
                (In::Studies, true),
                active_study,
                resting_study,
                (In::Study, self.studies.selected_id().is_some()),
            ],
            Screen::Study(_) => vec![
                (In::Opening, true),
                active_study,
                resting_study,
                (In::Points, true),
                (In::Study, true),
                (In::Marking, true),
            ],
            Screen::Board(board) => {
                let panel = self.page(board).and_then(|(_, page)| board.focused(page));
                let shape = panel.and_then(|panel| match &panel.content {
                    Content::Chart(chart) => Some(chart.shape()),
                    _ => None,
                });
                vec![
                    (In::EnlargedPlot, board.enlarged && shape.is_some()),
                    (In::Plot, board.enlarged && shape.is_some()),
                    (In::Enlarged, board.enlarged),
                    (In::ActiveRun, active),
                    (In::Board, true),
                    (In::Plot, shape.is_some()),
                    (In::Path, shape == Some(Shape::Path)),
                    (In::SolvedRun, solved),
                    (In::RestingRun, run.is_some() && !active),
                    (In::Run, run.is_some()),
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
