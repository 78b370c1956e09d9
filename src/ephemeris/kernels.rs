//! The set of loaded kernels: states of bodies, and the spans over which they are known.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::spk::read_spk;
use super::timeline::{BRIDGED_GAP_S, Timeline};
use super::{EphemerisError, Segment};
use crate::astro::{Body, Epoch, State, Window};

const BUNDLED: [(&str, &[u8]); 2] = [
    ("de440-2020-2040.bsp", include_bytes!("../../kernels/de440-2020-2040.bsp")),
    ("gateway.bsp", include_bytes!("../../kernels/gateway.bsp")),
];

/// A kernel is held in memory whole. The full DE440 is 120 MB, and NASA's Gateway kernel 41 MB.
const MAX_KERNEL_MB: u64 = 512;
/// The longest chain from a body to its centre, to that one's centre, and so on.
const MAX_CHAIN: usize = 8;
const SOLAR_SYSTEM_BARYCENTRE: i32 = 0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct KernelChecksum {
    pub name: String,
    pub sha256: String,
}

impl KernelChecksum {
    pub(super) fn of(path: &Path, bytes: &[u8]) -> Self {
        Self {
            name: path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            sha256: Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect(),
        }
    }
}

/// The bundled kernels, overridden by the user's. Cheap to clone; `Send + Sync`.
///
/// A body that the user's kernels hold is taken from them alone. Falling back on the bundled ones
/// outside their span would splice two different paths together without a word.
#[derive(Clone, Debug, Default)]
pub(crate) struct Kernels {
    bodies: BTreeMap<i32, Arc<Timeline>>,
    checksums: Vec<KernelChecksum>,
}

impl Kernels {
    pub fn bundled() -> Result<Self, EphemerisError> {
        static LOADED: LazyLock<Result<Kernels, EphemerisError>> = LazyLock::new(|| {
            let files = BUNDLED.iter().map(|&(name, bytes)| parse(Path::new(name), bytes));
            Ok(Kernels::default().overridden_by(files.collect::<Result<_, _>>()?))
        });
        LOADED.clone()
    }

    /// The bundled kernels and then the user's, of which a later one takes precedence.
    pub fn load(user: &[PathBuf]) -> Result<Self, EphemerisError> {
        let files = user.iter().map(|path| parse(path, read_file(path, MAX_KERNEL_MB)?));
        Ok(Self::bundled()?.overridden_by(files.collect::<Result<_, _>>()?))
    }

    pub(super) fn overridden_by(mut self, files: Vec<(KernelChecksum, Vec<Segment>)>) -> Self {
        let mut bodies = BTreeMap::<i32, (Vec<String>, Vec<Segment>)>::new();
        for (checksum, segments) in files {
            for segment in segments {
                let (names, held) = bodies.entry(segment.summary.target_id).or_default();
                if !names.contains(&checksum.name) {
                    names.push(checksum.name.clone());
                }
                held.push(segment);
            }
            self.checksums.push(checksum);
        }
        for (naif_id, (names, segments)) in bodies {
            self.bodies.insert(naif_id, Arc::new(Timeline::new(names.join(", "), segments)));
        }
        self
    }

    /// The state of a NAIF body about `centre`, in J2000 axes.
    pub fn state(&self, naif_id: i32, centre: Body, epoch: Epoch) -> Result<State, EphemerisError> {
        // Both chains are summed only as far as the first body that they share.
        let (up, down) = (self.chain(naif_id, epoch), self.chain(centre.naif_id(), epoch));
        let shared = bodies_of(naif_id, up.clone())
            .find(|&body| bodies_of(centre.naif_id(), down.clone()).any(|other| other == body));
        let Some(shared) = shared else {
            self.coverage(naif_id, Window::instant(epoch))?;
            return Err(EphemerisError::Unconnected { naif_id });
        };
        let sum = |body| {
            let origin = State { position_km: Vector3::zeros(), velocity_km_s: Vector3::zeros() };
            self.chain(body, epoch)
                .take_while(|link| link.summary.target_id != shared)
                .try_fold(origin, |sum, link| Some(sum + link.state(epoch)?))
                .ok_or(EphemerisError::Corrupt { naif_id: body, epoch })
        };
        Ok(sum(naif_id)? - sum(centre.naif_id())?)
    }

    /// The same some time after an epoch. An epoch is rounded to 0.1 µs, and this is not.
    pub fn state_after(
        &self,
        naif_id: i32,
        centre: Body,
        epoch: Epoch,
        later_s: f64,
    ) -> Result<State, EphemerisError> {
        let rounded = epoch + later_s;
        let mut state = self.state(naif_id, centre, rounded)?;
        state.position_km += state.velocity_km_s * (later_s - (rounded - epoch));
        Ok(state)
    }

    /// The segments that lead from a body to its centre, and on from there.
    fn chain(&self, naif_id: i32, epoch: Epoch) -> impl Iterator<Item = &Segment> + Clone {
        let link = move |body| self.bodies.get(&body)?.at(epoch);
        std::iter::successors(link(naif_id), move |last| link(last.summary.center_id))
            .take(MAX_CHAIN)
    }

    /// The unbroken span that holds all of `needed`, or an error giving the spans needed and held.
    ///
    /// Over that span the body's state is known about both the Earth and the Moon.
    pub fn coverage(&self, naif_id: i32, needed: Window) -> Result<Window, EphemerisError> {
        let mut common = ALL_TIME;
        for naif_id in [naif_id, Body::Earth.naif_id(), Body::Moon.naif_id()] {
            let Some(timeline) = self.bodies.get(&naif_id) else {
                let held = self.bodies.keys().copied().collect();
                return Err(EphemerisError::UnknownBody { naif_id, held });
            };
            let held = self.spans(naif_id, &mut BTreeMap::new(), MAX_CHAIN);
            if held.is_empty() {
                return Err(EphemerisError::Unconnected { naif_id });
            }
            let holds = |span: &&Window| span.start <= needed.start && needed.end <= span.end;
            let Some(&span) = held.iter().find(holds) else {
                let files = timeline.files.clone();
                return Err(EphemerisError::Coverage { naif_id, needed, held, files });
            };
            common = overlap(common, span);
        }
        Ok(common)
    }

    /// The unbroken spans over which a body's chain reaches the solar system's barycentre.
    fn spans(
        &self,
        naif_id: i32,
        known: &mut BTreeMap<i32, Vec<Window>>,
        links_left: usize,
    ) -> Vec<Window> {
        if naif_id == SOLAR_SYSTEM_BARYCENTRE {
            return vec![ALL_TIME];
        }
        let mut spans = Vec::<Window>::new();
        let timeline = self.bodies.get(&naif_id).filter(|_| links_left > 0);
        for (own, centre) in timeline.into_iter().flat_map(|timeline| timeline.spans()) {
            if !known.contains_key(&centre) {
                let of_centre = self.spans(centre, known, links_left - 1);
                known.insert(centre, of_centre);
            }
            let both = known[&centre].iter().map(|&span| overlap(own, span));
            for span in both.filter(|span| span.start <= span.end) {
                match spans.last_mut() {
                    Some(last) if span.start - last.end <= BRIDGED_GAP_S => last.end = span.end,
                    _ => spans.push(span),
                }
            }
        }
        spans
    }

    /// Of every file loaded, in rising order of precedence.
    pub fn checksums(&self) -> Vec<KernelChecksum> {
        self.checksums.clone()
    }
}

const ALL_TIME: Window =
    Window { start: Epoch::from_et_s(f64::MIN), end: Epoch::from_et_s(f64::MAX) };

/// It ends before it starts if the two are apart.
fn overlap(a: Window, b: Window) -> Window {
    Window {
        start: if a.start > b.start { a.start } else { b.start },
        end: if a.end < b.end { a.end } else { b.end },
    }
}

fn bodies_of<'a>(
    first: i32,
    chain: impl Iterator<Item = &'a Segment>,
) -> impl Iterator<Item = i32> {
    std::iter::once(first).chain(chain.map(|link| link.summary.center_id))
}

fn parse(
    path: &Path,
    bytes: impl std::ops::Deref<Target = [u8]>,
) -> Result<(KernelChecksum, Vec<Segment>), EphemerisError> {
    let checksum = KernelChecksum::of(path, &bytes);
    let segments = read_spk(bytes)
        .map_err(|problem| EphemerisError::File { file: path.display().to_string(), problem })?;
    Ok((checksum, segments))
}

/// Reads a regular file whole, unless it is over the limit.
pub(super) fn read_file(path: &Path, limit_mb: u64) -> Result<Vec<u8>, EphemerisError> {
    let fault = |problem| EphemerisError::File { file: path.display().to_string(), problem };
    let unreadable = |cause: std::io::Error| match cause.kind() {
        std::io::ErrorKind::NotFound => {
            fault("there is no such file; put it there, or change the path".into())
        }
        _ => fault(format!("cannot be read: {cause}")),
    };
    let metadata = path.metadata().map_err(unreadable)?;
    if !metadata.is_file() {
        return Err(fault("this is not a regular file".into()));
    }
    if metadata.len() > limit_mb * 1_000_000 {
        let size_mb = metadata.len().div_ceil(1_000_000);
        return Err(fault(format!(
            "the file is {size_mb} MB, over the limit of {limit_mb} MB; cut it down to the dates needed"
        )));
    }
    std::fs::read(path).map_err(unreadable)
}

#[cfg(test)]
mod tests;
