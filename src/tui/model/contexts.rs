//! Which keys work now.

use super::{Board, Dialog, Model, OpenStudy, Row, Screen, Subject};
use crate::analysis::Kind;
use crate::report::{Content, Shape};
use crate::runs::{State, Status, StudyTable};
use crate::tui::keys::Context as In;

/// Contexts, each with whether it holds. One may come twice, to move it up the key bar at times.
type Candidates = Vec<(In, bool)>;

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

    /// The contexts that hold when no dialog is up, in the order that the key bar lists them.
    pub fn screen_contexts(&self) -> Vec<In> {
        let own = match &self.screen {
            Screen::Missions => self.in_missions(),
            Screen::Runs => self.in_runs(),
            Screen::Studies => self.in_studies(),
            Screen::Study(open) => self.in_study(open),
            Screen::Board(board) => self.in_board(board),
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

    /// What can be done to the runs that keys act on.
    fn for_targets(&self) -> [(In, bool); 5] {
        let targets = self.targets();
        let any = |holds: fn(&State) -> bool| targets.iter().any(|run| holds(&run.state));
        let solved = any(|state| state.figures.is_some());
        [
            (In::ActiveRun, any(|state| state.status.is_active())),
            (In::SolvedRun, solved),
            (In::OneSolvedRun, solved && targets.len() == 1),
            (In::RestingRun, any(|state| !state.status.is_active())),
            (In::Run, !targets.is_empty()),
        ]
    }

    fn for_plan(&self) -> (In, bool) {
        (In::Plan, matches!(self.targets()[..], [run] if run.state.is_flyable()))
    }

    fn for_study(&self) -> [(In, bool); 3] {
        let status = self.study().map(|study| study.status);
        let has_flight = |table: &StudyTable| {
            table.study.plan.kind == Kind::Itinerary && table.points[0].state.solved().is_some()
        };
        [
            (In::ActiveStudy, status.is_some_and(Status::is_active)),
            (In::RestingStudy, status.is_some_and(Status::is_resumable)),
            (In::Journey, self.study().is_some_and(has_flight)),
        ]
    }

    fn in_missions(&self) -> Candidates {
        let selected = self.missions.selected();
        vec![
            (In::Mission, selected.is_some()),
            (In::Missions, true),
            (In::SavedMission, selected.is_some_and(|file| file.path.is_some())),
            (In::Searchable, true),
        ]
    }

    fn in_runs(&self) -> Candidates {
        let (selected, has_marks) = (self.runs.selected(), !self.runs.marks.is_empty());
        let [active, solved, one_solved, resting, (_, any)] = self.for_targets();
        let enter = match selected {
            Some(Row::Group(..)) => (In::Folding, true),
            _ => (In::Opening, matches!(selected, Some(Row::Run(_)))),
        };
        vec![
            (enter.0, enter.1 && !has_marks),
            (In::Marking, any),
            active,
            (In::Run, has_marks),
            (In::Marked, has_marks),
            (In::Searchable, true),
            solved,
            one_solved,
            resting,
            // A folder that cannot be read can still be deleted.
            (In::Run, selected.is_some()),
            enter,
            (In::Grouped, self.runs.group_ids().next().is_some()),
            (In::Runs, true),
            self.for_plan(),
        ]
    }

    fn in_studies(&self) -> Candidates {
        let [active, resting, journey] = self.for_study();
        vec![
            (In::OpeningStudy, self.study().is_some()),
            (In::Studies, true),
            active,
            resting,
            journey,
            (In::Study, self.studies.selected_id().is_some()),
            (In::Searchable, true),
        ]
    }

    fn in_study(&self, open: &OpenStudy) -> Candidates {
        let table = self.study();
        let has_transfers = table.is_some_and(|it| it.grid.transfers().is_some());
        let is_grid = table.is_some_and(|it| it.grid.axes().len() > 1 + usize::from(has_transfers));
        let plot = [(In::Itineraries, has_transfers), (In::Points, true), (In::Grid, is_grid)];
        // While points are marked, the keys act on those and not on the study.
        let acting = match self.marked().is_empty() {
            true => [&self.for_study()[..], &plot, &[(In::Study, true)]].concat(),
            false => {
                [&[(In::Marking, true)][..], &self.for_targets(), &[(In::Marked, true)], &plot]
                    .concat()
            }
        };
        let is_map = table.is_some_and(|it| open.plot.map_axes(it).is_some());
        let rest = [(In::Map, is_map), (In::Searchable, true), (In::Marking, true)];
        [&[(In::Opening, self.run().is_some())][..], &acting, &rest].concat()
    }

    fn in_board(&self, board: &Board) -> Candidates {
        let page = self.page(board).map(|(_, page)| page);
        let shape = page.and_then(|page| match &board.focused(page)?.content {
            Content::Chart(chart) => Some(chart.shape),
            _ => None,
        });
        let [active, solved, one_solved, resting, any] = self.for_targets();
        vec![
            (In::EnlargedPlot, board.enlarged && shape.is_some()),
            (In::Path, board.enlarged && shape == Some(Shape::Path)),
            (In::Plot, board.enlarged && shape.is_some()),
            (In::Enlarged, board.enlarged),
            active,
            (In::Families, page.is_some_and(|page| !page.families.is_empty())),
            (In::Board, true),
            (In::Plot, shape.is_some()),
            (In::Path, shape == Some(Shape::Path)),
            (In::Comparison, matches!(board.subject, Subject::Comparison(_))),
            (In::Report, matches!(board.subject, Subject::Report(_))),
            solved,
            one_solved,
            resting,
            any,
            self.for_plan(),
        ]
    }
}
