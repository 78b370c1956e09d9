//! The dialogs that ask for something. Each can be accepted as it opens, or nearly.

use std::path::PathBuf;

use crate::analysis::{Front, Margin};
use crate::astro::DAY_S;
use crate::mission::{Definition, Method, TEMPLATES};
use crate::report::{self, number};
use crate::runs::{Run, Study};
use crate::tui::layout::FORM_TEXT_WIDTH;
use crate::tui::model::{
    Field, Form, MissionFile, Missions, Purpose, TextInput, ValidMission, Value,
};

pub(super) const MISSION: &str = "Mission";
pub(super) const METHOD: &str = "Method";
pub(super) const EFFORT: &str = "Effort";
pub(super) const SEED: &str = "Seed";
pub(super) const SEEDS: &str = "Seeds";
pub(super) const THREADS: &str = "Threads";
pub(super) const SET: &str = "Set";
pub(super) const KERNELS: &str = "Kernels";
pub(super) const WARM_START: &str = "Warm start";
pub(super) const VARY: [&str; 2] = ["Vary", "And vary"];
pub(super) const TERM: &str = "For";
pub(super) const UP_TO: &str = "Up to";
pub(super) const POINTS: &str = "Points";
pub(super) const OUTAGE: &str = "Outage days";
pub(super) const LABEL: &str = "Label";
pub(super) const FILE: &str = "File";
pub(super) const NAME: &str = "Name";
pub(super) const TEMPLATE: &str = "Template";
pub(super) const WHERE: &str = "Solve it";
pub(super) const PARTITION: &str = "Partition";
pub(super) const ACCOUNT: &str = "Account";
pub(super) const TIME_LIMIT: &str = "Time limit";
pub(super) const TASKS: &str = "Tasks";

pub(super) const AUTOMATIC: &str = "auto";
pub(super) const ON_SLURM: &str = "on Slurm";

fn changes(name: &str, text: &str, hint: &str) -> Field {
    Field::new(name, Value::Changes(TextInput::offering(text)), hint)
}

fn set() -> Field {
    changes(SET, "", "Optional: FIELD=VALUE, with ; between. Tab completes a name.")
}

fn threads() -> Field {
    Field::text(THREADS, AUTOMATIC, "Cores to use; auto shares out those that are free.")
}

fn new_label() -> Field {
    Field::text(LABEL, "", "Optional. A few words to know it by.")
}

/// Where a study is solved, and what Slurm may be told.
fn slurm_fields() -> impl Iterator<Item = Field> {
    let slurm = [
        (PARTITION, "Optional."),
        (ACCOUNT, "Optional. The account to charge."),
        (TIME_LIMIT, "Optional. For each task, as sbatch takes it."),
        (TASKS, "Optional. The size of the array."),
    ];
    let choice = Field::choice(WHERE, &["here", ON_SLURM], 0, "Slurm takes it as a job array.");
    let slurm = slurm.map(|(name, hint)| Field::text(name, "", hint).only_if(WHERE, &[ON_SLURM]));
    std::iter::once(choice).chain(slurm)
}

/// The fields for the flags that `solve` and `sweep` share: the solver's settings, and the rest.
fn launch_fields(mission: &ValidMission) -> ([Field; 3], [Field; 5]) {
    let settings = mission.settings;
    let method = Method::ALL.iter().position(|&it| it == settings.method).unwrap_or(0);
    let methods = "Staged meets every necessary condition; published is the paper's method.";
    let solver = [
        Field::choice(METHOD, &Method::ALL.map(Method::name), method, methods),
        Field::text(
            EFFORT,
            &settings.effort.to_string(),
            "How much to search, as a multiple of the default.",
        ),
        Field::text(SEED, &settings.seed.to_string(), "The same seed gives the same answer."),
    ];
    let rest = [
        threads(),
        set(),
        new_label(),
        Field::text(
            WARM_START,
            "",
            "Optional. Runs or solution files to refine too, with ; between.",
        ),
        Field::text(
            KERNELS,
            "",
            "Optional. SPK files to put before the bundled ones, with ; between.",
        ),
    ];
    (solver, rest)
}

pub(super) fn launch(name: &str, mission: &ValidMission) -> Form {
    let ([method, effort, seed], rest) = launch_fields(mission);
    let seeds = Field::text(SEEDS, "1", "How many runs to start, each with the next seed.");
    let fields = [method, effort, seeds, seed].into_iter().chain(rest).collect();
    let form =
        Form::new(format!("Solve {name}"), Purpose::Launch(mission.definition.clone()), fields);
    Form { paths: mission.definition.settable(), ..form }
}

/// The form that starts a sweep; `None` if no mission is valid.
pub(super) fn sweep(missions: &Missions) -> Option<Form> {
    let valid: Vec<_> =
        missions.files.iter().filter(|file| file.valid().is_some()).cloned().collect();
    let selected = missions.selected().map(|file| &file.name);
    let chosen = valid.iter().position(|file| Some(&file.name) == selected).unwrap_or(0);
    let names: Vec<_> = valid.iter().map(|file| &file.name).collect();
    let mission = valid.get(chosen)?.valid()?;
    let (solver, rest) = launch_fields(mission);
    let values =
        "A list 6,8,10, steps 6..10:0.5, a count 6..10/9, or window=2026-01-01..2026-07-01";
    let first = [
        Field::choice(MISSION, &names, chosen, "Left and Right choose among the valid missions."),
        changes(VARY[0], &first_vary(mission), values),
        changes(VARY[1], "", "Optional. A second field makes a map."),
    ];
    let fields = first.into_iter().chain(slurm_fields()).chain(solver).chain(rest).collect();
    let paths = mission.definition.settable();
    Some(Form { focus: 1, paths, ..Form::new("Start a study", Purpose::Sweep(valid), fields) })
}

/// The form that starts a study of one mission, with its `own` fields first.
fn study(title: String, purpose: Purpose, mission: &ValidMission, own: Vec<Field>) -> Form {
    let ([_, effort, seed], rest) = launch_fields(mission);
    let fields = own.into_iter().chain(slurm_fields()).chain([effort, seed]).chain(rest).collect();
    Form { paths: mission.definition.settable(), ..Form::new(title, purpose, fields) }
}

pub(super) fn front(name: &str, mission: &ValidMission) -> Form {
    let (up_to, points) = (Front::DEFAULT.up_to.to_string(), Front::DEFAULT.points.to_string());
    let own = vec![
        Field::text(UP_TO, &up_to, "The longest time allowed, as a multiple of the least."),
        Field::text(POINTS, &points, "How many transfers, the fastest among them."),
    ];
    let purpose = Purpose::Front(mission.definition.clone());
    study(format!("Time against propellant for {name}"), purpose, mission, own)
}

/// The form that starts a sizing. It offers the least thrust for about the mission's own time.
pub(super) fn size(name: &str, mission: &ValidMission) -> Form {
    let vary =
        engine(mission, [0.5, 2.0]).map(|(path, _, [low, high])| format!("{path}={low}..{high}"));
    let term = format!("days<={}", number::significant(mission.estimated_s / DAY_S, 2));
    let own = vec![
        changes(VARY[0], &vary.unwrap_or_default(), "One numeric field, and its range: LOW..HIGH."),
        Field::text(
            TERM,
            &term,
            "What must just hold: days<=90, kg<=120, final_mass_kg>=900 or converged.",
        ),
    ];
    study(format!("Size {name}"), Purpose::Size(mission.definition.clone()), mission, own)
}

pub(super) fn itinerary(name: &str, mission: &ValidMission) -> Form {
    let purpose = Purpose::Itinerary(mission.definition.clone());
    study(format!("Solve {name}, a transfer at a time"), purpose, mission, Vec::new())
}

pub(super) fn margin(run: Run) -> Form {
    let (days, points) =
        (Margin::DEFAULT_OUTAGE_DAYS.to_string(), Margin::DEFAULT_POINTS.to_string());
    let first = [
        Field::text(OUTAGE, &days, "How long the engine is off, before the rest is planned again."),
        Field::text(POINTS, &points, "How many epochs to try it at, evenly along the flight."),
    ];
    let fields = first.into_iter().chain(slurm_fields()).chain([threads(), new_label()]).collect();
    let remark = run.caveat().map_or("", |_| ", which is only flyable");
    Form::new(
        format!("Missed thrust in run {}{remark}", run.id),
        Purpose::Margin(run.into()),
        fields,
    )
}

/// The default for Vary: the mission's own engine, one a fifth weaker and one a fifth stronger.
fn first_vary(mission: &ValidMission) -> String {
    let vary = engine(mission, [0.8, 1.2]);
    vary.map(|(path, own, [weaker, stronger])| format!("{path}={weaker},{own},{stronger}"))
        .unwrap_or_default()
}

/// The field that says how strong the engine is, its value, and these `shares` of that.
fn engine(mission: &ValidMission, shares: [f64; 2]) -> Option<(&str, &str, [String; 2])> {
    const ENGINES: [&str; 3] =
        ["spacecraft.thrust_n", "spacecraft.power_kw", "spacecraft.acceleration_km_s2"];
    let (path, text) = mission.fields.iter().find(|(path, _)| ENGINES.contains(&path.as_str()))?;
    let value: f64 = text.parse().ok()?;
    Some((path, text, shares.map(|share| number::significant(share * value, 2))))
}

/// Keeps the defaults and the hints true to the mission or the template that is chosen.
pub(super) fn follow_choices(form: &mut Form) -> Option<()> {
    match (&form.purpose, form.fields[form.focus].name.as_str()) {
        (Purpose::NewMission, TEMPLATE) => {
            let template = TEMPLATES.iter().find(|it| it.name == form.text(TEMPLATE))?;
            form.field(TEMPLATE)?.hint = template.summary().to_owned();
        }
        (Purpose::Sweep(files), MISSION) => {
            let mission = files.iter().find(|it| it.name == form.text(MISSION))?.valid()?.clone();
            form.paths = mission.definition.settable();
            form.field(VARY[0])?.suggest(&first_vary(&mission));
            form.field(METHOD)?.suggest(mission.settings.method.name());
            form.field(EFFORT)?.suggest(&mission.settings.effort.to_string());
            form.field(SEED)?.suggest(&mission.settings.seed.to_string());
        }
        _ => {}
    }
    Some(())
}

/// A form that starts by naming the runs that it will act on.
pub(super) fn about(verb: &str, runs: &[Run], purpose: Purpose, fields: Vec<Field>) -> Form {
    const MOST_NAMED: usize = 6;
    let affected_runs = report::affected_runs(&Vec::from_iter(runs), MOST_NAMED);
    let preface = affected_runs.iter().flat_map(|block| block.lines(FORM_TEXT_WIDTH)).collect();
    Form {
        preface,
        ..Form::new(format!("{verb} {}", number::count(runs.len(), "run")), purpose, fields)
    }
}

pub(super) fn extend(runs: Vec<Run>) -> Form {
    let effort = 2.0 * runs.iter().map(|run| run.record.effort).fold(0.0, f64::max);
    let hint = "The search carries on from where it ended, up to this greater effort.";
    let field = Field::text(EFFORT, &effort.to_string(), hint);
    about("Extend", &runs, Purpose::Extend(runs.clone()), vec![field, threads_from_now()])
}

fn threads_from_now() -> Field {
    Field::text(THREADS, "", "Optional. Cores to use, in place of those that it was given.")
}

pub(super) fn resume(runs: Vec<Run>) -> Form {
    about("Resume", &runs, Purpose::Resume(runs.clone()), vec![threads_from_now()])
}

pub(super) fn resume_study(study: Box<Study>) -> Form {
    let title = format!("Resume study {}", study.id);
    Form::new(title, Purpose::ResumeStudy(study), vec![threads_from_now()])
}

pub(super) fn warm_start(run: Run) -> Form {
    let paths = Definition::settable_among(run.settings());
    let title = format!("New run, warm from {}", run.id);
    Form { paths, ..Form::new(title, Purpose::WarmStart(run.into()), vec![set()]) }
}

pub(super) fn label(runs: Vec<Run>) -> Option<Form> {
    let shared =
        runs.first()?.label.as_deref().filter(|_| runs.iter().all(|it| it.label == runs[0].label));
    Some(about("Label", &runs, Purpose::Label(runs.clone()), vec![changed_label(shared)]))
}

pub(super) fn label_study(study: Box<Study>) -> Form {
    let (title, field) =
        (format!("Label study {}", study.id), changed_label(study.label.as_deref()));
    Form::new(title, Purpose::LabelStudy(study), vec![field])
}

fn changed_label(label: Option<&str>) -> Field {
    Field::text(LABEL, label.unwrap_or_default(), "Leave it empty for none.")
}

pub(super) fn import() -> Form {
    let field =
        Field::text(FILE, "", "A solution exported as JSON or RON, here or on another machine.");
    Form::new("Import a solution", Purpose::Import, vec![field])
}

fn name(name: &str) -> Field {
    Field::text(NAME, name, "It is saved in the workspace, and opened in your editor.")
}

pub(super) fn new_mission() -> Form {
    let template = Field::choice(TEMPLATE, &TEMPLATES.map(|it| it.name), 0, TEMPLATES[0].summary());
    Form::new("New mission", Purpose::NewMission, vec![name("my-mission"), template])
}

pub(super) fn copy_mission(title: &str, file: &MissionFile) -> Form {
    Form::new(
        title,
        Purpose::CopyMission(file.text.clone()),
        vec![name(&format!("{}-copy", file.name))],
    )
}

pub(super) fn rename_mission(name: &str, file: PathBuf) -> Form {
    let field =
        Field::text(NAME, name, "The name of its file. Its title is the `name` field in that.");
    Form::new(format!("Rename {name}"), Purpose::RenameMission(file), vec![field])
}
