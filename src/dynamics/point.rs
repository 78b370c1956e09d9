//! A point on an extremal: state, costate and time.

use super::Lanes;
use crate::astro::Equinoctial;

/// The number of values in a [`PhasePoint`].
pub(crate) const DIMENSION: usize = 15;

/// In canonical units. The same type holds the rates of these values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PhasePoint<L = f64> {
    pub x: Equinoctial<L>,
    pub costate: Equinoctial<L>,
    /// Mass over the mass at departure.
    pub mass: L,
    pub mass_costate: L,
    /// τ: the time flown from the anchor, whichever way the clock runs.
    pub time: L,
}

impl<L: Lanes> PhasePoint<L> {
    #[inline(always)]
    pub fn from_array(v: &[L; DIMENSION]) -> Self {
        Self {
            x: [v[0], v[1], v[2], v[3], v[4], v[5]].into(),
            costate: [v[6], v[7], v[8], v[9], v[10], v[11]].into(),
            mass: v[12],
            mass_costate: v[13],
            time: v[14],
        }
    }

    #[inline(always)]
    pub fn to_array(self) -> [L; DIMENSION] {
        let Self { x, costate: c, mass, mass_costate, time } = self;
        [x.p, x.f, x.g, x.h, x.k, x.L, c.p, c.f, c.g, c.h, c.k, c.L, mass, mass_costate, time]
    }

    #[inline(always)]
    pub fn zero(like: L) -> Self {
        Self::from_array(&[like.splat(0.0); DIMENSION])
    }

    /// `self + rate * step`
    #[inline(always)]
    pub fn moved(self, rate: &Self, step: L) -> Self {
        let (mut sum, rate) = (self.to_array(), rate.to_array());
        let mut i = 0;
        while i < DIMENSION {
            sum[i] = rate[i].mul_add(step, sum[i]);
            i += 1;
        }
        Self::from_array(&sum)
    }

    #[inline(always)]
    pub fn scaled(self, factor: L) -> Self {
        let mut values = self.to_array();
        let mut i = 0;
        while i < DIMENSION {
            values[i] = values[i] * factor;
            i += 1;
        }
        Self::from_array(&values)
    }

    /// The square of the slow elements' costates, each scaled by how it steers a spiral.
    #[inline(always)]
    pub fn steering_squared(&self) -> L {
        let Self { x, costate: co, .. } = self;
        let half_d = (x.h * x.h + x.k * x.k + 1.0) * 0.5;
        (x.p * co.p) * (x.p * co.p) * 4.0
            + (co.f * co.f + co.g * co.g)
            + (co.h * co.h + co.k * co.k) * half_d * half_d
    }

    /// λ · dx/dτ, for rates over any variable. H is of degree one in the costates, so this is H.
    pub fn hamiltonian(&self, rates: &Self) -> L {
        let pairs = <[L; 6]>::from(self.costate).into_iter().zip(<[L; 6]>::from(rates.x));
        pairs.fold(self.mass_costate * rates.mass, |sum, (costate, rate)| sum + costate * rate)
            / rates.time
    }

    /// The same flight: only the ratios of the costates steer.
    pub fn with_costates_scaled(self, factor: L) -> Self {
        let costate = <[L; 6]>::from(self.costate).map(|costate| costate * factor).into();
        Self { costate, mass_costate: self.mass_costate * factor, ..self }
    }

    pub fn get(&self, lane: usize) -> PhasePoint {
        PhasePoint::from_array(&self.to_array().map(|value| value.get(lane)))
    }

    pub fn set(&mut self, lane: usize, point: &PhasePoint) {
        let mut values = self.to_array();
        for (value, new) in values.iter_mut().zip(point.to_array()) {
            value.set(lane, new);
        }
        *self = Self::from_array(&values);
    }
}
