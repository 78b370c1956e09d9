//! The rule for where nodes go along a flight.

use super::section::Cut;
use crate::astro::Epoch;
use crate::astro::units::{LENGTH_KM, TIME_S};
use crate::dynamics::Throttle;
use crate::propagate::{Propagator, Waypoint};
use crate::solve::context::Context;
use crate::transfer::{LUNAR_RADIAN, Meeting};

/// The distance from a body, and the angular rate √(μ/r³) that its gravity gives there.
#[derive(Clone, Copy)]
pub(in crate::solve) struct Attraction {
    pub distance: f64,
    pub rate: f64,
}

/// The attractions at one point of a flight.
pub(in crate::solve) struct Gravity {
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

    /// The attraction that bends the path most. Beyond the Moon's orbit, the Sun and the engine bend
    /// it about as much as the Earth does there.
    pub fn dominant(&self) -> Attraction {
        let most = if self.other.rate > self.centre.rate { self.other } else { self.centre };
        Attraction {
            distance: most.distance.min(384_400.0 / LENGTH_KM),
            rate: most.rate.max(1.0 / LUNAR_RADIAN),
        }
    }

    fn is_loose(&self, disturbed_rate: f64) -> bool {
        self.other.rate > disturbed_rate * self.centre.rate || self.centre.rate < 1.0 / LUNAR_RADIAN
    }
}

/// Places the nodes of a flight whose τ counts from `epoch`, and which lasts about `duration`.
pub(in crate::solve) struct Placement<'a> {
    pub context: Context<'a>,
    pub epoch: Epoch,
    pub duration: f64,
    /// A loosely bound segment turns through this angle, and then ends where the path is slow.
    pub least_turn_rad: f64,
}

impl<'a> Placement<'a> {
    pub fn new(context: Context<'a>, epoch: Epoch, duration: f64, throttle: Throttle) -> Self {
        let settings = &context.settings.mesh;
        // Between two bodies errors grow fast, and a flight that coasts cannot steer them out.
        let coasts =
            throttle != Throttle::Full && context.transfer.far.meeting() == Meeting::Cartesian;
        let least_turn_rad =
            if coasts { settings.coasting_turn_rad } else { settings.least_turn_rad };
        Self { context, epoch, duration, least_turn_rad }
    }

    /// The angle that a segment of a spiral sweeps from here. Over a radian, thrust and tide change
    /// the speed by the share that they are of gravity.
    pub fn sweep(&self, at: &Waypoint) -> f64 {
        let (settings, exact) = (&self.context.settings.mesh, self.context.transfer.exact());
        let (x, mu) = (at.point.x, exact.centre(at.centre).mu);
        let a = x.p / (1.0 - x.f * x.f - x.g * x.g).max(0.05);
        let tide = Gravity::at(at, self.epoch, &exact).other.rate.powi(2) * a;
        let share = (exact.forces.acceleration + tide) * a * a / mu;
        (settings.speed_share / share)
            .min(settings.time_share * self.duration * x.mean_motion(mu))
            .clamp(settings.sweep_rad.0, settings.sweep_rad.1)
    }

    /// The cuts within a flight that starts on the cut `from`, or else at the anchor. Its last
    /// segment starts about the centre that it ends about. Each τ among the `corners` gets one.
    pub fn cuts<'l>(
        &self,
        log: &'l [Waypoint],
        from: Option<Cut>,
        corners: &[f64],
    ) -> Vec<(Cut, &'l Waypoint)> {
        /// An angular rate is that of open space if it is under this over the least turn. Shorter
        /// segments can start where the path is quicker.
        const SLOW: f64 = 1.2e-5 * TIME_S;
        if log.len() < 2 {
            return Vec::new();
        }
        let (settings, exact) = (&self.context.settings.mesh, self.context.transfer.exact());
        let gravity: Vec<_> = log.iter().map(|at| Gravity::at(at, self.epoch, &exact)).collect();
        let rate = |i: usize| gravity[i].dominant().rate;
        let swept = |from: usize, to: usize| (log[to].point.x.L - log[from].point.x.L).abs();

        // A stretch keeps one centre, and is loosely bound all along or nowhere.
        let kind = |(at, gravity): (&Waypoint, &Gravity)| {
            (at.centre, gravity.is_loose(settings.disturbed_rate))
        };
        let kinds: Vec<_> = log.iter().zip(&gravity).map(kind).collect();
        let (mut cuts, mut last_cut, mut turned, mut first) = (Vec::new(), 0, 0.0, 0);
        for stretch in kinds.chunk_by(|a, b| a == b) {
            let ((_, is_loose), end) = (stretch[0], first + stretch.len() - 1);
            let goes_on = first == 0 && from == Some(Cut::Longitude);
            let is_spiral = !is_loose
                && (goes_on || end == log.len() - 1 || swept(first, end) > settings.spiral_rad);
            for i in first.max(1)..=end.min(log.len() - 2) {
                let at = &log[i];
                turned += (at.point.time - log[i - 1].point.time) * rate(i).min(rate(i - 1));
                let is_slow =
                    rate(i) <= rate(i - 1).min(rate(i + 1)) || rate(i) < SLOW / self.least_turn_rad;
                let is_corner = corners.contains(&at.point.time);
                if is_spiral && last_cut >= first {
                    let sweep = self.sweep(at);
                    if !is_corner && (swept(last_cut, i) < sweep || swept(i, end) < 0.6 * sweep) {
                        continue;
                    }
                    cuts.push((Cut::Longitude, at));
                } else if is_corner
                    || turned > self.least_turn_rad && is_slow
                    || turned > settings.most_turn_rad
                {
                    cuts.push((Cut::Time(at.point.time), at));
                } else {
                    continue;
                }
                (last_cut, turned) = (i, 0.0);
            }
            first = end + 1;
        }
        let centre = log[log.len() - 1].centre;
        if log[last_cut].centre != centre {
            let about: Vec<_> = log.iter().filter(|at| at.centre == centre).collect();
            let at = about[about.len() / 4];
            cuts.push((Cut::Time(at.point.time), at));
        }
        cuts
    }
}

/// Whether a node may lie here, in a flight that ends at `end` on the cut `last`. A flight that ends
/// at a time may come to end sooner, and its last node must not be in the way.
pub(in crate::solve) fn leaves_room(last: Cut, at: &Waypoint, end: &Waypoint) -> bool {
    last == Cut::Longitude
        || end.point.time - at.point.time > (0.15 * end.point.time).min(0.7 * LUNAR_RADIAN)
}
