//! A point on an extremal: state, costate and time, and the one layout of its numbers.

use super::{Lanes, Vec3};
use crate::astro::Equinoctial;

/// The number of values in a [`PhasePoint`].
pub(crate) const DIMENSION: usize = 15;

/// A state with its costates, in canonical units. The same type holds the rates of these values.
///
/// `C` is the orbit's six coordinates, which are equinoctial elements unless it says otherwise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PhasePoint<L = f64, C = Equinoctial<L>> {
    pub x: C,
    /// The costate of each coordinate, under that coordinate's name.
    pub costate: C,
    /// Mass over the mass at departure.
    pub mass: L,
    pub mass_costate: L,
    /// τ: the time flown from the anchor, whichever way the clock runs.
    pub time: L,
}

/// A point in Cartesian coordinates, in the centre's element axes. The costate of its velocity is
/// the primer vector.
pub(crate) type CartesianPoint<L = f64> = PhasePoint<L, Cartesian<L>>;

/// A point as an integrator holds it, which need not know what the six coordinates mean.
pub(crate) type PhaseVector<L = f64> = PhasePoint<L, [L; 6]>;

/// A position and a velocity, or the costates, rates or gradients that go with each.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cartesian<L = f64> {
    pub position: Vec3<L>,
    pub velocity: Vec3<L>,
}

impl<L: Lanes> From<[L; 6]> for Cartesian<L> {
    #[inline(always)]
    fn from([x, y, z, vx, vy, vz]: [L; 6]) -> Self {
        Self { position: Vec3::new(x, y, z), velocity: Vec3::new(vx, vy, vz) }
    }
}

impl<L: Lanes> From<Cartesian<L>> for [L; 6] {
    #[inline(always)]
    fn from(Cartesian { position: r, velocity: v }: Cartesian<L>) -> Self {
        [r.x, r.y, r.z, v.x, v.y, v.z]
    }
}

impl<L: Lanes, C: Copy + From<[L; 6]> + Into<[L; 6]>> PhasePoint<L, C> {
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
    #[rustfmt::skip]
    pub fn to_array(self) -> [L; DIMENSION] {
        let PhaseVector { x, costate: c, mass, mass_costate, time } = self.to_vector();
        [
            x[0], x[1], x[2], x[3], x[4], x[5],
            c[0], c[1], c[2], c[3], c[4], c[5],
            mass, mass_costate, time,
        ]
    }

    /// This point's mass and time, with another orbit or the same one in other coordinates.
    #[inline(always)]
    pub fn with_orbit<D>(&self, x: D, costate: D) -> PhasePoint<L, D> {
        let Self { mass, mass_costate, time, .. } = *self;
        PhasePoint { x, costate, mass, mass_costate, time }
    }

    /// The point's numbers, without the names of the coordinates.
    #[inline(always)]
    pub fn to_vector(self) -> PhaseVector<L> {
        self.with_orbit(self.x.into(), self.costate.into())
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

    /// λ · dx/dτ, for rates over any variable. H is of degree one in the costates, so this is H.
    pub fn hamiltonian(&self, rates: &Self) -> L {
        let pairs = self.costate.into().into_iter().zip(rates.x.into());
        pairs.fold(self.mass_costate * rates.mass, |sum, (costate, rate)| sum + costate * rate)
            / rates.time
    }

    /// A point of the same flight, since only the ratios of the costates steer.
    pub fn with_costates_scaled(self, factor: L) -> Self {
        let costate = self.costate.into().map(|costate| costate * factor).into();
        Self { costate, mass_costate: self.mass_costate * factor, ..self }
    }
}

impl<L: Lanes> PhaseVector<L> {
    /// Names the coordinates of a vector that holds elements. Nothing is converted.
    #[inline(always)]
    pub fn as_elements(&self) -> PhasePoint<L> {
        self.with_orbit(self.x.into(), self.costate.into())
    }

    /// Names the coordinates of a vector that holds a position and a velocity.
    #[inline(always)]
    pub fn as_cartesian(&self) -> CartesianPoint<L> {
        self.with_orbit(self.x.into(), self.costate.into())
    }

    pub fn get(&self, lane: usize) -> PhaseVector {
        PhaseVector {
            x: self.x.each_ref().map(|value| value.get(lane)),
            costate: self.costate.each_ref().map(|value| value.get(lane)),
            mass: self.mass.get(lane),
            mass_costate: self.mass_costate.get(lane),
            time: self.time.get(lane),
        }
    }

    pub fn set(&mut self, lane: usize, point: &PhaseVector) {
        for i in 0..self.x.len() {
            self.x[i].set(lane, point.x[i]);
            self.costate[i].set(lane, point.costate[i]);
        }
        self.mass.set(lane, point.mass);
        self.mass_costate.set(lane, point.mass_costate);
        self.time.set(lane, point.time);
    }
}

impl<L: Lanes> PhasePoint<L> {
    /// The square of the slow elements' costates, each scaled by how it steers a spiral:
    ///
    /// ```text
    /// Λ² = (2p λ_p)² + λ_f² + λ_g² + (s²/2)² (λ_h² + λ_k²)
    /// ```
    #[inline(always)]
    pub fn steering_squared(&self) -> L {
        let Self { x, costate: co, .. } = self;
        let half_s2 = (x.h * x.h + x.k * x.k + 1.0) * 0.5;
        (x.p * co.p) * (x.p * co.p) * 4.0
            + (co.f * co.f + co.g * co.g)
            + (co.h * co.h + co.k * co.k) * half_s2 * half_s2
    }
}
