use super::*;
use crate::astro::{Body, DAY_S, Window};
use crate::mission::{Definition, Mission, MissionError};

fn tug(changes: &[&str]) -> Result<Itinerary, MissionError> {
    let changes = Vec::from_iter(changes.iter().map(|change| change.parse().unwrap()));
    Itinerary::new(Definition::load("tug-round-trip")?.with(&changes)?)
}

/// The way home, after an arrival at the start of June with 3,000 kg burnt.
fn way_home(changes: &[&str]) -> Mission {
    let tug = tug(changes).unwrap();
    let [began, epoch] = ["2024-06-01", "2025-06-01 06:00"].map(|it| it.parse().unwrap());
    let state = crate::testing::state([0.0; 3], [0.0; 3]);
    let reached =
        Reached { by: &tug.legs[0], epoch, centre: Body::Moon, state, began, burnt_kg: 3e3 };
    Mission::new(tug.outline.leg(3, Some(reached)).unwrap()).unwrap()
}

#[test]
fn a_transfer_leaves_what_has_carried_it_with_the_date_the_mass_and_the_engines_age() {
    let home = way_home(&["spacecraft.degradation_per_year=0.1", "steps.3.spacecraft.isp_s=2000"]);
    let (window, craft) = (home.problem().window, home.problem().spacecraft);
    let Window { start, end } = window;
    assert_eq!(
        [start, end].map(|it| it.to_string()),
        ["2025-06-08 06:00:00 UTC", "2025-06-15 06:00:00 UTC"]
    );
    assert_eq!((craft.mass_kg, craft.dry_mass_kg), (7_000.0, 5_000.0));
    let years = (365.25 + 7.0) * DAY_S / (365.25 * DAY_S);
    assert!((craft.thrust_n / 7.3545 - 0.9_f64.powf(years)).abs() < 1e-6, "{}", craft.thrust_n);
    assert!((craft.exhaust_velocity_km_s.unwrap() - 19.6133).abs() < 1e-9);
    assert!(home.definition().to_ron().contains("from: Gateway"));
}

#[test]
fn any_two_masses_give_the_third_with_the_cargo_beside_them() {
    let masses = |changes: &[&str]| {
        let outline = tug(changes).unwrap().outline;
        [outline.mass_kg(0, 0.0), outline.inert_kg(0), outline.inert_kg(3)].map(Option::unwrap)
    };
    let by_propellant = ["spacecraft.propellant_kg=5000", "spacecraft.dry_mass_kg=None"];
    let by_parts = ["spacecraft.propellant_kg=5000", "spacecraft.mass_kg=None"];
    for changes in [&[][..], &by_propellant, &by_parts] {
        assert_eq!(masses(changes), [15e3, 10e3, 5e3], "{changes:?}");
    }
    assert_eq!(masses(&["steps.2=Load(kg: 800)"]), [15e3, 5e3, 5.8e3]);
    assert_eq!(masses(&["steps.2=Refuel(kg: 800)"]), [15e3, 5e3, 5e3]);
}

#[test]
fn a_slip_in_any_step_is_refused_before_anything_is_solved() {
    for (change, words) in [
        ("steps.0=Stay(days: 3)", "first step"),
        ("steps.1=Wait(days: 3)", "Stay"),
        ("steps.1.days=AtLeast(3)", "Between(X, Y)"),
        ("steps.1.days=(9, 3)", "lesser first"),
        ("steps.2.kg=10000", "10000 kg of cargo"),
        ("steps.3.to.altitude_km=-5", "underground"),
        ("steps.3.spacecraft.mass_kg=900", "Drop, Load or Refuel"),
        ("steps.3.spacecraft.thrust=9", "thrust_n"),
        ("steps.3.objective.within_days=0", "out of range"),
        ("steps.3.arrival=tomorrow", "tomorrow"),
        ("steps=[]", "first step"),
        ("to=Gateway", "no field `to`"),
    ] {
        let error = tug(&[change]).unwrap_err().to_string();
        assert!(error.contains(words), "{change}: {error}");
    }
    let error = Mission::load("tug-round-trip").unwrap_err().to_string();
    assert!(error.contains("this is an itinerary"), "{error}");
}
