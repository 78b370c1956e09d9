//! Whatever a mission file may hold: one transfer, or an itinerary of several.

use super::itinerary::Itinerary;
use super::{Definition, Diagnostic, Mission, MissionError};
use crate::ephemeris::KernelChecksum;

#[derive(Clone, Debug)]
pub(crate) enum AnyMission {
    Transfer(Mission),
    Itinerary(Itinerary),
}

impl From<Mission> for AnyMission {
    fn from(mission: Mission) -> Self {
        Self::Transfer(mission)
    }
}

impl AnyMission {
    pub fn new(definition: Definition) -> Result<Self, MissionError> {
        match definition.is_itinerary() {
            true => Itinerary::new(definition).map(Self::Itinerary),
            false => Mission::new(definition).map(Self::Transfer),
        }
    }

    /// The one transfer, for what cannot take an itinerary.
    pub fn into_transfer(self) -> Result<Mission, MissionError> {
        match self {
            Self::Transfer(mission) => Ok(mission),
            Self::Itinerary(itinerary) => Mission::new(itinerary.definition().clone()),
        }
    }

    pub fn definition(&self) -> &Definition {
        match self {
            Self::Transfer(mission) => mission.definition(),
            Self::Itinerary(itinerary) => itinerary.definition(),
        }
    }

    /// Its transfers, of which there is at least one. Those after the first leave as is estimated.
    pub fn transfers(&self) -> &[Mission] {
        match self {
            Self::Transfer(mission) => std::slice::from_ref(mission),
            Self::Itinerary(itinerary) => &itinerary.legs,
        }
    }

    pub fn warnings(&self) -> Vec<Diagnostic> {
        match self {
            Self::Transfer(mission) => mission.warnings().to_vec(),
            Self::Itinerary(itinerary) => itinerary.warnings(),
        }
    }

    pub fn describe(&self) -> Vec<(&'static str, String)> {
        match self {
            Self::Transfer(mission) => mission.describe(),
            Self::Itinerary(itinerary) => itinerary.describe(),
        }
    }

    /// The checksum of every file that any of its transfers reads.
    pub fn checksums(&self) -> Vec<KernelChecksum> {
        let mut all = self.transfers()[0].checksums();
        for checksum in self.transfers()[1..].iter().flat_map(Mission::checksums) {
            all.extend((!all.contains(&checksum)).then_some(checksum));
        }
        all
    }
}
