//! Reads the runs on show in full, flies their solutions and sets them out as pages.

use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use crate::report::{self, LoadedRun, Page, Report, Stations};
use crate::runs::{Item, RunsError, Status, Workspace};
use crate::tui::message::{Event, Message, News};
use crate::tui::model::Subject;

/// While a run is live, the reader rests this many times as long as it works.
const REST: u32 = 4;

pub(super) fn follow(
    workspace: &Workspace,
    subjects: &Receiver<Option<Subject>>,
    events: &Sender<Event>,
) {
    let send = |subject: &Subject, pages| {
        let _ = events.send(Message::News(News::Pages(subject.clone(), pages)).into());
    };
    let mut followed: Option<Followed> = None;
    let mut wait = Duration::MAX;
    loop {
        match subjects.recv_timeout(wait) {
            // Only the latest subject matters: the user has scrolled past the others.
            Ok(subject) => {
                followed = match subjects.try_iter().last().unwrap_or(subject) {
                    // A report is of the flight as it stands, so it is made once.
                    Some(ref subject @ Subject::Report(ref item)) => {
                        send(
                            subject,
                            report_pages(workspace, item).map_err(|error| error.to_string()),
                        );
                        None
                    }
                    subject => subject.map(Followed::new),
                }
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return,
        }
        let started = Instant::now();
        wait = followed.as_mut().map_or(Duration::MAX, |followed| {
            if let Some(pages) = followed.news(workspace) {
                send(&followed.subject, pages);
            }
            followed.pause(started.elapsed())
        });
    }
}

fn report_pages(workspace: &Workspace, item: &Item) -> Result<Vec<Page>, RunsError> {
    let report = match item {
        Item::Study(id) => {
            Report::of_itinerary(&workspace.study(id)?.table(), &Stations::default())
        }
        _ => Report::of_run(&workspace.run(item.name())?, &Stations::default()),
    };
    Ok(report?.pages(Report::MOST_ROWS))
}

struct Followed {
    subject: Subject,
    runs: Vec<LoadedRun>,
    error: Option<String>,
}

impl Followed {
    fn new(subject: Subject) -> Self {
        Self { subject, runs: Vec::new(), error: None }
    }

    fn news(&mut self, workspace: &Workspace) -> Option<Result<Vec<Page>, String>> {
        match self.catch_up(workspace) {
            Ok(changed) => {
                self.error = None;
                changed.then(|| Ok(self.pages()))
            }
            Err(error) => {
                self.runs.clear();
                let error = error.to_string();
                (self.error.replace(error.clone()).as_ref() != Some(&error)).then_some(Err(error))
            }
        }
    }

    /// Reads what has changed, and returns whether anything has. The first call reads only the
    /// files, so that the tables show before the slower plots are ready.
    fn catch_up(&mut self, workspace: &Workspace) -> Result<bool, RunsError> {
        if self.runs.is_empty() {
            let ids = match &self.subject {
                Subject::Run(id) => std::slice::from_ref(id),
                Subject::Comparison(ids) => ids,
                Subject::Report(_) => &[],
            };
            let read = |id: &String| LoadedRun::read(&workspace.run(id)?);
            self.runs = ids.iter().map(read).collect::<Result<_, _>>()?;
            return Ok(true);
        }
        let mut changed = false;
        for loaded in &mut self.runs {
            // The summary of a run at work has a clock in it.
            changed |= loaded.refresh()? | loaded.is_unflown();
            changed |= loaded.run.state.status == Status::Running;
            loaded.fly();
        }
        Ok(changed)
    }

    fn pause(&self, worked: Duration) -> Duration {
        if self.runs.iter().any(LoadedRun::is_unflown) {
            return Duration::ZERO;
        }
        let active = self.runs.iter().any(|loaded| loaded.run.state.status.is_active());
        super::polling_interval(active).max(worked * REST)
    }

    fn pages(&self) -> Vec<Page> {
        match &self.subject {
            Subject::Run(_) | Subject::Report(_) => {
                self.runs.iter().flat_map(report::run_pages).collect()
            }
            Subject::Comparison(_) => {
                report::comparison_pages(&self.runs.iter().collect::<Vec<_>>())
            }
        }
    }
}
