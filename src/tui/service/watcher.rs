//! Keeps the lists of missions, runs and studies up to date, and speaks only when they change.

use std::path::PathBuf;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant, SystemTime};

use crate::mission::BUNDLED;
use crate::runs::{Listing, Run, RunsError, Status, StudyTable, Unreadable, Workspace, best_run};
use crate::tui::message::{Event, Message, News};
use crate::tui::model::MissionFile;

/// A large workspace is read less often: the watcher rests this many times as long as it worked,
/// while runs are at work and while none is, but never for longer than it takes to seem stuck.
const REST: [u32; 2] = [10, 150];
const LONGEST_REST: [Duration; 2] = [Duration::from_secs(2), Duration::from_secs(10)];

pub(super) fn watch(workspace: &Workspace, nudges: &Receiver<()>, events: &Sender<Event>) {
    let tell = |news: News| drop(events.send(Message::News(news).into()));
    let mut missions = Missions::default();
    let mut runs = Watched::<Listing>::default();
    let mut studies = Watched::<Studies>::default();
    loop {
        let (started, is_first) = (Instant::now(), runs.last.is_none());
        if missions.refresh(workspace) {
            missions.rank(&runs.list.runs);
            tell(News::Missions(missions.files.clone()));
        }
        let read_runs = |listing: &mut Listing, first| {
            if first {
                workspace.runs().map(|all| *listing = all).map(|()| true)
            } else {
                listing.refresh()
            }
        };
        if let Some(news) = runs.refresh(read_runs) {
            if !is_first {
                read_settings(&runs.list.runs);
            }
            tell(News::Runs(news));
            if missions.rank(&runs.list.runs) {
                tell(News::Missions(missions.files.clone()));
            }
        }
        if let Some(news) = studies.refresh(|list, _| refresh_studies(workspace, list)) {
            tell(News::Studies(news));
        }
        let worked = if is_first { Duration::ZERO } else { started.elapsed() };
        // The first list of runs is sent before their mission fields are read.
        if is_first {
            read_settings(&runs.list.runs);
            tell(News::Settings);
        }
        let statuses = runs.list.runs.iter().map(|run| run.state.status);
        let active =
            statuses.chain(studies.list.0.iter().map(|study| study.status)).any(Status::is_active);
        let pace = usize::from(!active);
        let rest = (worked * REST[pace]).clamp(super::polling_interval(active), LONGEST_REST[pace]);
        if nudges.recv_timeout(rest) == Err(RecvTimeoutError::Disconnected) {
            return;
        }
    }
}

/// Reads each run's mission fields. A run caches them and shares them with its clones, so that no
/// filter has to touch the disk.
fn read_settings(runs: &[Run]) {
    runs.iter().for_each(|run| _ = run.settings());
}

/// A list, and how the last attempt to read it ended.
#[derive(Default)]
struct Watched<T> {
    list: T,
    last: Option<Result<(), String>>,
}

impl<T: Clone> Watched<T> {
    /// Updates the list, and returns it if it or its error has changed. `read` is told whether to
    /// start afresh, and returns whether anything changed.
    fn refresh(
        &mut self,
        read: impl FnOnce(&mut T, bool) -> Result<bool, RunsError>,
    ) -> Option<Result<T, String>> {
        let result = read(&mut self.list, self.last != Some(Ok(())));
        let changed = matches!(result, Ok(true));
        let ending = result.map(drop).map_err(|error| error.to_string());
        let news = self.last.replace(ending.clone()).as_ref() != Some(&ending) || changed;
        news.then(|| ending.map(|()| self.list.clone()))
    }
}

type Studies = (Vec<StudyTable>, Vec<Unreadable>);

fn refresh_studies(workspace: &Workspace, list: &mut Studies) -> Result<bool, RunsError> {
    let (studies, unreadable) = workspace.studies()?;
    let mut known = std::mem::take(&mut list.0);
    let mut changed = unreadable != list.1 || studies.len() != known.len();
    for study in studies {
        let table = match known.iter().position(|table| table.study == study) {
            Some(index) => {
                let mut table = known.swap_remove(index);
                changed |= table.refresh();
                table
            }
            None => {
                changed = true;
                study.table()
            }
        };
        list.0.push(table);
    }
    list.1 = unreadable;
    Ok(changed)
}

/// Enough to tell that a file has been written to.
type Stamp = (PathBuf, Option<(SystemTime, u64)>);

#[derive(Default)]
struct Missions {
    /// The user's, and then the bundled ones.
    files: Vec<MissionFile>,
    stamps: Vec<Stamp>,
    /// The converged runs that were last ranked, with their flight times.
    ranked: Vec<(String, Option<f64>)>,
}

impl Missions {
    fn refresh(&mut self, workspace: &Workspace) -> bool {
        let stamp = |path: PathBuf| {
            let written = path.metadata().and_then(|file| Ok((file.modified()?, file.len())));
            (path, written.ok())
        };
        let stamps: Vec<_> = workspace.saved_missions().into_iter().flatten().map(stamp).collect();
        if stamps == self.stamps && !self.files.is_empty() {
            return false;
        }
        let saved = stamps.iter().map(|(path, _)| MissionFile::saved(path));
        self.files = saved.chain(BUNDLED.iter().map(MissionFile::bundled)).collect();
        self.stamps = stamps;
        self.ranked.clear();
        true
    }

    /// Finds each mission's best run, and tells whether any has changed.
    fn rank(&mut self, runs: &[Run]) -> bool {
        // Ranking reads mission files, so it is not done again for every step of a live run.
        let converged = runs.iter().filter(|run| run.state.status == Status::Converged);
        let converged = converged.map(|run| (run.id.clone(), run.state.flight_time_s)).collect();
        if std::mem::replace(&mut self.ranked, converged) == self.ranked {
            return false;
        }
        let mut changed = false;
        for file in &mut self.files {
            let best = file.mission.as_ref().ok();
            let best = best.and_then(|it| best_run(&it.definition, it.objective, runs));
            let best = best.and_then(|run| Some((run.id.clone(), run.state.figures?)));
            changed |= file.best != best;
            file.best = best;
        }
        changed
    }
}
