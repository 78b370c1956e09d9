//! The missions on offer.

use std::path::{Path, PathBuf};

use super::List;
use crate::astro::DAY_S;
use crate::mission::{
    Bundled, Definition, MAX_FILE_BYTES, Mission, MissionError, Objective, SolverSettings,
};
use crate::report::{Block, Line, Panel, Tone, number};
use crate::runs::{Field, Figures, Searchable, Value};

#[derive(Clone, Debug)]
pub(in crate::tui) struct MissionFile {
    /// What the commands know it by.
    pub name: String,
    /// `None` for a bundled mission.
    pub path: Option<PathBuf>,
    pub text: String,
    pub mission: Result<ValidMission, String>,
    /// Its best converged run.
    pub best: Option<(String, Figures)>,
}

#[derive(Clone, Debug)]
pub(in crate::tui) struct ValidMission {
    pub definition: Definition,
    pub title: String,
    /// The path and the value of each field that it gives.
    pub fields: Vec<(String, String)>,
    pub objective: Objective,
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
            fields: mission.definition().fields(),
            objective: mission.problem().objective,
            settings: mission.problem().solver,
            // The panel has its title already.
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

    pub fn origin(&self) -> &'static str {
        if self.path.is_some() { "saved" } else { "bundled" }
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
            let days = number::days(best.flight_time_s);
            let kg = Some(best.propellant_kg).filter(|&kg| kg > 0.0);
            let kg = kg.map(|kg| format!(" and {} kg", number::fixed(kg, 1))).unwrap_or_default();
            ("Best so far", format!("{days} d{kg}, in run {id}"))
        });
        let place = self.path.iter().map(|path| ("File", path.display().to_string()));
        blocks.push(Block::fields(best.chain(mission.request.iter().cloned()).chain(place)));
        blocks.push(Block::Gap);
        blocks.extend(self.text.lines().map(|line| Block::Prose(Line::from(line))));
        Panel::text(&mission.title, blocks)
    }
}

impl Searchable for MissionFile {
    fn words(&self) -> String {
        let title = self.mission.as_ref().map_or("invalid", |mission| &mission.title);
        format!("{} {title} {}", self.name, self.origin())
    }

    fn value(&self, field: &Field) -> Option<Value<'_>> {
        let best = self.best.as_ref().map(|(_, best)| best);
        match field {
            Field::Mission => Some(Value::Text(&self.name)),
            Field::Days => Some(Value::Number(best?.flight_time_s / DAY_S)),
            Field::Kg => Some(Value::Number(best?.propellant_kg)),
            _ => {
                let mut fields = self.mission.as_ref().ok()?.fields.iter();
                fields
                    .find(|(path, _)| field.is_setting(path))
                    .map(|(_, text)| Value::written(text))
            }
        }
    }
}

#[derive(Debug, Default)]
pub(in crate::tui) struct Missions {
    pub files: Vec<MissionFile>,
    pub list: List,
    /// Lines of the details that have been scrolled past.
    pub scroll: usize,
    /// A file just written, to be selected once it is listed.
    pub awaited: Option<PathBuf>,
}

impl Missions {
    pub fn selected(&self) -> Option<&MissionFile> {
        self.files.get(self.list.selected()?)
    }

    /// Makes a change to the files or the list, and keeps the selection through it.
    pub fn change(&mut self, change: impl FnOnce(&mut Self)) {
        let identity = |file: &MissionFile| (file.name.clone(), file.path.clone());
        let before = self.selected().map(identity);
        change(self);
        let new = self.files.iter().position(|it| it.path.is_some() && it.path == self.awaited);
        self.awaited.take_if(|_| new.is_some());
        self.list.refilter(&self.files);
        self.list
            .settle(new.or_else(|| self.files.iter().position(|it| Some(identity(it)) == before)));
        if self.selected().map(identity) != before {
            self.scroll = 0;
        }
    }
}
