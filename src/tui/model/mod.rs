//! Everything that the workbench knows and shows. Only `update` changes it.

mod board;
mod contexts;
mod dialog;
mod form;
mod list;
mod missions;
mod runs;
mod studies;
mod text_input;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

pub(super) use board::{Board, Subject};
pub(super) use dialog::{Dialog, Menu, Pick};
pub(super) use form::{Field, Form, Purpose, Value};
pub(super) use list::{Cursor, List};
pub(super) use missions::{Check, MissionFile, Missions, ValidMission};
use ratatui::layout::Size;
pub(super) use runs::{Marks, Row, Runs};
pub(super) use studies::{OpenStudy, Studies};
pub(super) use text_input::TextInput;

use super::layout;
use crate::report::{self, Glyphs, Line, Page};
use crate::runs::{Run, Status, StudyTable};

#[derive(Debug)]
pub(super) enum Screen {
    Missions,
    Runs,
    Studies,
    Study(OpenStudy),
    /// One run, or a comparison.
    Board(Board),
}

impl Screen {
    pub const HOMES: [(Self, &str); 3] =
        [(Self::Missions, "Missions"), (Self::Runs, "Runs"), (Self::Studies, "Studies")];

    pub fn board(subject: Subject) -> Self {
        Self::Board(Board::new(subject))
    }

    pub fn study(id: String) -> Self {
        Self::Study(OpenStudy::new(id))
    }
}

/// The result of the last action. It covers the key bar, until the next key at the latest.
#[derive(Debug)]
pub(super) enum Notice {
    Good { text: String, seconds_left: u8 },
    Bad(String),
}

impl Notice {
    pub fn good(text: impl Into<String>) -> Self {
        Self::Good { text: text.into(), seconds_left: 4 }
    }
}

#[derive(Debug)]
pub(super) struct Model {
    pub workspace: PathBuf,
    pub glyphs: Glyphs,
    pub size: Size,
    pub missions: Missions,
    pub runs: Runs,
    pub studies: Studies,
    /// The pages last read, with the runs that they describe.
    pub pages: Option<(Subject, Result<Vec<Page>, String>)>,
    pub screen: Screen,
    /// The screens that going back leads through. The first is one of [`Screen::HOMES`].
    pub trail: Vec<Screen>,
    pub dialog: Option<Dialog>,
    pub notice: Option<Notice>,
    /// The runs, batches of seeds and studies that were started or opened here and have not ended.
    pub watched: BTreeSet<String>,
}

impl Model {
    pub fn new(workspace: &Path, glyphs: Glyphs, size: Size) -> Self {
        Self {
            workspace: workspace.to_owned(),
            glyphs,
            size,
            missions: Missions::default(),
            runs: Runs::default(),
            studies: Studies::default(),
            pages: None,
            screen: Screen::Missions,
            trail: Vec::new(),
            dialog: None,
            notice: None,
            watched: BTreeSet::new(),
        }
    }

    pub fn open(&mut self, screen: Screen) {
        self.trail.push(std::mem::replace(&mut self.screen, screen));
        self.refilter_points();
    }

    /// Shows `screen` as if it had been opened from `home`.
    pub fn go(&mut self, home: Screen, screen: Screen) {
        (self.trail, self.screen) = (vec![home], screen);
        self.refilter_points();
    }

    /// Which of [`Screen::HOMES`] this screen lies under.
    pub fn home(&self) -> usize {
        match self.trail.first().unwrap_or(&self.screen) {
            Screen::Missions => 0,
            Screen::Runs => 1,
            _ => 2,
        }
    }

    /// The runs that must be read in full for this screen.
    pub fn subject(&self) -> Option<Subject> {
        match &self.screen {
            Screen::Board(board) => Some(board.subject.clone()),
            Screen::Runs if layout::has_preview(self.size) => {
                self.run().map(|run| Subject::Run(run.id.clone()))
            }
            _ => None,
        }
    }

    /// The pages of [`Self::subject`]; `None` until they have been read.
    pub fn pages(&self) -> Option<&Result<Vec<Page>, String>> {
        let (whose, pages) = self.pages.as_ref()?;
        (Some(whose) == self.subject().as_ref()).then_some(pages)
    }

    /// The page that a board shows, and its number.
    pub fn page(&self, board: &Board) -> Option<(usize, &Page)> {
        let pages = self.pages()?.as_ref().ok()?;
        let live = self.run().is_some_and(|run| run.state.status.is_active());
        let name = board.page.or(live.then_some(Page::SEARCH));
        let index = pages.iter().position(|page| Some(page.name) == name).unwrap_or(0);
        Some((index, pages.get(index)?))
    }

    /// Whether the screen changes with the passing of time alone.
    pub fn is_ticking(&self) -> bool {
        matches!(self.notice, Some(Notice::Good { .. }))
            || self.runs.all().iter().any(|run| run.state.status == Status::Running)
    }

    /// The row over an open run's panels: where its solver is, or what to try next.
    pub fn banner(&self) -> Option<Line> {
        let Screen::Board(_) = self.screen else { return None };
        report::banner(self.run()?)
    }

    /// The run that is selected or open.
    pub fn run(&self) -> Option<&Run> {
        match &self.screen {
            Screen::Runs => match self.runs.selected()? {
                Row::Run(run) => Some(run),
                Row::Group(..) | Row::Unreadable(_) => None,
            },
            Screen::Board(Board { subject: Subject::Run(id), .. }) => self.runs.find(id),
            Screen::Study(open) => self.study()?.points.get(open.list.selected()?)?.run.as_ref(),
            _ => None,
        }
    }

    /// The marked runs that this screen lists. A mark never acts from a screen that cannot show it.
    pub fn marked(&self) -> Vec<&Run> {
        let mut marked = self.runs.marked();
        marked.retain(|run| match &self.screen {
            Screen::Runs => true,
            Screen::Study(open) => run.record.study.as_ref() == Some(&open.id),
            _ => false,
        });
        marked
    }

    /// The runs that keys act on: the marked ones, or else what is selected or open.
    pub fn targets(&self) -> Vec<&Run> {
        match (self.marked(), &self.screen) {
            (marked, _) if !marked.is_empty() => marked,
            (_, Screen::Runs) => self.runs.selected().map(Row::runs).unwrap_or_default(),
            _ => Vec::from_iter(self.run()),
        }
    }

    /// The study that is selected or open.
    pub fn study(&self) -> Option<&StudyTable> {
        match &self.screen {
            Screen::Studies => self.studies.tables.get(self.studies.list.selected()?),
            Screen::Study(open) => self.studies.find(&open.id),
            _ => None,
        }
    }

    /// The list on the screen.
    pub fn list(&self) -> Option<&List> {
        match &self.screen {
            Screen::Missions => Some(&self.missions.list),
            Screen::Runs => Some(&self.runs.list),
            Screen::Studies => Some(&self.studies.list),
            Screen::Study(open) => Some(&open.list),
            Screen::Board(_) => None,
        }
    }

    /// Changes the filter or the order of the list on the screen.
    pub fn change_list(&mut self, change: impl FnOnce(&mut List)) {
        match &mut self.screen {
            Screen::Missions => self.missions.change(|missions| change(&mut missions.list)),
            Screen::Runs => self.runs.change(|runs| change(&mut runs.list)),
            Screen::Studies => self.studies.change(|studies| change(&mut studies.list)),
            Screen::Study(open) => {
                change(&mut open.list);
                self.refilter_points();
            }
            Screen::Board(_) => {}
        }
    }

    /// Brings the lists of the open studies up to date.
    pub fn refilter_points(&mut self) {
        for screen in self.trail.iter_mut().chain([&mut self.screen]) {
            if let Screen::Study(open) = screen
                && let Some(table) = self.studies.find(&open.id)
            {
                open.refilter(table);
            }
        }
    }
}
