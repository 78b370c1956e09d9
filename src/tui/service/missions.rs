//! The list of missions. A saved mission is listed as soon as its file is seen, and checked in the
//! background, so that one which is slow to load holds up nothing else.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::SystemTime;

use crate::mission::{BUNDLED, Definition};
use crate::runs::{Run, Status, Workspace, best_run};
use crate::tui::model::{Check, MissionFile};

/// The number of missions that are checked at once. With more than one, the quick checks pass a
/// slow one; a limit bounds the memory that their files take.
const CHECKERS: usize = 4;

/// One version of a file: enough to tell that it has been written to since.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Version {
    path: PathBuf,
    modified: Option<SystemTime>,
    bytes: Option<u64>,
}

impl Version {
    fn of(path: PathBuf) -> Self {
        let metadata = path.metadata().ok();
        let modified = metadata.as_ref().and_then(|it| it.modified().ok());
        Self { path, modified, bytes: metadata.map(|it| it.len()) }
    }
}

pub(super) struct Missions {
    saved: Vec<(Version, MissionFile)>,
    bundled: Vec<MissionFile>,
    to_check: Sender<Version>,
    checked: Receiver<(Version, Check)>,
    /// The converged runs that were last ranked, with their flight times.
    ranked: Vec<(String, Option<f64>)>,
}

impl Missions {
    /// Starts the threads that check saved missions. They call `wake` after each check, and end
    /// when the list is dropped.
    pub fn start(wake: impl Fn() + Clone + Send + 'static) -> Self {
        let (to_check, queue) = mpsc::channel::<Version>();
        let (results, checked) = mpsc::channel();
        let queue = Arc::new(Mutex::new(queue));
        for _ in 0..CHECKERS {
            let (queue, results, wake) = (Arc::clone(&queue), results.clone(), wake.clone());
            let next = move || queue.lock().ok()?.recv().ok();
            thread::spawn(move || {
                while let Some(version) = next() {
                    let check = Check::of(Definition::load(&version.path));
                    let _ = results.send((version, check));
                    wake();
                }
            });
        }
        let bundled = BUNDLED.iter().map(MissionFile::bundled).collect();
        Self { saved: Vec::new(), bundled, to_check, checked, ranked: Vec::new() }
    }

    /// The saved missions, and then the bundled ones.
    pub fn files(&self) -> Vec<MissionFile> {
        self.saved.iter().map(|(_, file)| file).chain(&self.bundled).cloned().collect()
    }

    /// Lists the saved missions again, and sends the new and the edited ones to be checked.
    /// Returns whether the list has changed.
    pub fn list(&mut self, workspace: &Workspace) -> bool {
        let paths = workspace.saved_missions().unwrap_or_default();
        let versions: Vec<_> = paths.into_iter().map(Version::of).collect();
        if versions.iter().eq(self.saved.iter().map(|(version, _)| version)) {
            return false;
        }
        let mut known: HashMap<_, _> = self.saved.drain(..).collect();
        for version in versions {
            let file = known.remove(&version).unwrap_or_else(|| {
                let _ = self.to_check.send(version.clone());
                MissionFile::unchecked(&version.path)
            });
            self.saved.push((version, file));
        }
        true
    }

    /// Takes in the checks that have ended, and returns whether there were any. The check of a file
    /// that has since been edited or removed is dropped.
    pub fn take_checks(&mut self) -> bool {
        let mut changed = false;
        for (version, check) in self.checked.try_iter() {
            if let Some((_, file)) = self.saved.iter_mut().find(|(own, _)| *own == version) {
                (file.check, changed) = (check, true);
                self.ranked.clear();
            }
        }
        changed
    }

    /// Finds each mission's best run, and returns whether any has changed.
    pub fn rank(&mut self, runs: &[Run]) -> bool {
        // Ranking reads mission files, so it is not done again for every step of a live run.
        let converged = runs.iter().filter(|run| run.state.status == Status::Converged);
        let converged = converged.map(|run| (run.id.clone(), run.state.flight_time_s)).collect();
        if std::mem::replace(&mut self.ranked, converged) == self.ranked {
            return false;
        }
        let mut changed = false;
        for file in self.saved.iter_mut().map(|(_, file)| file).chain(&mut self.bundled) {
            let best = file.valid().and_then(|it| best_run(&it.definition, it.objective, runs));
            let best = best.and_then(|run| Some((run.id.clone(), run.state.figures?)));
            changed |= file.best != best;
            file.best = best;
        }
        changed
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    fn titles(missions: &Missions) -> Vec<&str> {
        missions.saved.iter().map(|(_, file)| file.title()).collect()
    }

    #[test]
    fn a_mission_is_listed_before_it_is_checked_and_only_an_edited_one_is_checked_again() {
        let folder = tempfile::tempdir().unwrap();
        let workspace = Workspace::at(folder.path()).unwrap();
        let [first, _] = ["A", "B"].map(|it| workspace.save_mission(it, BUNDLED[0].text).unwrap());
        let (wake, woken) = mpsc::channel();
        let mut missions = Missions::start(move || _ = wake.send(()));

        assert!(missions.list(&workspace));
        assert_eq!(titles(&missions), ["checking…"; 2]);
        assert_eq!(missions.files().len(), 2 + BUNDLED.len());

        // Both checks have ended, but the first is of a text that is gone by the time it is taken.
        woken.iter().take(2).for_each(drop);
        fs::write(first, "Mission(").unwrap();
        assert!(missions.list(&workspace) && missions.take_checks());
        assert_ne!(titles(&missions)[0], "A");
        woken.recv().unwrap();
        missions.take_checks();
        assert_eq!(titles(&missions), ["invalid", "B"]);
        assert!(!missions.list(&workspace) && !missions.take_checks());
    }
}
