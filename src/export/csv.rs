//! The trajectory as a table.

use std::io::{self, Write};

use serde::Serialize;

use super::ccsds::centre_name;
use super::mesh::{Mesh, RESOLUTION_S};
use super::piece::{Cut, Piece};
use super::thrust::{self, Thrust};
use super::{ExportError, Options, path};
use crate::analysis::Journey;
use crate::astro::{Body, Geodetic, Synodic};
use crate::ephemeris::Kernels;
use crate::solution::Sample;

/// Steps are halved until interpolation misses the Δv of each by less than this. The OCM's aim would
/// take several times the rows through each penumbra.
const THRUST_AIM_M_S: f64 = 1e-6;

/// One sample of the trajectory. The fields are the CSV's columns, in order.
#[derive(Serialize)]
pub(super) struct Row {
    utc: String,
    et_s: f64,
    centre: &'static str,
    x_km: f64,
    y_km: f64,
    z_km: f64,
    vx_km_s: f64,
    vy_km_s: f64,
    vz_km_s: f64,
    mass_kg: f64,
    thrust_n: f64,
    ux: f64,
    uy: f64,
    uz: f64,
    alpha_deg: f64,
    beta_deg: f64,
    p_km: f64,
    a_km: f64,
    e: f64,
    i_deg: f64,
    raan_deg: f64,
    argp_deg: f64,
    true_anomaly_deg: f64,
    /// The synodic position is empty if the kernels do not hold the Moon at that date.
    synodic_x_km: Option<f64>,
    synodic_y_km: Option<f64>,
    synodic_z_km: Option<f64>,
    throttle: f64,
    /// The switching function, which a least-time transfer does not have.
    switching: Option<f64>,
    thrust_radial_n: f64,
    thrust_transverse_n: f64,
    thrust_normal_n: f64,
    /// The point of the centre's surface underneath, and the angle from the thrust to the Sun, are
    /// empty in the circular model.
    latitude_deg: Option<f64>,
    longitude_deg: Option<f64>,
    sun_angle_deg: Option<f64>,
    /// The rows that may be interpolated together, counted from 1, and the degree to do that with.
    segment: usize,
    lagrange_degree: usize,
}

impl Row {
    fn new(sample: &Sample, kernels: &Kernels, segment: usize, lagrange_degree: usize) -> Self {
        let moon = kernels.state(Body::Moon.naif_id(), Body::Earth, sample.epoch).ok();
        let synodic =
            moon.map(|it| Synodic::new(&it).position_km(sample.centre, sample.position_km.into()));
        let [synodic_x_km, synodic_y_km, synodic_z_km] = [0, 1, 2].map(|k| synodic.map(|km| km[k]));
        let [x_km, y_km, z_km] = sample.position_km;
        let [vx_km_s, vy_km_s, vz_km_s] = sample.velocity_km_s;
        let [ux, uy, uz] = sample.thrust_direction;
        let (elements, thrust_n) = (sample.elements, sample.thrust_in_orbit_axes_n());
        let ground = (kernels.circular().is_none())
            .then(|| Geodetic::under(sample.centre, sample.epoch, sample.position_km.into()));
        Self {
            utc: sample.epoch.iso_utc(),
            et_s: sample.epoch.et_s(),
            centre: centre_name(sample.centre),
            x_km,
            y_km,
            z_km,
            vx_km_s,
            vy_km_s,
            vz_km_s,
            mass_kg: sample.mass_kg,
            thrust_n: sample.thrust_n,
            ux,
            uy,
            uz,
            alpha_deg: sample.alpha_deg,
            beta_deg: sample.beta_deg,
            p_km: elements.p_km,
            a_km: elements.a_km(),
            e: elements.e,
            i_deg: elements.i_deg,
            raan_deg: elements.raan_deg,
            argp_deg: elements.argp_deg,
            true_anomaly_deg: elements.true_anomaly_deg,
            synodic_x_km,
            synodic_y_km,
            synodic_z_km,
            throttle: sample.throttle,
            switching: sample.switching,
            thrust_radial_n: thrust_n.x,
            thrust_transverse_n: thrust_n.y,
            thrust_normal_n: thrust_n.z,
            latitude_deg: ground.map(|it| it.latitude_deg),
            longitude_deg: ground.map(|it| it.longitude_deg),
            sun_angle_deg: sample.sun_angle_deg(kernels),
            segment,
            lagrange_degree,
        }
    }
}

/// The rows of each smooth piece of a flight: close enough to interpolate, or at the user's even steps.
pub(super) fn rows(journey: &Journey, options: &Options) -> Result<Vec<Row>, ExportError> {
    // The jumps at nodes are too small to be worth rows that break an even step.
    let cuts: &[Cut] = match options.step_s {
        Some(_) => &[Cut::Switches, Cut::ShadowEdges],
        None => &[Cut::Switches, Cut::ShadowEdges, Cut::Nodes],
    };
    let (mut pieces, mut rows) = (Piece::all(journey, cuts, options)?, Vec::new());
    set_apart(&mut pieces);
    for (segment, piece) in (1..).zip(&pieces) {
        let kernels = &piece.problem().kernels;
        if piece.is_instant() {
            rows.extend(piece.sample(piece.span.end).map(|it| Row::new(&it, kernels, segment, 0)));
            continue;
        }
        let mesh = piece.mesh(|epoch| piece.sample(epoch), misfit)?;
        rows.extend(
            mesh.records.iter().map(|(_, it)| Row::new(it, kernels, segment, mesh.degree())),
        );
    }
    Ok(rows)
}

/// Draws the ends of neighbouring pieces apart, so that times rise strictly about one centre and
/// each side of a switch has its row. The ends of a transfer stay where they are if a stay can yield.
fn set_apart(pieces: &mut [Piece]) {
    const GAP_S: f64 = RESOLUTION_S / 2.0;
    for index in 1..pieces.len() {
        let [earlier, later] = &mut pieces[index - 1..=index] else { continue };
        let earliers_share = match (earlier.is_stay, later.is_stay) {
            _ if earlier.centre != later.centre => continue,
            (true, _) => 1.0,
            (_, true) => 0.0,
            _ => 0.5,
        };
        earlier.span.end = earlier.span.end + -earliers_share * GAP_S;
        later.span.start = later.span.start + (1.0 - earliers_share) * GAP_S;
    }
}

fn misfit(mesh: &Mesh<Sample>, step: usize) -> f64 {
    let path = mesh.lagrange_miss(step, |it| it.position_km.into()) / path::AIM_KM;
    path.max(thrust::miss_m_s(mesh, step, Thrust::of) / THRUST_AIM_M_S)
}

pub(super) fn write(rows: &[impl Serialize], out: &mut dyn Write) -> io::Result<()> {
    let mut table = ::csv::Writer::from_writer(out);
    for row in rows {
        // The I/O error is taken out of csv's wrapper, so that a closed pipe is recognised.
        table.serialize(row).map_err(|error| match error.into_kind() {
            ::csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        })?;
    }
    table.flush()
}

/// Writes a table that has its header even if it has no rows.
pub(super) fn write_with_header<T: Serialize + Default>(
    rows: &[T],
    out: &mut dyn Write,
) -> io::Result<()> {
    if !rows.is_empty() {
        return write(rows, out);
    }
    let mut table = Vec::new();
    write(&[T::default()], &mut table)?;
    out.write_all(table.split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default())
}
