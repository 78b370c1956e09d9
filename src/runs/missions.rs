//! The missions that are saved in a workspace.

use std::fs;
use std::path::{Path, PathBuf};

use super::error::RunsError;
use super::run::Run;
use super::status::Status;
use super::store;
use super::workspace::Workspace;
use crate::mission::{Bundled, Definition, MAX_FILE_BYTES, MissionError, Objective};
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

    /// A mission's text, for a copy to start from. Comments are kept, unless the copy's place in the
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

    /// The file of the saved mission of this name.
    pub fn saved_mission(&self, name: &str) -> Result<PathBuf, RunsError> {
        let files = self.saved_missions()?;
        let stems: Vec<_> = files
            .iter()
            .map(|file| file.file_stem().and_then(|it| it.to_str()).unwrap_or(""))
            .collect();
        if let Some(place) = stems.iter().position(|stem| *stem == name.trim_end_matches(".ron")) {
            return Ok(files[place].clone());
        }
        let advice = match (Bundled::find(name), text::nearest(name, stems)) {
            (Some(_), _) => "it is bundled, and `apolune new NAME --from` copies it".to_owned(),
            (None, Some(near)) => format!("did you mean `{near}`?"),
            (None, None) => "`apolune missions` lists them".to_owned(),
        };
        let name = text::excerpt(name);
        Err(RunsError::Refused(format!("no saved mission is named `{name}`; {advice}")))
    }

    /// Saves a new mission, with `name` as its title and a file name made from that.
    pub fn save_mission(&self, name: &str, text: &str) -> Result<PathBuf, RunsError> {
        let (path, folder) = (self.vacant_mission(name)?, self.missions_folder());
        fs::create_dir_all(&folder).map_err(RunsError::io("create", &folder))?;
        let text = Definition::retitled(text, name.trim_end_matches(".ron"));
        store::replace(&path, text.as_bytes()).map(|()| path)
    }

    /// Gives a saved mission's file another name. Its text, and so its title, stays.
    pub fn rename_mission(&self, file: &Path, name: &str) -> Result<PathBuf, RunsError> {
        let path = self.vacant_mission(name)?;
        fs::rename(file, &path).map_err(RunsError::io("rename", file)).map(|()| path)
    }

    /// The file for a mission of this name, if it would replace or hide no other.
    fn vacant_mission(&self, name: &str) -> Result<PathBuf, RunsError> {
        let name = safe_word(name.trim_end_matches(".ron"));
        let path = self.missions_folder().join(&name).with_extension("ron");
        if path.exists() || Bundled::find(&name).is_some() {
            let cause = format!("there is already a mission named {name}; choose another name");
            return Err(RunsError::Refused(cause));
        }
        Ok(path)
    }
}

/// The converged run of a mission that best meets its objective. One made before its file was
/// changed does not count.
pub(crate) fn best_run<'a>(
    mission: &Definition,
    objective: Objective,
    runs: &'a [Run],
) -> Option<&'a Run> {
    let title = mission.name();
    let is_candidate = |run: &&Run| {
        let (record, converged) = (&run.record, run.state.status == Status::Converged);
        // A mission that has been renamed is still known by its title.
        let is_its = record.source == mission.stem() || record.mission == title;
        converged && is_its && record.overrides.is_empty()
    };
    let cost = |run: &Run| run.state.figures.map_or(f64::MAX, |figures| figures.cost(objective));
    let mut candidates: Vec<&Run> = runs.iter().filter(is_candidate).collect();
    candidates.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
    candidates.into_iter().find(|run| run.definition().is_ok_and(|it| it.same_transfer(mission)))
}
