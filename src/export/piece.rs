//! A flight cut where it is not smooth, since no polynomial follows a jump or a kink.

use super::mesh::{Mesh, RESOLUTION_S, WINDOW, even_epochs, paced_epochs};
use super::{ExportError, Options};
use crate::analysis::{Journey, Leg};
use crate::astro::{Body, Epoch, Window};
use crate::mission::Problem;
use crate::solution::{Sample, Trajectory};

/// The angle that the spacecraft moves through between the first records.
const PACE_RAD: f64 = 0.2;
/// A piece that is shorter than this has no room for a polynomial's records.
const SHORTEST_S: f64 = 4.0 * WINDOW as f64 * RESOLUTION_S;

/// Where a file needs a flight to be cut, besides at each change of centre and each end of a stay.
#[derive(Clone, Copy, Debug)]
pub(super) enum Cut {
    /// The acceleration jumps where the engine is switched.
    Switches,
    /// The steering may jump a little at a node of the solution.
    Nodes,
    /// The thrust has a kink at each edge of a shadow, if the model heeds shadow.
    ShadowEdges,
}

impl Cut {
    fn epochs(self, trajectory: &Trajectory) -> Vec<Epoch> {
        match self {
            Self::Switches => {
                trajectory.burns().iter().flat_map(|it| [it.span.start, it.span.end]).collect()
            }
            Self::Nodes => trajectory.node_epochs().to_vec(),
            Self::ShadowEdges => trajectory.engines_shadow_edges(),
        }
    }
}

/// A part of a transfer between two cuts, or a whole stay.
#[derive(Clone, Copy)]
pub(super) struct Piece<'a> {
    pub leg: &'a Leg,
    pub span: Window,
    pub is_stay: bool,
    /// The centre that the piece is flown about.
    own_centre: Body,
    /// The centre that it is written about.
    pub centre: Body,
    /// The origin and the length of even steps, if the user asks for those.
    even_steps: Option<(Epoch, f64)>,
}

impl<'a> Piece<'a> {
    /// The pieces of a flight, in order. `cuts` come by their importance: one that would leave a
    /// sliver beside an earlier one is not made.
    pub fn all(
        journey: &'a Journey,
        cuts: &[Cut],
        options: &Options,
    ) -> Result<Vec<Self>, ExportError> {
        let arcs = journey.legs.iter().flat_map(|leg| leg.trajectory.arcs());
        let centres = Vec::from_iter(arcs.map(|(centre, _)| centre));
        let even_steps = options.step_s.map(|step_s| (journey.span.start, step_s));
        let mut pieces = Vec::new();
        for leg in &journey.legs {
            let piece = |own_centre, span, is_stay| {
                let centre = options.dialect.centre_of(own_centre, &centres);
                Self { leg, span, is_stay, own_centre, centre, even_steps }
            };
            pieces.extend(leg.stay.map(|(centre, span)| piece(centre, span, true)));
            let cuts = Vec::from_iter(cuts.iter().map(|cut| cut.epochs(&leg.trajectory)));
            for (centre, arc) in leg.trajectory.arcs() {
                let spans = cuts.iter().fold(vec![arc], |spans, epochs| {
                    spans.into_iter().flat_map(|span| split(span, epochs)).collect()
                });
                pieces.extend(spans.into_iter().map(|span| piece(centre, span, false)));
            }
        }
        for piece in pieces.iter().filter(|piece| piece.centre != piece.own_centre) {
            let kernels = &piece.problem().kernels;
            kernels.coverage(piece.own_centre.naif_id(), piece.centre, piece.span)?;
        }
        Ok(pieces)
    }

    /// The pieces of a flight that are long enough to be interpolated, for a file with real dates.
    pub fn dated(
        journey: &'a Journey,
        cuts: &[Cut],
        options: &Options,
    ) -> Result<Vec<Self>, ExportError> {
        if journey.legs.iter().any(|leg| leg.mission.problem().kernels.circular().is_some()) {
            return Err(ExportError::Circular(options.format));
        }
        let mut pieces = Self::all(journey, cuts, options)?;
        pieces.retain(|piece| !piece.is_instant());
        if pieces.is_empty() { Err(ExportError::TooShort) } else { Ok(pieces) }
    }

    pub fn problem(&self) -> &'a Problem {
        self.leg.mission.problem()
    }

    pub fn is_instant(&self) -> bool {
        self.span.length_s() < SHORTEST_S / 2.0
    }

    /// The spacecraft, about [`Self::centre`]. At a cut, its engine may be that of either side.
    pub fn sample(&self, epoch: Epoch) -> Option<Sample> {
        self.own_sample(epoch)?.about(self.centre, self.problem())
    }

    /// As [`Self::sample`], but at a cut it is taken just on this piece's side.
    pub fn sample_within(&self, epoch: Epoch) -> Option<Sample> {
        /// Some ten times the precision of an epoch.
        const INSIDE_S: f64 = 1e-6;
        let [first_s, last_s] =
            [self.span.start + INSIDE_S, self.span.end + -INSIDE_S].map(Epoch::et_s);
        self.sample(Epoch::from_et_s(epoch.et_s().max(first_s).min(last_s)))
    }

    fn own_sample(&self, epoch: Epoch) -> Option<Sample> {
        match self.is_stay {
            true => self.leg.stay_sample(epoch),
            false => self.leg.trajectory.at_about(self.own_centre, epoch),
        }
    }

    /// Records of a `value` over the piece: at the user's even steps, or else as close as `misfit`
    /// asks; see [`Mesh::fitted`].
    pub fn mesh<T: Copy>(
        &self,
        value: impl Fn(Epoch) -> Option<T>,
        misfit: impl Fn(&Mesh<T>, usize) -> f64,
    ) -> Result<Mesh<T>, ExportError> {
        let pace_s = |epoch| Some(self.own_sample(epoch)?.time_to_sweep_s(PACE_RAD));
        let mesh = match self.even_steps {
            Some((origin, step_s)) => Mesh::new(&even_epochs(self.span, origin, step_s), &value),
            None => paced_epochs(self.span, pace_s)
                .and_then(|epochs| Mesh::new(&epochs, &value)?.fitted(&value, misfit)),
        };
        mesh.ok_or(ExportError::Gap(self.span.start))
    }
}

/// Splits a span at these sorted epochs, except where a part would be under [`SHORTEST_S`].
fn split(span: Window, epochs: &[Epoch]) -> Vec<Window> {
    let later = &epochs[epochs.partition_point(|&epoch| epoch <= span.start)..];
    let (mut parts, mut start) = (Vec::new(), span.start);
    for &end in later.iter().take_while(|&&end| span.end - end >= SHORTEST_S) {
        if end - start >= SHORTEST_S {
            parts.push(Window { start, end });
            start = end;
        }
    }
    parts.push(Window { start, end: span.end });
    parts
}
