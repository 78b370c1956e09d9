//! The mean elements of a TLE or an OMM, flown by SGP4.
//!
//! The theory is that of Vallado, Crawford, Hujsak and Kelso (2006), with WGS 72, in their
//! "improved" mode rather than the one that mimics the Air Force's code.

use std::f64::consts::TAU;

use sgp4::{Constants, MinutesSinceEpoch, Orbit, WGS72, iau_epoch_to_sidereal_time};

use crate::astro::{Body, DAY_S, Epoch, State, Window};

/// How far from its epoch a set is flown. Long before this, a warning says that it is stale.
const REACH_S: f64 = 5.0 * 365.25 * DAY_S;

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

impl MeanElements {
    /// The set itself if SGP4 can fly it, or else what is wrong with it.
    pub fn checked(self) -> Result<Self, String> {
        for (name, value, range) in [
            ("mean motion", self.revolutions_per_day, 0.001..18.0),
            ("eccentricity", self.e, 0.0..1.0),
            ("inclination", self.inclination_deg, 0.0..180.001),
            ("node", self.raan_deg, -360.0..720.0),
            ("argument of perigee", self.argp_deg, -360.0..720.0),
            ("mean anomaly", self.mean_anomaly_deg, -360.0..720.0),
            ("drag term", self.drag, -100.0..100.0),
        ] {
            if !range.contains(&value) {
                return Err(format!("the {name} is not from {} to {:.0}", range.start, range.end));
            }
        }
        let unbound = "SGP4 finds no orbit with this mean motion and eccentricity; check them";
        self.constants().map(|_| self).ok_or_else(|| unbound.to_owned())
    }

    fn constants(&self) -> Option<Constants> {
        // Element sets are fitted with WGS 72, though the crate's default is WGS 84.
        let orbit = Orbit::from_kozai_elements(
            &WGS72,
            self.inclination_deg.to_radians(),
            self.raan_deg.to_radians(),
            self.e,
            self.argp_deg.to_radians(),
            self.mean_anomaly_deg.to_radians(),
            self.revolutions_per_day * TAU / 1440.0,
        );
        let years = (self.epoch.to_hifitime().to_mjd_utc_days() - 51_544.5) / 365.25;
        Constants::new(WGS72, iau_epoch_to_sidereal_time, years, self.drag, orbit.ok()?).ok()
    }

    /// The state in TEME axes; `None` once the orbit has decayed.
    fn state(&self, epoch: Epoch) -> Option<State> {
        let minutes = (epoch.atomic_s() - self.epoch.atomic_s()) / 60.0;
        let flown = self.constants()?.propagate(MinutesSinceEpoch(minutes)).ok()?;
        let state =
            State { position_km: flown.position.into(), velocity_km_s: flown.velocity.into() };
        let aloft = Body::Earth.radius_km()..f64::INFINITY;
        (aloft.contains(&state.position_km.norm()) && state.velocity_km_s.sum().is_finite())
            .then_some(state)
    }
}

/// One object's element sets in order of epoch, each of which holds where it is the nearest.
///
/// SGP4's constants are worked out anew for each state. They take several times the memory of the
/// elements, of which a file may hold a million, and less time than the turn from TEME to J2000.
#[derive(Debug)]
pub(super) struct History(Vec<MeanElements>);

impl History {
    /// The histories of these sets: one, unless two neighbours are so far apart that neither
    /// reaches the middle. The latest comes first.
    pub fn of(mut sets: Vec<MeanElements>) -> Vec<Self> {
        sets.sort_by(|a, b| a.epoch.et_s().total_cmp(&b.epoch.et_s()));
        let is_gap = |[early, late]: &[MeanElements; 2]| late.epoch - early.epoch > 2.0 * REACH_S;
        let mut histories = Vec::new();
        while let Some(last) = sets.array_windows().rposition(is_gap) {
            histories.push(Self(sets.split_off(last + 1)));
        }
        sets.shrink_to_fit();
        histories.extend((!sets.is_empty()).then_some(Self(sets)));
        histories
    }

    pub fn span(&self) -> Window {
        let (first, last) = (self.0[0].epoch, self.0[self.0.len() - 1].epoch);
        Window { start: first + -REACH_S, end: last + REACH_S }
    }

    /// The state in TEME axes; `None` if the nearest set has decayed by then.
    pub fn state(&self, epoch: Epoch) -> Option<State> {
        self.nearest(epoch).state(epoch)
    }

    /// The epoch of a span that is furthest from any set's, and that time in days.
    pub fn stalest(&self, span: Window) -> (Epoch, f64) {
        let middles = self.0.array_windows().map(|[early, late]| middle(early, late));
        let within = middles.filter(|&epoch| span.start < epoch && epoch < span.end);
        let aged = |epoch| (epoch, (epoch - self.nearest(epoch).epoch).abs() / DAY_S);
        let older = |a: (Epoch, f64), b: (Epoch, f64)| if a.1 > b.1 { a } else { b };
        within.chain([span.end]).map(aged).fold(aged(span.start), older)
    }

    fn nearest(&self, epoch: Epoch) -> &MeanElements {
        let (before, after) = self.0.split_at(self.0.partition_point(|set| set.epoch <= epoch));
        match (before.last(), after.first()) {
            (Some(early), Some(late)) if epoch >= middle(early, late) => late,
            (Some(early), _) => early,
            (None, _) => &self.0[0],
        }
    }
}

/// The epoch at which one set takes over from the one before.
fn middle(early: &MeanElements, late: &MeanElements) -> Epoch {
    early.epoch + (late.epoch - early.epoch) / 2.0
}
