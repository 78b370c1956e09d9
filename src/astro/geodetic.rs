//! Latitude, longitude and altitude: on the WGS 84 ellipsoid for the Earth, and a sphere for the Moon.

use nalgebra::Vector3;

use super::{Body, Epoch};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Geodetic {
    pub latitude_deg: f64,
    /// East, from −180° to 180°.
    pub longitude_deg: f64,
    pub altitude_km: f64,
}

impl Body {
    /// The equatorial radius in km and the flattening of the surface that maps refer to.
    const fn ellipsoid(self) -> (f64, f64) {
        match self {
            Self::Earth => (6_378.137, 1.0 / 298.257_223_563),
            Self::Moon => (self.radius_km(), 0.0),
        }
    }
}

impl Geodetic {
    /// The place of a J2000 position about a body.
    pub fn under(body: Body, epoch: Epoch, position_km: Vector3<f64>) -> Self {
        let ((radius_km, flattening), fixed_km) =
            (body.ellipsoid(), body.fixed_axes(epoch) * position_km);
        // SOFA refuses only an ellipsoid that is none.
        let (longitude, latitude, altitude_km) =
            sofars::coords::gc2gde(radius_km, flattening, fixed_km.into()).unwrap_or_default();
        Self {
            latitude_deg: latitude.to_degrees(),
            longitude_deg: longitude.to_degrees(),
            altitude_km,
        }
    }

    /// The position in the body's [fixed axes](Body::fixed_axes).
    pub fn fixed_km(self, body: Body) -> Vector3<f64> {
        let (radius_km, flattening) = body.ellipsoid();
        let [longitude, latitude] = [self.longitude_deg, self.latitude_deg].map(f64::to_radians);
        sofars::coords::gd2gce(radius_km, flattening, longitude, latitude, self.altitude_km)
            .unwrap_or_default()
            .into()
    }

    /// The unit normal to the surface, in the body's fixed axes.
    pub fn zenith(self) -> Vector3<f64> {
        super::poles::direction([self.longitude_deg, self.latitude_deg])
    }
}
