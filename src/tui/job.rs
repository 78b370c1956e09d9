//! The work that the user can ask for, and what comes of it.

use std::path::PathBuf;

use crate::export::{Existing, Options};
use crate::mission::{Definition, Override};
use crate::report::{Figure, StudyPlot};
use crate::runs::{Item, Launch, Resumption, Run, Slurm, Study, StudyTable};

/// Work that touches the disk, and so is never done while a key waits.
#[derive(Debug)]
pub(super) enum Job {
    Launch {
        request: Box<Request>,
        seeds: u64,
    },
    Stop(Vec<Run>),
    Resume(Vec<Run>, Resumption),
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
    LabelStudy(Box<Study>, String),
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
    Size { request: Box<Request>, vary: String, term: String },
    Itinerary(Box<Request>),
    Front { request: Box<Request>, up_to: f64, points: usize },
    Margin { run: Box<Run>, launch: Box<Launch>, outage_days: f64, points: usize },
}

/// What an export writes.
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

/// The result of a job that has succeeded.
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
