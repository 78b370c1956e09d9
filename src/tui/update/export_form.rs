//! The export dialog. Its options are the flags of `apolune export`, read from their definition.

use clap::{Args, Command, FromArgMatches};

use super::forms::{self, FILE};
use super::values::path;
use crate::analysis::Kind;
use crate::export::{Existing, Flags, Format};
use crate::report::{Figure, StudyPlot};
use crate::runs::{Run, StudyTable};
use crate::text::{excerpt, safe_word};
use crate::tui::job::{Destination, Exported};
use crate::tui::model::{Field, Form, Purpose};

const FORMAT: &str = "Format";
const EXISTING: &str = "If it exists";
const REPLACE: &str = "replace";
const DEFAULT: &str = "default";

/// The formats that a flag bears on.
fn formats_of(flag: &str) -> &'static [&'static str] {
    match flag {
        "plot" => &["svg", "png"],
        "step" => &["csv", "oem", "spk", "ocm", "aem"],
        "centre" => &["oem", "spk", "ocm"],
        "time-system" => &["oem", "ocm", "aem"],
        "stations" => &["events", "html"],
        "naif-id" => &["spk"],
        _ => &["oem"],
    }
}

fn flags() -> Command {
    Flags::augment_args(Command::new("").no_binary_name(true).disable_help_flag(true))
}

fn flag_fields() -> Vec<Field> {
    let field = |flag: &clap::Arg| {
        let (long, hint) = (flag.get_long()?, flag.get_help()?.to_string());
        let (name, values) = (format!("--{long}"), flag.get_possible_values());
        let options =
            Vec::from_iter([DEFAULT].into_iter().chain(values.iter().map(|it| it.get_name())));
        let field = match values.is_empty() {
            true => Field::text(&name, "", &hint),
            false => Field::choice(&name, &options, 0, &hint),
        };
        Some(field.only_if(FORMAT, formats_of(long)))
    };
    flags().get_arguments().filter_map(field).collect()
}

fn fields(formats: &[Format], chosen: usize, file: Field) -> Vec<Field> {
    let names = Vec::from_iter(formats.iter().map(|format| format.name())).join(", ");
    let hint = format!("Left and Right choose among {names}. svg and png are figures.");
    vec![
        Field::choice(FORMAT, formats, chosen, &hint),
        file,
        Field::choice(
            EXISTING,
            &["keep", REPLACE],
            0,
            "What to do with a file that is already there.",
        ),
    ]
}

fn file(first: &str, second: &str) -> Field {
    let hint = "The format's extension is added, unless the name ends in one that decides it.";
    Field::text(FILE, &format!("{}-{second}", safe_word(first)), hint)
}

pub(super) fn of_runs(runs: Vec<Run>) -> Form {
    let file = match &runs[..] {
        [run] => file(&run.record.source, &run.id),
        _ => Field::text(FILE, "exports", "A folder, which gets a file for each run."),
    };
    let fields = fields(&Format::ALL, 0, file).into_iter().chain(flag_fields()).collect();
    forms::about("Export", &runs, Purpose::Export(Exported::Runs(runs.clone())), fields)
}

pub(super) fn of_study(table: StudyTable, plot: StudyPlot, as_picture: bool) -> Form {
    let (study, is_flight) = (&table.study, table.study.plan.kind == Kind::Itinerary);
    let mut formats = [[Format::Csv, Format::Json], Format::PICTURES].concat();
    let of_flight = [Format::Oem, Format::Spk, Format::Burns, Format::Ocm, Format::Aem];
    formats.extend(of_flight.into_iter().chain(Format::REPORTED).filter(|_| is_flight));
    let mut fields = fields(
        &formats,
        if as_picture { 2 } else { 0 },
        file(&study.plan.record.source, &study.id),
    );
    fields.extend(flag_fields().into_iter().filter(|_| is_flight));
    Form::new(
        format!("Export study {}", study.id),
        Purpose::Export(Exported::Study(table.into(), plot)),
        fields,
    )
}

pub(super) fn of_comparison(ids: Vec<String>) -> Form {
    let fields = fields(&Format::PICTURES, 0, file("comparison", &ids[0]));
    Form::new("Export the comparison", Purpose::Export(Exported::Comparison(ids)), fields)
}

pub(super) fn of_panel(figure: Figure, whose: &str) -> Form {
    let panel = &figure.panels[0];
    let (title, fields) =
        (format!("Export {}", panel.title), fields(&Format::PICTURES, 0, file(whose, panel.name)));
    Form::new(title, Purpose::Export(Exported::Figure(figure.into())), fields)
}

impl Form {
    /// This export dialog, with a format chosen.
    pub(super) fn choosing(mut self, format: Format) -> Self {
        self.field(FORMAT).into_iter().for_each(|field| field.suggest(format.name()));
        self
    }
}

fn is_folder(form: &Form) -> bool {
    matches!(&form.purpose, Purpose::Export(Exported::Runs(runs)) if runs.len() > 1)
}

fn format(form: &Form) -> Format {
    Format::ALL.into_iter().find(|it| it.name() == form.text(FORMAT)).unwrap_or(Format::Csv)
}

/// Typing an extension chooses its format, and so brings up that format's options.
pub(super) fn follow_ending(form: &mut Form) -> Option<()> {
    let is_typed = form.fields[form.focus].name == FILE && !is_folder(form);
    let file = form.text(FILE);
    let is_open = is_typed && !format(form).suits(file.as_ref());
    let format = Format::of_path(file.as_ref()).filter(|_| is_open)?;
    form.field(FORMAT).map(|field| field.suggest(format.name()))
}

pub(super) fn destination(form: &Form) -> Result<Destination, String> {
    let mut path = path(form)?;
    let format = format(form);
    // The 5 of `thrust-7.5` is no extension.
    let ending = path
        .extension()
        .map(|it| it.to_string_lossy())
        .filter(|it| it.starts_with(char::is_alphabetic));
    match ending {
        _ if is_folder(form) || format.suits(&path) => {}
        Some(ending) => {
            let (ending, own) = (excerpt(&ending), format.extension());
            return Err(format!(
                "`.{ending}` is not the ending of {format}; write `.{own}`, or leave it off."
            ));
        }
        None => _ = path.add_extension(format.extension()),
    }
    let given = form.shown().map(|(_, field)| (&field.name, form.text(&field.name)));
    let given =
        given.filter(|(name, text)| name.starts_with("--") && !text.is_empty() && text != DEFAULT);
    let matches = flags().try_get_matches_from(given.map(|(name, text)| format!("{name}={text}")));
    let flags = matches.and_then(|it| Flags::from_arg_matches(&it)).map_err(|error| {
        error.to_string().lines().next().unwrap_or_default().replacen("error: ", "", 1)
    })?;
    let existing = if form.text(EXISTING) == REPLACE { Existing::Replace } else { Existing::Keep };
    Ok(Destination { path, options: flags.options(format), existing })
}
