//! The missions on offer.

use std::path::{Path, PathBuf};

use super::List;
use crate::astro::DAY_S;
use crate::mission::{
    AnyMission, Bundled, Definition, MAX_FILE_BYTES, MissionError, Objective, SolverSettings,
};
use crate::report::{Block, Line, Panel, Tone, number};
use crate::runs::{Field, Figures, Searchable, Value};

/// A line of the list of missions.
#[derive(Clone, Debug)]
pub(in crate::tui) struct MissionFile {
    /// The name that the commands know the mission by.
    pub name: String,
    /// The mission's file; `None` for a bundled mission.
    pub path: Option<PathBuf>,
    pub text: String,
    pub check: Check,
    /// The id and the figures of the mission's best converged run.
    pub best: Option<(String, Figures)>,
}

/// The result of validating a mission. That can take seconds, since it loads the files and
/// computes the periodic orbits that the mission names.
#[derive(Clone, Debug)]
pub(in crate::tui) enum Check {
    Pending,
    Valid(Box<ValidMission>),
    /// The error, as `apolune check` prints it.
    Invalid(String),
}

#[derive(Clone, Debug)]
pub(in crate::tui) struct ValidMission {
    pub definition: Definition,
    pub title: String,
    /// The path and the value of each field that it gives.
    pub fields: Vec<(String, String)>,
    pub objective: Objective,
    pub settings: SolverSettings,
    /// About how long its transfers take.
    pub estimated_s: f64,
    pub request: Vec<(&'static str, String)>,
    pub warnings: Vec<String>,
}

impl Check {
    pub fn of(definition: Result<Definition, MissionError>) -> Self {
        match definition.and_then(AnyMission::new) {
            Ok(mission) => Self::Valid(Box::new(ValidMission::from(&mission))),
            Err(error) => Self::Invalid(error.to_string()),
        }
    }
}

impl From<&AnyMission> for ValidMission {
    fn from(mission: &AnyMission) -> Self {
        let (title, first) = (mission.definition().name(), &mission.transfers()[0]);
        let warnings = mission.warnings().into_iter().map(|warning| format!("warning: {warning}"));
        // The panel that shows the request has the mission's name as its title already.
        let request = mission.describe().into_iter().filter(|(_, text)| *text != title).collect();
        Self {
            definition: mission.definition().clone(),
            title,
            fields: mission.definition().fields(),
            objective: first.problem().objective,
            settings: first.problem().solver,
            estimated_s: mission.transfers().iter().map(|it| it.estimated_flight_s()).sum(),
            request,
            warnings: warnings.collect(),
        }
    }
}

impl MissionFile {
    /// A bundled mission, checked at once: all of them together take under a tenth of a second.
    pub fn bundled(bundled: &Bundled) -> Self {
        let check = Check::of(Definition::parse(bundled.name, bundled.text));
        Self { name: bundled.name.into(), path: None, text: bundled.text.into(), check, best: None }
    }

    /// A saved mission that is yet to be checked.
    pub fn unchecked(path: &Path) -> Self {
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        // If the file cannot be read, its check says why.
        let text = crate::text::read(path, MAX_FILE_BYTES).unwrap_or_default();
        Self { name, path: Some(path.to_owned()), text, check: Check::Pending, best: None }
    }

    pub fn valid(&self) -> Option<&ValidMission> {
        match &self.check {
            Check::Valid(mission) => Some(mission),
            Check::Pending | Check::Invalid(_) => None,
        }
    }

    /// The mission's title or, if it has not been found valid, the state of its check.
    pub fn title(&self) -> &str {
        match &self.check {
            Check::Pending => "checking…",
            Check::Valid(mission) => &mission.title,
            Check::Invalid(_) => "invalid",
        }
    }

    pub fn origin(&self) -> &'static str {
        if self.path.is_some() { "saved" } else { "bundled" }
    }

    /// What the mission asks for, or what is wrong with it.
    pub fn details(&self) -> Panel {
        let text = self.text.lines().map(|line| Block::Prose(Line::from(line)));
        let mission = match &self.check {
            Check::Valid(mission) => mission,
            Check::Pending => return Panel::text("Checking…", text.collect()),
            Check::Invalid(error) => {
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
        blocks.extend(text);
        Panel::text(&mission.title, blocks)
    }
}

impl Searchable for MissionFile {
    fn words(&self) -> String {
        format!("{} {} {}", self.name, self.title(), self.origin())
    }

    fn value(&self, field: &Field) -> Option<Value<'_>> {
        let best = self.best.as_ref().map(|(_, best)| best);
        match field {
            Field::Mission => Some(Value::Text(&self.name)),
            Field::Days => Some(Value::Number(best?.flight_time_s / DAY_S)),
            Field::Kg => Some(Value::Number(best?.propellant_kg)),
            _ => {
                let mut fields = self.valid()?.fields.iter();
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
