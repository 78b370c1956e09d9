//! The threads that touch the disk, so that no key ever waits for it.

mod editor;
mod jobs;
mod missions;
mod reader;
mod watcher;

use std::sync::mpsc::{self, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

pub(super) use editor::edit;
use watcher::Nudge;

use super::job::Job;
use super::message::{Event, Message};
use super::model::Subject;
use crate::runs::Workspace;

/// The time between looks at the disk. Files are polled, since change notices do not cross a
/// cluster's shared file system.
fn polling_interval(anything_active: bool) -> Duration {
    Duration::from_millis(if anything_active { 250 } else { 1_500 })
}

pub(super) struct Services {
    workspace: Workspace,
    events: Sender<Event>,
    watcher: Sender<Nudge>,
    reader: Sender<Option<Subject>>,
    followed: Option<Subject>,
    jobs: Vec<JoinHandle<()>>,
}

impl Services {
    pub fn start(workspace: Workspace, events: &Sender<Event>) -> Self {
        let (watcher, nudges) = mpsc::channel();
        let (place, sender) = (workspace.clone(), events.clone());
        let channel = (watcher.clone(), nudges);
        thread::spawn(move || watcher::watch(&place, channel, &sender));
        let (reader, subjects) = mpsc::channel();
        let (place, sender) = (workspace.clone(), events.clone());
        thread::spawn(move || reader::follow(&place, &subjects, &sender));
        Self {
            workspace,
            events: events.clone(),
            watcher,
            reader,
            followed: None,
            jobs: Vec::new(),
        }
    }

    pub fn look_now(&self) {
        let _ = self.watcher.send(Nudge::Look);
    }

    pub fn follow(&mut self, subject: Option<Subject>) {
        if self.followed != subject {
            self.followed.clone_from(&subject);
            let _ = self.reader.send(subject);
        }
    }

    pub fn work(&mut self, job: Job) {
        let (workspace, events) = (self.workspace.clone(), self.events.clone());
        let watcher = self.watcher.clone();
        self.jobs.retain(|job| !job.is_finished());
        self.jobs.push(thread::spawn(move || {
            let done = jobs::work(&workspace, job).map_err(|error| error.to_string());
            let _ = events.send(Message::Done(done).into());
            let _ = watcher.send(Nudge::Look);
        }));
    }

    /// Stops watching, and waits for the jobs in hand.
    pub fn finish(self) {
        let _ = self.watcher.send(Nudge::Stop);
        self.jobs.into_iter().for_each(|job| drop(job.join()));
    }
}
