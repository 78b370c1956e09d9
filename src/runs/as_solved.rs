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
    if format < 3 {
        mission = with_the_earths_axes_about_the_moon(mission);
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

/// Formats 1 and 2 read a file's "Moon inertial" as J2000, and its lunar axes of date as the
/// Earth's. Every end from a file of states is marked, since the file may be gone or changed.
fn with_the_earths_axes_about_the_moon(mission: Definition) -> Definition {
    let axes = |(path, value): (String, String)| {
        let end = match value.to_ascii_lowercase().as_str() {
            _ if path != "from" && path != "to" => return None,
            "oem" | "opm" | "stk" | "horizons" => path,
            wrapped if wrapped.starts_with("coasting(opm(") => format!("{path}.0"),
            _ => return None,
        };
        Some(Override::new(format!("{end}.axes"), "EarthEquator"))
    };
    let changes: Vec<_> = mission.fields().into_iter().filter_map(axes).collect();
    mission.with(&changes).unwrap_or(mission)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::astro::Body;
    use crate::mission::Mission;

    #[test]
    fn a_stored_mission_keeps_the_lunar_axes_that_it_was_solved_in() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("tug.opm");
        let opm = "CCSDS_OPM_VERS = 2.0\nCENTER_NAME = MOON\nREF_FRAME = MOON_INERTIAL\n\
                   TIME_SYSTEM = UTC\nEPOCH = 2026-01-01T00:00:00\nX = 0\nY = 0\nZ = 9000\n\
                   X_DOT = 0.7\nY_DOT = 0\nZ_DOT = 0\n";
        std::fs::write(&path, opm).unwrap();
        for end in [format!("Opm(path: {path:?})"), format!("Coasting(Opm(path: {path:?}))")] {
            let changes = [Override::new("from", end), Override::new("window", "2026-01-01")];
            let written = Definition::load("gateway-to-llo").unwrap().with(&changes).unwrap();
            let z_km = |format| {
                let stored = as_solved(as_solved(written.clone(), format), format);
                assert!(stored.same_transfer(&written));
                let mission = Mission::from_ron(&stored.to_ron()).unwrap();
                let problem = mission.problem();
                let (body, state) = problem.anchor_state(problem.window.start).unwrap().unwrap();
                assert_eq!(body, Body::Moon);
                state.position_km.z.round()
            };
            // The Moon's pole of J2000 is at a declination of 65.641°.
            assert_eq!([1, 2, 3].map(z_km), [9000.0, 9000.0, 8199.0]);
        }
    }
}
