//! Writes a file without putting another at risk.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use super::ExportError;
use crate::runs::remove_old_drafts;

/// The start of a temporary file's name. It is written beside the user's own files, so it must be
/// unlike any of theirs.
const DRAFT_PREFIX: &str = ".apolune-draft-";

/// What to do about a file that is already there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Existing {
    Keep,
    Replace,
}

/// Writes a file atomically: it appears whole or not at all, and a failure leaves any old one.
pub(crate) fn save(
    path: &Path,
    existing: Existing,
    write: impl FnOnce(&mut File) -> io::Result<()>,
) -> Result<(), ExportError> {
    let attempt = || {
        match fs::metadata(path) {
            Ok(there) if there.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
            // A pipe or a terminal is written through. Renaming over it would destroy it.
            Ok(there) if !there.is_file() => {
                return write(&mut File::options().write(true).open(path)?);
            }
            Ok(_) if existing == Existing::Keep => return Err(io::ErrorKind::AlreadyExists.into()),
            _ => {}
        }
        // A symbolic link is followed, so that its target is replaced and the link remains.
        let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let folder = target.parent().unwrap_or(&target);
        remove_old_drafts(folder, DRAFT_PREFIX);
        let mut draft = tempfile::Builder::new()
            .prefix(DRAFT_PREFIX)
            .make_in(folder, |draft| File::create_new(draft))?;
        write(draft.as_file_mut())?;
        draft.as_file().sync_data()?;
        match existing {
            Existing::Keep => draft.persist_noclobber(&target)?,
            Existing::Replace => draft.persist(&target)?,
        };
        Ok(())
    };
    attempt().map_err(|cause| match cause.kind() {
        io::ErrorKind::AlreadyExists => ExportError::Exists { path: path.to_owned() },
        _ => ExportError::Write { path: path.to_owned(), cause },
    })
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn an_old_file_goes_only_when_asked_and_only_for_a_whole_new_one() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.csv");
        save(&path, Existing::Keep, |file| file.write_all(b"old")).unwrap();

        let kept = save(&path, Existing::Keep, |file| file.write_all(b"new"));
        assert!(matches!(kept, Err(ExportError::Exists { .. })));
        let broken = save(&path, Existing::Replace, |file| {
            file.write_all(b"half")?;
            Err(io::ErrorKind::StorageFull.into())
        });
        assert!(matches!(broken, Err(ExportError::Write { .. })));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);

        save(&path, Existing::Replace, |file| file.write_all(b"new")).unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"new");
    }

    #[test]
    fn a_file_that_appears_meanwhile_is_kept_too() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.csv");
        let raced = save(&path, Existing::Keep, |_| fs::write(&path, "theirs"));
        assert!(matches!(raced, Err(ExportError::Exists { .. })));
        assert_eq!(fs::read(&path).unwrap(), b"theirs");
    }

    #[test]
    fn a_link_is_written_through() {
        let folder = tempfile::tempdir().unwrap();
        let (target, link) = (folder.path().join("target"), folder.path().join("link"));
        fs::write(&target, "old").unwrap();
        std::os::unix::fs::symlink(&target, &link).unwrap();
        save(&link, Existing::Replace, |file| file.write_all(b"new")).unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read(&target).unwrap(), b"new");
    }
}
