//! Files that a crash cannot leave half written, each marked with its format.

use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::time::{Duration, SystemTime};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::error::RunsError;
use super::files::{DRAFT_PREFIX, FIRST_FORMAT, FORMAT, is_draft};

/// A draft is in use for moments. Ten minutes leave room for a slow disk, and for clocks that disagree.
const DRAFT_LIFE: Duration = Duration::from_secs(600);

#[derive(Serialize)]
struct Marked<'a, T> {
    format: u64,
    #[serde(flatten)]
    content: &'a T,
}

#[derive(Deserialize)]
struct Mark {
    format: u64,
}

/// One line of JSON: the format, then the fields of `content`.
pub(super) fn encode<T: Serialize>(content: &T) -> io::Result<Vec<u8>> {
    let mut bytes = serde_json::to_vec(&Marked { format: FORMAT, content })?;
    bytes.push(b'\n');
    Ok(bytes)
}

/// The inverse of [`encode`], for content that was a `V1` in format 1. `path` is for the error.
pub(super) fn decode<V1, T>(bytes: &[u8], path: &Path) -> Result<T, RunsError>
where
    V1: DeserializeOwned + Into<T>,
    T: DeserializeOwned,
{
    let corrupt = |error: serde_json::Error| RunsError::Corrupt {
        path: path.to_owned(),
        cause: error.to_string(),
    };
    match serde_json::from_slice(bytes).map_err(corrupt)? {
        Mark { format: found } if found > FORMAT => {
            Err(RunsError::NewerFormat { path: path.to_owned(), found })
        }
        Mark { format: FIRST_FORMAT } => {
            serde_json::from_slice(bytes).map(V1::into).map_err(corrupt)
        }
        _ => serde_json::from_slice(bytes).map_err(corrupt),
    }
}

/// False for a value with a number that JSON cannot hold.
pub(super) fn reads_back<T: Serialize + DeserializeOwned>(content: &T) -> bool {
    serde_json::to_value(content).and_then(serde_json::from_value::<T>).is_ok()
}

pub(super) fn save<T: Serialize>(path: &Path, content: &T) -> Result<(), RunsError> {
    replace(path, &encode(content).map_err(RunsError::io("write", path))?)
}

/// Reads a file whose content is the same in every format.
pub(super) fn load<T: DeserializeOwned>(path: &Path) -> Result<T, RunsError> {
    load_migrating::<T, T>(path)
}

/// Reads a file whose content was a `V1` in format 1.
pub(super) fn load_migrating<V1, T>(path: &Path) -> Result<T, RunsError>
where
    V1: DeserializeOwned + Into<T>,
    T: DeserializeOwned,
{
    decode::<V1, T>(&read(path)?, path)
}

pub(super) fn read(path: &Path) -> Result<Vec<u8>, RunsError> {
    despite_staleness(|| fs::read(path)).map_err(RunsError::io("read", path))
}

pub(super) fn format_of(path: &Path) -> Result<u64, RunsError> {
    load(path).map(|Mark { format }| format)
}

/// Tries again after ESTALE, which NFS gives when another host has just replaced a file.
pub(super) fn despite_staleness<T>(mut attempt: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    for pause_ms in [0, 1, 10, 100, 1_000] {
        match attempt() {
            Err(error) if error.kind() == io::ErrorKind::StaleNetworkFileHandle => {
                std::thread::sleep(Duration::from_millis(pause_ms));
            }
            outcome => return outcome,
        }
    }
    attempt()
}

/// As [`load`], for a file that need not exist yet.
pub(super) fn load_if_present<T: DeserializeOwned>(path: &Path) -> Result<Option<T>, RunsError> {
    if_present(load(path))
}

pub(super) fn if_present<T>(loaded: Result<T, RunsError>) -> Result<Option<T>, RunsError> {
    match loaded {
        Err(error) if error.is_missing_file() => Ok(None),
        loaded => loaded.map(Some),
    }
}

/// Readers see the old content or the new, whatever happens to this process or the disk.
pub(super) fn replace(path: &Path, bytes: &[u8]) -> Result<(), RunsError> {
    let write = || {
        let mut draft = tempfile::Builder::new()
            .prefix(DRAFT_PREFIX)
            // Let the umask decide, as for any file: colleagues may share a workspace.
            .permissions(Permissions::from_mode(0o666))
            .tempfile_in(path.parent().unwrap_or(path))?;
        draft.as_file_mut().write_all(bytes)?;
        draft.as_file().sync_data()?;
        draft.persist(path)?;
        Ok(())
    };
    write().map_err(RunsError::io("write", path))
}

/// A hidden folder in `parent`, to be filled and then renamed into place. Dropping it removes it.
pub(super) fn draft_folder(parent: &Path) -> Result<tempfile::TempDir, RunsError> {
    fs::create_dir_all(parent)
        .and_then(|()| tempfile::Builder::new().prefix(DRAFT_PREFIX).tempdir_in(parent))
        .map_err(RunsError::io("create a folder in", parent))
}

/// Renames a draft into place. False if another process took the name first.
pub(super) fn publish(draft: &Path, folder: &Path) -> Result<bool, RunsError> {
    match fs::rename(draft, folder) {
        Ok(()) => Ok(true),
        Err(_) if folder.exists() => Ok(false),
        Err(error) => Err(RunsError::io("create", folder)(error)),
    }
}

/// Hides a folder in one step before emptying it, so nobody reads half of it.
pub(super) fn remove_folder(folder: &Path) -> Result<(), RunsError> {
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    let hidden = folder.with_file_name(format!("{DRAFT_PREFIX}{name}-{}", std::process::id()));
    fs::rename(folder, &hidden).map_err(RunsError::io("delete", folder))?;
    // Another process may take it for abandoned, and clear it first.
    unless_missing(fs::remove_dir_all(&hidden)).map_err(RunsError::io("delete", folder))
}

fn unless_missing(removal: io::Result<()>) -> io::Result<()> {
    removal
        .or_else(|error| if error.kind() == io::ErrorKind::NotFound { Ok(()) } else { Err(error) })
}

/// Clears away what killed writers left in a folder that is now this process's alone.
pub(super) fn remove_drafts(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if is_draft(&entry.file_name()) {
            let _ = fs::remove_file(entry.path());
        }
    }
}

/// Clears away old drafts in a shared folder, where only age tells a dead one from a live one. What
/// cannot be cleared does no harm.
pub(crate) fn remove_old_drafts(folder: &Path, prefix: &str) {
    let is_old = |time: SystemTime| time.elapsed().is_ok_and(|age| age > DRAFT_LIFE);
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let path = entry.path();
        if entry.file_name().as_encoded_bytes().starts_with(prefix.as_bytes())
            && modified(&path).is_some_and(is_old)
            && fs::remove_file(&path).is_err()
        {
            let _ = remove_folder(&path);
        }
    }
}

/// Makes an empty file, which takes no room on a full disk.
pub(super) fn set_flag(path: &Path) -> Result<(), RunsError> {
    fs::File::create(path).map(drop).map_err(RunsError::io("create", path))
}

pub(super) fn clear_flag(path: &Path) -> Result<(), RunsError> {
    unless_missing(fs::remove_file(path)).map_err(RunsError::io("remove", path))
}

/// The names in a folder, sorted, without the hidden ones. A missing folder has none.
pub(super) fn names_in(folder: &Path) -> Result<Vec<String>, RunsError> {
    let entries = match despite_staleness(|| fs::read_dir(folder)) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries.map_err(RunsError::io("list", folder))?,
    };
    let mut names: Vec<String> = entries
        .filter_map(|entry| entry.ok()?.file_name().into_string().ok())
        .filter(|name| !name.starts_with('.'))
        .collect();
    names.sort_unstable();
    Ok(names)
}

pub(super) fn modified(path: &Path) -> Option<SystemTime> {
    despite_staleness(|| fs::metadata(path)).and_then(|metadata| metadata.modified()).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Note {
        value: f64,
    }

    #[test]
    fn a_saved_file_loads_bit_for_bit_and_leaves_no_draft() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("note.json");
        for value in [0.1 + 0.2, 5e-324] {
            save(&path, &Note { value }).unwrap();
            assert_eq!(load::<Note>(&path).unwrap(), Note { value });
        }
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn only_a_stale_handle_is_tried_again() {
        use rustix::io::Errno;
        let after = |errors: &[Errno]| {
            let mut errors = errors.iter();
            despite_staleness(|| errors.next().map_or(Ok(()), |&error| Err(error.into())))
        };
        assert!(after(&[Errno::STALE; 2]).is_ok());
        assert_eq!(
            after(&[Errno::STALE, Errno::NOENT]).unwrap_err().kind(),
            io::ErrorKind::NotFound
        );
    }

    #[test]
    fn only_finite_numbers_read_back() {
        let reads = [1.0, f64::NAN, f64::INFINITY].map(|value| reads_back(&Note { value }));
        assert_eq!(reads, [true, false, false]);
    }

    #[test]
    fn a_newer_format_is_named_whatever_else_has_changed() {
        let error =
            decode::<Note, Note>(br#"{"value":"new","format":99}"#, Path::new("x")).unwrap_err();
        assert!(matches!(error, RunsError::NewerFormat { found: 99, .. }), "{error}");
    }

    #[test]
    fn only_one_of_two_drafts_gets_a_name() {
        let parent = tempfile::tempdir().unwrap();
        let folder = parent.path().join("taken");
        let published = ["first", "second"].map(|content| {
            let draft = draft_folder(parent.path()).unwrap();
            fs::write(draft.path().join("file"), content).unwrap();
            publish(draft.path(), &folder).unwrap()
        });
        assert_eq!(published, [true, false]);
        assert_eq!(fs::read_to_string(folder.join("file")).unwrap(), "first");
    }
}
