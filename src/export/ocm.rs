//! A CCSDS Orbit Comprehensive Message (502.0-B-3): the path, the thrust that flies it, the
//! spacecraft and the forces.

use std::io::{self, Write};

use super::ccsds::{FRAME, Header, centre_name, comments, keywords};
use super::path::{self, Arc};
use super::thrust::{self, Profile};
use super::{ExportError, Options};
use crate::analysis::Journey;
use crate::astro::{Body, Epoch, STANDARD_GRAVITY_KM_S2, Window};
use crate::dynamics::{Model, Spacecraft};

pub(super) struct Message {
    span: Window,
    arcs: Vec<Arc>,
    profiles: Vec<Profile>,
    /// When an itinerary drops or takes on mass, and how much it gains in kg.
    mass_changes: Vec<(Epoch, f64)>,
    spacecraft: Spacecraft,
    model: Model,
}

impl Message {
    pub fn new(journey: &Journey, options: &Options) -> Result<Self, ExportError> {
        let first = journey.legs[0].mission.problem();
        Ok(Self {
            span: journey.span,
            arcs: path::arcs(journey, options)?,
            profiles: thrust::profiles(journey, options)?,
            mass_changes: journey.mass_changes_kg(),
            spacecraft: first.spacecraft,
            model: first.model,
        })
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let path = path::coarseness(&self.arcs, Arc::lagrange_miss_km);
        path.into_iter().chain(thrust::coarseness(&self.profiles))
    }

    pub fn write(&self, header: &Header, out: &mut dyn Write) -> io::Result<()> {
        header.write("OCM", "3.0", out)?;
        writeln!(out, "\nMETA_START")?;
        keywords(
            &[
                ("OBJECT_NAME", &header.name),
                ("OBJECT_DESIGNATOR", &header.id),
                ("TIME_SYSTEM", &header.dialect.scale().name()),
                ("EPOCH_TZERO", &header.stamp(self.span.start)),
                ("START_TIME", &header.stamp(self.span.start)),
                ("STOP_TIME", &header.stamp(self.span.end)),
            ],
            out,
        )?;
        writeln!(out, "META_STOP")?;
        (1..).zip(&self.arcs).try_for_each(|(number, arc)| write_path(header, number, arc, out))?;
        self.write_spacecraft(out)?;
        for (number, profile) in (1..).zip(&self.profiles) {
            write_thrust(header, number, profile, out)?;
        }
        for (number, &change) in (1..).zip(&self.mass_changes) {
            write_mass_change(header, number, change, out)?;
        }
        self.write_forces(out)
    }

    /// The model keeps only the product of each area and its coefficient.
    fn write_spacecraft(&self, out: &mut dyn Write) -> io::Result<()> {
        let Self { model, spacecraft: Spacecraft { mass_kg, .. }, .. } = self;
        let area_m2 = |m2_kg: Option<f64>| m2_kg.map(|it| format!("{:.6} [m**2]", it * mass_kg));
        let drag = area_m2(model.air.and(model.areas.drag_m2_kg));
        let sunlit = area_m2(model.areas.sunlit_m2_kg.filter(|_| model.solar_pressure));
        writeln!(out, "\nPHYS_START")?;
        if drag.is_some() || sunlit.is_some() {
            comments(&["The spacecraft is a sphere, and each area includes its coefficient"], out)?;
        }
        if let Some(area) = drag {
            keywords(&[("DRAG_CONST_AREA", &area), ("DRAG_COEFF_NOM", &"1.0")], out)?;
        }
        writeln!(out, "WET_MASS = {mass_kg:.9} [kg]")?;
        if let Some(area) = sunlit {
            keywords(&[("SRP_CONST_AREA", &area), ("SOLAR_RAD_COEFF", &"1.0")], out)?;
        }
        writeln!(out, "PHYS_STOP")
    }

    /// The keywords have room for only one body's gravity, so each body's is told in a comment.
    fn write_forces(&self, out: &mut dyn Write) -> io::Result<()> {
        let model = &self.model;
        writeln!(out, "\nPERT_START")?;
        comments(&Body::BOTH.map(|body| gravity(model, body)), out)?;
        if model.air.is_some() {
            writeln!(out, "ATMOSPHERIC_MODEL = NRLMSISE00")?;
        }
        if model.third_bodies {
            let is_third = |body: &Body| self.arcs.iter().any(|arc| arc.centre != *body);
            let names = Body::BOTH.into_iter().filter(is_third).map(centre_name).chain(["SUN"]);
            writeln!(out, "N_BODY_PERTURBATIONS = {}", Vec::from_iter(names).join(", "))?;
        }
        if model.shadow || model.solar_pressure {
            writeln!(out, "SHADOW_MODEL = DUAL_CONE")?;
        }
        if let Some(activity) = model.air.map(|air| air.activity) {
            writeln!(out, "FIXED_GEOMAG_AP = {:.1}", activity.ap)?;
            writeln!(out, "FIXED_F10P7 = {:.1}", activity.f107)?;
            writeln!(out, "FIXED_F10P7_MEAN = {:.1}", activity.f107)?;
        }
        writeln!(out, "PERT_STOP")
    }
}

fn gravity(model: &Model, body: Body) -> String {
    let shape = match (model.fields[body as usize], body) {
        (Some(field), _) if field.checksum.is_some() => {
            format!("the mission's own field to degree and order {}", field.degree())
        }
        (Some(field), Body::Earth) => format!("EGM2008 to degree and order {}", field.degree()),
        (Some(field), Body::Moon) => format!("GRGM1200A to degree and order {}", field.degree()),
        (None, _) if model.j2 => format!("J2 {:e} at {} km", body.j2(), body.radius_km()),
        (None, _) => "a point mass".to_owned(),
    };
    format!("The {body} has GM {} km**3/s**2, and as the centre is {shape}", model.mu_km3_s2(body))
}

fn write_path(header: &Header, number: u32, arc: &Arc, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "\nTRAJ_START")?;
    keywords(
        &[
            ("TRAJ_ID", &format_args!("PATH_{number}")),
            ("TRAJ_BASIS", &"PREDICTED"),
            ("INTERPOLATION", &"LAGRANGE"),
            ("INTERPOLATION_DEGREE", &arc.mesh.degree()),
            ("CENTER_NAME", &centre_name(arc.centre)),
            ("TRAJ_REF_FRAME", &FRAME),
            ("TRAJ_TYPE", &"CARTPV"),
            ("TRAJ_UNITS", &"[km, km, km, km/s, km/s, km/s]"),
        ],
        out,
    )?;
    header.write_states(&arc.mesh, out)?;
    writeln!(out, "TRAJ_STOP")
}

/// The standard's only interpolation of thrust is a steady turn from one line to the next. To fly
/// to 100 m by that takes thousands of lines a revolution, so a comment asks for a polynomial.
fn write_thrust(
    header: &Header,
    number: u32,
    Profile { centre, exhaust_velocity_km_s, mesh }: &Profile,
    out: &mut dyn Write,
) -> io::Result<()> {
    let degree = mesh.degree();
    let (columns, units) = match exhaust_velocity_km_s {
        Some(_) => ("THR_X, THR_Y, THR_Z, THR_INTERP, THR_ISP", "N, N, N, n/a, s"),
        None => ("ACC_X, ACC_Y, ACC_Z, ACC_INTERP", "km/s**2, km/s**2, km/s**2, n/a"),
    };
    writeln!(out, "\nMAN_START")?;
    comments(
        &[
            format!(
                "Interpolate each component by LAGRANGE of degree {degree}, through the nearest {} lines of this block",
                degree + 1
            ),
            format!("The axes are radial, transverse and normal about the {centre}"),
        ],
        out,
    )?;
    keywords(
        &[
            ("MAN_ID", &format_args!("THRUST_{number}")),
            ("MAN_BASIS", &"PLANNED"),
            ("MAN_DEVICE_ID", &"ENGINE"),
            // Left out, the axes would follow the velocity.
            ("MAN_REF_FRAME", &"RSW_ROTATING"),
            ("MAN_COMPOSITION", &format_args!("TIME_ABSOLUTE, MAN_DURA, {columns}")),
            ("MAN_UNITS", &format_args!("[s, {units}]")),
        ],
        out,
    )?;
    for (step, (epoch, thrust)) in mesh.records.iter().enumerate() {
        let is_last = step == mesh.middles.len();
        let (duration_s, onward) = if is_last { (0.0, "OFF") } else { (mesh.step_s(step), "ON") };
        let v = match exhaust_velocity_km_s {
            Some(_) => thrust.newtons,
            None => thrust.newtons / (1e3 * thrust.mass_kg),
        };
        let stamp = header.stamp(*epoch);
        write!(out, "{stamp} {duration_s:.6} {:.11e} {:.11e} {:.11e} {onward}", v.x, v.y, v.z)?;
        match exhaust_velocity_km_s {
            Some(km_s) => writeln!(out, " {:.8}", km_s / STANDARD_GRAVITY_KM_S2),
            None => writeln!(out),
        }?;
    }
    writeln!(out, "MAN_STOP")
}

fn write_mass_change(
    header: &Header,
    number: u32,
    (epoch, gain_kg): (Epoch, f64),
    out: &mut dyn Write,
) -> io::Result<()> {
    writeln!(out, "\nMAN_START")?;
    keywords(
        &[
            ("MAN_ID", &format_args!("MASS_{number}")),
            ("MAN_BASIS", &"PLANNED"),
            ("MAN_DEVICE_ID", &"CARGO"),
            ("MAN_PURPOSE", &"MASS_ADJUST"),
            ("MAN_COMPOSITION", &"TIME_ABSOLUTE, DELTA_MASS"),
            ("MAN_UNITS", &"[kg]"),
        ],
        out,
    )?;
    writeln!(out, "{} {gain_kg:.6}\nMAN_STOP", header.stamp(epoch))
}
