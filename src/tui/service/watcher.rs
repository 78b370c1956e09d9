//! Keeps the lists of missions, runs and studies up to date, and speaks only when they change.

use std::sync::mpsc::{Receiver, Sender};
use std::time::{Duration, Instant};

use super::missions::Missions;
use crate::runs::{Listing, Run, RunsError, Status, StudyTable, Unreadable, Workspace};
use crate::tui::message::{Event, Message, News};

/// A large workspace is read less often: the watcher rests this many times as long as it worked,
/// while runs are at work and while none is, but never for longer than it takes to seem stuck.
const REST: [u32; 2] = [10, 150];
const LONGEST_REST: [Duration; 2] = [Duration::from_secs(2), Duration::from_secs(10)];

/// Why the watcher's rest is cut short.
pub(super) enum Nudge {
    /// Something has changed: look now.
    Look,
    /// The workbench has closed.
    Stop,
}

/// Reports changes until it is told to stop. `nudge` is the sending end of `nudges`.
pub(super) fn watch(
    workspace: &Workspace,
    (nudge, nudges): (Sender<Nudge>, Receiver<Nudge>),
    events: &Sender<Event>,
) {
    let tell = |news: News| drop(events.send(Message::News(news).into()));
    let mut missions = Missions::start(move || _ = nudge.send(Nudge::Look));
    let mut runs = Watched::<Listing>::default();
    let mut studies = Watched::<Studies>::default();
    loop {
        let (started, is_first) = (Instant::now(), runs.last.is_none());
        if missions.list(workspace) || is_first {
            tell(News::Missions(missions.files()));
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
        }
        if missions.take_checks() | missions.rank(&runs.list.runs) {
            tell(News::Missions(missions.files()));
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
        // One look serves all the nudges that are waiting.
        let mut waiting = nudges.recv_timeout(rest).into_iter().chain(nudges.try_iter());
        if waiting.any(|nudge| matches!(nudge, Nudge::Stop)) {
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
