//! Four sums that grow together, for long sums over a table.

use fearless_simd::f64x4;
use fearless_simd::prelude::*;

use super::{Lanes, Lone};

/// Four values of `L`. A lone trajectory leaves the vector registers idle, so it holds them in one.
/// Either way each value rounds as it would by itself.
pub(crate) trait Quartet<L>: Copy {
    fn zero(like: L) -> Self;
    /// `self + constants * weight`
    fn plus_constants(self, constants: &[f64; 4], weight: L) -> Self;
    /// `self + other * weight`
    fn plus(self, other: Self, weight: L) -> Self;
    fn values(self) -> [L; 4];
}

impl<L: Lanes> Quartet<L> for [L; 4] {
    #[inline(always)]
    fn zero(like: L) -> Self {
        [like.splat(0.0); 4]
    }
    #[inline(always)]
    fn plus_constants(self, &[a, b, c, d]: &[f64; 4], weight: L) -> Self {
        self.plus([weight.splat(a), weight.splat(b), weight.splat(c), weight.splat(d)], weight)
    }
    #[inline(always)]
    fn plus(self, [a, b, c, d]: Self, weight: L) -> Self {
        [
            a.mul_add(weight, self[0]),
            b.mul_add(weight, self[1]),
            c.mul_add(weight, self[2]),
            d.mul_add(weight, self[3]),
        ]
    }
    #[inline(always)]
    fn values(self) -> [L; 4] {
        self
    }
}

impl<S: Simd> Quartet<Lone<S>> for f64x4<S> {
    #[inline(always)]
    fn zero(like: Lone<S>) -> Self {
        Self::splat(like.simd(), 0.0)
    }
    #[inline(always)]
    fn plus_constants(self, constants: &[f64; 4], weight: Lone<S>) -> Self {
        self.plus((*constants).simd_into(self.simd), weight)
    }
    #[inline(always)]
    fn plus(self, other: Self, weight: Lone<S>) -> Self {
        other.mul_add(Self::splat(self.simd, weight.get(0)), self)
    }
    #[inline(always)]
    fn values(self) -> [Lone<S>; 4] {
        let like = Lone::zero(self.simd);
        [like.splat(self[0]), like.splat(self[1]), like.splat(self[2]), like.splat(self[3])]
    }
}
