//! The missions that are saved in a workspace.

use std::fs;
use std::path::{Path, PathBuf};

use super::{Run, RunsError, Status, Workspace, store};
use crate::mission::{Bundled, Definition, MAX_FILE_BYTES, MissionError};
use crate::text::{self, safe_word};

impl Workspace {
    /// The file that `name` stands for: itself, or else the saved mission of that name.
    fn mission_file(&self, name: &Path) -> Option<PathBuf> {
        let saved = self.missions_folder().join(name);
        let places = [name.to_owned(), saved.with_added_extension("ron"), saved];
        places.into_iter().find(|place| place.exists() && !place.is_dir())
    }

    /// The mission in that file, or else the bundled one of that name.
    pub fn mission(&self, name: &Path) -> Result<Definition, MissionError> {
        if let Some(file) = self.mission_file(name) {
            return Definition::load(file);
        }
        let files = self.saved_missions().unwrap_or_default();
        let saved: Vec<_> = files.iter().filter_map(|file| file.file_stem()?.to_str()).collect();
        Definition::load_among(name, &saved)
    }

    /// Its text, for a copy to start from. Comments are kept, unless the copy's place in the
    /// workspace would change what a relative path in it means.
    pub fn mission_text(&self, name: &Path) -> Result<String, MissionError> {
        let mission = self.mission(name)?;
        let written = match self.mission_file(name) {
            Some(file) => text::read(&file, MAX_FILE_BYTES).ok(),
            None => Bundled::find(mission.stem()).map(|bundled| bundled.text.to_owned()),
        };
        let copy = self.missions_folder().join("copy.ron");
        let means_the_same = |text: &String| {
            let copy = Definition::parse(&copy.to_string_lossy(), text);
            copy.is_ok_and(|copy| copy.same_transfer(&mission))
        };
        Ok(written.filter(means_the_same).unwrap_or_else(|| mission.to_ron()))
    }

    /// The files of the saved missions, in order of name.
    pub fn saved_missions(&self) -> Result<Vec<PathBuf>, RunsError> {
        let folder = self.missions_folder();
        let is_ron =
            |path: &PathBuf| path.extension().is_some_and(|it| it.eq_ignore_ascii_case("ron"));
        Ok(store::names_in(&folder)?.iter().map(|name| folder.join(name)).filter(is_ron).collect())
    }

    /// Saves a new mission under a file name made from `name`. It replaces or hides no other.
    pub fn save_mission(&self, name: &str, text: &str) -> Result<PathBuf, RunsError> {
        let name = safe_word(name.trim_end_matches(".ron"));
        let folder = self.missions_folder();
        let path = folder.join(&name).with_extension("ron");
        if path.exists() || Bundled::find(&name).is_some() {
            let cause = format!("there is already a mission named {name}; choose another name");
            return Err(RunsError::Refused(cause));
        }
        fs::create_dir_all(&folder).map_err(RunsError::io("create", &folder))?;
        store::replace(&path, text.as_bytes()).map(|()| path)
    }
}

/// The shortest converged run of a mission. One made before its file was changed does not count.
pub(crate) fn best_run<'a>(mission: &Definition, runs: &'a [Run]) -> Option<&'a Run> {
    let is_candidate = |run: &&Run| {
        let (record, converged) = (&run.record, run.state.status == Status::Converged);
        converged && record.source == mission.stem() && record.overrides.is_empty()
    };
    let time = |run: &Run| run.state.flight_time_s.unwrap_or(f64::MAX);
    let mut candidates: Vec<&Run> = runs.iter().filter(is_candidate).collect();
    candidates.sort_by(|a, b| time(a).total_cmp(&time(b)));
    candidates.into_iter().find(|run| run.definition().is_ok_and(|it| it.same_transfer(mission)))
}
