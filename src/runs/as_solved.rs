//! What a stored mission meant when it was solved.
//!
//! A mission file has no mark of its own. Its meaning goes by the format of the run, the study or
//! the solution file that holds it. Where a later format reads the same words otherwise, the old
//! reading is spelt out here, so that the mission keeps it wherever it is saved next.

use crate::mission::{Definition, Override};

/// A mission that was stored in `format`, in words that mean the same today.
///
/// Applying it twice changes nothing more: a run's mission is rewritten before its record is.
pub(crate) fn as_solved(mut mission: Definition, format: u64) -> Definition {
    if format < 2 {
        mission = with_j2_about_the_j2000_pole(mission);
    }
    mission
}

/// Format 1 took the Earth's J2 about the pole of J2000, and later ones take the pole of date.
fn with_j2_about_the_j2000_pole(mission: Definition) -> Definition {
    let is_j2 = |(path, value): &(String, String)| {
        path == "model.j2" && value.trim_matches('"').eq_ignore_ascii_case("true")
    };
    if !mission.fields().iter().any(is_j2) {
        return mission;
    }
    mission.with(&[Override::new("model.earth_pole", "J2000")]).unwrap_or(mission)
}
