//! Transfers in gravity fields, in the air and in sunlight.

use super::*;
use crate::cartesian::ForceKind;

/// A direct transcription of the averaged problem, in NRLMSISE-00's mean air, takes 11.512 days
/// with drag and 11.160 without.
#[test]
fn drag_lengthens_a_climb_as_the_averaged_problem_has_it() {
    let changes = [
        "from=Orbit(body: Earth, altitude_km: 320, inclination_deg: 53, mean: true)",
        "to=Orbit(body: Earth, altitude_km: 550, inclination_deg: 53, mean: true)",
        "spacecraft=(mass_kg: 300, thrust_n: 0.04, isp_s: 1500, drag_area_m2: 4)",
        "window=2027-03-21",
        "model.drag=true",
    ];
    let days = solved("leo-raise", &changes).flight_time_s() / DAY_S;
    assert!(((days - 11.160) / (11.512 - 11.160) - 1.0).abs() < 0.2, "{days}");
}

#[test]
fn every_force_at_once_is_solved_and_verified() {
    let changes = [
        "spacecraft=(mass_kg: 150, thrust_n: 0.3, isp_s: 1400, drag_area_m2: 8, sunlit_area_m2: 30)",
        "model=(earth_degree: 8, drag: (f107: 220), solar_pressure: true, shadow: true)",
        "to.altitude_km=520",
    ];
    let solution = solved("leo-raise", &changes);
    assert!(
        solution.verification.unwrap().largest_jump_km < 1e-4
            && solution.summary.left_out.is_empty()
    );

    let trajectory = mission("leo-raise", &changes).trajectory(&solution).unwrap();
    let forces = trajectory.forces_km_s2(&trajectory.samples());
    let (kind, sizes) = &forces[4];
    let most_km_s2 = sizes.iter().copied().fold(0.0, f64::max);
    assert_eq!(*kind, ForceKind::SolarPressure);
    assert!((most_km_s2 / (4.56e-9 * 1.3 * 30.0 / 150.0) - 1.0).abs() < 0.02, "{most_km_s2}");
}

#[test]
fn what_a_lunar_descent_leaves_out_is_named_and_its_answer_starts_one_in_the_field() {
    let changes = [
        "from=Orbit(body: Moon, altitude_km: 220, inclination_deg: 80)",
        "to=Orbit(body: Moon, altitude_km: 100, inclination_deg: 80)",
        "spacecraft.thrust_n=0.09",
    ];
    let simple = solved("leo-raise", &changes);
    let left_out = &simple.summary.left_out;
    assert!(left_out.len() == 1 && left_out[0].force == ForceKind::MoonField, "{left_out:?}");
    assert!((0.5..5.0).contains(&left_out[0].share_of_thrust), "{left_out:?}");

    let real = mission("leo-raise", &[&changes[..], &["model.moon_degree=16"]].concat());
    let solver = Solver::within(real.problem(), &[simple.warm_start()], Scope::WarmStarts).unwrap();
    let solution = finish(solver).best().unwrap();
    assert!(solution.converged() && solution.summary.left_out.is_empty());
    assert!((solution.flight_time_s() / simple.flight_time_s() - 1.0).abs() < 0.1);
}
