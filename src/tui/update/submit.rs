//! Reads a filled-in dialog as a job, or says which field is wrong.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use super::forms::*;
use crate::export::{Existing, Format};
use crate::mission::Override;
use crate::runs::{Launch, MAX_SEEDS, MAX_THREADS};
use crate::text::excerpt;
use crate::tui::message::{Destination, Job};
use crate::tui::model::{Form, Purpose};

pub(super) fn job(form: &Form) -> Result<Job, String> {
    Ok(match &form.purpose {
        Purpose::Launch(mission) => {
            let mut launch = launch(form)?;
            let settings = [
                Override::new("solver.method", form.text(METHOD)),
                Override::new("solver.effort", effort(form)?),
                Override::new("solver.seed", whole(form, SEED, 0..=u64::MAX)?),
            ];
            launch.overrides.splice(..0, settings);
            Job::Launch {
                mission: mission.clone().into(),
                launch,
                seeds: whole(form, SEEDS, 1..=MAX_SEEDS)?,
            }
        }
        Purpose::Sweep(files) => {
            let file = files.iter().find(|file| file.name == form.text(MISSION));
            let mission =
                file.ok_or("There is no valid mission.")?.mission.clone()?.definition.into();
            let vary = VARY.into_iter().flat_map(|name| parts(&form.text(name))).collect();
            Job::Sweep { mission, vary, launch: launch(form)? }
        }
        Purpose::Extend(run) => Job::Extend(run.clone(), effort(form)?),
        Purpose::WarmStart(run) => Job::WarmStart { from: run.clone(), changes: changes(form)? },
        Purpose::Label(run) => Job::Label(run.clone(), form.text(LABEL)),
        Purpose::Export(run) => Job::Export(run.clone(), destination(form)?),
        Purpose::ExportStudy(table) => Job::ExportStudy(table.clone(), destination(form)?),
        Purpose::Import => Job::Import(path(form)?),
        Purpose::WriteMission(text) => {
            Job::WriteMission { name: required(form, NAME)?, text: text.clone() }
        }
    })
}

fn launch(form: &Form) -> Result<Launch, String> {
    let threads = match form.text(THREADS).as_str() {
        "" | AUTOMATIC => None,
        _ => Some(whole(form, THREADS, 1..=MAX_THREADS as u64)? as usize),
    };
    Ok(Launch {
        threads,
        label: Some(form.text(LABEL)),
        overrides: changes(form)?,
        ..Launch::default()
    })
}

fn parts(text: &str) -> Vec<String> {
    text.split(';').map(str::trim).filter(|part| !part.is_empty()).map(String::from).collect()
}

fn changes(form: &Form) -> Result<Vec<Override>, String> {
    let parse = |change: &String| change.parse::<Override>().map_err(|error| error.to_string());
    parts(&form.text(SET)).iter().map(parse).collect()
}

fn whole(form: &Form, name: &str, range: RangeInclusive<u64>) -> Result<u64, String> {
    let text = form.text(name);
    text.parse().ok().filter(|number| range.contains(number)).ok_or_else(|| {
        let (text, (low, high)) = (excerpt(&text), range.into_inner());
        format!("{name} is `{text}`; give a whole number from {low} to {high}.")
    })
}

/// Its limits are the mission's to check.
fn effort(form: &Form) -> Result<f64, String> {
    let text = form.text(EFFORT);
    let effort = text.parse().ok().filter(|effort: &f64| effort.is_finite() && *effort > 0.0);
    effort.ok_or_else(|| {
        format!("{EFFORT} is `{}`; give a number above 0, such as 2.5.", excerpt(&text))
    })
}

fn required(form: &Form, name: &str) -> Result<String, String> {
    Some(form.text(name)).filter(|text| !text.is_empty()).ok_or_else(|| format!("{name} is empty."))
}

/// No shell has seen it, so `~/` is expanded here.
fn path(form: &Form) -> Result<PathBuf, String> {
    let text = required(form, FILE)?;
    let at_home = text.strip_prefix("~/").zip(std::env::home_dir());
    Ok(at_home.map_or_else(|| PathBuf::from(&text), |(rest, home)| home.join(rest)))
}

fn destination(form: &Form) -> Result<Destination, String> {
    let mut path = path(form)?;
    let chosen = Format::ALL.into_iter().find(|format| format.name() == form.text(FORMAT));
    let format = Format::of_path(&path).unwrap_or_else(|| {
        let format = chosen.unwrap_or(Format::Csv);
        path.add_extension(format.extension());
        format
    });
    let existing = if form.text(EXISTING) == REPLACE { Existing::Replace } else { Existing::Keep };
    Ok(Destination { path, format, existing })
}
