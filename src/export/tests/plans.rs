//! The OCM, the AEM and the CSV, read as their own words say and set against the flight.
//! `tests/interop/orekit` has another program read and fly them.

use nalgebra::{Quaternion, UnitQuaternion, Vector3};

use super::*;
use crate::astro::STANDARD_GRAVITY_KM_S2;
use crate::ephemeris::SUN_NAIF_ID;
use crate::solution::Sample;

/// A few revolutions with coasts and eclipses.
static COASTING: LazyLock<Archive> = LazyLock::new(|| {
    let changes = [
        ("objective.within_factor", "1.5"),
        ("model.shadow", "true"),
        ("window", "2028-03-20"),
        ("solver.effort", "0.2"),
    ];
    let changes = changes.map(|(path, value)| Override::new(path, value));
    let mission = Mission::load("gto-to-geo").unwrap().with(&changes).unwrap();
    let mut archive = Archive { mission: mission.definition().clone(), ..ARCHIVE.clone() };
    archive.outcome.solution = mission.solve(|_| std::ops::ControlFlow::Continue(())).ok();
    archive
});

/// An epoch, and the numbers that follow it.
type Row = (Epoch, Vec<f64>);

/// The rows of each block of a message that `start` opens.
fn blocks(message: &str, start: &str) -> Vec<Vec<Row>> {
    let row = |line: &str| {
        let (stamp, rest) = line.split_once(' ').filter(|_| line.starts_with("20"))?;
        Some((format!("{stamp} TDB").parse().ok()?, rest.split(' ').flat_map(str::parse).collect()))
    };
    let rows = |block: &str| {
        block.lines().take_while(|line| !line.ends_with("_STOP")).filter_map(row).collect()
    };
    message.split(start).skip(1).map(rows).collect()
}

/// Three numbers from column `first` on, by Lagrange's polynomial through the nearest eight rows.
fn interpolated(rows: &[Row], first: usize, epoch: Epoch) -> Vector3<f64> {
    let from = rows.partition_point(|row| row.0 < epoch).saturating_sub(4).min(rows.len() - 8);
    let near = &rows[from..from + 8];
    let term = |(own, numbers): &Row| {
        let others = near.iter().filter(|other| other.0 != *own);
        let weight: f64 = others.map(|other| (epoch - other.0) / (*own - other.0)).product();
        weight * Vector3::from_column_slice(&numbers[first..first + 3])
    };
    near.iter().map(term).sum()
}

/// Two epochs in each step, neither of them halfway, each with half of the step's length.
fn probes(rows: &[Row]) -> impl Iterator<Item = (Epoch, f64)> {
    let gauss = [0.211_324_865_405_187, 0.788_675_134_594_813];
    rows.array_windows()
        .flat_map(move |[a, b]| gauss.map(|share| (a.0 + share * (b.0 - a.0), (b.0 - a.0) / 2.0)))
}

fn thrust_n(sample: &Sample) -> Vector3<f64> {
    let (alpha, beta) = (sample.alpha_deg.to_radians(), sample.beta_deg.to_radians());
    sample.thrust_n * Vector3::new(alpha.sin() * beta.cos(), alpha.cos() * beta.cos(), beta.sin())
}

fn to_the_sun(sample: &Sample) -> Vector3<f64> {
    let sun = Kernels::bundled().unwrap().state(SUN_NAIF_ID, sample.centre, sample.epoch).unwrap();
    (sun.position_km - Vector3::from(sample.position_km)).normalize()
}

#[test]
fn an_ocms_thrust_is_that_of_the_flight_and_burns_its_propellant() {
    let (message, flight) = (text(&COASTING, Options::new(Format::Ocm)), flight(&COASTING));
    assert!(flight.burns().len() > 1 && flight.firings().len() > flight.burns().len());
    let thrusts = blocks(&message, "MAN_START");
    assert_eq!(message.matches("MAN_REF_FRAME = RSW_ROTATING").count(), thrusts.len());
    let (mut burnt_kg, mut missed_m_s) = (0.0, 0.0);
    for rows in &thrusts {
        for (epoch, weight_s) in probes(rows) {
            let (read_n, truth) = (interpolated(rows, 1, epoch), flight.at(epoch).unwrap());
            missed_m_s += weight_s * (read_n - thrust_n(&truth)).norm() / truth.mass_kg;
            burnt_kg += weight_s * read_n.norm() / (1e3 * STANDARD_GRAVITY_KM_S2 * rows[0].1[4]);
        }
    }
    assert!(missed_m_s < 1e-6, "{missed_m_s} m/s");
    let propellant_kg = COASTING.outcome.solution.as_ref().unwrap().summary.propellant_kg;
    assert!((burnt_kg / propellant_kg - 1.0).abs() < 1e-7, "{burnt_kg} for {propellant_kg} kg");
    assert!(message.lines().all(|line| line.len() <= 254));
}

#[test]
fn an_ocm_is_read_back_as_the_path() {
    let folder = tempfile::tempdir().unwrap();
    let (path, options) = (folder.path().join("plan.ocm"), Options::new(Format::Ocm));
    Export::new(&COASTING, &options).unwrap().save(&path, Existing::Keep).unwrap();
    let track =
        Track::file(&Kernels::bundled().unwrap(), &path, Kind::Table, Choices::default()).unwrap();
    let flight = flight(&COASTING);
    for sample in flight.span().evenly(500).skip(1).take(499).flat_map(|epoch| flight.at(epoch)) {
        let read_km = track.state(sample.centre, sample.epoch).unwrap().position_km;
        assert!((read_km - sample.state().position_km).norm() < 0.001, "at {}", sample.epoch);
    }
}

#[test]
fn an_aem_keeps_z_on_the_thrust_and_y_across_the_sun_and_never_jumps() {
    let (message, flight) = (text(&COASTING, Options::new(Format::Aem)), flight(&COASTING));
    let attitude =
        |q: &[f64]| UnitQuaternion::from_quaternion(Quaternion::new(q[3], q[0], q[1], q[2]));
    let segments = blocks(&message, "DATA_START");
    for [(start, from), (end, to)] in segments.iter().flat_map(|rows| rows.array_windows()) {
        let sample = flight.at(*start + 0.3 * (*end - *start)).unwrap();
        let (body, sun) = (attitude(from).nlerp(&attitude(to), 0.3), to_the_sun(&sample));
        let off_deg =
            (body * Vector3::z()).angle(&Vector3::from(sample.thrust_direction)).to_degrees();
        assert!(sample.throttle == 0.0 || off_deg < 0.1, "{off_deg}° at {}", sample.epoch);
        assert!((body * Vector3::y()).dot(&sun).abs() < 0.1_f64.to_radians());
        assert!((body * Vector3::x()).dot(&sun) > 0.0);
    }
    for [earlier, later] in segments.array_windows() {
        let [last, first] = [&earlier[earlier.len() - 1], &later[0]];
        assert!((first.0 - last.0).abs() < 1e-5);
        assert!(attitude(&last.1).angle_to(&attitude(&first.1)).to_degrees() < 0.5, "{}", last.0);
    }
}

#[test]
fn each_segment_of_the_csv_is_interpolated_to_the_flight() {
    let (table, flight) = (text(&COASTING, Options::new(Format::Csv)), flight(&COASTING));
    let names =
        ["x_km", "y_km", "z_km", "thrust_radial_n", "thrust_transverse_n", "thrust_normal_n"];
    let (columns, segments) =
        (names.map(|it| column(&table, it)), column::<u32>(&table, "segment"));
    let rows = (column(&table, "et_s").into_iter().enumerate())
        .map(|(row, et_s)| (Epoch::from_et_s(et_s), columns.iter().map(|it| it[row]).collect()));
    let (rows, mut first) = (Vec::<Row>::from_iter(rows), 0);
    for count in segments.chunk_by(PartialEq::eq).map(<[_]>::len) {
        let rows = &rows[first..first + count];
        first += count;
        for (epoch, weight_s) in probes(rows) {
            let truth = flight.at(epoch).unwrap();
            assert!((interpolated(rows, 0, epoch) - truth.state().position_km).norm() < 0.001);
            let miss_n = (interpolated(rows, 3, epoch) - thrust_n(&truth)).norm();
            assert!(miss_n / truth.mass_kg * weight_s < 2e-6, "{miss_n} N at {epoch}");
        }
    }
    assert!(column::<u32>(&table, "lagrange_degree").iter().all(|&degree| degree == 7));

    let last = flight.at(flight.span().end).unwrap();
    let [latitude_deg, sun_angle_deg] =
        ["latitude_deg", "sun_angle_deg"].map(|it| column::<f64>(&table, it).pop().unwrap());
    // It ends in the equator of J2000, which is 0.16° from that of its date.
    assert!(latitude_deg.abs() < 0.2);
    let expected_deg = to_the_sun(&last).angle(&Vector3::from(last.thrust_direction)).to_degrees();
    assert!((sun_angle_deg - expected_deg).abs() < 1e-6);
}

#[test]
fn a_step_too_long_for_the_thrust_or_the_attitude_gets_a_warning() {
    let warnings = |options| Export::new(&COASTING, &options).unwrap().warnings().join("\n");
    for (format, words) in
        [(Format::Ocm, "this thrust misses"), (Format::Aem, "this attitude misses")]
    {
        assert!(!warnings(Options::new(format)).contains("misses"));
        assert!(warnings(stepped(format, 3_600.0)).contains(words));
    }
}
