//! The missions on offer.

use std::path::{Path, PathBuf};

use super::{Cursor, TextInput, list};
use crate::mission::{Bundled, Definition, MAX_FILE_BYTES, Mission, MissionError, SolverSettings};
use crate::report::{Block, Line, Panel, Tone, number};
use crate::runs::Figures;

#[derive(Clone, Debug)]
pub(in crate::tui) struct MissionFile {
    /// What the commands know it by.
    pub name: String,
    /// `None` for a bundled mission.
    pub path: Option<PathBuf>,
    pub text: String,
    pub mission: Result<ValidMission, String>,
    /// Its shortest converged run.
    pub best: Option<(String, Figures)>,
}

#[derive(Clone, Debug)]
pub(in crate::tui) struct ValidMission {
    pub definition: Definition,
    pub title: String,
    pub settings: SolverSettings,
    pub request: Vec<(&'static str, String)>,
    pub warnings: Vec<String>,
}

impl MissionFile {
    pub fn bundled(bundled: &Bundled) -> Self {
        let definition = Definition::parse(bundled.name, bundled.text);
        Self::new(bundled.name.to_owned(), None, bundled.text.to_owned(), definition)
    }

    pub fn saved(path: &Path) -> Self {
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        // Why it cannot be read is told by the mission's own error.
        let text = crate::text::read(path, MAX_FILE_BYTES).unwrap_or_default();
        Self::new(name, Some(path.to_owned()), text, Definition::load(path))
    }

    pub fn new(
        name: String,
        path: Option<PathBuf>,
        text: String,
        definition: Result<Definition, MissionError>,
    ) -> Self {
        let mission = definition.and_then(Mission::new).map(|mission| ValidMission {
            definition: mission.definition().clone(),
            title: mission.name().to_owned(),
            settings: mission.problem().solver,
            // Its name is the title already.
            request: mission
                .describe()
                .into_iter()
                .filter(|(_, text)| *text != mission.name())
                .collect(),
            warnings: mission
                .warnings()
                .iter()
                .map(|warning| format!("warning: {warning}"))
                .collect(),
        });
        Self { name, path, text, mission: mission.map_err(|error| error.to_string()), best: None }
    }

    /// What it asks for, or what is wrong with it.
    pub fn details(&self) -> Panel {
        let mission = match &self.mission {
            Ok(mission) => mission,
            Err(error) => {
                return Panel::text("Invalid; e edits it", Block::quotation(error, Tone::Bad));
            }
        };
        let mut blocks: Vec<_> = mission
            .warnings
            .iter()
            .flat_map(|text| Block::quotation(text, Tone::Warning))
            .collect();
        let best = self.best.iter().map(|(id, best)| {
            let (days, kg) =
                (number::days(best.flight_time_s), number::fixed(best.propellant_kg, 1));
            ("Best so far", format!("{days} d and {kg} kg, in run {id}"))
        });
        let place = self.path.iter().map(|path| ("File", path.display().to_string()));
        blocks.push(Block::fields(best.chain(mission.request.iter().cloned()).chain(place)));
        blocks.push(Block::Gap);
        blocks.extend(self.text.lines().map(|line| Block::Prose(Line::from(line))));
        Panel::text(&mission.title, blocks)
    }
}

#[derive(Debug, Default)]
pub(in crate::tui) struct Missions {
    pub files: Vec<MissionFile>,
    pub filter: TextInput,
    pub cursor: Cursor,
    /// Lines of the details that have been scrolled past.
    pub scroll: usize,
    /// A file just written, to be selected once it is listed.
    pub awaited: Option<PathBuf>,
}

impl Missions {
    pub fn shown(&self) -> Vec<&MissionFile> {
        let text = |file: &MissionFile| {
            let title = file.mission.as_ref().map_or("invalid", |mission| &mission.title);
            format!("{} {title}", file.name)
        };
        self.files.iter().filter(|file| list::matches(&self.filter.text(), || text(file))).collect()
    }

    pub fn selected(&self) -> Option<&MissionFile> {
        self.shown().get(self.cursor.index).copied()
    }

    /// Makes a change to the files or the filter, and keeps the selection through it.
    pub fn change(&mut self, change: impl FnOnce(&mut Self)) {
        let before = self.selected().map(|file| (file.name.clone(), file.path.clone()));
        change(self);
        let shown = self.shown();
        let new = shown.iter().position(|file| file.path.is_some() && file.path == self.awaited);
        let same = |file: &&MissionFile| {
            before.as_ref().is_some_and(|it| it.0 == file.name && it.1 == file.path)
        };
        let (found, length) = (new.or_else(|| shown.iter().position(same)), shown.len());
        if found != shown.iter().position(same) || found.is_none() {
            self.scroll = 0;
        }
        self.awaited.take_if(|_| new.is_some());
        self.cursor.settle(found, length);
    }
}
