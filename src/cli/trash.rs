//! `apolune trash`

use clap::Args;
use serde_json::{Value, json};

use super::shared::{Context, Error, Exit, Format, note, print_json};
use crate::report::{self, Column, Table, number};
use crate::runs::{Deletion, Item};

const EXAMPLES: &str = "\
Examples:
  apolune trash
  apolune trash --empty";

/// List what has been deleted, newest first, or remove it for good
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Trash {
    /// Remove it all for good, and free its disk space
    #[arg(long, conflicts_with = "json")]
    empty: bool,
    #[command(flatten)]
    format: Format,
}

impl Trash {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let trash = context.workspace.trash()?;
        let all = || trash.iter().flat_map(|it| it.items.iter().map(move |item| (it, item)));
        if self.empty {
            context.workspace.empty_trash()?;
        }
        if self.format.json {
            let entry = |(deletion, item): (&Deletion, &Item)| json!({ "kind": item.kind(), "name": item.name(), "deleted_utc": deletion.when.iso_utc() });
            print_json(&all().map(entry).collect::<Value>())?;
        } else if trash.is_empty() {
            note("the trash is empty");
        } else if self.empty {
            let items = Vec::from_iter(all().map(|(_, item)| item.clone()));
            note(format_args!("removed {} for good", report::items(&items)));
        } else {
            let mut table = Table::new(
                ["name", "kind", "deleted UTC"]
                    .map(Column::text)
                    .into_iter()
                    .chain([Column::text("was").cut_to(20)]),
            );
            for (deletion, item) in all() {
                let when = number::minute(deletion.when);
                table.row([
                    item.name(),
                    item.kind(),
                    &when,
                    &describe(deletion, item).unwrap_or_default(),
                ]);
            }
            context.print_list(table)?;
        }
        Ok(Exit::Done)
    }
}

fn describe(Deletion { place, .. }: &Deletion, item: &Item) -> Option<String> {
    Some(match item {
        Item::Run(id) => report::ending(&place.run(id).ok()?),
        Item::Study(id) => report::study_name(&place.study(id).ok()?.table()),
        Item::Mission(file) => place.mission(&place.missions_folder().join(file)).ok()?.name(),
    })
}
