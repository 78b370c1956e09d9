//! The progress log: a line of JSON for each step, only ever appended to.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Seek, SeekFrom, Write};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use super::error::RunsError;
use super::results::Entry;
use super::{store, stored_v1};
use crate::solve::{IslandReport, RefinementReport};

/// A log as read so far, while another process may be writing it.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct History {
    /// In order, each step once. Their `islands` are moved to [`Self::islands`].
    pub entries: Vec<Entry>,
    /// The islands as last reported.
    pub islands: Vec<IslandReport>,
    path: PathBuf,
    bytes_read: u64,
}

impl History {
    pub(super) fn read(path: PathBuf) -> Self {
        let mut history = Self { path, ..Self::default() };
        history.refresh();
        history
    }

    /// A history that has no file behind it.
    pub(super) fn of(entries: impl Iterator<Item = Entry>) -> Self {
        let mut history = Self::default();
        entries.for_each(|entry| history.push(entry));
        history
    }

    /// Every refinement and about `count` other steps, from which [`Self::of`] makes a likeness.
    pub(super) fn thinned(self, count: usize) -> Vec<Entry> {
        let (total, stride) = (self.entries.len(), self.entries.len().div_ceil(count));
        let kept = self.entries.into_iter().zip(1..).filter(|(entry, place)| {
            (total - place) % stride == 0 || !entry.progress.refinements.is_empty()
        });
        let mut entries: Vec<Entry> = kept.map(|(entry, _)| entry).collect();
        if let Some(last) = entries.last_mut() {
            last.progress.islands = self.islands;
        }
        entries
    }

    /// Reads what has been added, and tells whether anything was. Damaged lines are passed over,
    /// and a log that cannot be read just has no news: it never stands in the way of a result.
    pub fn refresh(&mut self) -> bool {
        let before = self.bytes_read;
        let _ = self.read_on();
        self.bytes_read != before
    }

    /// Every stage of every family, in the order they ran.
    pub fn refinements(&self) -> impl Iterator<Item = &RefinementReport> {
        self.entries.iter().flat_map(|entry| &entry.progress.refinements)
    }

    fn read_on(&mut self) -> io::Result<()> {
        let mut log = BufReader::new(File::open(&self.path)?);
        log.seek(SeekFrom::Start(self.bytes_read))?;
        let mut line = Vec::new();
        // A line without its end is still being written.
        while log.read_until(b'\n', &mut line)? > 0 && line.ends_with(b"\n") {
            self.bytes_read += line.len() as u64;
            if let Ok(entry) = store::decode::<stored_v1::Entry, _>(&line, &self.path) {
                self.push(entry);
            }
            line.clear();
        }
        Ok(())
    }

    fn push(&mut self, mut entry: Entry) {
        self.entries.truncate(self.entries.partition_point(|kept| kept.step < entry.step));
        if !entry.progress.islands.is_empty() {
            self.islands = std::mem::take(&mut entry.progress.islands);
        }
        self.entries.push(entry);
    }
}

/// The writing end of a log.
pub(super) struct Log {
    file: File,
    path: PathBuf,
}

impl Log {
    pub fn open(path: &Path) -> Result<Self, RunsError> {
        let open = || {
            let mut file = File::options().read(true).append(true).create(true).open(path)?;
            let mut last = [b'\n'];
            file.read_at(&mut last, file.metadata()?.len().saturating_sub(1))?;
            if last != [b'\n'] {
                // Close the line that a killed worker left torn.
                file.write_all(b"\n")?;
            }
            Ok(Self { file, path: path.to_owned() })
        };
        open().map_err(RunsError::io("write", path))
    }

    pub fn append(&mut self, entry: &Entry) -> Result<(), RunsError> {
        store::encode(entry)
            .and_then(|line| self.file.write_all(&line))
            .map_err(RunsError::io("write", &self.path))
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;
    use crate::runs::results::sample_progress;
    use crate::solve::Progress;

    fn entry(step: u64) -> Entry {
        let progress = Progress { evaluations: 64 * step, ..sample_progress() };
        Entry { step, wall_time_s: 0.5, progress }
    }

    fn lines(steps: impl Iterator<Item = u64>) -> Vec<u8> {
        steps.flat_map(|step| store::encode(&entry(step)).unwrap()).collect()
    }

    fn scratch_log() -> (tempfile::NamedTempFile, History) {
        let file = tempfile::NamedTempFile::new().unwrap();
        let history = History::read(file.path().to_owned());
        (file, history)
    }

    #[test]
    fn a_thinned_history_keeps_its_last_step() {
        let thinned = History::of((1..=10).map(entry)).thinned(3);
        assert_eq!(thinned, [2, 6, 10].map(entry));
        assert_eq!(History::default().thinned(3), []);
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(200))]

        #[test]
        fn a_follower_sees_each_step_once_however_the_bytes_arrive(chunk in 1..400_usize) {
            let (mut file, mut history) = scratch_log();
            for bytes in lines(1..=6).chunks(chunk) {
                file.write_all(bytes).unwrap();
                history.refresh();
            }
            prop_assert!(!history.refresh());
            prop_assert_eq!(history.entries, (1..=6).map(entry).collect::<Vec<_>>());
        }

        #[test]
        fn a_log_cut_anywhere_and_resumed_reads_as_if_unbroken(
            checkpoint in 0..6_u64,
            cut in any::<prop::sample::Index>(),
        ) {
            let (mut file, mut history) = scratch_log();
            let lost = lines(checkpoint + 1..=6);
            file.write_all(&lines(1..=checkpoint)).unwrap();
            file.write_all(&lost[..cut.index(lost.len())]).unwrap();
            history.refresh();
            let mut log = Log::open(file.path()).unwrap();
            (checkpoint + 1..=8).for_each(|step| log.append(&entry(step)).unwrap());
            history.refresh();
            prop_assert_eq!(history.entries, (1..=8).map(entry).collect::<Vec<_>>());
        }

        #[test]
        fn damage_costs_only_the_lines_that_it_touches(
            damage in vec((any::<prop::sample::Index>(), any::<u8>()), 0..12),
            noise in vec(any::<u8>(), 0..200),
        ) {
            let (mut file, mut history) = scratch_log();
            let mut damaged = lines(1..=4);
            for (place, byte) in damage {
                *place.get_mut(&mut damaged) = byte;
            }
            file.write_all(&[damaged, noise, b"\n".to_vec(), lines(5..=6)].concat()).unwrap();
            history.refresh();
            prop_assert!(history.entries.is_sorted_by(|a, b| a.step < b.step));
            prop_assert!(history.entries.ends_with(&[entry(5), entry(6)]));
        }
    }
}
