//! Reads a filled-in dialog as a job, or says which field is wrong.

use super::export_form;
use super::forms::*;
use super::values::{at_home, parts, path, positive, required, whole};
use crate::analysis::MAX_POINTS;
use crate::mission::{Definition, Override, TEMPLATES};
use crate::runs::{Launch, MAX_SEEDS, MAX_THREADS, Resumption, Slurm};
use crate::tui::job::{Job, Request, StudyRequest};
use crate::tui::model::{Form, MissionFile, Purpose};

pub(super) fn job(form: &Form) -> Result<Job, String> {
    Ok(match &form.purpose {
        Purpose::Launch(mission) => Job::Launch {
            request: request(form, mission.clone())?,
            seeds: whole(form, SEEDS, 1..=MAX_SEEDS)?,
        },
        Purpose::Sweep(files) => {
            let file = files.iter().find(|file| file.name == form.text(MISSION));
            let mission = file.and_then(MissionFile::valid).ok_or("There is no valid mission.")?;
            let mission = mission.definition.clone();
            required(form, VARY[0])?;
            let vary = VARY.into_iter().flat_map(|name| parts(&form.text(name))).collect();
            study(form, StudyRequest::Sweep { request: request(form, mission)?, vary })?
        }
        Purpose::Front(mission) => {
            let (up_to, points) = (positive(form, UP_TO)?, points(form)?);
            study(
                form,
                StudyRequest::Front { request: request(form, mission.clone())?, up_to, points },
            )?
        }
        Purpose::Size(mission) => {
            let (vary, term) = (required(form, VARY[0])?, required(form, TERM)?);
            study(
                form,
                StudyRequest::Size { request: request(form, mission.clone())?, vary, term },
            )?
        }
        Purpose::Itinerary(mission) => {
            study(form, StudyRequest::Itinerary(request(form, mission.clone())?))?
        }
        Purpose::Margin(run) => {
            let (outage_days, points) = (positive(form, OUTAGE)?, points(form)?);
            let launch = launch(form)?.into();
            study(form, StudyRequest::Margin { run: run.clone(), launch, outage_days, points })?
        }
        Purpose::Extend(runs) => {
            let effort = Some(positive(form, EFFORT)?);
            Job::Resume(runs.clone(), Resumption { effort, threads: threads(form)? })
        }
        Purpose::Resume(runs) => {
            Job::Resume(runs.clone(), Resumption { effort: None, threads: threads(form)? })
        }
        Purpose::ResumeStudy(study) => {
            Job::ResumeStudy(study.clone().with_threads(threads(form)?).into())
        }
        Purpose::LabelStudy(study) => Job::LabelStudy(study.clone(), form.text(LABEL)),
        Purpose::WarmStart(run) => Job::WarmStart { from: run.clone(), changes: changes(form)? },
        Purpose::Label(runs) => Job::Label(runs.clone(), form.text(LABEL)),
        Purpose::Export(what) => Job::Export(what.clone(), export_form::destination(form)?),
        Purpose::Import => Job::Import(path(form)?),
        Purpose::NewMission => {
            let template = TEMPLATES.iter().find(|it| it.name == form.text(TEMPLATE));
            let text = template.unwrap_or(&TEMPLATES[0]).text.to_owned();
            Job::WriteMission { name: required(form, NAME)?, text }
        }
        Purpose::CopyMission(text) => {
            Job::WriteMission { name: required(form, NAME)?, text: text.clone() }
        }
        Purpose::RenameMission(file) => {
            Job::RenameMission { file: file.clone(), name: required(form, NAME)? }
        }
    })
}

fn study(form: &Form, study_request: StudyRequest) -> Result<Job, String> {
    Ok(Job::StartStudy(
        study_request,
        (form.text(WHERE) == ON_SLURM).then(|| slurm(form)).transpose()?,
    ))
}

fn points(form: &Form) -> Result<usize, String> {
    whole(form, POINTS, 1..=MAX_POINTS as u64).map(|points| points as usize)
}

fn threads(form: &Form) -> Result<Option<usize>, String> {
    Ok(match form.text(THREADS).as_str() {
        "" | AUTOMATIC => None,
        _ => Some(whole(form, THREADS, 1..=MAX_THREADS as u64)? as usize),
    })
}

fn launch(form: &Form) -> Result<Launch, String> {
    Ok(Launch { threads: threads(form)?, label: Some(form.text(LABEL)), ..Launch::default() })
}

fn request(form: &Form, mission: Definition) -> Result<Box<Request>, String> {
    let launch = launch(form)?;
    let method = required(form, METHOD).ok().map(|name| Override::new("solver.method", name));
    let settings = method.into_iter().chain([
        Override::new("solver.effort", positive(form, EFFORT)?),
        Override::new("solver.seed", whole(form, SEED, 0..=u64::MAX)?),
    ]);
    let kernels =
        parts(&form.text(KERNELS)).into_iter().map(|file| Override::kernel(&at_home(&file)));
    let overrides = settings.chain(changes(form)?).chain(kernels).collect();
    let launch = Launch { overrides, ..launch };
    Ok(Box::new(Request { mission, launch, warm_starts: parts(&form.text(WARM_START)) }))
}

fn slurm(form: &Form) -> Result<Slurm, String> {
    let [partition, account, time] =
        [PARTITION, ACCOUNT, TIME_LIMIT].map(|name| required(form, name).ok());
    let tasks =
        required(form, TASKS).ok().map(|_| whole(form, TASKS, 1..=u32::MAX.into())).transpose()?;
    Ok(Slurm { partition, account, time, tasks: tasks.map(|tasks| tasks as usize) })
}

fn changes(form: &Form) -> Result<Vec<Override>, String> {
    let parse = |change: &String| change.parse::<Override>().map_err(|error| error.to_string());
    parts(&form.text(SET)).iter().map(parse).collect()
}
