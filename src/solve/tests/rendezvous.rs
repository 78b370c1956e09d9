//! Ends that are met in position and velocity.

use super::*;

#[test]
fn from_halo_to_halo_burns_as_little_as_a_direct_method_with_a_guess() {
    let solution = solved("halo-to-halo", &[]);
    assert!(solution.propellant_kg() < 18.57, "{} kg", solution.propellant_kg());
    assert_eq!(solution.summary.burns, Some(4));
    assert!(solution.verification.unwrap().position_miss_km.unwrap() < 1e-3);
}

#[test]
fn planar_orbits_of_the_circular_model_are_joined_whichever_way_they_go_round_the_moon() {
    let (lyapunov, dro) = ("Lyapunov(point: L1, period_days: 13)", "Dro(period_days: 13)");
    let polar = "Orbit(body: Moon, altitude_km: 6000, inclination_deg: 90)";
    for (from, to) in [(lyapunov, dro), (dro, polar)] {
        let (from, to) = (format!("from={from}"), format!("to={to}"));
        let changes = [&from, &to, "objective=Time", "solver.effort=0.1"];
        let solution = solved("halo-to-halo", &changes);
        assert!(solution.verification.unwrap().i_miss_deg.is_finite());
        let samples = mission("halo-to-halo", &changes).trajectory(&solution).unwrap().samples();
        assert!(samples.iter().all(|sample| (0.0..=180.0).contains(&sample.elements.i_deg)));
        assert!(samples[0].position_km[2].abs() < 1e-6);
    }
}

#[test]
fn a_slot_takes_little_longer_than_any_longitude() {
    let strong = "spacecraft.thrust_n=1.5";
    let slot = solved("gto-to-slot", &[strong]);
    let free = solved(
        "gto-to-slot",
        &[strong, "to=Orbit(body: Earth, a_km: 42164.17, inclination_deg: 0)"],
    );
    let ratio = slot.flight_time_s() / free.flight_time_s();
    assert!((0.9999..1.03).contains(&ratio), "{ratio}");
}

#[test]
fn the_rest_of_a_climb_to_gateway_is_found_again_from_any_point_of_it() {
    let whole = mission("llo-to-gateway", &["solver.effort=0.2"]);
    let plan = solved("llo-to-gateway", &["solver.effort=0.2"]);
    let trajectory = whole.trajectory(&plan).unwrap();
    for share in [0.1, 0.8] {
        let at = trajectory.at(plan.departure() + share * plan.flight_time_s()).unwrap();
        let ([x, y, z], [u, v, w]) = (at.position_km, at.velocity_km_s);
        let state = format!("position_km: ({x}, {y}, {z}), velocity_km_s: ({u}, {v}, {w})");
        let changes = [
            Override::new("from", format!("State(body: Moon, epoch: \"{}\", {state})", at.epoch)),
            Override::new("window", "None"),
            Override::new("spacecraft.mass_kg", at.mass_kg),
        ];
        let (rest, warm) =
            (whole.with(&changes).unwrap(), trajectory.rest_from(at.epoch, 0.0).unwrap());
        let solver = Solver::within(rest.problem(), &[warm], Scope::WarmStarts).unwrap();
        let again = finish(solver).best().unwrap();
        assert_eq!(again.failure(), None);
        assert!((again.arrival() - plan.arrival()).abs() < 10.0, "{share}: {}", again.arrival());
    }
}

#[test]
fn gateway_is_met_from_a_loose_orbit_in_few_iterations() {
    let from = "from=Elements(body: Moon, a_km: 30000, e: 0.7, inclination_deg: 80, raan_deg: 0, \
                argp_deg: 90, true_anomaly_deg: 180, epoch: \"2028-11-20\")";
    let changes = ["window=None", "to=Gateway", from, "solver.effort=0.2"];
    let solver =
        finish(Solver::new(mission("gateway-to-llo-2028", &changes).problem(), &[]).unwrap());
    let best = solver.trace().families.into_iter().find(|it| it.fate == Fate::Best).unwrap();
    // With the end in absolute coordinates, the way through the periapsis takes hundreds.
    let iterations: u32 = best.spans.iter().map(|span| span.iterations).sum();
    assert!(iterations < 150, "{iterations}");
    let solution = solver.best().unwrap();
    assert!(solution.converged() && solution.residual_norm() < 1e-6);
}
