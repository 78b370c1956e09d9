//! What flows into the model, and what is asked for in return.

use std::path::PathBuf;

use crossterm::event::KeyEvent;

use super::model::MissionFile;
use crate::export::{Existing, Format};
use crate::mission::{Definition, Override};
use crate::report::Page;
use crate::runs::{Launch, Listing, Run, Study, StudyTable, Unreadable};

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
    News(News),
    /// What came of a job.
    Done(Result<Done, String>),
}

/// What has changed on disk.
#[derive(Debug)]
pub(super) enum News {
    Missions(Vec<MissionFile>),
    Runs(Result<Listing, String>),
    Studies(Result<(Vec<StudyTable>, Vec<Unreadable>), String>),
    Pages(Subject, Result<Vec<Page>, String>),
}

/// Runs whose whole record is wanted, by id.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Subject {
    Run(String),
    Comparison(Vec<String>),
}

#[derive(Debug)]
pub(super) enum Effect {
    Quit,
    Interrupt,
    Suspend,
    Redraw,
    Edit(PathBuf),
    Job(Box<Job>),
}

/// Work that touches the disk, and so is never done while a key waits.
#[derive(Debug)]
pub(super) enum Job {
    Launch { mission: Box<Definition>, launch: Launch, seeds: u64 },
    Stop(Run),
    Resume(Run),
    Extend(Run, f64),
    WarmStart { from: Run, changes: Vec<Override> },
    Label(Run, String),
    Export(Run, Destination),
    Import(PathBuf),
    DeleteRun(String),
    WriteMission { name: String, text: String },
    Sweep { mission: Box<Definition>, vary: Vec<String>, launch: Launch },
    StopStudy(Study),
    ResumeStudy(Study),
    ExportStudy(StudyTable, Destination),
    DeleteStudy(String),
}

#[derive(Debug)]
pub(super) struct Destination {
    pub path: PathBuf,
    pub format: Format,
    pub existing: Existing,
}

#[derive(Debug)]
pub(super) enum Done {
    Said(String),
    Started(Vec<Run>),
    Imported(Box<Run>),
    StartedStudy(Box<StudyTable>),
    Written(PathBuf),
    Deleted(String),
}
