//! Carries out what the user asked for, through the same calls as the commands.

use std::error::Error;
use std::path::Path;

use crate::export::{self, Export, ExportError, Format, Options};
use crate::mission::{Grid, Mission};
use crate::runs::{Launch, StudyTable, Workspace};
use crate::tui::message::{Destination, Done, Job};

/// Any error will do, since it is only ever shown.
pub(super) fn work(workspace: &Workspace, job: Job) -> Result<Done, Box<dyn Error>> {
    Ok(match job {
        Job::Launch { mission, launch, seeds } => {
            let mission = Mission::new(mission.with(&launch.overrides)?)?;
            Done::Started(workspace.launch_seeds(&mission, &launch, seeds)?)
        }
        Job::WarmStart { from, changes } => {
            let mission = from.mission()?.with(&changes)?;
            let before = from.record.overrides.iter().filter_map(|change| change.parse().ok());
            let overrides = before.chain(changes).collect();
            let launch =
                Launch { warm_starts: vec![from.warm_start()?], overrides, ..Launch::default() };
            Done::Started(vec![workspace.launch(&mission, &launch)?])
        }
        Job::Stop(run) => {
            run.stop()?;
            Done::Said(format!("Asked run {} to stop; r resumes it.", run.id))
        }
        Job::Resume(run) => Done::Said(format!("Resumed run {}.", run.resume()?.id)),
        Job::Extend(run, effort) => Done::Said(format!("Extended run {}.", run.extend(effort)?.id)),
        Job::Label(mut run, label) => {
            run.set_label(&label)?;
            Done::Said(format!("Saved the label of run {}.", run.id))
        }
        Job::Export(run, Destination { path, format, existing }) => {
            let archive = run.archive()?;
            let export = Export::new(&archive, &Options::new(format))?;
            export.save(&path, existing).map_err(reworded)?;
            wrote(&path, export.warnings())
        }
        Job::Import(path) => Done::Imported(workspace.import(&export::read(&path)?)?.into()),
        Job::DeleteRun(id) => {
            workspace.delete_run(&id)?;
            Done::Deleted(id)
        }
        Job::WriteMission { name, text } => Done::Written(workspace.save_mission(&name, &text)?),
        Job::Sweep { mission, vary, launch } => {
            let mission = Mission::new(mission.with(&launch.overrides)?)?;
            let grid = Grid::new(mission.definition(), &vary)?;
            let study = workspace.create_study(&mission, grid, &launch)?;
            study.start()?;
            Done::StartedStudy(study.table().into())
        }
        Job::StopStudy(study) => {
            study.stop()?;
            Done::Said(format!("Asked study {} to stop; r resumes it.", study.id))
        }
        Job::ResumeStudy(study) => {
            study.resume()?;
            Done::Said(format!("Resumed study {}.", study.id))
        }
        Job::ExportStudy(table, Destination { path, format, existing }) => {
            let write = match format {
                Format::Csv => StudyTable::write_csv,
                Format::Json => StudyTable::write_json,
                _ => return Err("A study exports as CSV or JSON; change the file's ending.".into()),
            };
            export::save(&path, existing, |file| write(&table, file)).map_err(reworded)?;
            wrote(&path, &[])
        }
        Job::DeleteStudy(id) => {
            workspace.delete_study(&id)?;
            Done::Deleted(id)
        }
    })
}

fn wrote(path: &Path, warnings: &[String]) -> Done {
    let whole = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let warnings: String = warnings.iter().map(|warning| format!("; {warning}")).collect();
    Done::Said(format!("Wrote {}{warnings}", whole.display()))
}

/// The commands' advice names a flag, and here there is a field for it.
fn reworded(error: ExportError) -> Box<dyn Error> {
    match error {
        ExportError::Exists { path } => {
            format!("{} exists; give another name, or choose replace.", path.display()).into()
        }
        error => error.into(),
    }
}
