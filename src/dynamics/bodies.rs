//! The Earth, the Moon and the Sun as the equations read them, in canonical units.

use super::{Lanes, Model, Vec3};
use crate::astro::Body;
use crate::astro::units::{LENGTH_KM, MU_KM3_S2};

/// The constants of the body that a trajectory is centred on, and of the other one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Centre<L = f64> {
    pub mu: L,
    pub radius: L,
    /// The unit vector along the centre's pole, in its element axes.
    pub pole: Vec3<L>,
    pub other_mu: L,
    pub other_radius: L,
    /// One in the lanes that are centred on the Moon, and zero in the rest.
    pub(super) is_moon: L,
}

impl Centre {
    pub fn mu_of(model: &Model, body: Body) -> f64 {
        model.mu_km3_s2(body) / MU_KM3_S2
    }

    pub fn new(model: &Model, body: Body) -> Self {
        Self {
            mu: Self::mu_of(model, body),
            radius: body.radius_km() / LENGTH_KM,
            pole: model.pole_in_element_axes(body).into(),
            other_mu: Self::mu_of(model, body.other()),
            other_radius: body.other().radius_km() / LENGTH_KM,
            is_moon: f64::from(u8::from(body == Body::Moon)),
        }
    }

    /// These constants in every lane of `like`.
    #[inline(always)]
    pub fn splat<L: Lanes>(&self, like: L) -> Centre<L> {
        Centre {
            mu: like.splat(self.mu),
            radius: like.splat(self.radius),
            pole: self.pole.splat(like),
            other_mu: like.splat(self.other_mu),
            other_radius: like.splat(self.other_radius),
            is_moon: like.splat(self.is_moon),
        }
    }
}

impl<L: Lanes> Centre<L> {
    #[inline(always)]
    pub fn zero(zero: L) -> Self {
        let pole = Vec3::zero(zero);
        Self { mu: zero, radius: zero, pole, other_mu: zero, other_radius: zero, is_moon: zero }
    }

    pub fn set(&mut self, lane: usize, centre: &Centre) {
        self.mu.set(lane, centre.mu);
        self.radius.set(lane, centre.radius);
        self.pole.set(lane, &centre.pole.get(0));
        self.other_mu.set(lane, centre.other_mu);
        self.other_radius.set(lane, centre.other_radius);
        self.is_moon.set(lane, centre.is_moon);
    }

    /// Each lane's own value of a constant that differs by body, given in [`Body::BOTH`]'s order.
    #[inline(always)]
    pub fn select(&self, [earth, moon]: [f64; 2]) -> L {
        let like = self.is_moon;
        like.if_below(like.splat(0.5), like.splat(earth), like.splat(moon))
    }
}

/// The other body and the Sun from the centre: their positions, or their velocities.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sky<L = f64> {
    pub other: Vec3<L>,
    pub sun: Vec3<L>,
    /// How the centre is turned, if some force reads that.
    pub axes: Option<Axes<L>>,
}

/// The x and z axes that a body's gravity field is given in.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Axes<L = f64> {
    pub meridian: Vec3<L>,
    pub pole: Vec3<L>,
}

impl Sky {
    /// This sky in every lane of `like`.
    #[inline(always)]
    pub fn splat<L: Lanes>(&self, like: L) -> Sky<L> {
        let mut sky = Sky { other: self.other.splat(like), sun: self.sun.splat(like), axes: None };
        if let Some(Axes { meridian, pole }) = self.axes {
            sky.axes = Some(Axes { meridian: meridian.splat(like), pole: pole.splat(like) });
        }
        sky
    }
}
