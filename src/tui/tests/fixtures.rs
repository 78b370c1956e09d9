//! Made-up runs and studies. No solver makes them, so tuning one moves no snapshot.

use std::f64::consts::TAU;

use nalgebra::Vector3;

use crate::astro::{Body, Classical, DAY_S, Epoch, State, Window};
use crate::dynamics::Direction;
use crate::mission::{Definition, Method, Mission};
use crate::report::{Flight, LoadedRun, Page, Report, Stations};
use crate::runs::{
    self, Archive, Design, Entry, Launch, Outcome, Race, Record, Run, Status, StudyTable, Workspace,
};
use crate::solution::*;
use crate::solve::*;
use crate::transfer::Residual;
use crate::tui::model::{Check, MissionFile};
use crate::verify::Verification;

const MISSION: &str = r#"Mission(
    version: 1,
    name: "Gateway to low Earth orbit",
    from: Gateway,
    to: Orbit(body: Earth, altitude_km: 463, inclination_deg: 51.6),
    window: ("2025-05-23 22:35 UTC", "2025-05-30 05:38 UTC"),
    spacecraft: (mass_kg: 15000, thrust_n: 7.3545, exhaust_velocity_km_s: 30),
)"#;
const START: Epoch = Epoch::from_et_s(801_480_000.0);
const CREATED_UNIX_S: f64 = 1_790_000_000.0;

fn definition() -> Definition {
    Definition::parse("tug", MISSION).unwrap()
}

fn request() -> Vec<(&'static str, String)> {
    vec![("From", "Gateway".into()), ("To", "Earth orbit, 463 km circular at 51.6 deg".into())]
}

pub fn missions() -> Vec<MissionFile> {
    let file = |name: &str, path: Option<&str>, text: String| MissionFile {
        name: name.into(),
        path: path.map(Into::into),
        check: Check::of(Definition::parse(path.unwrap_or(name), &text)),
        text,
        best: None,
    };
    let mut tug = file("tug", None, MISSION.into());
    let Check::Valid(mission) = &mut tug.check else { panic!("{:?}", tug.check) };
    mission.request = request();
    tug.best = Some(("a1b2c3".into(), (&solution(144.0)).into()));
    let typo = MISSION.replace("thrust_n", "thurst_n");
    vec![tug, file("typo", Some("/space/missions/typo.ron"), typo)]
}

/// A run that has converged, its rival, one at work and one that was killed.
pub fn runs() -> Vec<LoadedRun> {
    let mut rival = loaded_run("b4d5e6", Status::Converged, 151.5, 2, &["spacecraft.thrust_n=7"]);
    rival.run.label = Some("weaker engine".into());
    let mut killed = loaded_run("d0e1f2", Status::Interrupted, 160.0, 4, &[]);
    killed.run.state.reason = Some("its worker was killed".into());
    (killed.outcome, killed.flight, killed.run.state.figures) = Default::default();
    killed.trace = Ok(None);
    vec![
        loaded_run("a1b2c3", Status::Converged, 144.0, 1, &[]),
        rival,
        loaded_run("c7f8a9", Status::Running, 146.0, 3, &[]),
        killed,
    ]
}

pub fn loaded_run(id: &str, status: Status, days: f64, seed: u64, changes: &[&str]) -> LoadedRun {
    let mut best = solution(days);
    if status != Status::Converged {
        (best.verdict, best.verification) =
            (Verdict::Unconverged { cause: Cause::Unfinished, reason: "unfinished".into() }, None);
    }
    let state = state(status, &best);
    let family = |family: u32| FamilyReport {
        propellant_kg: None,
        family,
        epoch: START + f64::from(family * 7 % 5) * DAY_S,
        flight_time_s: (days + 1.5 * f64::from(family - 1)) * DAY_S,
        stage: if family < 3 { Stage::Finish } else { Stage::Continuation },
        residual_norm: Some(3e-11),
        decision: None,
        converged: family != 4,
        basis: Basis::Estimate,
    };
    let run = Run::from(Archive {
        run: id.into(),
        label: None,
        mission: definition()
            .with(&Vec::from_iter(changes.iter().map(|it| it.parse().unwrap())))
            .unwrap(),
        record: Record {
            mission: "Gateway to low Earth orbit".into(),
            source: "tug".into(),
            overrides: changes.iter().map(|&change| change.to_owned()).collect(),
            seed,
            effort: 1.0,
            created_unix_s: CREATED_UNIX_S - 600.0 * seed as f64,
            program_version: "1.0.0".into(),
            ..Record::default()
        },
        state: state.clone(),
        outcome: Outcome { solution: Some(best), families: (1..=5).map(family).collect() },
        history: (1..=30).map(|step| entry(step, days)).collect(),
    });
    let mut loaded = LoadedRun::read(&run).unwrap();
    (loaded.run.state, loaded.request, loaded.flight) =
        (state, Ok(request()), Some(Ok(flight(days))));
    // The made-up record names no kernels.
    loaded.input_changes = None;
    loaded.trace = Ok(Some(trace(status, days)));
    loaded.race = race(days);
    loaded
}

/// A race with a family of each standing and basis.
fn race(days: f64) -> Race {
    let entrants = [
        ("capture", Stage::Continuation, Basis::Estimate, Standing::Dropped),
        ("coasts", Stage::Verify, Basis::Transfer, Standing::Flyable),
        ("direct", Stage::Continuation, Basis::Partial, Standing::Racing),
        ("capture", Stage::Finish, Basis::Estimate, Standing::Racing),
        ("coasts", Stage::Continuation, Basis::Estimate, Standing::SameAs(2)),
        ("warm_start", Stage::Continuation, Basis::Estimate, Standing::Waiting),
        ("direct", Stage::Continuation, Basis::Partial, Standing::Failed),
    ];
    let entrant =
        |((origin, stage, basis, standing), family): ((&str, _, _, _), u32)| EntrantReport {
            family,
            origin: origin.into(),
            stage,
            iterations: 8 << (family % 3),
            flight_time_s: (days + f64::from(family.abs_diff(2))) * DAY_S,
            propellant_kg: None,
            basis,
            standing,
        };
    Race { entrants: entrants.into_iter().zip(1..).map(entrant).collect() }
}

/// A solve of `days` for least time, whose families have met every fate that its status allows.
fn trace(status: Status, days: f64) -> Trace {
    let span = |phase: &str, iterations, time_s, repairs: &[(&str, u32, u32)]| Span {
        phase: phase.into(),
        iterations,
        time_s,
        repairs: Vec::from_iter(repairs.iter().map(|&(repair, fired, tried)| Tally {
            repair: repair.into(),
            tried,
            fired,
            time_s: 0.01 * f64::from(tried),
        })),
    };
    let averaged = || span("averaged", 20, 0.2, &[("recut", 2, 4), ("calibrate", 0, 1)]);
    let exact = || span("exact", 45, 1.0, &[("recut", 3, 9), ("calibrate", 1, 1)]);
    let verify = || span("verify", 1, 0.15, &[]);
    let failed = |segment| Fate::Failed { cause: "the path hits the Moon".into(), segment };
    let first = match status {
        Status::Converged => (Fate::Best, vec![averaged(), exact(), verify()]),
        _ => (Fate::Working, vec![averaged(), exact()]),
    };
    let others = [
        (Fate::Duplicate, vec![averaged(), exact()]),
        (Fate::Waiting, vec![averaged()]),
        (failed(Some(12)), vec![averaged()]),
        (failed(None), Vec::new()),
    ];
    let family = |((fate, spans), family): ((Fate, Vec<Span>), u32)| FamilyTrace {
        family,
        round: 1,
        minimised: Minimised::Time,
        origin: "island".into(),
        spans,
        fate,
        flight_time_s: (days + 1.5 * f64::from(family - 1)) * DAY_S,
        propellant_kg: None,
    };
    let search = SearchTrace {
        round: 1,
        minimised: Minimised::Time,
        reason: "first".into(),
        islands: 4,
        generations: 100,
        flights: 20_000,
        time_s: 2.0,
    };
    let term = |name: &str| Term { name: name.into(), meaning: format!("What {name} means.") };
    Trace {
        searches: vec![search],
        families: [first].into_iter().chain(others).zip(1..).map(family).collect(),
        glossary: ["first", "island", "averaged", "exact", "verify", "recut", "calibrate"]
            .map(term)
            .into(),
    }
}

fn state(status: Status, best: &Solution) -> runs::State {
    runs::State {
        status,
        stage: Some(Stage::Continuation),
        position: Position { round: 2, family: Some((3, 6)), iteration: Some(171) },
        fraction: if status.is_finished() { 1.0 } else { 0.6 },
        evaluations: 30_000,
        wall_time_s: 6.0,
        flight_time_s: Some(best.summary.flight_time_s),
        residual_norm: Some(best.residual_norm),
        figures: Some(best.into()),
        ..runs::State::default()
    }
}

fn entry(step: u32, days: f64) -> Entry {
    let stage = if step <= 20 { Stage::Search } else { Stage::Continuation };
    let flight_time_s = days * DAY_S * (1.0 + 0.3 * 0.7f64.powi(step as i32));
    let residual_norm = 0.09f64.powi(step as i32 - 20);
    let island = |island: u32| IslandReport {
        island,
        generation: 5 * step,
        active: island != 2,
        epoch: START + f64::from(island) * DAY_S,
        flight_time_s: (island != 3).then_some(flight_time_s + f64::from(island) * DAY_S),
        spread: 0.002,
    };
    let (revolutions, iterations, converged) = (f64::from(step) * 19.0, 4, true);
    let refined = RefinementReport {
        family: 1,
        stage,
        revolutions,
        iterations,
        flight_time_s,
        residual_norm,
        converged,
    };
    let searching = stage == Stage::Search;
    let progress = Progress {
        stage,
        fraction: f64::from(step) / 30.0,
        evaluations: 1_000 * u64::from(step),
        generation: 5 * step.min(20),
        flight_time_s: Some(flight_time_s),
        residual_norm: (!searching).then_some(residual_norm),
        propellant_kg: None,
        position: Position::default(),
        basis: Basis::Estimate,
        islands: (1..=4).filter(|_| searching).map(island).collect(),
        refinements: if searching { Vec::new() } else { vec![refined] },
        entrants: Vec::new(),
    };
    Entry { step: step.into(), wall_time_s: 0.2 * f64::from(step), progress }
}

fn solution(days: f64) -> Solution {
    let (first, last) = (sample(0.0, days), sample(1.0, days));
    let end = |sample: Sample| Terminal {
        epoch: sample.epoch,
        centre: sample.centre,
        elements: sample.elements,
    };
    let variable = |name: &str, unit: &str, value, bounds| Variable {
        name: name.into(),
        unit: unit.into(),
        value,
        bounds,
    };
    let et_s = START.et_s();
    Solution {
        bounds: Vec::new(),
        method: Method::Staged,
        direction: Direction::Forward,
        verdict: Verdict::Converged,
        flyable: false,
        found_by: Some(3),
        decision: crate::testing::EXTREMALS[0].decision(),
        variables: vec![
            variable("epoch", "ET s", et_s, Some((et_s, et_s + 6.0 * DAY_S))),
            variable("flight_time", "d", days, None),
            variable("lambda_p", "", 1.0 / days, Some((-1.0, 1.0))),
            variable("lambda_l", "", -0.625, Some((-1.0, 1.0))),
        ],
        residuals: [("p", 2e-11), ("l", -4e-12), ("lambda_q", 0.0)]
            .map(|(name, value)| Residual { name: name.into(), value })
            .into(),
        residual_norm: 2.1e-11,
        nodes: Vec::new(),
        gain_left: None,
        fastest: None,
        summary: Summary {
            departure: end(first),
            arrival: end(last),
            flight_time_s: days * DAY_S,
            propellant_kg: first.mass_kg - last.mass_kg,
            final_mass_ratio: last.mass_kg / first.mass_kg,
            delta_v_km_s: 30.0 * (first.mass_kg / last.mass_kg).ln(),
            burns: None,
            thrust_s: None,
            ignitions: None,
            revolutions: 4.0 * days,
            centre_change: Some(START + HANDOVER * days * DAY_S),
            closest_approaches: vec![
                Approach { body: Body::Earth, epoch: last.epoch, altitude_km: 463.0 },
                Approach { body: Body::Moon, epoch: START + DAY_S, altitude_km: 3_250.0 },
            ],
            shadow_s: 8.0 * DAY_S,
            longest_eclipse_s: 4_200.0,
            thrust_in_shadow: true,
            radiation_belts_s: 70.0 * DAY_S,
            left_out: Vec::new(),
        },
        verification: Some(Verification {
            p_miss_km: 2e-5,
            e_miss: 3e-9,
            i_miss_deg: 4e-8,
            raan_miss_deg: None,
            argp_miss_deg: None,
            min_altitude_km: 463.0,
            passed: true,
            fault: None,
            ..Verification::default()
        }),
    }
}

/// The share of the flight that is flown about the Moon.
const HANDOVER: f64 = 0.1;

/// Out from the Moon, and then down a spiral to the Earth. It only looks like a transfer.
fn sample(share: f64, days: f64) -> Sample {
    let fall = (share - HANDOVER) / (1.0 - HANDOVER);
    let (centre, p_km, e, turns) = match fall {
        ..0.0 => (Body::Moon, 2e4 + 4e5 * share, 0.6 - 3.0 * share, 20.0 * share),
        _ => (
            Body::Earth,
            6_841.0 / (0.16 + 0.84 * fall).powi(2),
            0.3 * (1.0 - fall),
            6.0 * fall + 60.0 * fall.powi(4),
        ),
    };
    let true_anomaly_deg = 360.0 * turns.fract();
    let elements = Classical {
        p_km,
        e,
        i_deg: 25.0 + 26.6 * share,
        raan_deg: 20.0 + 30.0 * share,
        argp_deg: 40.0,
        true_anomaly_deg,
    };
    let state = elements.to_equinoctial().to_state(centre.mu_km3_s2());
    Sample {
        epoch: START + share * days * DAY_S,
        centre,
        position_km: state.position_km.into(),
        velocity_km_s: state.velocity_km_s.into(),
        mass_kg: 15_000.0 - 21.0 * share * days,
        thrust_n: 7.3545,
        throttle: 1.0,
        switching: None,
        thrust_direction: [1.0, 0.0, 0.0],
        alpha_deg: 180.0 + 60.0 * e * (TAU * turns).sin(),
        beta_deg: 30.0 * (1.1 - share) * (TAU * turns).cos(),
        sunlight: if fall > 0.7 && true_anomaly_deg < 90.0 { 0.0 } else { 1.0 },
        elements,
    }
}

fn flight(days: f64) -> Flight {
    let samples: Vec<_> = (0..=3_000).map(|step| sample(f64::from(step) / 3e3, days)).collect();
    let eclipse = |number: u32| {
        let start = START + (days - 3.0 * f64::from(number)) * DAY_S;
        Eclipse {
            body: Body::Earth,
            span: Window { start, end: start + 2_100.0 + 150.0 * f64::from(number) },
        }
    };
    let halo = |step: u32| {
        let (sin, cos) = (f64::from(step) / 60.0 * TAU).sin_cos();
        (START, Vector3::new(7e3 * (1.0 + cos), 1.7e4 * sin, -3.3e4 - 3.6e4 * cos))
    };
    let moon = |epoch: Epoch| {
        let (sin, cos) = ((epoch - START) / (27.3 * DAY_S) * TAU).sin_cos();
        Some(State {
            position_km: Vector3::new(cos, sin, 0.0) * 384_400.0,
            velocity_km_s: Vector3::new(-sin, cos, 0.0),
        })
    };
    let (eclipses, track): (Vec<_>, Vec<_>) =
        ((1..14).map(eclipse).collect(), (0..=60).map(halo).collect());
    Flight::new(&samples, &eclipses, &[], ("Gateway", &track), moon)
}

/// The report of a stored run, which is flown again but not solved.
pub fn report() -> Vec<Page> {
    let runs = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/everything-v2");
    let run = Workspace::at(runs.as_ref()).unwrap().run("limits").unwrap();
    let stations =
        Stations::from(r#"[(name: "Kourou", latitude_deg: 5.25, longitude_deg: -52.8)]"#);
    Report::of_run(&run, &stations).unwrap().pages(Report::MOST_ROWS)
}

/// The last point is at work and the one before has failed. Each leads to the run `a1b2c3`.
pub fn study(id: &str, vary: &[&str], run: &Run) -> StudyTable {
    let folder = tempfile::tempdir().unwrap();
    let vary: Vec<_> = vary.iter().map(|&vary| vary.to_owned()).collect();
    let design =
        Design::sweep(Mission::new(definition()).unwrap().into(), Launch::default(), &vary);
    let study = Workspace::at(folder.path()).unwrap().create_study(&design.unwrap());
    let mut table = study.unwrap().table();
    (table.study.id, table.status) = (id.into(), Status::Running);
    table.study.plan.record.created_unix_s = CREATED_UNIX_S;
    let last = table.points.len() - 1;
    for point in &mut table.points {
        let places = table.study.plan.grid.indices(point.index);
        let days =
            900.0 / (5.0 + places[0] as f64) + 9.0 * places[1..].iter().sum::<usize>() as f64;
        let status = [Status::Running, Status::Failed].get(last - point.index);
        point.state = state(*status.unwrap_or(&Status::Converged), &solution(days));
        point.run = Some(run.clone());
    }
    table
}

/// The bundled round trip, with its way out solved and its way home at work.
pub fn itinerary(run: &Run) -> StudyTable {
    let folder = tempfile::tempdir().unwrap();
    let tug = crate::mission::Itinerary::new(Definition::load("tug-round-trip").unwrap()).unwrap();
    let design = Design::itinerary(tug, Launch::default());
    let mut table = Workspace::at(folder.path()).unwrap().create_study(&design).unwrap().table();
    for (point, status) in table.points.iter_mut().zip([Status::Converged, Status::Running]) {
        (point.state, point.run) = (state(status, &solution(144.0)), Some(run.clone()));
    }
    table.follow_itineraries();
    (table.study.id, table.status) = ("s7e8f9".into(), Status::Running);
    table
}
