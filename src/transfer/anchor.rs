//! The end that a flight starts from: where a guess puts the spacecraft, and how that moves.

use std::f64::consts::{PI, TAU};

use nalgebra::{Matrix6, Rotation2, Vector2, Vector6};

use super::canonical::Transfer;
use super::chart::Chart;
use super::guess::{Guess, Unknown};
use crate::astro::units::{LENGTH_KM, TIME_S};
use crate::astro::{Body, Classical, Epoch, Equinoctial};
use crate::dynamics::{Centre, PhasePoint};
use crate::mission::Anchor;
use crate::nodes::Decision;
use crate::propagate::{Ends, Launch, Regime, Stop};

/// The spacecraft at the anchor.
#[derive(Clone, Copy, Debug)]
pub(crate) struct AnchorPoint {
    pub epoch: Epoch,
    pub centre: Body,
    pub point: PhasePoint,
}

impl AnchorPoint {
    pub fn launch(&self, stop: Stop, deadline: f64) -> Launch {
        let ends = Ends {
            anchor: 0.0,
            far: if let Stop::Time(time) = stop { time } else { f64::INFINITY },
        };
        Launch { epoch: self.epoch, centre: self.centre, point: self.point, stop, deadline, ends }
    }
}

impl Transfer {
    /// The epoch at which a guess leaves the anchor.
    pub fn epoch_of(&self, guess: &Guess) -> Epoch {
        self.problem.window.start + guess[Unknown::Epoch]
    }

    /// The node of an anchor that is an orbit, as a guess leaves it.
    pub fn anchor_node(&self, guess: &Guess) -> f64 {
        match &self.problem.anchor {
            Anchor::Orbit(orbit) => guess[Unknown::Node] + orbit.drifted_rad(self.epoch_of(guess)),
            Anchor::Track(_) | Anchor::State { .. } => guess[Unknown::Node],
        }
    }

    /// Whether the epoch decides where on its orbit the anchor is left.
    pub fn anchor_fixes_phase(&self) -> bool {
        !matches!(self.problem.anchor, Anchor::Orbit(_))
    }

    /// How fast the longitude of departure moves with the epoch, for an anchor with these elements.
    pub fn anchor_longitude_rate(&self, x: Equinoctial, mu: f64) -> f64 {
        if self.anchor_fixes_phase() { x.mean_motion(mu) } else { 0.0 }
    }

    /// Whether the mean elements at the anchor depend on the longitude at which it is left.
    pub fn anchor_osculates(&self) -> bool {
        let osculates = matches!(self.problem.anchor, Anchor::Orbit(orbit) if !orbit.mean);
        osculates && self.problem.model.has_short_period_terms() && self.climb.is_none()
    }

    /// Where a guess starts, with its steering in this chart. `None` where the anchor cannot be read.
    pub fn leave(&self, guess: &Guess, chart: Chart, regime: Regime) -> Option<AnchorPoint> {
        let (centre, x) = self.anchor_elements(guess, None, regime)?;
        let costate = self.costate(guess, chart, guess.steering(), centre, &x).into();
        let (mass, mass_costate) = (guess[Unknown::Mass], guess[Unknown::MassCostate]);
        Some(AnchorPoint {
            epoch: self.epoch_of(guess),
            centre,
            point: PhasePoint { x, costate, mass, mass_costate, time: 0.0 },
        })
    }

    /// λ·∂x/∂θ for a free parameter θ. Its transversality condition asks that this be zero, or for
    /// the epoch that it balance the Hamiltonian.
    pub fn transversality(
        &self,
        guess: &Guess,
        parameter: Unknown,
        at: &AnchorPoint,
        regime: Regime,
    ) -> Option<f64> {
        const STENCIL: [(f64, f64); 4] = [(-2.0, 1.0), (-1.0, -8.0), (1.0, 8.0), (2.0, -1.0)];
        let window_s = self.problem.window.length_s();
        let step = if parameter == Unknown::Epoch { f64::min(16.0, window_s / 4.0) } else { 1e-3 };
        let slope = |middle: f64| {
            let mut sum = Vector6::zeros();
            for (steps, weight) in STENCIL {
                let mut moved = *guess;
                moved[parameter] = middle + steps * step;
                let (_, x) = self.anchor_elements(&moved, Some(at.centre), regime)?;
                let mut change = vector(x) - vector(at.point.x);
                change[5] = (change[5] + PI).div_euclid(TAU).mul_add(-TAU, change[5]);
                sum += change * weight;
            }
            Some(sum.dot(&vector(at.point.costate)) / (12.0 * step))
        };
        // The anchor may be unknown outside the window.
        slope(guess[parameter])
            .or_else(|| slope(guess[parameter].min(window_s - 2.0 * step).max(2.0 * step)))
    }

    /// The guess that leaves the anchor as an earlier answer did, perhaps one to another mission.
    pub fn guess_of(&self, decision: &Decision, chart: Chart) -> Option<Guess> {
        let (problem, at) = (&self.problem, self.first_waypoint(decision));
        let mut guess = Guess::blank(problem);
        guess[Unknown::Epoch] =
            (decision.epoch - problem.window.start).clamp(0.0, problem.window.length_s());
        guess[Unknown::Duration] = decision.flight_time_s.min(problem.horizon_s()) / TIME_S;
        let angles = Classical::from_equinoctial(at.point.x);
        for angle in Unknown::anchor_angles(problem) {
            guess[angle] = match angle {
                Unknown::Node => angles.raan_deg.to_radians(),
                Unknown::Periapsis => {
                    (angles.raan_deg + angles.argp_deg).to_radians() - self.anchor_node(&guess)
                }
                _ => at.point.x.L,
            };
        }
        let steering = self.steering(&guess, chart, at.centre, &at.point)?;
        guess.set_steering(steering.try_normalize(0.0)?);
        guess[Unknown::MassCostate] = at.point.mass_costate / steering.norm();
        if self.has_free_mass() {
            guess[Unknown::Mass] = at.point.mass;
        }
        guess.genes().iter().all(|gene| gene.is_finite()).then_some(guess)
    }

    /// The mean anomaly at which a guess leaves the anchor, if its orbit is eccentric.
    pub fn mean_anomaly(&self, guess: &Guess) -> Option<f64> {
        let (_, x) = self.anchor_elements(guess, None, Regime::Exact)?;
        Chart::suits_apoapsis(&x).then(|| x.mean_anomaly())
    }

    /// The steering in a chart that gives a point's costates.
    pub fn steering(
        &self,
        guess: &Guess,
        chart: Chart,
        centre: Body,
        point: &PhasePoint,
    ) -> Option<Vector6<f64>> {
        let column = |i| self.costate(guess, chart, Vector6::ith(i, 1.0), centre, &point.x);
        Matrix6::from([0, 1, 2, 3, 4, 5].map(column)).lu().solve(&vector(point.costate))
    }

    /// The costates for some steering. A spiral's steering turns with the orbit that it leaves, so that it changes little as the
    /// free angles do.
    fn costate(
        &self,
        guess: &Guess,
        chart: Chart,
        mut steering: Vector6<f64>,
        centre: Body,
        x: &Equinoctial,
    ) -> [f64; 6] {
        if chart == Chart::Spiral {
            // To make up a phase, the longitude's costate must turn the steering about on the way.
            if self.far.fixes_phase() {
                steering[5] /= self.extent(self.rough_time);
            }
            let node = self.anchor_node(guess);
            for (pair, angle) in [(1, node + guess[Unknown::Periapsis]), (3, node)] {
                let turned =
                    Rotation2::new(angle) * Vector2::new(steering[pair], steering[pair + 1]);
                steering.fixed_rows_mut::<2>(pair).copy_from(&turned);
            }
        }
        let mu = Centre::mu_of(&self.problem.model, centre);
        chart.costate(steering, x, mu, &self.forces).into()
    }

    /// The anchor's centre and canonical elements. For an averaged flight they are mean ones, and
    /// the longitude counts from zero unless the far end fixes the phase.
    fn anchor_elements(
        &self,
        guess: &Guess,
        centre: Option<Body>,
        regime: Regime,
    ) -> Option<(Body, Equinoctial)> {
        let (problem, model) = (&self.problem, &self.problem.model);
        let averaged = regime == Regime::Averaged;
        let (centre, x) = if let Anchor::Orbit(orbit) = problem.anchor {
            let classical = Classical {
                p_km: orbit.p_km,
                e: orbit.e,
                i_deg: orbit.inclination_deg,
                raan_deg: self.anchor_node(guess).to_degrees(),
                argp_deg: guess[Unknown::Periapsis].to_degrees(),
                true_anomaly_deg: 0.0,
            };
            let x = Equinoctial { L: guess[Unknown::Longitude], ..classical.to_equinoctial() };
            let x = match averaged {
                false if orbit.mean => model.osculating(orbit.body, x),
                true if self.anchor_osculates() => model.mean(orbit.body, x),
                _ => x,
            };
            (orbit.body, x)
        } else {
            let epoch = self.epoch_of(guess);
            let (centre, state) = match (&problem.anchor, centre) {
                (Anchor::Track(track), Some(centre)) => (centre, track.state(centre, epoch).ok()?),
                _ => problem.anchor_state(epoch).ok()??,
            };
            let own = state.rotated(&model.element_axes(centre));
            let x = Equinoctial::from_state(&own, model.mu_km3_s2(centre));
            (centre, if averaged { model.mean(centre, x) } else { x })
        };
        let longitude = match (averaged, self.far.fixes_phase()) {
            (false, _) => x.L,
            (true, true) => x.g.atan2(x.f) + x.mean_anomaly(),
            (true, false) => 0.0,
        };
        Some((centre, Equinoctial { p: x.p / LENGTH_KM, L: longitude, ..x }))
    }
}

fn vector(values: Equinoctial) -> Vector6<f64> {
    <[f64; 6]>::from(values).into()
}
