//! The path of the thing at a transfer's fixed end.

use std::path::Path;
use std::sync::{Arc, Mutex};

use super::stretch::Stretch;
use super::{
    Caveat, Choices, ComputedPath, Doubt, EphemerisError, FILE_OBJECT_ID, File, KernelChecksum,
    Kernels, Kind,
};
use crate::astro::{Body, Epoch, State, Window};

/// The path of something that a transfer leaves or meets. Cheap to clone; `Send + Sync`.
#[derive(Clone, Debug)]
pub(crate) struct Track {
    kernels: Kernels,
    naif_id: i32,
    caveats: Arc<[Caveat<EphemerisError>]>,
    /// The last two states read. Differences of a rendezvous' conditions ask for them over and over.
    recent: Arc<Mutex<[Option<Reading>; 2]>>,
}

type Reading = ((Body, Epoch), State);

impl Track {
    pub fn spk(kernels: &Kernels, naif_id: i32) -> Self {
        Self { kernels: kernels.clone(), naif_id, caveats: Arc::default(), recent: Arc::default() }
    }

    /// The object of a text file of this kind.
    pub fn file(
        kernels: &Kernels,
        path: &Path,
        kind: Kind,
        choices: Choices,
    ) -> Result<Self, EphemerisError> {
        Ok(Self::of(kernels, File::of_object(path, kind, choices)?))
    }

    /// The object of a TLE's lines.
    pub fn tle(kernels: &Kernels, lines: &str) -> Result<Self, EphemerisError> {
        Ok(Self::of(kernels, File::of_tle(lines)?))
    }

    /// A path about `centre` that no file holds. Errors call it `source`.
    pub fn computed(
        kernels: &Kernels,
        source: &str,
        centre: Body,
        path: impl ComputedPath,
    ) -> Self {
        let stretch = Stretch::computed(FILE_OBJECT_ID, centre, path);
        let kernels = kernels.clone().with(source, stretch);
        Self { kernels, naif_id: FILE_OBJECT_ID, caveats: Arc::default(), recent: Arc::default() }
    }

    fn of(kernels: &Kernels, file: File) -> Self {
        let caveats = file.caveats.as_slice().into();
        Self {
            kernels: kernels.clone().overridden_by(vec![file]),
            naif_id: FILE_OBJECT_ID,
            caveats,
            recent: Arc::default(),
        }
    }

    /// The warnings that reading the track's own file gave.
    pub fn caveats(&self) -> &[Caveat<EphemerisError>] {
        &self.caveats
    }

    /// Whether the track is a single state, which holds at its epoch alone.
    pub fn is_one_state(&self) -> bool {
        let layers = self.kernels.timeline(self.naif_id).map(|timeline| &timeline.layers[..]);
        matches!(layers, Some([only]) if only.stretch.span.length_s() == 0.0)
    }

    /// The state about `centre`, in J2000 axes.
    pub fn state(&self, centre: Body, epoch: Epoch) -> Result<State, EphemerisError> {
        let (asked, read) = ((centre, epoch), || self.kernels.state(self.naif_id, centre, epoch));
        // No thread waits for another.
        let Ok(mut recent) = self.recent.try_lock() else { return read() };
        if let Some(&(_, state)) = recent.iter().flatten().find(|reading| reading.0 == asked) {
            return Ok(state);
        }
        let state = read()?;
        *recent = [recent[1], Some((asked, state))];
        Ok(state)
    }

    /// The epoch of the track's first record, and the body that it is then given about or else the
    /// Earth.
    pub fn beginning(&self) -> Option<(Epoch, Body)> {
        let stretch = &self.kernels.timeline(self.naif_id)?.layers.first()?.stretch;
        let is_lunar = stretch.centre_id == Body::Moon.naif_id();
        Some((stretch.span.start, if is_lunar { Body::Moon } else { Body::Earth }))
    }

    /// Checks that the track is known throughout a span, as [`Kernels::coverage`] does.
    pub fn coverage(&self, centre: Body, needed: Window) -> Result<(), EphemerisError> {
        self.kernels.coverage(self.naif_id, centre, needed)
    }

    /// The longest unbroken part of a span that the track's source claims to hold.
    pub fn held(&self, within: Window) -> Option<Window> {
        let (spans, _) = self.kernels.timeline(self.naif_id)?.held_by(|_| true);
        let parts = spans.into_iter().filter_map(|span| span.overlap(within));
        parts.max_by(|a, b| a.length_s().total_cmp(&b.length_s()))
    }

    /// The [`Self::held`] span, cut short where the object decays or strikes a body. To find that,
    /// a coast is flown throughout.
    pub fn covered(&self, centre: Body, within: Window) -> Option<Window> {
        let held = self.held(within)?;
        let is_known = |epoch| self.state(centre, epoch).is_ok();
        let (mut known, mut unknown) = (held.start, held.end);
        if !is_known(held.start) || is_known(held.end) {
            return Some(held).filter(|_| is_known(held.start));
        }
        while unknown - known > 1.0 {
            let middle = known + (unknown - known) / 2.0;
            *(if is_known(middle) { &mut known } else { &mut unknown }) = middle;
        }
        Some(Window { end: known, ..held })
    }

    /// The gravest reason not to trust the track's states in a window, if there is any.
    pub fn doubt(&self, window: Window) -> Option<Doubt> {
        /// Judging this many steps takes some tens of milliseconds.
        const JUDGED_STEPS: usize = 2_000;
        let parts: Vec<_> = self.kernels.timeline(self.naif_id)?.within(window).collect();
        let steps_each = JUDGED_STEPS.div_ceil(parts.len().max(1));
        let doubts = parts.into_iter().filter_map(|(part, it)| it.stretch.doubt(part, steps_each));
        doubts.filter(|doubt| doubt.size() > 1.0).max_by(|a, b| a.size().total_cmp(&b.size()))
    }

    /// The checksums of the kernels, and then of the track's own file if it has one.
    pub fn checksums(&self) -> Vec<KernelChecksum> {
        self.kernels.checksums()
    }
}
