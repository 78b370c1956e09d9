//! What flows into the model, and what is asked for in return.

use std::path::PathBuf;

use crossterm::event::KeyEvent;

use super::model::MissionFile;
use crate::export::{Existing, Options};
use crate::mission::{Definition, Override};
use crate::report::{Figure, Page, StudyPlot};
use crate::runs::{Item, Launch, Listing, Run, Slurm, Study, StudyTable, Unreadable};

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
    /// Ring the bell, and give the terminal this title.
    Announce(String),
    Edit(PathBuf),
    Job(Box<Job>),
}

/// Work that touches the disk, and so is never done while a key waits.
#[derive(Debug)]
pub(super) enum Job {
    Launch {
        request: Box<Request>,
        seeds: u64,
    },
    Stop(Vec<Run>),
    /// Resumes runs, with a greater effort if one is given.
    Resume(Vec<Run>, Option<f64>),
    WarmStart {
        from: Box<Run>,
        changes: Vec<Override>,
    },
    Finish {
        from: Box<Run>,
        family: u32,
    },
    Label(Vec<Run>, String),
    Export(Exported, Destination),
    Import(PathBuf),
    Delete(Vec<Item>),
    Restore,
    WriteMission {
        name: String,
        text: String,
    },
    RenameMission {
        file: PathBuf,
        name: String,
    },
    /// Starts a study: on Slurm if its options are given, and else on this machine.
    StartStudy(StudyRequest, Option<Slurm>),
    StopStudy(Box<Study>),
    ResumeStudy(Box<Study>),
}

/// A mission to solve, and how.
#[derive(Debug)]
pub(super) struct Request {
    pub mission: Definition,
    pub launch: Launch,
    /// The runs or solution files to start from, by name.
    pub warm_starts: Vec<String>,
}

/// A study to start.
#[derive(Debug)]
pub(super) enum StudyRequest {
    Sweep { request: Box<Request>, vary: Vec<String> },
    Front { request: Box<Request>, up_to: f64, points: usize },
    Margin { run: Box<Run>, launch: Box<Launch>, outage_days: f64, points: usize },
}

#[derive(Clone, Debug)]
pub(super) enum Exported {
    /// One run is written to a file, and several to a folder.
    Runs(Vec<Run>),
    Study(Box<StudyTable>, StudyPlot),
    Comparison(Vec<String>),
    Figure(Box<Figure>),
}

#[derive(Debug)]
pub(super) struct Destination {
    pub path: PathBuf,
    pub options: Options,
    pub existing: Existing,
}

#[derive(Debug)]
pub(super) enum Done {
    Said(String),
    Started(Vec<Run>),
    Imported(Box<Run>),
    StartedStudy(Box<StudyTable>),
    Written(PathBuf),
    Renamed(PathBuf),
    Deleted(Vec<Item>),
}
