//! The set of loaded kernels: states of bodies, and the spans over which they are known.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Arc, LazyLock};

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::error::{Name, Spans};
use super::frame::off_the_earth;
use super::names::{SPACECRAFT, squashed};
use super::stretch::Stretch;
use super::timeline::{Layer, Timeline};
use super::{Circular, EARTH_ANGLES_ID, EphemerisError, File, NATURAL_BODIES};
use crate::astro::{Body, Epoch, State, Window};

const BUNDLED: [(&str, &[u8]); 2] = [
    ("de440-2020-2040.bsp", include_bytes!("../../kernels/de440-2020-2040.bsp")),
    ("gateway.bsp", include_bytes!("../../kernels/gateway.bsp")),
];

/// The longest chain from a body to its centre, to that one's centre, and so on.
const MAX_CHAIN: usize = 8;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct KernelChecksum {
    pub name: String,
    pub sha256: String,
}

impl KernelChecksum {
    pub fn of(path: &Path, bytes: &[u8]) -> Self {
        Self {
            name: path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            sha256: Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect(),
        }
    }
}

/// The bundled kernels, overridden by the user's; or else the bodies of the circular model. Cheap
/// to clone; `Send + Sync`.
///
/// The bundled DE440 fills in wherever the user's kernels lack the Sun, the Earth or the Moon, as
/// planetary ephemerides agree closely. A spacecraft that they hold is taken from them alone: the
/// bundled Gateway is another path.
#[derive(Clone, Debug, Default)]
pub(crate) struct Kernels {
    bodies: BTreeMap<i32, Arc<Timeline>>,
    checksums: Vec<KernelChecksum>,
    /// What the files call their bodies, in rising order of precedence.
    names: Arc<Vec<(String, i32)>>,
    circular: Option<Circular>,
}

impl Kernels {
    pub fn bundled() -> Result<Self, EphemerisError> {
        static LOADED: LazyLock<Result<Kernels, EphemerisError>> = LazyLock::new(|| {
            let files =
                BUNDLED.iter().map(|&(name, bytes)| File::of_binary(Path::new(name), bytes));
            let kernels = Kernels::default().overridden_by(files.collect::<Result<_, _>>()?);
            Ok(Kernels { names: Arc::default(), ..kernels })
        });
        LOADED.clone()
    }

    /// The Sun, the Earth and the Moon of the circular model, at any date.
    pub fn of_circular(system: Circular) -> Self {
        let empty = Self { circular: Some(system), ..Self::default() };
        system.bodies().into_iter().fold(empty, |kernels, (naif_id, path)| {
            kernels.with("the circular model", Stretch::computed(naif_id, Body::Earth, path))
        })
    }

    /// The circular model, if the bodies are its and not the real ones.
    pub fn circular(&self) -> Option<Circular> {
        self.circular
    }

    /// Adds a body whose whole path is one stretch, from no file. Errors call it `source`.
    pub(super) fn with(mut self, source: &str, stretch: Stretch) -> Self {
        let naif_id = stretch.naif_id;
        let layer = Layer { file: source.into(), stretch: Arc::new(stretch) };
        self.bodies.insert(naif_id, Arc::new(Timeline::new(vec![layer])));
        self
    }

    /// The bundled kernels and then the user's.
    #[cfg(test)]
    pub fn load(user: &[std::path::PathBuf]) -> Result<Self, EphemerisError> {
        let files = user.iter().map(|path| File::of_kernel(path)).collect::<Result<Vec<_>, _>>()?;
        Ok(Self::bundled()?.overridden_by(files.into_iter().flatten().collect()))
    }

    /// Adds files, of which a later one takes precedence.
    pub fn overridden_by(mut self, files: Vec<File>) -> Self {
        let mut bodies = BTreeMap::<i32, Vec<Layer>>::new();
        for File { checksum, stretches, names, .. } in files {
            let file = Arc::<str>::from(checksum.name.as_str());
            for stretch in stretches {
                let beneath = || match self.bodies.get(&stretch.naif_id) {
                    Some(old) if NATURAL_BODIES.contains(&stretch.naif_id) => old.layers.clone(),
                    _ => Vec::new(),
                };
                let layers = bodies.entry(stretch.naif_id).or_insert_with(beneath);
                layers.push(Layer { file: Arc::clone(&file), stretch: Arc::new(stretch) });
            }
            self.checksums.push(checksum);
            Arc::make_mut(&mut self.names).extend(names);
        }
        for (naif_id, layers) in bodies {
            self.bodies.insert(naif_id, Arc::new(Timeline::new(layers)));
        }
        self
    }

    /// The id of the spacecraft of this name, in any spelling.
    pub fn id_of(&self, name: &str) -> Result<i32, EphemerisError> {
        let own = self.names.iter().rev().map(|(name, naif_id)| (name.as_str(), *naif_id));
        let all = own.chain(SPACECRAFT.iter().copied());
        let is_held = |id: &i32| self.bodies.contains_key(id) && !NATURAL_BODIES.contains(id);
        let wanted = squashed(name);
        let mut matches = all.clone().filter(|(name, _)| squashed(name) == wanted).map(|it| it.1);
        matches.clone().find(is_held).or(matches.next()).ok_or_else(|| {
            let held = all.filter(|(_, naif_id)| is_held(naif_id));
            let mut known: Vec<_> = held.map(|(name, _)| crate::text::excerpt(name)).collect();
            known.sort();
            known.dedup();
            EphemerisError::UnknownName { name: name.into(), known }
        })
    }

    /// The state of a NAIF body about `centre`, in J2000 axes.
    pub fn state(&self, naif_id: i32, centre: Body, epoch: Epoch) -> Result<State, EphemerisError> {
        // Both chains are summed only as far as the first body that they share. They grow in turn,
        // so that few links are looked up in vain.
        let mut chains = [naif_id, centre.naif_id()].map(Chain::from);
        let lengths = loop {
            if let Some(lengths) = chains[0].meeting(&chains[1]) {
                break lengths;
            }
            let [up, down] = &mut chains;
            let went_up = up.extend(self, epoch);
            if went_up && up.meeting(down).is_some() {
                continue;
            }
            if !down.extend(self, epoch) && !went_up {
                return Err(self.break_between(naif_id, centre, epoch));
            }
        };
        let sum = |i: usize| {
            let origin = State { position_km: Vector3::zeros(), velocity_km_s: Vector3::zeros() };
            let mut links = chains[i].links[..lengths[i]].iter().flatten();
            links.try_fold(origin, |sum, link| Ok(sum + self.in_j2000(link, epoch)?))
        };
        Ok(sum(0)? - sum(1)?)
    }

    /// The [`Self::state`] at `later_s` after an epoch, without the rounding to 0.1 µs that adding
    /// the two would bring.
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

    /// Checks that a body's state about a centre is known throughout a span. The error names what
    /// is lacking, with the spans needed and held.
    pub fn coverage(&self, naif_id: i32, centre: Body, span: Window) -> Result<(), EphemerisError> {
        let mut epoch = span.start;
        loop {
            if let Err(mut error) = self.state(naif_id, centre, epoch) {
                if let EphemerisError::Coverage { needed, .. } = &mut error {
                    *needed = span;
                }
                return Err(error);
            } else if epoch >= span.end {
                return Ok(());
            }
            let bodies = self.lineage(naif_id, epoch).chain(self.lineage(centre.naif_id(), epoch));
            let timelines = bodies.chain([EARTH_ANGLES_ID]).filter_map(|id| self.timeline(id));
            let changes = timelines.filter_map(|timeline| timeline.next_change(epoch));
            epoch = changes.fold(span.end, |a, b| if b < a { b } else { a });
        }
    }

    /// A sentence, if the bundled DE440 fills in for the user's own ephemeris within a span.
    pub fn fallback(&self, span: Window) -> Option<String> {
        let bundled = Self::bundled().ok()?;
        NATURAL_BODIES.into_iter().find_map(|naif_id| {
            let (timeline, beneath) = (self.timeline(naif_id)?, bundled.timeline(naif_id)?);
            let is_own = |layer: &Layer| {
                !beneath.layers.iter().any(|it| Arc::ptr_eq(&it.stretch, &layer.stretch))
            };
            timeline.within(span).find(|(_, layer)| !is_own(layer))?;
            let (held, files) = Some(timeline.held_by(is_own)).filter(|it| !it.0.is_empty())?;
            Some(format!("{} is in {files} only {}", Name(naif_id), Spans(&held)))
        })
    }

    /// The checksum of every file loaded, in rising order of precedence.
    pub fn checksums(&self) -> Vec<KernelChecksum> {
        self.checksums.clone()
    }

    pub(super) fn timeline(&self, naif_id: i32) -> Option<&Timeline> {
        self.bodies.get(&naif_id).map(Arc::as_ref)
    }

    /// A body, its centre, that one's centre, and so on.
    fn lineage(&self, naif_id: i32, epoch: Epoch) -> impl Iterator<Item = i32> {
        let mut chain = Chain::from(naif_id);
        while chain.extend(self, epoch) {}
        chain.bodies.into_iter().take(chain.length + 1)
    }

    fn in_j2000(&self, link: &Layer, epoch: Epoch) -> Result<State, EphemerisError> {
        let state = link.stretch.state(epoch, &link.file)?;
        if let Some(state) = link.stretch.frame.to_j2000(state, epoch) {
            return Ok(state);
        }
        let missing = || EphemerisError::NoOrientation { file: link.file.to_string() };
        let Some(angles) = self.timeline(EARTH_ANGLES_ID).ok_or_else(missing)?.at(epoch) else {
            return Err(self.lacks(EARTH_ANGLES_ID, epoch).unwrap_or_else(missing));
        };
        let State { position_km: euler_rad, velocity_km_s: rates } =
            angles.stretch.state(epoch, &angles.file)?;
        let state = off_the_earth(state, euler_rad, rates);
        angles.stretch.frame.to_j2000(state, epoch).ok_or_else(missing)
    }

    /// Why two chains do not meet: the body at which one of them stops short.
    fn break_between(&self, naif_id: i32, centre: Body, epoch: Epoch) -> EphemerisError {
        if self.timeline(naif_id).is_none() {
            let held = self.bodies.keys().copied().filter(|&id| id > EARTH_ANGLES_ID).collect();
            return EphemerisError::UnknownBody { naif_id, held };
        }
        [naif_id, centre.naif_id()]
            .into_iter()
            .find_map(|body| self.lacks(self.lineage(body, epoch).last()?, epoch))
            .unwrap_or(EphemerisError::Unconnected { naif_id })
    }

    /// The error for a body that is held at other epochs, but not at this one.
    fn lacks(&self, naif_id: i32, epoch: Epoch) -> Option<EphemerisError> {
        let timeline = self.timeline(naif_id).filter(|timeline| timeline.at(epoch).is_none())?;
        let (held, files) = timeline.held_by(|_| true);
        Some(EphemerisError::Coverage { naif_id, needed: Window::instant(epoch), held, files })
    }
}

/// The stretches that lead from a body to its centre and on, as far as they have been followed.
struct Chain<'a> {
    links: [Option<&'a Layer>; MAX_CHAIN],
    /// The body, and then the centre of each link.
    bodies: [i32; MAX_CHAIN + 1],
    length: usize,
}

impl<'a> Chain<'a> {
    fn from(naif_id: i32) -> Self {
        Self { links: [None; _], bodies: [naif_id; _], length: 0 }
    }

    /// Adds the next link, and tells whether there is one.
    fn extend(&mut self, kernels: &'a Kernels, epoch: Epoch) -> bool {
        let next = kernels.timeline(self.bodies[self.length]).and_then(|it| it.at(epoch));
        let Some(link) = next.filter(|_| self.length < MAX_CHAIN) else { return false };
        self.links[self.length] = Some(link);
        self.length += 1;
        self.bodies[self.length] = link.stretch.centre_id;
        true
    }

    /// The links of each chain that lead to the first body that they share.
    fn meeting(&self, other: &Self) -> Option<[usize; 2]> {
        let place = |body: &i32| other.bodies[..=other.length].iter().position(|it| it == body);
        self.bodies[..=self.length].iter().enumerate().find_map(|(i, body)| Some([i, place(body)?]))
    }
}

#[cfg(test)]
mod tests;
