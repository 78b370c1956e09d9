//! NAIF ids by name.

use super::{EARTH_MOON_BARYCENTRE, EARTH_NAIF_ID, GATEWAY_NAIF_ID, MOON_NAIF_ID, SUN_NAIF_ID};

pub(super) const CENTRES: &str = "EARTH, MOON, EMB, SUN, SSB, or the NAIF id of one";

/// Gateway, and the spacecraft of Earth-Moon space that SPICE knows without a kernel.
pub(super) const SPACECRAFT: &[(&str, i32)] = &[
    ("Gateway", GATEWAY_NAIF_ID),
    ("Aqua", -154),
    ("Chandra", -151),
    ("Chandrayaan-1", -86),
    ("Chandrayaan-2 Orbiter", -152),
    ("Clementine", -40),
    ("Geotail", -1),
    ("GRAIL-A", -177),
    ("GRAIL-B", -181),
    ("HST", -48),
    ("IMAP", -43),
    ("JWST", -170),
    ("James Webb Space Telescope", -170),
    ("Kaguya", -131),
    ("KPLO", -155),
    ("LADEE", -12),
    ("LCROSS", -18),
    ("LRO", -85),
    ("Lunar Reconnaissance Orbiter", -85),
    ("Lunar Flashlight", -164),
    ("Lunar IceCube", -57),
    ("Lunar Prospector", -25),
    ("Lunar Trailblazer", -242),
    ("NISAR", -198),
    ("SLIM", -240),
    ("SMAP", -205),
    ("SMART-1", -238),
    ("SOHO", -21),
    ("Terra", -142),
    ("Wind", -8),
];

/// A name's letters and digits in capitals, which is all that its spellings share.
pub(super) fn squashed(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_uppercase).collect()
}

/// The NAIF id of one of the [`CENTRES`], however its name is spelt.
pub(super) fn centre_id(name: &str) -> Option<i32> {
    if name.starts_with('-') {
        return None;
    }
    Some(match squashed(name).replace("CENTRE", "CENTER").as_str() {
        "EARTH" | "399" => EARTH_NAIF_ID,
        "MOON" | "LUNA" | "301" => MOON_NAIF_ID,
        "EMB" | "EARTHBARYCENTER" | "EARTHMOONBARYCENTER" | "3" => EARTH_MOON_BARYCENTRE,
        "SUN" | "10" => SUN_NAIF_ID,
        "SSB" | "SOLARSYSTEMBARYCENTER" | "0" => 0,
        _ => return None,
    })
}
