//! What flows into the model, and what is asked for in return.

use std::path::PathBuf;

use crossterm::event::KeyEvent;

use super::job::{Done, Job};
use super::model::{MissionFile, Model, Subject};
use crate::report::Page;
use crate::runs::{Listing, StudyTable, Unreadable};

pub(super) enum Event {
    Message(Message),
    Signal(i32),
    /// The editor has ended, and the terminal is ours again.
    Edited(Result<(), String>),
}

impl From<Message> for Event {
    fn from(message: Message) -> Self {
        Self::Message(message)
    }
}

#[derive(Debug)]
pub(super) enum Message {
    Key(KeyEvent),
    Paste(String),
    Resized(u16, u16),
    /// A second has passed.
    Tick,
    News(News),
    /// What came of a job.
    Done(Result<Done, String>),
}

/// What has changed on disk.
#[derive(Debug)]
pub(super) enum News {
    Missions(Vec<MissionFile>),
    Runs(Result<Listing, String>),
    /// The stored runs' mission files have been read, so filters on their fields can be applied.
    /// Runs listed later come with theirs already read.
    Settings,
    Studies(Result<(Vec<StudyTable>, Vec<Unreadable>), String>),
    Pages(Subject, Result<Vec<Page>, String>),
}

impl News {
    /// Whether the screen has a gap that this news fills, so that it should be drawn at once.
    pub fn is_awaited_by(&self, model: &Model) -> bool {
        match self {
            Self::Missions(_) => model.missions.files.is_empty(),
            Self::Runs(_) => model.runs.read.is_none(),
            Self::Settings => false,
            Self::Studies(_) => model.studies.read.is_none(),
            Self::Pages(_, new) => {
                let count = |pages: &Result<Vec<Page>, String>| pages.as_ref().map_or(0, Vec::len);
                model.pages().map(count) != Some(count(new))
            }
        }
    }
}

/// What `update` asks the event loop to do.
#[derive(Debug)]
pub(super) enum Effect {
    Quit,
    Interrupt,
    Suspend,
    Redraw,
    /// Ring the bell, and give the terminal this title.
    Announce(String),
    Edit(PathBuf),
    Job(Box<Job>),
}
