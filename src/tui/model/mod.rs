//! Everything that the workbench knows and shows. Only `update` changes it.

mod board;
mod contexts;
mod dialog;
mod list;
mod missions;
mod runs;
mod studies;

use std::path::{Path, PathBuf};

pub(super) use board::Board;
pub(super) use dialog::{Dialog, Field, Form, Purpose, Target, TextInput, Value};
pub(super) use list::Cursor;
pub(super) use missions::{MissionFile, Missions, ValidMission};
use ratatui::layout::Size;
pub(super) use runs::{Row, Runs};
pub(super) use studies::{OpenStudy, Studies};

use super::layout;
use super::message::{News, Subject};
use crate::report::{Glyphs, Page};
use crate::runs::{Run, StudyTable};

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

#[derive(Debug)]
pub(super) struct Model {
    pub workspace: PathBuf,
    pub glyphs: Glyphs,
    pub size: Size,
    pub missions: Missions,
    pub runs: Runs,
    pub studies: Studies,
    /// The pages last read, and whose they are.
    pub pages: Option<(Subject, Result<Vec<Page>, String>)>,
    pub screen: Screen,
    /// The screens that going back leads through. The first is one of [`Screen::HOMES`].
    pub trail: Vec<Screen>,
    pub dialog: Option<Dialog>,
    /// What came of the last thing done. The next key clears it.
    pub notice: Option<Result<String, String>>,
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
        }
    }

    pub fn open(&mut self, screen: Screen) {
        self.trail.push(std::mem::replace(&mut self.screen, screen));
    }

    /// Shows `screen` as if it had been opened from `home`.
    pub fn go(&mut self, home: Screen, screen: Screen) {
        (self.trail, self.screen) = (vec![home], screen);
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

    /// Those of [`Self::subject`]; `None` until they have been read.
    pub fn pages(&self) -> Option<&Result<Vec<Page>, String>> {
        let (whose, pages) = self.pages.as_ref()?;
        (Some(whose) == self.subject().as_ref()).then_some(pages)
    }

    /// The page that a board shows, and its number.
    pub fn page(&self, board: &Board) -> Option<(usize, &Page)> {
        let pages = self.pages()?.as_ref().ok()?;
        let live = self.run().is_some_and(|run| run.state.status.is_active());
        let name = board.page.or(live.then_some(Board::LIVE_PAGE));
        let index = pages.iter().position(|page| Some(page.name) == name).unwrap_or(0);
        Some((index, pages.get(index)?))
    }

    /// Whether the screen has a gap that this news fills.
    pub fn awaits(&self, news: &News) -> bool {
        match news {
            News::Missions(_) => self.missions.files.is_empty(),
            News::Runs(_) => self.runs.read.is_none(),
            News::Studies(_) => self.studies.read.is_none(),
            News::Pages(_, new) => {
                let count = |pages: &Result<Vec<Page>, String>| pages.as_ref().map_or(0, Vec::len);
                self.pages().map(count) != Some(count(new))
            }
        }
    }

    /// The run that keys act on.
    pub fn run(&self) -> Option<&Run> {
        match &self.screen {
            Screen::Runs => self.runs.selected()?.run(),
            Screen::Board(Board { subject: Subject::Run(id), .. }) => self.runs.find(id),
            Screen::Study(open) => self.study()?.points.get(open.cursor.index)?.run.as_ref(),
            _ => None,
        }
    }

    /// The study that keys act on.
    pub fn study(&self) -> Option<&StudyTable> {
        match &self.screen {
            Screen::Studies => self.studies.tables.get(self.studies.cursor.index),
            Screen::Study(open) => self.studies.tables.iter().find(|it| it.study.id == open.id),
            _ => None,
        }
    }
}
