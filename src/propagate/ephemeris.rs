//! Each lane's own patch of the ephemeris tables, laid out for vector arithmetic.

use crate::astro::Epoch;
use crate::astro::units::TIME_S;
use crate::dynamics::{Lanes, Sky, Vec3};
use crate::ephemeris::{Patch, TERMS};

pub(super) struct Ephemeris<L> {
    other: [Vec3<L>; TERMS],
    sun: [Vec3<L>; TERMS],
    /// The patch's own time when τ is zero.
    offset: L,
    sign: L,
}

impl<L: Lanes> Ephemeris<L> {
    const OTHER_TERMS: usize = if L::SINGLE { 9 } else { TERMS };
    /// The Sun is so far off that a kilometre does not matter.
    const SUN_TERMS: usize = if L::SINGLE { 3 } else { 9 };

    /// Both bodies stand far away until a patch is loaded.
    pub fn new(zero: L, sign: f64) -> Self {
        let mut terms = [Vec3::zero(zero); TERMS];
        terms[0].x = zero.splat(1e5);
        Self { other: terms, sun: terms, offset: zero, sign: zero.splat(sign) }
    }

    /// `epoch` is where the lane's τ is zero.
    pub fn load(&mut self, lane: usize, patch: &Patch, epoch: Epoch) {
        for i in 0..Self::OTHER_TERMS {
            self.other[i].set(lane, &patch.other[i]);
        }
        for i in 0..Self::SUN_TERMS {
            self.sun[i].set(lane, &patch.sun[i]);
        }
        self.offset.set(lane, (epoch - patch.middle) / TIME_S);
    }

    #[inline(always)]
    pub fn positions(&self, time: L) -> Sky<L> {
        let t = time.mul_add(self.sign, self.offset);
        Sky {
            other: horner(&self.other[..Self::OTHER_TERMS], t),
            sun: horner(&self.sun[..Self::SUN_TERMS], t),
        }
    }

    #[inline(always)]
    pub fn velocities(&self, time: L) -> Sky<L> {
        let t = time.mul_add(self.sign, self.offset);
        Sky {
            other: slope(&self.other[..Self::OTHER_TERMS], t),
            sun: slope(&self.sun[..Self::SUN_TERMS], t),
        }
    }
}

#[inline(always)]
fn horner<L: Lanes>(terms: &[Vec3<L>], t: L) -> Vec3<L> {
    let last = terms.len() - 1;
    let mut sum = terms[last];
    for i in (0..last).rev() {
        sum = sum.mul_add(t, terms[i]);
    }
    sum
}

#[inline(always)]
fn slope<L: Lanes>(terms: &[Vec3<L>], t: L) -> Vec3<L> {
    let mut sum = Vec3::zero(t);
    for i in (1..terms.len()).rev() {
        sum = sum.mul_add(t, terms[i] * t.splat(i as f64));
    }
    sum
}
