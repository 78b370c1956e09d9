//! The rule for where nodes go along a flight.

use super::section::Cut;
use crate::astro::Epoch;
use crate::astro::units::{LENGTH_KM, TIME_S};
use crate::propagate::{Propagator, Waypoint};
use crate::solve::tuning::mesh::{
    DISTURBED, LUNAR_RADIAN, SPEED_SHARE, SPIRAL_RAD, SWEEP_RAD, TIME_SHARE, TURN_RAD,
};

/// The distance from a body, and the angular rate that its gravity gives there.
#[derive(Clone, Copy)]
pub(super) struct Attraction {
    pub distance: f64,
    rate: f64,
}

pub(super) struct Gravity {
    pub centre: Attraction,
    pub other: Attraction,
}

impl Gravity {
    pub fn at(at: &Waypoint, epoch: Epoch, propagator: &Propagator) -> Self {
        let centre = propagator.centre(at.centre);
        let position = at.point.x.to_state(centre.mu).position_km;
        let other = propagator.sky(epoch, at.centre, at.point.time).0.other.get(0);
        let other_mu = if propagator.forces.have_both_bodies() { centre.other_mu } else { 0.0 };
        let attraction =
            |distance: f64, mu: f64| Attraction { distance, rate: (mu / distance.powi(3)).sqrt() };
        Self {
            centre: attraction(position.norm(), centre.mu),
            other: attraction((other - position).norm(), other_mu),
        }
    }

    /// The distance and the rate of the body that bends the path most. Beyond the Moon's orbit the
    /// Sun and the engine bend it about as much as the Earth does there.
    pub fn scales(&self) -> (f64, f64) {
        let most = if self.other.rate > self.centre.rate { self.other } else { self.centre };
        (most.distance.min(384_400.0 / LENGTH_KM), most.rate.max(1.0 / LUNAR_RADIAN))
    }

    fn is_loose(&self) -> bool {
        self.other.rate > DISTURBED * self.centre.rate || self.centre.rate < 1.0 / LUNAR_RADIAN
    }
}

/// The angle that a segment of a spiral sweeps from here.
pub(super) fn sweep(at: &Waypoint, epoch: Epoch, propagator: &Propagator, duration: f64) -> f64 {
    let (x, mu) = (at.point.x, propagator.centre(at.centre).mu);
    let a = x.p / (1.0 - x.f * x.f - x.g * x.g).max(0.05);
    let tide = Gravity::at(at, epoch, propagator).other.rate.powi(2) * a;
    let share = (propagator.forces.acceleration + tide) * a * a / mu;
    (SPEED_SHARE / share)
        .min(TIME_SHARE * duration * x.mean_motion(mu))
        .clamp(SWEEP_RAD.0, SWEEP_RAD.1)
}

/// The cuts within a flight that ends at a longitude. `from` is the one that it starts on.
/// The last segment starts about its own centre.
pub(super) fn cuts<'a>(
    log: &'a [Waypoint],
    epoch: Epoch,
    propagator: &Propagator,
    duration: f64,
    from: Option<Cut>,
) -> Vec<(Cut, &'a Waypoint)> {
    /// An angular rate under this is that of open space.
    const SLOW: f64 = 6e-6 * TIME_S;
    if log.len() < 2 {
        return Vec::new();
    }
    let gravity: Vec<_> = log.iter().map(|at| Gravity::at(at, epoch, propagator)).collect();
    let rate = |i: usize| gravity[i].scales().1;
    let swept = |from: usize, to: usize| (log[to].point.x.L - log[from].point.x.L).abs();

    let (mut cuts, mut last, mut turned, mut first) = (Vec::new(), 0, 0.0, 0);
    let stretches: Vec<_> =
        log.iter().zip(&gravity).map(|(at, gravity)| (at.centre, gravity.is_loose())).collect();
    for stretch in stretches.chunk_by(|a, b| a == b) {
        let end = first + stretch.len() - 1;
        let goes_on = first == 0 && from == Some(Cut::Longitude);
        let spiral =
            !stretch[0].1 && (goes_on || end == log.len() - 1 || swept(first, end) > SPIRAL_RAD);
        for i in first.max(1)..=end.min(log.len() - 2) {
            let at = &log[i];
            turned += (at.point.time - log[i - 1].point.time) * rate(i).min(rate(i - 1));
            let slow = rate(i) <= rate(i - 1).min(rate(i + 1)) || rate(i) < SLOW;
            if spiral && last >= first {
                let sweep = sweep(at, epoch, propagator, duration);
                if swept(last, i) < sweep || swept(i, end) < 0.6 * sweep {
                    continue;
                }
                cuts.push((Cut::Longitude, at));
            } else if turned > TURN_RAD.0 && slow || turned > TURN_RAD.1 {
                cuts.push((Cut::Time(at.point.time), at));
            } else {
                continue;
            }
            (last, turned) = (i, 0.0);
        }
        first = end + 1;
    }
    let centre = log[log.len() - 1].centre;
    if log[last].centre != centre {
        let about: Vec<_> = log.iter().filter(|at| at.centre == centre).collect();
        let at = about[about.len() / 4];
        cuts.push((Cut::Time(at.point.time), at));
    }
    cuts
}
