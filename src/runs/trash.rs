//! Deleting, and undoing it.
//!
//! Each deletion is a folder of `trash`, laid out as the workspace is. Things only move by a rename,
//! so a crash leaves each of them whole, in one place or the other.

use std::fs;
use std::path::PathBuf;

use super::clock::{epoch_of, now_unix_s};
use super::error::RunsError;
use super::files::DRAFT_PREFIX;
use super::item::Item;
use super::run::{self, Run};
use super::study::Study;
use super::workspace::Workspace;
use super::{id, store};
use crate::astro::Epoch;
use crate::text::excerpt;

/// What one command or one key deleted.
#[derive(Clone, Debug)]
pub(crate) struct Deletion {
    pub when: Epoch,
    pub items: Vec<Item>,
    /// Where the items lie, which can be read as any workspace can.
    pub place: Workspace,
}

impl Workspace {
    fn trash_folder(&self) -> PathBuf {
        self.root().join("trash")
    }

    /// Moves things to the trash, readable or not. If a worker has any of them, none is moved.
    pub fn discard(&self, items: &[Item]) -> Result<(), RunsError> {
        let items = self.with_points(items)?;
        let is_busy = |item: &&Item| match item {
            Item::Run(_) => run::is_busy(&item.path_in(self)),
            Item::Study(id) => Study::open(self, id).is_ok_and(|it| it.table().status.is_active()),
            Item::Mission(_) => false,
        };
        if let Some(item) = items.iter().rev().find(is_busy) {
            return Err(RunsError::Busy { id: item.name().to_owned() });
        }
        let name = format!("{:017.6}-{}", now_unix_s(), id::for_run());
        self.hand_over(&items, &Self::at(&self.trash_folder().join(name))?)
    }

    /// Newest first.
    pub fn trash(&self) -> Result<Vec<Deletion>, RunsError> {
        let mut deletions = Vec::new();
        for name in store::names_in(&self.trash_folder())?.iter().rev() {
            let place = Self::at(&self.trash_folder().join(name))?;
            let unix_s = name.split('-').next().and_then(|time| time.parse().ok());
            if let Some(unix_s) = unix_s {
                let when = epoch_of(unix_s);
                deletions.push(Deletion { when, items: place.items()?, place });
            }
        }
        deletions.retain(|deletion| !deletion.items.is_empty());
        Ok(deletions)
    }

    /// Brings back the thing of this name, id or label that was deleted last. `latest` stands for
    /// the whole of the last deletion.
    pub fn restore(&self, name: &str) -> Result<Vec<Item>, RunsError> {
        let trash = self.trash()?;
        let (deletion, items) = match trash.first() {
            None => return Err(RunsError::Refused("the trash is empty".into())),
            Some(last) if name == Run::LATEST => (last, last.items.clone()),
            Some(_) => find(&trash, name).map(|(deletion, item)| (deletion, vec![item]))?,
        };
        let moved = deletion.place.with_points(&items)?;
        if let Some(item) = moved.iter().find(|item| item.path_in(self).exists()) {
            let verb = if let Item::Mission(_) = item { "rename" } else { "delete" };
            let cause = format!("there is another {item} now; {verb} that one, and name this one");
            return Err(RunsError::Refused(cause));
        }
        deletion.place.hand_over(&moved, self)?;
        if deletion.place.items()?.is_empty() {
            store::remove_folder(deletion.place.root())?;
        }
        Ok(items)
    }

    /// Removes for good all that is in the trash.
    pub fn empty_trash(&self) -> Result<(), RunsError> {
        let trash = self.trash_folder();
        store::remove_old_drafts(&trash, DRAFT_PREFIX);
        store::names_in(&trash)?.iter().try_for_each(|name| store::remove_folder(&trash.join(name)))
    }

    /// All that is here, less the points that go with a study that is.
    fn items(&self) -> Result<Vec<Item>, RunsError> {
        let studies = store::names_in(&self.studies_folder())?;
        let mut runs: Vec<_> =
            store::names_in(&self.runs_folder())?.into_iter().map(Item::Run).collect();
        runs.retain(|run| !studies.iter().any(|study| run.study() == Some(study)));
        let missions = store::names_in(&self.missions_folder())?.into_iter().map(Item::Mission);
        Ok(studies.into_iter().map(Item::Study).chain(runs).chain(missions).collect())
    }

    /// Each thing once, and the points before their studies.
    fn with_points(&self, items: &[Item]) -> Result<Vec<Item>, RunsError> {
        let studies: Vec<_> = items.iter().filter(|item| matches!(item, Item::Study(_))).collect();
        let is_point = |run: &Item| studies.iter().any(|study| run.study() == Some(study.name()));
        let runs = store::names_in(&self.runs_folder())?.into_iter().map(Item::Run);
        let mut all: Vec<_> = runs.filter(is_point).chain(items.iter().cloned()).collect();
        all.sort_unstable();
        all.dedup();
        Ok(all)
    }

    fn hand_over(&self, items: &[Item], other: &Self) -> Result<(), RunsError> {
        items.iter().try_for_each(|item| {
            let (from, to) = (item.path_in(self), item.path_in(other));
            fs::create_dir_all(to.parent().unwrap_or(&to))
                .and_then(|()| fs::rename(&from, &to))
                .map_err(RunsError::io("move", &from))
        })
    }
}

/// A mission goes by its whole name, and the rest as they do in the workspace.
fn find<'a>(trash: &'a [Deletion], name: &str) -> Result<(&'a Deletion, Item), RunsError> {
    let exact =
        |it: &'a Deletion| Some((it, it.items.iter().find(|item| item.name() == name)?.clone()));
    let known = |deletion: &'a Deletion| match deletion.place.item(name) {
        Err(RunsError::NotFound { .. }) => None,
        found => Some(found.map(|item| (deletion, item))),
    };
    let found = trash.iter().find_map(exact).map(Ok).or_else(|| trash.iter().find_map(known));
    found.unwrap_or_else(|| {
        let cause = format!("nothing in the trash matches `{}`", excerpt(name));
        Err(RunsError::Refused(format!("{cause}; `apolune trash` lists what is there")))
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const FILES: [&str; 6] = [
        "runs/a1b2c3/x",
        "runs/s0a0a0a-1/x",
        "runs/s0a0a0a-2/x",
        "studies/s0a0a0a/x",
        "missions/tug.ron",
        "runs/d4e5f6/x",
    ];

    fn items() -> [Item; 5] {
        let run = |id: &str| Item::Run(id.into());
        let (study, tug) = (Item::Study("s0a0a0a".into()), Item::Mission("tug.ron".into()));
        [run("a1b2c3"), run("s0a0a0a-1"), study, tug, run("d4e5f6")]
    }

    fn filled() -> (tempfile::TempDir, Workspace) {
        let folder = tempfile::tempdir().unwrap();
        for file in FILES.map(|file| folder.path().join(file)) {
            fs::create_dir_all(file.parent().unwrap()).unwrap();
            fs::write(file, "old").unwrap();
        }
        let workspace = Workspace::at(folder.path()).unwrap();
        (folder, workspace)
    }

    fn present(workspace: &Workspace) -> [bool; 6] {
        FILES.map(|file| workspace.root().join(file).exists())
    }

    #[test]
    fn a_study_goes_and_comes_back_with_its_points() {
        let (_folder, workspace) = filled();
        workspace.discard(&items()[2..]).unwrap();
        assert_eq!(present(&workspace), [true, false, false, false, false, false]);
        assert_eq!(workspace.trash().unwrap()[0].items.len(), 3);
        workspace.restore("s0a").unwrap();
        assert_eq!(present(&workspace), [true, true, true, true, false, false]);
        workspace.empty_trash().unwrap();
        assert_eq!(workspace.restore("tug").unwrap_err().to_string(), "the trash is empty");
    }

    #[test]
    fn restoring_replaces_nothing() {
        let (folder, workspace) = filled();
        workspace.discard(&items()[3..4]).unwrap();
        fs::write(folder.path().join(FILES[4]), "new").unwrap();
        assert!(workspace.restore("tug").unwrap_err().to_string().contains("rename that one"));
        assert_eq!(fs::read(folder.path().join(FILES[4])).unwrap(), b"new");
        assert_eq!(workspace.trash().unwrap()[0].items, items()[3..4]);
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(24))]

        #[test]
        fn deletions_are_undone_last_first(order in Just(items().to_vec()).prop_shuffle()) {
            let (_folder, workspace) = filled();
            let mut before = Vec::new();
            for item in order.into_iter().filter(|item| item.path_in(&workspace).exists()) {
                before.push(present(&workspace));
                workspace.discard(&[item]).unwrap();
            }
            prop_assert_eq!(present(&workspace), [false; 6]);
            while let Some(state) = before.pop() {
                workspace.restore(Run::LATEST).unwrap();
                prop_assert_eq!(present(&workspace), state);
            }
            prop_assert_eq!(store::names_in(&workspace.trash_folder()).unwrap().len(), 0);
        }
    }
}
