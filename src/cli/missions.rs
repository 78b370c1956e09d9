//! `apolune missions`

use std::path::{Path, PathBuf};

use clap::Args;
use serde::Serialize;

use super::shared::{Context, Error, Exit, Format, print_json};
use crate::mission::{AnyMission, BUNDLED, Definition, MissionError};
use crate::report::{Column, Table, number};
use crate::runs::{Run, best_run};

const EXAMPLES: &str = "\
Examples:
  apolune missions
  apolune missions --json";

/// List the saved and the bundled missions, each with its best result so far
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Missions {
    #[command(flatten)]
    format: Format,
}

/// A mission as `--json` lists it. The fields are promised for good.
#[derive(Default, Serialize)]
struct Entry {
    name: String,
    title: Option<String>,
    /// `None` for a bundled mission.
    path: Option<String>,
    error: Option<String>,
    best_run: Option<String>,
    best_flight_time_s: Option<f64>,
}

impl Missions {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let runs = context.workspace.runs()?.runs;
        let saved = context.workspace.saved_missions()?.into_iter().map(|path: PathBuf| Entry {
            path: Some(path.to_string_lossy().into_owned()),
            ..Entry::new(&path, Definition::load(&path), &runs)
        });
        let bundled = BUNDLED.iter().map(|bundled| {
            Entry::new(bundled.name.as_ref(), Definition::parse(bundled.name, bundled.text), &runs)
        });
        let entries: Vec<Entry> = saved.chain(bundled).collect();
        if self.format.json {
            print_json(&entries)?;
        } else {
            context.print_list(table(&entries))?;
        }
        Ok(Exit::Done)
    }
}

impl Entry {
    fn new(file: &Path, definition: Result<Definition, MissionError>, runs: &[Run]) -> Self {
        let name = file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        match definition.and_then(AnyMission::new) {
            Ok(mission) => {
                let best = best_run(
                    mission.definition(),
                    mission.transfers()[0].problem().objective,
                    runs,
                );
                Self {
                    name,
                    title: Some(mission.definition().name()),
                    best_run: best.map(|run| run.id.clone()),
                    best_flight_time_s: best.and_then(|run| run.state.headline().flight_time_s),
                    ..Self::default()
                }
            }
            Err(error) => {
                let fault = error.diagnostic();
                let place = fault.line().map(|line| format!("line {line}: ")).unwrap_or_default();
                Self { name, error: Some(format!("{place}{}", fault.cause())), ..Self::default() }
            }
        }
    }
}

fn table(entries: &[Entry]) -> Table {
    let mut table = Table::new([
        Column::text("mission"),
        Column::text("source").optional(2),
        Column::text("title").cut_to(20),
        Column::number("best days"),
        Column::text("run").optional(1),
    ]);
    for entry in entries {
        let invalid = entry.error.as_ref().map(|error| format!("invalid: {error}"));
        table.row([
            entry.name.clone(),
            if entry.path.is_some() { "saved" } else { "bundled" }.to_owned(),
            entry.title.clone().or(invalid).unwrap_or_default(),
            entry.best_flight_time_s.map(number::days).unwrap_or_default(),
            entry.best_run.clone().unwrap_or_default(),
        ]);
    }
    table
}
