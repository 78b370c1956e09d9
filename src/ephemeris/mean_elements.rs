//! The mean elements of a TLE or an OMM, flown by SGP4.

use std::f64::consts::TAU;

use sgp4::{Constants, MinutesSinceEpoch, Orbit, WGS72, iau_epoch_to_sidereal_time};

use crate::astro::{Body, DAY_S, Epoch, State};

/// One element set, as it is published.
#[derive(Clone, Copy, Debug)]
pub(super) struct MeanElements {
    pub epoch: Epoch,
    pub revolutions_per_day: f64,
    pub e: f64,
    pub inclination_deg: f64,
    pub raan_deg: f64,
    pub argp_deg: f64,
    pub mean_anomaly_deg: f64,
    /// B*, per Earth radius.
    pub drag: f64,
}

#[derive(Debug)]
pub(super) struct Sgp4 {
    pub epoch: Epoch,
    constants: Constants,
}

impl Sgp4 {
    /// Initialises SGP4, or says what is wrong with the elements.
    pub fn new(set: MeanElements) -> Result<Self, String> {
        for (name, value, range) in [
            ("mean motion", set.revolutions_per_day, 0.001..18.0),
            ("eccentricity", set.e, 0.0..1.0),
            ("inclination", set.inclination_deg, 0.0..180.001),
            ("node", set.raan_deg, -360.0..720.0),
            ("argument of perigee", set.argp_deg, -360.0..720.0),
            ("mean anomaly", set.mean_anomaly_deg, -360.0..720.0),
            ("drag term", set.drag, -100.0..100.0),
        ] {
            if !range.contains(&value) {
                return Err(format!("the {name} is not from {} to {:.0}", range.start, range.end));
            }
        }
        // Element sets are fitted with WGS 72, though the crate's default is WGS 84.
        let orbit = Orbit::from_kozai_elements(
            &WGS72,
            set.inclination_deg.to_radians(),
            set.raan_deg.to_radians(),
            set.e,
            set.argp_deg.to_radians(),
            set.mean_anomaly_deg.to_radians(),
            set.revolutions_per_day * TAU / 1440.0,
        );
        let years = (set.epoch.to_hifitime().to_mjd_utc_days() - 51_544.5) / 365.25;
        let orbit = orbit.map_err(|error| error.to_string())?;
        let constants = Constants::new(WGS72, iau_epoch_to_sidereal_time, years, set.drag, orbit);
        Ok(Self { epoch: set.epoch, constants: constants.map_err(|error| error.to_string())? })
    }

    /// The state in TEME axes; `None` once the orbit has decayed.
    pub fn state(&self, epoch: Epoch) -> Option<State> {
        let minutes = (epoch.atomic_s() - self.epoch.atomic_s()) / 60.0;
        let flown = self.constants.propagate(MinutesSinceEpoch(minutes)).ok()?;
        let state =
            State { position_km: flown.position.into(), velocity_km_s: flown.velocity.into() };
        let aloft = Body::Earth.radius_km()..f64::INFINITY;
        (aloft.contains(&state.position_km.norm()) && state.velocity_km_s.sum().is_finite())
            .then_some(state)
    }

    pub fn age_days(&self, epoch: Epoch) -> f64 {
        (epoch - self.epoch).abs() / DAY_S
    }
}
