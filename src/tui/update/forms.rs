//! The dialogs that ask for something. Each can be accepted as it opens, or nearly.

use crate::export::Format;
use crate::mission::Method;
use crate::runs::{Run, StudyTable};
use crate::tui::model::{Field, Form, Missions, Purpose, ValidMission};

pub(super) const MISSION: &str = "Mission";
pub(super) const METHOD: &str = "Method";
pub(super) const EFFORT: &str = "Effort";
pub(super) const SEED: &str = "First seed";
pub(super) const SEEDS: &str = "Seeds";
pub(super) const THREADS: &str = "Threads";
pub(super) const SET: &str = "Set";
pub(super) const VARY: [&str; 2] = ["Vary", "And vary"];
pub(super) const LABEL: &str = "Label";
pub(super) const FORMAT: &str = "Format";
pub(super) const FILE: &str = "File";
pub(super) const EXISTING: &str = "If it exists";
pub(super) const NAME: &str = "Name";

pub(super) const AUTOMATIC: &str = "auto";
pub(super) const REPLACE: &str = "replace";

fn choice(name: &'static str, options: &[&str], chosen: usize, hint: &'static str) -> Field {
    Field::choice(name, options.iter().map(|&option| option.to_owned()).collect(), chosen, hint)
}

fn threads() -> Field {
    Field::text(THREADS, AUTOMATIC, "Cores to use; auto shares out those that are free.")
}

fn set() -> Field {
    Field::text(SET, "", "Optional changes, such as spacecraft.thrust_n=8; to.inclination_deg=60")
}

fn optional_label() -> Field {
    Field::text(LABEL, "", "Optional. A few words to know it by.")
}

pub(super) fn launch(name: &str, mission: &ValidMission) -> Form {
    let settings = mission.settings;
    let method = Method::ALL.iter().position(|&it| it == settings.method).unwrap_or(0);
    let fields = vec![
        choice(
            METHOD,
            &Method::ALL.map(Method::name),
            method,
            "Staged meets every necessary condition; published is the paper's method.",
        ),
        Field::text(
            EFFORT,
            &settings.effort.to_string(),
            "How much to search, as a multiple of the default.",
        ),
        Field::text(SEEDS, "1", "How many runs to start, each with the next seed."),
        Field::text(SEED, &settings.seed.to_string(), "The same seed gives the same answer."),
        threads(),
        set(),
        optional_label(),
    ];
    Form::new(format!("Solve {name}"), Purpose::Launch(mission.definition.clone()), fields)
}

pub(super) fn sweep(missions: &Missions) -> Form {
    let valid: Vec<_> =
        missions.files.iter().filter(|file| file.mission.is_ok()).cloned().collect();
    let selected = missions.selected().map(|file| &file.name);
    let chosen = valid.iter().position(|file| Some(&file.name) == selected).unwrap_or(0);
    let names = valid.iter().map(|file| file.name.clone()).collect();
    let fields = vec![
        Field::choice(MISSION, names, chosen, "Left and Right choose among the valid missions."),
        Field::text(
            VARY[0],
            "spacecraft.thrust_n=6,8,10",
            "A list 6,8,10, steps 6..10:0.5, a count 6..10/9, or window=2026-01-01..2026-07-01",
        ),
        Field::text(
            VARY[1],
            "",
            "Optional. A second field, such as to.inclination_deg=30..90:30, makes a map.",
        ),
        set(),
        threads(),
        optional_label(),
    ];
    Form { focus: 1, ..Form::new("Start a study", Purpose::Sweep(valid), fields) }
}

pub(super) fn extend(run: Run) -> Form {
    let effort = (2.0 * run.record.effort).to_string();
    let field = Field::text(
        EFFORT,
        &effort,
        "The search carries on from where it ended, up to this greater effort.",
    );
    Form::new(format!("Extend run {}", run.id), Purpose::Extend(run), vec![field])
}

pub(super) fn warm_start(run: Run) -> Form {
    Form::new(format!("New run, warm from {}", run.id), Purpose::WarmStart(run), vec![set()])
}

pub(super) fn label(run: Run) -> Form {
    let field =
        Field::text(LABEL, run.label.as_deref().unwrap_or_default(), "Leave it empty for none.");
    Form::new(format!("Label run {}", run.id), Purpose::Label(run), vec![field])
}

fn destination(formats: &[Format], source: &str, id: &str) -> Vec<Field> {
    let formats: Vec<_> = formats.iter().map(|format| format.name()).collect();
    let stem = format!("{}-{id}", crate::text::safe_word(source));
    vec![
        choice(FORMAT, &formats, 0, "Left and Right choose."),
        Field::text(
            FILE,
            &stem,
            "The format's extension is added, unless the name ends in one that decides it.",
        ),
        choice(EXISTING, &["keep", REPLACE], 0, "What to do with a file that is already there."),
    ]
}

pub(super) fn export(run: Run) -> Form {
    let fields = destination(&Format::ALL, &run.record.source, &run.id);
    Form::new(format!("Export run {}", run.id), Purpose::Export(run), fields)
}

pub(super) fn export_study(table: StudyTable) -> Form {
    let study = &table.study;
    let fields = destination(&[Format::Csv, Format::Json], &study.plan.record.source, &study.id);
    Form::new(format!("Export study {}", study.id), Purpose::ExportStudy(table), fields)
}

pub(super) fn import() -> Form {
    let field =
        Field::text(FILE, "", "A solution exported as JSON or RON, here or on another machine.");
    Form::new("Import a solution", Purpose::Import, vec![field])
}

pub(super) fn write_mission(title: &str, name: &str, text: &str) -> Form {
    let field = Field::text(NAME, name, "It is saved in the workspace, and opened in your editor.");
    Form::new(title, Purpose::WriteMission(text.to_owned()), vec![field])
}
