//! Reads the runs on show in full, flies their solutions and sets them out as pages.

use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use crate::report::{self, Dossier, Page};
use crate::runs::{RunsError, Status, Workspace};
use crate::tui::message::{Event, Message, News, Subject};

/// While a run is live, the reader rests this many times as long as it works.
const REST: u32 = 4;

pub(super) fn follow(
    workspace: &Workspace,
    subjects: &Receiver<Option<Subject>>,
    events: &Sender<Event>,
) {
    let mut followed: Option<Followed> = None;
    let mut wait = Duration::MAX;
    loop {
        match subjects.recv_timeout(wait) {
            // Only the latest matters: the others were scrolled past.
            Ok(subject) => {
                followed = subjects.try_iter().last().unwrap_or(subject).map(Followed::new)
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return,
        }
        let started = Instant::now();
        wait = followed.as_mut().map_or(Duration::MAX, |followed| {
            if let Some(pages) = followed.news(workspace) {
                let _ =
                    events.send(Message::News(News::Pages(followed.subject.clone(), pages)).into());
            }
            followed.pause(started.elapsed())
        });
    }
}

struct Followed {
    subject: Subject,
    dossiers: Vec<Dossier>,
    error: Option<String>,
}

impl Followed {
    fn new(subject: Subject) -> Self {
        Self { subject, dossiers: Vec::new(), error: None }
    }

    fn news(&mut self, workspace: &Workspace) -> Option<Result<Vec<Page>, String>> {
        match self.catch_up(workspace) {
            Ok(changed) => {
                self.error = None;
                changed.then(|| Ok(self.pages()))
            }
            Err(error) => {
                self.dossiers.clear();
                let error = error.to_string();
                (self.error.replace(error.clone()).as_ref() != Some(&error)).then_some(Err(error))
            }
        }
    }

    /// The tables come first, and the plots, which take longer, on the next call.
    fn catch_up(&mut self, workspace: &Workspace) -> Result<bool, RunsError> {
        if self.dossiers.is_empty() {
            let ids = match &self.subject {
                Subject::Run(id) => std::slice::from_ref(id),
                Subject::Comparison(ids) => ids,
            };
            let read = |id: &String| Dossier::of_run(&workspace.run(id)?);
            self.dossiers = ids.iter().map(read).collect::<Result<_, _>>()?;
            return Ok(true);
        }
        let mut changed = false;
        for dossier in &mut self.dossiers {
            // The summary of a run at work has a clock in it.
            changed |= dossier.refresh()? | dossier.is_unflown();
            changed |= dossier.run.state.status == Status::Running;
            dossier.fly();
        }
        Ok(changed)
    }

    fn pause(&self, worked: Duration) -> Duration {
        if self.dossiers.iter().any(Dossier::is_unflown) {
            return Duration::ZERO;
        }
        let active = self.dossiers.iter().any(|dossier| dossier.run.state.status.is_active());
        super::polling_interval(active).max(worked * REST)
    }

    fn pages(&self) -> Vec<Page> {
        match &self.subject {
            Subject::Run(_) => self.dossiers.iter().flat_map(report::run_pages).collect(),
            Subject::Comparison(_) => {
                report::comparison_pages(&self.dossiers.iter().collect::<Vec<_>>())
            }
        }
    }
}
