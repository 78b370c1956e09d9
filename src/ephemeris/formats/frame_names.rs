//! What the name of a frame means, in CCSDS messages, the SANA registry, STK, GMAT and anise.

use crate::astro::Epoch;
use crate::ephemeris::frame::{Equator, Frame};
use crate::ephemeris::names::squashed;
use crate::ephemeris::{EARTH_NAIF_ID, MOON_NAIF_ID};

pub(super) const FRAMES: &str = "EME2000, ICRF, GCRF, MOD, TOD, TEME, ECLIPJ2000, ITRF";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Meaning {
    /// Every tool means this frame.
    Agreed(Frame),
    /// "Moon inertial": the Moon's equator of J2000 to GMAT, Orekit and STK. A mission may still
    /// ask for J2000, as those of stored runs do.
    LunarInertial,
    /// About the Moon, some tools mean the Earth's equator and others the Moon's.
    Disputed { earth: Frame, moon: Frame },
    /// Fixed to the Earth: the ITRF to GMAT, and to Orekit the same without the polar motion.
    Rotating,
}

impl Meaning {
    /// The meaning of a name in any spelling, for states about this centre. An epoch freezes axes
    /// of date.
    pub fn of(name: &str, centre_id: i32, frozen: Option<Epoch>) -> Option<Self> {
        let name = squashed(name).replace("CENTRED", "CENTERED");
        let (axes, owner_id) = split_owner(&name, centre_id);
        let of_date = |earth, moon| {
            let [earth, moon] = [earth, moon].map(|equator| Frame::of_date(equator, frozen));
            match (owner_id, centre_id) {
                (None, MOON_NAIF_ID) => Some(Self::Disputed { earth, moon }),
                (None | Some(EARTH_NAIF_ID), _) => Some(Self::Agreed(earth)),
                (Some(MOON_NAIF_ID), _) => Some(Self::Agreed(moon)),
                (Some(_), _) => None,
            }
        };
        let is_frozen = frozen.is_some();
        let frame = match (axes, centre_id) {
            ("EME2000" | "J2000" | "MJ2000EQ" | "ICRF" | "ICRF2" | "ICRF3" | "ICRS", _)
            | ("GCRF" | "GCRS", _)
            | ("LCRF" | "LCRS", MOON_NAIF_ID) => Frame::J2000,
            ("ECLIPJ2000" | "MJ2000EC" | "J2000ECLIPTIC", _) => Frame::ecliptic(),
            ("INERTIAL", MOON_NAIF_ID) => return Some(Self::LunarInertial),
            ("MCI" | "LCI" | "CENTEREDINERTIAL", MOON_NAIF_ID) => {
                return Some(Self::Disputed { earth: Frame::J2000, moon: Frame::lunar_inertial() });
            }
            ("MOD" | "MEANOFDATE", _) => return of_date(Equator::Mean, Equator::LunarMean),
            ("TOD" | "TRUEOFDATE", _) => return of_date(Equator::True, Equator::LunarTrue),
            ("MOE" | "MEANOFEPOCH", _) if is_frozen => {
                return of_date(Equator::Mean, Equator::LunarMean);
            }
            ("TOE" | "TRUEOFEPOCH", _) if is_frozen => {
                return of_date(Equator::True, Equator::LunarTrue);
            }
            // Only the Earth has the frames below.
            _ if owner_id.is_some_and(|id| id != EARTH_NAIF_ID) => return None,
            ("TEME" | "TEMEOFDATE", _) => Frame::of_date(Equator::Teme, frozen),
            ("TEMEOFEPOCH", _) if is_frozen => Frame::of_date(Equator::Teme, frozen),
            ("FIXED" | "ECEF" | "ITRS" | "GRC", EARTH_NAIF_ID) => Frame::Itrf,
            ("TDR" | "GTOD" | "EFG", EARTH_NAIF_ID) => return Some(Self::Rotating),
            _ if axes.starts_with("ITRF") => Frame::Itrf,
            _ => return None,
        };
        Some(Self::Agreed(frame))
    }
}

/// A squashed name without the body that it names, and that body's id.
///
/// GMAT and anise put the centre before the axes. SANA puts the body whose equator is meant after
/// them, with CB for the centre.
fn split_owner(name: &str, centre_id: i32) -> (&str, Option<i32>) {
    let bodies = [("EARTH", EARTH_NAIF_ID), ("MOON", MOON_NAIF_ID), ("LUNA", MOON_NAIF_ID)];
    let split = |(word, id): (&str, i32)| {
        let axes = name.strip_prefix(word).filter(|_| id == centre_id).or(name.strip_suffix(word));
        Some((axes?, Some(id)))
    };
    bodies.into_iter().chain([("CB", centre_id)]).find_map(split).unwrap_or((name, None))
}
