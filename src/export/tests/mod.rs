mod plans;

use std::fs;
use std::sync::LazyLock;

use proptest::prelude::*;

use super::dialect::{OemVersion, Reader};
use super::*;
use crate::astro::{Body, Epoch, TimeScale};
use crate::ephemeris::{Choices, Kernels, Kind, Track};
use crate::mission::Override;
use crate::solution::Trajectory;

/// A transfer from GTO to Gateway: solved backward, and with a change of centre.
const FIXTURE: &str = "tests/fixtures/solution-v1.json";
const FIXTURE_RON: &str = "tests/fixtures/solution-v1.ron";

static ARCHIVE: LazyLock<Archive> = LazyLock::new(|| read(Path::new(FIXTURE)).unwrap());

fn changed(path: &str, value: &str) -> Archive {
    let mission = ARCHIVE.mission.with(&[Override::new(path, value)]).unwrap();
    Archive { mission, ..ARCHIVE.clone() }
}

fn flight(archive: &Archive) -> Trajectory {
    let mission = Mission::new(archive.mission.clone()).unwrap();
    mission.trajectory(archive.outcome.solution.as_ref().unwrap()).unwrap()
}

fn stepped(format: Format, step_s: f64) -> Options {
    Options { step_s: Some(step_s), ..Options::new(format) }
}

fn text(archive: &Archive, options: Options) -> String {
    let mut bytes = Vec::new();
    Export::new(archive, &options).unwrap().write_to(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn column<T: std::str::FromStr<Err: fmt::Debug>>(table: &str, name: &str) -> Vec<T> {
    let mut lines = table.lines().map(|line| line.split(','));
    let at = lines.next().unwrap().position(|title| title == name).unwrap();
    lines.map(|mut cells| cells.nth(at).unwrap().parse().unwrap()).collect()
}

#[test]
fn the_csv_keeps_every_digit_in_forward_time() {
    let table = text(&ARCHIVE, Options::new(Format::Csv));
    assert_eq!(
        table.lines().next().unwrap(),
        "utc,et_s,centre,x_km,y_km,z_km,vx_km_s,vy_km_s,vz_km_s,mass_kg,thrust_n,ux,uy,uz,\
         alpha_deg,beta_deg,p_km,a_km,e,i_deg,raan_deg,argp_deg,true_anomaly_deg,\
         synodic_x_km,synodic_y_km,synodic_z_km,throttle,switching,\
         thrust_radial_n,thrust_transverse_n,thrust_normal_n,latitude_deg,longitude_deg,\
         sun_angle_deg,segment,lagrange_degree"
    );
    let (et_s, centres) = (column::<f64>(&table, "et_s"), column::<String>(&table, "centre"));
    for row in 1..et_s.len() {
        let same_centre = centres[row] == centres[row - 1];
        assert!(if same_centre { et_s[row] > et_s[row - 1] } else { et_s[row] == et_s[row - 1] });
    }
    assert_eq!([&centres[0], centres.last().unwrap()], ["EARTH", "MOON"]);
    for (utc, et_s) in column::<Epoch>(&table, "utc").into_iter().zip(&et_s) {
        assert!((utc.et_s() - et_s).abs() < 1e-6);
    }
    // The frame only turns about the Moon, and the Earth lies on its negative x axis.
    let last_norm = |names: [&str; 3]| {
        names
            .map(|name| column::<f64>(&table, name).pop().unwrap().powi(2))
            .iter()
            .sum::<f64>()
            .sqrt()
    };
    let synodic_km = last_norm(["synodic_x_km", "synodic_y_km", "synodic_z_km"]);
    assert!((synodic_km - last_norm(["x_km", "y_km", "z_km"])).abs() < 1e-6);
    assert!((-450e3..-310e3).contains(&column::<f64>(&table, "synodic_x_km")[0]));
    let first = flight(&ARCHIVE).at(Epoch::from_et_s(et_s[0])).unwrap();
    assert_eq!(column::<f64>(&table, "vx_km_s")[0], first.velocity_km_s[0]);
    let summary = &ARCHIVE.outcome.solution.as_ref().unwrap().summary;
    assert!(et_s.len() as f64 > 24.0 * summary.revolutions);
}

#[test]
fn a_chosen_step_adds_only_the_ends_of_each_arc() {
    let et_s = column::<f64>(&text(&ARCHIVE, stepped(Format::Csv, 3600.0)), "et_s");
    let off_step = et_s.iter().filter(|&at| (at - et_s[0] + 1e-3) % 3600.0 > 2e-3).count();
    assert_eq!(off_step, 3, "two at the change of centre, and the arrival");
    assert!(et_s.windows(2).all(|pair| pair[1] - pair[0] < 3600.001));
}

#[test]
fn rows_at_a_chosen_step_still_mark_where_shadow_cuts_the_thrust() {
    let archive = changed("model.shadow", "true");
    let table = text(&archive, stepped(Format::Csv, 86_400.0));
    let (et_s, thrust_n) = (column::<f64>(&table, "et_s"), column::<f64>(&table, "thrust_n"));
    let flight = flight(&archive);
    assert!(!flight.eclipses().is_empty());
    for edge in flight.eclipses().iter().flat_map(|eclipse| [eclipse.span.start, eclipse.span.end])
    {
        assert!(et_s.iter().any(|et_s| (et_s - edge.et_s()).abs() < 0.01), "no row at {edge}");
    }
    assert!(thrust_n.iter().any(|&thrust_n| thrust_n < 1e-5));
}

#[test]
fn a_switch_that_falls_on_a_step_has_one_row_on_each_side() {
    let archive = changed("operations.every", "(days: 10, coast_hours: 1)");
    let table = text(&archive, stepped(Format::Csv, 3_600.0));
    let (et_s, throttle) = (column::<f64>(&table, "et_s"), column::<f64>(&table, "throttle"));
    let switches =
        Vec::from_iter((1..et_s.len()).filter(|&row| throttle[row] != throttle[row - 1]));
    assert_eq!(switches.len(), 2 * (flight(&archive).burns().len() - 1));
    assert!(switches.len() > 4);
    for row in switches {
        assert!((1e-4..1e-3).contains(&(et_s[row] - et_s[row - 1])));
        assert!(et_s[row + 1] - et_s[row] > 1.0 && et_s[row - 1] - et_s[row - 2] > 1.0);
    }
}

const FOR_GMAT: Dialect =
    Dialect { oem_version: None, time_system: None, centre: None, reader: Some(Reader::Gmat) };

/// What `CCSDSEMSegment.cpp` and `CcsdsEphPropagator.cpp` of GMAT ask for.
#[test]
fn an_oem_for_gmat_has_version_1_utc_and_one_centre_as_gmat_spells_it() {
    let options = Options { dialect: FOR_GMAT, ..stepped(Format::Oem, 86_400.0) };
    let message = text(&ARCHIVE, options);
    assert!(message.starts_with("CCSDS_OEM_VERS = 1.0\n"));
    let needed = "CENTER_NAME = Earth\nREF_FRAME = EME2000\nTIME_SYSTEM = UTC\n";
    assert_eq!([message.matches(needed).count(), message.matches("META_START").count()], [2, 2]);
    let departure = ARCHIVE.outcome.solution.as_ref().unwrap().departure().iso_utc();
    assert!(message.contains(&format!("START_TIME = {}", &departure[..22])), "{message}");

    let in_tdb = Dialect { time_system: Some(TimeScale::Tdb), ..FOR_GMAT };
    assert!(matches!(in_tdb.check(Format::Oem), Err(ExportError::NotForGmat)));
    assert!(matches!(FOR_GMAT.check(Format::Csv), Err(ExportError::Misplaced { .. })));
}

#[test]
fn an_oem_and_an_spk_give_the_trajectory_back() {
    let folder = tempfile::tempdir().unwrap();
    let saved = |format: Format, dialect| {
        let (path, options) = (folder.path().join("file"), Options::new(format));
        let export = Export::new(&ARCHIVE, &Options { dialect, ..options }).unwrap();
        export.save(&path, Existing::Replace).unwrap();
        path
    };
    let (plain, bundled) = (Dialect::default(), Kernels::bundled().unwrap());
    let lunar = Dialect { centre: Some(Body::Moon), time_system: Some(TimeScale::Gps), ..plain };
    let oem = |dialect| {
        Track::file(&bundled, &saved(Format::Oem, dialect), Kind::Table, Choices::default())
            .unwrap()
    };
    let spk = Track::spk(&Kernels::load(&[saved(Format::Spk, plain)]).unwrap(), DEFAULT_NAIF_ID);
    let tracks = [spk, oem(plain), oem(lunar), oem(FOR_GMAT)];
    let samples = flight(&ARCHIVE).samples();
    assert!(samples.iter().any(|sample| sample.centre == Body::Moon));
    for sample in &samples[1..samples.len() - 1] {
        for track in &tracks {
            let state = track.state(sample.centre, sample.epoch).unwrap();
            let miss_km = (state.position_km - nalgebra::Vector3::from(sample.position_km)).norm();
            assert!(miss_km < 0.010, "{miss_km} km at {}", sample.epoch);
        }
    }
}

#[test]
fn an_oem_and_an_spk_are_good_to_a_metre_across_switches() {
    let mission = Mission::load("gto-to-geo").unwrap();
    let mission = mission.with(&[Override::new("objective.within_factor", 1.5)]).unwrap();
    let solution = mission.solve(|_| std::ops::ControlFlow::Continue(())).unwrap();
    let mut archive = Archive { mission: mission.definition().clone(), ..ARCHIVE.clone() };
    archive.outcome.solution = Some(solution);
    let folder = tempfile::tempdir().unwrap();
    let [oem, spk] = [Format::Oem, Format::Spk].map(|format| {
        let path = folder.path().join(format.name());
        Export::new(&archive, &Options::new(format)).unwrap().save(&path, Existing::Keep).unwrap();
        path
    });
    let tracks = [
        Track::file(&Kernels::bundled().unwrap(), &oem, Kind::Table, Choices::default()).unwrap(),
        Track::spk(&Kernels::load(&[spk]).unwrap(), DEFAULT_NAIF_ID),
    ];
    let flight = flight(&archive);
    assert!(flight.burns().len() > 1);
    let samples = flight.arcs()[0].1.evenly(5_000).skip(1).take(4_999);
    for sample in samples.map(|epoch| flight.at(epoch).unwrap()) {
        for track in &tracks {
            let state = track.state(sample.centre, sample.epoch).unwrap();
            let miss_km = (state.position_km - nalgebra::Vector3::from(sample.position_km)).norm();
            assert!(miss_km < 0.001, "{miss_km} km at {}", sample.epoch);
        }
    }
}

#[test]
fn a_name_puts_no_keyword_in_an_oem() {
    let archive = changed("name", r#""x\nMETA_STOP\nCOMMENT REF_FRAME = ITRF\té""#);
    let dialect = Dialect { oem_version: Some(OemVersion::V1), ..Dialect::default() };
    let options = Options { dialect, ..stepped(Format::Oem, 86_400.0) };
    let message = text(&archive, options);
    assert!(message.starts_with("CCSDS_OEM_VERS = 1.0\n"));
    assert!(message.contains("\nOBJECT_NAME = x META STOP Comment REF FRAME ITRF\n"), "{message}");
    assert_eq!(message.matches("META_STOP").count(), 2);
    let is_plain =
        |line: &str| line.len() <= 254 && line.bytes().all(|byte| (b' '..=b'~').contains(&byte));
    assert!(message.lines().all(is_plain));
}

#[test]
fn a_step_too_long_to_interpolate_and_an_unconverged_attempt_get_warnings() {
    let warnings = |archive, options| Export::new(archive, &options).unwrap().warnings().join("\n");
    assert!(!warnings(&ARCHIVE, Options::new(Format::Spk)).contains("misses"));
    assert!(warnings(&ARCHIVE, stepped(Format::Spk, 7200.0)).contains("misses by up to"));
    let mut attempt = ARCHIVE.clone();
    attempt.outcome.solution.as_mut().unwrap().flyable = false;
    attempt.outcome.solution.as_mut().unwrap().verdict = crate::solution::Verdict::Unconverged {
        cause: crate::solution::Cause::Propellant,
        reason: "no fuel".into(),
    };
    assert!(warnings(&attempt, Options::new(Format::Json)).ends_with("not a solution: no fuel"));
}

#[test]
fn an_spks_warning_gives_the_miss_of_reading_that_kernel() {
    use anise::prelude::{Almanac, Frame};

    let export = |format| Export::new(&ARCHIVE, &stepped(format, 7200.0)).unwrap();
    let warned_km = |export: &Export| -> f64 {
        let warning = export.warnings().iter().find_map(|it| it.split_once("by up to ")).unwrap();
        warning.1.split(' ').next().unwrap().parse().unwrap()
    };
    let (folder, spk) = (tempfile::tempdir().unwrap(), export(Format::Spk));
    let path = folder.path().join("flight.bsp");
    spk.save(&path, Existing::Keep).unwrap();
    let almanac = Almanac::new(path.to_str().unwrap()).unwrap();
    let flight = flight(&ARCHIVE);
    let miss_km = |epoch: Epoch| {
        let sample = flight.at(epoch).unwrap();
        let craft = Frame::new(DEFAULT_NAIF_ID, 1);
        let read = almanac.translate_to_parent(craft, epoch.to_hifitime()).unwrap();
        (read.radius_km - nalgebra::Vector3::from(sample.position_km)).norm()
    };
    let epochs =
        flight.arcs().into_iter().flat_map(|(_, span)| span.evenly(2_000).skip(1).take(1_999));
    let read_km = epochs.map(miss_km).fold(0.0, f64::max);
    assert!((warned_km(&spk) / read_km - 1.0).abs() < 0.2, "{} for {read_km} km", warned_km(&spk));
    assert!(warned_km(&export(Format::Oem)) > 2.0 * read_km);
}

#[test]
fn a_figure_holds_the_path_the_elements_and_the_angles_or_the_plot_that_is_named() {
    let named = |plot: &str| Options { plot: Some(plot.into()), ..Options::new(Format::Svg) };
    let (sheet, one) = (text(&ARCHIVE, Options::new(Format::Svg)), text(&ARCHIVE, named("alpha")));
    for title in ["Synodic x-y", "Gateway", "Eccentricity", "angle alpha"] {
        assert!(sheet.contains(title), "{title}");
    }
    assert!(one.contains("angle alpha") && !one.contains("Eccentricity"));
    let refusal = Export::new(&ARCHIVE, &named("alhpa")).err().unwrap().to_string();
    assert!(refusal.contains("did you mean `alpha`?"), "{refusal}");
}

#[test]
fn options_that_make_no_sense_are_refused() {
    let refusal = |options| Export::new(&ARCHIVE, &options).err().unwrap();
    for step_s in [0.0, -60.0, 1e-3, 1.0, f64::NAN, f64::INFINITY] {
        assert!(matches!(refusal(stepped(Format::Csv, step_s)), ExportError::Step { .. }));
    }
    assert!(matches!(refusal(stepped(Format::Json, 60.0)), ExportError::Stepless(_)));
    let the_moon = Options { naif_id: 301, ..Options::new(Format::Spk) };
    assert!(matches!(refusal(the_moon), ExportError::NaifId(301)));
}

#[test]
fn version_1_solutions_load_and_come_back_bit_for_bit() {
    assert_eq!(ARCHIVE.mission.stem(), "gto-to-gateway");
    assert_eq!(read(Path::new(FIXTURE_RON)).unwrap(), *ARCHIVE);
    for format in [Format::Json, Format::Ron] {
        let written = text(&ARCHIVE, Options::new(format));
        assert_eq!(solution::parse(&written, Path::new("x")).unwrap(), *ARCHIVE);
    }
    // The stored decision still means the same flight.
    let departure = flight(&ARCHIVE).samples()[0].elements;
    assert!((departure.a_km() - 24_396.136).abs() < 0.1 && (departure.i_deg - 27.0).abs() < 1e-3);
}

#[test]
fn a_warm_start_comes_back_with_its_run() {
    let mut archive = ARCHIVE.clone();
    archive.record.warm_starts = vec![archive.outcome.solution.as_ref().unwrap().decision.into()];
    for format in [Format::Json, Format::Ron] {
        let written = text(&archive, Options::new(format));
        assert_eq!(solution::parse(&written, Path::new("x")).unwrap(), archive);
    }
}

#[test]
fn a_file_that_is_no_sound_solution_is_named_for_what_it_is() {
    let (json, ron) =
        (fs::read_to_string(FIXTURE).unwrap(), fs::read_to_string(FIXTURE_RON).unwrap());
    let flight_time =
        format!("{:?}", ARCHIVE.outcome.solution.as_ref().unwrap().decision.flight_time_s);
    for (text, words) in [
        (String::new(), "not a solution file"),
        (ARCHIVE.mission.to_ron(), "not a solution file"),
        ("[".repeat(100_000), "not a solution file"),
        (json.replacen("\"version\": 1", "\"version\": 99", 1), "needs a newer apolune"),
        (json[..json.len() / 2].to_owned(), "line"),
        (json.replace(&flight_time, "1e300"), "flight time is 1e300"),
        (ron.replace(&flight_time, "NaN"), "not finite"),
        (ron.replacen("None", &"(".repeat(99), 1), "deeper than 16 at line 6"),
        (ron.replacen("None", &"1,".repeat(999_999), 1), "limit of 500000 at line 6"),
    ] {
        let message = solution::parse(&text, Path::new("x")).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    let hostile = json.replace("\"label\": null", r#""label": "\u001b[2J""#);
    assert_eq!(solution::parse(&hostile, Path::new("x")).unwrap().label.unwrap(), "?[2J");
}

proptest! {
    #![proptest_config(crate::testing::seeded(200))]

    #[test]
    fn a_mangled_solution_is_read_or_refused_in_inert_words(
        fixture in prop::sample::select(&[FIXTURE, FIXTURE_RON]),
        share in 0.0..1.0,
        cut in 0..20_usize,
        scrap in "([-0-9e.,:(){}\\[\\]\"\\\\\u{1b}]|null|None|inf|e999|\\PC){0,3}",
    ) {
        let mut text = fs::read_to_string(fixture).unwrap();
        let at = (share * text.len() as f64) as usize;
        text.replace_range(at..text.len().min(at + cut), &scrap);
        match solution::parse(&text, Path::new("x")) {
            Ok(archive) => prop_assert!(Export::new(&archive, &Options::new(Format::Json)).is_ok()),
            Err(error) => prop_assert!(!error.to_string().contains(char::is_control)),
        }
    }
}
