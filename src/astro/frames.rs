//! Reference frames, each given by its rotation from J2000 axes.

use std::cell::Cell;
use std::f64::consts::FRAC_PI_2;

use nalgebra::{Matrix3, Rotation3, Unit, Vector3};
use serde::{Deserialize, Serialize};

use super::poles::{equinox, mean_lunar_pole};
use super::{Body, Epoch, State};

/// A plane that elements about a body refer to.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Plane {
    J2000,
    /// The body's equator, frozen at this epoch. The x axis is the true equinox for the Earth, and
    /// for the Moon the ascending node on the J2000 equator.
    EquatorAt(Epoch),
    /// J2000 axes turned about x by this angle.
    ObliquityDeg(f64),
}

impl Plane {
    /// Takes J2000 components to components in this plane's axes.
    pub fn rotation(self, body: Body) -> Rotation3<f64> {
        match (self, body) {
            (Self::J2000, _) => Rotation3::identity(),
            (Self::ObliquityDeg(angle), _) => about(Vector3::x_axis(), angle.to_radians()),
            (Self::EquatorAt(epoch), _) => equator_axes(body, epoch),
        }
    }
}

/// Takes J2000 components to those of a body's equator of date. A solve asks about one date for
/// every guess, so the last answer for each body is kept.
fn equator_axes(body: Body, epoch: Epoch) -> Rotation3<f64> {
    type Answer = (Epoch, Rotation3<f64>);
    thread_local! {
        static LAST: [Cell<Option<Answer>>; 2] = const { [const { Cell::new(None) }; 2] };
    }
    let find = || match (body, body.pole(epoch)) {
        (Body::Earth, z) => {
            let x = equinox(epoch);
            Rotation3::from_basis_unchecked(&[x, z.cross(&x), z]).inverse()
        }
        (Body::Moon, pole) => node_axes(pole),
    };
    LAST.with(|last| {
        let last = &last[body as usize];
        let axes = last.get().filter(|it| it.0 == epoch).map_or_else(find, |it| it.1);
        last.set(Some((epoch, axes)));
        axes
    })
}

/// Takes J2000 components to those of the Moon's mean equator, with x at its node.
pub(crate) fn mean_lunar_axes(epoch: Epoch) -> Rotation3<f64> {
    node_axes(mean_lunar_pole(epoch))
}

/// Takes J2000 components to axes with z at a pole, and x at the ascending node of its equator.
fn node_axes(pole: Vector3<f64>) -> Rotation3<f64> {
    about(Vector3::x_axis(), pole.z.acos())
        * about(Vector3::z_axis(), pole.y.atan2(pole.x) + FRAC_PI_2)
}

/// The change of components when the axes are turned by an angle about one of them.
pub(super) fn about(axis: Unit<Vector3<f64>>, angle_rad: f64) -> Rotation3<f64> {
    Rotation3::from_axis_angle(&axis, -angle_rad)
}

/// Takes a state's own components to its local radial, transverse and normal ones.
pub(crate) fn local_axes(state: &State) -> Rotation3<f64> {
    let radial = state.position_km.normalize();
    let normal = radial.cross(&state.velocity_km_s).normalize();
    let columns = Matrix3::from_columns(&[radial, normal.cross(&radial), normal]);
    Rotation3::from_matrix_unchecked(columns.transpose())
}

/// The Earth-Moon rotating frame at one instant: x from the Earth to the Moon, z along the
/// Moon's orbital momentum, and the origin at the Moon.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Synodic {
    axes: Rotation3<f64>,
    moon_from_earth_km: Vector3<f64>,
}

impl Synodic {
    pub fn new(moon_from_earth: &State) -> Self {
        Self { axes: local_axes(moon_from_earth), moon_from_earth_km: moon_from_earth.position_km }
    }

    /// Where a J2000 position about `centre` lies in this frame.
    pub fn position_km(&self, centre: Body, position_km: Vector3<f64>) -> Vector3<f64> {
        self.axes
            * match centre {
                Body::Moon => position_km,
                Body::Earth => position_km - self.moon_from_earth_km,
            }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::astro::DAY_S;

    #[test]
    fn the_lunar_equator_leans_one_and_a_half_degrees_from_the_ecliptic() {
        let ecliptic = Plane::ObliquityDeg(23.439_291).rotation(Body::Moon);
        for year in 0..40 {
            let epoch = Epoch::from_et_s(f64::from(year) * 365.25 * DAY_S);
            let pole = Body::Moon.pole(epoch);
            let lean_deg = (ecliptic * pole).z.acos().to_degrees();
            assert!((lean_deg - 1.543).abs() < 0.06, "{lean_deg}° in year {year}");
            let own = Plane::EquatorAt(epoch).rotation(Body::Moon) * pole;
            assert!((own - Vector3::z()).norm() < 1e-14);
        }
    }

    #[test]
    fn the_earth_lies_on_the_negative_synodic_x_axis() {
        let moon = State {
            position_km: Vector3::new(0.0, 3e5, 4e5),
            velocity_km_s: Vector3::new(-1.0, 0.1, 0.0),
        };
        let earth = Synodic::new(&moon).position_km(Body::Earth, Vector3::zeros());
        assert!((earth - Vector3::new(-5e5, 0.0, 0.0)).norm() < 1e-9);
    }
}
