//! Carries out what the user asked for, through the same calls as the commands.

use std::error::Error;
use std::io::Write;

use crate::analysis::{Front, Kind};
use crate::export::{self, Export, ExportError};
use crate::mission::AnyMission;
use crate::report::{self, Figure, LoadedRun, number};
use crate::runs::{Design, Item, Launch, Run, Workspace};
use crate::tui::job::{Destination, Done, Exported, Job, Request, StudyRequest};

/// A job's result. Any type of error will do, since it is only ever shown.
type Worked<T> = Result<T, Box<dyn Error>>;

pub(super) fn work(workspace: &Workspace, job: Job) -> Worked<Done> {
    Ok(match job {
        Job::Launch { request, seeds } => {
            let (mission, launch) = prepare(workspace, *request)?;
            Done::Started(workspace.launch_seeds(&mission.into_transfer()?, &launch, seeds)?)
        }
        Job::WarmStart { from, changes } => {
            let (mission, launch) = from.retry(&changes)?;
            Done::Started(workspace.launch_seeds(&mission, &launch, 1)?)
        }
        Job::Finish { from, family } => {
            let (mission, launch) = from.family(family)?;
            Done::Started(workspace.launch_seeds(&mission, &launch, 1)?)
        }
        Job::Stop(runs) => {
            each(&runs, |run| Ok(run.stop()?))?;
            Done::Said(format!("Asked {} to stop; r resumes.", named(&runs)))
        }
        Job::Resume(runs, changes) => {
            let mut refusal = None;
            let reopen =
                |run: &Run| run.reopen(changes).map_err(|error| refusal = Some(error)).ok();
            let resumed = workspace.detach(runs.iter().filter_map(reopen).map(Ok))?;
            refusal.map_or(Ok(()), |error| Err(partly(resumed.len(), runs.len(), error.into())))?;
            Done::Said(format!(
                "{} {}.",
                if changes.effort.is_some() { "Extended" } else { "Resumed" },
                named(&runs)
            ))
        }
        Job::Label(runs, label) => {
            each(&runs, |run| Ok(run.clone().set_label(&label)?))?;
            Done::Said(format!("Saved the label of {}.", named(&runs)))
        }
        Job::Export(what, to) => {
            let warnings = export(workspace, what, &to)?.into_iter().map(|it| format!("; {it}"));
            let whole = std::path::absolute(&to.path).unwrap_or(to.path);
            Done::Said(format!("Wrote {}{}", whole.display(), String::from_iter(warnings)))
        }
        Job::Import(path) => Done::Imported(workspace.import(&export::read(&path)?)?.into()),
        Job::Delete(items) => workspace.discard(&items).map(|()| Done::Deleted(items))?,
        Job::Restore => {
            Done::Said(format!("Restored {}.", report::items(&workspace.restore(Run::LATEST)?)))
        }
        Job::WriteMission { name, text } => Done::Written(workspace.save_mission(&name, &text)?),
        Job::RenameMission { file, name } => Done::Renamed(workspace.rename_mission(&file, &name)?),
        Job::StartStudy(study_request, slurm) => {
            let study = workspace.create_study(&design(workspace, study_request)?)?;
            slurm.map_or_else(|| study.start(), |slurm| study.submit_first(&slurm).map(drop))?;
            Done::StartedStudy(study.table().into())
        }
        Job::StopStudy(study) => {
            study.stop()?;
            Done::Said(format!("Asked study {} to stop; r resumes it.", study.id))
        }
        Job::LabelStudy(study, label) => {
            study.set_label(&label)?;
            Done::Said(format!("Saved the label of study {}.", study.id))
        }
        Job::ResumeStudy(study) => {
            study.resume()?;
            Done::Said(format!("Resumed study {}.", study.id))
        }
    })
}

fn prepare(workspace: &Workspace, request: Request) -> Worked<(AnyMission, Launch)> {
    let Request { mission, mut launch, warm_starts } = request;
    for name in &warm_starts {
        launch.warm_starts.push(export::run_or_file(workspace, name)?.warm_start()?);
    }
    Ok((AnyMission::new(mission.with(&launch.overrides)?)?, launch))
}

fn design(workspace: &Workspace, study_request: StudyRequest) -> Worked<Design> {
    Ok(match study_request {
        StudyRequest::Sweep { request, vary } => {
            let (mission, launch) = prepare(workspace, *request)?;
            Design::sweep(mission, launch, &vary)
        }
        StudyRequest::Front { request, up_to, points } => {
            let (mission, launch) = prepare(workspace, *request)?;
            Design::front(&mission.into_transfer()?, launch, Front { up_to, points })
        }
        StudyRequest::Size { request, vary, term } => {
            let (mission, launch) = prepare(workspace, *request)?;
            Design::size(mission, launch, &vary, &term)
        }
        StudyRequest::Itinerary(request) => match prepare(workspace, *request)? {
            (AnyMission::Itinerary(itinerary), launch) => Ok(Design::itinerary(itinerary, launch)),
            (AnyMission::Transfer(_), _) => return Err("This mission is no itinerary.".into()),
        },
        StudyRequest::Margin { run, launch, outage_days, points } => {
            Design::margin(&run, *launch, outage_days, points)
        }
    }?)
}

fn named(runs: &[Run]) -> String {
    report::items(&Vec::from_iter(runs.iter().map(|run| Item::Run(run.id.clone()))))
}

/// Does `work` on every run, even after one is refused, and reports the first refusal.
fn each(runs: &[Run], work: impl FnMut(&Run) -> Worked<()>) -> Worked<()> {
    let refusals: Vec<_> = runs.iter().map(work).filter_map(Result::err).collect();
    let done = runs.len() - refusals.len();
    refusals.into_iter().next().map_or(Ok(()), |error| Err(partly(done, runs.len(), error)))
}

fn partly(done: usize, of: usize, error: Box<dyn Error>) -> Box<dyn Error> {
    if done == 0 {
        error
    } else {
        format!("Done for {done} of {}, but {error}", number::count(of, "run")).into()
    }
}

/// Writes an export, and returns the warnings that the user should see before relying on it.
fn export(workspace: &Workspace, what: Exported, to: &Destination) -> Worked<Vec<String>> {
    let Destination { path, options, existing } = to;
    let format = options.format;
    let mut warnings = Vec::new();
    let bytes = match what {
        Exported::Runs(runs) => {
            if runs.len() > 1 {
                std::fs::create_dir_all(path)
                    .map_err(|cause| ExportError::Write { path: path.clone(), cause })?;
            }
            each(&runs, |run| {
                let name = format!(
                    "{}-{}.{}",
                    crate::text::safe_word(&run.record.source),
                    run.id,
                    format.extension()
                );
                let (path, archive) =
                    (if runs.len() > 1 { path.join(name) } else { path.clone() }, run.archive()?);
                let export = Export::new(&archive, options)?;
                warnings.extend(
                    export
                        .warnings()
                        .iter()
                        .filter(|it| !warnings.contains(*it))
                        .cloned()
                        .collect::<Vec<_>>(),
                );
                export.save(&path, *existing).map_err(reworded)
            })?;
            return Ok(warnings);
        }
        Exported::Study(table, plot)
            if format.is_picture() && table.study.plan.kind != Kind::Itinerary =>
        {
            export::picture(&Figure::of_study_plots(&table, [plot]), format)?
        }
        Exported::Study(table, _) => {
            let bytes;
            (bytes, warnings) = export::study(&table, options)?;
            bytes
        }
        Exported::Comparison(ids) => {
            let flown = |id: &String| LoadedRun::read_and_fly(&workspace.run(id)?);
            let loaded = ids.iter().map(flown).collect::<Result<Vec<_>, _>>()?;
            let figure = Figure::of_comparison(&Vec::from_iter(&loaded), None)?;
            return export(workspace, Exported::Figure(figure.into()), to);
        }
        Exported::Figure(figure) => {
            warnings.clone_from(&figure.warnings);
            export::picture(&figure, format)?
        }
    };
    export::save(path, *existing, |file| file.write_all(&bytes)).map_err(reworded)?;
    Ok(warnings)
}

/// Rewords an error whose advice names a command's flag, where the dialog has a field.
fn reworded(error: ExportError) -> Box<dyn Error> {
    match error {
        ExportError::Exists { path } => {
            format!("{} exists; give another name, or choose replace.", path.display()).into()
        }
        error => error.into(),
    }
}
