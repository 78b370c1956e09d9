//! The path of a state that is left to coast, flown only as far as it is read.

use std::sync::{PoisonError, RwLock};

use super::dense::Piece;
use super::{Dense, Forces, Integrator};
use crate::astro::{Body, Epoch, State};
use crate::ephemeris::ComputedPath;

/// The most steps each way from the epoch: 70 MB, and over three years in low Earth orbit.
const MAX_STEPS: usize = 100_000;

/// A coast from one state. Its steps do not depend on what is asked of it, so neither do its states.
#[derive(Debug)]
pub(crate) struct Coasting {
    forces: Forces,
    epoch: Epoch,
    earlier: RwLock<Branch>,
    later: RwLock<Branch>,
}

/// The path on one side of the epoch.
#[derive(Debug)]
struct Branch {
    flown: Dense,
    /// Where the flight has got to, or why it goes no further.
    front: Result<Integrator<6>, String>,
}

impl Coasting {
    pub fn new(forces: Forces, epoch: Epoch, state: State) -> Self {
        let front = Integrator::new(&forces, epoch.et_s(), state.into());
        let branch = || RwLock::new(Branch { flown: Dense::default(), front: Ok(front.clone()) });
        Self { epoch, earlier: branch(), later: branch(), forces }
    }

    fn extend(&self, branch: &mut Branch, towards_s: f64) -> Result<(), String> {
        let front = branch.front.as_mut().map_err(|problem| problem.clone())?;
        let reached = Epoch::from_et_s(front.time);
        let mend = "change the state, or the dates";
        let problem = match front.advance(&self.forces, towards_s) {
            Err(error) => format!("cannot be flown beyond {reached}: {error}"),
            Ok(_) if branch.flown.pieces().len() >= MAX_STEPS => {
                format!("is flown no further than {reached}; give a state from nearer the dates")
            }
            Ok(piece) => match self.struck(&piece) {
                Some(body) => format!("meets the {body}'s surface at about {reached}; {mend}"),
                None => {
                    branch.flown.push(piece);
                    return Ok(());
                }
            },
        };
        branch.front = Err(problem.clone());
        Err(problem)
    }

    fn struck(&self, piece: &Piece) -> Option<Body> {
        let (centre, other) = (self.forces.centre, self.forces.centre.other());
        if piece.states.iter().any(|state| state.xyz().norm() < centre.radius_km()) {
            return Some(centre);
        }
        let other_km = self.forces.other_body_km(Epoch::from_et_s(piece.start))?;
        ((piece.states[0].xyz() - other_km).norm() < other.radius_km()).then_some(other)
    }
}

impl ComputedPath for Coasting {
    fn state(&self, epoch: Epoch) -> Result<State, String> {
        let (branch, towards_s) =
            if epoch < self.epoch { (&self.earlier, f64::MIN) } else { (&self.later, f64::MAX) };
        let flown = branch.read().unwrap_or_else(PoisonError::into_inner).flown.at(epoch.et_s());
        if let Some(state) = flown {
            return Ok(state.into());
        }
        let mut branch = branch.write().unwrap_or_else(PoisonError::into_inner);
        loop {
            if let Some(state) = branch.flown.at(epoch.et_s()) {
                return Ok(state.into());
            }
            self.extend(&mut branch, towards_s)?;
        }
    }
}
