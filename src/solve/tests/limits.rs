//! The operating limits, by identities that any right answer must keep.

use super::*;

/// Six days and nine revolutions.
const SHORT: [&str; 2] = ["spacecraft.thrust_n=6", "solver.effort=0.2"];
/// Two months and 150 revolutions.
const SPIRAL: [&str; 3] = [
    "from=Orbit(body: Earth, a_km: 20000, inclination_deg: 10)",
    "to=Orbit(body: Earth, a_km: 26000, inclination_deg: 10)",
    "spacecraft.acceleration_km_s2=1e-7",
];

fn flown(name: &str, changes: &[&str]) -> (Solution, Trajectory) {
    let solution = solved(name, changes);
    let trajectory = mission(name, changes).trajectory(&solution).unwrap();
    (solution, trajectory)
}

#[test]
fn weekly_coasts_and_less_thrust_both_match_a_duty_cycle() {
    let time_s = |change| solved("edelbaum", &[&SPIRAL[..], &[change]].concat()).flight_time_s();
    let averaged_s = time_s("spacecraft.duty_cycle=0.95");
    assert!((time_s("spacecraft.acceleration_km_s2=9.5e-8") / averaged_s - 1.0).abs() < 1e-9);
    let ratio = time_s("operations.every=(days: 7, coast_hours: 8.4)") / averaged_s;
    assert!((0.99..1.0).contains(&ratio), "{ratio}");
}

#[test]
fn a_forced_coast_costs_nothing_inside_a_chosen_one_and_something_across_a_burn() {
    let base = [&SHORT[..], &["objective=Propellant(in_days: 8)"]].concat();
    let (free, trajectory) = flown("gto-to-geo", &base);
    let burns = trajectory.burns();
    let added_kg = |Window { start, end }: Window| {
        let third_s = (end - start) / 3.0;
        let [start, end] = [start + third_s, end + -third_s].map(|edge| edge.iso_utc());
        let coast = format!("operations.coasts=[(\"{start}\", \"{end}\")]");
        let limited = mission("gto-to-geo", &[&base[..], &[&coast]].concat());
        let warm = WarmStart { fastest: None, ..free.warm_start() };
        let solver = Solver::within(limited.problem(), &[warm], Scope::WarmStarts).unwrap();
        let solution = finish(solver).best().unwrap();
        assert_eq!(solution.failure(), None);
        solution.propellant_kg() - free.propellant_kg()
    };
    let inside = added_kg(Window { start: burns[2].span.end, end: burns[3].span.start });
    let across = added_kg(burns[3].span);
    assert!(inside.abs() < 1e-4 && across > 0.01, "{inside} and {across} kg");
}

#[test]
fn the_engine_keeps_every_limit_in_either_direction() {
    const WAIT_S: f64 = 600.0;
    let orbit = "Orbit(body: Earth, a_km: 16000, inclination_deg: 10)";
    let point = "Elements(body: Earth, a_km: 15000, inclination_deg: 10, raan_deg: 0, \
                 true_anomaly_deg: 0, epoch: \"2026-03-20\")";
    for [from, to] in [[point, orbit], [orbit, point]] {
        let (from, to) = (format!("from={from}"), format!("to={to}"));
        let plain =
            [&from, &to, "spacecraft.thrust_n=0.6", "model.shadow=true", "solver.effort=0.2"];
        let limits = [
            "spacecraft.degradation_per_year=0.4",
            "operations=(first_coast_days: 0.5, last_coast_days: 0.25, restart_minutes: 10, \
             every: (days: 2, coast_hours: 3))",
        ];
        let (solution, trajectory) = flown("gto-to-geo", &[&plain[..], &limits].concat());
        let (departure, time_s) = (solution.departure(), solution.flight_time_s());
        let unlimited = solved("gto-to-geo", &plain);
        assert!(time_s > unlimited.flight_time_s() + 0.75 * DAY_S);

        let samples = trajectory.samples();
        let (mut umbra, mut twilight, mut waits, mut burns) = (None, None, 0, 0);
        for sample in &samples {
            umbra = if sample.sunlight < 1e-9 { Some(sample.epoch) } else { umbra };
            twilight = if sample.sunlight < 1.0 - 1e-9 { Some(sample.epoch) } else { twilight };
            let since_s = |dark: Option<_>| dark.map_or(f64::INFINITY, |dark| sample.epoch - dark);
            let age_s = sample.epoch - departure;
            let free_s = [age_s - 0.5 * DAY_S, time_s - 0.25 * DAY_S - age_s];
            let in_period_s = age_s % (2.0 * DAY_S);
            let room_s = free_s[0].min(free_s[1]).min(45.0 * 3600.0 - in_period_s);
            if room_s < -0.01 && in_period_s < 2.0 * DAY_S - 0.01 || since_s(umbra) < WAIT_S - 1.0 {
                assert!(sample.thrust_n < 1e-9, "{} N after {age_s} s", sample.thrust_n);
                waits += u32::from(room_s > 0.0 && sample.sunlight == 1.0);
            } else if room_s.min(in_period_s) > 0.01 && since_s(twilight) > WAIT_S + 120.0 {
                let aged_n = 0.6 * 0.6_f64.powf(age_s / DAY_S / 365.25);
                assert!((sample.thrust_n - aged_n).abs() < 1e-8, "{} N", sample.thrust_n);
                burns += 1;
            }
        }
        assert!(waits > 15 && burns > 200, "{waits} and {burns}");
        let coasts = trajectory.forced_coasts();
        assert_eq!(trajectory.burns().len(), coasts.len() - 1);
    }
}
