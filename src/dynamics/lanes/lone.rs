//! [`Lanes`] for a trajectory that has no company.

use std::ops::{Add, Div, Mul, Neg, Sub};

use fearless_simd::{Simd, f64x4};

use super::Lanes;

/// One trajectory in double precision, on an instruction set that has a fused multiply-add. It
/// rounds just as a lane of [`Doubles`](super::Doubles) does, which a plain `f64` does not.
#[derive(Clone, Copy)]
pub(crate) struct Lone<S>(f64, S);

impl<S: Simd> Lone<S> {
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self(0.0, simd)
    }

    #[inline(always)]
    pub(super) fn simd(self) -> S {
        self.1
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident) => {
        impl<S: Simd> $trait for Lone<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.$method(other.0)
            }
        }

        impl<S: Simd> $trait<f64> for Lone<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.splat(self.0.$method(other))
            }
        }
    };
}

operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);
operator!(Div, div);

impl<S: Simd> Neg for Lone<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        self.splat(-self.0)
    }
}

impl<S: Simd> Lanes for Lone<S> {
    type Quartet = f64x4<S>;
    const WIDTH: usize = 1;
    const SINGLE: bool = false;

    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        Self(value, self.1)
    }
    #[inline(always)]
    fn get(&self, _lane: usize) -> f64 {
        self.0
    }
    #[inline(always)]
    fn set(&mut self, _lane: usize, value: f64) {
        self.0 = value;
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        self.splat(self.0.mul_add(factor.0, term.0))
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        self.splat(self.0.sqrt())
    }
    #[inline(always)]
    fn abs(self) -> Self {
        self.splat(self.0.abs())
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        other.if_below(self, self, other)
    }
    #[inline(always)]
    fn round(self) -> Self {
        self.splat(self.0.round_ties_even())
    }
    #[inline(always)]
    fn if_below(self, bound: Self, then: Self, otherwise: Self) -> Self {
        if self.0 < bound.0 { then } else { otherwise }
    }
    #[inline(always)]
    fn lanes_below(self, bound: Self) -> u32 {
        (self.0 < bound.0).into()
    }
    #[inline(always)]
    fn vectorize<R>(self, work: impl FnOnce() -> R) -> R {
        self.1.vectorize(work)
    }
}
